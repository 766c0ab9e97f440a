// Guesses which files a Go source file reads when it runs, from its string literals.
// Nothing declares that a test opens "../fixtures/users.json", but it nearly always says so.

/** Comments and runes are matched only so that the quotes in them start no string. */
const tokens = /\/\/.*|\/\*[\s\S]*?\*\/|'(?:[^'\\\n]|\\.)+'|"((?:[^"\\\n]|\\.)*)"|`([^`]*)`/g;
const longestPath = 300;

/** The part of a pattern or a format that is the same for every file that it can name. */
function fixedFolder(text: string): string {
  return text.replace(/^%[sv]\//, "").replace(/[^/]*[*?[%{].*$/s, "");
}

/** Relative paths. Literals that follow each other in a list are joined too, as `filepath.Join` would join them. */
export function namedPaths(source: string): Set<string> {
  const runs: string[][] = [];
  let end = 0;
  for (const match of source.matchAll(tokens)) {
    const literal = match[1] ?? match[2];
    if (literal === undefined || literal.length > longestPath || literal.includes("\n")) continue;
    if (runs.length > 0 && /^\s*,\s*$/.test(source.slice(end, match.index))) runs[runs.length - 1].push(literal);
    else runs.push([literal]);
    end = match.index + match[0].length;
  }
  const texts = runs.flatMap((run) => {
    // The ".." of a joined path is not taken alone, which would name all of the parent folder.
    const climb = run.includes("..") ? run.indexOf("..") : run.length;
    return [...run.slice(0, climb), run.slice(climb).join("/"), run.join("/")];
  });
  return new Set(texts.map((text) => fixedFolder(text).replace(/^\/+/, "")).filter((path) => !/^\.?\/*$/.test(path)));
}

/** Code outside test files finds the repository's files only if it helps tests, or knows where its source lies. */
export function mayReadRepository(name: string, source: string): boolean {
  return name.endsWith("_test.go") || source.includes('"testing"') || source.includes("runtime.Caller(");
}
