// Go's build constraints, for a build system that hands over the files of every platform. `go help buildconstraint`
// defines them.

import { basename } from "node:path";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { UserError } from "../../host/user-error.ts";
import { environmentFor } from "../toolchain.ts";

const systems = new Set(
  `aix android darwin dragonfly freebsd hurd illumos ios js linux nacl netbsd openbsd plan9 solaris wasip1 windows
  zos`.split(/\s+/),
);
const processors = new Set(
  `386 amd64 amd64p32 arm armbe arm64 arm64be loong64 mips mipsle mips64 mips64le mips64p32 mips64p32le ppc ppc64
  ppc64le riscv riscv64 s390 s390x sparc sparc64 wasm`.split(/\s+/),
);

/** The go command's limit on the operands of one constraint. */
const mostOperands = 1000;

export type Tags = ReadonlySet<string>;

/** Version 9.0 includes 8.5, and so on. */
function arm64Levels(setting: string): string[] {
  const [major, minor] = setting.slice(1).split(/[.,]/).map(Number);
  const upTo = (version: number, last: number): string[] =>
    Array.from({ length: last + 1 }, (_, index) => `arm64.v${version}.${index}`);
  return [...upTo(major, minor), ...(major === 9 ? upTo(8, Math.min(minor + 5, 9)) : [])];
}

/** The tags that hold for an SDK with this header line, and the user's own. */
export function satisfiedTags(objectHeader: string, userTags: readonly string[]): Tags {
  const { GOOS, GOARCH, GOAMD64 = "0", GOARM64, GOEXPERIMENT } = environmentFor(objectHeader);
  const upTo = (last: string, prefix: string): string[] =>
    Array.from({ length: Number(/\d+$/.exec(last)?.[0]) }, (_, index) => `${prefix}${index + 1}`);
  const experiments = GOEXPERIMENT.split(",").slice(1);
  return new Set([
    GOOS,
    GOARCH,
    "unix",
    "gc",
    ...upTo(`${releaseOf(objectHeader).minorVersion}`, "go1."),
    ...upTo(GOAMD64, "amd64.v"),
    ...(GOARM64 ? arm64Levels(GOARM64) : []),
    ...experiments.map((name) => `goexperiment.${name}`),
    ...userTags,
  ]);
}

/** Whether a name such as `poll_windows_arm64_test.go` allows the file. */
export function nameAllows(file: string, tags: Tags): boolean {
  const name = basename(file);
  if (/^[._]/.test(name)) return false;
  const parts = name.split(".")[0].split("_").slice(1);
  if (parts.at(-1) === "test") parts.pop();
  const [last = "", before = ""] = parts.reverse();
  if (systems.has(before) && processors.has(last)) return tags.has(before) && tags.has(last);
  return !(systems.has(last) || processors.has(last)) || tags.has(last);
}

/** The comments and blanks that a file starts with. */
export function headerOf(text: string): string {
  const piece = /\s+|\/\/[^\n]*|\/\*.*?\*\//sy;
  let end = 0;
  while (piece.test(text)) end = piece.lastIndex;
  return text.slice(0, end);
}

/** Null if the expression is malformed. */
function evaluate(expression: string, tags: Tags): boolean | null {
  const tokens = expression.match(/&&|\|\||[\p{L}\p{N}_.]+|\S/gu) ?? [];
  let isValid = tokens.length <= 4 * mostOperands;
  let next = 0;
  const operand = (): boolean => {
    const token = isValid ? (tokens[next++] ?? "") : "";
    if (token === "!" && tokens[next] !== "!") return !operand();
    if (token === "(") {
      const inner = disjunction();
      isValid &&= tokens[next++] === ")";
      return inner;
    }
    isValid &&= /^[\p{L}\p{N}_.]/u.test(token);
    return tags.has(token);
  };
  const chain = (operator: string, part: () => boolean): boolean[] => {
    const values = [part()];
    while (isValid && tokens[next] === operator) {
      next++;
      values.push(part());
    }
    return values;
  };
  const disjunction = (): boolean => chain("||", () => !chain("&&", operand).includes(false)).includes(true);
  const value = disjunction();
  return isValid && next === tokens.length ? value : null;
}

/** The old form: blanks mean "or" and commas "and". It counts only before a blank line, and above any block comment. */
function oldLinesAllow(header: string, tags: Tags): boolean {
  const lines = header
    .split("\n")
    .slice(0, -1)
    .map((line) => line.trim());
  const block = lines.findIndex((line) => line !== "" && !line.startsWith("//"));
  const leading = block < 0 ? lines : lines.slice(0, block);
  const holds = (term: string): boolean => (term.startsWith("!") ? !tags.has(term.slice(1)) : tags.has(term));
  return leading.slice(0, leading.lastIndexOf("") + 1).every((line) => {
    const options = /^\/\/\s*\+build(?:\s+(.*))?$/.exec(line);
    return options === null || (options[1] ?? "").split(/\s+/).some((option) => option.split(",").every(holds));
  });
}

export function headerAllows(file: string, header: string, tags: Tags): boolean {
  const withoutBlocks = header.replace(/\/\/[^\n]*|\/\*.*?\*\//gs, (comment) => (comment[1] === "*" ? "*" : comment));
  const lines = [...withoutBlocks.matchAll(/^[ \t]*\/\/go:build(?![^ \t\r\n])(.*)$/gm)];
  if (lines.length === 0) return oldLinesAllow(header, tags);
  if (lines.length > 1) throw new UserError(`${file}: multiple //go:build comments`);
  const value = evaluate(lines[0][1], tags);
  if (value === null) throw new UserError(`${file}: malformed constraint: ${lines[0][0].trim().slice(0, 200)}`);
  return value;
}
