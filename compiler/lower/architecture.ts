// What lowering must know about the processor.

import type { ArgumentRegisters } from "../abi/call-layout.ts";
import type { Builder } from "../ir/builder.ts";
import type { UnaryOperator, ValueId } from "../ir/model.ts";

export interface Architecture {
  /** The least size of an instruction. */
  readonly addressStep: number;
  readonly argumentRegisters: ArgumentRegisters;
  /** For an operation that only some processors have: the runtime's variable that says whether this one does. */
  readonly featureFlags: ReadonlyMap<UnaryOperator, string>;
  /** Whether other processors may see a thread's plain loads and stores out of order. */
  readonly isWeaklyOrdered: boolean;
  /** In a function that makes a call. */
  returnAddress(builder: Builder): ValueId;
  /**
   * To an I64, given the float's signed conversion, and that of its excess over 2^63 with the top bit set. The spec
   * leaves the result for a value out of range open, and it must be gc's on this processor.
   */
  floatToUnsigned(builder: Builder, value: ValueId, signed: ValueId, beyondSigned: ValueId): ValueId;
}
