// What the IR's operators mean, written with bigints and JS floats: the oracle of the random test.
// An integer is held as its signed value.

import {
  BinaryOperator,
  byteWidth,
  Comparison,
  Conversion,
  isFloat,
  UnaryOperator,
  ValueType,
} from "../../compiler/ir/model.ts";
import { processor } from "../support/target.ts";

export function wrap(type, value) {
  if (isFloat(type)) return type === ValueType.F32 ? Math.fround(value) : value;
  return BigInt.asIntN(8 * byteWidth(type), value);
}

export function unsigned(type, value) {
  return BigInt.asUintN(8 * byteWidth(type), value);
}

export function binary(operator, type, x, y) {
  if (operator <= BinaryOperator.Divide) {
    return wrap(type, [() => x + y, () => x - y, () => x * y, () => x / y][operator]());
  }
  const bits = BigInt(8 * byteWidth(type));
  const wide = unsigned(ValueType.I64, y);
  const count = wide > bits ? bits : wide;
  const results = {
    [BinaryOperator.DivideUnsigned]: () => unsigned(type, x) / unsigned(type, y),
    [BinaryOperator.Remainder]: () => x % y,
    [BinaryOperator.RemainderUnsigned]: () => unsigned(type, x) % unsigned(type, y),
    [BinaryOperator.And]: () => x & y,
    [BinaryOperator.Or]: () => x | y,
    [BinaryOperator.Xor]: () => x ^ y,
    [BinaryOperator.AndNot]: () => x & ~y,
    [BinaryOperator.ShiftLeft]: () => x << count,
    [BinaryOperator.ShiftRight]: () => x >> count,
    [BinaryOperator.ShiftRightUnsigned]: () => unsigned(type, x) >> count,
    [BinaryOperator.RotateLeft]: () => (unsigned(type, x) * (1n + (1n << bits))) >> (bits - (wide % bits)),
    [BinaryOperator.MultiplyHighUnsigned]: () => (unsigned(type, x) * wide) >> 64n,
  };
  return wrap(type, results[operator]());
}

export function unary(operator, type, x) {
  const digits = (radix) =>
    unsigned(type, x)
      .toString(radix)
      .padStart((8 * byteWidth(type)) / Math.log2(radix), "0");
  const results = {
    [UnaryOperator.Negate]: () => -x,
    [UnaryOperator.Complement]: () => ~x,
    [UnaryOperator.Not]: () => 1n - x,
    [UnaryOperator.SquareRoot]: () => Math.sqrt(x),
    [UnaryOperator.Absolute]: () => Math.abs(x),
    [UnaryOperator.ReverseBytes]: () => BigInt(`0x${digits(16).match(/../g).reverse().join("")}`),
    [UnaryOperator.TrailingZeros]: () => BigInt(63 - digits(2).lastIndexOf("1")),
    [UnaryOperator.BitLength]: () => BigInt(digits(2).replace(/^0+/, "").length),
  };
  return wrap(type, results[operator]());
}

export function compare(comparison, type, left, right) {
  const [x, y] = comparison >= Comparison.LessUnsigned ? [unsigned(type, left), unsigned(type, right)] : [left, right];
  return [x === y, x !== y, x < y, x <= y, x < y, x <= y][comparison] ? 1n : 0n;
}

export function convert(conversion, from, to, x) {
  if (conversion === Conversion.ZeroExtend) return unsigned(from, x);
  if (conversion === Conversion.IntegerToFloat) return wrap(to, Number(x));
  if (conversion === Conversion.FloatToInteger) {
    const limit = 2 ** (8 * byteWidth(to) - 1);
    if (Math.trunc(x) >= -limit && x < limit) return BigInt(Math.trunc(x));
    if (processor === "amd64" || x < 0) return BigInt(-limit);
    return x > 0 ? BigInt(limit) - 1n : 0n;
  }
  if (conversion !== Conversion.Reinterpret) return wrap(to, x);
  const view = new DataView(new ArrayBuffer(8));
  store(view, from, 0, x);
  return load(view, to, 0);
}

const accessors = ["Int8", "Int16", "Int32", "BigInt64", "BigInt64", "Float32", "Float64"];

export function load(view, type, offset) {
  const value = view[`get${accessors[type]}`](offset, true);
  return type < ValueType.I64 ? BigInt(value) : value;
}

export function store(view, type, offset, value) {
  view[`set${accessors[type]}`](offset, type < ValueType.I64 ? Number(value) : value, true);
}
