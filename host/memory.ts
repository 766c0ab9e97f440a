// How much memory the machine has for Simmer.

import { totalmem } from "node:os";

/** In bytes, within any container's limit. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
