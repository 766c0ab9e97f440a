// The record by which the FIPS 140 module checks its own code and data as the program starts.

import { createHmac } from "node:crypto";
import { Part } from "../input/kinds.ts";
import { bytesOf } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";
import { Table } from "../layout/pieces.ts";

const fipsParts = [Part.FipsText, Part.FipsReadOnly, Part.FipsPlainData, Part.FipsData];
const magic = "\xff Go fipsinfo \xff\0";
const sumSize = 32;

export const fipsInfoSize = magic.length + sumSize + 8 + 16 * fipsParts.length;

/** Keeps a copy of the module's bytes, since a link writes only the runs that change. */
export class FipsModule {
  private readonly contents = new Map(fipsParts.map((part) => [part, new Uint8Array(0)]));
  private sum: Uint8Array | null = null;

  /** Call it with each run that is written. */
  note(layout: Layout, place: number, part: Part, run: Uint8Array): void {
    if (!this.contents.has(part)) return;
    this.resized(layout, part).set(run, layout.start(place, part));
    this.sum = null;
  }

  info(layout: Layout): Uint8Array {
    const contents = fipsParts.map((part) => this.resized(layout, part));
    this.sum ??= sumOf(contents);
    const { sum } = this;
    return bytesOf((output) => {
      output.text(magic);
      output.append(sum, 0, sumSize);
      output.int64(layout.addresses[Table.FipsInfo]);
      for (const part of fipsParts)
        for (const address of [layout.addresses[part], layout.end(part)]) output.int64(address);
    });
  }

  private resized(layout: Layout, part: Part): Uint8Array {
    const old = this.contents.get(part) as Uint8Array;
    if (old.length === layout.sizes[part]) return old;
    const bytes = new Uint8Array(layout.sizes[part]);
    bytes.set(old.subarray(0, bytes.length));
    this.contents.set(part, bytes);
    this.sum = null;
    return bytes;
  }
}

function sumOf(contents: readonly Uint8Array[]): Uint8Array {
  const hash = createHmac("sha256", new Uint8Array(sumSize)).update("go fips object v1\n");
  for (const bytes of contents) {
    const length = Buffer.alloc(8);
    length.writeUInt32BE(bytes.length, 4);
    hash.update(length).update(bytes);
  }
  return hash.digest();
}
