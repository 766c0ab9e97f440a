// A cache of byte arrays in memory, which drops the least recently used to stay within a budget of bytes.

import { LRUCache } from "lru-cache";

export function newByteCache(budget: number): LRUCache<string, Uint8Array> {
  return new LRUCache({
    maxSize: budget,
    // A small array may be a slice of a larger buffer, all of which stays alive. The library refuses a size of 0.
    sizeCalculation: ({ buffer }) => Math.max(buffer.byteLength, 1),
  });
}
