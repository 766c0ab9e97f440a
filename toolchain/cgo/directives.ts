// Reads a file's `#cgo` lines, which `go list` does for the go command.

import { isAbsolute, join } from "node:path";
import { UserError } from "../../host/user-error.ts";
import { headerAllows, type Tags } from "../sources/constraints.ts";
import { flagKinds } from "../toolchain.ts";
import { type DeclaredFlags, splitShellWords } from "./flags.ts";

const token = /\/\/.*|\/\*[\s\S]*?\*\/|"[^"\n]*"|`[^`]*`|\n\s*\n|\w+|\S/g;
const ownFolder = `\${SRCDIR}`;
/** The characters that the go command lets a flag have. */
const safeWord = /^[\w+\-.,/=:$@%! ~^\u0080-\uffff]*$/;

/** The comments that stand directly before each import of "C". */
function preamblesOf(text: string): string[] {
  const preambles: string[] = [];
  let comments = "";
  let ofDeclaration = "";
  for (const [word] of text.matchAll(token)) {
    if (/^(func|var|type|const)$/.test(word)) break;
    if (/^\/[/*]/.test(word)) {
      comments += `${word[1] === "/" ? word.slice(2) : word.slice(2, -2)}\n`;
      continue;
    }
    if (word === "import") ofDeclaration = comments;
    else if (/^["`]C["`]$/.test(word)) preambles.push(comments || ofDeclaration);
    else if (/^["`]/.test(word)) ofDeclaration = "";
    comments = "";
  }
  return preambles;
}

/** A relative folder for headers or libraries starts at the source's own. */
function fromFolder(words: readonly string[], folder: string): string[] {
  return words.map((word, index) => {
    const [flag, path] = /^-[IL]$/.test(words[index - 1] ?? "") ? ["", word] : [word.slice(0, 2), word.slice(2)];
    const isRelative = /^(-[IL])?$/.test(flag) && path !== "" && !isAbsolute(path) && !path.startsWith(ownFolder);
    return (isRelative ? flag + join(folder, path) : word).replaceAll(ownFolder, () => folder);
  });
}

export function addDeclaredFlags(file: string, folder: string, text: string, tags: Tags, flags: DeclaredFlags): void {
  for (const [, line] of preamblesOf(text)
    .join("")
    .matchAll(/^[ \t]*(#cgo[ \t].*)/gm)) {
    if (/^#cgo\s+(noescape|nocallback)\s+\S+\s*$/.test(line)) continue;
    const [, conditions, verb, values] = /^#cgo\s+([^:]*?)\s*([^\s:]+)\s*:(.*)$/s.exec(line) ?? [];
    const kind = verb === "pkg-config" ? "pkgConfig" : flagKinds.find((known) => known === verb);
    if (kind === undefined) throw new UserError(`${file}: invalid #cgo line: ${line}`);
    const holds = (condition: string): boolean =>
      headerAllows(file, /[&|()]/.test(condition) ? `//go:build ${condition}\n` : `// +build ${condition}\n\n`, tags);
    if (conditions !== "" && !conditions.split(/\s+/).some(holds)) continue;
    const words = splitShellWords(values, null);
    const malformed = words.find((word) => !safeWord.test(word.replaceAll(ownFolder, "")));
    if (malformed !== undefined) throw new UserError(`${file}: malformed #cgo argument: ${malformed}`);
    flags[kind].push(...fromFolder(words, folder));
  }
}
