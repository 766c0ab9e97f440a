// What a descriptor says of each kind of type.

import type { Release } from "../sdk/release.ts";
import { TypeKind } from "../types/types.ts";

const kindNames: Partial<Record<TypeKind, keyof Release["kinds"]>> = {
  [TypeKind.Bool]: "Bool",
  [TypeKind.Int]: "Int",
  [TypeKind.Int8]: "Int8",
  [TypeKind.Int16]: "Int16",
  [TypeKind.Int32]: "Int32",
  [TypeKind.Int64]: "Int64",
  [TypeKind.Uint]: "Uint",
  [TypeKind.Uint8]: "Uint8",
  [TypeKind.Uint16]: "Uint16",
  [TypeKind.Uint32]: "Uint32",
  [TypeKind.Uint64]: "Uint64",
  [TypeKind.Uintptr]: "Uintptr",
  [TypeKind.Float32]: "Float32",
  [TypeKind.Float64]: "Float64",
  [TypeKind.Complex64]: "Complex64",
  [TypeKind.Complex128]: "Complex128",
  [TypeKind.Array]: "Array",
  [TypeKind.Channel]: "Chan",
  [TypeKind.Signature]: "Func",
  [TypeKind.Interface]: "Interface",
  [TypeKind.Map]: "Map",
  [TypeKind.Pointer]: "Pointer",
  [TypeKind.Slice]: "Slice",
  [TypeKind.String]: "String",
  [TypeKind.Struct]: "Struct",
  [TypeKind.UnsafePointer]: "UnsafePointer",
};

export function runtimeKind({ kinds }: Release, kind: TypeKind): number {
  const name = kindNames[kind];
  return name === undefined ? 0 : kinds[name];
}

/** The size of the fixed part of a descriptor, which its uncommon part follows. */
export function descriptorHeadSize({ abi }: Release, kind: TypeKind): number {
  switch (kind) {
    case TypeKind.Pointer:
      return abi.PtrType.size;
    case TypeKind.Slice:
      return abi.SliceType.size;
    case TypeKind.Signature:
      return abi.FuncType.size;
    case TypeKind.Channel:
      return abi.ChanType.size;
    case TypeKind.Array:
      return abi.ArrayType.size;
    case TypeKind.Struct:
      return abi.StructType.size;
    case TypeKind.Interface:
      return abi.InterfaceType.size;
    case TypeKind.Map:
      return abi.MapType.size;
    default:
      return abi.Type.size;
  }
}
