// What a call, a return and a function's entry ask of the allocator: values in the ABI's registers, and a stack map.

import type { FunctionAttributes, ValueType } from "../ir/model.ts";
import { CallSite, type Machine } from "./machine.ts";
import { assignRegisters, firstSpill, withStandIn } from "./registers.ts";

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
