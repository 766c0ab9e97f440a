// The type set of an interface: all its methods, and the terms that restrict it.

import { isExported } from "../base/text.ts";
import type { Func } from "./entities.ts";
import { identical, sameName } from "./identity.ts";
import { type Interface, none, type Term, type Type, TypeKind, type TypeParameter, underlying } from "./types.ts";

export interface TypeSet {
  /** In the order of `compareMethods`. */
  readonly methods: readonly Func[];
  /** Disjoint terms; null when any type will do, and empty when none will. */
  readonly terms: readonly Term[] | null;
  /** Whether it embeds `comparable`. */
  readonly comparable: boolean;
}

const everything: TypeSet = { methods: none, terms: null, comparable: false };

/** The order of methods in descriptors and itabs: exported ones first, then by name, then by package path. */
export function compareMethods(left: Func, right: Func): number {
  const exported = isExported(left.name);
  if (exported !== isExported(right.name)) return exported ? -1 : 1;
  if (left.name !== right.name) return left.name < right.name ? -1 : 1;
  if (exported || left.pkg === right.pkg) return 0;
  return (left.pkg?.path ?? "") < (right.pkg?.path ?? "") ? -1 : 1;
}

/** All the methods of an interface, in the order of its itabs. */
export function interfaceMethods(type: Interface): readonly Func[] {
  return typeSetOf(type).methods;
}

export function typeSetOf(type: Interface): TypeSet {
  if (type.typeSet !== null) return type.typeSet;
  // An interface that embeds itself is an error, reported elsewhere; this ends the recursion.
  type.typeSet = everything;
  const methods = [...type.explicitMethods];
  let terms: readonly Term[] | null = null;
  let comparable = false;
  for (const embedded of type.embeddeds) {
    const element = elementTypeSet(embedded);
    for (const method of element.methods) methods.push(method);
    terms = intersect(terms, element.terms);
    comparable ||= element.comparable;
  }
  methods.sort(compareMethods);
  const distinct = methods.filter((method, index) => index === 0 || !sameName(method, methods[index - 1]));
  type.typeSet = { methods: distinct, terms, comparable };
  return type.typeSet;
}

export function constraintTypeSet(parameter: TypeParameter): TypeSet {
  return elementTypeSet(parameter.constraint);
}

/** The type set of anything that an interface may embed. */
export function elementTypeSet(element: Type): TypeSet {
  const type = underlying(element);
  if (type.kind === TypeKind.Interface) return typeSetOf(type);
  if (type.kind === TypeKind.Invalid || type.kind === TypeKind.TypeParameter) return everything;
  if (type.kind !== TypeKind.Union) return { ...everything, terms: [{ tilde: false, type: element }] };
  let terms: Term[] = [];
  for (const term of type.terms) {
    const expanded = term.tilde ? [term] : elementTypeSet(term.type).terms;
    if (expanded === null) return everything;
    for (const added of expanded) {
      if (terms.some((known) => covers(known, added))) continue;
      terms = [...terms.filter((known) => !covers(added, known)), added];
    }
  }
  return { ...everything, terms };
}

/** Whether every type of `inner` is in `outer`. */
export function covers(outer: Term, inner: Term): boolean {
  if (outer.tilde) return identical(outer.type, underlying(inner.type));
  return !inner.tilde && identical(outer.type, inner.type);
}

function intersect(left: readonly Term[] | null, right: readonly Term[] | null): readonly Term[] | null {
  if (left === null || right === null) return left ?? right;
  const common: Term[] = [];
  for (const first of left) {
    for (const second of right) {
      if (covers(second, first)) common.push(first);
      else if (covers(first, second)) common.push(second);
    }
  }
  return common;
}

export function isSubset(inner: readonly Term[] | null, outer: readonly Term[] | null): boolean {
  if (outer === null || inner === null) return outer === null;
  return inner.every((term) => outer.some((candidate) => covers(candidate, term)));
}

export function sameTerms(left: readonly Term[] | null, right: readonly Term[] | null): boolean {
  return isSubset(left, right) && isSubset(right, left);
}
