// Random expressions. Each has a type, `emit(context)` to build its IR, and `evaluate(state)` to interpret it.

import {
  BinaryOperator,
  byteWidth,
  Comparison,
  Conversion,
  isFloat,
  UnaryOperator,
  ValueType,
} from "../../compiler/ir/model.ts";
import * as values from "./random-values.ts";

const { I8, I16, I32, I64, F32, F64 } = ValueType;
export const integerTypes = [I8, I16, I32, I64];
/** The bytes in each of the memory areas that a function works on: one on its stack, one global, one passed in. */
export const areaSize = 1024;

export class Random {
  state: number;

  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit) {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  number(type) {
    if (isFloat(type)) return values.wrap(type, this.pick([0, -0, 1, 1e30, Number.NaN, this.below(9999) / 7 - 500]));
    const power = 1n << BigInt(this.below(8 * byteWidth(type)));
    const wide = (BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32));
    const small = BigInt(this.below(70) - 3);
    return values.wrap(type, this.pick([small, small, power, -power, power - 1n, wide, wide >> 33n]));
  }
}

function combine(type, operands, emit, evaluate) {
  return {
    type,
    emit: (context) => emit(context.builder, ...operands.map((operand) => operand.emit(context))),
    evaluate: (state) => evaluate(...operands.map((operand) => operand.evaluate(state))),
  };
}

export function constant(type, value) {
  const emit = (builder) => (isFloat(type) ? builder.float(type, value) : builder.integer(type, value));
  return combine(type, [], emit, () => value);
}

export function variable(type, index) {
  return {
    type,
    emit: ({ builder, variables }) => builder.read(variables[index]),
    evaluate: (state) => state.variables[index],
  };
}

export function binary(operator, left, right) {
  const evaluate = (x, y) => values.binary(operator, left.type, x, y);
  return combine(left.type, [left, right], (builder, x, y) => builder.binary(operator, x, y), evaluate);
}

function unary(operator, operand) {
  const evaluate = (x) => values.unary(operator, operand.type, x);
  return combine(operand.type, [operand], (builder, x) => builder.unary(operator, x), evaluate);
}

export function compare(comparison, left, right) {
  const evaluate = (x, y) => values.compare(comparison, left.type, x, y);
  return combine(I8, [left, right], (builder, x, y) => builder.compare(comparison, x, y), evaluate);
}

function convert(conversion, type, operand) {
  const evaluate = (x) => values.convert(conversion, operand.type, type, x);
  return combine(type, [operand], (builder, x) => builder.convert(conversion, type, x), evaluate);
}

function select(condition, whenTrue, whenFalse) {
  const emit = (builder, ...operands) => builder.select(...operands);
  return combine(whenTrue.type, [condition, whenTrue, whenFalse], emit, (holds, x, y) => (holds ? x : y));
}

/** An I64 with the operand's bits. A NaN's bits are not specified, so it gives 1. */
export function bitsOf(operand) {
  if (!isFloat(operand.type)) return operand.type === I64 ? operand : convert(Conversion.ZeroExtend, I64, operand);
  const bits = bitsOf(convert(Conversion.Reinterpret, operand.type === F32 ? I32 : I64, operand));
  return select(compare(Comparison.Equal, operand, operand), bits, constant(I64, 1n));
}

export class Expressions {
  random: Random;
  variableTypes: ValueType[];
  /** Integer expressions made so far. Repeating them gives the optimiser something to find. */
  earlier = [];
  conditions = [];

  constructor(random, variableTypes) {
    this.random = random;
    this.variableTypes = variableTypes;
  }

  of(type, depth) {
    const { random } = this;
    if (depth === 0 || random.below(6) === 0) {
      const indexes = [...this.variableTypes.keys()].filter((index) => this.variableTypes[index] === type);
      if (indexes.length === 0 || random.below(4) === 0) return constant(type, random.number(type));
      return variable(type, random.pick(indexes));
    }
    if (isFloat(type)) return this.float(type, depth - 1);
    const repeated = this.earlier.findLast((expression) => expression.type === type && random.below(8) === 0);
    if (repeated !== undefined && random.below(8) === 0) return repeated;
    const expression = this.integer(type, depth - 1);
    if (depth <= 2) this.earlier.push(expression);
    return expression;
  }

  condition(depth) {
    const { random } = this;
    if (this.conditions.length > 0 && random.below(5) === 0) return random.pick(this.conditions);
    if (random.below(6) === 0) return unary(UnaryOperator.Not, this.condition(depth));
    const type = random.pick([...integerTypes, I64, F32, F64]);
    const condition = compare(random.below(isFloat(type) ? 4 : 6), this.of(type, depth), this.of(type, depth));
    if (depth <= 1) this.conditions.push(condition);
    return condition;
  }

  /** A place of `size` bytes. `evaluate` gives its area's view and its offset. */
  address(size, depth) {
    const { random } = this;
    const area = random.below(3);
    const offset = random.below(random.pick([12, areaSize - size - 7 * 24]));
    const step = random.pick([1, 2, 4, 8, 16, 24]);
    const index = random.below(2)
      ? constant(I64, 0n)
      : binary(BinaryOperator.And, this.of(I64, depth), constant(I64, 7n));
    return {
      area,
      emit: (context) =>
        context.builder.offset(context.builder.element(context.areas[area], index.emit(context), step), offset),
      evaluate: (state) => [state.areas[area], offset + step * Number(index.evaluate(state))],
    };
  }

  load(type, depth) {
    const emit = (builder, address) => builder.load(type, address, 0);
    return combine(type, [this.address(8, depth)], emit, ([view, offset]) => values.load(view, type, offset));
  }

  float(type, depth) {
    const { random } = this;
    switch (random.below(8)) {
      case 0:
        return convert(Conversion.FloatToFloat, type, this.of(type === F32 ? F64 : F32, depth));
      case 1:
        return convert(Conversion.IntegerToFloat, type, this.of(type === F32 ? I32 : random.pick([I32, I64]), depth));
      case 2: {
        const operators = type === F32 ? [] : [UnaryOperator.SquareRoot, UnaryOperator.Absolute];
        return unary(random.pick([UnaryOperator.Negate, ...operators]), this.of(type, depth));
      }
      case 3:
        return this.load(type, depth);
      default:
        return binary(random.below(4), this.of(type, depth), this.of(type, depth));
    }
  }

  integer(type, depth) {
    const { random } = this;
    switch (random.below(12)) {
      case 0:
      case 1: {
        const from = random.pick(integerTypes.filter((other) => other !== type));
        const extension = random.pick([Conversion.SignExtend, Conversion.ZeroExtend]);
        return convert(from > type ? Conversion.Truncate : extension, type, this.of(from, depth));
      }
      case 2:
        return select(this.condition(depth), this.of(type, depth), this.of(type, depth));
      case 3:
        return this.load(type, depth);
      case 4: {
        const operators = [UnaryOperator.Negate, UnaryOperator.Complement];
        if (type >= I32) operators.push(UnaryOperator.ReverseBytes);
        if (type === I64) operators.push(UnaryOperator.TrailingZeros, UnaryOperator.BitLength);
        return unary(random.pick(operators), this.of(type, depth));
      }
      case 5:
        if (type < I32) return type === I8 ? this.condition(depth) : this.load(type, depth);
        return convert(Conversion.FloatToInteger, type, this.of(random.pick([F32, F64]), depth));
      case 6:
        return binary(
          random.pick([BinaryOperator.Add, BinaryOperator.Xor]),
          this.of(type, depth),
          this.of(type, depth),
        );
      default:
        return this.arithmetic(random.below(type === I64 ? 16 : 15), type, depth);
    }
  }

  arithmetic(operator, type, depth) {
    const { random } = this;
    if (operator >= BinaryOperator.Divide && operator <= BinaryOperator.RemainderUnsigned) {
      const divisor = random.below(2)
        ? constant(type, random.number(type) || 7n)
        : binary(BinaryOperator.Or, this.of(type, depth), constant(type, 1n));
      return binary(operator, this.of(type, depth), divisor);
    }
    if (operator >= BinaryOperator.ShiftLeft && operator <= BinaryOperator.RotateLeft) {
      const mask = constant(I64, random.pick([7n, 31n, 63n, 127n, -1n]));
      return binary(operator, this.of(type, depth), binary(BinaryOperator.And, this.of(I64, depth), mask));
    }
    return binary(operator, this.of(type, depth), this.of(type, depth));
  }
}
