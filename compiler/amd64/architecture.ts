// Lowering's view of the processor. It converts only between floats and signed integers of 32 or 64 bits.

import {
  BinaryOperator,
  byteWidth,
  Comparison,
  Conversion,
  UnaryOperator,
  type ValueId,
  ValueType,
} from "../ir/model.ts";
import type { Architecture } from "../lower/architecture.ts";
import type { Emitter } from "../lower/emitter.ts";
import { returnAddressSize } from "./machine.ts";
import { registerFile } from "./registers.ts";

const twoToThe63 = 2 ** 63;
const roundings = [UnaryOperator.RoundToEven, UnaryOperator.Floor, UnaryOperator.Ceiling, UnaryOperator.RoundToZero];

function unsignedToFloat(emitter: Emitter, value: ValueId, to: ValueType): ValueId {
  const { builder } = emitter;
  const signed = builder.convert(Conversion.IntegerToFloat, to, value);
  // Halving keeps the lowest bit, so that the result is rounded as the whole number would be.
  return emitter.replaceIf([signed], builder.compare(Comparison.Less, value, emitter.word(0)), () => {
    const half = builder.binary(BinaryOperator.ShiftRightUnsigned, value, emitter.word(1));
    const sticky = builder.binary(BinaryOperator.Or, half, builder.binary(BinaryOperator.And, value, emitter.word(1)));
    const converted = builder.convert(Conversion.IntegerToFloat, to, sticky);
    return [builder.binary(BinaryOperator.Add, converted, converted)];
  })[0];
}

function floatToInteger(emitter: Emitter, value: ValueId, to: ValueType, isUnsigned: boolean): ValueId {
  const { builder } = emitter;
  const through = byteWidth(to) + Number(isUnsigned) > 4 ? ValueType.I64 : ValueType.I32;
  const converted = builder.convert(Conversion.FloatToInteger, through, value);
  const signed = to === through ? converted : builder.convert(Conversion.Truncate, to, converted);
  if (!isUnsigned || to !== ValueType.I64) return signed;
  const limit = builder.float(builder.typeOf(value), twoToThe63);
  const reduced = builder.convert(Conversion.FloatToInteger, to, builder.binary(BinaryOperator.Subtract, value, limit));
  const large = builder.binary(BinaryOperator.Or, reduced, emitter.word(1n << 63n));
  return builder.select(builder.compare(Comparison.Less, value, limit), signed, large);
}

export const architecture: Architecture = {
  argumentRegisters: { integers: registerFile.integerArguments.length, floats: registerFile.floatArguments.length },
  featureFlags: new Map([
    [UnaryOperator.OnesCount, "x86HasPOPCNT"],
    ...roundings.map((operator) => [operator, "x86HasSSE41"] as const),
  ]),
  returnAddressOffset: -returnAddressSize,
  unsignedToFloat,
  floatToInteger,
};
