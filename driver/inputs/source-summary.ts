// A source file's summary: the part that `go list` reads. While it stays the same, so does the listing.
// It errs towards too much: that costs a `go list`, where too little would give a stale build.

import { isUtf8 } from "node:buffer";

/** Only a line feed ends a comment, and only Go's four blanks lie between tokens. */
const token = /\/\/[^\n]*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|`[^`]*`|'(?:\\.|[^'\\\n])*'|[\w\x80-\xff]+|[^ \t\r\n]/g;
const meaningfulComments = /go:(build|debug|binary)|\+build|["`]C["`]|"[^"\n]*\\[xuU0-7]|\/[/*]\s*import|\/[/*]line /;
const declarationKeyword = /^(func|var|const|type)$/;
const byteOrderMark = "\xef\xbb\xbf";

function isComment(text: string): boolean {
  return /^\/[/*]/.test(text);
}

/** Even in a comment, the go command refuses these. */
function hasIllegalBytes(text: string): boolean {
  return text.includes("\0") || text.includes(byteOrderMark) || !isUtf8(Buffer.from(text, "latin1"));
}

/** All before the first declaration, without the comments if none of them can matter. */
function headerOf(text: string): string {
  let tokens = "";
  let lastEnd = 0;
  let end = text.length;
  for (const { 0: word, index } of text.matchAll(token)) {
    if (isComment(word)) continue;
    // A line break can stand for a semicolon.
    const gap = lastEnd > 0 && text.slice(lastEnd, index).includes("\n") ? "\n" : " ";
    tokens += gap;
    if (declarationKeyword.test(word)) {
      end = index;
      break;
    }
    tokens += word;
    lastEnd = index + word.length;
  }
  const header = text.slice(0, end);
  if (hasIllegalBytes(header)) return header;
  // The comments below the last import belong to the first declaration.
  const lineEnd = header.indexOf("\n", lastEnd);
  const kept = lineEnd < 0 || lastEnd === 0 ? header : header.slice(0, lineEnd);
  return meaningfulComments.test(kept) ? kept + tokens : tokens.trimEnd() + (/ $/.test(tokens) ? ";" : "");
}

/** What a test's main package is generated from: the signatures of tests, and examples to the letter. */
function testsOf(text: string): string {
  const kept: string[] = [];
  let depth = 0;
  let previous = "";
  let previousEnd = 0;
  let exampleStart = -1;
  let inSignature = false;
  const endExample = (): void => {
    if (exampleStart >= 0) kept.push(text.slice(exampleStart, previousEnd));
    exampleStart = -1;
  };
  for (const { 0: word, index } of text.matchAll(token)) {
    if (isComment(word)) continue;
    if (depth === 0 && declarationKeyword.test(word) && previous !== ")") endExample();
    if (depth === 0 && previous === "func") {
      if (word.startsWith("Example") && exampleStart < 0) exampleStart = index;
      inSignature ||= /^(Test|Benchmark|Fuzz)/.test(word);
    }
    if (inSignature) kept.push(word);
    if (word === "{" && depth === 0) inSignature = false;
    if (word === "{" || word === "(" || word === "[") depth++;
    else if (word === "}" || word === ")" || word === "]") depth--;
    previous = word;
    previousEnd = index + word.length;
  }
  endExample();
  return `${depth} ${kept.join("\n")}`;
}

function embedsOf(text: string): string {
  if (!text.includes("//go:embed")) return "";
  return (text.match(token) ?? []).filter((word) => word.startsWith("//go:embed")).join("\n");
}

/** Of assembly and C, only the comments at the top count, for their build constraints, and how the rest starts. */
function leadingComments(text: string): string {
  for (const { 0: word, index } of text.matchAll(token)) {
    if (!isComment(word) && word !== ";" && word !== "\f") return text.slice(0, index + (/^\w/.test(word) ? 0 : 1));
  }
  return text;
}

/** `bytes` has a character for each byte. */
export function summaryOf(name: string, bytes: string, withTests: boolean): string {
  const text = bytes.startsWith(byteOrderMark) ? bytes.slice(byteOrderMark.length) : bytes;
  if (!name.endsWith(".go")) return leadingComments(text);
  return [headerOf(text), embedsOf(text), withTests ? testsOf(text) : ""].join("\0");
}
