// Allocates registers while the code is emitted, in one pass over the blocks.
//
// A live value is in one register, in its spill slot, or both. A register is dirty while the slot does not hold
// its value yet, so a value is stored only on the paths that need it there, and at most once on each. When
// registers run out, the value whose next use is furthest gives way; in a loop, uses of the next round count.

import type { FunctionIr } from "../ir/function.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { isFloating } from "../ir/op.ts";
import { IntegerList, ScratchArray } from "../ir/scratch.ts";
import type { Frame } from "./frame.ts";
import type { Liveness } from "./liveness.ts";
import type { Mover, Source } from "./mover.ts";
import { type Location, lowestRegister, Register, RegisterSet } from "./registers.ts";
import { never, type Schedule } from "./schedule.ts";
import { noWeb, type Webs } from "./webs.ts";

const unset = new Int32Array(0);
/** Calls, divisions and shifts want these, so other values take them last. */
const contested = (1 << Register.AX) | (1 << Register.BX) | (1 << Register.CX);

export class Allocator {
  readonly valueIn = new Int32Array(Register.Count);
  registerOf: Int32Array = unset;
  occupied = 0;
  dirty = 0;
  /** The registers that the current instruction has been given. */
  private locked = 0;
  /** The pointers that have been live in this block. Calls drop the dead ones. */
  readonly pointers = new IntegerList();

  private ir!: FunctionIr;
  private readonly schedule: Schedule;
  private readonly liveness: Liveness;
  readonly webs: Webs;
  private readonly frame: Frame;
  private readonly mover: Mover;
  private block = 0;
  private blockEnd = 0;
  private position = 0;
  private instruction = 0;
  /** The spill slot of each value and of each web, or -1 until it needs one. */
  private spills: Int32Array = unset;
  private webSpills: Int32Array = unset;
  private useCursor: Int32Array = unset;
  /** Per value, the last block that it was found to be live out of. */
  private liveOutOf: Int32Array = unset;
  private readonly storage = Array.from({ length: 5 }, () => new ScratchArray());

  constructor(schedule: Schedule, liveness: Liveness, webs: Webs, frame: Frame, mover: Mover) {
    this.schedule = schedule;
    this.liveness = liveness;
    this.webs = webs;
    this.frame = frame;
    this.mover = mover;
  }

  reset(ir: FunctionIr): void {
    const count = ir.valueCount;
    this.ir = ir;
    this.occupied = this.dirty = this.locked = 0;
    const registerOf = this.storage[0].take(count);
    const spills = this.storage[1].take(count);
    const useCursor = this.storage[2].take(count);
    const liveOutOf = this.storage[3].take(count);
    const { firstUse } = this.liveness;
    for (let value = 0; value < count; value++) {
      registerOf[value] = spills[value] = liveOutOf[value] = -1;
      useCursor[value] = firstUse[value];
    }
    this.registerOf = registerOf;
    this.spills = spills;
    this.webSpills = this.storage[4].filled(this.webs.count, -1);
    this.useCursor = useCursor;
    this.liveOutOf = liveOutOf;
  }

  startBlock(block: number): void {
    const { ir, pointers, liveOutOf } = this;
    const { heads, items, next } = this.liveness.liveIn;
    this.block = block;
    this.blockEnd = this.schedule.endOf(block);
    this.position = 2 * this.schedule.first[block] - 1;
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let entry = heads[ir.successors.items[edge]]; entry !== 0; entry = next[entry]) {
        liveOutOf[items[entry]] = block;
      }
    }
    pointers.length = 0;
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) this.notePointer(items[entry]);
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) this.notePointer(phi);
  }

  private notePointer(value: number): void {
    if (this.ir.type[value] === ValueType.Pointer) this.pointers.push(value);
  }

  startInstruction(index: number, instruction: number): void {
    const { ir, registerOf } = this;
    this.position = 2 * index;
    this.instruction = instruction;
    let locked = 0;
    for (let at = ir.operandStart[instruction], end = ir.operandEnd[instruction]; at < end; at++) {
      const register = registerOf[ir.operands[at]];
      if (register >= 0) locked |= 1 << register;
    }
    this.locked = locked;
  }

  endInstruction(): void {
    this.releaseOperands();
    const register = this.registerOf[this.instruction];
    if (register >= 0 && this.isDead(this.instruction)) this.release(register);
    this.locked = 0;
  }

  /** Frees the registers of the operands that have no later use. The result may then take one of them. */
  releaseOperands(): void {
    const { ir, registerOf, instruction } = this;
    for (let at = ir.operandStart[instruction], end = ir.operandEnd[instruction]; at < end; at++) {
      const register = registerOf[ir.operands[at]];
      if (register < 0 || !this.isDead(ir.operands[at])) continue;
      this.release(register);
      this.locked &= ~(1 << register);
    }
  }

  /** The position of the first use after the current instruction, in the schedule's order. */
  nextUse(value: number): number {
    const { uses } = this.liveness;
    let cursor = this.useCursor[value];
    while (uses[cursor] <= this.position) cursor++;
    this.useCursor[value] = cursor;
    return uses[cursor];
  }

  /** Whether nothing after the current instruction needs the value. */
  isDead(value: number): boolean {
    return this.liveOutOf[value] !== this.block && this.nextUse(value) > this.blockEnd;
  }

  /** `nextUse`, with the uses of the loop's next round placed before those that follow the loop. */
  distance(value: number): number {
    const next = this.nextUse(value);
    const loopEnd = this.schedule.loopEnd[this.block];
    if (next <= loopEnd) return next;
    const loopStart = this.schedule.loopStart[this.block];
    const previous = this.liveness.uses[this.useCursor[value] - 1];
    const isInvariant = 2 * this.schedule.first[this.ir.block[value]] < loopStart;
    if (isInvariant && previous !== never && previous >= loopStart) return loopEnd + 1 + previous - loopStart;
    return next + never;
  }

  /** The `distance` of the next call. */
  distanceToCall(): number {
    const { nextCall, loopStart, loopEnd } = this.schedule;
    const { block } = this;
    const next = nextCall[(this.position + 1) >> 1];
    if (next <= loopEnd[block]) return next;
    const first = nextCall[loopStart[block] >> 1];
    return first <= loopEnd[block] ? loopEnd[block] + 1 + first - loopStart[block] : next + never;
  }

  spillSlot(value: number): Location {
    if (this.spills[value] < 0) this.spills[value] = this.findSpillSlot(value);
    return this.spills[value];
  }

  private findSpillSlot(value: number): Location {
    const { frame, liveness, webs, webSpills } = this;
    const isPointer = this.ir.type[value] === ValueType.Pointer;
    const web = webs.webOf[value];
    if (web === noWeb) return frame.takeSpill(isPointer, liveness.rangeStart[value], liveness.rangeEnd[value]);
    if (webSpills[web] < 0) webSpills[web] = frame.takeSpill(isPointer, webs.rangeStart[web], webs.rangeEnd[web]);
    return webSpills[web];
  }

  /** Whether the value's spill slot holds it now. */
  isStored(value: number): boolean {
    return this.registerOf[value] < 0 || (this.dirty & (1 << this.registerOf[value])) === 0;
  }

  /** Where the value can be read now. */
  sourceOf(value: number): Source {
    if (isFloating(this.ir.op[value])) return ~value;
    const location = this.registerOf[value] >= 0 ? this.registerOf[value] : this.spillSlot(value);
    this.mover.checker?.use(location, value);
    return location;
  }

  assign(register: Register, value: number, isDirty: boolean): void {
    this.valueIn[register] = value;
    this.registerOf[value] = register;
    this.occupied |= 1 << register;
    if (isDirty) this.dirty |= 1 << register;
  }

  release(register: Register): void {
    this.registerOf[this.valueIn[register]] = Register.None;
    this.occupied &= ~(1 << register);
    this.dirty &= ~(1 << register);
  }

  releaseAll(): void {
    for (let set = this.occupied; set !== 0; set &= set - 1) {
      this.registerOf[this.valueIn[lowestRegister(set)]] = Register.None;
    }
    this.occupied = this.dirty = 0;
  }

  private evict(register: Register): void {
    if (this.dirty & (1 << register)) this.mover.move(this.spillSlot(this.valueIn[register]), register);
    this.release(register);
  }

  /** Stores what a call would destroy. The registers keep their values until `releaseAll`. */
  spillSurvivors(): void {
    for (let set = this.dirty; set !== 0; set &= set - 1) {
      const register = lowestRegister(set);
      const value = this.valueIn[register];
      if (!this.isDead(value)) this.mover.move(this.spillSlot(value), register);
    }
  }

  classOf(value: number): RegisterSet {
    return isFloat(this.ir.type[value]) ? RegisterSet.Floats : RegisterSet.Integers;
  }

  /** The register in `set` whose value is needed last. */
  furthest(set: number): Register {
    let best = Register.None;
    let bestDistance = -1;
    for (let rest = set; rest !== 0; rest &= rest - 1) {
      const distance = this.distance(this.valueIn[lowestRegister(rest)]);
      if (distance <= bestDistance) continue;
      best = lowestRegister(rest);
      bestDistance = distance;
    }
    return best;
  }

  /** The best of the `free` registers for the value. */
  choose(value: number, free: number, fallback: Location): Register {
    const { hint, partner } = this.liveness;
    const shared = hint[partner[value]];
    if (partner[value] !== 0 && shared >= 0 && free & (1 << shared)) return shared;
    if (hint[value] >= 0 && free & (1 << hint[value])) return hint[value];
    if (fallback >= 0 && fallback < Register.Count && free & (1 << fallback)) return fallback;
    return lowestRegister(free & ~contested || free);
  }

  private take(value: number, set: RegisterSet, fallback: Location): Register {
    const available = set & ~this.locked;
    if ((available & ~this.occupied) === 0) this.evict(this.furthest(available));
    const register = this.choose(value, available & ~this.occupied, fallback);
    this.locked |= 1 << register;
    return register;
  }

  /** A register for the rest of this instruction. */
  temporary(set: RegisterSet): Register {
    const register = this.take(0, set, Register.None);
    this.mover.checker?.clobber(register);
    return register;
  }

  /** Brings the value into a register, which the instruction must not change. */
  use(value: number): Register {
    const source = this.sourceOf(value);
    if (source >= 0 && source < Register.Count) {
      this.locked |= 1 << source;
      return source;
    }
    const register = this.take(source < 0 ? 0 : value, this.classOf(value), Register.None);
    this.mover.move(register, source);
    if (source >= 0) this.assign(register, value, false);
    return register;
  }

  /** As `use`, but a spilled value that is not needed again before a call stays in its slot. */
  useAnywhere(value: number): Location {
    if (this.registerOf[value] >= 0 || isFloating(this.ir.op[value])) return this.use(value);
    return this.isDead(value) || this.distance(value) >= this.distanceToCall() ? this.sourceOf(value) : this.use(value);
  }

  /** Empties the registers in `set` for this instruction. It must come before any `use`. */
  reserve(set: number): void {
    this.locked |= set;
    for (let rest = set & this.occupied; rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(rest);
      const value = this.valueIn[register];
      const free = RegisterSet.Integers & ~this.occupied & ~this.locked;
      if (free === 0) {
        this.evict(register);
        continue;
      }
      const refuge = this.choose(value, free, Register.None);
      const isDirty = (this.dirty & (1 << register)) !== 0;
      this.mover.move(refuge, register);
      this.release(register);
      this.assign(refuge, value, isDirty);
    }
    for (let rest = set; rest !== 0; rest &= rest - 1) this.mover.checker?.clobber(lowestRegister(rest));
  }

  /** Reserves `register` and those in `others`, and puts a copy of the operand in it that may be changed. */
  copyInto(register: Register, operand: number, others: number): void {
    if (this.registerOf[operand] === register && this.isDead(operand) && this.isSoleUse(operand)) {
      this.mover.checker?.use(register, operand);
      this.release(register);
      this.reserve(others | (1 << register));
    } else {
      this.reserve(others | (1 << register));
      this.mover.move(register, this.sourceOf(operand));
    }
  }

  private isSoleUse(operand: number): boolean {
    const { ir, instruction } = this;
    let count = 0;
    for (let at = ir.operandStart[instruction]; at < ir.operandEnd[instruction]; at++) {
      if (ir.operands[at] === operand) count++;
    }
    return count === 1;
  }

  /** Puts the current instruction's result in a free register. */
  defineAt(register: Register): Register {
    const { instruction } = this;
    const { hint, partner } = this.liveness;
    this.assign(register, instruction, true);
    this.locked |= 1 << register;
    this.notePointer(instruction);
    // The first operand to be computed picks the register for the other operands of its phi.
    if (partner[instruction] !== 0 && hint[partner[instruction]] < 0) hint[partner[instruction]] = register;
    this.mover.checker?.define(register, instruction);
    return register;
  }

  /** A register for the result. It may be that of an operand, so all operands must be read before it is written. */
  define(fallback: Location = Register.None): Register {
    this.releaseOperands();
    return this.defineAt(this.take(this.instruction, this.classOf(this.instruction), fallback));
  }

  /** A register for the result that starts as a copy of the operand. Other operands must have been placed. */
  defineFrom(operand: number): Register {
    const source = this.sourceOf(operand);
    if (this.registerOf[operand] >= 0 && this.isDead(operand)) {
      this.release(source);
      return this.defineAt(source);
    }
    if (this.registerOf[operand] >= 0) this.locked |= 1 << source;
    const register = this.take(this.instruction, this.classOf(this.instruction), Register.None);
    this.mover.move(register, source);
    return this.defineAt(register);
  }
}
