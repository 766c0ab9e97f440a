// Reads the runtime's type descriptors out of objects.

import { DamagedObject } from "../../compiler/object/reader.ts";
import { NameFlag, variadicFlag } from "../../compiler/sdk/name-format.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import type { Definition, Unit } from "../input/unit.ts";
import type { Lookup } from "./resolution.ts";

export interface StructField {
  readonly name: string;
  readonly isEmbedded: boolean;
  readonly type: SymbolId;
  readonly offset: number;
}

/** Where the text of an `abi.Name` lies in its object. */
export function nameText({ unit: { object }, symbol }: Definition): { start: number; length: number } {
  let start = object.dataStart(symbol) + 1;
  let length = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = object.bytes[start++];
    length |= (byte & 0x7f) << shift;
  }
  return { start, length };
}

export function readName(name: Definition): string {
  const { start, length } = nameText(name);
  return name.unit.object.bytes.toString("latin1", start, start + length);
}

/** The target of the relocation at an offset in a symbol, or zero. */
export function targetAt({ unit, symbol }: Definition, offset: number): SymbolId {
  const { object } = unit;
  const end = object.firstRelocation(symbol + 1);
  for (let at = object.firstRelocation(symbol); at < end; at++) {
    if (object.relocationOffset(at) === offset && object.relocationWidth(at) !== 0) return unit.targets[at];
  }
  return 0;
}

export class Descriptor implements Definition {
  readonly unit: Unit;
  readonly symbol: number;
  readonly abi: Release["abi"];
  private readonly start: number;

  constructor({ unit, symbol }: Definition) {
    this.unit = unit;
    this.symbol = symbol;
    this.abi = unit.universe.release.abi;
    this.start = unit.object.dataStart(symbol);
    if (unit.object.dataStart(symbol + 1) - this.start < this.abi.Type.size) {
      throw new DamagedObject(`${unit.object.name(symbol)} is not a type`);
    }
  }

  get kind(): number {
    return this.unit.object.bytes[this.start + this.abi.Type.Kind_];
  }

  get size(): number {
    return this.word(this.abi.Type.Size_);
  }

  /** The bytes up to the end of the last pointer. */
  get pointerBytes(): number {
    return this.word(this.abi.Type.PtrBytes);
  }

  hasFlag(flag: number): boolean {
    return (this.unit.object.bytes[this.start + this.abi.Type.TFlag] & flag) !== 0;
  }

  word(offset: number): number {
    const { view } = this.unit.object;
    return view.getUint32(this.start + offset, true) + view.getUint32(this.start + offset + 4, true) * 2 ** 32;
  }

  target(offset: number): SymbolId {
    return targetAt(this, offset);
  }

  /** What reflection calls the type. */
  text(lookup: Lookup): string {
    const text = readName(lookup.demand(this.target(this.abi.Type.Str), this));
    return this.hasFlag(this.abi.TFlagExtraStar) ? text.slice(1) : text;
  }

  fields(lookup: Lookup): StructField[] {
    const { StructType, StructField } = this.abi;
    const targets = this.targetsByOffset();
    const first = this.trailerStart(StructType.size);
    return Array.from({ length: this.word(StructType.Fields + 8) }, (_, index) => {
      const at = first + index * StructField.size;
      const name = lookup.demand(targets.get(at + StructField.Name) ?? 0, this);
      const { object } = name.unit;
      return {
        name: readName(name),
        isEmbedded: (object.bytes[object.dataStart(name.symbol)] & NameFlag.Embedded) !== 0,
        type: targets.get(at + StructField.Typ) ?? 0,
        offset: this.word(at + StructField.Offset),
      };
    });
  }

  signature(): { parameters: SymbolId[]; results: SymbolId[]; isVariadic: boolean } {
    const { FuncType } = this.abi;
    const { view } = this.unit.object;
    const inCount = view.getUint16(this.start + FuncType.InCount, true);
    const outField = view.getUint16(this.start + FuncType.OutCount, true);
    const first = this.trailerStart(FuncType.size);
    const length = inCount + (outField & ~variadicFlag);
    const types = Array.from({ length }, (_, index) => this.target(first + 8 * index));
    return { parameters: types.slice(0, inCount), results: types.slice(inCount), isVariadic: outField >= variadicFlag };
  }

  /** Where the fields or parameters start, after the record of a kind. */
  private trailerStart(recordSize: number): number {
    return recordSize + (this.hasFlag(this.abi.TFlagUncommon) ? this.abi.UncommonType.size : 0);
  }

  private targetsByOffset(): Map<number, SymbolId> {
    const { object, targets } = this.unit;
    const byOffset = new Map<number, SymbolId>();
    for (let at = object.firstRelocation(this.symbol), end = object.firstRelocation(this.symbol + 1); at < end; at++) {
      if (object.relocationWidth(at) !== 0) byOffset.set(object.relocationOffset(at), targets[at]);
    }
    return byOffset;
  }
}
