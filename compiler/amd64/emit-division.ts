// Emits division and remainder. A constant divisor becomes a multiplication by its reciprocal, always in 64 bits.

import { constantDivisor, isSignedDivision, signedReciprocal, unsignedReciprocal } from "../codegen/reciprocals.ts";
import { ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import type { Assembler } from "./assembler.ts";
import { workingWidth } from "./emit-arithmetic.ts";
import type { Amd64Machine } from "./machine.ts";
import { Extension, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

const word = ValueType.I64;

export function emitDivision(machine: Amd64Machine, value: number): void {
  const isSigned = isSignedDivision(machine.ir.op[value]);
  const divisor = constantDivisor(machine.ir, value);
  if (divisor === null) divideByVariable(machine, value, isSigned);
  else divideByConstant(machine, value, isSigned, divisor);
}

function wantsRemainder(machine: Amd64Machine, value: number): boolean {
  return machine.ir.op[value] >= Op.Remainder;
}

/** Puts an operand in the scratch register, widened to 64 bits. */
function widenIntoScratch(machine: Amd64Machine, value: number, index: number, isSigned: boolean): void {
  const { ir, assembler } = machine;
  machine.mover.move(Register.Scratch, machine.allocator.sourceOf(ir.operand(value, index)));
  assembler.extend(isSigned, ir.type[value], Register.Scratch, Register.Scratch);
}

function divideByVariable(machine: Amd64Machine, value: number, isSigned: boolean): void {
  const { ir, allocator, assembler } = machine;
  const type: ValueType = ir.type[value];
  const width = workingWidth(type);
  widenIntoScratch(machine, value, 1, isSigned);
  allocator.copyInto(Register.AX, ir.operand(value, 0), 1 << Register.DX);
  if (type < ValueType.I32) assembler.extend(isSigned, type, Register.AX, Register.AX);
  if (isSigned) {
    // The processor traps on the least integer over -1, where Go wraps.
    assembler.operateWithConstant(Opcode.Compare, width, Register.Scratch, -1);
    const ordinary = assembler.skip(Flags.NotEqual);
    assembler.operate(Opcode.Unary, width, Extension.Negate, Register.AX);
    assembler.clear(Register.DX);
    const done = assembler.skip(Flags.Always);
    assembler.land(ordinary);
    assembler.spreadSign(width);
    assembler.operate(Opcode.Unary, width, Extension.DivideSigned, Register.Scratch);
    assembler.land(done);
  } else {
    assembler.clear(Register.DX);
    assembler.operate(Opcode.Unary, width, Extension.DivideUnsigned, Register.Scratch);
  }
  allocator.defineAt(wantsRemainder(machine, value) ? Register.DX : Register.AX);
}

function loadIntoAx(assembler: Assembler, constant: bigint): void {
  assembler.loadConstant(Register.AX, Number(BigInt.asIntN(32, constant)), Number(BigInt.asIntN(32, constant >> 32n)));
}

/** The dividend stays in the scratch register, and the quotient is built in DX. */
function divideByConstant(machine: Amd64Machine, value: number, isSigned: boolean, divisor: bigint): void {
  const { allocator, assembler } = machine;
  widenIntoScratch(machine, value, 0, isSigned);
  allocator.releaseOperands();
  allocator.reserve((1 << Register.AX) | (1 << Register.DX));
  if (isSigned) signedQuotient(assembler, divisor);
  else unsignedQuotient(assembler, divisor, machine.ir.type[value] < word);
  if (wantsRemainder(machine, value)) {
    loadIntoAx(assembler, -divisor);
    assembler.operate(Opcode.Multiply, word, Register.DX, Register.AX);
    assembler.operate(Opcode.Add, word, Register.DX, Register.Scratch);
  }
  allocator.defineAt(Register.DX);
}

function multiplyHigh(assembler: Assembler, factor: bigint, extension: Extension): void {
  loadIntoAx(assembler, factor);
  assembler.operate(Opcode.Unary, word, extension, Register.Scratch);
}

function unsignedQuotient(assembler: Assembler, divisor: bigint, isNarrow: boolean): void {
  const { factor, shift, isLong } = unsignedReciprocal(divisor, isNarrow);
  multiplyHigh(assembler, factor, Extension.MultiplyUnsigned);
  if (isLong) {
    assembler.move(Register.AX, Register.Scratch);
    assembler.operate(Opcode.Subtract, word, Register.AX, Register.DX);
    assembler.shift(Extension.ShiftRightUnsigned, word, Register.AX, 1);
    assembler.operate(Opcode.Add, word, Register.DX, Register.AX);
  }
  if (!isNarrow) assembler.shift(Extension.ShiftRightUnsigned, word, Register.DX, shift);
}

function signedQuotient(assembler: Assembler, divisor: bigint): void {
  const { factor, shift } = signedReciprocal(divisor);
  if (factor === null) {
    // A negative dividend is rounded toward zero by adding one less than the divisor.
    assembler.move(Register.DX, Register.Scratch);
    if (shift > 1) assembler.shift(Extension.ShiftRight, word, Register.DX, 63);
    assembler.shift(Extension.ShiftRightUnsigned, word, Register.DX, 64 - shift);
    assembler.operate(Opcode.Add, word, Register.DX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.DX, shift);
  } else {
    multiplyHigh(assembler, factor, Extension.MultiplySigned);
    assembler.operate(Opcode.Add, word, Register.DX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.DX, shift);
    assembler.move(Register.AX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.AX, 63);
    assembler.operate(Opcode.Subtract, word, Register.DX, Register.AX);
  }
  if (divisor < 0n) assembler.operate(Opcode.Unary, word, Extension.Negate, Register.DX);
}
