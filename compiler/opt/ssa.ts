// Turns variables into SSA values. A phi goes where a variable's writes meet and it is live (Cytron and others).

import { IntegerList, KeyedLists, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { Op } from "../ir/op.ts";

/** The blocks that read and write each variable. */
const reads = new KeyedLists();
const writes = new KeyedLists();
/** Each block's dominance frontier. */
const frontiers = new KeyedLists();
const work = new IntegerList();
/** Triples of a block, a variable that it set and the value that the variable had before. */
const undo = new IntegerList();
/** Per block, the last variable that it wrote, was live into or got a phi for. */
const writtenStorage = new ScratchArray();
const liveStorage = new ScratchArray();
const placedStorage = new ScratchArray();
const currentStorage = new ScratchArray();

export function constructSsa(ir: FunctionIr, flow: Flow): void {
  const variableCount = ir.variableTypes.length;
  if (variableCount === 0) return;
  collectAccesses(ir, flow);
  findFrontiers(ir, flow);
  const written = writtenStorage.filled(ir.blockCount, -1);
  const live = liveStorage.filled(ir.blockCount, -1);
  const placed = placedStorage.filled(ir.blockCount, -1);
  for (let variable = 0; variable < variableCount; variable++) {
    if (!mayNeedPhis(flow, variable)) continue;
    markLiveBlocks(flow, variable, written, live);
    placePhis(ir, flow, variable, live, placed);
  }
  rename(ir, flow);
}

function collectAccesses(ir: FunctionIr, flow: Flow): void {
  const { op, aux } = ir;
  reads.reset(ir.variableTypes.length);
  writes.reset(ir.variableTypes.length);
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      if (op[value] === Op.Read) reads.prepend(aux[value], block);
      else if (op[value] === Op.Write) writes.prepend(aux[value], block);
    }
  }
}

function findFrontiers(ir: FunctionIr, flow: Flow): void {
  const { dominator, predecessorStart, predecessors } = flow;
  frontiers.reset(ir.blockCount);
  for (let index = 1; index < flow.count; index++) {
    const block = flow.order[index];
    for (let entry = predecessorStart[block]; entry < predecessorStart[block + 1]; entry++) {
      let runner = predecessors[entry];
      for (; runner !== dominator[block] && !frontiers.startsWith(runner, block); runner = dominator[runner]) {
        frontiers.prepend(runner, block);
      }
    }
  }
}

/** Most variables are written once, above all their reads. */
function mayNeedPhis(flow: Flow, variable: number): boolean {
  const write = writes.heads[variable];
  if (write === 0 || reads.heads[variable] === 0) return false;
  if (writes.next[write] !== 0) return true;
  const home = writes.items[write];
  for (let entry = reads.heads[variable]; entry !== 0; entry = reads.next[entry]) {
    if (reads.items[entry] === home || !flow.dominates(home, reads.items[entry])) return true;
  }
  return false;
}

function markLiveBlocks(flow: Flow, variable: number, written: Int32Array, live: Int32Array): void {
  const { predecessorStart, predecessors } = flow;
  for (let entry = writes.heads[variable]; entry !== 0; entry = writes.next[entry]) {
    written[writes.items[entry]] = variable;
  }
  work.length = 0;
  for (let entry = reads.heads[variable]; entry !== 0; entry = reads.next[entry]) {
    live[reads.items[entry]] = variable;
    work.push(reads.items[entry]);
  }
  while (work.length > 0) {
    const block = work.pop();
    for (let entry = predecessorStart[block]; entry < predecessorStart[block + 1]; entry++) {
      const predecessor = predecessors[entry];
      if (live[predecessor] === variable || written[predecessor] === variable) continue;
      live[predecessor] = variable;
      work.push(predecessor);
    }
  }
}

/** A new phi has its variable in aux2. */
function placePhis(ir: FunctionIr, flow: Flow, variable: number, live: Int32Array, placed: Int32Array): void {
  for (let entry = writes.heads[variable]; entry !== 0; entry = writes.next[entry]) work.push(writes.items[entry]);
  while (work.length > 0) {
    for (let entry = frontiers.heads[work.pop()]; entry !== 0; entry = frontiers.next[entry]) {
      const block = frontiers.items[entry];
      if (placed[block] === variable || live[block] !== variable) continue;
      placed[block] = variable;
      const phi = ir.addValue(Op.Phi, ir.variableTypes.items[variable], ir.firstPhi[block], variable);
      for (let count = flow.predecessorCount(block); count > 0; count--) ir.appendOperand(phi, 0);
      ir.block[phi] = block;
      ir.location[phi] = ir.location[ir.terminator[block]];
      ir.firstPhi[block] = phi;
      ir.source?.assign(block, 0, variable, phi);
      work.push(block);
    }
  }
}

function assign(current: Int32Array, block: number, variable: number, value: number): void {
  undo.push(block);
  undo.push(variable);
  undo.push(current[variable]);
  current[variable] = value;
}

function valueOfVariable(ir: FunctionIr, current: Int32Array, variable: number): number {
  return current[variable] || ir.floating(Op.Constant, ir.variableTypes.items[variable], 0, 0);
}

function rename(ir: FunctionIr, flow: Flow): void {
  const current = currentStorage.filled(ir.variableTypes.length, 0);
  undo.length = 0;
  for (let index = 0; index < flow.count; index++) {
    const block = flow.treeOrder[index];
    while (undo.length > 0 && !flow.dominates(undo.items[undo.length - 3], block)) {
      undo.length -= 3;
      current[undo.items[undo.length + 1]] = undo.items[undo.length + 2];
    }
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) assign(current, block, ir.aux2[phi], phi);
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      const op = ir.op[value];
      if (op === Op.Read) {
        ir.replace(value, valueOfVariable(ir, current, ir.aux[value]));
      } else if (op === Op.Write) {
        assign(current, block, ir.aux[value], ir.resolve(ir.operand(value, 0)));
        ir.op[value] = Op.None;
      }
    }
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let phi = ir.firstPhi[ir.successors.items[edge]]; phi !== 0; phi = ir.aux[phi]) {
        ir.setOperand(phi, flow.edgePosition[edge], valueOfVariable(ir, current, ir.aux2[phi]));
      }
    }
  }
}
