// Type identity, a hash that agrees with it, and a map keyed by it.

import { isExported } from "../base/text.ts";
import type { Func, Package } from "./entities.ts";
import { sameTerms, typeSetOf } from "./type-set.ts";
import {
  type ArrayOf,
  type Channel,
  type Interface,
  type MapOf,
  type Pointer,
  type Signature,
  type Struct,
  type Tuple,
  type Type,
  TypeKind,
  type Union,
} from "./types.ts";

interface Member {
  readonly name: string;
  readonly pkg: Package | null;
}

/** Whether two fields or methods have the same name. Unexported names from different packages differ. */
export function sameName(left: Member, right: Member): boolean {
  return left.name === right.name && (left.pkg === right.pkg || isExported(left.name));
}

/** The interfaces being compared further out. One can contain itself, through a method of an embedded interface. */
interface Assumption {
  readonly left: Interface;
  readonly right: Interface;
  readonly outer: Assumption | null;
}

export function identical(left: Type, right: Type): boolean {
  return left === right || same(left, right, true, null);
}

/** Identity as conversions see it. */
export function identicalIgnoringTags(left: Type, right: Type): boolean {
  return same(left, right, false, null);
}

export function identicalLists(left: readonly Type[], right: readonly Type[]): boolean {
  return sameLists(left, right, true, null);
}

function sameLists(left: readonly Type[], right: readonly Type[], tags: boolean, assumed: Assumption | null): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (!same(left[index], right[index], tags, assumed)) return false;
  return true;
}

function same(left: Type, right: Type, tags: boolean, assumed: Assumption | null): boolean {
  if (left === right) return true;
  if (left.kind !== right.kind) return false;
  switch (left.kind) {
    case TypeKind.Named:
    case TypeKind.TypeParameter:
      return false;
    case TypeKind.Pointer:
    case TypeKind.Slice:
      return same(left.element, (right as Pointer).element, tags, assumed);
    case TypeKind.Array:
      return (
        left.exactLength === (right as ArrayOf).exactLength &&
        same(left.element, (right as ArrayOf).element, tags, assumed)
      );
    case TypeKind.Map:
      return (
        same(left.key, (right as MapOf).key, tags, assumed) &&
        same(left.element, (right as MapOf).element, tags, assumed)
      );
    case TypeKind.Channel:
      return (
        left.direction === (right as Channel).direction && same(left.element, (right as Channel).element, tags, assumed)
      );
    case TypeKind.Struct:
      return sameStructs(left, right as Struct, tags, assumed);
    case TypeKind.Signature: {
      const other = right as Signature;
      return (
        left.variadic === other.variadic &&
        sameLists(left.parameters, other.parameters, tags, assumed) &&
        sameLists(left.results, other.results, tags, assumed)
      );
    }
    case TypeKind.Tuple:
      return sameLists(left.elements, (right as Tuple).elements, tags, assumed);
    case TypeKind.Interface:
      return sameInterfaces(left, right as Interface, tags, assumed);
    case TypeKind.Union:
      return sameTerms(left.terms, (right as Union).terms);
    default:
      return true;
  }
}

function sameStructs(left: Struct, right: Struct, tags: boolean, assumed: Assumption | null): boolean {
  return (
    left.fields.length === right.fields.length &&
    left.fields.every((field, index) => {
      const other = right.fields[index];
      return (
        field.embedded === other.embedded &&
        sameName(field, other) &&
        (!tags || field.tag === other.tag) &&
        same(field.type, other.type, tags, assumed)
      );
    })
  );
}

function sameMethods(left: readonly Func[], right: readonly Func[], tags: boolean, assumed: Assumption): boolean {
  return (
    left.length === right.length &&
    left.every((method, index) => sameName(method, right[index]) && same(method.type, right[index].type, tags, assumed))
  );
}

function sameInterfaces(left: Interface, right: Interface, tags: boolean, outer: Assumption | null): boolean {
  for (let pair = outer; pair !== null; pair = pair.outer) if (pair.left === left && pair.right === right) return true;
  const assumed = { left, right, outer };
  // Comparing the spelling first avoids loading an embedded type that may still be under construction.
  if (
    left.embeddeds.length > 0 &&
    sameLists(left.embeddeds, right.embeddeds, tags, assumed) &&
    sameMethods(left.explicitMethods, right.explicitMethods, tags, assumed)
  )
    return true;
  const leftSet = typeSetOf(left);
  const rightSet = typeSetOf(right);
  return (
    leftSet.comparable === rightSet.comparable &&
    sameTerms(leftSet.terms, rightSet.terms) &&
    sameMethods(leftSet.methods, rightSet.methods, tags, assumed)
  );
}

/** Not linear, or `A[B[T]]` and `B[A[T]]` would collide. */
function mix(hash: number, value: number): number {
  const product = Math.imul(Math.imul(hash, 1000003) + value, 0x2c1b3c6d);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

function hashText(seed: number, text: string): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++) hash = mix(hash, text.charCodeAt(index));
  return hash;
}

export function hashTypes(types: readonly Type[], seed = 0): number {
  let hash = seed;
  for (let index = 0; index < types.length; index++) hash = mix(hash, hashType(types[index]));
  return hash;
}

/** Equal for identical types. It never loads a Named type's parts. */
function hashType(type: Type): number {
  switch (type.kind) {
    case TypeKind.Named:
      type.hash ||= hashTypes(type.typeArguments, hashText(type.ordinal, type.entity.name));
      return type.hash;
    case TypeKind.TypeParameter:
      return mix(type.index, type.position);
    case TypeKind.Pointer:
    case TypeKind.Slice:
    case TypeKind.Channel:
      return mix(hashType(type.element), type.kind);
    case TypeKind.Array:
      return mix(hashType(type.element), type.length | 0);
    case TypeKind.Map:
      return mix(hashType(type.key), hashType(type.element));
    case TypeKind.Struct:
      return type.fields.reduce((hash, field) => mix(hashText(hash, field.name), hashType(field.type)), 0);
    case TypeKind.Signature:
      return hashTypes(type.results, hashTypes(type.parameters, type.kind));
    case TypeKind.Tuple:
      return hashTypes(type.elements);
    default:
      return type.kind;
  }
}

/** A map in which identical types are one key. */
export class TypeMap<Value> {
  private readonly buckets = new Map<number, { readonly type: Type; value: Value }[]>();

  get(type: Type): Value | undefined {
    return this.buckets.get(hashType(type))?.find((entry) => identical(entry.type, type))?.value;
  }

  set(type: Type, value: Value): void {
    const hash = hashType(type);
    const bucket = this.buckets.get(hash);
    const entry = bucket?.find((candidate) => identical(candidate.type, type));
    if (entry !== undefined) entry.value = value;
    else if (bucket !== undefined) bucket.push({ type, value });
    else this.buckets.set(hash, [{ type, value }]);
  }
}
