// The IR's operations. An instruction has operands and two integer fields, `aux` and `aux2`.

import type { ValueType } from "./model.ts";

export const enum Op {
  /** A deleted instruction, and value 0, which stands for an absent operand. */
  None,

  // Floating values belong to no block and have no operands. They are interned, and computed anew at each use.
  /** aux, aux2: the low and high halves, sign-extended from the type's width. Floats hold their bits. */
  Constant,
  /** aux: an offset, as for the next three. aux2: an index in `symbols`. */
  SymbolAddress,
  /** aux2: the slot. */
  SlotAddress,
  OutgoingAddress,
  ResultAddress,

  /** Replaced by the value in aux. */
  Alias,
  /** One operand for each predecessor. aux: the block's next phi. */
  Phi,
  /** aux: the variable. Reads come before the block's one write of it. */
  Read,
  /** aux: the index among the register arguments. */
  Argument,
  Context,
  /** aux: the index among the register results. aux2: the call, which only other results separate from it. */
  Result,

  // In the order of BinaryOperator.
  Add,
  Subtract,
  Multiply,
  Divide,
  DivideUnsigned,
  Remainder,
  RemainderUnsigned,
  And,
  Or,
  Xor,
  AndNot,
  ShiftLeft,
  ShiftRight,
  ShiftRightUnsigned,
  RotateLeft,
  MultiplyHighUnsigned,

  // In the order of UnaryOperator. The builder turns Not into a comparison.
  Negate,
  Complement,
  Not,
  SquareRoot,
  Absolute,
  ReverseBytes,
  TrailingZeros,
  BitLength,
  OnesCount,
  RoundToEven,
  Floor,
  Ceiling,
  RoundToZero,

  // In the order of Conversion. aux: the operand's type.
  SignExtend,
  ZeroExtend,
  Truncate,
  IntegerToFloat,
  FloatToInteger,
  FloatToFloat,
  Reinterpret,
  PointerToInteger,
  IntegerToPointer,

  /** (left, right), with the condition in aux. Select, Guard and Branch start in the same way. */
  Compare,
  /** (left, right, whenTrue, whenFalse) */
  Select,
  /** (left, right, addend): floats, rounded once. aux: a set of `Negated`. */
  MultiplyAdd,
  /** (base, index): base + (index << aux2) + aux. Loads and stores start in the same way. */
  Address,
  Load,

  // Everything from here on has an effect.
  /** (base, index, value), with the value's type as its own. */
  Store,
  StoreWithBarrier,
  /** (destination, source). aux: the size. */
  Copy,
  Zero,
  // In the order of AtomicOperator: (address, first, second). aux: the type in memory.
  AtomicLoad,
  AtomicSwap,
  AtomicStore,
  AtomicAdd,
  AtomicCompareAndSwap,
  /** (arguments). aux: an index in `symbols`. aux2: one in `signatures`. */
  Call,
  /** (arguments, closure) */
  CallClosure,
  /** (arguments, code) */
  CallIndirect,
  /** (value). aux: the variable. */
  Write,
  CheckNil,
  /** (left, right, first, second). aux2: the index in `symbols` of the function that panics. */
  Guard,
  /** aux2: the slot. */
  DefineSlot,
  KeepAlive,
  /** An instruction that does nothing, for a debugger to stop at. */
  Stop,

  /** Ends block 0, which holds the arguments. Its successors are the body and the recovery block. */
  Start,
  Jump,
  Branch,
  /** (index). aux: an index in `jumpTables`. */
  JumpTable,
  Return,
  Unreachable,
}

export function isFloating(op: Op): boolean {
  return op <= Op.ResultAddress;
}

export function isFixedAddress(op: Op): boolean {
  return op >= Op.SymbolAddress && op <= Op.ResultAddress;
}

export function isFrameAddress(op: Op): boolean {
  return op >= Op.SlotAddress && op <= Op.ResultAddress;
}

export function hasEffect(op: Op): boolean {
  return op >= Op.Store;
}

export function isCall(op: Op): boolean {
  return op >= Op.Call && op <= Op.CallIndirect;
}

export function accessesMemory(op: Op): boolean {
  return op >= Op.Load && op <= Op.StoreWithBarrier;
}

export function mayWriteMemory(op: Op): boolean {
  return op >= Op.Store && op <= Op.CallIndirect;
}

export function hasCondition(op: Op): boolean {
  return op === Op.Compare || op === Op.Select || op === Op.Guard || op === Op.Branch;
}

export function hasResult(op: Op): boolean {
  return op < Op.Store || (op >= Op.AtomicLoad && op <= Op.AtomicCompareAndSwap);
}

/** A condition is a test, a negation bit and the operands' type. Integers have one spelling for each comparison. */
export const enum Test {
  Equal,
  Less,
  /** Unsigned. */
  Below,
  /** Floats only. */
  LessOrEqual,
}

export const negationBit = 4;

export function makeCondition(test: Test, type: ValueType): number {
  return test | (type << 3);
}

export function testOf(condition: number): Test {
  return condition & 3;
}

export function comparedType(condition: number): ValueType {
  return condition >> 3;
}

/** The terms of a MultiplyAdd that are subtracted. */
export const enum Negated {
  Product = 1,
  Addend = 2,
}
