// A function's stack frame. From the stack pointer up: the outgoing arguments, slots without pointers, slots with
// pointers, spill slots, a saved frame pointer, a return address and the incoming arguments.
//
// Without a link register, those two words are the function's own. Spill slots then count down from the frame pointer,
// so that code can be emitted before their number is known. With one, the two are the caller's, the function's own
// return address lies below its outgoing arguments, and spill slots count up.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { FunctionIr } from "../ir/function.ts";
import { oversizedFrame } from "../sdk/gc-limits.ts";
import { firstSpill, type Location } from "./registers.ts";
import { panicArgumentSize, type Schedule } from "./schedule.ts";
import { SlotUse } from "./slot-liveness.ts";

/** How many spill slots are tried from the first on, which have short addresses, and then how many others. */
const searchLength = 16;
const framePointerSize = 8;
const returnAddressSize = 8;

function alignUp(offset: number, alignment: number): number {
  return offset + (-offset & (alignment - 1));
}

/** The program's fault, and not the compiler's. */
export class FrameTooLarge extends Error {}

export class StackFrame {
  /** A leaf that needs no stack leaves the stack and frame pointers alone. */
  isFrameless = false;
  /** Each local slot's offset from the stack pointer, or -1 if it is not used. */
  slotOffset: Int32Array = new Int32Array(0);
  /** The size that the code counts on, or zero. */
  promisedSize = 0;
  pointerSlotsStart = 0;
  slotsEnd = 0;
  /** Per spill slot: whether it holds pointers, and the last position at which it is taken. */
  private readonly holdsPointers = new IntegerList();
  private readonly takenUntil = new IntegerList();
  private searchFrom = 0;
  private readonly storage = new ScratchArray();

  constructor(private readonly hasLinkRegister: boolean) {}

  layOut(ir: FunctionIr, schedule: Schedule, slotUses: Int32Array, argumentAreaSize: number): void {
    this.slotOffset = this.storage.filled(ir.slots.length, -1);
    const argumentsSize = Math.max(alignUp(schedule.outgoingSize, 8), schedule.hasGuards ? panicArgumentSize : 0);
    const outgoingSize = this.outgoingOffset + argumentsSize;
    this.promisedSize = 0;
    this.pointerSlotsStart = this.placeSlots(ir, slotUses, outgoingSize, false);
    this.slotsEnd = this.placeSlots(ir, slotUses, this.pointerSlotsStart, true);
    if (Math.max(this.slotsEnd, argumentAreaSize) >= oversizedFrame)
      throw new FrameTooLarge("stack frame too large (>1GB)");
    this.isFrameless = schedule.callCount === 0 && !schedule.hasBarriers && this.slotsEnd === outgoingSize;
  }

  private placeSlots(ir: FunctionIr, slotUses: Int32Array, start: number, withPointers: boolean): number {
    let offset = start;
    for (let slot = 0; slot < ir.slots.length; slot++) {
      const { description, parameterOffset, isPinned } = ir.slots[slot];
      if (parameterOffset >= 0 || description.pointerBytes > 0 !== withPointers) continue;
      if (slotUses[slot] === SlotUse.None && !isPinned) continue;
      offset = alignUp(offset, withPointers ? 8 : Math.max(1, description.alignment));
      this.slotOffset[slot] = offset;
      // The address of an empty slot must not point into its neighbour.
      offset += Math.max(1, description.size);
    }
    return alignUp(offset, 8);
  }

  clearSpills(): void {
    this.holdsPointers.length = this.takenUntil.length = this.searchFrom = 0;
  }

  get spillCount(): number {
    return this.takenUntil.length;
  }

  get outgoingOffset(): number {
    return this.hasLinkRegister ? returnAddressSize : 0;
  }

  /** The bytes between the stack pointer and the saved frame pointer. */
  get localSize(): number {
    return this.isFrameless ? 0 : this.size - framePointerSize;
  }

  /** By how much the function lowers the stack pointer. */
  get size(): number {
    if (this.isFrameless) return 0;
    const size = this.slotsEnd + 8 * this.spillCount + framePointerSize;
    return this.hasLinkRegister ? Math.max(alignUp(size, 16), this.promisedSize) : size;
  }

  /** The distance from the stack pointer to the incoming arguments. */
  get argumentsOffset(): number {
    return this.size + returnAddressSize;
  }

  /** The same to the caller's stack pointer, from which DWARF counts. */
  get baseOffset(): number {
    return this.argumentsOffset - this.outgoingOffset;
  }

  /** From the stack pointer. Without a link register, it is known only once the code has been emitted. */
  spillOffset(spill: Location): number {
    const index = spill - firstSpill;
    return this.hasLinkRegister ? this.slotsEnd + 8 * index : this.localSize - 8 * (index + 1);
  }

  /** A spill slot that is free from `start` to `end`. */
  takeSpill(isPointer: boolean, start: number, end: number): Location {
    const kind = isPointer ? 1 : 0;
    const count = this.spillCount;
    const takenUntil = this.takenUntil.items;
    for (let step = 0; step < Math.min(count, 2 * searchLength); step++) {
      const spill = step < searchLength ? step : searchLength + (this.searchFrom++ % (count - searchLength));
      if (takenUntil[spill] >= start || this.holdsPointers.items[spill] !== kind) continue;
      takenUntil[spill] = end;
      return firstSpill + spill;
    }
    this.holdsPointers.push(kind);
    this.takenUntil.push(end);
    return firstSpill + count;
  }
}
