// Lowering's view of the processor.

import { Comparison, UnaryOperator, ValueType } from "../ir/model.ts";
import type { Architecture } from "../lower/architecture.ts";
import { registerFile } from "./registers.ts";

const roundings = [UnaryOperator.RoundToEven, UnaryOperator.Floor, UnaryOperator.Ceiling, UnaryOperator.RoundToZero];

export const architecture: Architecture = {
  addressStep: 1,
  argumentRegisters: { integers: registerFile.integerArguments.length, floats: registerFile.floatArguments.length },
  featureFlags: new Map([
    [UnaryOperator.OnesCount, "x86HasPOPCNT"],
    ...roundings.map((operator) => [operator, "x86HasSSE41"] as const),
  ]),
  isWeaklyOrdered: false,
  returnAddress: (builder) => builder.load(ValueType.I64, builder.resultArea(), -8),
  floatToUnsigned(builder, value, signed, beyondSigned) {
    const limit = builder.float(builder.typeOf(value), 2 ** 63);
    return builder.select(builder.compare(Comparison.Less, value, limit), signed, beyondSigned);
  },
};
