// Classes of types. A type parameter is in a class when every type of its type set is.

import { constraintTypeSet, type TypeSet, typeSetOf } from "./type-set.ts";
import { type Term, type Type, TypeKind, type TypeParameter, underlying } from "./types.ts";
import { boolType, complex128Type, float64Type, intType, runeType, stringType } from "./universe.ts";

/** Bits for the classes of basic types. */
export const enum Trait {
  Boolean = 1,
  Signed = 2,
  Unsigned = 4,
  Float = 8,
  Complex = 16,
  String = 32,
  Integer = Signed | Unsigned,
  Numeric = Integer | Float | Complex,
  Ordered = Integer | Float | String,
  Constant = Boolean | Numeric | String,
}

const traits = new Uint8Array(TypeKind.Union + 1);
traits.fill(Trait.Signed, TypeKind.Int, TypeKind.Int64 + 1);
traits.fill(Trait.Unsigned, TypeKind.Uint, TypeKind.Uintptr + 1);
traits[TypeKind.UntypedInt] = traits[TypeKind.UntypedRune] = Trait.Signed;
traits[TypeKind.Bool] = traits[TypeKind.UntypedBool] = Trait.Boolean;
traits[TypeKind.Float32] = traits[TypeKind.Float64] = traits[TypeKind.UntypedFloat] = Trait.Float;
traits[TypeKind.Complex64] = traits[TypeKind.Complex128] = traits[TypeKind.UntypedComplex] = Trait.Complex;
traits[TypeKind.String] = traits[TypeKind.UntypedString] = Trait.String;

/** The one trait of a basic underlying type, or 0. A type parameter has none. */
export function traitOf(type: Type): number {
  return traits[underlying(type).kind];
}

/** Whether the type has one of the traits in the mask. */
export function hasTrait(type: Type, mask: number): boolean {
  const structure = underlying(type);
  if (structure.kind !== TypeKind.TypeParameter) return (traits[structure.kind] & mask) !== 0;
  return everyTerm(structure, (term) => (traitOf(term) & mask) !== 0);
}

/** The specific types of a type parameter's type set. It is empty when the set has none. */
export function specificTerms(parameter: TypeParameter): readonly Term[] {
  const { terms, comparable } = constraintTypeSet(parameter);
  if (terms === null) return [];
  return comparable ? terms.filter((term) => isComparable(term.type, true)) : terms;
}

/** Tests the type itself, or each specific type of a type parameter. One that has none fails. */
export function everyTerm(type: Type, test: (type: Type) => boolean): boolean {
  if (type.kind !== TypeKind.TypeParameter) return test(type);
  const terms = specificTerms(type);
  return terms.length > 0 && terms.every((term) => test(term.type));
}

export function isUntyped(type: Type): boolean {
  const kind = type.kind;
  return kind >= TypeKind.UntypedBool && kind <= TypeKind.UntypedNil;
}

export function isInterface(type: Type): boolean {
  return underlying(type).kind === TypeKind.Interface;
}

/** The type that an untyped constant takes where the context gives none. Other types stay as they are. */
export function defaultType(type: Type): Type {
  switch (type.kind) {
    case TypeKind.UntypedBool:
      return boolType;
    case TypeKind.UntypedInt:
      return intType;
    case TypeKind.UntypedRune:
      return runeType;
    case TypeKind.UntypedFloat:
      return float64Type;
    case TypeKind.UntypedComplex:
      return complex128Type;
    case TypeKind.UntypedString:
      return stringType;
    default:
      return type;
  }
}

export function hasNil(type: Type): boolean {
  switch (underlying(type).kind) {
    case TypeKind.Pointer:
    case TypeKind.UnsafePointer:
    case TypeKind.Slice:
    case TypeKind.Map:
    case TypeKind.Channel:
    case TypeKind.Signature:
    case TypeKind.Interface:
      return true;
    case TypeKind.TypeParameter:
      return everyTerm(type, (term) => term.kind !== TypeKind.TypeParameter && hasNil(term));
    default:
      return false;
  }
}

/** Whether `==` is defined on the type. A strictly comparable type is one whose comparison cannot panic. */
export function isComparable(type: Type, strictly = false): boolean {
  return comparable(type, strictly, null);
}

/** Whether all the types of a type set are strictly comparable. */
function isComparableSet(set: TypeSet, seen: Set<Type> | null = null): boolean {
  return set.comparable || (set.terms?.every((term) => comparable(term.type, true, seen)) ?? false);
}

/** `seen` holds the types met so far, which keeps the walk linear and ends it on an invalid cycle. */
function comparable(type: Type, strictly: boolean, seen: Set<Type> | null): boolean {
  const structure = underlying(type);
  switch (structure.kind) {
    case TypeKind.Slice:
    case TypeKind.Map:
    case TypeKind.Signature:
    case TypeKind.UntypedNil:
      return false;
    case TypeKind.Interface:
      return !strictly || isComparableSet(typeSetOf(structure), seen);
    case TypeKind.Struct:
    case TypeKind.Array:
    case TypeKind.TypeParameter: {
      if (seen?.has(structure)) return true;
      const met = (seen ?? new Set<Type>()).add(structure);
      if (structure.kind === TypeKind.Array) return comparable(structure.element, strictly, met);
      if (structure.kind === TypeKind.TypeParameter) return isComparableSet(constraintTypeSet(structure), met);
      return structure.fields.every((field) => comparable(field.type, strictly, met));
    }
    default:
      return true;
  }
}

export function isByteSlice(type: Type): boolean {
  const structure = underlying(type);
  return structure.kind === TypeKind.Slice && underlying(structure.element).kind === TypeKind.Uint8;
}
