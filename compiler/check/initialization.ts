// The order of package-level initialisation: again and again, the first variable that waits for no other.

import type { VariableDeclaration } from "../syntax/ast.ts";
import { EntityKind, type Variable } from "../types/entities.ts";
import { invalidType, none } from "../types/types.ts";
import type { Initializer } from "./api.ts";
import type { Checker, Declared } from "./checker.ts";
import { reportCycle } from "./cycles.ts";
import { findComponents, findCycle } from "./graph.ts";

/** A set of declarations that refer to each other. Only functions may do so. */
interface Cluster {
  readonly members: readonly Declared[];
  readonly dependents: Cluster[];
  waitingFor: number;
}

function dependenciesOf(declared: Declared): Iterable<Declared> {
  return declared.dependencies ?? none;
}

function isValue({ entity }: Declared): boolean {
  return entity.kind !== EntityKind.Func;
}

/** The variables that are ready, with the first in the source on top. */
class ReadyQueue {
  private readonly heap: Cluster[] = [];

  private precedes(first: number, second: number): boolean {
    return (
      first < this.heap.length &&
      this.heap[first].members[0].entity.position < this.heap[second].members[0].entity.position
    );
  }

  private swap(first: number, second: number): void {
    [this.heap[first], this.heap[second]] = [this.heap[second], this.heap[first]];
  }

  add(cluster: Cluster): void {
    for (
      let place = this.heap.push(cluster) - 1;
      place > 0 && this.precedes(place, (place - 1) >> 1);
      place = (place - 1) >> 1
    ) {
      this.swap(place, (place - 1) >> 1);
    }
  }

  take(): Cluster | undefined {
    if (this.heap.length > 0) this.swap(0, this.heap.length - 1);
    const first = this.heap.pop();
    for (let place = 0, child = 1; child < this.heap.length; place = child, child = 2 * place + 1) {
      if (this.precedes(child + 1, child)) child++;
      if (!this.precedes(child, place)) break;
      this.swap(child, place);
    }
    return first;
  }
}

/** Groups all that the variables and constants depend on, and reports the cycles that hold one. */
function findClusters(checker: Checker, values: readonly Declared[]): Cluster[] {
  const components = findComponents(values, dependenciesOf);
  const clusters = new Map<readonly Declared[] | undefined, Cluster>();
  for (const members of new Set(components.values())) {
    clusters.set(members, { members, dependents: [], waitingFor: 0 });
    const value = members.find(isValue);
    if (value === undefined || (members.length === 1 && !value.dependencies?.has(value))) continue;
    const first = members
      .filter(isValue)
      .reduce((best, member) => (member.entity.position < best.entity.position ? member : best));
    // A variable without a type has been reported already, when its type led back to it.
    if (members.some(({ entity }) => entity.kind !== EntityKind.Func && (entity as Variable).type === invalidType))
      continue;
    reportCycle(
      checker,
      (findCycle(first, dependenciesOf) as Declared[]).map(({ entity }) => entity),
      0,
    );
  }
  for (const [declared, members] of components) {
    const cluster = clusters.get(members) as Cluster;
    for (const dependency of dependenciesOf(declared)) {
      const other = clusters.get(components.get(dependency)) as Cluster;
      if (other === cluster) continue;
      other.dependents.push(cluster);
      cluster.waitingFor++;
    }
  }
  return [...clusters.values()];
}

export function orderInitializers(checker: Checker): Initializer[] {
  const values = [...checker.declared.values()].filter(
    ({ entity: { kind }, dependencies }) =>
      kind === EntityKind.Variable || (kind === EntityKind.Constant && dependencies !== null),
  );
  const ready = new ReadyQueue();
  const finish = (cluster: Cluster): void => {
    for (const dependent of cluster.dependents) if (--dependent.waitingFor === 0) release(dependent);
  };
  const release = (cluster: Cluster): void =>
    cluster.members[0].entity.kind === EntityKind.Variable ? ready.add(cluster) : finish(cluster);
  for (const cluster of findClusters(checker, values).filter(({ waitingFor }) => waitingFor === 0)) release(cluster);
  const initializers: Initializer[] = [];
  const started = new Set<readonly Declared[]>();
  for (let cluster = ready.take(); cluster !== undefined; cluster = ready.take()) {
    const declared = cluster.members[0];
    const group = declared.group ?? [declared];
    const value = (declared.declaration as VariableDeclaration).values.at(
      declared.group === null ? declared.nameIndex : 0,
    );
    if (value !== undefined && !started.has(group)) {
      initializers.push({ variables: group.map(({ entity }) => entity as Variable), value, file: declared.scope.file });
    }
    if (declared.group !== null) started.add(group);
    finish(cluster);
  }
  return initializers;
}
