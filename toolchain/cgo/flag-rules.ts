// Decides which flags a package may hand to the C tools. Some flags run other programs, and building must not.
// The lists are read from the source of the SDK's own go command, so they are exactly those of its release.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Environment } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import type { FlagKind } from "../toolchain.ts";

const rulesFile = "src/cmd/go/internal/work/security.go";
const stateGroup = "-Wl,--push-state,";

/** An operand that no tool could take for a flag or for a file of flags. */
export function isPlainOperand(word: string): boolean {
  return /^[\w./\u0080-\uffff]/.test(word);
}

function anyMatches(patterns: readonly RegExp[], flag: string): boolean {
  return patterns.some((pattern) => pattern.exec(flag)?.[0] === flag);
}

function mayFollow(flag: string, operand: string): boolean {
  if (flag.startsWith("-Wl,") && /^-Wl,[^,]*$/.test(operand)) return isPlainOperand(operand.slice("-Wl,".length));
  return isPlainOperand(flag === "-I" ? operand.replace(/^(=|\$(?=SYSROOT))/, "") : operand);
}

export class FlagRules {
  private readonly file: string;
  private readonly source: string;

  /** `settings` holds the user's exceptions, such as CGO_CFLAGS_ALLOW. */
  constructor(
    goRoot: string,
    private readonly settings: Environment,
  ) {
    this.file = join(goRoot, rulesFile);
    this.source = readFileSync(this.file, "utf8");
  }

  /** Throws for the first flag that is not allowed. `origin` says where the flags were found. */
  check(kind: FlagKind, origin: string, flags: readonly string[]): void {
    if (flags.length === 0) return;
    const tool = kind === "LDFLAGS" ? "Linker" : "Compiler";
    const valid = this.patterns(`valid${tool}Flags`);
    const invalid = kind === "LDFLAGS" ? this.patterns("invalidLinkerFlags") : [];
    const takingOperands = this.list(`valid${tool}FlagsWithNextArg`);
    const [allowed, disallowed] = ["ALLOW", "DISALLOW"].map((word) => this.exception(`CGO_${kind}_${word}`));
    const isValid = (flag: string): boolean => anyMatches(valid, flag) && !anyMatches(invalid, flag);
    const refuse = (shown: string): never => {
      throw new UserError(`invalid flag in ${origin}: ${shown}\n\tif you trust it, match it with CGO_${kind}_ALLOW`);
    };
    const rest = [...flags];
    for (let flag = rest.shift(); flag !== undefined; flag = rest.shift()) {
      if (anyMatches(disallowed, flag)) refuse(flag);
      const parts = flag.startsWith(stateGroup) ? flag.split(",").slice(1) : null;
      if (anyMatches(allowed, flag) || (parts ? parts.every((part) => isValid(`-Wl,${part}`)) : isValid(flag)))
        continue;
      if (!takingOperands.includes(flag)) refuse(flag);
      const operand = rest.shift();
      if (operand === undefined || !mayFollow(flag, operand)) refuse(`${flag} ${operand ?? "without argument"}`);
    }
  }

  checkPkgConfig(flags: readonly string[]): void {
    const refused = flags.find((flag) => !anyMatches(this.patterns("validPkgConfigFlags"), flag));
    if (refused !== undefined) throw new UserError(`invalid flag in pkg-config: ${refused}`);
  }

  private exception(name: string): RegExp[] {
    const pattern = this.settings[name];
    try {
      return pattern ? [new RegExp(pattern)] : [];
    } catch (error) {
      throw new UserError(`parsing $${name}: ${(error as Error).message}`);
    }
  }

  private list(name: string): string[] {
    const body = new RegExp(`^var ${name} = .*\\{\\n([^]*?)^\\}`, "m").exec(this.source)?.[1] ?? "";
    const entries = Array.from(body.matchAll(/^\t(?:re\(`([^`]*)`\)|"([^"]*)"),/gm), (match) => match[1] ?? match[2]);
    if (entries.length === 0) throw new UserError(`cannot check #cgo flags: ${this.file} does not list ${name}`);
    return entries;
  }

  private patterns(name: string): RegExp[] {
    return this.list(name).map((pattern) => new RegExp(pattern));
  }
}
