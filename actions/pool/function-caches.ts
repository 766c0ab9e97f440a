// The function caches of the packages that a persistent worker compiled last, within a budget of bytes.
// The compiler checks each function of a cache against its inputs, so the key decides only how much is reused.

import type { CompileAction } from "../actions.ts";

const budget = 256 << 20;

function keyOf({ p, o, lang, complete, objectheader }: CompileAction): string {
  return JSON.stringify([p, o, lang, complete, objectheader]);
}

export class FunctionCaches {
  /** Oldest first. */
  private readonly caches = new Map<string, Uint8Array>();
  private size = 0;

  get(action: CompileAction): Uint8Array | null {
    return this.caches.get(keyOf(action)) ?? null;
  }

  set(action: CompileAction, cache: Uint8Array): void {
    const key = keyOf(action);
    this.forget(key);
    this.caches.set(key, cache);
    this.size += cache.buffer.byteLength;
    for (const oldest of this.caches.keys()) {
      if (this.size <= budget) break;
      this.forget(oldest);
    }
  }

  private forget(key: string): void {
    this.size -= this.caches.get(key)?.buffer.byteLength ?? 0;
    this.caches.delete(key);
  }
}
