// Walks a function's blocks in the schedule's order, allocating registers and having each instruction emitted.

import { ScratchArray } from "../base/scratch.ts";
import { Op } from "../ir/op.ts";
import { AllocationChecker } from "./checker.ts";
import type { Machine } from "./machine.ts";

/** Each store records up to two pointers, and the runtime has barriers for up to eight. */
const mostStoresPerBarrier = 4;

const lastPieceStorage = new ScratchArray();

/** Emits everything but the prologue. It starts afresh, so it can be run again with another kind of frame. */
export function emitBody(machine: Machine, verify: boolean): void {
  const { ir, flow, assembler } = machine;
  const checker = verify ? new AllocationChecker(assembler) : null;
  assembler.reset(ir.blockCount);
  machine.frame.clearSpills();
  machine.mover.reset(ir, checker);
  machine.allocator.reset(ir);
  machine.edges.reset(ir);
  machine.callsEmitted = machine.localSizeFields.length = 0;
  machine.spillsAtCall.reset(machine.schedule.callCount);
  machine.jumpTables = [];
  machine.lastPiece = lastPieceStorage.take(ir.blockCount);
  if (ir.source !== null) machine.debug?.reset(machine, ir.source);
  for (let index = 0; index < flow.count; index++) emitBlock(machine, flow.order[index]);
  checker?.check([0, ir.recoveryBlock]);
  machine.edges.skipDecidedTests();
}

function emitBlock(machine: Machine, block: number): void {
  const { ir, schedule, allocator, assembler, debug } = machine;
  const { instructions } = schedule;
  machine.edges.enter(block);
  assembler.setLocation(ir.location[instructions[schedule.first[block]]]);
  assembler.open(block);
  let lastOfBarrier = 0;
  for (let index = schedule.first[block], last = schedule.last[block]; index <= last; index++) {
    const value = instructions[index];
    assembler.setLocation(ir.location[value]);
    debug?.beforeInstruction(value);
    allocator.startInstruction(index, value);
    if (ir.op[value] === Op.StoreWithBarrier && lastOfBarrier === 0) {
      const stores = barrierGroup(machine, index);
      machine.emitBarrier(stores);
      lastOfBarrier = stores[stores.length - 1];
    }
    machine.emitInstruction(value);
    allocator.endInstruction();
    if (value === lastOfBarrier) {
      assembler.setUnsafe(false);
      lastOfBarrier = 0;
    }
  }
  debug?.afterBlock();
  machine.lastPiece[block] = assembler.piece;
  machine.edges.leave(block);
}

/** The stores from the `index`th instruction on that can share a barrier: those to the same base and index. */
function barrierGroup(machine: Machine, index: number): number[] {
  const { ir, schedule } = machine;
  const leader = schedule.instructions[index];
  const group = [leader];
  for (let at = index + 1; group.length < mostStoresPerBarrier; at++) {
    const store = schedule.instructions[at];
    if (ir.op[store] !== Op.Store && ir.op[store] !== Op.StoreWithBarrier) break;
    const hasSameBase = ir.operand(store, 0) === ir.operand(leader, 0);
    if (!hasSameBase || ir.operand(store, 1) !== ir.operand(leader, 1) || ir.aux2[store] !== ir.aux2[leader]) break;
    if (ir.op[store] === Op.StoreWithBarrier) group.push(store);
  }
  return group;
}
