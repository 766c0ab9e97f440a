// Constant folding and algebra on one instruction. The builder applies it to each new instruction, and the
// optimiser again once variables have become values. It may rewrite an instruction, but adds only floating values.

import type { FunctionIr } from "./function.ts";
import { byteWidth, isFloat, ValueType } from "./model.ts";
import { comparedType, isFixedAddress, negationBit, Op, Test, testOf } from "./op.ts";

export const enum Truth {
  False,
  True,
  Unknown,
}

/** The value that replaces this one: itself, unless something simpler exists. */
export function simplify(ir: FunctionIr, value: number): number {
  const op: Op = ir.op[value];
  if (op >= Op.Add && op <= Op.MultiplyHighUnsigned) {
    return isFloat(ir.type[value]) ? value : simplifyBinary(ir, value);
  }
  if (op >= Op.Negate && op <= Op.Reinterpret) return simplifyUnary(ir, value);
  if (op === Op.Compare || op === Op.Select) {
    const truth = simplifyCondition(ir, value);
    if (truth !== Truth.Unknown) return decided(ir, value, truth);
    if (op === Op.Select && ir.operand(value, 2) === ir.operand(value, 3)) return ir.operand(value, 2);
  }
  return value;
}

/** What a Compare or a Select is when its condition is known. */
export function decided(ir: FunctionIr, value: number, truth: Truth): number {
  if (ir.op[value] === Op.Compare) return ir.integer(ValueType.I8, truth);
  return ir.operand(value, truth === Truth.True ? 2 : 3);
}

/** Offsets are folded only while they leave room in a 32-bit displacement for the frame's own. */
export function isModestOffset(offset: number): boolean {
  return Math.abs(offset) < 1 << 29;
}

/** Moves constant offsets from the base of a load or a store into its displacement. */
export function simplifyAccess(ir: FunctionIr, access: number): void {
  const base = ir.operand(access, 0);
  const op: Op = ir.op[base];
  if (op === Op.Add) {
    const addend = ir.operand(base, 1);
    if (!ir.isSmallConstant(addend) || !isModestOffset(ir.aux[access] + ir.aux[addend])) return;
    ir.aux[access] += ir.aux[addend];
    ir.setOperand(access, 0, ir.operand(base, 0));
  } else if (isFixedAddress(op) && ir.aux[base] !== 0 && isModestOffset(ir.aux[access] + ir.aux[base])) {
    ir.aux[access] += ir.aux[base];
    ir.setOperand(access, 0, ir.floating(op, ir.type[base], 0, ir.aux2[base]));
  }
}

function isCommutative(op: Op): boolean {
  return op === Op.Add || op === Op.Multiply || (op >= Op.And && op <= Op.Xor) || op === Op.MultiplyHighUnsigned;
}

function simplifyBinary(ir: FunctionIr, value: number): number {
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  if (ir.op[left] === Op.Constant) {
    if (ir.op[right] === Op.Constant) return foldBinary(ir, value, left, right);
    if (op === Op.Subtract && ir.isZero(left)) return rewrite(ir, value, Op.Negate, right, 0);
    if (!isCommutative(op) || type === ValueType.Pointer) return value;
    ir.setOperand(value, 0, right);
    ir.setOperand(value, 1, left);
    return simplifyBinary(ir, value);
  }
  if (ir.op[right] === Op.Constant) return simplifyWithConstant(ir, value, left, right);
  if (left === right) {
    if (op === Op.And || op === Op.Or) return left;
    if (op === Op.Subtract || op === Op.Xor || op === Op.AndNot) return ir.integer(type, 0);
  }
  // The length of `s[i : i+n]`.
  if (op === Op.Subtract && ir.op[left] === Op.Add && ir.operand(left, 0) === right && type !== ValueType.Pointer) {
    const addend = ir.resolve(ir.operand(left, 1));
    if (ir.type[addend] === type) return addend;
  }
  if (op !== Op.Or && op !== Op.Xor) return value;
  const shifted = isRotation(ir, left, right) ? left : isRotation(ir, right, left) ? right : 0;
  return shifted === 0 ? value : rewrite(ir, value, Op.RotateLeft, ir.operand(shifted, 0), ir.operand(shifted, 1));
}

/** Whether the two are `x << n` and `x >> (width - n)`. */
function isRotation(ir: FunctionIr, high: number, low: number): boolean {
  if (ir.op[high] !== Op.ShiftLeft || ir.op[low] !== Op.ShiftRightUnsigned) return false;
  const [up, down] = [ir.operand(high, 1), ir.operand(low, 1)];
  if (ir.operand(high, 0) !== ir.operand(low, 0) || !ir.isSmallConstant(up) || !ir.isSmallConstant(down)) return false;
  return ir.aux[up] + ir.aux[down] === 8 * byteWidth(ir.type[high]);
}

function rewrite(ir: FunctionIr, value: number, op: Op, left: number, right: number): number {
  ir.op[value] = op;
  ir.setOperand(value, 0, left);
  ir.setOperand(value, 1, right);
  return simplify(ir, value);
}

/** The exponent of a constant that is a power of two when read as unsigned, or -1. */
export function exponentOf(ir: FunctionIr, constant: number): number {
  const width = byteWidth(ir.type[constant]);
  const low = width < 4 ? ir.aux[constant] & ((1 << (8 * width)) - 1) : ir.aux[constant];
  const high = width < 8 ? 0 : ir.aux2[constant];
  if ((low === 0) === (high === 0) || ((low | high) & ((low | high) - 1)) !== 0) return -1;
  return low === 0 ? 63 - Math.clz32(high) : 31 - Math.clz32(low);
}

function simplifyWithConstant(ir: FunctionIr, value: number, left: number, right: number): number {
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  const isSmall = ir.isSmallConstant(right);
  // Any number that none of the cases below looks for stands in for a large constant.
  const constant = isSmall ? ir.aux[right] : 1 << 30;
  switch (op) {
    case Op.Add:
      return isSmall ? simplifyOffset(ir, value, left, constant) : value;
    case Op.Subtract:
      return isSmall ? rewrite(ir, value, Op.Add, left, ir.integer(ir.type[right], -constant)) : value;
    case Op.Multiply:
    case Op.DivideUnsigned: {
      if (constant === 0 && op === Op.Multiply) return right;
      const exponent = exponentOf(ir, right);
      if (exponent < 0) return value;
      const shift = op === Op.Multiply ? Op.ShiftLeft : Op.ShiftRightUnsigned;
      return rewrite(ir, value, shift, left, ir.integer(ValueType.I64, exponent));
    }
    case Op.RemainderUnsigned:
      if (exponentOf(ir, right) < 0) return value;
      return rewrite(ir, value, Op.And, left, ir.bigInteger(type, ir.signedValue(right) - 1n));
    case Op.Divide:
      return constant === 1 ? left : constant === -1 ? rewrite(ir, value, Op.Negate, left, 0) : value;
    case Op.Remainder:
      return constant === 1 || constant === -1 ? ir.integer(type, 0) : value;
    case Op.And:
      return constant === 0 ? right : constant === -1 ? left : value;
    case Op.Or:
      return constant === 0 ? left : constant === -1 ? right : value;
    case Op.Xor:
      return constant === 0 ? left : value;
    case Op.AndNot:
      return rewrite(ir, value, Op.And, left, ir.bigInteger(type, ~ir.signedValue(right)));
    case Op.ShiftLeft:
    case Op.ShiftRight:
    case Op.ShiftRightUnsigned: {
      const bits = 8 * byteWidth(type);
      if (constant >= 0 && constant < bits) return constant === 0 ? left : value;
      if (op !== Op.ShiftRight) return ir.integer(type, 0);
      return rewrite(ir, value, op, left, ir.integer(ValueType.I64, bits - 1));
    }
    default:
      return value;
  }
}

function simplifyOffset(ir: FunctionIr, value: number, base: number, offset: number): number {
  if (offset === 0) return base;
  const op: Op = ir.op[base];
  if (isFixedAddress(op) && isModestOffset(ir.aux[base] + offset)) {
    return ir.floating(op, ir.type[base], ir.aux[base] + offset, ir.aux2[base]);
  }
  if (op !== Op.Add) return value;
  const inner = ir.operand(base, 1);
  if (!ir.isSmallConstant(inner)) return value;
  const sum = ir.aux[inner] + offset;
  const root = ir.operand(base, 0);
  // Summing a chain of counts would only keep its first value alive for longer.
  if (ir.type[value] !== ValueType.Pointer && sum !== 0) return value;
  return rewrite(ir, value, Op.Add, root, ir.integer(ir.type[inner], sum));
}

function foldBinary(ir: FunctionIr, value: number, left: number, right: number): number {
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  if (op <= Op.Multiply && ir.isSmallConstant(left) && ir.isSmallConstant(right)) {
    const [x, y] = [ir.aux[left], ir.aux[right]];
    const result = op === Op.Add ? x + y : op === Op.Subtract ? x - y : x * y;
    if (Number.isSafeInteger(result)) return ir.integer(type, result);
  }
  // Only unreachable code divides by zero.
  if (op >= Op.Divide && op <= Op.RemainderUnsigned && ir.isZero(right)) return value;
  return ir.bigInteger(type, exactResult(ir, op, BigInt(8 * byteWidth(type)), left, right));
}

function exactResult(ir: FunctionIr, op: Op, bits: bigint, left: number, right: number): bigint {
  const [x, y] = [ir.signedValue(left), ir.signedValue(right)];
  const [unsignedX, unsignedY] = [ir.unsignedValue(left), ir.unsignedValue(right)];
  const count = unsignedY < bits ? unsignedY : bits;
  switch (op) {
    case Op.Add:
      return x + y;
    case Op.Subtract:
      return x - y;
    case Op.Multiply:
      return x * y;
    case Op.Divide:
      return x / y;
    case Op.DivideUnsigned:
      return unsignedX / unsignedY;
    case Op.Remainder:
      return x % y;
    case Op.RemainderUnsigned:
      return unsignedX % unsignedY;
    case Op.And:
      return x & y;
    case Op.Or:
      return x | y;
    case Op.Xor:
      return x ^ y;
    case Op.AndNot:
      return x & ~y;
    case Op.ShiftLeft:
      return x << count;
    case Op.ShiftRight:
      return x >> count;
    case Op.ShiftRightUnsigned:
      return unsignedX >> count;
    case Op.RotateLeft:
      return (unsignedX << (unsignedY % bits)) | (unsignedX >> (bits - (unsignedY % bits)));
    default:
      return (unsignedX * unsignedY) >> 64n;
  }
}

function simplifyUnary(ir: FunctionIr, value: number): number {
  const op: Op = ir.op[value];
  const type: ValueType = ir.type[value];
  const operand = ir.operand(value, 0);
  // Between floats of one type, a conversion keeps a product from being fused.
  if (op >= Op.SignExtend && op !== Op.FloatToFloat && type === ir.type[operand]) return operand;
  const inner: Op = ir.op[operand];
  if (inner === Op.Constant) return foldUnary(ir, value, operand);
  if (inner !== Op.SignExtend && inner !== Op.ZeroExtend) return value;
  const original = ir.operand(operand, 0);
  if (op === Op.Truncate && ir.type[original] === type) return original;
  if (op === inner || op === Op.SignExtend) {
    ir.aux[value] = ir.type[original];
    return rewrite(ir, value, inner, original, 0);
  }
  return value;
}

function foldUnary(ir: FunctionIr, value: number, constant: number): number {
  const type: ValueType = ir.type[value];
  if (isFloat(type)) return value;
  switch (ir.op[value]) {
    case Op.Negate:
      return ir.bigInteger(type, -ir.signedValue(constant));
    case Op.Complement:
      return ir.bigInteger(type, ~ir.signedValue(constant));
    case Op.SignExtend:
    case Op.Truncate:
      return ir.integer(type, ir.aux[constant]);
    case Op.ZeroExtend:
      return ir.integer(type, Number(ir.unsignedValue(constant)));
    default:
      return value;
  }
}

/** A number that the value, read as unsigned, does not exceed. */
export function upperBound(ir: FunctionIr, value: number, depth = 3): number {
  const type: ValueType = ir.type[value];
  const typeBound = type >= ValueType.I64 ? Number.POSITIVE_INFINITY : 2 ** (8 * byteWidth(type)) - 1;
  const op: Op = ir.op[value];
  if (op === Op.Constant) return ir.isSmallConstant(value) && ir.aux[value] >= 0 ? ir.aux[value] : typeBound;
  if (depth === 0) return typeBound;
  switch (op) {
    case Op.ZeroExtend:
      return upperBound(ir, ir.operand(value, 0), depth - 1);
    case Op.And:
      return Math.min(upperBound(ir, ir.operand(value, 0), 0), upperBound(ir, ir.operand(value, 1), 0));
    case Op.RemainderUnsigned:
      return Math.max(0, upperBound(ir, ir.operand(value, 1), 0) - 1);
    case Op.ShiftRightUnsigned: {
      const count = ir.operand(value, 1);
      if (!ir.isSmallConstant(count) || ir.aux[count] < 0) return typeBound;
      const bound = upperBound(ir, ir.operand(value, 0), depth - 1);
      if (bound !== Number.POSITIVE_INFINITY) return Math.floor(bound / 2 ** ir.aux[count]);
      return ir.aux[count] >= 32 && ir.aux[count] < 64 ? 2 ** (64 - ir.aux[count]) - 1 : typeBound;
    }
    case Op.TrailingZeros:
    case Op.BitLength:
    case Op.OnesCount:
      return 64;
    default:
      return typeBound;
  }
}

/** Decides the instruction's condition, or brings it to its usual form: a test of a comparison becomes that one. */
export function simplifyCondition(ir: FunctionIr, value: number): Truth {
  const condition = ir.aux[value];
  if (isFloat(comparedType(condition))) return Truth.Unknown;
  let left = ir.operand(value, 0);
  let right = ir.operand(value, 1);
  const test = testOf(condition);
  if (test === Test.Equal) {
    if (ir.op[left] === Op.Constant) {
      [left, right] = [right, left];
      ir.setOperand(value, 0, left);
      ir.setOperand(value, 1, right);
    }
    if (ir.op[left] === Op.Compare && ir.op[right] === Op.Constant && ir.aux[right] >>> 1 === 0) {
      ir.aux[value] = ir.aux[left] ^ (condition & negationBit) ^ (ir.aux[right] === 0 ? negationBit : 0);
      ir.setOperand(value, 0, ir.operand(left, 0));
      ir.setOperand(value, 1, ir.operand(left, 1));
      return Truth.Unknown;
    }
  }
  const truth = decideTest(ir, test, left, right);
  return truth !== Truth.Unknown && (condition & negationBit) !== 0 ? truth ^ 1 : truth;
}

function truthOf(holds: boolean): Truth {
  return holds ? Truth.True : Truth.False;
}

function decideTest(ir: FunctionIr, test: Test, left: number, right: number): Truth {
  if (left === right) return truthOf(test === Test.Equal);
  if (ir.op[right] !== Op.Constant) return Truth.Unknown;
  if (ir.op[left] === Op.Constant) {
    const isEqual = ir.aux[left] === ir.aux[right] && ir.aux2[left] === ir.aux2[right];
    if (test === Test.Equal) return truthOf(isEqual);
    // Sign extension keeps the unsigned order of narrow values too.
    if (ir.aux2[left] === ir.aux2[right]) return truthOf(ir.aux[left] >>> 0 < ir.aux[right] >>> 0);
    return truthOf(test === Test.Less ? ir.aux2[left] < ir.aux2[right] : ir.aux2[left] >>> 0 < ir.aux2[right] >>> 0);
  }
  if (ir.isZero(right) && (test === Test.Below || (test === Test.Equal && isFixedAddress(ir.op[left])))) {
    return Truth.False;
  }
  if (test === Test.Equal || !ir.isSmallConstant(right)) return Truth.Unknown;
  return upperBound(ir, left) < ir.aux[right] ? Truth.True : Truth.Unknown;
}
