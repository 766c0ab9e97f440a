// The function caches of the packages that a persistent worker compiled last, within a budget of bytes.
// The compiler checks each function of a cache against its inputs, so the key decides only how much is reused.

import type { CompileAction } from "../actions.ts";
import { newByteCache } from "../byte-cache.ts";

function keyOf({ p, o, lang, complete, objectheader }: CompileAction): string {
  return JSON.stringify([p, o, lang, complete, objectheader]);
}

export class FunctionCaches {
  private readonly caches = newByteCache(256 << 20);

  get(action: CompileAction): Uint8Array | null {
    return this.caches.get(keyOf(action)) ?? null;
  }

  set(action: CompileAction, cache: Uint8Array): void {
    this.caches.set(keyOf(action), cache);
  }
}
