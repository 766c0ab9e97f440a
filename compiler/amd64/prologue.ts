// Emits a function's entry: the stack check with its call of `morestack`, the frame, and the clearing of slots.

import type { IntegerList } from "../base/scratch.ts";
import {
  eachClearedSlot,
  growthRoutine,
  needsStackCheck,
  receiveInRegisters,
  storesArguments,
} from "../codegen/calls.ts";
import { CallSite } from "../codegen/machine.ts";
import { assignRegisters, firstSpill } from "../codegen/registers.ts";
import { type FunctionAttributes, ValueType } from "../ir/model.ts";
import { Abi } from "../object/symbol.ts";
import { Memory } from "./assembler.ts";
import { openFrame } from "./emit-control.ts";
import { clearMemory } from "./emit-memory.ts";
import type { Amd64Machine } from "./machine.ts";
import { Byte, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

/** Free on entry. */
const limitRegister = Register.R12;

const memory = new Memory();
const registers = new Int32Array(firstSpill);

/** Appends the pieces that come before block 0 to `order`. */
export function emitPrologue(machine: Amd64Machine, attributes: FunctionAttributes, order: IntegerList): void {
  const { assembler, frame } = machine;
  const entry = assembler.pieces.add();
  order.push(entry);
  assembler.setLocation(0);
  assembler.open(entry, 0);
  const start = assembler.length;
  if (machine.symbol.abi === Abi.Zero) assembler.enterInternalAbi(machine.symbols.isPositionIndependent);
  if (needsStackCheck(machine, attributes)) {
    const growth = assembler.pieces.addStub();
    emitStackCheck(machine, growth, order);
    emitGrowth(machine, growth, entry, attributes);
    assembler.open(order.items[order.length - 1], 0);
  }
  if (storesArguments(machine, attributes)) storeArguments(machine);
  if (!frame.isFrameless) openFrame(machine, frame.localSize);
  receiveInRegisters(machine, machine.signature.argumentTypes);
  eachClearedSlot(machine, (offset, size) => clearMemory(assembler, memory.at(Register.SP, offset), size));
  // A function's address names the function, so its first instruction must not belong to an inlined one.
  if (assembler.length === start && machine.ir.inlinedAt.length > 0) assembler.byte(Byte.NoOperation);
  assembler.close(0);
}

/** A preemption between the check and `morestack` would clear the request, and the stack would double for nothing. */
function emitStackCheck(machine: Amd64Machine, growth: number, order: IntegerList): void {
  const { assembler } = machine;
  const { size } = machine.frame;
  const { abi, runtime } = machine.symbols.release;
  const growIf = (flags: Flags): number => {
    const next = assembler.pieces.add();
    assembler.close(next, flags, growth);
    order.push(next);
    return next;
  };
  assembler.setUnsafe(true);
  if (size > abi.StackBig) {
    assembler.move(limitRegister, Register.SP);
    assembler.operateWithConstant(Opcode.Subtract, ValueType.I64, limitRegister, size - abi.StackSmall);
    assembler.open(growIf(Flags.Below), 0);
  } else if (size > abi.StackSmall) {
    assembler.access(Opcode.LoadAddress, ValueType.I64, limitRegister, memory.at(Register.SP, abi.StackSmall - size));
  }
  const limit = size > abi.StackSmall ? limitRegister : Register.SP;
  assembler.access(Opcode.Compare, ValueType.I64, limit, memory.at(Register.Goroutine, runtime.g.stackguard0));
  growIf(Flags.BelowOrEqual);
}

/** Into the room that the caller has for them, before the frame is opened. It also sets `registers`. */
function storeArguments(machine: Amd64Machine): void {
  const { argumentTypes, spillOffsets } = machine.signature;
  assignRegisters(machine.registers, argumentTypes, registers);
  for (let index = 0; index < argumentTypes.length; index++) {
    machine.assembler.store(argumentTypes[index], memory.at(Register.SP, 8 + spillOffsets[index]), registers[index]);
  }
}

function emitGrowth(machine: Amd64Machine, growth: number, entry: number, attributes: FunctionAttributes): void {
  const { assembler } = machine;
  const { argumentTypes, spillOffsets } = machine.signature;
  assembler.open(growth, 0);
  storeArguments(machine);
  assembler.setCallSite(CallSite.Entry);
  assembler.call(growthRoutine(machine, attributes));
  assembler.setUnsafe(false);
  for (let index = 0; index < argumentTypes.length; index++) {
    assembler.load(argumentTypes[index], registers[index], memory.at(Register.SP, 8 + spillOffsets[index]));
  }
  assembler.close(entry);
}
