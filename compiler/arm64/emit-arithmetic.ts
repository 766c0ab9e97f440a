// Emits arithmetic and conversions. The result may get an operand's register, so it is written last.

import { constantDivisor, isSignedDivision, signedReciprocal, unsignedReciprocal } from "../codegen/reciprocals.ts";
import type { RegisterId } from "../codegen/registers.ts";
import { byteWidth, ValueType } from "../ir/model.ts";
import { Negated, Op } from "../ir/op.ts";
import { upperBound } from "../ir/simplify.ts";
import { type Assembler, isWide } from "./assembler.ts";
import type { Arm64Machine } from "./machine.ts";
import { Binary, Flags, Float, Modifier, Unary } from "./opcodes.ts";
import { inRegister, operandOf, read, readExtended } from "./operands.ts";
import { Register } from "./registers.ts";

export function emitBinary(machine: Arm64Machine, value: number, opcode: number): void {
  const [left, right] = [operandOf(machine, value, 0), operandOf(machine, value, 1)];
  machine.assembler.operate(opcode, isWide(machine.ir.type[value]), machine.allocator.define(), left, right);
}

export function emitAdd(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const right = ir.operand(value, 1);
  if (!ir.isSmallConstant(right) || Math.abs(ir.aux[right]) >= 1 << 24) {
    emitBinary(machine, value, Binary.Add);
    return;
  }
  const left = inRegister(machine, ir.operand(value, 0), Register.Scratch);
  const [result, constant, wide] = [allocator.define(), ir.aux[right], isWide(ir.type[value])];
  if (assembler.tryArithmetic(Binary.Add, wide, result, left, constant)) return;
  assembler.tryArithmetic(Binary.Add, wide, result, left, constant - (constant % 4096));
  assembler.tryArithmetic(Binary.Add, wide, result, result, constant % 4096);
}

export function emitLogical(machine: Arm64Machine, value: number, opcode: Binary): void {
  const { ir, allocator, assembler } = machine;
  const right = ir.operand(value, 1);
  if (ir.op[right] !== Op.Constant) {
    emitBinary(machine, value, opcode);
    return;
  }
  const left = operandOf(machine, value, 0);
  const [result, wide] = [allocator.define(), isWide(ir.type[value])];
  if (!assembler.tryLogical(opcode, wide, result, left, ir.aux[right], ir.aux2[right]))
    assembler.operate(opcode, wide, result, left, read(machine, right, false));
}

/** With zero as the first source. */
export function emitFromZero(machine: Arm64Machine, value: number, opcode: Binary): void {
  const operand = operandOf(machine, value, 0);
  machine.assembler.operate(opcode, isWide(machine.ir.type[value]), machine.allocator.define(), Register.Zero, operand);
}

function shiftByConstant(
  assembler: Assembler,
  op: Op,
  type: ValueType,
  to: RegisterId,
  from: RegisterId,
  count: number,
): void {
  const wide = isWide(type);
  const size = wide ? 64 : 32;
  if (op === Op.ShiftLeft) assembler.field(false, wide, to, from, (size - count) % size, size - 1 - count);
  else assembler.field(op === Op.ShiftRight, wide, to, from, count, 8 * byteWidth(type) - 1);
}

export function emitShift(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  const count = ir.operand(value, 1);
  if (ir.isSmallConstant(count) && ir.aux[count] >>> 0 < 8 * byteWidth(type)) {
    const operand = operandOf(machine, value, 0);
    shiftByConstant(assembler, op, type, allocator.define(), operand, ir.aux[count]);
    return;
  }
  const wide = isWide(type);
  const operand =
    op === Op.ShiftLeft
      ? operandOf(machine, value, 0)
      : readExtended(machine, ir.operand(value, 0), true, type, op === Op.ShiftRight);
  let amount = inRegister(machine, count, Register.SecondScratch);
  const result = allocator.define();
  // The processor takes the count modulo this.
  const limit = wide ? 64 : 32;
  const mayOverflow = upperBound(ir, count) >= limit;
  if (mayOverflow) assembler.tryArithmetic(Binary.SubtractSettingFlags, true, Register.Zero, amount, limit);
  if (mayOverflow && op === Op.ShiftRight) {
    assembler.operate(Binary.SelectOrInvert | (Flags.Below << 12), true, Register.SecondScratch, amount, Register.Zero);
    amount = Register.SecondScratch;
  }
  const opcode =
    op === Op.ShiftLeft ? Binary.ShiftLeft : op === Op.ShiftRight ? Binary.ShiftRight : Binary.ShiftRightUnsigned;
  assembler.operate(opcode, wide, result, operand, amount);
  if (mayOverflow && op !== Op.ShiftRight)
    assembler.operate(Binary.Select | (Flags.Below << 12), wide, result, result, Register.Zero);
}

export function emitRotate(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const type: ValueType = ir.type[value];
  const [count, wide] = [ir.operand(value, 1), isWide(type)];
  let operand = readExtended(machine, ir.operand(value, 0), true, type, false);
  // Copies of a narrow value fill the register, which then rotates as each of them does.
  for (let bits = 8 * byteWidth(type); bits < 32; bits *= 2) {
    assembler.operate(Binary.Or | (bits << 10), false, Register.Scratch, operand, operand);
    operand = Register.Scratch;
  }
  if (ir.op[count] === Op.Constant) {
    const right = -ir.aux[count] & (wide ? 63 : 31);
    assembler.operate(
      Binary.Extract | (Number(wide) << 22) | (right << 10),
      wide,
      allocator.define(),
      operand,
      operand,
    );
    return;
  }
  assembler.operate(Binary.Subtract, true, Register.SecondScratch, Register.Zero, operandOf(machine, value, 1));
  assembler.operate(Binary.RotateRight, wide, allocator.define(), operand, Register.SecondScratch);
}

/** The processor's quotient of the least integer and -1 wraps, as Go's does. */
export function emitDivision(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const type: ValueType = ir.type[value];
  const isSigned = isSignedDivision(ir.op[value]);
  const constant = constantDivisor(ir, value);
  const wantsRemainder = ir.op[value] >= Op.Remainder;
  const wide = isWide(type) || constant !== null;
  const dividend = readExtended(machine, ir.operand(value, 0), true, type, isSigned, wide);
  const divisor =
    constant === null ? readExtended(machine, ir.operand(value, 1), false, type, isSigned) : Register.SecondScratch;
  const result = allocator.define();
  const quotient = wantsRemainder ? Register.Far : result;
  if (constant === null)
    assembler.operate(isSigned ? Binary.Divide : Binary.DivideUnsigned, wide, quotient, dividend, divisor);
  else if (isSigned) signedQuotient(assembler, quotient, dividend, constant);
  else unsignedQuotient(assembler, quotient, dividend, constant, !isWide(type));
  if (!wantsRemainder) return;
  if (constant !== null) assembler.loadBigConstant(divisor, constant);
  assembler.operate(Binary.MultiplySubtract | (dividend << 10), wide, result, quotient, divisor);
}

const partial = Register.SecondScratch;

function unsignedQuotient(
  assembler: Assembler,
  to: RegisterId,
  dividend: RegisterId,
  divisor: bigint,
  isNarrow: boolean,
): void {
  const { factor, shift, isLong } = unsignedReciprocal(divisor, isNarrow);
  assembler.loadBigConstant(partial, factor);
  assembler.operate(Binary.MultiplyHighUnsigned, true, isNarrow ? to : partial, dividend, partial);
  if (isLong) {
    assembler.operate(Binary.Subtract, true, Register.Far, dividend, partial);
    assembler.operate(Binary.Add | Modifier.ShiftRightUnsigned | (1 << 10), true, partial, partial, Register.Far);
  }
  if (!isNarrow) assembler.field(false, true, to, partial, shift, 63);
}

function signedQuotient(assembler: Assembler, to: RegisterId, dividend: RegisterId, divisor: bigint): void {
  const { factor, shift } = signedReciprocal(divisor);
  if (factor === null) {
    // A negative dividend is rounded toward zero by adding one less than the divisor.
    assembler.field(true, true, partial, dividend, 63, 63);
    assembler.operate(
      Binary.Add | Modifier.ShiftRightUnsigned | ((64 - shift) << 10),
      true,
      partial,
      dividend,
      partial,
    );
    assembler.field(true, true, to, partial, shift, 63);
  } else {
    assembler.loadBigConstant(partial, factor);
    assembler.operate(Binary.MultiplyHigh, true, partial, dividend, partial);
    assembler.operate(Binary.Add, true, partial, partial, dividend);
    assembler.field(true, true, partial, partial, shift, 63);
    assembler.operate(Binary.Subtract | Modifier.ShiftRight | (63 << 10), true, to, partial, dividend);
  }
  if (divisor < 0n) assembler.operate(Binary.Subtract, true, to, Register.Zero, to);
}

export function emitBitOperation(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const wide = isWide(ir.type[value]);
  const operand = operandOf(machine, value, 0);
  const result = allocator.define();
  if (op === Op.ReverseBytes)
    assembler.operate(wide ? Unary.ReverseBytes64 : Unary.ReverseBytes32, wide, result, operand);
  else if (op === Op.TrailingZeros) {
    assembler.operate(Unary.ReverseBits, true, result, operand);
    assembler.operate(Unary.LeadingZeros, true, result, result);
  } else if (op === Op.BitLength) {
    assembler.operate(Unary.LeadingZeros, true, result, operand);
    assembler.loadConstant(Register.Scratch, 64, 0);
    assembler.operate(Binary.Subtract, true, result, Register.Scratch, result);
  } else {
    assembler.move(Register.FloatScratch, operand);
    for (const opcode of [Float.CountOnesOfBytes, Float.SumBytes])
      assembler.operate(opcode, false, Register.FloatScratch, Register.FloatScratch);
    assembler.move(result, Register.FloatScratch);
  }
}

export function emitFloat(machine: Arm64Machine, value: number, opcode: Float, isBinary = false): void {
  const [left, right] = [operandOf(machine, value, 0), isBinary ? operandOf(machine, value, 1) : 0];
  machine.assembler.operateOnFloats(opcode, machine.ir.type[value], machine.allocator.define(), left, right);
}

export function emitMultiplyAdd(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const addend = allocator.use(ir.operand(value, 2));
  const [left, right] = [operandOf(machine, value, 0), operandOf(machine, value, 1)];
  const [product, whole] = [Negated.Product, Negated.Addend].map((term) => Number((ir.aux[value] & term) !== 0));
  const opcode = Float.MultiplyAdd | (whole << 21) | ((product ^ whole) << 15) | ((addend & 31) << 10);
  assembler.operateOnFloats(opcode, ir.type[value], allocator.define(), left, right);
}

/** The conversions that change bits, or banks. */
export function emitConversion(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const [from, to]: ValueType[] = [ir.aux[value], ir.type[value]];
  const operand = operandOf(machine, value, 0);
  const result = allocator.define(operand);
  const double = (type: ValueType): number => (type === ValueType.F64 ? 1 << 22 : 0);
  if (op === Op.SignExtend || op === Op.ZeroExtend) assembler.extend(op === Op.SignExtend, from, result, operand);
  else if (op === Op.IntegerToFloat) assembler.operate(Float.FromInteger | double(to), isWide(from), result, operand);
  else if (op === Op.FloatToInteger) assembler.operate(Float.ToInteger | double(from), isWide(to), result, operand);
  else if (op === Op.Reinterpret || from === to) assembler.move(result, operand);
  else assembler.operateOnFloats(from === ValueType.F32 ? Float.FromSingle : Float.FromDouble, from, result, operand);
}
