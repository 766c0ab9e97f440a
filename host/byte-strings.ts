// The edge between JavaScript's text and the compiler's, which has one character for each UTF-8 byte.
// A file's name or a variable need not be UTF-8. In text, each stray byte is a lone surrogate, U+DC00 plus the byte.

import { isUtf8 } from "node:buffer";

const strayByte = /([\udc80-\udcff])/u;

export function hasStrayBytes(text: string): boolean {
  return strayByte.test(text);
}

export function encodeText(text: string): Buffer {
  if (!hasStrayBytes(text)) return Buffer.from(text);
  const pieces = text.split(strayByte);
  return Buffer.concat(pieces.map((piece, index) => Buffer.from(piece, index % 2 === 0 ? "utf8" : "latin1")));
}

export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    text += length ? bytes.toString("utf8", at, at + length) : String.fromCharCode(0xdc00 + bytes[at]);
    at += length ?? 1;
  }
  return text;
}

/** What Node's file functions need for a path. */
export function systemPath(path: string): string | Buffer {
  return hasStrayBytes(path) ? encodeText(path) : path;
}

export function toByteString(text: string): string {
  return encodeText(text).toString("latin1");
}

export function fromByteString(bytes: string): string {
  return /[^ -~]/.test(bytes) ? decodeText(Buffer.from(bytes, "latin1")) : bytes;
}

/** cgo and the cover tool put a line directive in front of a file's byte order mark, where the compiler would refuse it. */
export function withoutMovedMark(source: Buffer): Buffer {
  return Buffer.from(source.toString("latin1").replace(/(?<=^\/\/line .*\n)\xef\xbb\xbf/m, ""), "latin1");
}
