// Ranks packages by the critical path, so that the longest chain of compiles starts first.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { closureOf, type Graph, type PackageNode } from "../graph/graph.ts";

/** Bytes of source that take as long as the fixed cost of an action. */
const actionWeight = 2000;

/** Kept while the graph is, since sizes that are out of date only make the order a little worse. */
const prioritiesByGraph = new WeakMap<Graph, Map<PackageNode, number>>();

/** The bytes of source on the longest chain from this package through its importers. */
export function priorityOf(graph: Graph, wanted: PackageNode): number {
  let priorities = prioritiesByGraph.get(graph);
  if (priorities === undefined) {
    priorities = new Map();
    for (const node of closureOf(graph.nodes).reverse()) {
      const priority = (priorities.get(node) ?? 0) + weightOf(node);
      priorities.set(node, priority);
      for (const imported of node.imports) priorities.set(imported, Math.max(priorities.get(imported) ?? 0, priority));
    }
    prioritiesByGraph.set(graph, priorities);
  }
  return priorities.get(wanted) ?? 0;
}

function weightOf({ listed }: PackageNode): number {
  // Standard packages are nearly always prepared already, and are not worth a system call for each file.
  const files = listed.Standard ? [] : listed.GoFiles;
  const sizeOf = (name: string): number => statSync(resolve(listed.Dir, name), { throwIfNoEntry: false })?.size ?? 0;
  return files.reduce((sum, name) => sum + sizeOf(name), actionWeight);
}
