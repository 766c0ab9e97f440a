// The flows of one body: which location may hold which other's address, value, or what it points to.
// Sound, not exact: it knows nothing of fields or of the order of statements.

import { noFlow } from "./notes.ts";

/** A variable, an allocation, or a point where flows meet. */
export type Location = number;
export const heap: Location = 0;
/** Where the pointers go that are written through. It keeps none. */
export const mutator: Location = 1;
/** Where the values go that nothing keeps. */
export const nowhere: Location = -1;

/**
 * Depth orders lifetimes: a location must be on the heap if one of lesser depth can hold its address.
 * Each loop adds 1. A function literal adds more, so that a call from a later loop does not seem to outlive it.
 */
export const resultDepth = 0;
export const functionDepth = 1 << 12;
const transient = 2 ** 30;
const unreached = 2 ** 30;

/** Most graphs are small, and a typed array costs an allocation outside V8's heap. */
function filled(count: number, value: number): number[] {
  return new Array<number>(count).fill(value);
}

export class FlowGraph {
  /** How long what is stored in the location may stay there. */
  private readonly holdingDepths: number[] = [resultDepth, transient];
  /** How long the location itself lasts. Only a loop's own variable, copied for each iteration, differs in the two. */
  private readonly ownDepths: number[] = [resultDepth, transient];
  private readonly firstEdges: number[] = [-1, -1];
  /** Three numbers each: the source, its dereferences (-1 for its address) and the sink's next edge. */
  private readonly edges: number[] = [];
  /** After `solve`: the fewest dereferences with which each location reaches the heap. */
  private heapFlows: number[] = [];
  private escaped: number[] = [];

  add(holdingDepth: number, ownDepth = holdingDepth): Location {
    this.holdingDepths.push(holdingDepth);
    this.ownDepths.push(ownDepth);
    return this.firstEdges.push(-1) - 1;
  }

  /** A location that passes values on, and keeps none. */
  addJunction(): Location {
    return this.add(transient);
  }

  ownDepth(location: Location): number {
    return this.ownDepths[location];
  }

  isResult(location: Location): boolean {
    return this.holdingDepths[location] === resultDepth;
  }

  connect(sink: Location, source: Location, dereferences: number): void {
    if (sink === nowhere || (sink === source && dereferences >= 0)) return;
    this.edges.push(source, dereferences, this.firstEdges[sink]);
    this.firstEdges[sink] = this.edges.length - 3;
  }

  /**
   * Finds the locations that escape. Holders are tried from the longest-lived on, and a later one stops wherever an
   * earlier one got as close, so the whole takes about one visit of each edge.
   */
  solve(): void {
    const count = this.firstEdges.length;
    this.heapFlows = filled(count, unreached);
    this.escaped = filled(count, 0);
    this.spread(heap, -1, this.heapFlows);
    const holders: Location[] = [];
    for (let location = 1; location < count; location++) {
      if (this.firstEdges[location] >= 0 && this.holdingDepths[location] !== transient) holders.push(location);
    }
    holders.sort((left, right) => this.holdingDepths[left] - this.holdingDepths[right]);
    const flows = filled(count, unreached);
    for (const holder of holders) this.spread(holder, this.holdingDepths[holder], flows);
  }

  escapes(location: Location): boolean {
    return location === heap || this.escaped[location] !== 0;
  }

  heapFlow(location: Location): number {
    return this.heapFlows[location] === unreached ? noFlow : this.heapFlows[location];
  }

  /** The fewest dereferences with which each of `sources` reaches `sink`. */
  flowsTo(sink: Location, sources: readonly Location[]): number[] {
    const flows = filled(this.firstEdges.length, unreached);
    this.spread(sink, transient, flows);
    return sources.map((source) => (flows[source] === unreached ? noFlow : flows[source]));
  }

  /** Follows all that flows into `holder`, and moves to the heap what it can point at but would outlive. */
  private spread(holder: Location, depth: number, flows: number[]): void {
    if (flows[holder] === 0) return;
    const { edges, firstEdges } = this;
    flows[holder] = 0;
    const pending = [holder];
    for (let next = 0; next < pending.length; next++) {
      const sink = pending[next];
      for (let edge = firstEdges[sink]; edge >= 0; edge = edges[edge + 2]) {
        const source = edges[edge];
        let dereferences = flows[sink] + edges[edge + 1];
        if (dereferences < 0) {
          dereferences = 0;
          if (depth < this.ownDepths[source] && this.escaped[source] === 0) {
            this.escaped[source] = 1;
            if (flows !== this.heapFlows) this.spread(source, -1, this.heapFlows);
          }
        }
        if (dereferences < flows[source]) {
          flows[source] = dereferences;
          pending.push(source);
        }
      }
    }
  }
}
