// How a type's values are held: as machine scalars or in memory, and where the collector finds their pointers.

import { type Component, type SlotDescription, type ValueLayout, ValueType } from "../ir/model.ts";
import { isNotInHeap } from "../types/not-in-heap.ts";
import { alignmentOf, sizeOf, layoutOf as structLayout, wordSize } from "../types/sizes.ts";
import { type ArrayOf, type Struct, type Type, TypeKind, underlying } from "../types/types.ts";

/** A struct with more scalars than this stays in memory, where copying it costs no registers. */
const mostScalars = 6;
/** No value with more scalars than this fits the argument registers. */
const mostComponents = 32;

export class Layout implements SlotDescription, ValueLayout {
  private mask: Uint8Array | null = null;

  constructor(
    readonly size: number,
    readonly alignment: number,
    readonly components: readonly Component[] | null,
    /** Whether lowering holds the value as its components. Otherwise it holds the value's address. */
    readonly isScalars: boolean,
    readonly pointerBytes: number,
    /** Visits the offset of each pointer. */
    readonly eachPointer: (base: number, visit: (offset: number) => void) => void,
  ) {}

  get hasPointers(): boolean {
    return this.pointerBytes > 0;
  }

  /** Whether an interface holds the value itself, and not a pointer to a copy. */
  get isDirect(): boolean {
    return this.size === wordSize && this.pointerBytes === wordSize;
  }

  get pointerMask(): Uint8Array | null {
    if (this.mask === null && this.hasPointers) {
      const mask = new Uint8Array(Math.ceil(this.pointerBytes / wordSize / 8));
      this.eachPointer(0, (offset) => {
        const word = offset / wordSize;
        mask[word >>> 3] |= 1 << (word & 7);
      });
      this.mask = mask;
    }
    return this.mask;
  }
}

export const valueTypeSizes: readonly number[] = [1, 2, 4, 8, 8, 4, 8];

export function isFloatType(type: ValueType): boolean {
  return type >= ValueType.F32;
}

/** Scalars of one size, side by side. */
export function scalarsLayout(...types: ValueType[]): Layout {
  const width = valueTypeSizes[types[0]];
  const components = types.map((type, index) => ({ type, offset: index * width }));
  const pointers = components.filter(({ type }) => type === ValueType.Pointer).map(({ offset }) => offset);
  const pointerBytes = pointers.length === 0 ? 0 : pointers[pointers.length - 1] + wordSize;
  return new Layout(width * types.length, width, components, true, pointerBytes, (base, visit) => {
    for (const offset of pointers) visit(base + offset);
  });
}

export const byteLayout = scalarsLayout(ValueType.I8);
export const wordLayout = scalarsLayout(ValueType.I64);
export const pointerLayout = scalarsLayout(ValueType.Pointer);
export const stringLayout = scalarsLayout(ValueType.Pointer, ValueType.I64);
export const sliceLayout = scalarsLayout(ValueType.Pointer, ValueType.I64, ValueType.I64);
export const interfaceLayout = scalarsLayout(ValueType.I64, ValueType.Pointer);

const fixedLayouts: Layout[] = [];
for (const [layout, ...kinds] of [
  [byteLayout, TypeKind.Bool, TypeKind.UntypedBool, TypeKind.Int8, TypeKind.Uint8],
  [scalarsLayout(ValueType.I16), TypeKind.Int16, TypeKind.Uint16],
  [scalarsLayout(ValueType.I32), TypeKind.Int32, TypeKind.Uint32, TypeKind.UntypedRune],
  [wordLayout, TypeKind.Int, TypeKind.Int64, TypeKind.Uint, TypeKind.Uint64, TypeKind.Uintptr, TypeKind.UntypedInt],
  [scalarsLayout(ValueType.F32), TypeKind.Float32],
  [scalarsLayout(ValueType.F64), TypeKind.Float64, TypeKind.UntypedFloat],
  [scalarsLayout(ValueType.F32, ValueType.F32), TypeKind.Complex64],
  [scalarsLayout(ValueType.F64, ValueType.F64), TypeKind.Complex128, TypeKind.UntypedComplex],
  [stringLayout, TypeKind.String, TypeKind.UntypedString],
  [pointerLayout, TypeKind.UnsafePointer, TypeKind.Map, TypeKind.Channel, TypeKind.Signature],
  [pointerLayout, TypeKind.UntypedNil],
  [sliceLayout, TypeKind.Slice],
  [interfaceLayout, TypeKind.Interface],
] as [Layout, ...TypeKind[]][]) {
  for (const kind of kinds) fixedLayouts[kind] = layout;
}

export function layoutOf(type: Type): Layout {
  const structure = type.kind === TypeKind.Named ? type.underlying : type;
  if (structure.kind === TypeKind.Pointer) return isNotInHeap(structure.element) ? wordLayout : pointerLayout;
  if (structure.kind !== TypeKind.Struct && structure.kind !== TypeKind.Array) {
    const fixed = fixedLayouts[structure.kind];
    if (fixed === undefined) throw new Error("a type has no layout");
    return fixed;
  }
  let layout = structure.machineLayout as Layout | null;
  if (layout === null) {
    if (structure.kind === TypeKind.Array) {
      layout = repeatedLayout(layoutOf(structure.element), structure.length, alignmentOf(structure));
    } else {
      const members = structure.fields.map((field) => layoutOf(field.type));
      layout = joinedLayout(members, structLayout(structure).offsets, sizeOf(structure), alignmentOf(structure));
    }
    structure.machineLayout = layout;
  }
  return layout;
}

export function repeatedLayout(element: Layout, length: number, alignment = element.alignment): Layout {
  const components = length === 0 ? [] : length === 1 ? element.components : null;
  const pointerBytes = length > 0 && element.hasPointers ? (length - 1) * element.size + element.pointerBytes : 0;
  return new Layout(element.size * length, alignment, components, length === 0, pointerBytes, (base, visit) => {
    if (pointerBytes === 0) return;
    for (let index = 0; index < length; index++) element.eachPointer(base + index * element.size, visit);
  });
}

function joinedLayout(members: readonly Layout[], offsets: readonly number[], size: number, alignment: number): Layout {
  let components: Component[] | null = [];
  let isScalars = true;
  let pointerBytes = 0;
  for (let index = 0; index < members.length; index++) {
    const member = members[index];
    if (member.hasPointers) pointerBytes = offsets[index] + member.pointerBytes;
    isScalars &&= member.isScalars;
    if (components === null) continue;
    if (member.components === null || components.length + member.components.length > mostComponents) components = null;
    else for (const { type, offset } of member.components) components.push({ type, offset: offsets[index] + offset });
  }
  isScalars &&= components !== null && components.length <= mostScalars;
  return new Layout(size, alignment, components, isScalars, pointerBytes, (base, visit) => {
    for (let index = 0; index < members.length; index++) members[index].eachPointer(base + offsets[index], visit);
  });
}

/** A record that the compiler makes for itself, such as a closure. */
export interface RecordLayout {
  readonly layout: Layout;
  readonly offsets: readonly number[];
}

export function recordLayout(members: readonly Layout[]): RecordLayout {
  let end = 0;
  const offsets = members.map(({ size, alignment }) => {
    const offset = Math.ceil(end / alignment) * alignment;
    end = offset + size;
    return offset;
  });
  // The address of a final empty member must not point at the next object.
  if (members[members.length - 1].size === 0) end++;
  return { layout: joinedLayout(members, offsets, Math.ceil(end / wordSize) * wordSize, wordSize), offsets };
}

/** Where a field's scalars start among those of its struct. */
export function firstComponentOf(type: Struct, fieldIndex: number): number {
  let first = 0;
  for (let index = 0; index < fieldIndex; index++) first += componentsOf(layoutOf(type.fields[index].type)).length;
  return first;
}

export function componentsOf(layout: Layout): readonly Component[] {
  return layout.components as readonly Component[];
}

export function fieldOffset(type: Struct, fieldIndex: number): number {
  return structLayout(type).offsets[fieldIndex];
}

/** The element of a pointer, slice, array, map or channel. */
export function elementOf(type: Type): Type {
  return (underlying(type) as ArrayOf).element;
}
