// Finds the `// Output:` comment of an example function, as package testing documents it.

/** Comments, literals, and runs of any other code. A byte above 127 is never a blank here. */
const pieces = /\/\/[^\n]*|\/\*.*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|[^ \t\r\n]/gs;

/** The last run of comments with no code and no blank line between them. One that follows code ends with its line. */
function lastCommentGroup(source: string): string[] {
  let group: string[] = [];
  let previousEnd = 0;
  let afterCode = true;
  let allowedBreaks = 0;
  for (const { 0: piece, index } of source.matchAll(pieces)) {
    const breaks = source.slice(previousEnd, index).split("\n").length - 1;
    const isComment = /^\/[/*]/.test(piece);
    if (isComment && (afterCode || breaks > allowedBreaks)) {
      group = [];
      allowedBreaks = afterCode && breaks === 0 ? 0 : 1;
    }
    if (isComment) group.push(piece.replaceAll("\r", ""));
    afterCode = !isComment;
    previousEnd = index + piece.length;
  }
  return group;
}

/** Without comment marks, directives, trailing blanks, and repeated or final empty lines. */
function textOf(group: readonly string[]): string {
  const lines = group
    .filter((comment) => !/^\/\/(line |extern |export |[a-z0-9]+:[a-z0-9])/.test(comment))
    .flatMap((comment) => (comment[1] === "*" ? comment.slice(2, -2).split("\n") : comment.replace(/^\/\/ ?/, "")));
  return lines
    .map((line) => `${line.replace(/[ \t]+$/, "")}\n`)
    .join("")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/\n\n$/, "\n");
}

/** Null for an example that is only compiled. `source` is the function's text. */
export function exampleOutput(source: string): { text: string; unordered: boolean } | null {
  const match = /^[ \t\n]*(unordered )?output: *\n?(.*)$/is.exec(textOf(lastCommentGroup(source)));
  return match && { text: match[2], unordered: match[1] !== undefined };
}
