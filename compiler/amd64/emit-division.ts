// Emits division and remainder. A constant divisor becomes a multiplication by its reciprocal, after Granlund and
// Montgomery, "Division by Invariant Integers using Multiplication". That is always done in 64 bits.

import { byteWidth, ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import type { Assembler } from "./assembler.ts";
import { workingWidth } from "./emit-arithmetic.ts";
import type { Amd64Machine } from "./machine.ts";
import { Extension, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

const word = ValueType.I64;

export function emitDivision(machine: Amd64Machine, value: number): void {
  const { ir } = machine;
  const op: Op = ir.op[value];
  const isSigned = op === Op.Divide || op === Op.Remainder;
  const right = ir.operand(value, 1);
  if (ir.op[right] === Op.Constant) {
    const bits = 8 * byteWidth(ir.type[value]);
    const divisor = isSigned ? ir.signedValue(right) : BigInt.asUintN(bits, ir.signedValue(right));
    if (divisor > 1n || divisor < -1n) {
      divideByConstant(machine, value, isSigned, divisor);
      return;
    }
  }
  divideByVariable(machine, value, isSigned);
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

/** The least exponent whose power of two is at least `magnitude`. */
function ceilingLogarithm(magnitude: bigint): number {
  return (magnitude - 1n).toString(2).length;
}

function multiplyHigh(assembler: Assembler, factor: bigint, extension: Extension): void {
  loadIntoAx(assembler, factor);
  assembler.operate(Opcode.Unary, word, extension, Register.Scratch);
}

function unsignedQuotient(assembler: Assembler, divisor: bigint, isNarrow: boolean): void {
  if (isNarrow) {
    multiplyHigh(assembler, (1n << 64n) / divisor + 1n, Extension.MultiplyUnsigned);
    return;
  }
  const shift = ceilingLogarithm(divisor) - 1;
  const power = 1n << BigInt(64 + shift);
  const factor = power / divisor + 1n;
  if (factor * divisor - power <= 1n << BigInt(shift)) {
    multiplyHigh(assembler, factor, Extension.MultiplyUnsigned);
  } else {
    // The factor needs 65 bits. Its top bit adds the dividend, which is averaged in so that nothing overflows.
    multiplyHigh(assembler, (2n * power) / divisor + 1n, Extension.MultiplyUnsigned);
    assembler.move(Register.AX, Register.Scratch);
    assembler.operate(Opcode.Subtract, word, Register.AX, Register.DX);
    assembler.shift(Extension.ShiftRightUnsigned, word, Register.AX, 1);
    assembler.operate(Opcode.Add, word, Register.DX, Register.AX);
  }
  assembler.shift(Extension.ShiftRightUnsigned, word, Register.DX, shift);
}

function signedQuotient(assembler: Assembler, divisor: bigint): void {
  const magnitude = divisor < 0n ? -divisor : divisor;
  const logarithm = ceilingLogarithm(magnitude);
  if (magnitude === 1n << BigInt(logarithm)) {
    // A negative dividend is rounded toward zero by adding one less than the divisor.
    assembler.move(Register.DX, Register.Scratch);
    if (logarithm > 1) assembler.shift(Extension.ShiftRight, word, Register.DX, 63);
    assembler.shift(Extension.ShiftRightUnsigned, word, Register.DX, 64 - logarithm);
    assembler.operate(Opcode.Add, word, Register.DX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.DX, logarithm);
  } else {
    // The factor reads as negative, which adding the dividend makes up for.
    multiplyHigh(assembler, (1n << BigInt(63 + logarithm)) / magnitude + 1n, Extension.MultiplySigned);
    assembler.operate(Opcode.Add, word, Register.DX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.DX, logarithm - 1);
    assembler.move(Register.AX, Register.Scratch);
    assembler.shift(Extension.ShiftRight, word, Register.AX, 63);
    assembler.operate(Opcode.Subtract, word, Register.DX, Register.AX);
  }
  if (divisor < 0n) assembler.operate(Opcode.Unary, word, Extension.Negate, Register.DX);
}
