// The memory operands for the IR's addresses.

import type { StackFrame } from "../codegen/stack-frame.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFixedAddress, isFrameAddress, Op } from "../ir/op.ts";
import type { Memory } from "./assembler.ts";
import type { Amd64Machine } from "./machine.ts";
import { Register } from "./registers.ts";

/** Points `memory` at a floating address plus `offset`. */
export function locate(frame: StackFrame, ir: FunctionIr, address: number, offset: number, memory: Memory): Memory {
  const displacement = ir.aux[address] + offset;
  switch (ir.op[address]) {
    case Op.SymbolAddress:
      return memory.atSymbol(ir.symbols[ir.aux2[address]], displacement);
    case Op.OutgoingAddress:
      return memory.at(Register.SP, displacement);
    case Op.ResultAddress:
      return locateArgument(frame, displacement, memory);
    default: {
      const slot = ir.aux2[address];
      if (frame.slotOffset[slot] >= 0) return memory.at(Register.SP, frame.slotOffset[slot] + displacement);
      return locateArgument(frame, ir.slots[slot].parameterOffset + displacement, memory);
    }
  }
}

function locateArgument(frame: StackFrame, offset: number, memory: Memory): Memory {
  return frame.isFrameless ? memory.at(Register.SP, offset + 8) : memory.at(Register.BP, offset + 16);
}

/** Points `memory` at `base + offset`, in a form that can take an index if `isIndexed`. */
export function address(
  machine: Amd64Machine,
  base: number,
  offset: number,
  memory: Memory,
  isIndexed: boolean,
): Memory {
  const op = machine.ir.op[base];
  if (isIndexed ? isFrameAddress(op) : isFixedAddress(op))
    return locate(machine.frame, machine.ir, base, offset, memory);
  return memory.at(machine.allocator.use(base), offset);
}

/** Points `memory` at what a load, a store or an Address refers to. */
export function addressOf(machine: Amd64Machine, access: number, memory: Memory): Memory {
  const { ir } = machine;
  const index = ir.operand(access, 1);
  address(machine, ir.operand(access, 0), ir.aux[access], memory, index !== 0);
  return index === 0 ? memory : memory.indexed(machine.allocator.use(index), ir.aux2[access]);
}
