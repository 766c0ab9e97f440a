// The two tables that lead from an address to its function: a sorted list, and buckets that say where to look in it.

import type { Release } from "../../compiler/sdk/release.ts";
import { Unsupported } from "../input/errors.ts";
import { Part } from "../input/kinds.ts";
import type { Layout } from "../layout/layout.ts";
import { Table } from "../layout/pieces.ts";
import type { Placement } from "../layout/placement.ts";

export interface FunctionsOfUnit {
  readonly placement: Placement;
  readonly recordOffsets: Int32Array;
}

export function functionIndexSize(functionCount: number): number {
  return 8 * (functionCount + 1);
}

/** Enough for the code at its capacity, so that this grows only when that does. */
export function functionBucketsSize({ abi, runtime }: Release, layout: Layout): number {
  const codeSize =
    layout.capacity(Part.FipsText) +
    layout.capacity(Part.Text) +
    Math.max(layout.target.pageSize, layout.alignments[Part.Text]);
  return Math.ceil(codeSize / abi.FuncTabBucketSize) * runtime.findfuncbucket.size;
}

/** Pairs of the offsets of a function's code and of its record, and last the end of the code. */
export function functionIndex(units: readonly FunctionsOfUnit[], layout: Layout): Uint32Array {
  const { addresses } = layout;
  const words = new Uint32Array(layout.sizes[Table.FunctionIndex] / 4);
  let next = 0;
  for (const part of [Part.FipsText, Part.Text]) {
    for (let place = 0; place < units.length; place++) {
      const { placement, recordOffsets } = units[place];
      const code = addresses[part] + layout.start(place, part) - addresses[Part.FipsText];
      const records =
        addresses[Part.FunctionRecords] + layout.start(place, Part.FunctionRecords) - addresses[Table.FunctionIndex];
      for (let index = placement.firsts[part]; index < placement.firsts[part + 1]; index++) {
        words[next++] = code + placement.offsets[index];
        words[next++] = records + recordOffsets[index];
      }
    }
  }
  words[next] = layout.end(Part.Text) - addresses[Part.FipsText];
  return words;
}

export function functionBuckets({ abi, runtime }: Release, index: Uint32Array, layout: Layout): Uint8Array {
  const bucket = runtime.findfuncbucket;
  const slices = bucket.size - bucket.subbuckets;
  const sliceSize = abi.FuncTabBucketSize / slices;
  const bytes = new Uint8Array(layout.sizes[Table.FunctionBuckets]);
  const view = new DataView(bytes.buffer);
  const last = index.length / 2 - 2;
  let current = 0;
  let offset = index[0];
  for (let at = 0; at < bytes.length; at += bucket.size) {
    let first = 0;
    for (let slice = 0; slice < slices; slice++, offset += sliceSize) {
      while (current < last && index[2 * current + 2] <= offset) current++;
      if (slice === 0) first = current;
      if (current - first > 0xff) throw new Unsupported("too many functions are too close together");
      bytes[at + bucket.subbuckets + slice] = current - first;
    }
    view.setUint32(at, first, true);
  }
  return bytes;
}
