// Finds a type's fields and methods, through embedded fields, and lists its method set.

import { isExported } from "../base/text.ts";
import type { Func, Package } from "./entities.ts";
import { compareMethods, constraintTypeSet, interfaceMethods } from "./type-set.ts";
import { type Field, type Named, none, type Struct, type Type, TypeKind, underlying } from "./types.ts";

export const enum SelectionKind {
  Field,
  /** `x.M`, called or not. */
  MethodValue,
  /** `T.M`. */
  MethodExpression,
}

export class Selection {
  constructor(
    public kind: SelectionKind,
    /** The indices of the embedded fields that lead to the member. For a field, its own index comes last. */
    readonly path: readonly number[],
    readonly field: Field | null,
    /** An interface's method (or a constraint's) has no `receiver`. */
    readonly method: Func | null,
    /** Whether the operand, or an embedded field on the path, is a pointer. */
    readonly indirect: boolean,
  ) {}
}

/** Lists longer than this get an index by name. */
const shortList = 8;

function isVisible(member: Field | Func, pkg: Package | null): boolean {
  return member.pkg === pkg || isExported(member.name);
}

/** The index of a struct's own field, or -1. */
export function fieldIndex(type: Struct, name: string, pkg: Package | null): number {
  const fields = type.fields;
  if (fields.length > shortList) {
    type.fieldIndices ??= new Map(fields.map((field, index) => [field.name, index]));
    const index = type.fieldIndices.get(name);
    return index !== undefined && isVisible(fields[index], pkg) ? index : -1;
  }
  for (let index = 0; index < fields.length; index++) {
    if (fields[index].name === name && isVisible(fields[index], pkg)) return index;
  }
  return -1;
}

/** The fields on a selection's path. */
export function fieldsAlong(type: Type, path: readonly number[]): Field[] {
  let holder = type;
  return path.map((index) => {
    const field = (underlying(holder.kind === TypeKind.Pointer ? holder.element : holder) as Struct).fields[index];
    holder = field.type;
    return field;
  });
}

function findMethod(methods: readonly Func[], name: string, pkg: Package | null): Func | null {
  for (let index = 0; index < methods.length; index++) {
    if (methods[index].name === name && isVisible(methods[index], pkg)) return methods[index];
  }
  return null;
}

function declaredMethod(type: Named, name: string, pkg: Package | null): Func | null {
  const methods = type.methods;
  if (methods.length <= shortList) return findMethod(methods, name, pkg);
  type.methodsByName ??= new Map(methods.map((method) => [method.name, method]));
  const method = type.methodsByName.get(name);
  return method !== undefined && isVisible(method, pkg) ? method : null;
}

/** A type whose own members are candidates at some depth of embedding. */
interface Candidate {
  readonly type: Type;
  readonly path: readonly number[];
  readonly indirect: boolean;
  /** Reached by more than one path at this depth. */
  repeated: boolean;
}

/** Most selectors name a struct's own field, so those share their selections. */
function directField(type: Struct, index: number, indirect: boolean): Selection {
  const slot = 2 * index + (indirect ? 1 : 0);
  type.selections ??= new Array(2 * type.fields.length);
  type.selections[slot] ??= new Selection(SelectionKind.Field, [index], type.fields[index], null, indirect);
  return type.selections[slot];
}

function ownMember(
  type: Type,
  path: readonly number[],
  indirect: boolean,
  name: string,
  pkg: Package | null,
  skipsGenerics: boolean,
): Selection | null {
  let method = type.kind === TypeKind.Named ? declaredMethod(type, name, pkg) : null;
  if (skipsGenerics && method?.isGenericMethod) method = null;
  if (method === null) {
    const structure = underlying(type);
    if (structure.kind === TypeKind.Struct) {
      const index = fieldIndex(structure, name, pkg);
      if (index < 0) return null;
      if (path.length === 0) return directField(structure, index, indirect);
      return new Selection(SelectionKind.Field, [...path, index], structure.fields[index], null, indirect);
    }
    if (structure.kind === TypeKind.Interface) method = findMethod(interfaceMethods(structure), name, pkg);
    else if (structure.kind === TypeKind.TypeParameter)
      method = findMethod(constraintTypeSet(structure).methods, name, pkg);
  }
  return method === null ? null : new Selection(SelectionKind.MethodValue, path, null, method, indirect);
}

/** The types embedded in one level, without those met at a shallower one. */
function nextLevel(level: readonly Candidate[], seen: Set<Type>): Candidate[] {
  const next: Candidate[] = [];
  for (const { type } of level) seen.add(type);
  for (const outer of level) {
    const structure = underlying(outer.type);
    if (structure.kind !== TypeKind.Struct) continue;
    for (let index = 0; index < structure.fields.length; index++) {
      const field = structure.fields[index];
      if (!field.embedded) continue;
      const type = field.type.kind === TypeKind.Pointer ? field.type.element : field.type;
      if (seen.has(type)) continue;
      const twin = next.find((candidate) => candidate.type === type);
      if (twin !== undefined) twin.repeated = true;
      else
        next.push({
          type,
          path: [...outer.path, index],
          indirect: outer.indirect || type !== field.type,
          repeated: outer.repeated,
        });
    }
  }
  return next;
}

/** Generic types can embed ever larger instances of themselves. The checker rejects that, but only later. */
const deepestEmbedding = 1000;

/**
 * The field or method `name` of a value of this type, as code in `pkg` sees it.
 * It finds a method with a pointer receiver even on a value; see `needsAddress`.
 */
export function searchMember(
  type: Type,
  name: string,
  pkg: Package | null,
  skipsGenerics = false,
): Selection | "ambiguous" | null {
  if (name === "_") return null;
  const outer = underlying(type);
  const indirect = outer.kind === TypeKind.Pointer;
  const base = indirect ? outer.element : type;
  const structure = underlying(base);
  if (indirect && (structure.kind === TypeKind.Interface || structure.kind === TypeKind.TypeParameter)) return null;
  let found = ownMember(base, none, indirect, name, pkg, skipsGenerics);
  if (found === null && structure.kind === TypeKind.Struct) {
    const seen = new Set<Type>();
    let level: Candidate[] = [{ type: base, path: none, indirect, repeated: false }];
    for (let depth = 0; found === null && level.length > 0 && depth < deepestEmbedding; depth++) {
      level = nextLevel(level, seen);
      for (const candidate of level) {
        const member = ownMember(candidate.type, candidate.path, candidate.indirect, name, pkg, skipsGenerics);
        if (member === null) continue;
        if (found !== null || candidate.repeated) return "ambiguous";
        found = member;
      }
    }
  }
  // A defined pointer type has the fields of its base type, but not the methods.
  return found !== null && found.method !== null && indirect && outer !== type ? null : found;
}

/** As `searchMember`, with null for an ambiguous name too. */
export function lookupMember(type: Type, name: string, pkg: Package | null): Selection | null {
  const found = searchMember(type, name, pkg);
  return found === "ambiguous" ? null : found;
}

/** Whether a selected method needs the operand's address, and so is not in its type's method set. */
export function needsAddress(selection: Selection): boolean {
  return selection.method?.pointerReceiver === true && !selection.indirect;
}

export function isInMethodSet(selection: Selection): selection is Selection & { readonly method: Func } {
  return selection.method !== null && !needsAddress(selection) && !selection.method.isGenericMethod;
}

/** The method set, promoted methods included, in the order of `compareMethods`. */
export function methodSet(type: Type): Selection[] {
  const base = type.kind === TypeKind.Pointer ? type.element : type;
  const candidates: Func[] = [];
  const seen = new Set<Type>();
  let level: Candidate[] = [{ type: base, path: none, indirect: false, repeated: false }];
  for (; level.length > 0; level = nextLevel(level, seen)) {
    for (const { type: holder } of level) {
      if (holder.kind === TypeKind.Named) for (const method of holder.methods) candidates.push(method);
      const structure = underlying(holder);
      if (structure.kind === TypeKind.Interface)
        for (const method of interfaceMethods(structure)) candidates.push(method);
    }
  }
  candidates.sort(compareMethods);
  const selections: Selection[] = [];
  candidates.forEach((method, index) => {
    if (index > 0 && compareMethods(method, candidates[index - 1]) === 0) return;
    // In gc's descriptors, a generic method does not hide a promoted one, though it does for the checker.
    const selection = searchMember(type, method.name, method.pkg, true);
    if (selection !== null && selection !== "ambiguous" && isInMethodSet(selection)) selections.push(selection);
  });
  return selections;
}
