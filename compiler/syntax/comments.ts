// Reads the two comments that change how a file is compiled: //line and //go:build.

import type { SourceFile } from "../base/positions.ts";
import type { Scanner } from "./scanner.ts";

const largestLineNumber = 1 << 30;

/** From Go 1.27 on, a relative name starts from the source file's folder. */
function namedFile({ name, sdkVersion }: SourceFile, written: string): string {
  if (written === "" || sdkVersion < 27) return written;
  const path = written.startsWith("/") ? written : name.slice(0, name.lastIndexOf("/") + 1) + written;
  const elements: string[] = [];
  for (const element of path.split("/")) {
    if (element === ".." && elements.length > 0 && elements.at(-1) !== "..") elements.pop();
    else if (element !== "" && element !== ".") elements.push(element);
  }
  return (path.startsWith("/") ? "/" : "") + elements.join("/") || ".";
}

/** Applies `line file:line[:column]` from `from` on. `text` follows the word `line `, and starts at `start`. */
export function applyLineDirective(scanner: Scanner, text: string, start: number, from: number): void {
  const lastColon = text.lastIndexOf(":");
  if (lastColon < 0) return;
  const last = text.slice(lastColon + 1);
  const head = /^(.*):(\d+)$/s.exec(text.slice(0, lastColon));
  const isValid = (digits: string): boolean => Number(digits) > 0 && Number(digits) <= largestLineNumber;
  if (!/^\d+$/.test(last) || !isValid(last)) {
    const what = head !== null && /^\d+$/.test(last) ? "column" : "line";
    scanner.errorAtOffset(start + lastColon + 1, `invalid ${what} number: ${last}`);
    return;
  }
  if (head !== null && !isValid(head[2])) {
    scanner.errorAtOffset(start + head[1].length + 1, `invalid line number: ${head[2]}`);
    return;
  }
  const { lineDirectives, name } = scanner.source;
  if (head === null) {
    lineDirectives.push({
      offset: from,
      file: namedFile(scanner.source, text.slice(0, lastColon)),
      line: Number(last),
      column: 0,
    });
  } else {
    const file = namedFile(scanner.source, head[1]) || (lineDirectives.at(-1)?.file ?? name);
    lineDirectives.push({ offset: from, file, line: Number(head[2]), column: Number(last) });
  }
}

const longestConstraint = 2000;

/** The lowest minor version of Go that can satisfy a build constraint, or 0 when it implies none. */
export function impliedVersion(constraint: string): number {
  const tokens = constraint.match(/&&|\|\||[!()]|[\w.]+/g) ?? [];
  if (tokens.length > longestConstraint) return 0;
  let next = 0;
  const operand = (negated: boolean): number => {
    const token = tokens[next++] ?? "";
    if (token === "!") return operand(!negated);
    if (token !== "(") return negated ? 0 : Number(/^go1\.(\d+)$/.exec(token)?.[1] ?? 0);
    const inner = chain("||", negated);
    next++;
    return inner;
  };
  const chain = (operator: "||" | "&&", negated: boolean): number => {
    const part = (): number => (operator === "||" ? chain("&&", negated) : operand(negated));
    const combine = (operator === "&&") !== negated ? Math.max : Math.min;
    let version = part();
    while (tokens[next] === operator) {
      next++;
      version = combine(version, part());
    }
    return version;
  };
  return chain("||", false);
}
