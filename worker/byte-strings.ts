// The edge between JavaScript's text and the compiler's, which has one character for each UTF-8 byte.

export function toByteString(text: string): string {
  return Buffer.from(text, "utf8").toString("latin1");
}

export function fromByteString(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString("utf8");
}

/** cgo and the cover tool put a line directive in front of a file's byte order mark, where the compiler would refuse it. */
export function withoutMovedMark(source: Buffer): Buffer {
  return Buffer.from(source.toString("latin1").replace(/(?<=^\/\/line .*\n)\xef\xbb\xbf/m, ""), "latin1");
}
