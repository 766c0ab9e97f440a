// Declarations that lead back to themselves: while resolving, by containing themselves, or by endless instantiation.

import type { Position } from "../base/positions.ts";
import { NodeKind } from "../syntax/ast.ts";
import { type Entity, EntityKind } from "../types/entities.ts";
import { componentTypes, mentionedParameters } from "../types/structure.ts";
import { interfaceMethods } from "../types/type-set.ts";
import { invalidType, type Named, none, type Type, TypeKind, type TypeParameter } from "../types/types.ts";
import { type Checker, isBroken } from "./checker.ts";
import { findComponents } from "./graph.ts";

function firstInSource(cycle: readonly Entity[]): number {
  return cycle.reduce((best, entity, index) => (entity.position < cycle[best].position ? index : best), 0);
}

/** Reports a cycle at the entity with the index `start`. */
export function reportCycle(checker: Checker, cycle: readonly Entity[], start = firstInSource(cycle)): void {
  const ordered = [...cycle.slice(start), ...cycle.slice(0, start)];
  for (const entity of cycle) checker.inReportedCycles.add(entity);
  const { name, kind, position } = ordered[0];
  const isType = kind === EntityKind.TypeName;
  if (ordered.length === 1) {
    checker.error(position, `${isType ? "invalid recursive type" : "initialization cycle"}: ${name} refers to itself`);
    return;
  }
  const steps = ordered.map((entity, index) => {
    const next = ordered[(index + 1) % ordered.length];
    return `\n\t${checker.fileSet.describe(entity.position)}: ${entity.name} refers to ${next.name}`;
  });
  checker.error(
    position,
    (isType ? `invalid recursive type ${name}` : `initialization cycle for ${name}`) + steps.join(""),
  );
}

/** Reports that an entity is needed while its own declaration is being resolved. */
export function reportResolutionCycle(checker: Checker, entity: Entity): void {
  const start = checker.resolving.indexOf(entity);
  reportCycle(checker, start < 0 ? [entity] : checker.resolving.slice(start));
}

/** What is known of the types that a defined type holds by value. */
export interface Containment {
  isComplete: boolean;
  /** The type parameters among them. */
  readonly parameters: Set<TypeParameter>;
}

/**
 * Reports a type that contains itself, and makes it invalid, so that it is safe to measure.
 * A generic type is walked once, not once for each instance, of which there may be no end.
 */
export function checkContainment(checker: Checker, type: Type, path: Named[] = []): void {
  switch (type.kind) {
    case TypeKind.Array:
      checkContainment(checker, type.element, path);
      break;
    case TypeKind.Struct:
      for (const field of type.fields) checkContainment(checker, field.type, path);
      break;
    case TypeKind.Interface:
      for (const embedded of type.embeddeds) checkContainment(checker, embedded, path);
      break;
    case TypeKind.Union:
      for (const term of type.terms) checkContainment(checker, term.type, path);
      break;
    case TypeKind.TypeParameter:
      if (path.length > 0) checker.containment.get(path[path.length - 1])?.parameters.add(type);
      break;
    case TypeKind.Named: {
      // Another package's type is valid, and can hold one of ours only as an argument.
      if (type.entity.pkg !== checker.pkg && type.origin === type) break;
      const { parameters } = containmentOf(checker, type.origin, path);
      type.typeArguments.forEach((argument, index) => {
        if (parameters.has(type.typeParameters[index])) checkContainment(checker, argument, path);
      });
    }
  }
}

function containmentOf(checker: Checker, origin: Named, path: Named[]): Containment {
  let containment = checker.containment.get(origin);
  if (containment === undefined) {
    const structure = origin.underlying;
    containment = { isComplete: false, parameters: new Set() };
    checker.containment.set(origin, containment);
    path.push(origin);
    checkContainment(checker, checker.definedFrom.get(origin) ?? structure, path);
    path.pop();
    containment.isComplete = true;
  } else if (!containment.isComplete && !isBroken(origin)) {
    const cycle = path.slice(Math.max(path.indexOf(origin), 0));
    reportCycle(checker, cycle.length === 0 ? [origin.entity] : cycle.map((named) => named.entity));
    for (const named of [origin, ...cycle]) {
      named.loadedUnderlying = invalidType;
      for (const instance of [...(named.instances?.values() ?? none)].flat()) instance.loadedUnderlying = invalidType;
    }
  }
  return containment;
}

/** gc cannot name an interface literal whose methods mention the literal again, so it refuses one. */
export function checkInterfaceCycles(checker: Checker): void {
  const isOnPath = new Map<Type, boolean>();
  const reachesCycle = (type: Type): boolean => {
    if (type.kind === TypeKind.Named) return false;
    if (type.kind !== TypeKind.Interface) return componentTypes(type).some(reachesCycle);
    const known = isOnPath.get(type);
    if (known !== undefined) return known;
    isOnPath.set(type, true);
    const found = interfaceMethods(type).filter((method) => reachesCycle(method.type)).length > 0;
    isOnPath.set(type, false);
    return found;
  };
  const literals = checker.typeLiterals.filter((literal) => literal.kind === NodeKind.InterfaceType);
  for (const { type, position } of literals.sort((left, right) => left.position - right.position)) {
    if (reachesCycle(type)) checker.error(position, "invalid recursive type: anonymous interface refers to itself");
  }
}

/** An instantiation passes the type parameter `from`, perhaps inside a larger type, for the parameter `to`. */
export interface TypeFlow {
  readonly from: TypeParameter;
  readonly to: TypeParameter;
  readonly argument: Type;
  readonly position: Position;
}

export function recordTypeFlow(checker: Checker, position: Position, to: TypeParameter, argument: Type): void {
  if (!argument.parameterized || to.pkg !== checker.pkg) return;
  for (const from of mentionedParameters(argument)) checker.typeFlows.push({ from, to, argument, position });
}

/** A type argument that grows on its way round a cycle would need endless instances. */
export function checkInstantiationCycles(checker: Checker): void {
  const targets = new Map<TypeParameter, Set<TypeParameter>>();
  for (const { from, to } of checker.typeFlows)
    targets.set(from, (targets.get(from) ?? new Set<TypeParameter>()).add(to));
  const components = findComponents(targets.keys(), (parameter) => targets.get(parameter) ?? none);
  const growing = checker.typeFlows.find(
    ({ from, to, argument }) => argument !== from && components.get(from) === components.get(to),
  );
  if (growing === undefined) return;
  const { position, to, argument } = growing;
  checker.error(
    to.position,
    `instantiation cycle\n\t${checker.fileSet.describe(position)}: ${to.name} instantiated as ${checker.show(argument)}`,
  );
}
