// Varints and fixed-width numbers. They are written as byte strings, which double as keys for sharing equal records.

import { ByteBuffer } from "../base/byte-buffer.ts";

export class ExportDataError extends Error {}

export function unsigned(value: number): string {
  if (value < 0x80) return String.fromCharCode(value);
  if (value < 0x4000) return String.fromCharCode(0x80 | (value & 0x7f), value >> 7);
  if (value < 0x200000) return String.fromCharCode(0x80 | (value & 0x7f), 0x80 | ((value >> 7) & 0x7f), value >> 14);
  let bytes = "";
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes += String.fromCharCode(0x80 | (rest % 0x80));
  return bytes + String.fromCharCode(rest);
}

export function wideUnsigned(value: bigint): string {
  return value < 0x80n
    ? unsigned(Number(value))
    : String.fromCharCode(0x80 | Number(value & 0x7fn)) + wideUnsigned(value >> 7n);
}

export function signed(value: number): string {
  return unsigned(value < 0 ? -2 * value - 1 : 2 * value);
}

export function flag(value: boolean): string {
  return value ? "\x01" : "\x00";
}

export function list<Item>(items: readonly Item[], encode: (item: Item, index: number) => string): string {
  let bytes = unsigned(items.length);
  for (let index = 0; index < items.length; index++) bytes += encode(items[index], index);
  return bytes;
}

export function fixed32(value: number): string {
  return String.fromCharCode(value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24);
}

/** A section of export data, in which equal records can share one place. */
export class RecordTable extends ByteBuffer {
  private readonly offsets = new Map<string, number>();

  add(record: string): number {
    const offset = this.length;
    this.text(record);
    return offset;
  }

  /** Equal records stay apart if their `distinction` differs. */
  share(record: string, distinction = ""): number {
    const key = record + distinction;
    let offset = this.offsets.get(key);
    if (offset === undefined) {
      offset = this.add(record);
      this.offsets.set(key, offset);
    }
    return offset;
  }
}

export class StringTable extends ByteBuffer {
  private readonly offsets = new Map<string, number>();

  offsetOf(text: string): number {
    let offset = this.offsets.get(text);
    if (offset === undefined) {
      offset = this.length;
      this.varint(text.length);
      this.text(text);
      this.offsets.set(text, offset);
    }
    return offset;
  }

  reference(text: string): string {
    return unsigned(this.offsetOf(text));
  }
}

/** Reads forward through bytes, and never past their end. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public offset: number,
  ) {}

  byte(): number {
    if (this.offset >= this.bytes.length) throw new ExportDataError("it ends too soon");
    return this.bytes[this.offset++];
  }

  flag(): boolean {
    return this.byte() !== 0;
  }

  unsigned(): number {
    let value = this.bytes[this.offset];
    if (value < 0x80) {
      this.offset++;
      return value;
    }
    value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  wideUnsigned(): bigint {
    const byte = this.byte();
    return byte < 0x80 ? BigInt(byte) : BigInt(byte & 0x7f) | (this.wideUnsigned() << 7n);
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  /** The next `length` bytes, as a byte string. */
  text(length: number): string {
    if (this.offset + length > this.bytes.length) throw new ExportDataError("it ends too soon");
    this.offset += length;
    return this.bytes.toString("latin1", this.offset - length, this.offset);
  }

  list<Item>(decode: (index: number) => Item): Item[] {
    const count = this.unsigned();
    if (count > this.bytes.length) throw new ExportDataError("a list is longer than the data");
    // V8 gives an array room for 17 items at the first push, and most lists are short.
    if (count === 1) return [decode(0)];
    if (count === 2) return [decode(0), decode(1)];
    if (count === 3) return [decode(0), decode(1), decode(2)];
    const items: Item[] = [];
    for (let index = 0; index < count; index++) items.push(decode(index));
    return items;
  }
}
