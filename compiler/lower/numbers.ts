// Arithmetic on integers, floats and complex numbers, and the conversions between them.

import { componentsOf, layoutOf } from "../abi/layout.ts";
import { Operator } from "../base/operators.ts";
import {
  BinaryOperator,
  byteWidth,
  Comparison,
  Conversion,
  UnaryOperator,
  type ValueId,
  ValueType,
} from "../ir/model.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import type { Type } from "../types/types.ts";
import type { Emitter, Value } from "./emitter.ts";

export function valueTypeOf(type: Type): ValueType {
  return componentsOf(layoutOf(type))[0].type;
}

function resize(emitter: Emitter, value: ValueId, isSigned: boolean, to: ValueType): ValueId {
  const from = emitter.builder.typeOf(value);
  if (from === to) return value;
  const widening = isSigned ? Conversion.SignExtend : Conversion.ZeroExtend;
  return emitter.builder.convert(to < from ? Conversion.Truncate : widening, to, value);
}

/** An integer of any type as 64 bits. */
export function widen(emitter: Emitter, value: ValueId, type: Type): ValueId {
  return resize(emitter, value, traitOf(type) === Trait.Signed, ValueType.I64);
}

function resizeFloat(emitter: Emitter, value: ValueId, to: ValueType): ValueId {
  return emitter.builder.typeOf(value) === to ? value : emitter.builder.convert(Conversion.FloatToFloat, to, value);
}

export function convertNumber(emitter: Emitter, value: Value, from: Type, to: Type): Value {
  const target = valueTypeOf(to);
  const isFromInteger = (traitOf(from) & Trait.Integer) !== 0;
  if ((traitOf(to) & Trait.Integer) === 0) {
    return isFromInteger
      ? [integerToFloat(emitter, value[0], from, target)]
      : value.map((part) => resizeFloat(emitter, part, target));
  }
  return [
    isFromInteger
      ? resize(emitter, value[0], traitOf(from) === Trait.Signed, target)
      : floatToInteger(emitter, value[0], target, traitOf(to) === Trait.Unsigned),
  ];
}

function integerToFloat(emitter: Emitter, value: ValueId, from: Type, target: ValueType): ValueId {
  const wide = widen(emitter, value, from);
  const fitsSigned = traitOf(from) === Trait.Signed || valueTypeOf(from) !== ValueType.I64;
  if (fitsSigned) return emitter.builder.convert(Conversion.IntegerToFloat, target, wide);
  const { builder } = emitter;
  const signed = builder.convert(Conversion.IntegerToFloat, target, wide);
  // Halving keeps the lowest bit, so that the result is rounded as the whole number would be.
  return emitter.replaceIf([signed], builder.compare(Comparison.Less, wide, emitter.word(0)), () => {
    const half = builder.binary(BinaryOperator.ShiftRightUnsigned, wide, emitter.word(1));
    const sticky = builder.binary(BinaryOperator.Or, half, builder.binary(BinaryOperator.And, wide, emitter.word(1)));
    const converted = builder.convert(Conversion.IntegerToFloat, target, sticky);
    return [builder.binary(BinaryOperator.Add, converted, converted)];
  })[0];
}

/** The IR converts only to signed integers of 32 or 64 bits. */
function floatToInteger(emitter: Emitter, value: ValueId, to: ValueType, isUnsigned: boolean): ValueId {
  const { builder, unit } = emitter;
  const through = byteWidth(to) + Number(isUnsigned) > 4 ? ValueType.I64 : ValueType.I32;
  const converted = builder.convert(Conversion.FloatToInteger, through, value);
  const signed = to === through ? converted : builder.convert(Conversion.Truncate, to, converted);
  if (!isUnsigned || to !== ValueType.I64) return signed;
  const excess = builder.binary(BinaryOperator.Subtract, value, builder.float(builder.typeOf(value), 2 ** 63));
  const beyond = builder.binary(
    BinaryOperator.Or,
    builder.convert(Conversion.FloatToInteger, to, excess),
    emitter.word(1n << 63n),
  );
  return unit.architecture.floatToUnsigned(builder, value, signed, beyond);
}

const plainOperators: Partial<Record<Operator, BinaryOperator>> = {
  [Operator.Add]: BinaryOperator.Add,
  [Operator.Subtract]: BinaryOperator.Subtract,
  [Operator.Multiply]: BinaryOperator.Multiply,
  [Operator.Divide]: BinaryOperator.Divide,
  [Operator.And]: BinaryOperator.And,
  [Operator.Or]: BinaryOperator.Or,
  [Operator.Xor]: BinaryOperator.Xor,
  [Operator.AndNot]: BinaryOperator.AndNot,
};

/** Any arithmetic operator but a shift. */
export function arithmetic(emitter: Emitter, operator: Operator, type: Type, left: Value, right: Value): Value {
  const trait = traitOf(type);
  if (trait === Trait.Complex) return complexArithmetic(emitter, operator, left, right);
  let chosen = plainOperators[operator] as BinaryOperator;
  if (trait !== Trait.Float && (operator === Operator.Divide || operator === Operator.Remainder)) {
    emitter.guard(emitter.isNotZero(right[0]), "panicdivide");
    if (operator === Operator.Divide)
      chosen = trait === Trait.Signed ? BinaryOperator.Divide : BinaryOperator.DivideUnsigned;
    else chosen = trait === Trait.Signed ? BinaryOperator.Remainder : BinaryOperator.RemainderUnsigned;
  }
  return [emitter.builder.binary(chosen, left[0], right[0])];
}

export function shift(
  emitter: Emitter,
  operator: Operator,
  type: Type,
  value: ValueId,
  count: ValueId,
  isCountSigned: boolean,
): Value {
  const { builder } = emitter;
  if (isCountSigned) emitter.guard(builder.compare(Comparison.LessOrEqual, emitter.word(0), count), "panicshift");
  const right = traitOf(type) === Trait.Signed ? BinaryOperator.ShiftRight : BinaryOperator.ShiftRightUnsigned;
  return [builder.binary(operator === Operator.ShiftLeft ? BinaryOperator.ShiftLeft : right, value, count)];
}

function complexArithmetic(emitter: Emitter, operator: Operator, left: Value, right: Value): Value {
  const { builder } = emitter;
  if (operator === Operator.Add || operator === Operator.Subtract) {
    return left.map((part, index) => builder.binary(plainOperators[operator] as BinaryOperator, part, right[index]));
  }
  // A complex64 is multiplied and divided in double precision, as gc does it.
  const [a, b, c, d] = [...left, ...right].map((part) => resizeFloat(emitter, part, ValueType.F64));
  const times = (x: ValueId, y: ValueId): ValueId => builder.binary(BinaryOperator.Multiply, x, y);
  const result =
    operator === Operator.Divide
      ? emitter.runtime("complex128div", a, b, c, d)
      : [
          builder.binary(BinaryOperator.Subtract, times(a, c), times(b, d)),
          builder.binary(BinaryOperator.Add, times(a, d), times(b, c)),
        ];
  return result.map((part) => resizeFloat(emitter, part, builder.typeOf(left[0])));
}

export function reverseBytes({ builder }: Emitter, value: ValueId): ValueId {
  if (builder.typeOf(value) !== ValueType.I16) return builder.unary(UnaryOperator.ReverseBytes, value);
  return builder.binary(BinaryOperator.RotateLeft, value, builder.integer(ValueType.I64, 8));
}
