// What calls, returns, jumps and a function's entry need on any processor, such as values in the ABI's registers.

import type { FunctionAttributes, ValueType } from "../ir/model.ts";
import { Abi, type LinkSymbol } from "../object/symbol.ts";
import { CallSite, type Machine } from "./machine.ts";
import { assignRegisters, Bank, firstSpill, lowestRegister, withStandIn } from "./registers.ts";

const registers = new Int32Array(firstSpill);

/** Moves the instruction's operands to the ABI's registers, along with any moves that were added before. */
export function passInRegisters(machine: Machine, value: number, types: readonly ValueType[]): void {
  const { ir, allocator, mover } = machine;
  assignRegisters(machine.registers, types, registers);
  const { scratch, scratchStandIn } = machine.registers;
  let usesScratch = false;
  for (let index = 0; index < types.length; index++) {
    usesScratch ||= registers[index] === scratch;
    mover.add(withStandIn(machine.registers, registers[index]), allocator.sourceOf(ir.operand(value, index)));
  }
  mover.finish();
  if (usesScratch) machine.mover.copy(scratch, scratchStandIn);
}

/** Frees the scratch register if one of these values arrives in it. */
export function receiveInRegisters(machine: Machine, types: readonly ValueType[]): void {
  const { scratch, scratchStandIn } = machine.registers;
  assignRegisters(machine.registers, types, registers);
  for (let index = 0; index < types.length; index++) {
    if (registers[index] === scratch) machine.mover.copy(scratchStandIn, scratch);
  }
}

/** An Argument or a Result. No code has run since the values of `types` arrived. */
export function defineReceived(machine: Machine, value: number, types: readonly ValueType[]): void {
  assignRegisters(machine.registers, types, registers);
  machine.allocator.defineAt(withStandIn(machine.registers, registers[machine.ir.aux[value]]));
}

/** Call it just before the call instruction, when no value is in a register. */
export function recordLivePointers(machine: Machine): void {
  const { allocator } = machine;
  const { pointers } = allocator;
  const call = machine.callsEmitted++;
  let kept = 0;
  for (let index = 0; index < pointers.length; index++) {
    const pointer = pointers.items[index];
    if (allocator.isDead(pointer)) continue;
    pointers.items[kept++] = pointer;
    machine.spillsAtCall.prepend(call, allocator.sourceOf(pointer) - firstSpill);
  }
  pointers.length = kept;
  machine.assembler.setCallSite(CallSite.FirstCall + call);
}

export function needsStackCheck(machine: Machine, attributes: FunctionAttributes): boolean {
  const { schedule, frame } = machine;
  // A panic's return address must fit as well.
  const isSmallLeaf =
    schedule.callCount === 0 && !schedule.hasBarriers && frame.argumentsOffset < machine.symbols.release.abi.StackSmall;
  return !attributes.noSplit && !isSmallLeaf;
}

/** Whether the prologue stores the register arguments, for tracebacks. Beside a call, that costs next to nothing. */
export function storesArguments({ schedule }: Machine, attributes: FunctionAttributes): boolean {
  return attributes.argumentList !== undefined && schedule.callCount > 0;
}

/** The runtime's write barrier keeps the integer registers but not the float ones. */
export function saveFloats({ allocator, mover }: Machine): void {
  for (let set = allocator.dirty[Bank.Float]; set !== 0; set &= set - 1) {
    const register = lowestRegister(Bank.Float, set);
    mover.move(allocator.spillSlot(allocator.valueIn[register]), register);
  }
}

export function restoreFloats({ allocator, mover }: Machine): void {
  for (let set = allocator.occupied[Bank.Float]; set !== 0; set &= set - 1) {
    const register = lowestRegister(Bank.Float, set);
    mover.move(register, allocator.spillSlot(allocator.valueIn[register]));
  }
}

const barrierNames = Array.from({ length: 8 }, (_, index) => `runtime.gcWriteBarrier${index + 1}`);

/** The routine that gives room for so many pointers. */
export function barrierRoutine({ symbols }: Machine, entryCount: number): LinkSymbol {
  return symbols.named(barrierNames[entryCount - 1], Abi.Internal);
}

export function growthRoutine({ symbols }: Machine, { needsContext }: FunctionAttributes): LinkSymbol {
  return symbols.named(needsContext ? "runtime.morestack" : "runtime.morestack_noctxt", Abi.Zero);
}

/** The slots that the prologue clears, since the collector could read one before anything defines it. */
export function eachClearedSlot({ ir, frame, slots }: Machine, clear: (offset: number, size: number) => void): void {
  const visit = (slot: number): void => {
    const { size } = ir.slots[slot].description;
    if (frame.slotOffset[slot] >= 0 && size > 0) clear(frame.slotOffset[slot], size);
  };
  const { heads, items, next } = slots.liveIn;
  for (let entry = heads[0]; entry !== 0; entry = next[entry]) visit(items[entry]);
  for (let slot = 0; slot < ir.slots.length; slot++) if (ir.slots[slot].isPinned) visit(slot);
}

/** Notes the table of a jump whose next relocation is to refer to it. */
export function addJumpTable(machine: Machine, jump: number): void {
  const { ir, edges } = machine;
  const [first, end] = [ir.successorStart[ir.block[jump]], ir.successorEnd[ir.block[jump]]];
  const targets = Array.from({ length: end - first }, (_, position) => edges.target(first + position));
  const pieces = ir.jumpTables[ir.aux[jump]].map((position) => targets[position]);
  machine.jumpTables.push({ relocation: machine.assembler.pieces.relocationTargets.length, pieces });
  machine.mover.checker?.jumpsTo(targets);
}
