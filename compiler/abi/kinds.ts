// What a descriptor says of each kind of type.

import { TypeField } from "../sdk/descriptor-format.ts";
import { TypeKind } from "../types/types.ts";

/** `abi.Kind` counts from 1 in this order. */
const runtimeKindOrder = [
  ...[TypeKind.Bool, TypeKind.Int, TypeKind.Int8, TypeKind.Int16, TypeKind.Int32, TypeKind.Int64],
  ...[TypeKind.Uint, TypeKind.Uint8, TypeKind.Uint16, TypeKind.Uint32, TypeKind.Uint64, TypeKind.Uintptr],
  ...[TypeKind.Float32, TypeKind.Float64, TypeKind.Complex64, TypeKind.Complex128],
  ...[TypeKind.Array, TypeKind.Channel, TypeKind.Signature, TypeKind.Interface, TypeKind.Map, TypeKind.Pointer],
  ...[TypeKind.Slice, TypeKind.String, TypeKind.Struct, TypeKind.UnsafePointer],
];

export function runtimeKind(kind: TypeKind): number {
  return runtimeKindOrder.indexOf(kind) + 1;
}

/** The size of the fixed part of a descriptor, which its uncommon part follows. */
export function descriptorHeadSize(kind: TypeKind): number {
  switch (kind) {
    case TypeKind.Pointer:
    case TypeKind.Slice:
    case TypeKind.Signature:
      return TypeField.End + 8;
    case TypeKind.Channel:
      return TypeField.End + 16;
    case TypeKind.Array:
      return TypeField.End + 24;
    case TypeKind.Struct:
    case TypeKind.Interface:
      return TypeField.End + 32;
    case TypeKind.Map:
      return TypeField.End + 64;
    default:
      return TypeField.End;
  }
}
