// The vocabulary of the IR: handles, value types and operators.

import { ValueType } from "../base/value-type.ts";

export { ValueType };

export type ValueId = number & { readonly brand: "ValueId" };
export type BlockId = number & { readonly brand: "BlockId" };
export type SlotId = number & { readonly brand: "SlotId" };
export type VariableId = number & { readonly brand: "VariableId" };

/** Both operands and the result have one type, except where noted. */
export const enum BinaryOperator {
  // These four also take floats. `Add` also takes a Pointer and an I64, and gives a Pointer.
  Add,
  Subtract,
  Multiply,
  /** Signed or float. The divisor is not zero, and the least integer over -1 wraps. */
  Divide,
  DivideUnsigned,
  Remainder,
  RemainderUnsigned,
  And,
  Or,
  Xor,
  AndNot,
  // The count is an unsigned I64. A count past the width shifts every bit out, as in Go.
  ShiftLeft,
  ShiftRight,
  ShiftRightUnsigned,
  /** The count is an I64, taken modulo the width. */
  RotateLeft,
  /** The upper half of the unsigned product of two I64s. */
  MultiplyHighUnsigned,
}

export const enum UnaryOperator {
  /** Integers and floats. */
  Negate,
  Complement,
  /** Of a bool. */
  Not,
  /** F64 only, as is `Absolute`. */
  SquareRoot,
  Absolute,
  /** I32 and I64. */
  ReverseBytes,
  // These two take an I64 and give an I64; for zero they give 64 and 0.
  TrailingZeros,
  BitLength,
  // Only where the processor is known to have the instruction. The first is for I64, and the others for F64.
  OnesCount,
  RoundToEven,
  Floor,
  Ceiling,
  RoundToZero,
}

/** Floats take only the first four, and compare as IEEE 754 says. A Pointer may be compared with an I64. */
export const enum Comparison {
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  LessUnsigned,
  LessOrEqualUnsigned,
}

export const enum Conversion {
  SignExtend,
  ZeroExtend,
  Truncate,
  /** From a signed I32 or I64. */
  IntegerToFloat,
  /** To a signed I32 or I64, as the processor truncates. */
  FloatToInteger,
  FloatToFloat,
  /** Between an integer and a float of one size. */
  Reinterpret,
  // A stack can move at any call, so these two stay where they are and are never merged across one.
  PointerToInteger,
  IntegerToPointer,
}

/** Sequentially consistent operations on I32 or I64, or a Load of a Pointer. Swap and Add give the old value, CompareAndSwap a bool. */
export const enum AtomicOperator {
  Load,
  Swap,
  Store,
  Add,
  CompareAndSwap,
}

/** How a function's arguments and results travel: what `abi/call-layout.ts` worked out for one signature. */
export interface MachineSignature {
  /** Integers and pointers take the ABI's integer registers in order, and floats its float registers. */
  readonly argumentTypes: readonly ValueType[];
  /** Where each register argument is spilled when the stack grows, from the start of the argument area. */
  readonly spillOffsets: readonly number[];
  readonly resultTypes: readonly ValueType[];
  /** The bytes of stack arguments, stack results and spill space together. */
  readonly argumentAreaSize: number;
}

export interface SlotDescription {
  readonly size: number;
  readonly alignment: number;
  /** One bit a word, least significant first, up to the last pointer. Null without pointers. */
  readonly pointerMask: Uint8Array | null;
  /** The bytes up to the end of the last pointer. */
  readonly pointerBytes: number;
}

/** One scalar of a value. */
export interface Component {
  readonly type: ValueType;
  readonly offset: number;
}

export interface ValueLayout {
  readonly size: number;
  /** The scalars in the ABI's order, or null when the value never travels in registers. */
  readonly components: readonly Component[] | null;
}

export interface FunctionAttributes {
  /** The function reads its closure context, which must survive stack growth. */
  readonly needsContext: boolean;
  /** Generated glue, which `recover` and `runtime.Caller` look through. */
  readonly isWrapper: boolean;
  readonly noSplit: boolean;
  readonly file: string;
  readonly startLine: number;
  /** For tracebacks. `storesRegisters` says whether the prologue puts them into the argument area. */
  argumentList?: (storesRegisters: boolean) => readonly number[];
}

export function isFloat(type: ValueType): boolean {
  return type >= ValueType.F32;
}

export function byteWidth(type: ValueType): number {
  return type <= ValueType.I64 ? 1 << type : type === ValueType.F32 ? 4 : 8;
}
