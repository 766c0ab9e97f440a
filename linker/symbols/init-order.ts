// The order in which packages are initialised: of those whose imports are done, always the first by name.

import { LinkError } from "../input/errors.ts";
import { Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Lookup, type Resolution } from "./resolution.ts";

export interface InitOrder {
  /** The tasks that have something to run. */
  readonly main: readonly SymbolId[];
  /** Those of the runtime, which runs them before the others. */
  readonly runtime: readonly SymbolId[];
  readonly reads: Int32Array;
}

interface Task {
  readonly id: SymbolId;
  readonly name: string;
  readonly hasWork: boolean;
  readonly importers: Task[];
  waitingFor: number;
}

function tasksFrom(root: SymbolId, lookup: Lookup): Task[] {
  const { resolution } = lookup;
  const tasks = new Map<SymbolId, Task>();
  const taskOf = (id: SymbolId): Task => {
    let task = tasks.get(id);
    if (!task) {
      const found = lookup.find(id);
      const size = found ? found.unit.object.size(found.symbol) : 0;
      const hasWork = size > resolution.universe.release.runtime.initTask.size;
      task = { id, name: resolution.nameOf(id), hasWork, importers: [], waitingFor: 0 };
      tasks.set(id, task);
    }
    return task;
  };
  taskOf(root);
  for (const task of tasks.values()) {
    const found = lookup.find(task.id);
    if (!found) continue;
    const { object, uses, targets } = found.unit;
    for (let at = object.firstRelocation(found.symbol); at < object.firstRelocation(found.symbol + 1); at++) {
      if (uses[at] !== Use.InitOrder) continue;
      taskOf(targets[at]).importers.push(task);
      task.waitingFor++;
    }
  }
  return [...tasks.values()];
}

function schedule(root: string, lookup: Lookup): SymbolId[] {
  const tasks = tasksFrom(lookup.resolution.universe.ids.of(root), lookup);
  const lastFirst = (left: Task, right: Task): number => (left.name < right.name ? 1 : -1);
  const ready = tasks.filter(({ waitingFor }) => waitingFor === 0).sort(lastFirst);
  const order: SymbolId[] = [];
  for (let task = ready.pop(); task; task = ready.pop()) {
    if (task.hasWork) order.push(task.id);
    for (const importer of task.importers) {
      if (--importer.waitingFor > 0) continue;
      ready.splice(ready.findLastIndex(({ name }) => name > importer.name) + 1, 0, importer);
    }
  }
  const stuck = tasks.find(({ waitingFor }) => waitingFor > 0);
  if (stuck) throw new LinkError(`${stuck.name} waits for an import cycle`);
  return order;
}

export function orderInitialization(resolution: Resolution): InitOrder {
  const lookup = new Lookup(resolution);
  const [main, runtime] = [schedule("main..inittask", lookup), schedule("runtime..inittask", lookup)];
  return { main, runtime, reads: lookup.reads };
}
