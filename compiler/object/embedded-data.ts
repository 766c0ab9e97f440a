// The contents of a package's embedded files, which have an object of their own. The compiler knows only their sizes,
// and its caller copies them from file to file. So they are never in memory, nor in the function cache.

import { largestSymbol } from "../sdk/gc-limits.ts";
import type { Release } from "../sdk/release.ts";
import { Abi, type LinkSymbol, SymbolKind, SymbolTable } from "./symbol.ts";
import { writeObjectWithoutData } from "./writer.ts";

/** It is the last of its archive. */
export const embeddedMember = "_embedded_.o";

export const mostEmbeddedBytes = largestSymbol;

export function tooMuchEmbedded(size: number): string {
  return `embedded files are too large (${size} bytes > ${mostEmbeddedBytes} bytes)`;
}

/** The object is `before`, the contents of the files, and `after`. */
export interface EmbeddedObject {
  readonly before: Uint8Array;
  readonly files: readonly { readonly name: string; readonly size: number }[];
  readonly after: Uint8Array;
}

export class EmbeddedData {
  size = 0;
  private readonly symbols: SymbolTable;
  private readonly files: { name: string; size: number }[] = [];
  private readonly readOnly = new Map<string, LinkSymbol>();

  /** `prefix` is that of the package's symbols. */
  constructor(
    release: Release,
    private readonly prefix: string,
  ) {
    this.symbols = new SymbolTable(release, "", []);
  }

  /** The name of a symbol that holds the file. Only one that can be written is a new copy each time. */
  add(name: string, size: number, isWritable: boolean): string {
    const known = isWritable ? undefined : this.readOnly.get(name);
    if (known) return known.name;
    const symbol = this.symbols.named(`${this.prefix}..embedded.${this.files.length}`, Abi.Zero);
    symbol.kind = isWritable ? SymbolKind.DataWithoutPointers : SymbolKind.ReadOnlyData;
    symbol.size = size;
    symbol.alignment = isWritable ? 8 : 1;
    if (!isWritable) this.readOnly.set(name, symbol);
    this.files.push({ name, size });
    this.size += size;
    return symbol.name;
  }

  /** From its magic on. Null if nothing is embedded. */
  object(): EmbeddedObject | null {
    if (this.files.length === 0) return null;
    const [before, after] = writeObjectWithoutData(this.symbols);
    return { before, files: this.files, after };
  }
}
