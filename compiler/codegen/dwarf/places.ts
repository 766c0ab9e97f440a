// Follows the register allocator, and notes from which point to which each variable stays in one place.
//
// Only live values are described. A dead one may still lie in a register or a slot, but the collector no longer knows
// of it: what it points to may have been freed, or moved with the stack.

import { IntegerList, KeyedLists, ScratchArray } from "../../base/scratch.ts";
import { isCall, isFloating, Op } from "../../ir/op.ts";
import { AssignmentField, type FunctionSource } from "../../ir/source.ts";
import type { Machine } from "../machine.ts";
import type { Source } from "../mover.ts";
import { firstSpill } from "../registers.ts";
import { HeldValues } from "./held-values.ts";

/** A stay is these integers in `Places.stays`, and then a `Source` for each of the variable's cells. */
export const enum StayField {
  Variable,
  /** Points, as in code-map.ts. */
  Start,
  End,
  Flags,
  Count,
}

export const enum StayFlag {
  /** It already holds during the call before its start, where a debugger looks for the frames further up. */
  CoversCall = 1,
  /** The instruction before its end takes the place for something else, so it holds only until that one begins. */
  EndsEarly = 2,
}

const nowhere = 1 << 30;
const unset = new Int32Array(0);

export class Places {
  readonly stays = new IntegerList();
  /** Per block, a range of `stays`. */
  staysStart: Int32Array = unset;
  staysEnd: Int32Array = unset;

  private machine!: Machine;
  private source!: FunctionSource;
  private readonly held = new HeldValues();
  private block = 0;
  private pendingAssignment = 0;
  private readonly declaredIn = new KeyedLists();
  /** Per cell, its value now. Per variable, the block in which its cells were last brought up to date. */
  private values: Int32Array = unset;
  private loadedIn: Int32Array = unset;
  /** The variables to look at, and whether each is among them. */
  private readonly watched = new IntegerList();
  private isWatched: Int32Array = unset;
  /** Per variable, its open stay or -1. Per cell, the value that this stay is about, and the variable. */
  private openStay: Int32Array = unset;
  private stayValues: Int32Array = unset;
  private variableOf: Int32Array = unset;
  /** Each block and each call starts an era. A slot's pointers are sound in an era in which it is live or defined. */
  private era = 0;
  private soundIn: Int32Array = unset;
  private readonly storage = Array.from({ length: 9 }, () => new ScratchArray());

  reset(machine: Machine, source: FunctionSource): void {
    const { ir, flow, schedule } = machine;
    const { held, storage } = this;
    this.machine = machine;
    this.source = source;
    held.compute(ir, flow, source, schedule.count);
    this.stays.length = this.watched.length = this.era = 0;
    this.staysStart = storage[0].filled(ir.blockCount, 0);
    this.staysEnd = storage[1].filled(ir.blockCount, 0);
    this.isWatched = storage[2].filled(held.variableCount, 0);
    this.openStay = storage[3].filled(held.variableCount, -1);
    this.stayValues = storage[4].take(held.cellCount);
    this.variableOf = storage[5].take(held.cellCount);
    this.soundIn = storage[6].filled(ir.slots.length, 0);
    this.values = storage[7].take(held.cellCount);
    this.loadedIn = storage[8].filled(held.variableCount, -1);
    this.declaredIn.reset(source.scopeParents.length);
    for (let variable = 0; variable < held.variableCount; variable++) {
      const { scope, cells } = source.variables[variable];
      if (cells.length > 0) this.declaredIn.prepend(scope, variable);
      for (let cell = held.firstCell[variable]; cell < held.firstCell[variable + 1]; cell++) {
        this.variableOf[cell] = variable;
      }
    }
  }

  get isIdle(): boolean {
    return this.held.cellCount === 0;
  }

  enter(block: number): void {
    const { held, machine } = this;
    const { heads, items, next } = this.declaredIn;
    this.block = block;
    this.staysStart[block] = this.stays.length;
    this.pendingAssignment = held.assignments.heads[block];
    this.startEra(machine.slots.liveIn, block);
    held.enter(block);
    for (let scope = this.source.scopeAt(machine.ir.blockStart[block]); ; scope = this.source.scopeParents[scope]) {
      for (let entry = heads[scope]; entry !== 0; entry = next[entry]) {
        if (held.valueAtStart(block, held.firstCell[items[entry]]) !== 0) this.watch(items[entry]);
      }
      if (scope === 0) return;
    }
  }

  /** The allocator has finished the instruction `previous`, or 0, and `next` is the index of what follows. */
  visit(point: number, previous: number, next: number): void {
    const { machine, watched } = this;
    const op: Op = machine.ir.op[previous];
    if (isCall(op)) this.startEra(machine.slots.liveAtCall, machine.callsEmitted - 1);
    else if (op === Op.DefineSlot) this.soundIn[machine.ir.aux2[previous]] = this.era;
    if (this.pendingAssignment !== 0) this.applyAssignments(next);
    let kept = 0;
    for (let index = 0; index < watched.length; index++) {
      const variable = watched.items[index];
      if (this.follow(variable, point, isCall(op), next)) watched.items[kept++] = variable;
      else this.isWatched[variable] = 0;
    }
    watched.length = kept;
  }

  /** `point` is the block's end, and has been visited. */
  leave(point: number): void {
    const { watched, openStay } = this;
    for (let index = 0; index < watched.length; index++) {
      const variable = watched.items[index];
      this.stays.items[openStay[variable] + StayField.End] = point;
      openStay[variable] = -1;
      this.isWatched[variable] = 0;
    }
    watched.length = 0;
    this.staysEnd[this.block] = this.stays.length;
  }

  private startEra({ heads, items, next }: KeyedLists, key: number): void {
    if (this.machine.ir.slots.length === 0) return;
    this.era++;
    for (let entry = heads[key]; entry !== 0; entry = next[entry]) this.soundIn[items[entry]] = this.era;
  }

  private watch(variable: number): void {
    if (this.isWatched[variable] === 0) this.watched.push(variable);
    this.isWatched[variable] = 1;
    const { held, block } = this;
    if (this.loadedIn[variable] === block) return;
    this.loadedIn[variable] = block;
    for (let cell = held.firstCell[variable]; cell < held.firstCell[variable + 1]; cell++) {
      this.values[cell] = held.valueAtStart(block, cell);
    }
  }

  private applyAssignments(instruction: number): void {
    const { assignments, cellOf } = this.held;
    const log = this.source.assignments;
    let entry = this.pendingAssignment;
    for (; entry !== 0; entry = assignments.next[entry]) {
      const at = assignments.items[entry];
      if (log[at + AssignmentField.Start] > instruction) break;
      const cell = cellOf[log[at + AssignmentField.Variable]];
      this.watch(this.variableOf[cell]);
      this.values[cell] = log[at + AssignmentField.Value];
    }
    this.pendingAssignment = entry;
  }

  /** Returns whether the variable has a place at this point. */
  private follow(variable: number, point: number, isAfterCall: boolean, next: number): boolean {
    const { stays, stayValues, values } = this;
    const { firstCell } = this.held;
    const first = firstCell[variable];
    const end = firstCell[variable + 1];
    const stay = this.openStay[variable];
    let isUnassigned = stay >= 0;
    if (stay >= 0) {
      let isInPlace = true;
      for (let cell = first, at = stay + StayField.Count; cell < end; cell++, at++) {
        isUnassigned &&= stayValues[cell] === values[cell];
        isInPlace &&= this.holds(stays.items[at], stayValues[cell]);
      }
      if (isUnassigned && isInPlace) return true;
      stays.items[stay + StayField.End] = point;
      if (!isInPlace) stays.items[stay + StayField.Flags] |= StayFlag.EndsEarly;
      this.openStay[variable] = -1;
    }
    const start = stays.length;
    stays.push(variable);
    stays.push(point);
    stays.push(point);
    stays.push(isAfterCall && isUnassigned ? StayFlag.CoversCall : 0);
    for (let cell = first; cell < end; cell++) {
      const place = this.placeOf(values[cell], next);
      // Delve would show a missing part as zero.
      if (place === nowhere) {
        stays.length = start;
        return false;
      }
      stays.push(place);
      stayValues[cell] = values[cell];
    }
    this.openStay[variable] = start;
    return true;
  }

  private holds(place: Source, value: number): boolean {
    const { allocator } = this.machine;
    if (place < 0) return this.isSound(value);
    if (place < firstSpill) return allocator.registerOf[value] === place;
    return !allocator.isDead(value);
  }

  private placeOf(value: number, next: number): Source {
    const { ir, allocator } = this.machine;
    const op: Op = ir.op[value];
    if (op === Op.None) return nowhere;
    if (isFloating(op)) return this.isSound(value) ? ~value : nowhere;
    const isYetToCome = value >= next && op !== Op.Phi && ir.block[value] === this.block;
    if (isYetToCome || allocator.isDead(value)) return nowhere;
    // A slot outlasts calls. A value that is stored has one already, so asking for it changes nothing.
    return allocator.isStored(value) ? allocator.spillSlot(value) : allocator.registerOf[value];
  }

  private isSound(floating: number): boolean {
    const { ir, frame } = this.machine;
    const op: Op = ir.op[floating];
    if (op !== Op.SlotAddress) return op === Op.Constant || op === Op.SymbolAddress;
    const slot = ir.aux2[floating];
    const { description, parameterOffset, isPinned } = ir.slots[slot];
    if (frame.slotOffset[slot] < 0 && parameterOffset < 0) return false;
    return description.pointerBytes === 0 || isPinned || this.soundIn[slot] === this.era;
  }
}
