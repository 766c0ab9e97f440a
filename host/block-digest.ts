// A digest of a large file that is quick to bring up to date after a small change: the SHA-256 of its blocks' SHA-256.

import { hash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { digestOf } from "./files.ts";

const blockSize = 1 << 14;
const blocksInRead = 64;
const sumSize = 32;

export class BlockDigest {
  private readonly sums: Buffer;
  private readonly isCurrent: Uint8Array;

  constructor(private readonly size: number) {
    this.isCurrent = new Uint8Array(Math.ceil(size / blockSize));
    this.sums = Buffer.alloc(this.isCurrent.length * sumSize);
  }

  noteChange(offset: number, length: number): void {
    this.isCurrent.fill(0, Math.floor(offset / blockSize), Math.ceil((offset + length) / blockSize));
  }

  /** Reads the blocks that have changed. */
  of(descriptor: number): string {
    const { isCurrent, sums, size } = this;
    const buffer = Buffer.allocUnsafe(blockSize * blocksInRead);
    for (let first = isCurrent.indexOf(0); first >= 0; first = isCurrent.indexOf(0, first)) {
      let count = 1;
      while (count < blocksInRead && isCurrent[first + count] === 0) count++;
      const start = first * blockSize;
      const length = readSync(descriptor, buffer, 0, Math.min(count * blockSize, size - start), start);
      for (let index = 0; index < count; index++) {
        const block = buffer.subarray(index * blockSize, Math.min((index + 1) * blockSize, length));
        sums.write(hash("sha256", block), (first + index) * sumSize, "hex");
      }
      isCurrent.fill(1, first, first + count);
    }
    return digestOf(sums);
  }
}

export function blockDigestOf(file: string): string {
  const descriptor = openSync(file, "r");
  try {
    return new BlockDigest(fstatSync(descriptor).size).of(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
