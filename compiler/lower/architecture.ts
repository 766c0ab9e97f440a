// What lowering must know about the processor.

import type { ArgumentRegisters } from "../abi/call-layout.ts";
import type { UnaryOperator, ValueId, ValueType } from "../ir/model.ts";
import type { Emitter } from "./emitter.ts";

export interface Architecture {
  readonly argumentRegisters: ArgumentRegisters;
  /** For an operation that only some processors have: the runtime's variable that says whether this one does. */
  readonly featureFlags: ReadonlyMap<UnaryOperator, string>;
  /** Where a function finds its return address, from the start of its argument area. */
  readonly returnAddressOffset: number;
  /** From an unsigned I64. */
  unsignedToFloat(emitter: Emitter, value: ValueId, to: ValueType): ValueId;
  /** The spec leaves the result for a value out of range open. It must be gc's on this processor. */
  floatToInteger(emitter: Emitter, value: ValueId, to: ValueType, isUnsigned: boolean): ValueId;
}
