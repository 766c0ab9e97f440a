// Checks a whole file's encoding at once, so that the scanner can trust every byte.

import { isUtf8 } from "node:buffer";
import type { Diagnostic, SourceFile } from "../base/positions.ts";
import { decodeRune, runeWidth } from "../base/text.ts";

export const byteOrderMark = Buffer.from([0xef, 0xbb, 0xbf]);
const mostReports = 10;

function looksLikeUtf16(bytes: Buffer): boolean {
  if (bytes.length < 4) return false;
  const mark = bytes.readUInt16BE(0);
  if (mark === 0xfffe || mark === 0xfeff) return true;
  return (
    (bytes[0] === 0) !== (bytes[1] === 0) &&
    (bytes[0] === 0) === (bytes[2] === 0) &&
    (bytes[1] === 0) === (bytes[3] === 0)
  );
}

export function encodingErrors(source: SourceFile): Diagnostic[] {
  const bytes = Buffer.from(source.bytes.buffer, source.bytes.byteOffset, source.bytes.length);
  if (isUtf8(bytes) && !bytes.includes(0) && !bytes.includes(byteOrderMark, 1)) return [];
  if (looksLikeUtf16(bytes)) {
    return [{ position: source.base, message: "invalid UTF-8 encoding: the file is in UTF-16; save it as UTF-8" }];
  }
  const errors: Diagnostic[] = [];
  const text = bytes.toString("latin1");
  for (let offset = 0; offset < text.length && errors.length < mostReports; ) {
    const rune = decodeRune(text, offset);
    let message = "";
    if (rune < 0) message = "invalid UTF-8 encoding: the file may be in Latin-1; save it as UTF-8";
    else if (rune === 0) message = "invalid NUL character";
    else if (rune === 0xfeff && offset > 0) message = "invalid BOM in the middle of the file";
    if (message === "") {
      offset += runeWidth(rune);
    } else {
      errors.push({ position: source.base + offset, message });
      offset = text.indexOf("\n", offset) + 1 || text.length;
    }
  }
  return errors;
}
