// Expands `@file` arguments, as Bazel's "multiline" format writes them: one argument a line.

import type { ActionFiles } from "./files.ts";

export function expandArgumentFiles(words: readonly string[], files: ActionFiles): string[] {
  return words.flatMap((word) => {
    if (word.startsWith("@@")) return [word.slice(1)];
    if (!word.startsWith("@")) return [word];
    const lines = files.readText(word.slice(1)).split(/\r?\n/);
    while (lines.at(-1) === "") lines.pop();
    return lines;
  });
}
