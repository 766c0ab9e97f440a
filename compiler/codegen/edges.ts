// Carries register assignments across control flow. A block with one predecessor inherits its registers. Where
// paths meet, the block picks an assignment, and each edge gets a piece of its own that establishes it.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFloating, Op } from "../ir/op.ts";
import { Truth } from "../ir/simplify.ts";
import type { Allocator } from "./allocator.ts";
import type { AllocationChecker } from "./checker.ts";
import type { CodeBuffer } from "./code-buffer.ts";
import { outcomeFor, testedPhi } from "./jump-threading.ts";
import type { Liveness } from "./liveness.ts";
import type { Mover } from "./mover.ts";
import { noPiece } from "./pieces.ts";
import {
  Bank,
  bankOf,
  bitOf,
  countRegisters,
  lowestRegister,
  noRegister,
  type RegisterFile,
  type RegisterId,
} from "./registers.ts";
import { noEntry, SavedAssignments } from "./saved-assignments.ts";
import { never, type Schedule } from "./schedule.ts";

const unset = new Int32Array(0);
/** A loop keeps values that it does not use in registers only while this many stay free for its own work. */
const loopWorkingRegisters = 5;

/** Where a phi is when its block starts. */
const enum Home {
  Register,
  Slot,
  Both,
}

export class Edges {
  /** Per edge, the piece that holds its moves, or `noPiece`. */
  pieceOf: Int32Array = unset;

  private ir!: FunctionIr;
  private readonly saved = new SavedAssignments();
  private readonly integerRegisterCount: number;
  /** Phis that still need a register, each with its `Home` in the low bits. */
  private readonly waiting = new IntegerList();
  /** Edge pieces, each with the outcome of its block's test in the low bit. */
  private readonly threaded = new IntegerList();
  private entryState: Int32Array = unset;
  private exitState: Int32Array = unset;
  /** Per value: `stamp` if it is live into the block in question, or one more if that block takes it dirty. */
  private marks: Int32Array = unset;
  private stamp = 0;
  private readonly storage = Array.from({ length: 4 }, () => new ScratchArray());

  constructor(
    registers: RegisterFile,
    private readonly flow: Flow,
    private readonly schedule: Schedule,
    private readonly liveness: Liveness,
    private readonly allocator: Allocator,
    private readonly mover: Mover,
    private readonly assembler: CodeBuffer,
  ) {
    this.integerRegisterCount = countRegisters(registers.allocatable[Bank.Integer]);
  }

  reset(ir: FunctionIr): void {
    this.ir = ir;
    this.saved.reset();
    this.threaded.length = this.stamp = 0;
    this.entryState = this.storage[0].take(ir.blockCount);
    this.exitState = this.storage[1].take(ir.blockCount);
    this.marks = this.storage[2].filled(ir.valueCount, 0);
    this.pieceOf = this.storage[3].filled(ir.successors.length, noPiece);
  }

  /** The piece that a terminator jumps to in order to follow an edge. */
  target(edge: number): number {
    const block = this.ir.successors.items[edge];
    if (!this.isJoin(block)) return block;
    this.pieceOf[edge] = this.assembler.pieces.add();
    return this.pieceOf[edge];
  }

  private isJoin(block: number): boolean {
    return this.flow.predecessorCount(block) > 1 || this.ir.firstPhi[block] !== 0;
  }

  /** Sets the allocator up for the block, and emits the edges into it from earlier blocks. */
  enter(block: number): void {
    const { flow, allocator, ir } = this;
    allocator.startBlock(block);
    if (block === 0) return;
    if (block === ir.recoveryBlock && (this.liveness.liveIn.heads[block] !== 0 || ir.firstPhi[block] !== 0)) {
      throw new Error("the recovery block uses a value of another block");
    }
    this.markLiveIn(block);
    const start = flow.predecessorStart[block];
    if (!this.isJoin(block)) {
      this.restore(this.exitState[flow.predecessors[start]], true);
      return;
    }
    let end = start + 1;
    while (end < flow.predecessorStart[block + 1] && flow.rank[flow.predecessors[end]] < flow.rank[block]) end++;
    this.chooseEntryState(block, start, end);
    this.entryState[block] = this.saved.save(this.allocator);
    this.markDirtyAtEntry(block);
    for (let entry = start; entry < end; entry++) {
      if (flow.predecessors[entry] === 0 && block === ir.recoveryBlock) continue;
      this.restore(this.exitState[flow.predecessors[entry]], false);
      this.emitEdge(flow.predecessors[entry], flow.incomingEdges[entry], block);
    }
    this.restore(this.entryState[block], false);
  }

  /** Saves the block's last assignment, and emits its back edges. */
  leave(block: number): void {
    const { ir, flow } = this;
    if (ir.successorStart[block] === ir.successorEnd[block]) return;
    this.exitState[block] = this.saved.save(this.allocator);
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      const successor = ir.successors.items[edge];
      if (flow.rank[successor] > flow.rank[block]) continue;
      this.markLiveIn(successor);
      this.markDirtyAtEntry(successor);
      this.emitEdge(block, edge, successor);
    }
  }

  private restore(state: number, onlyLive: boolean): void {
    const { allocator, saved } = this;
    allocator.releaseAll();
    for (let at = saved.start(state), end = saved.end(state); at < end; at++) {
      const value = saved.value(at);
      if (!onlyLive || this.marks[value] >= this.stamp) allocator.assign(saved.register(at), value, saved.isDirty(at));
    }
  }

  private markLiveIn(block: number): void {
    const { heads, items, next } = this.liveness.liveIn;
    this.stamp += 2;
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) this.marks[items[entry]] = this.stamp;
  }

  private markDirtyAtEntry(block: number): void {
    const { saved } = this;
    const state = this.entryState[block];
    for (let at = saved.start(state), end = saved.end(state); at < end; at++) {
      if (saved.isDirty(at)) this.marks[saved.value(at)] = this.stamp + 1;
    }
  }

  /** Leaves the assignment in the allocator. The entries from `start` to `end` are the earlier predecessors. */
  private chooseEntryState(block: number, start: number, end: number): void {
    const { ir, flow } = this;
    let primary = start;
    for (let entry = start + 1, best = this.merit(flow.predecessors[start]); entry < end; entry++) {
      const merit = this.merit(flow.predecessors[entry]);
      if (merit < best) continue;
      primary = entry;
      best = merit;
    }
    const primaryState = this.exitState[flow.predecessors[primary]];
    this.restore(primaryState, true);
    if (this.schedule.isLoopHeader(block)) this.trimForLoop(block);
    else {
      this.trimForJoin(Bank.Integer, start, end);
      this.trimForJoin(Bank.Float, start, end);
    }
    // Phis that can keep their operand's register go first, so that no other takes it.
    const { waiting } = this;
    waiting.length = 0;
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
      const home = this.homeOf(phi, start, end);
      if (home === Home.Slot) continue;
      const register = this.registerIn(primaryState, ir.operand(phi, primary - start));
      if (register === noRegister || this.allocator.isOccupied(register)) waiting.push((phi << 2) | home);
      else this.place(phi, register, home);
    }
    for (let index = 0; index < waiting.length; index++) {
      this.findRegisterForPhi(waiting.items[index] >> 2, waiting.items[index] & 3);
    }
    if (this.schedule.isLoopHeader(block)) this.preloadForLoop(block);
  }

  /** A warm predecessor with much in registers makes the best pattern for the others. */
  private merit(predecessor: number): number {
    const state = this.exitState[predecessor];
    return this.ir.isCold[predecessor] !== 0 ? -1 : this.saved.end(state) - this.saved.start(state);
  }

  private registerIn(state: number, value: number): RegisterId {
    const at = this.saved.find(state, value);
    return at === noEntry ? noRegister : this.saved.register(at);
  }

  /** Follows the operands on warm edges, unless the phi has no use for a register before the next call. */
  private homeOf(phi: number, start: number, end: number): Home {
    const { allocator, flow, ir } = this;
    const isNeededLate = allocator.distance(phi) >= allocator.distanceToCall();
    if (this.schedule.isLoopHeader(ir.block[phi])) {
      const hasCall = allocator.distanceToCall() <= this.schedule.loopEnd[ir.block[phi]];
      return hasCall && isNeededLate ? Home.Slot : Home.Register;
    }
    let isEverInSlotAlone = false;
    let isAlwaysStored = true;
    for (let entry = start; entry < end; entry++) {
      if (ir.isCold[flow.predecessors[entry]] > ir.isCold[ir.block[phi]]) continue;
      const operand = ir.operand(phi, entry - start);
      const at = this.saved.find(this.exitState[flow.predecessors[entry]], operand);
      if (!allocator.webs.shareSlot(phi, operand)) isAlwaysStored = false;
      else if (at === noEntry) isEverInSlotAlone = true;
      else if (this.saved.isDirty(at)) isAlwaysStored = false;
    }
    // A use at an odd position only feeds another phi.
    if (isEverInSlotAlone && (isNeededLate || allocator.nextUse(phi) & 1)) return Home.Slot;
    return isAlwaysStored ? Home.Both : Home.Register;
  }

  private place(phi: number, register: RegisterId, home: Home): void {
    this.allocator.assign(register, phi, home === Home.Register);
    this.liveness.hint[phi] = register;
  }

  private findRegisterForPhi(phi: number, home: Home): void {
    const { allocator } = this;
    const bank = allocator.bankFor(phi);
    if (allocator.freeIn(bank) === 0) {
      const victim = allocator.furthest(bank, allocator.occupied[bank]);
      if (allocator.distance(allocator.valueIn[victim]) <= allocator.distance(phi)) return;
      allocator.release(victim);
    }
    this.place(phi, allocator.choose(phi, bank, allocator.freeIn(bank), noRegister), home);
  }

  /** A value that some warm path has only in memory is reloaded there only if it is used before the next call. */
  private trimForJoin(bank: Bank, start: number, end: number): void {
    const { allocator, flow, ir, saved } = this;
    let everywhere = allocator.occupied[bank];
    if (everywhere === 0) return;
    for (let entry = start; entry < end; entry++) {
      const state = this.exitState[flow.predecessors[entry]];
      if (ir.isCold[flow.predecessors[entry]] !== 0) continue;
      let present = 0;
      for (let at = saved.start(state), last = saved.end(state); at < last; at++) {
        const register = allocator.registerOf[saved.value(at)];
        if (bankOf(register) !== bank) continue;
        present |= bitOf(register);
        if (saved.isDirty(at)) allocator.markDirty(register);
      }
      everywhere &= present;
    }
    for (let set = allocator.occupied[bank] & ~everywhere; set !== 0; set &= set - 1) {
      const register = lowestRegister(bank, set);
      if (allocator.distance(allocator.valueIn[register]) >= allocator.distanceToCall()) allocator.release(register);
    }
  }

  /** Whatever must be stored for the loop's sake is stored before it. */
  private trimForLoop(block: number): void {
    const { allocator } = this;
    const loopEnd = this.schedule.loopEnd[block];
    const call = allocator.distanceToCall();
    let phiCount = 0;
    for (let phi = this.ir.firstPhi[block]; phi !== 0; phi = this.ir.aux[phi]) phiCount++;
    let demand = phiCount + loopWorkingRegisters;
    const { heads, items, next } = this.liveness.liveIn;
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) {
      if (allocator.registerOf[items[entry]] >= 0 || allocator.nextUse(items[entry]) <= loopEnd) demand++;
    }
    const isCrowded = call <= loopEnd || demand > this.integerRegisterCount;
    if (!isCrowded) return;
    for (let bank = Bank.Integer; bank <= Bank.Float; bank++) {
      allocator.dirty[bank] = 0;
      for (let set = allocator.occupied[bank]; set !== 0; set &= set - 1) {
        const register = lowestRegister(bank, set);
        if (allocator.nextUse(allocator.valueIn[register]) > Math.min(call - 1, loopEnd)) allocator.release(register);
      }
    }
  }

  /** A loop without calls gets the spilled values that it uses loaded once, ahead of it. */
  private preloadForLoop(block: number): void {
    const { allocator } = this;
    const loopEnd = this.schedule.loopEnd[block];
    if (allocator.distanceToCall() <= loopEnd) return;
    const { heads, items, next } = this.liveness.liveIn;
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) {
      const value = items[entry];
      if (allocator.registerOf[value] >= 0 || allocator.nextUse(value) > loopEnd) continue;
      const bank = allocator.bankFor(value);
      const free = allocator.freeIn(bank);
      if (countRegisters(free) > 2) allocator.assign(allocator.choose(0, bank, free, noRegister), value, false);
    }
  }

  /** The allocator holds the predecessor's last assignment, and `marks` describes the block's first. */
  private emitEdge(predecessor: number, edge: number, block: number): void {
    const { ir, allocator, mover, assembler, saved } = this;
    const state = this.entryState[block];
    const position = this.flow.edgePosition[edge];
    assembler.setLocation(ir.location[ir.terminator[predecessor]]);
    assembler.open(this.pieceOf[edge]);
    const unneeded = this.thread(edge, block);
    for (let bank = Bank.Integer; bank <= Bank.Float; bank++) {
      for (let set = allocator.dirty[bank]; set !== 0; set &= set - 1) {
        const register = lowestRegister(bank, set);
        const value = allocator.valueIn[register];
        if (this.marks[value] === this.stamp) mover.add(allocator.spillSlot(value), register);
      }
    }
    for (let at = saved.start(state), end = saved.end(state); at < end; at++) {
      const value = saved.value(at);
      if (value === unneeded) continue;
      const isOwnPhi = ir.op[value] === Op.Phi && ir.block[value] === block;
      mover.add(saved.register(at), allocator.sourceOf(isOwnPhi ? ir.operand(value, position) : value));
    }
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
      const operand = ir.operand(phi, position);
      const isDirty = this.marks[phi] > this.stamp;
      if (isDirty || (allocator.webs.shareSlot(phi, operand) && allocator.isStored(operand))) continue;
      mover.add(allocator.spillSlot(phi), allocator.sourceOf(operand));
    }
    mover.finish();
    if (mover.checker !== null) this.reportPhis(mover.checker, block, position);
    assembler.close(block);
  }

  /** Notes an edge that can skip its block's test. Returns the tested phi if nothing else needs it, or else 0. */
  private thread(edge: number, block: number): number {
    const { ir, schedule, liveness } = this;
    const phi = testedPhi(ir, schedule, block);
    if (phi === 0 || this.registerIn(this.entryState[block], phi) === noRegister) return 0;
    const outcome = outcomeFor(ir, block, ir.operand(phi, this.flow.edgePosition[edge]));
    if (outcome === Truth.Unknown) return 0;
    this.threaded.push((this.pieceOf[edge] << 1) | outcome);
    return liveness.uses[liveness.firstUse[phi] + 1] === never ? phi : 0;
  }

  /** Redirects the edges that `thread` noted, once every test has its targets. */
  skipDecidedTests(): void {
    const { next, taken } = this.assembler.pieces;
    for (let index = 0; index < this.threaded.length; index++) {
      const piece = this.threaded.items[index] >> 1;
      const outcome: Truth = this.threaded.items[index] & 1;
      next[piece] = (outcome === Truth.True ? taken : next)[next[piece]];
    }
  }

  private reportPhis(checker: AllocationChecker, block: number, position: number): void {
    const { ir } = this;
    const locations = new Map<number, number[]>();
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
      const register = this.registerIn(this.entryState[block], phi);
      const places: number[] = register === noRegister ? [] : [register];
      if (this.marks[phi] <= this.stamp) places.push(this.allocator.spillSlot(phi));
      const operand = ir.operand(phi, position);
      if (!isFloating(ir.op[operand])) for (const place of places) checker.use(place, operand);
      locations.set(phi, places);
    }
    for (const [phi, places] of locations) {
      checker.define(places[0], phi);
      if (places.length > 1) checker.move(places[1], places[0]);
    }
  }
}
