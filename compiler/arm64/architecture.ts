// Lowering's view of the processor.

import { Comparison, ValueType } from "../ir/model.ts";
import type { Architecture } from "../lower/architecture.ts";
import { registerFile } from "./registers.ts";

export const architecture: Architecture = {
  addressStep: 4,
  argumentRegisters: { integers: registerFile.integerArguments.length, floats: registerFile.floatArguments.length },
  featureFlags: new Map(),
  isWeaklyOrdered: true,
  returnAddress: (builder) => builder.load(ValueType.I64, builder.outgoingArea(), -8),
  // It saturates at both ends, and a NaN gives zero.
  floatToUnsigned(builder, value, signed, beyondSigned) {
    const [zero, limit] = [builder.integer(ValueType.I64, 0), builder.float(builder.typeOf(value), 2 ** 63)];
    const positive = builder.select(builder.compare(Comparison.Less, signed, zero), zero, signed);
    return builder.select(builder.compare(Comparison.LessOrEqual, limit, value), beyondSigned, positive);
  },
};
