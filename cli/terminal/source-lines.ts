// Shows, under each diagnostic, the line that it is about and a caret at its column.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";

const longestLine = 240;

function excerpt(file: string, line: number, column: number): string {
  let bytes: Buffer;
  try {
    bytes = Buffer.from(readFileSync(file, "latin1").split("\n")[line - 1] ?? "", "latin1");
  } catch {
    // A //line directive may name a file that does not exist.
    return "";
  }
  if (bytes.length === 0 || bytes.length > longestLine) return "";
  // A column counts bytes. Tabs are kept, so that the caret lines up however wide they are.
  const indent = bytes.toString("utf8", 0, column - 1).replace(/[^\t]/gu, " ");
  const printable = bytes
    .toString()
    .trimEnd()
    .replace(/(?!\t)\p{Cc}/gu, "\uFFFD");
  return `    ${printable}\n    ${indent}^\n`;
}

export function withSourceLines(diagnostics: string, folder = "."): string {
  return diagnostics.replace(
    /^(\S.*?):(\d+):(\d+): .*\n(?:\t.*\n)*/gm,
    (whole, file: string, line: string, column: string) =>
      whole.endsWith("too many errors\n")
        ? whole
        : whole + excerpt(resolve(folder, file), Number(line), Number(column)),
  );
}
