// When a value of one type may be assigned to another, and when a type implements an interface or satisfies a constraint.

import type { Func } from "../types/entities.ts";
import { identical, TypeMap } from "../types/identity.ts";
import { isInMethodSet, lookupMember, needsAddress, searchMember } from "../types/lookup.ts";
import { everyTerm, isComparable, isInterface, specificTerms } from "../types/predicates.ts";
import { constraintTypeSet, elementTypeSet, interfaceMethods, isSubset, typeSetOf } from "../types/type-set.ts";
import {
  ChannelDirection,
  Field,
  type Interface,
  isBasic,
  type Type,
  TypeKind,
  Union,
  underlying,
} from "../types/types.ts";
import { type Checker, isBroken } from "./checker.ts";
import { similarMember } from "./selectors.ts";

function hasName(type: Type): boolean {
  return type.kind === TypeKind.Named || type.kind === TypeKind.TypeParameter || isBasic(type);
}

/** For typed values. */
export function isAssignable(checker: Checker, source: Type, target: Type): boolean {
  if (identical(source, target)) return true;
  const from = underlying(source);
  const to = underlying(target);
  if (from.kind === TypeKind.Invalid || to.kind === TypeKind.Invalid) return true;
  if (to.kind === TypeKind.Interface && hasMethodsOf(checker, source, to)) return true;
  if (hasName(source) && hasName(target)) return false;
  if (to.kind === TypeKind.TypeParameter) return everyTerm(to, (term) => isAssignable(checker, source, term));
  if (from.kind === TypeKind.TypeParameter) return everyTerm(from, (term) => isAssignable(checker, term, target));
  if (from.kind === TypeKind.Channel && to.kind === TypeKind.Channel && from.direction === ChannelDirection.Both) {
    return identical(from.element, to.element);
  }
  return identical(from, to);
}

/** Programs assign the same few types to an interface again and again, so successes are remembered. */
function hasMethodsOf(checker: Checker, type: Type, holder: Interface): boolean {
  const methods = interfaceMethods(holder);
  if (methods.length === 0) return true;
  let known = checker.implementers.get(holder);
  if (known === undefined) {
    known = new TypeMap();
    checker.implementers.set(holder, known);
  }
  if (known.get(type)) return true;
  if (findMissingMethod(type, methods, identical) !== null) return false;
  known.set(type, true);
  return true;
}

function isPointerToInterface(type: Type): boolean {
  const structure = underlying(type);
  return structure.kind === TypeKind.Pointer && isInterface(structure.element);
}

/** What there is to add, when `isAssignable` has said no. It may be nothing. */
export function whyNotAssignable(checker: Checker, source: Type, target: Type): string {
  const to = underlying(target);
  const from = underlying(source);
  if (to.kind === TypeKind.Interface) {
    return `${checker.show(source)} does not implement ${checker.show(target)} ${whyMissing(checker, source, interfaceMethods(to))}`;
  }
  if (isPointerToInterface(target)) {
    return `${checker.show(source)} does not implement ${checker.show(target)} (type ${checker.show(target)} is pointer to interface, not interface)`;
  }
  const couldAssert =
    from.kind === TypeKind.Interface && findMissingMethod(target, interfaceMethods(from), identical) === null;
  return couldAssert ? "need type assertion" : "";
}

/** The first of the methods that the type's method set lacks, or has with a signature that `matches` refuses. */
export function findMissingMethod(
  type: Type,
  methods: readonly Func[],
  matches: (have: Type, want: Type) => boolean,
): Func | null {
  for (let index = 0; index < methods.length; index++) {
    const wanted = methods[index];
    const found = lookupMember(type, wanted.name, wanted.pkg);
    if (found === null && hasBrokenMembers(type)) return null;
    if (found === null || !isInMethodSet(found) || !matches(found.method.type, wanted.type)) return wanted;
  }
  return null;
}

/** Whether an earlier error may have cost the type some of its fields or methods. */
export function hasBrokenMembers(type: Type, seen = new Set<Type>()): boolean {
  const structure = underlying(type.kind === TypeKind.Pointer ? type.element : type);
  if (structure.kind === TypeKind.TypeParameter) return isBroken(structure.constraint);
  if (structure.kind === TypeKind.Interface) return structure.embeddeds.some(isBroken);
  if (structure.kind !== TypeKind.Struct) return structure.kind === TypeKind.Invalid;
  if (seen.has(structure) || seen.add(structure).size > 100) return false;
  return structure.fields.some((field) => field.embedded && hasBrokenMembers(field.type, seen));
}

/** The reason, in parentheses, why a type lacks one of the methods. Null when it has them all. */
export function whyMissing(checker: Checker, type: Type, methods: readonly Func[]): string | null {
  const wanted = findMissingMethod(type, methods, identical);
  if (wanted === null) return null;
  const { name } = wanted;
  const found = searchMember(type, name, wanted.pkg);
  const haveAndWant = (have: Func): string =>
    `\n\t\thave ${have.name}${checker.show(have.type).slice("func".length)}\n\t\twant ${name}${checker.show(wanted.type).slice("func".length)}`;
  if (found === "ambiguous") return `(ambiguous selector ${checker.show(type)}.${name})`;
  if (found === null) {
    if (isPointerToInterface(type)) return `(type ${checker.show(type)} is pointer to interface, not interface)`;
    const similar = similarMember(type, name);
    if (similar === null || similar instanceof Field) return `(missing method ${name})`;
    return similar.name === name ? `(unexported method ${name})` : `(missing method ${name})${haveAndWant(similar)}`;
  }
  if (found.method === null) return `(${checker.show(type)}.${name} is a field, not a method)`;
  if (needsAddress(found)) return `(method ${name} has pointer receiver)`;
  return `(wrong type for method ${name})${haveAndWant(found.method)}`;
}

/** Why no value of an interface type can hold the type, or null when one can. */
export function whyImpossible(checker: Checker, type: Type, holder: Type): string | null {
  if (isInterface(type) || type.kind === TypeKind.TypeParameter) return null;
  return whyMissing(checker, type, interfaceMethods(underlying(holder) as Interface));
}

/** Why a type argument does not satisfy a constraint, or null when it does. */
export function whyUnsatisfied(checker: Checker, type: Type, constraint: Type): string | null {
  const bound = underlying(constraint);
  const structure = underlying(type);
  if (bound.kind === TypeKind.Invalid || structure.kind === TypeKind.Invalid) return null;
  const wanted = elementTypeSet(constraint);
  const own =
    structure.kind === TypeKind.TypeParameter
      ? constraintTypeSet(structure)
      : structure.kind === TypeKind.Interface
        ? typeSetOf(structure)
        : null;
  if (own?.terms?.length === 0) return null;
  const failure = (detail: string): string =>
    `${checker.show(type)} does not satisfy ${checker.show(constraint)}${detail}`;
  if (wanted.terms?.length === 0) return `cannot satisfy ${checker.show(constraint)} (empty type set)`;
  const missing = whyMissing(checker, type, wanted.methods);
  if (missing !== null) return failure(` ${missing}`);
  if (wanted.terms !== null) {
    const terms =
      structure.kind === TypeKind.TypeParameter && own?.terms !== null
        ? specificTerms(structure)
        : own === null
          ? [{ tilde: false, type }]
          : own.terms;
    const allowed = wanted.comparable ? wanted.terms.filter((term) => isComparable(term.type, true)) : wanted.terms;
    if (!isSubset(terms, allowed)) {
      if (own !== null) return failure("");
      if (isSubset(terms, wanted.terms)) return failure(" (it is not strictly comparable)");
      const lacksTilde = wanted.terms.some((term) => identical(term.type, structure));
      const list = checker.show(new Union(wanted.terms));
      return failure(
        lacksTilde
          ? ` (possibly missing ~ for ${checker.show(structure)} in ${checker.show(constraint)})`
          : ` (${checker.show(type)} missing in ${list})`,
      );
    }
  }
  if (!wanted.comparable || isComparable(type, true)) return null;
  if (!isComparable(type)) return `${checker.show(type)} does not satisfy comparable`;
  return checker.allows(20) ? null : checker.versionMessage(20, `${checker.show(type)} to satisfy comparable`);
}
