// The part of a source file that `go list` takes notice of. While it stays the same, so does the listing.
// It errs towards too much: that costs a `go list`, where too little would give a stale build.

const token = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|`[^`]*`|'(?:\\.|[^'\\\n])*'|[\w\x80-\xff]+|\S/g;
const meaningfulComments = /go:(build|debug|binary)|\+build|["`]C["`]|\/[/*]\s*import/;

function isComment(text: string): boolean {
  return /^\/[/*]/.test(text);
}

/** The package clause and the imports, with the comments around them if any of those may matter. */
function headerOf(text: string): string {
  const tokens: string[] = [];
  let end = text.length;
  let inClause = true;
  let inGroup = false;
  for (const { 0: word, index } of text.matchAll(token)) {
    if (isComment(word) || word === ";") continue;
    if (!inClause && word !== "import") {
      end = index;
      break;
    }
    if (word === "(" || word === ")") inGroup = word === "(";
    inClause = inGroup || !(word === ")" || /^["`]/.test(word) || tokens.at(-1) === "package");
    tokens.push(word);
  }
  const header = text.slice(0, end);
  // The comments after the last import belong to the first declaration.
  const last = tokens.at(-1) ?? "";
  const lineEnd = header.indexOf("\n", header.lastIndexOf(last));
  const kept = lineEnd < 0 || header.includes("go:debug") ? header : header.slice(0, lineEnd);
  return meaningfulComments.test(kept) ? kept : tokens.join(" ");
}

/** What a test's main package is generated from: the signatures of tests, and examples whole. */
function testsOf(text: string): string {
  const kept: string[] = [];
  let depth = 0;
  let previous = "";
  let keeping: "signature" | "example" | null = null;
  for (const [word] of text.matchAll(token)) {
    if (depth === 0 && previous === "func") {
      keeping = word.startsWith("Example") ? "example" : /^(Test|Benchmark|Fuzz)/.test(word) ? "signature" : null;
    }
    if (keeping !== null) kept.push(word);
    if (word === "{") depth++;
    if (word === "}") depth--;
    if (keeping === "signature" ? word === "{" : word === "}" && depth === 0) keeping = null;
    if (!isComment(word)) previous = word;
  }
  return `${depth} ${kept.join("\n")}`;
}

function embedsOf(text: string): string {
  if (!text.includes("//go:embed")) return "";
  return (text.match(token) ?? []).filter((word) => word.startsWith("//go:embed")).join("\n");
}

/** `text` has a character for each byte. */
export function shapeOf(name: string, text: string, withTests: boolean): string {
  // Of assembly and C, only the comments at the top count, for their build constraints.
  if (!name.endsWith(".go")) return /^(?:\xef\xbb\xbf)?(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/.exec(text)?.[0] ?? "";
  return [headerOf(text), embedsOf(text), withTests ? testsOf(text) : ""].join("\0");
}
