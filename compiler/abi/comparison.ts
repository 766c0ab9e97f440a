// How values of a type are compared and hashed: as plain bytes, or part by part.

import { isComparable } from "../types/predicates.ts";
import { sizeOf } from "../types/sizes.ts";
import { type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { fieldOffset } from "./layout.ts";

/** Whether two values are equal exactly when all their bytes are. */
export function isPlainMemory(type: Type): boolean {
  const structure = underlying(type);
  switch (structure.kind) {
    case TypeKind.Float32:
    case TypeKind.Float64:
    case TypeKind.Complex64:
    case TypeKind.Complex128:
    case TypeKind.String:
    case TypeKind.Interface:
    case TypeKind.Slice:
    case TypeKind.Map:
    case TypeKind.Signature:
      return false;
    case TypeKind.Array:
      return structure.length === 0 ? isComparable(structure.element) : isPlainMemory(structure.element);
    case TypeKind.Struct: {
      let end = 0;
      for (const field of structure.fields) {
        if (field.name === "_" || !isPlainMemory(field.type)) return false;
        end += sizeOf(field.type);
      }
      return end === sizeOf(structure);
    }
    default:
      return true;
  }
}

/** The type itself, or the only member of a struct or array that is compared just as that member is. */
export function comparedAs(type: Type): Type {
  const structure = underlying(type);
  if (structure.kind === TypeKind.Array && structure.length === 1) return comparedAs(structure.element);
  if (structure.kind === TypeKind.Struct && structure.fields.length === 1 && structure.fields[0].name !== "_") {
    return comparedAs(structure.fields[0].type);
  }
  return structure;
}

/** A field that needs its own comparison, or (with a null type) a run of plain bytes. */
export interface ComparedPart {
  readonly offset: number;
  size: number;
  readonly type: Type | null;
}

export function comparedParts(type: Struct): ComparedPart[] {
  const parts: ComparedPart[] = [];
  type.fields.forEach((field, index) => {
    const offset = fieldOffset(type, index);
    const size = sizeOf(field.type);
    if (field.name === "_" || size === 0) return;
    const last = parts.at(-1);
    if (!isPlainMemory(field.type)) parts.push({ offset, size, type: field.type });
    else if (last?.type === null && last.offset + last.size === offset) last.size += size;
    else parts.push({ offset, size, type: null });
  });
  return parts;
}

/** Whether the type, or a field or element of it at any depth, is of one of these kinds. */
export function holdsKind(type: Type, kinds: readonly TypeKind[]): boolean {
  const structure = underlying(type);
  if (structure.kind === TypeKind.Array) return holdsKind(structure.element, kinds);
  if (structure.kind === TypeKind.Struct) return structure.fields.some((field) => holdsKind(field.type, kinds));
  return kinds.includes(structure.kind);
}
