// A function's control-flow graph: an order of its reachable blocks, their predecessors, and dominance.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { FunctionIr } from "./function.ts";

const unset = new Int32Array(0);

export class Flow {
  /** The number of reachable blocks. */
  count = 0;
  /** Reverse postorder, as close to the layout as that allows. An edge to an equal or lower rank is a back edge. */
  order: Int32Array = unset;
  /** Each block's place in `order`, or -1 if it is unreachable. */
  rank: Int32Array = unset;
  /** A block's predecessors, by rank, run from its start to that of the next-numbered block. */
  predecessorStart: Int32Array = unset;
  predecessors: Int32Array = unset;
  /** For each entry of `predecessors`, its edge: the place of the block in `ir.successors`. */
  incomingEdges: Int32Array = unset;
  /** For each edge, which of its target's predecessors it comes from: the index of its phi operands. */
  edgePosition: Int32Array = unset;
  dominator: Int32Array = unset;
  /** The dominator tree in preorder. A block's subtree is the range from its `treeStart` to its `treeEnd`. */
  treeOrder: Int32Array = unset;
  treeStart: Int32Array = unset;
  treeEnd: Int32Array = unset;

  private readonly storage = Array.from({ length: 12 }, () => new ScratchArray());
  private readonly stack = new IntegerList();

  compute(ir: FunctionIr): void {
    const { storage } = this;
    const blocks = ir.blockCount;
    const edges = ir.successors.length;
    this.order = storage[0].take(blocks);
    this.rank = storage[1].filled(blocks, -1);
    this.predecessorStart = storage[2].filled(blocks + 2, 0);
    this.predecessors = storage[3].take(edges);
    this.incomingEdges = storage[4].take(edges);
    this.edgePosition = storage[5].take(edges);
    this.dominator = storage[6].take(blocks);
    this.treeOrder = storage[7].take(blocks);
    this.treeStart = storage[8].take(blocks);
    this.treeEnd = storage[9].take(blocks);
    this.orderBlocks(ir);
    this.findPredecessors(ir);
    this.findDominators();
  }

  predecessorCount(block: number): number {
    return this.predecessorStart[block + 1] - this.predecessorStart[block];
  }

  dominates(upper: number, lower: number): boolean {
    return this.treeStart[upper] <= this.treeStart[lower] && this.treeStart[lower] < this.treeEnd[upper];
  }

  private orderBlocks(ir: FunctionIr): void {
    const { order, rank, stack } = this;
    const { blockStart, successorStart, successorEnd } = ir;
    const successors = ir.successors.items;
    const visited = this.storage[10].filled(ir.blockCount, 0);
    let count = 0;
    stack.length = 0;
    stack.push(0);
    while (stack.length > 0) {
      const block = stack.items[stack.length - 1];
      if (blockStart[block] < 0) throw new Error(`block b${block} is jumped to but never started`);
      const start = successorStart[block];
      const total = successorEnd[block] - start;
      rank[block] = 0;
      if (visited[block] === total) {
        order[count++] = stack.pop();
        continue;
      }
      // The successor that is visited last comes first in the order.
      const isFirstLater = total === 2 && blockStart[successors[start]] > blockStart[successors[start + 1]];
      const position = visited[block]++;
      const successor = successors[start + (isFirstLater ? position : total - 1 - position)];
      if (rank[successor] < 0) stack.push(successor);
    }
    for (let low = 0, high = count - 1; low <= high; low++, high--) {
      const block = order[low];
      order[low] = order[high];
      order[high] = block;
      rank[order[low]] = low;
      rank[block] = high;
    }
    this.count = count;
  }

  private findPredecessors(ir: FunctionIr): void {
    const { order, count, predecessorStart, predecessors, incomingEdges, edgePosition } = this;
    const { successorStart, successorEnd } = ir;
    const successors = ir.successors.items;
    for (let index = 0; index < count; index++) {
      const block = order[index];
      for (let edge = successorStart[block]; edge < successorEnd[block]; edge++) {
        edgePosition[edge] = predecessorStart[successors[edge] + 1]++;
      }
    }
    for (let block = 0; block < ir.blockCount; block++) predecessorStart[block + 1] += predecessorStart[block];
    for (let index = 0; index < count; index++) {
      const block = order[index];
      for (let edge = successorStart[block]; edge < successorEnd[block]; edge++) {
        const entry = predecessorStart[successors[edge]] + edgePosition[edge];
        predecessors[entry] = block;
        incomingEdges[entry] = edge;
      }
    }
  }

  /** Cooper, Harvey and Kennedy's method. Forward edges settle it, unless a loop has a second way in. */
  private findDominators(): void {
    this.dominator[0] = 0;
    this.refineDominators(false);
    this.numberTree();
    if (this.isReducible()) return;
    while (this.refineDominators(true));
    this.numberTree();
  }

  private refineDominators(withBackEdges: boolean): boolean {
    const { order, rank, dominator, predecessorStart, predecessors } = this;
    let isChanged = false;
    for (let index = 1; index < this.count; index++) {
      const block = order[index];
      let common = -1;
      // From the last predecessor to the first, a long chain of tests that meet in one block is climbed only once.
      for (let entry = predecessorStart[block + 1] - 1; entry >= predecessorStart[block]; entry--) {
        let other = predecessors[entry];
        if (rank[other] >= index && !withBackEdges) continue;
        if (common < 0) common = other;
        while (common !== other) {
          if (rank[common] > rank[other]) common = dominator[common];
          else other = dominator[other];
        }
      }
      isChanged ||= dominator[block] !== common;
      dominator[block] = common;
    }
    return isChanged;
  }

  private isReducible(): boolean {
    const { order, rank, predecessorStart, predecessors } = this;
    for (let index = 1; index < this.count; index++) {
      const block = order[index];
      for (let entry = predecessorStart[block + 1] - 1; rank[predecessors[entry]] >= index; entry--) {
        if (!this.dominates(block, predecessors[entry])) return false;
      }
    }
    return true;
  }

  private numberTree(): void {
    const { order, count, dominator, treeOrder, treeStart, treeEnd } = this;
    const sizes = this.storage[11].take(count);
    for (let index = 0; index < count; index++) sizes[index] = 1;
    for (let index = count - 1; index > 0; index--) sizes[this.rank[dominator[order[index]]]] += sizes[index];
    treeEnd[0] = 0;
    // Until a block's children are all placed, its `treeEnd` is where the next one goes.
    for (let index = 0; index < count; index++) {
      const block = order[index];
      const start = treeEnd[dominator[block]];
      treeEnd[dominator[block]] += sizes[index];
      treeStart[block] = start;
      treeEnd[block] = start + 1;
      treeOrder[start] = block;
    }
  }
}
