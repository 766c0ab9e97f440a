// Expands `@file` arguments, as Bazel's "multiline" format writes them: one argument a line.

import { isUtf8 } from "node:buffer";
import type { ActionFiles } from "../host/files.ts";

/** Bazel holds a name as one character for each byte, and may encode those characters as UTF-8 again. */
export function withoutDoubleEncoding(word: string): string {
  if (!/[\xc2-\xf4][\x80-\xbf]/.test(word) || /[\u0100-\uffff]/.test(word)) return word;
  const bytes = Buffer.from(word, "latin1");
  return isUtf8(bytes) ? bytes.toString() : word;
}

export function expandArgumentFiles(words: readonly string[], files: ActionFiles): string[] {
  return words.flatMap((word) => {
    if (word.startsWith("@@")) return [word.slice(1)];
    if (!word.startsWith("@")) return [word];
    const lines = files.readText(word.slice(1)).split(/\r?\n/);
    while (lines.at(-1) === "") lines.pop();
    return lines.map(withoutDoubleEncoding);
  });
}
