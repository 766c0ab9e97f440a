// Types that Go cannot allocate: the incomplete structs of C, and some of the runtime's own.
// A pointer to one may hold any bits, so the collector must not see it.

import { type Type, TypeKind } from "./types.ts";

export function isNotInHeap(type: Type): boolean {
  switch (type.kind) {
    case TypeKind.Named:
      return (
        (type.entity.name === "nih" && type.entity.pkg?.path === "internal/runtime/sys") || isNotInHeap(type.underlying)
      );
    case TypeKind.Struct:
      type.isNotInHeap ??= type.fields.some((field) => isNotInHeap(field.type));
      return type.isNotInHeap;
    case TypeKind.Array:
      return isNotInHeap(type.element);
    default:
      return false;
  }
}
