// Fills a data symbol, field by field.

import { zeroedBytes } from "../base/byte-buffer.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind, type SymbolTable } from "../object/symbol.ts";
import { wordSize } from "../types/sizes.ts";
import { middleDot } from "./names.ts";

const floatBits = new DataView(new ArrayBuffer(8));
const floatBytes = new Uint8Array(floatBits.buffer);

export class DataWriter {
  private readonly bytes: Uint8Array;

  constructor(
    readonly symbol: LinkSymbol,
    kind: SymbolKind,
    size: number,
    alignment = wordSize,
  ) {
    this.bytes = zeroedBytes(size);
    symbol.kind = kind;
    symbol.size = size;
    symbol.alignment = alignment;
    symbol.data = this.bytes;
  }

  integer(offset: number, size: number, value: number | bigint): void {
    let low = typeof value === "number" ? value >>> 0 : Number(BigInt.asUintN(32, value));
    for (let index = 0; index < size; index++) {
      if (index === 4) low = typeof value === "number" ? Math.floor(value / 2 ** 32) : Number(value >> 32n);
      this.bytes[offset + index] = low;
      low >>= 8;
    }
  }

  word(offset: number, value: number | bigint): void {
    this.integer(offset, wordSize, value);
  }

  float(offset: number, size: number, value: number): void {
    if (size === 4) floatBits.setFloat32(0, value, true);
    else floatBits.setFloat64(0, value, true);
    this.bytes.set(floatBytes.subarray(0, size), offset);
  }

  raw(offset: number, bytes: Uint8Array): void {
    this.bytes.set(bytes, offset);
  }

  address(offset: number, target: LinkSymbol, addend = 0): void {
    this.symbol.addRelocation(offset, Relocation.Address, target, addend);
  }

  /** A slice whose length is its capacity. */
  slice(offset: number, target: LinkSymbol, addend: number, length: number): void {
    this.address(offset, target, addend);
    this.word(offset + wordSize, length);
    this.word(offset + 2 * wordSize, length);
  }

  /** A 32-bit offset from the start of the target's section. */
  sectionOffset(offset: number, target: LinkSymbol): void {
    this.symbol.addRelocation(offset, Relocation.AddressOffset, target);
  }
}

/** Starts a read-only symbol that any object may define, and of which the linker keeps one. */
export function defineShared(symbol: LinkSymbol, size: number, alignment = wordSize): DataWriter {
  symbol.flags |= SymbolFlag.DuplicateOk;
  return new DataWriter(symbol, SymbolKind.ReadOnlyData, size, alignment);
}

export function isDefined(symbol: LinkSymbol): boolean {
  return symbol.kind !== SymbolKind.Undefined;
}

export function bytesOf(text: string): Uint8Array {
  const bytes = zeroedBytes(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The func value of a function that captures nothing. */
export function staticClosure(symbols: SymbolTable, code: LinkSymbol): LinkSymbol {
  const symbol = symbols.named(`${code.name}${middleDot}f`, Abi.Zero);
  if (!isDefined(symbol)) defineShared(symbol, wordSize).address(0, code);
  return symbol;
}
