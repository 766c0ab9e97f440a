// Finds the SSA value that each of a function's variables holds when a block starts.
// Where the paths into a block disagree and no phi joins them, the value is unknown, which is 0.
//
// A cell is one scalar of a variable. Most are assigned once, and hold that value wherever the assignment dominates.
// Each of the others has a column in a table of blocks.

import { KeyedLists, ScratchArray } from "../../base/scratch.ts";
import type { Flow } from "../../ir/flow.ts";
import type { FunctionIr } from "../../ir/function.ts";
import { AssignmentField, type FunctionSource } from "../../ir/source.ts";

/** The work is blocks times columns, and instructions times cells. A huge function's last variables are left out. */
const largestTable = 1 << 21;
const mostVisits = 1 << 26;

/** In place of the offset of an IR variable's only assignment. */
const enum Assigned {
  Never = -1,
  Often = -2,
}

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

  private flow!: Flow;
  private log: readonly number[] = [];
  private columnCount = 0;
  /** Per cell, its column or -1, and its only assignment. */
  private columnOf: Int32Array = unset;
  private soleAssignment: Int32Array = unset;
  /** Per column, in the block at hand. */
  private values: Int32Array = unset;
  private atExit: Int32Array = unset;
  private readonly storage = Array.from({ length: 7 }, () => new ScratchArray());

  compute(ir: FunctionIr, flow: Flow, source: FunctionSource, instructionCount: number): void {
    this.flow = flow;
    this.log = source.assignments;
    this.numberCells(ir, source, largestTable / flow.count, mostVisits / instructionCount);
    this.listAssignments(ir);
    this.values = this.storage[0].take(this.columnCount);
    this.atExit = this.storage[1].take(flow.count * this.columnCount);
    if (this.columnCount === 0) return;
    // The first round leaves out back edges. Later ones can only make values unknown.
    for (let rank = 0; rank < flow.count; rank++) this.passThrough(rank, rank);
    for (let first = this.firstLoopHeader(), isChanged = true; isChanged; ) {
      isChanged = false;
      for (let rank = first; rank < flow.count; rank++) if (this.passThrough(rank, flow.count)) isChanged = true;
    }
  }

  enter(block: number): void {
    if (this.columnCount > 0) this.meet(block, this.flow.count);
  }

  /** `block` is the one that was last entered. */
  valueAtStart(block: number, cell: number): number {
    const { flow, log } = this;
    if (this.columnOf[cell] >= 0) return this.values[this.columnOf[cell]];
    const at = this.soleAssignment[cell];
    if (at === Assigned.Never) return 0;
    const home = log[at + AssignmentField.Block];
    return home !== block && flow.rank[home] >= 0 && flow.dominates(home, block) ? log[at + AssignmentField.Value] : 0;
  }

  private numberCells(ir: FunctionIr, { variables }: FunctionSource, mostColumns: number, mostCells: number): void {
    const { log, storage } = this;
    const irVariableCount = ir.variableTypes.length;
    const assigned = storage[2].filled(irVariableCount, Assigned.Never);
    for (let at = 0; at < log.length; at += AssignmentField.Count) {
      const variable = log[at + AssignmentField.Variable];
      assigned[variable] = assigned[variable] === Assigned.Never ? at : Assigned.Often;
    }
    this.firstCell = storage[3].take(variables.length + 1);
    this.cellOf = storage[4].filled(irVariableCount, -1);
    this.columnOf = storage[5].take(irVariableCount);
    this.soleAssignment = storage[6].take(irVariableCount);
    this.variableCount = this.cellCount = this.columnCount = 0;
    while (this.variableCount < variables.length && this.columnCount < mostColumns && this.cellCount < mostCells) {
      const { cells } = variables[this.variableCount];
      this.firstCell[this.variableCount++] = this.cellCount;
      for (let index = 0; index < cells.length; index++) {
        const cell = this.cellCount++;
        this.cellOf[cells[index]] = cell;
        this.soleAssignment[cell] = assigned[cells[index]];
        this.columnOf[cell] = assigned[cells[index]] === Assigned.Often ? this.columnCount++ : -1;
      }
    }
    this.firstCell[this.variableCount] = this.cellCount;
  }

  private listAssignments(ir: FunctionIr): void {
    const { log } = this;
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
    const { values, atExit, columnCount } = this;
    const { rank, predecessors, predecessorStart } = this.flow;
    const start = predecessorStart[block];
    if (block === 0) for (let column = 0; column < columnCount; column++) values[column] = 0;
    for (let entry = start; entry < predecessorStart[block + 1] && rank[predecessors[entry]] < rankLimit; entry++) {
      const row = rank[predecessors[entry]] * columnCount;
      for (let column = 0; column < columnCount; column++) {
        const value = atExit[row + column];
        values[column] = entry === start || values[column] === value ? value : 0;
      }
    }
  }

  /** Returns whether the values at the block's end changed. */
  private passThrough(rank: number, rankLimit: number): boolean {
    const { values, atExit, columnCount, log } = this;
    const { heads, items, next } = this.assignments;
    const block = this.flow.order[rank];
    this.meet(block, rankLimit);
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) {
      const column = this.columnOf[this.cellOf[log[items[entry] + AssignmentField.Variable]]];
      if (column >= 0) values[column] = log[items[entry] + AssignmentField.Value];
    }
    let isChanged = false;
    for (let column = 0, row = rank * columnCount; column < columnCount; column++) {
      if (atExit[row + column] === values[column]) continue;
      atExit[row + column] = values[column];
      isChanged = true;
    }
    return isChanged;
  }
}
