// Writes one symbol's share of a DWARF section.

import { ByteBuffer } from "../base/byte-buffer.ts";
import { abstractSuffix, addressIndexSize, addressSize, ListEntry, typeEntryPrefix } from "../sdk/dwarf-format.ts";
import { type LinkSymbol, Relocation, SymbolKind, type SymbolTable } from "./symbol.ts";

/** A line in an entry is padded to this, so that it can be renumbered in place. */
export const lineSize = 4;
const largestLine = (1 << (7 * lineSize)) - 1;

export function putLine(bytes: Uint8Array, at: number, line: number): void {
  const value = Math.min(line, largestLine);
  for (let index = 0; index < lineSize; index++) {
    bytes[at + index] = ((value >> (7 * index)) & 0x7f) | (index < lineSize - 1 ? 0x80 : 0);
  }
}

export function putSigned(output: ByteBuffer, value: number): void {
  let rest = value;
  for (; rest < -0x40 || rest >= 0x40; rest >>= 7) output.uint8(rest | 0x80);
  output.uint8(rest & 0x7f);
}

const typeEntries = new WeakMap<LinkSymbol, LinkSymbol>();

export class Section {
  readonly output = new ByteBuffer();
  private symbols!: SymbolTable;
  private made: LinkSymbol | null = null;

  constructor(private readonly kind: SymbolKind) {}

  start(symbols: SymbolTable, symbol: LinkSymbol | null = null): void {
    this.symbols = symbols;
    this.made = symbol;
    this.output.length = 0;
  }

  get symbol(): LinkSymbol {
    this.made ??= this.symbols.auxiliary();
    return this.made;
  }

  /** Null if nothing was written. */
  finish(): LinkSymbol | null {
    const { length } = this.output;
    if (length === 0 && this.made === null) return null;
    const { symbol } = this;
    symbol.kind = this.kind;
    symbol.size = length;
    symbol.data = this.output.copy();
    this.made = null;
    return symbol;
  }

  relocated(type: Relocation, size: number, target: LinkSymbol, addend = 0): void {
    this.symbol.addRelocation(this.output.length, type, target, addend);
    this.output.zeros(size);
  }

  name(text: string): void {
    this.output.text(text);
    this.output.uint8(0);
  }

  line(line: number): void {
    this.output.zeros(lineSize);
    putLine(this.output.bytes, this.output.length - lineSize, line);
  }

  type(descriptor: LinkSymbol): void {
    this.relocated(Relocation.DebugOffset, 4, this.typeEntry(descriptor));
  }

  /** The linker defines it when it meets a reference. */
  typeEntry(descriptor: LinkSymbol): LinkSymbol {
    let entry = typeEntries.get(descriptor);
    if (entry === undefined) {
      entry = this.symbols.named(typeEntryPrefix + descriptor.name.slice("type:".length), descriptor.abi);
      typeEntries.set(descriptor, entry);
    }
    return entry;
  }

  /** Where a function starts and ends. */
  functionBounds(code: LinkSymbol): void {
    if (this.symbols.dwarfVersion === 4) {
      this.relocated(Relocation.Address, addressSize, code);
      this.relocated(Relocation.Address, addressSize, code, code.size);
      return;
    }
    this.relocated(Relocation.AddressIndex, addressIndexSize, code);
    this.output.varint(code.size);
  }

  /** Starts a list of ranges or locations in `code`, and refers to it from an entry. */
  startList(code: LinkSymbol, entries: Section): void {
    entries.relocated(Relocation.DebugOffset, 4, this.symbol, this.output.length);
    if (this.symbols.dwarfVersion === 4) {
      this.offset(-1);
      this.relocated(Relocation.Address, addressSize, code);
      return;
    }
    this.output.uint8(ListEntry.BaseAddress);
    this.relocated(Relocation.AddressIndex, addressIndexSize, code);
  }

  range(start: number, end: number): void {
    if (this.symbols.dwarfVersion === 4) {
      // Two zeros would end the list, so such an empty range moves on.
      this.offset(end === 0 ? 1 : start);
      this.offset(end === 0 ? 1 : end);
      return;
    }
    this.output.uint8(ListEntry.OffsetPair);
    this.output.varint(start);
    this.output.varint(end);
  }

  endList(): void {
    if (this.symbols.dwarfVersion === 4) this.output.zeros(2 * addressSize);
    else this.output.uint8(ListEntry.End);
  }

  /** The bytes that hold the length of a location expression here. */
  get expressionLengthSize(): number {
    return this.kind === SymbolKind.DebugLocations && this.symbols.dwarfVersion === 4 ? 2 : 1;
  }

  private offset(value: number): void {
    this.output.int32(value);
    this.output.int32(value >> 31);
  }
}

export function abstractName(callee: LinkSymbol): string {
  return typeEntryPrefix + callee.name + abstractSuffix.simmer;
}
