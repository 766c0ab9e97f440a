// Sizes, alignments and field offsets, as gc lays them out on a 64-bit target.
// The types must be valid and hold no type parameter by value.

import { type Named, type Struct, type StructLayout, type Type, TypeKind } from "./types.ts";

export const wordSize = 8;

export function sizeOf(type: Type): number {
  switch (type.kind) {
    case TypeKind.Named:
      return sizeOf(type.underlying);
    case TypeKind.Bool:
    case TypeKind.UntypedBool:
    case TypeKind.Int8:
    case TypeKind.Uint8:
      return 1;
    case TypeKind.Int16:
    case TypeKind.Uint16:
      return 2;
    case TypeKind.Int32:
    case TypeKind.Uint32:
    case TypeKind.Float32:
      return 4;
    case TypeKind.Int64:
    case TypeKind.Uint64:
    case TypeKind.Float64:
    case TypeKind.Complex64:
      return 8;
    case TypeKind.Complex128:
      return 16;
    case TypeKind.String:
    case TypeKind.Interface:
      return 2 * wordSize;
    case TypeKind.Slice:
      return 3 * wordSize;
    case TypeKind.Array:
      type.size ??= type.length * sizeOf(type.element);
      return type.size;
    case TypeKind.Struct:
      return layoutOf(type).size;
    default:
      return wordSize;
  }
}

/** The empty struct by which the atomic packages ask for 8-byte alignment. */
function isAlign64({ entity }: Named): boolean {
  return (
    entity.name === "align64" && (entity.pkg?.path === "sync/atomic" || entity.pkg?.path === "internal/runtime/atomic")
  );
}

export function alignmentOf(type: Type): number {
  switch (type.kind) {
    case TypeKind.Named:
      return isAlign64(type) ? 8 : alignmentOf(type.underlying);
    case TypeKind.Array:
      return alignmentOf(type.element);
    case TypeKind.Struct:
      return layoutOf(type).alignment;
    case TypeKind.Complex64:
      return 4;
    default:
      return Math.min(sizeOf(type), wordSize);
  }
}

export function alignUp(offset: number, alignment: number): number {
  return Math.ceil(offset / alignment) * alignment;
}

export function layoutOf(type: Struct): StructLayout {
  if (type.layout !== null) return type.layout;
  const offsets: number[] = [];
  let end = 0;
  let alignment = 1;
  for (const field of type.fields) {
    const fieldAlignment = alignmentOf(field.type);
    alignment = Math.max(alignment, fieldAlignment);
    const offset = alignUp(end, fieldAlignment);
    offsets.push(offset);
    end = offset + sizeOf(field.type);
  }
  // The address of a final empty field must not point at the next object.
  if (end > 0 && end === offsets[offsets.length - 1]) end++;
  type.layout = { size: alignUp(end, alignment), alignment, offsets };
  return type.layout;
}
