// The cycles that gc refuses although resolving on demand never meets them, as in `var v *T; type T [unsafe.Sizeof(v)]int`.
//
// gc resolves a declaration wherever it is named, even behind a pointer. While it does, no operand may have that type,
// and a cycle may not mix values with types. What it finds depends on its order, so this walks the mentions in that order.

import { type Entity, EntityKind, type TypeName } from "../types/entities.ts";
import { type Type, TypeKind } from "../types/types.ts";
import { type Checker, Declared } from "./checker.ts";
import { reportCycle, reportResolutionCycle } from "./cycles.ts";

function mayHoldDefinedType({ kind }: Type): boolean {
  return kind === TypeKind.Named || kind === TypeKind.Array || kind === TypeKind.Struct;
}

/** The first defined type that is being resolved and that a value of this type holds. */
function pendingTypeIn(
  checker: Checker,
  type: Type,
  isPending: (entity: Entity) => boolean,
  seen = new Set<Type>(),
): Entity | null {
  if (!mayHoldDefinedType(type) || seen.has(type)) return null;
  seen.add(type);
  if (type.kind === TypeKind.Array) return pendingTypeIn(checker, type.element, isPending, seen);
  if (type.kind === TypeKind.Named)
    return isPending(type.entity)
      ? type.entity
      : pendingTypeIn(checker, checker.definedFrom.get(type) ?? type.underlying, isPending, seen);
  for (const field of type.kind === TypeKind.Struct ? type.fields : []) {
    const pending = pendingTypeIn(checker, field.type, isPending, seen);
    if (pending !== null) return pending;
  }
  return null;
}

/** For an operand outside function bodies, or in a local type's declaration, which is resolved in gc's order anyway. */
export function noteOperandType(checker: Checker, type: Type): void {
  if (!mayHoldDefinedType(type)) return;
  const { body, declared } = checker.context;
  if (body === null) declared?.mention(type);
  else {
    const pending = pendingTypeIn(checker, type, (entity) => checker.resolving.includes(entity));
    if (pending !== null && !checker.inReportedCycles.has(pending)) reportResolutionCycle(checker, pending);
  }
}

function isValue({ entity }: Declared): boolean {
  return entity.kind === EntityKind.Constant || entity.kind === EntityKind.Variable;
}

function isGeneric({ declaration }: Declared): boolean {
  return "typeParameters" in declaration && declaration.typeParameters.length > 0;
}

/** A constraint may lead back to its generic type through anything. */
function mixesValuesAndTypes(cycle: readonly Declared[]): boolean {
  if (!cycle.some(isValue) || cycle.every(isValue)) return false;
  const hasGenericType = cycle.some((each) => each.entity.kind === EntityKind.TypeName && isGeneric(each));
  return !(hasGenericType && isGeneric(cycle[cycle.length - 1]));
}

class MentionWalk {
  private readonly path: Declared[] = [];
  /** For those on the path: how many of their mentions have been followed. */
  private readonly progress = new Map<Entity, number>();
  private readonly visited = new Set<Declared>();

  constructor(private readonly checker: Checker) {}

  visit(declared: Declared, isNamedAsType = false): void {
    const followed = this.progress.get(declared.entity);
    if (followed === undefined) this.enter(declared);
    else if (this.needsCompletion(declared, followed, isNamedAsType)) {
      const cycle = this.pathFrom(declared.entity);
      if (mixesValuesAndTypes(cycle)) this.report(cycle);
    }
  }

  /** Naming a declaration whose type is known by now is harmless, except as a type, or in an array's length. */
  private needsCompletion(declared: Declared, followed: number, isNamedAsType: boolean): boolean {
    if (!isValue(declared)) return isNamedAsType;
    const isLength = declared.entity.kind === EntityKind.Constant && !isValue(this.path[this.path.length - 1]);
    return isLength || followed < declared.mentionedInType;
  }

  private enter(declared: Declared): void {
    if (declared.mentioned === null || this.visited.has(declared)) return;
    this.visited.add(declared);
    this.path.push(declared);
    let count = 0;
    for (const [mentioned, isNamedAsType] of declared.mentioned) {
      this.progress.set(declared.entity, count++);
      if (mentioned instanceof Declared) this.visit(mentioned, isNamedAsType);
      else this.checkOperandType(mentioned);
    }
    this.progress.delete(declared.entity);
    this.path.pop();
  }

  private checkOperandType(type: Type): void {
    // Types go first, so the path has one only if it starts with one.
    if (this.path[0].entity.kind !== EntityKind.TypeName) return;
    const pending = pendingTypeIn(this.checker, type, (entity) => this.progress.has(entity));
    if (pending !== null) this.report(this.pathFrom(pending));
  }

  private pathFrom(start: Entity): Declared[] {
    return this.path.slice(this.path.findLastIndex(({ entity }) => entity === start));
  }

  private report(cycle: readonly Declared[]): void {
    const entities = cycle.map(({ entity }) => entity);
    if (!entities.some((entity) => this.checker.inReportedCycles.has(entity))) reportCycle(this.checker, entities);
  }
}

export function checkDeclarationCycles(checker: Checker): void {
  const all = [...checker.declared.values()];
  const types = all.filter(({ entity }) => entity.kind === EntityKind.TypeName);
  const defined = types.filter(({ entity }) => !(entity as TypeName).isAlias);
  const walk = new MentionWalk(checker);
  for (const declared of [...defined, ...types, ...all]) walk.visit(declared);
}
