// The sections of one piece of export data. Opening it costs a checksum and a step for each package in it:
// names are found by binary search in the bytes, so there is no index to build or to keep between compilations.

import { crc32 } from "node:zlib";
import { asBuffer } from "../base/byte-buffer.ts";
import { readArchiveHeader } from "../object/archive-header.ts";
import { Cursor, ExportDataError } from "./encoding.ts";
import {
  declarationDigestSize,
  fingerprintSize,
  indexedTag,
  nameRowSize,
  ownerRowSize,
  simmerVersion,
  trailerMagic,
  trailerSize,
} from "./format.ts";

/** The declarations that a file holds for one package, sorted by name. */
export interface NameTable {
  readonly path: string;
  readonly packageName: string;
  readonly start: number;
  readonly count: number;
}

/** Offsets from the start of the file. */
export interface DeclarationOffsets {
  readonly declaration: number;
  readonly extension: number;
}

export class ExportFile {
  readonly bytes: Buffer;
  readonly fingerprint: Uint8Array;
  readonly hasInitTask: boolean;
  /** The first is the file's own package. The others hold only what its declarations reach. */
  readonly tables: readonly NameTable[];
  readonly dataStart: number;
  readonly extensionsStart: number;
  private readonly stringsStart: number;
  private readonly ownersStart: number;
  private readonly ownerCount: number;
  private readonly strings = new Map<number, string>();

  constructor(content: Uint8Array) {
    const bytes = asBuffer(content);
    const trailer = verifiedTrailer(bytes);
    this.bytes = bytes;

    const header = new Cursor(bytes, indexedTag.length);
    header.unsigned();
    const stringsSize = header.unsigned();
    header.unsigned();
    this.stringsStart = header.offset;
    this.dataStart = this.stringsStart + stringsSize;

    const directoryStart = bytes.readUInt32LE(trailer);
    const directory = new Cursor(bytes, directoryStart);
    this.extensionsStart = directoryStart - directory.unsigned();
    this.fingerprint = bytes.subarray(this.extensionsStart - fingerprintSize, this.extensionsStart);
    this.hasInitTask = directory.flag();
    this.tables = directory.list(() => {
      const path = this.stringAt(directory.unsigned());
      const packageName = this.stringAt(directory.unsigned());
      const count = directory.unsigned();
      const start = directory.offset;
      directory.offset += count * nameRowSize;
      return { path, packageName, start, count };
    });
    this.ownerCount = directory.unsigned();
    this.ownersStart = directory.offset;
    directory.offset += this.ownerCount * ownerRowSize;
    if (this.tables.length === 0 || directory.offset !== trailer) throw new ExportDataError("its directory is damaged");
  }

  stringAt(offset: number): string {
    let text = this.strings.get(offset);
    if (text === undefined) {
      const cursor = new Cursor(this.bytes, this.stringsStart + offset);
      text = cursor.text(cursor.unsigned());
      this.strings.set(offset, text);
    }
    return text;
  }

  namesIn({ start, count }: NameTable): string[] {
    const names = Array.from({ length: count }, (_, row) =>
      this.stringAt(this.bytes.readUInt32LE(start + row * nameRowSize)),
    );
    // Type parameters and inline bodies are listed as OWNER.NAME.
    return names.filter((name) => !name.includes("."));
  }

  find(table: NameTable, name: string): DeclarationOffsets | null {
    const row = this.rowOf(table, name);
    if (row < 0) return null;
    return {
      declaration: this.dataStart + this.bytes.readUInt32LE(row + 4),
      extension: this.extensionsStart + this.bytes.readUInt32LE(row + 8),
    };
  }

  fingerprintOf(table: NameTable, name: string): string | null {
    const row = this.rowOf(table, name);
    return row < 0 ? null : this.bytes.toString("latin1", row + nameRowSize - declarationDigestSize, row + nameRowSize);
  }

  /** The owner of the struct or interface whose record lies at this offset of the data section. */
  ownerOf(record: number): string | null {
    let low = 0;
    let high = this.ownerCount;
    while (low < high) {
      const middle = (low + high) >> 1;
      const row = this.ownersStart + middle * ownerRowSize;
      const order = this.bytes.readUInt32LE(row) - record;
      if (order === 0) return this.stringAt(this.bytes.readUInt32LE(row + 4));
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return null;
  }

  /** The offset of the name's row, or -1. */
  private rowOf(table: NameTable, name: string): number {
    let low = 0;
    let high = table.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      const row = table.start + middle * nameRowSize;
      const order = this.compareWith(this.bytes.readUInt32LE(row), name);
      if (order === 0) return row;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** Compares without making a string of the stored name. */
  private compareWith(stringOffset: number, name: string): number {
    const { bytes } = this;
    let start = this.stringsStart + stringOffset;
    let length = bytes[start++];
    if (!(length < 0x80)) {
      const cursor = new Cursor(bytes, start - 1);
      length = cursor.unsigned();
      start = cursor.offset;
    }
    const common = Math.min(length, name.length);
    for (let index = 0; index < common; index++) {
      const difference = bytes[start + index] - name.charCodeAt(index);
      if (difference !== 0) return difference;
    }
    return length - name.length;
  }
}

/** Opens an interface file, or the export data in one of Simmer's archives. */
export function openExportData(content: Uint8Array): ExportFile {
  const range = readArchiveHeader(content)?.exportData;
  return new ExportFile(range ? content.subarray(range.start, range.end) : content);
}

/** Where the trailer starts. */
function verifiedTrailer(bytes: Buffer): number {
  const trailer = bytes.length - trailerSize;
  if (trailer < 0 || bytes.toString("latin1", bytes.length - trailerMagic.length) !== trailerMagic) {
    throw new ExportDataError("it is not Simmer's export data, or it is cut short");
  }
  const version = bytes.readUInt32LE(trailer + 8);
  if (version !== simmerVersion) {
    throw new ExportDataError(`it has version ${version} and this Simmer reads ${simmerVersion}; compile it again`);
  }
  if (bytes.readUInt32LE(trailer + 4) !== crc32(bytes.subarray(0, trailer + 4))) {
    throw new ExportDataError("its checksum is wrong");
  }
  return trailer;
}
