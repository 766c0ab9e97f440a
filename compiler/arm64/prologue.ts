// Emits a function's entry: the stack check with its call of `morestack`, the frame, and the clearing of slots.

import { eachClearedSlot, growthRoutine, needsStackCheck, storesArguments } from "../codegen/calls.ts";
import { CallSite } from "../codegen/machine.ts";
import { assignRegisters, firstSpill } from "../codegen/registers.ts";
import type { FunctionAttributes } from "../ir/model.ts";
import { Unit, unitOf } from "./assembler.ts";
import { openFrame } from "./emit-control.ts";
import { clearMemory } from "./emit-memory.ts";
import type { Arm64Machine } from "./machine.ts";
import { argumentsStart } from "./moves.ts";
import { Binary, Flags, Modifier, Word } from "./opcodes.ts";
import { Register } from "./registers.ts";

const registers = new Int32Array(firstSpill);

/** Appends the pieces that come before block 0 to the layout's order. */
export function emitPrologue(machine: Arm64Machine, attributes: FunctionAttributes): void {
  const { assembler, frame } = machine;
  const { order } = machine.layout;
  const entry = assembler.pieces.add();
  order.push(entry);
  assembler.setLocation(0);
  assembler.open(entry, 0);
  const start = assembler.length;
  if (needsStackCheck(machine, attributes)) {
    const growth = assembler.pieces.addStub();
    emitStackCheck(machine, growth);
    assembler.open(growth, 0);
    accessArguments(machine, false);
    assembler.move(Register.R3, Register.Link);
    assembler.setCallSite(CallSite.Entry);
    assembler.call(growthRoutine(machine, attributes));
    assembler.setUnsafe(false);
    accessArguments(machine, true);
    assembler.close(entry);
    assembler.open(order.items[order.length - 1], 0);
  }
  if (storesArguments(machine, attributes)) accessArguments(machine, false);
  if (!frame.isFrameless) openFrame(assembler, frame.size);
  eachClearedSlot(machine, (offset, size) => clearMemory(assembler, Register.SP, offset, size));
  // A function's address names the function, so its first instruction must not belong to an inlined one.
  if (assembler.length === start && machine.ir.inlinedAt.length > 0) assembler.word(Word.NoOperation);
  assembler.close(0);
}

/** A preemption between the check and `morestack` would clear the request, and the stack would double for nothing. */
function emitStackCheck(machine: Arm64Machine, growth: number): void {
  const { assembler } = machine;
  const { abi, runtime } = machine.symbols.release;
  const excess = machine.frame.size - abi.StackSmall;
  const growIf = (flags: Flags): number => {
    const next = assembler.pieces.add();
    assembler.close(next, flags, growth);
    machine.layout.order.push(next);
    return next;
  };
  const [guard, lowered] = [Register.Scratch, Register.SecondScratch];
  assembler.setUnsafe(true);
  if (machine.frame.size > abi.StackBig) {
    assembler.loadConstant(lowered, excess, 0);
    assembler.operate(Binary.SubtractSettingFlags | Modifier.WholeWord, true, lowered, Register.SP, lowered);
    assembler.open(growIf(Flags.Below), 0);
  } else if (excess > 0) assembler.addConstant(lowered, Register.SP, -excess);
  assembler.access(true, Unit.Word, guard, Register.Goroutine, runtime.g.stackguard0);
  assembler.operate(
    Binary.SubtractSettingFlags | Modifier.WholeWord,
    true,
    Register.Zero,
    excess > 0 ? lowered : Register.SP,
    guard,
  );
  growIf(Flags.BelowOrEqual);
}

/** In the room that the caller has for them, while there is no frame. */
function accessArguments(machine: Arm64Machine, isLoad: boolean): void {
  const { argumentTypes, spillOffsets } = machine.signature;
  assignRegisters(machine.registers, argumentTypes, registers);
  for (let index = 0; index < argumentTypes.length; index++) {
    const offset = argumentsStart + spillOffsets[index];
    machine.assembler.access(isLoad, unitOf(argumentTypes[index]), registers[index], Register.SP, offset);
  }
}
