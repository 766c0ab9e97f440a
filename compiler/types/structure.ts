// Looks into the structure of types: their parts, and what the types of a type set have in common.

import { identical } from "./identity.ts";
import { everyTerm, specificTerms, Trait, traitOf } from "./predicates.ts";
import {
  type ArrayOf,
  ChannelDirection,
  invalidType,
  none,
  type Type,
  TypeKind,
  type TypeParameter,
  underlying,
} from "./types.ts";

/** The types that a type is directly built from. For a defined type, those are its type arguments. */
export function componentTypes(type: Type): readonly Type[] {
  switch (type.kind) {
    case TypeKind.Pointer:
    case TypeKind.Slice:
    case TypeKind.Array:
    case TypeKind.Channel:
      return [type.element];
    case TypeKind.Map:
      return [type.key, type.element];
    case TypeKind.Struct:
      return type.fields.map((field) => field.type);
    case TypeKind.Signature:
      return [...type.parameters, ...type.results];
    case TypeKind.Interface:
      return [...type.explicitMethods.map((method) => method.type), ...type.embeddeds];
    case TypeKind.Named:
      return type.typeArguments;
    case TypeKind.Tuple:
      return type.elements;
    case TypeKind.Union:
      return type.terms.map((term) => term.type);
    default:
      return none;
  }
}

export function mentionedParameters(type: Type, found = new Set<TypeParameter>()): Set<TypeParameter> {
  if (type.kind === TypeKind.TypeParameter) found.add(type);
  else if (type.parameterized) for (const part of componentTypes(type)) mentionedParameters(part, found);
  return found;
}

export function mentionsAny(type: Type, parameters: readonly TypeParameter[]): boolean {
  if (type.kind === TypeKind.TypeParameter) return parameters.includes(type);
  return type.parameterized && componentTypes(type).some((part) => mentionsAny(part, parameters));
}

/** The underlying types of a type parameter's specific types, or the one of any other type. */
export function underlyingTypes(type: Type): readonly Type[] {
  return type.kind === TypeKind.TypeParameter
    ? specificTerms(type).map((term) => underlying(term.type))
    : [underlying(type)];
}

/**
 * The underlying type that all the types of a type set share, or the invalid type when there is none.
 * Channels of one element type share the most restrictive of their directions.
 */
export function commonUnderlying(type: Type): Type {
  if (type.kind !== TypeKind.TypeParameter) return underlying(type);
  const [first = invalidType, ...rest] = underlyingTypes(type);
  let common = first;
  for (const other of rest) {
    if (
      common.kind === TypeKind.Channel &&
      other.kind === TypeKind.Channel &&
      identical(common.element, other.element)
    ) {
      if ((common.direction & other.direction) === 0) return invalidType;
      if (common.direction === ChannelDirection.Both) common = other;
    } else if (!identical(common, other)) {
      return invalidType;
    }
  }
  return common;
}

/** Whether the type's underlying type is a slice of the given basic type. */
export function isSliceOf(type: Type, kind: TypeKind): boolean {
  const structure = underlying(type);
  return structure.kind === TypeKind.Slice && structure.element.kind === kind;
}

/** Whether each type of the type set is a string or a slice of bytes. */
export function isBytesOrString(type: Type): boolean {
  return everyTerm(type, (term) => traitOf(term) === Trait.String || isSliceOf(term, TypeKind.Uint8));
}

/** The array that a value of this underlying type is or points to. */
export function arrayBehind(structure: Type): ArrayOf | null {
  const array = structure.kind === TypeKind.Pointer ? underlying(structure.element) : structure;
  return array.kind === TypeKind.Array ? array : null;
}
