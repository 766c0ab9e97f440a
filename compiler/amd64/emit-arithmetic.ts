// Emits arithmetic and conversions. Narrow integers are computed in 32 bits wherever their upper bits cannot matter.

import { byteWidth, ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { upperBound } from "../ir/simplify.ts";
import { Memory, sized } from "./assembler.ts";
import type { Amd64Machine } from "./machine.ts";
import { Extension, Flags, Opcode, scalar } from "./opcodes.ts";
import { Register } from "./registers.ts";

const memory = new Memory();

export function workingWidth(type: ValueType): ValueType {
  return type <= ValueType.I32 ? ValueType.I32 : ValueType.I64;
}

export function emitAdd(machine: Amd64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const width = workingWidth(ir.type[value]);
  const left = allocator.use(ir.operand(value, 0));
  const addend = ir.operand(value, 1);
  if (ir.isSmallConstant(addend)) {
    const result = allocator.define(left);
    if (result === left) assembler.operateWithConstant(Opcode.Add, width, result, ir.aux[addend]);
    else assembler.access(Opcode.LoadAddress, width, result, memory.at(left, ir.aux[addend]));
    return;
  }
  const right = allocator.use(addend);
  const result = allocator.define(left);
  if (result === left) assembler.operate(Opcode.Add, width, result, right);
  else if (result === right) assembler.operate(Opcode.Add, width, result, left);
  else assembler.access(Opcode.LoadAddress, width, result, memory.at(left, 0).indexed(right, 0));
}

/** An instruction that overwrites its left operand. */
function emitTwoAddress(
  machine: Amd64Machine,
  value: number,
  opcode: Opcode,
  width: ValueType,
  commutes: boolean,
): void {
  const { ir, allocator } = machine;
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  const isRightFree = allocator.registerOf[right] >= 0 && allocator.isDead(right);
  const isSwapped = commutes && isRightFree && !(allocator.registerOf[left] >= 0 && allocator.isDead(left));
  const other = allocator.useAnywhere(isSwapped ? left : right);
  machine.assembler.operate(opcode, width, allocator.defineFrom(isSwapped ? right : left), other);
}

/** Subtract, And, Or or Xor. */
export function emitSimple(machine: Amd64Machine, value: number, opcode: Opcode): void {
  const { ir, allocator, assembler } = machine;
  const width = workingWidth(ir.type[value]);
  const right = ir.operand(value, 1);
  if (ir.isSmallConstant(right)) {
    assembler.operateWithConstant(opcode, width, allocator.defineFrom(ir.operand(value, 0)), ir.aux[right]);
  } else {
    emitTwoAddress(machine, value, opcode, width, opcode !== Opcode.Subtract);
  }
}

export function emitAndNot(machine: Amd64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  assembler.move(Register.Scratch, allocator.useAnywhere(ir.operand(value, 1)));
  assembler.operate(Opcode.Unary, ValueType.I64, Extension.Not, Register.Scratch);
  assembler.operate(Opcode.And, ValueType.I64, allocator.defineFrom(ir.operand(value, 0)), Register.Scratch);
}

export function emitMultiply(machine: Amd64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const width = workingWidth(ir.type[value]);
  const right = ir.operand(value, 1);
  if (!ir.isSmallConstant(right)) {
    emitTwoAddress(machine, value, Opcode.Multiply, width, true);
    return;
  }
  const factor = ir.aux[right];
  const left = allocator.use(ir.operand(value, 0));
  const result = allocator.define(left);
  if (factor === 3 || factor === 5 || factor === 9) {
    assembler.access(Opcode.LoadAddress, width, result, memory.at(left, 0).indexed(left, 31 - Math.clz32(factor)));
  } else {
    assembler.operate(Opcode.MultiplyByConstant, width, result, left);
    assembler.int32(factor);
  }
}

export function emitMultiplyHigh(machine: Amd64Machine, value: number): void {
  const { ir, allocator } = machine;
  allocator.copyInto(Register.AX, ir.operand(value, 0), 1 << Register.DX);
  const right = allocator.useAnywhere(ir.operand(value, 1));
  machine.assembler.operate(Opcode.Unary, ValueType.I64, Extension.MultiplyUnsigned, right);
  allocator.defineAt(Register.DX);
}

export function emitShift(machine: Amd64Machine, value: number, extension: Extension): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  const width = op === Op.ShiftLeft ? workingWidth(type) : type;
  const bits = 8 * byteWidth(type);
  const count = ir.operand(value, 1);
  if (ir.isSmallConstant(count) && (op === Op.RotateLeft || ir.aux[count] >>> 0 < bits)) {
    assembler.shift(extension, width, allocator.defineFrom(ir.operand(value, 0)), ir.aux[count] & (bits - 1));
    return;
  }
  // The processor takes the count modulo this, for narrow operands too.
  const limit = Math.max(32, bits);
  const mayOverflow = op !== Op.RotateLeft && upperBound(ir, count) >= limit;
  allocator.copyInto(Register.CX, count, 0);
  const result = allocator.defineFrom(ir.operand(value, 0));
  if (mayOverflow) {
    // The scratch register becomes all ones for a count in range, and otherwise zero.
    assembler.operateWithConstant(Opcode.Compare, ValueType.I64, Register.CX, limit);
    assembler.operate(Opcode.SubtractWithBorrow, ValueType.I64, Register.Scratch, Register.Scratch);
    if (op === Op.ShiftRight) {
      assembler.operate(Opcode.Unary, ValueType.I32, Extension.Not, Register.Scratch);
      assembler.operate(Opcode.Or, ValueType.I32, Register.CX, Register.Scratch);
    } else {
      assembler.operate(Opcode.And, ValueType.I64, result, Register.Scratch);
    }
  }
  assembler.operate(sized(Opcode.ShiftByCount, width), width, extension, result);
}

export function emitUnary(machine: Amd64Machine, value: number, extension: Extension): void {
  const result = machine.allocator.defineFrom(machine.ir.operand(value, 0));
  machine.assembler.operate(Opcode.Unary, workingWidth(machine.ir.type[value]), extension, result);
}

export function emitBitScan(machine: Amd64Machine, value: number, isForward: boolean): void {
  const { ir, allocator, assembler } = machine;
  const operand = allocator.use(ir.operand(value, 0));
  const result = allocator.define(operand);
  assembler.loadConstant(Register.Scratch, isForward ? 64 : -1, isForward ? 0 : -1);
  assembler.operate(isForward ? Opcode.ScanForward : Opcode.ScanBackward, ValueType.I64, result, operand);
  assembler.operate(Opcode.MoveIf + Flags.Equal, ValueType.I64, result, Register.Scratch);
  if (!isForward) assembler.operateWithConstant(Opcode.Add, ValueType.I64, result, 1);
}

/** Add, Subtract, Multiply or Divide. Operands keep their order, which decides the payload of a NaN. */
export function emitFloatBinary(machine: Amd64Machine, value: number, opcode: Opcode): void {
  emitTwoAddress(machine, value, scalar(opcode, machine.ir.type[value] === ValueType.F64), ValueType.I32, false);
}

export function emitMultiplyAdd({ ir, allocator, assembler }: Amd64Machine, value: number): void {
  const left = allocator.use(ir.operand(value, 0));
  const right = allocator.use(ir.operand(value, 1));
  assembler.multiplyAdd(ir.type[value], allocator.defineFrom(ir.operand(value, 2)), left, right);
}

export function emitSignChange(machine: Amd64Machine, value: number, extension: Extension): void {
  const { ir, allocator, assembler } = machine;
  const operand = allocator.useAnywhere(ir.operand(value, 0));
  assembler.move(Register.Scratch, operand);
  assembler.operate(Opcode.BitByConstant, ValueType.I64, extension, Register.Scratch);
  assembler.byte(8 * byteWidth(ir.type[value]) - 1);
  assembler.move(allocator.define(operand), Register.Scratch);
}

/** The conversions that change bits, and the square root. */
export function emitConversion(machine: Amd64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const from: ValueType = ir.aux[value];
  const to: ValueType = ir.type[value];
  const operand = allocator.useAnywhere(ir.operand(value, 0));
  const result = allocator.define(operand);
  switch (op) {
    case Op.SignExtend:
    case Op.ZeroExtend:
      assembler.extend(op === Op.SignExtend, from, result, operand);
      break;
    case Op.IntegerToFloat:
      // The conversion keeps the register's upper part, and would wait for whatever last wrote it.
      assembler.clear(result);
      assembler.operate(scalar(Opcode.IntegerToFloat, to === ValueType.F64), from, result, operand);
      break;
    case Op.FloatToInteger:
      assembler.operate(scalar(Opcode.FloatToInteger, from === ValueType.F64), to, result, operand);
      break;
    case Op.FloatToFloat:
      if (from === to) assembler.move(result, operand);
      else assembler.operate(scalar(Opcode.ConvertFloat, from === ValueType.F64), ValueType.I32, result, operand);
      break;
    case Op.SquareRoot:
      assembler.operate(scalar(Opcode.SquareRoot, to === ValueType.F64), ValueType.I32, result, operand);
      break;
    default:
      assembler.move(result, operand);
  }
}
