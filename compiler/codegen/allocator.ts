// Allocates registers while the code is emitted, in one pass over the blocks.
//
// A live value is in one register, in its spill slot, or both. A register is dirty while the slot does not hold
// its value yet, so a value is stored only on the paths that need it there, and at most once on each. When
// registers run out, the value whose next use is furthest gives way; in a loop, uses of the next round count.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { isFloating } from "../ir/op.ts";
import type { Liveness } from "./liveness.ts";
import type { Mover, Source } from "./mover.ts";
import {
  Bank,
  bankOf,
  bitOf,
  firstSpill,
  type Location,
  lowestRegister,
  noRegister,
  type RegisterFile,
  type RegisterId,
} from "./registers.ts";
import { never, type Schedule } from "./schedule.ts";
import type { StackFrame } from "./stack-frame.ts";
import { noWeb, type Webs } from "./webs.ts";

const unset = new Int32Array(0);

export class Allocator {
  readonly valueIn = new Int32Array(firstSpill);
  registerOf: Int32Array = unset;
  /** Masks, by bank. */
  readonly occupied = [0, 0];
  readonly dirty = [0, 0];
  /** The registers that the current instruction has been given. */
  private readonly locked = [0, 0];
  /** The pointers that have been live in this block. Calls drop the dead ones. */
  readonly pointers = new IntegerList();

  private ir!: FunctionIr;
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

  constructor(
    private readonly registers: RegisterFile,
    private readonly schedule: Schedule,
    private readonly liveness: Liveness,
    readonly webs: Webs,
    private readonly frame: StackFrame,
    private readonly mover: Mover,
  ) {}

  reset(ir: FunctionIr): void {
    const count = ir.valueCount;
    this.ir = ir;
    for (const masks of [this.occupied, this.dirty, this.locked]) masks[Bank.Integer] = masks[Bank.Float] = 0;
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
    const { ir, registerOf, locked } = this;
    this.position = 2 * index;
    this.instruction = instruction;
    locked[Bank.Integer] = locked[Bank.Float] = 0;
    for (let at = ir.operandStart[instruction], end = ir.operandEnd[instruction]; at < end; at++) {
      const register = registerOf[ir.operands[at]];
      if (register >= 0) locked[bankOf(register)] |= bitOf(register);
    }
  }

  endInstruction(): void {
    this.releaseOperands();
    const register = this.registerOf[this.instruction];
    if (register >= 0 && this.isDead(this.instruction)) this.release(register);
    this.locked[Bank.Integer] = this.locked[Bank.Float] = 0;
  }

  /** Frees the registers of the operands that have no later use. The result may then take one of them. */
  releaseOperands(): void {
    const { ir, registerOf, instruction } = this;
    for (let at = ir.operandStart[instruction], end = ir.operandEnd[instruction]; at < end; at++) {
      const register = registerOf[ir.operands[at]];
      if (register < 0 || !this.isDead(ir.operands[at])) continue;
      this.release(register);
      this.locked[bankOf(register)] &= ~bitOf(register);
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
    return this.registerOf[value] < 0 || !this.isDirty(this.registerOf[value]);
  }

  isOccupied(register: RegisterId): boolean {
    return (this.occupied[bankOf(register)] & bitOf(register)) !== 0;
  }

  isDirty(register: RegisterId): boolean {
    return (this.dirty[bankOf(register)] & bitOf(register)) !== 0;
  }

  /** A mask of the bank's registers that hold no value. */
  freeIn(bank: Bank): number {
    return this.registers.allocatable[bank] & ~this.occupied[bank];
  }

  private lock(register: RegisterId): void {
    this.locked[bankOf(register)] |= bitOf(register);
  }

  /** Where the value can be read now. */
  sourceOf(value: number): Source {
    if (isFloating(this.ir.op[value])) return ~value;
    const location = this.registerOf[value] >= 0 ? this.registerOf[value] : this.spillSlot(value);
    this.mover.checker?.use(location, value);
    return location;
  }

  assign(register: RegisterId, value: number, isDirty: boolean): void {
    this.valueIn[register] = value;
    this.registerOf[value] = register;
    this.occupied[bankOf(register)] |= bitOf(register);
    if (isDirty) this.markDirty(register);
  }

  markDirty(register: RegisterId): void {
    this.dirty[bankOf(register)] |= bitOf(register);
  }

  release(register: RegisterId): void {
    const bank = bankOf(register);
    const others = ~bitOf(register);
    this.registerOf[this.valueIn[register]] = noRegister;
    this.occupied[bank] &= others;
    this.dirty[bank] &= others;
  }

  releaseAll(): void {
    for (let bank = Bank.Integer; bank <= Bank.Float; bank++) {
      for (let set = this.occupied[bank]; set !== 0; set &= set - 1) {
        this.registerOf[this.valueIn[lowestRegister(bank, set)]] = noRegister;
      }
      this.occupied[bank] = this.dirty[bank] = 0;
    }
  }

  private evict(register: RegisterId): void {
    if (this.isDirty(register)) this.mover.move(this.spillSlot(this.valueIn[register]), register);
    this.release(register);
  }

  /** Stores what a call would destroy. The registers keep their values until `releaseAll`. */
  spillSurvivors(): void {
    for (let bank = Bank.Integer; bank <= Bank.Float; bank++) {
      for (let set = this.dirty[bank]; set !== 0; set &= set - 1) {
        const register = lowestRegister(bank, set);
        const value = this.valueIn[register];
        if (!this.isDead(value)) this.mover.move(this.spillSlot(value), register);
      }
    }
  }

  bankFor(value: number): Bank {
    return isFloat(this.ir.type[value]) ? Bank.Float : Bank.Integer;
  }

  /** The register in `set` whose value is needed last. */
  furthest(bank: Bank, set: number): RegisterId {
    let best = noRegister;
    let bestDistance = -1;
    for (let rest = set; rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(bank, rest);
      const distance = this.distance(this.valueIn[register]);
      if (distance <= bestDistance) continue;
      best = register;
      bestDistance = distance;
    }
    return best;
  }

  /** The best of the `free` registers for the value. */
  choose(value: number, bank: Bank, free: number, fallback: Location): RegisterId {
    const { hint, partner } = this.liveness;
    if (partner[value] !== 0 && isAmong(hint[partner[value]], bank, free)) return hint[partner[value]];
    if (isAmong(hint[value], bank, free)) return hint[value];
    if (isAmong(fallback, bank, free)) return fallback;
    return lowestRegister(bank, free & ~this.registers.contested[bank] || free);
  }

  private take(value: number, bank: Bank, fallback: Location): RegisterId {
    const { occupied, locked } = this;
    const available = this.registers.allocatable[bank] & ~locked[bank];
    if ((available & ~occupied[bank]) === 0) this.evict(this.furthest(bank, available));
    const register = this.choose(value, bank, available & ~occupied[bank], fallback);
    locked[bank] |= bitOf(register);
    return register;
  }

  /** A register for the rest of this instruction. */
  temporary(bank: Bank): RegisterId {
    const register = this.take(0, bank, noRegister);
    this.mover.checker?.clobber(register);
    return register;
  }

  /** Brings the value into a register, which the instruction must not change. */
  use(value: number): RegisterId {
    const source = this.sourceOf(value);
    if (source >= 0 && source < firstSpill) {
      this.lock(source);
      return source;
    }
    const register = this.take(source < 0 ? 0 : value, this.bankFor(value), noRegister);
    this.mover.move(register, source);
    if (source >= 0) this.assign(register, value, false);
    return register;
  }

  /** As `use`, but a spilled value that is not needed again before a call stays in its slot. */
  useAnywhere(value: number): Location {
    if (this.registerOf[value] >= 0 || isFloating(this.ir.op[value])) return this.use(value);
    return this.isDead(value) || this.distance(value) >= this.distanceToCall() ? this.sourceOf(value) : this.use(value);
  }

  /** Empties the integer registers in `set` for this instruction. It must come before any `use`. */
  reserve(set: number): void {
    const bank = Bank.Integer;
    this.locked[bank] |= set;
    for (let rest = set & this.occupied[bank]; rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(bank, rest);
      const value = this.valueIn[register];
      const free = this.freeIn(bank) & ~this.locked[bank];
      if (free === 0) {
        this.evict(register);
        continue;
      }
      const refuge = this.choose(value, bank, free, noRegister);
      const isDirty = this.isDirty(register);
      this.mover.move(refuge, register);
      this.release(register);
      this.assign(refuge, value, isDirty);
    }
    for (let rest = set; rest !== 0; rest &= rest - 1) this.mover.checker?.clobber(lowestRegister(bank, rest));
  }

  /** Reserves `register` and those in `others`, and puts a copy of the operand in it that may be changed. */
  copyInto(register: RegisterId, operand: number, others: number): void {
    if (this.registerOf[operand] === register && this.isDead(operand) && this.isSoleUse(operand)) {
      this.mover.checker?.use(register, operand);
      this.release(register);
      this.reserve(others | bitOf(register));
    } else {
      this.reserve(others | bitOf(register));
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
  defineAt(register: RegisterId): RegisterId {
    const { instruction } = this;
    const { hint, partner } = this.liveness;
    this.assign(register, instruction, true);
    this.lock(register);
    this.notePointer(instruction);
    // The first operand to be computed picks the register for the other operands of its phi.
    if (partner[instruction] !== 0 && hint[partner[instruction]] < 0) hint[partner[instruction]] = register;
    this.mover.checker?.define(register, instruction);
    return register;
  }

  /** A register for the result. It may be that of an operand, so all operands must be read before it is written. */
  define(fallback: Location = noRegister): RegisterId {
    this.releaseOperands();
    return this.defineAt(this.take(this.instruction, this.bankFor(this.instruction), fallback));
  }

  /** A register for the result that starts as a copy of the operand. Other operands must have been placed. */
  defineFrom(operand: number): RegisterId {
    const source = this.sourceOf(operand);
    if (this.registerOf[operand] >= 0 && this.isDead(operand)) {
      this.release(source);
      return this.defineAt(source);
    }
    if (this.registerOf[operand] >= 0) this.lock(source);
    const register = this.take(this.instruction, this.bankFor(this.instruction), noRegister);
    this.mover.move(register, source);
    return this.defineAt(register);
  }
}

/** `location` may also be a spill slot, or `noRegister`. */
function isAmong(location: Location, bank: Bank, mask: number): boolean {
  return bankOf(location) === bank && (mask & bitOf(location)) !== 0;
}
