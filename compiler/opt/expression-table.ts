// Remembers what was computed or learnt in the blocks above, during a preorder walk of the dominator tree.

import { doubled, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";

const enum Field {
  Kind,
  Left,
  Right,
  Detail,
  Result,
  Block,
  Next,
  Count,
}

export const absent = -1;

export class ExpressionTable {
  private flow!: Flow;
  private readonly bucketStorage = new ScratchArray();
  private buckets: Int32Array = new Int32Array(0);
  private shift = 0;
  private entries = new Int32Array(256 * Field.Count);
  private used = 0;

  reset(flow: Flow, expectedCount: number): void {
    this.flow = flow;
    this.shift = Math.clz32(expectedCount | 8) + 1;
    this.buckets = this.bucketStorage.filled(1 << (32 - this.shift), 0);
    this.used = Field.Count;
  }

  /** The result recorded for this key in a block that dominates `block`, or `absent`. */
  find(block: number, kind: number, left: number, right: number, detail: number): number {
    const entry = this.entryOf(this.bucketOf(kind, left, right, detail), kind, left, right, detail);
    const { entries } = this;
    return entry !== 0 && this.flow.dominates(entries[entry + Field.Block], block)
      ? entries[entry + Field.Result]
      : absent;
  }

  /** As `find`, but where that finds nothing it records `result`. */
  findOrAdd(block: number, kind: number, left: number, right: number, detail: number, result: number): number {
    const bucket = this.bucketOf(kind, left, right, detail);
    let entry = this.entryOf(bucket, kind, left, right, detail);
    if (entry === 0) {
      entry = this.used;
      this.used += Field.Count;
      if (this.used > this.entries.length) this.entries = doubled(this.entries);
      const { entries } = this;
      entries[entry + Field.Kind] = kind;
      entries[entry + Field.Left] = left;
      entries[entry + Field.Right] = right;
      entries[entry + Field.Detail] = detail;
      entries[entry + Field.Next] = this.buckets[bucket];
      this.buckets[bucket] = entry;
    } else if (this.flow.dominates(this.entries[entry + Field.Block], block)) {
      return this.entries[entry + Field.Result];
    }
    // An entry that does not dominate belongs to a subtree that the walk has left for good.
    this.entries[entry + Field.Result] = result;
    this.entries[entry + Field.Block] = block;
    return absent;
  }

  private bucketOf(kind: number, left: number, right: number, detail: number): number {
    const mixed = Math.imul(Math.imul(Math.imul(kind, 0x2c9277b5) ^ left, 0x5f356495) ^ right, 0x2c9277b5) ^ detail;
    return Math.imul(mixed, 0x9e3779b1) >>> this.shift;
  }

  private entryOf(bucket: number, kind: number, left: number, right: number, detail: number): number {
    const { entries } = this;
    let entry = this.buckets[bucket];
    while (
      entry !== 0 &&
      (entries[entry + Field.Left] !== left ||
        entries[entry + Field.Right] !== right ||
        entries[entry + Field.Kind] !== kind ||
        entries[entry + Field.Detail] !== detail)
    ) {
      entry = entries[entry + Field.Next];
    }
    return entry;
  }
}
