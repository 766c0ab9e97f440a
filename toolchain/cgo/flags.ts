// Gathers a package's flags for the C tools: the user's settings, then its `#cgo` lines, then what pkg-config says.

import { splitQuoted } from "../../host/flags.ts";
import { type Environment, type Origin, runTool } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import { type FlagKind, flagKinds } from "../toolchain.ts";
import { type FlagRules, isPlainOperand } from "./flag-rules.ts";

export type CFlags = Record<FlagKind, string[]>;

/** What a package's `#cgo` lines say. */
export interface DeclaredFlags extends CFlags {
  pkgConfig: string[];
}

/** Splits text into words as a shell would. What a shell would act on is refused if `origin` is given, and else kept. */
export function splitShellWords(text: string, origin: string | null): string[] {
  const piece = /'([^']*)'|"((?:[^"\\]|\\[\s\S])*)"|\\([\s\S])|([^\s'"\\|&;<>()$`]+)|(\s+)|([\s\S])/g;
  const words: string[] = [];
  let isInWord = false;
  for (const [, single, double, escaped, plain, blank, other] of text.matchAll(piece)) {
    const special = other ?? double?.replace(/\\./gs, "").match(/[$`]/)?.[0];
    if (special && origin !== null) throw new UserError(`unexpected shell character ${special} in ${origin}`);
    if (escaped === "\n") continue;
    if (blank === undefined) {
      const part = single ?? double?.replace(/\\(?:([$`"\\])|\n)/g, "$1") ?? escaped ?? plain ?? other;
      words.push((isInWord ? words.pop() : "") + part);
    }
    isInWord = blank === undefined;
  }
  return words;
}

async function askPkgConfig(words: readonly string[], rules: FlagRules, settings: Environment, origin: Origin) {
  const options = words.filter((word) => word.startsWith("--") && word !== "--");
  const names = words.filter((word) => !word.startsWith("--"));
  const refused = names.find((name) => !isPlainOperand(name));
  if (refused !== undefined) throw new UserError(`invalid pkg-config package name: ${refused}`);
  rules.checkPkgConfig(options);
  const [program] = splitQuoted(settings.PKG_CONFIG || "pkg-config");
  const ask = async (question: string, kind: FlagKind): Promise<string[]> => {
    const { stdout } = await runTool([program, question, ...options, "--", ...names], {
      origin,
      remedy: "install pkg-config, or name it in PKG_CONFIG",
    });
    const flags = splitShellWords(stdout, `the output of pkg-config ${question}`);
    rules.check(kind, `pkg-config ${question}`, flags);
    return flags;
  };
  return { compiling: await ask("--cflags", "CFLAGS"), linking: await ask("--libs", "LDFLAGS") };
}

/** `settings` holds CGO_CFLAGS and its like, which are trusted. */
export async function resolveFlags(
  declared: DeclaredFlags,
  rules: FlagRules,
  settings: Environment,
  origin: Origin,
): Promise<CFlags> {
  for (const kind of flagKinds) rules.check(kind, `#cgo ${kind}`, declared[kind]);
  const entries = flagKinds.map((kind) => [kind, [...splitQuoted(settings[`CGO_${kind}`] ?? ""), ...declared[kind]]]);
  const flags = Object.fromEntries(entries) as CFlags;
  if (declared.pkgConfig.length === 0) return flags;
  const { compiling, linking } = await askPkgConfig(declared.pkgConfig, rules, settings, origin);
  flags.CPPFLAGS.push(...compiling);
  flags.LDFLAGS.push(...linking);
  return flags;
}
