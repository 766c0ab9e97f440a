// Finds the SSA value that each of a function's variables holds when a block starts.
// Where the paths into a block disagree and no phi joins them, the value is unknown, which is 0.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { KeyedLists, ScratchArray } from "../ir/scratch.ts";
import { AssignmentField, type FunctionSource } from "./source.ts";

/** The work is blocks times scalars, and instructions times scalars. A huge function's last variables are left out. */
const mostPerBlock = 1 << 21;
const mostPerInstruction = 1 << 25;

const unset = new Int32Array(0);

export class HeldValues {
  /** The first this many of the source's variables are followed. Their cells are numbered in order. */
  variableCount = 0;
  cellCount = 0;
  /** Per variable and one more, its first cell. */
  firstCell: Int32Array = unset;
  /** Per IR variable, its cell or -1. */
  cellOf: Int32Array = unset;
  /** Per block, the offsets of its assignments to cells, in order. */
  readonly assignments = new KeyedLists();
  /** Per cell: set by `enter`, and the caller's to update. */
  values: Int32Array = unset;

  private flow!: Flow;
  private atExit: Int32Array = unset;
  private readonly storage = Array.from({ length: 4 }, () => new ScratchArray());

  compute(ir: FunctionIr, flow: Flow, source: FunctionSource, instructionCount: number): void {
    this.flow = flow;
    this.numberCells(ir, source, Math.min(mostPerBlock / flow.count, mostPerInstruction / instructionCount));
    this.listAssignments(ir, source.assignments);
    this.values = this.storage[2].take(this.cellCount);
    this.atExit = this.storage[3].take(flow.count * this.cellCount);
    if (this.cellCount === 0) return;
    // The first round leaves out back edges. Later ones can only make values unknown.
    for (let rank = 0; rank < flow.count; rank++) this.passThrough(rank, rank, source.assignments);
    for (let first = this.firstLoopHeader(), isChanged = true; isChanged; ) {
      isChanged = false;
      for (let rank = first; rank < flow.count; rank++) {
        if (this.passThrough(rank, flow.count, source.assignments)) isChanged = true;
      }
    }
  }

  enter(block: number): void {
    this.meet(block, this.flow.count);
  }

  private numberCells(ir: FunctionIr, { variables }: FunctionSource, most: number): void {
    const firstCell = this.storage[0].take(variables.length + 1);
    const cellOf = this.storage[1].filled(ir.variableTypes.length, -1);
    let count = 0;
    let cell = 0;
    for (; count < variables.length && cell < most; count++) {
      const { cells } = variables[count];
      firstCell[count] = cell;
      for (let index = 0; index < cells.length; index++) cellOf[cells[index]] = cell++;
    }
    firstCell[count] = cell;
    this.variableCount = count;
    this.cellCount = cell;
    this.firstCell = firstCell;
    this.cellOf = cellOf;
  }

  private listAssignments(ir: FunctionIr, log: readonly number[]): void {
    this.assignments.reset(ir.blockCount);
    // Phis were logged last, and come first in their blocks.
    for (let phis = 0; phis <= 1; phis++) {
      for (let at = log.length - AssignmentField.Count; at >= 0; at -= AssignmentField.Count) {
        if ((log[at + AssignmentField.Start] === 0) !== (phis === 1)) continue;
        if (this.cellOf[log[at + AssignmentField.Variable]] < 0) continue;
        this.assignments.prepend(log[at + AssignmentField.Block], at);
      }
    }
  }

  private firstLoopHeader(): number {
    const { count, order, rank, predecessors, predecessorStart } = this.flow;
    let index = 1;
    while (index < count && rank[predecessors[predecessorStart[order[index] + 1] - 1]] < index) index++;
    return index;
  }

  /** Sets `values` to what the predecessors below a rank agree on. */
  private meet(block: number, rankLimit: number): void {
    const { values, atExit, cellCount } = this;
    const { rank, predecessors, predecessorStart } = this.flow;
    const start = predecessorStart[block];
    if (block === 0) for (let cell = 0; cell < cellCount; cell++) values[cell] = 0;
    for (let entry = start; entry < predecessorStart[block + 1] && rank[predecessors[entry]] < rankLimit; entry++) {
      const row = rank[predecessors[entry]] * cellCount;
      if (entry === start) for (let cell = 0; cell < cellCount; cell++) values[cell] = atExit[row + cell];
      else for (let cell = 0; cell < cellCount; cell++) if (values[cell] !== atExit[row + cell]) values[cell] = 0;
    }
  }

  /** Returns whether the values at the block's end changed. */
  private passThrough(rank: number, rankLimit: number, log: readonly number[]): boolean {
    const { values, atExit, cellCount, cellOf } = this;
    const { heads, items, next } = this.assignments;
    const block = this.flow.order[rank];
    this.meet(block, rankLimit);
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) {
      values[cellOf[log[items[entry] + AssignmentField.Variable]]] = log[items[entry] + AssignmentField.Value];
    }
    let isChanged = false;
    for (let cell = 0, row = rank * cellCount; cell < cellCount; cell++) {
      if (atExit[row + cell] === values[cell]) continue;
      atExit[row + cell] = values[cell];
      isChanged = true;
    }
    return isChanged;
  }
}
