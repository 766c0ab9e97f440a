// Matches `//go:embed` patterns against a list of file names.

import { escapeForRegExp } from "../../host/regexp.ts";

/** One element of a pattern, in the syntax of Go's `path.Match`. */
export function globExpression(element: string): RegExp {
  const source = element.replace(/\[(?:\\.|[^\]\\])*\]|\\?./gsu, (piece) => {
    if (piece === "*") return ".*";
    if (piece === "?") return ".";
    if (piece.length > 1 && piece.startsWith("[")) {
      return piece.replace(
        /\\(.)/gsu,
        (_escape, character: string) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
      );
    }
    return escapeForRegExp(piece.replace(/^\\/, ""));
  });
  return new RegExp(`^${source}$`, "su");
}

export function filesMatching(pattern: string, files: readonly string[]): string[] {
  const includesHidden = pattern.startsWith("all:");
  const globs = pattern.replace(/^all:/, "").split("/").map(globExpression);
  return files.filter((file) => {
    const elements = file.split("/");
    if (!globs.every((glob, index) => index < elements.length && glob.test(elements[index]))) return false;
    // Below a folder that matched, hidden names are left out.
    return includesHidden || !elements.slice(globs.length).some((element) => /^[._]/.test(element));
  });
}
