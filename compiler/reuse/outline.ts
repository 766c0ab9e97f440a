// A function's text as far as it affects its code: the tokens and where lines break between them.
// Comments, indentation and empty lines only move the lines, which are listed apart.

import { hash } from "node:crypto";
import type { FunctionDeclaration } from "../syntax/ast.ts";
import { Char } from "../syntax/tokens.ts";

export interface Outline {
  readonly digest: string;
  /** Each line on which a token starts. */
  readonly lines: number[];
}

export function outlineOf({ file: { source }, start, end }: FunctionDeclaration): Outline {
  const { bytes } = source;
  const last = end - source.base;
  // Each escape in a literal is followed by a zero, so that an escaped quote does not seem to end it.
  const kept = Buffer.allocUnsafe(2 * (end - start));
  let length = 0;
  let line = source.line(start);
  const lines = [line];
  let lastListedLine = line;
  let isAfterBlank = false;
  let lastTokenEndLine = line;
  for (let offset = start - source.base; offset < last; offset++) {
    const byte = bytes[offset];
    if (byte === Char.Space || byte === Char.Tab || byte === Char.Newline || byte === Char.Return) {
      isAfterBlank = true;
      if (byte === Char.Newline) line++;
    } else if (byte === Char.Slash && bytes[offset + 1] === Char.Slash) {
      while (offset + 1 < last && bytes[offset + 1] !== Char.Newline) offset++;
    } else if (byte === Char.Slash && bytes[offset + 1] === Char.Star) {
      isAfterBlank = true;
      for (offset += 3; offset < last && !(bytes[offset - 1] === Char.Star && bytes[offset] === Char.Slash); offset++) {
        if (bytes[offset - 1] === Char.Newline) line++;
      }
    } else {
      if (isAfterBlank) kept[length++] = line === lastTokenEndLine ? Char.Space : Char.Newline;
      if (line !== lastListedLine) lines.push(line);
      lastListedLine = lastTokenEndLine = line;
      isAfterBlank = false;
      kept[length++] = byte;
      if (byte !== Char.Quote && byte !== Char.Apostrophe && byte !== Char.Backquote) continue;
      do {
        kept[length++] = bytes[++offset];
        if (bytes[offset] === Char.Newline) line++;
        else if (bytes[offset] === Char.Backslash && byte !== Char.Backquote) {
          kept[length++] = bytes[++offset];
          kept[length++] = 0;
        }
      } while (kept[length - 1] !== byte && offset < last);
      lastTokenEndLine = line;
    }
  }
  return { digest: hash("sha256", kept.subarray(0, length), "binary"), lines };
}
