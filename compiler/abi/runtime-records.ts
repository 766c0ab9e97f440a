// The layouts of the runtime's records that generated code keeps in its frames.

import type { Release } from "../sdk/release.ts";
import { wordSize } from "../types/sizes.ts";
import { type Layout, repeatedLayout, scalarsLayout, wordLayout } from "./layout.ts";

export interface RuntimeRecords {
  readonly map: Layout;
  readonly mapIterator: Layout;
  /** The runtime scans a defer record itself, so to the frame it holds no pointers. */
  readonly defer: Layout;
}

export function runtimeRecordsOf(release: Release): RuntimeRecords {
  return {
    map: scalarsLayout(...release.mapWords),
    mapIterator: scalarsLayout(...release.mapIteratorWords),
    defer: repeatedLayout(wordLayout, release.runtime._defer.size / wordSize),
  };
}
