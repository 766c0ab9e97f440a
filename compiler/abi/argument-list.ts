// The list by which a traceback prints a function's arguments: an offset and a size for each word, and marks between.

import type { Release } from "../sdk/release.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import type { CallLayout } from "./call-layout.ts";
import { fieldOffset } from "./layout.ts";

const scalarCounts: Partial<Record<TypeKind, number>> = {
  [TypeKind.String]: 2,
  [TypeKind.Interface]: 2,
  [TypeKind.Complex64]: 2,
  [TypeKind.Complex128]: 2,
  [TypeKind.Slice]: 3,
};

class ListWriter {
  readonly bytes: number[] = [];
  /** Whether the current parameter's words are in the argument area. */
  isStored = true;
  private words = 0;

  constructor(private readonly abi: Release["abi"]) {}

  /** Each of these says false once the list is full. */
  value(type: Type, offset: number, depth: number): boolean {
    const { abi, bytes } = this;
    const structure = underlying(type);
    const scalars = scalarCounts[structure.kind];
    const isArray = structure.kind === TypeKind.Array;
    if (scalars === undefined && !isArray && structure.kind !== TypeKind.Struct) return this.word(offset, sizeOf(type));
    if (!this.hasRoom()) return false;
    bytes.push(abi.TraceArgsStartAgg);
    const isTooDeep = depth + 1 >= abi.TraceArgsMaxDepth;
    const count = isTooDeep ? 0 : (scalars ?? (isArray ? structure.length : (structure as Struct).fields.length));
    if (isTooDeep) bytes.push(abi.TraceArgsDotdotdot);
    if (count === 0) this.words++;
    for (let index = 0, goesOn = true; goesOn && index < count; index++) {
      const size = sizeOf(type) / count;
      if (structure.kind === TypeKind.Struct)
        goesOn = this.value(structure.fields[index].type, offset + fieldOffset(structure, index), depth + 1);
      else if (isArray) goesOn = this.value(structure.element, offset + index * size, depth + 1);
      else goesOn = this.word(offset + index * size, size);
    }
    bytes.push(abi.TraceArgsEndAgg);
    return true;
  }

  private word(offset: number, size: number): boolean {
    if (!this.hasRoom()) return false;
    if (this.isStored && offset < this.abi.TraceArgsSpecial) this.bytes.push(offset, Math.min(size, wordSize));
    else this.bytes.push(this.abi.TraceArgsOffsetTooLarge);
    this.words++;
    return true;
  }

  private hasRoom(): boolean {
    if (this.words < this.abi.TraceArgsLimit) return true;
    this.bytes.push(this.abi.TraceArgsDotdotdot);
    return false;
  }
}

/** Unless `storesRegisters`, the words that arrive in registers show as `_`. */
export function argumentList(
  { abi }: Release,
  types: readonly Type[],
  layout: CallLayout,
  storesRegisters: boolean,
): number[] {
  const writer = new ListWriter(abi);
  for (let index = 0; index < types.length; index++) {
    writer.isStored = storesRegisters || layout.parameters[index].stackOffset >= 0;
    if (!writer.value(types[index], layout.homeOffsets[index], 0)) break;
  }
  writer.bytes.push(abi.TraceArgsEndSeq);
  return writer.bytes;
}
