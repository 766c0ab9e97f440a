// Brings operands into registers. One that has none, and is not worth one, goes into a scratch register.

import { firstSpill, type RegisterId } from "../codegen/registers.ts";
import { clearsUpperBits } from "../codegen/select.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { isFloating, Op } from "../ir/op.ts";
import type { Arm64Machine } from "./machine.ts";
import { Register } from "./registers.ts";

/** Never the number 31, so it can be a base. */
export function inRegister({ ir, allocator, mover }: Arm64Machine, value: number, scratch: RegisterId): RegisterId {
  const source = isFloating(ir.op[value]) ? ~value : allocator.useAnywhere(value);
  if (source >= 0 && source < firstSpill) return source;
  mover.move(scratch, source);
  return scratch;
}

/** The first or the second operand of an instruction in which 31 means zero. */
export function operandOf(machine: Arm64Machine, value: number, index: number): RegisterId {
  return read(machine, machine.ir.operand(value, index), index === 0);
}

/** A float constant passes through the first scratch register. */
export function read(machine: Arm64Machine, operand: number, isFirst: boolean): RegisterId {
  const { ir } = machine;
  if (isFloat(ir.type[operand]))
    return inRegister(machine, operand, isFirst ? Register.FloatScratch : Register.SecondFloatScratch);
  if (ir.isZero(operand)) return Register.Zero;
  return inRegister(machine, operand, isFirst ? Register.Scratch : Register.SecondScratch);
}

/** Whether the value, used as a `type`, has zeros above that. */
export function isZeroExtended({ ir }: Arm64Machine, value: number, type: ValueType): boolean {
  if (ir.op[value] === Op.Constant) return ir.aux[value] >= 0;
  return ir.type[value] <= type && (ir.op[value] === Op.Compare || clearsUpperBits(ir, value));
}

/** As `read`, with the bits of a `type` extended to 32, or to 64 if `wide`. */
export function readExtended(
  machine: Arm64Machine,
  operand: number,
  isFirst: boolean,
  type: ValueType,
  isSigned: boolean,
  wide = false,
): RegisterId {
  const register = read(machine, operand, isFirst);
  const isWhole = type >= (wide ? ValueType.I64 : ValueType.I32);
  if (isWhole || (!isSigned && isZeroExtended(machine, operand, type))) return register;
  const scratch = isFirst ? Register.Scratch : Register.SecondScratch;
  machine.assembler.extend(isSigned, type, scratch, register);
  return scratch;
}
