// The text around a Go archive's two members: `__.PKGDEF`, with the export data, and `_go_.o`, with the code.

import { asBuffer } from "../base/byte-buffer.ts";
import { magic } from "../sdk/object-format.ts";

export const definitionMember = "__.PKGDEF";
export const objectMember = "_go_.o";

const archiveStart = `!<arch>\n${definitionMember}`;
/** Where the first member's size stands, in decimal, and where its content starts. */
const sizeField = { start: 56, end: 66 };
const contentStart = 68;
const exportDataStart = "\n$$B\n";
const exportDataEnd = "\n$$\n";
const longestHeader = 1024;

export interface ArchiveHeader {
  /** The `go object` line, which the linker compares exactly. */
  readonly objectHeader: string;
  readonly buildId: string | null;
  readonly producer: "gc" | "simmer";
  readonly exportData: { readonly start: number; readonly end: number };
}

/** Needs only the archive's first kilobyte. Null if it is not a Go archive. */
export function readArchiveHeader(archive: Uint8Array): ArchiveHeader | null {
  const text = asBuffer(archive).toString("latin1", 0, longestHeader);
  const linesEnd = text.indexOf(exportDataStart);
  if (!text.startsWith(archiveStart) || linesEnd < 0) return null;
  const lines = text.slice(contentStart, linesEnd);
  const start = linesEnd + exportDataStart.length;
  return {
    objectHeader: lines.split("\n")[0],
    buildId: /^build id "(.+)"$/m.exec(lines)?.[1] ?? null,
    // gc writes the unified format.
    producer: text[start] === "u" ? "gc" : "simmer",
    exportData: {
      start,
      end: contentStart + Number(text.slice(sizeField.start, sizeField.end)) - exportDataEnd.length,
    },
  };
}

/** Where the members after `__.PKGDEF` start. Needs only the archive's first kilobyte. */
export function endOfDefinitions(archive: Uint8Array): number {
  const text = asBuffer(archive).toString("latin1", 0, contentStart);
  const size = Number(text.slice(sizeField.start, sizeField.end));
  const isFirst = text.startsWith(archiveStart) && Number.isInteger(size) && size >= 0;
  return isFirst ? contentStart + size + (size % 2) : archiveStart.length - definitionMember.length;
}

/** All that are on, by default or not. The name of the release may hold an `X:` too. */
export function experimentsOf(objectHeader: string): string[] {
  return / X:(\S+)$/.exec(objectHeader)?.[1].split(",") ?? [];
}

/** Whether every processor that the program may run on can multiply and add in one step. */
export function hasMultiplyAdd(objectHeader: string): boolean {
  return / GOAMD64=v[3-9]|^go object \S+ arm64 /.test(objectHeader);
}

function headerLines(objectHeader: string, isMain: boolean): string {
  return `${objectHeader}\n${isMain ? "main\n" : ""}\n`;
}

export function frameExportData(objectHeader: string, isMain: boolean, exportData: Uint8Array): Uint8Array {
  const front = Buffer.from(headerLines(objectHeader, isMain) + exportDataStart, "latin1");
  return Buffer.concat([front, exportData, Buffer.from(exportDataEnd)]);
}

const objectStart = "\n!\n";

/** A member without the text before its object. It is empty if it holds none. */
export function objectIn(member: Uint8Array): Uint8Array {
  const at = asBuffer(member).indexOf(objectStart + magic, 0, "latin1");
  return member.subarray(at < 0 ? member.length : at + objectStart.length);
}

export function frameObject(
  objectHeader: string,
  isMain: boolean,
  object: Uint8Array,
  linkerDirectives: readonly (readonly string[])[] = [],
): Uint8Array {
  // The linker looks for them after an export section, even an empty one.
  const directives =
    linkerDirectives.length === 0 ? "" : `\n$$\n\n$$\n\n\n$$  // cgo\n${JSON.stringify(linkerDirectives)}\n\n$$\n\n`;
  return Buffer.concat([Buffer.from(headerLines(objectHeader, isMain) + directives + objectStart, "latin1"), object]);
}
