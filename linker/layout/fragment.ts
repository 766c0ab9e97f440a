// Bytes that the linker generates for one unit. They are made before the layout is known, since it needs their sizes,
// so each word that depends on the layout has a fixup.

import { ByteBuffer, putInt32 } from "../../compiler/base/byte-buffer.ts";

/** What is added to a word. The first two take a part, the last nothing, and the others a symbol. */
export const enum Fixup {
  /** The start of the unit's run in a part. */
  RunStart,
  /** The same, counted in words of four bytes. */
  RunIndex,
  Address64,
  MinusAddress64,
  SectionOffset,
  /** Nothing if the descriptor is not in the program. */
  TypeOffset64,
  DebugOffset,
  /** The bytes of padding in this run, for a length that must cover them. */
  Padding,
}

export interface Run {
  readonly bytes: Uint8Array;
  /** Triples of an offset, a `Fixup` and its argument. */
  readonly fixups: Int32Array;
}

export class Fragment extends ByteBuffer {
  private fixups = new Int32Array(3 * 1024);
  private fixupsEnd = 0;

  fix(offset: number, fixup: Fixup, argument: number): void {
    if (this.fixupsEnd === this.fixups.length) {
      const larger = new Int32Array(this.fixups.length * 2);
      larger.set(this.fixups);
      this.fixups = larger;
    }
    this.fixups[this.fixupsEnd++] = offset;
    this.fixups[this.fixupsEnd++] = fixup;
    this.fixups[this.fixupsEnd++] = argument;
  }

  /** Sets a word that has been written, to a value that the fixup adds to. */
  setFixed(offset: number, fixup: Fixup, argument: number, value = 0): void {
    putInt32(this.bytes, offset, value);
    this.fix(offset, fixup, argument);
  }

  fixed32(fixup: Fixup, argument: number, value = 0): void {
    this.fix(this.length, fixup, argument);
    this.int32(value);
  }

  fixed64(fixup: Fixup, argument: number): void {
    this.fix(this.length, fixup, argument);
    this.zeros(8);
  }

  int64(value: number): void {
    this.int32(value);
    this.int32(Math.floor(value / 2 ** 32));
  }

  /** Unlike `varint`, for more than 32 bits. */
  longVarint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.uint8((rest % 0x80) | 0x80);
    this.uint8(rest);
  }

  /** With a zero after it. */
  string(text: string): void {
    this.text(text);
    this.uint8(0);
  }

  align(alignment: number): void {
    this.zeros((alignment - (this.length % alignment)) % alignment);
  }

  /** Sets the word at an offset to the number of bytes after it. */
  closeLength(offset: number): void {
    putInt32(this.bytes, offset, this.length - offset - 4);
  }

  /** Empties the fragment, for its next use. */
  finish(): Run {
    const run = { bytes: this.copy(), fixups: this.fixups.slice(0, this.fixupsEnd) };
    this.clear();
    return run;
  }

  clear(): void {
    this.length = 0;
    this.fixupsEnd = 0;
  }
}

/** The bytes of a table, which is made once the layout is known. */
export function bytesOf(write: (output: Fragment) => void): Uint8Array {
  const output = new Fragment();
  write(output);
  return output.bytes.subarray(0, output.length);
}
