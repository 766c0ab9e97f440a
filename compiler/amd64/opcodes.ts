// The machine's opcodes. Each is a mandatory prefix, the 0x0f escape and the opcode byte, from high to low.

export const enum Opcode {
  // For these, the opcode before is the byte-sized form.
  Add = 0x03,
  Or = 0x0b,
  SubtractWithBorrow = 0x1b,
  And = 0x23,
  Subtract = 0x2b,
  Xor = 0x33,
  Compare = 0x3b,
  Test = 0x85,
  Exchange = 0x87,
  Store = 0x89,
  Load = 0x8b,
  ShiftByConstant = 0xc1,
  StoreConstant = 0xc7,
  ShiftByCount = 0xd3,
  Unary = 0xf7,
  CompareAndExchange = 0x0fb1,
  ExchangeAndAdd = 0x0fc1,

  ArithmeticByteSized = 0x80,
  ArithmeticWithConstant = 0x81,
  ArithmeticWithShortConstant = 0x83,
  SignExtend32 = 0x63,
  MultiplyByConstant = 0x69,
  LoadAddress = 0x8d,
  Indirect = 0xff,
  /** Plus a condition, as is `SetIf`. */
  MoveIf = 0x0f40,
  SetIf = 0x0f90,
  Multiply = 0x0faf,
  ZeroExtend8 = 0x0fb6,
  ZeroExtend16 = 0x0fb7,
  BitByConstant = 0x0fba,
  ScanForward = 0x0fbc,
  ScanBackward = 0x0fbd,
  SignExtend8 = 0x0fbe,
  SignExtend16 = 0x0fbf,

  // With a prefix from `scalar`, these work on one float. Without one, on all 16 bytes.
  LoadVector = 0x0f10,
  StoreVector = 0x0f11,
  MoveVector = 0x0f28,
  IntegerToFloat = 0x0f2a,
  FloatToInteger = 0x0f2c,
  SquareRoot = 0x0f51,
  XorVector = 0x0f57,
  AddFloat = 0x0f58,
  MultiplyFloat = 0x0f59,
  ConvertFloat = 0x0f5a,
  SubtractFloat = 0x0f5c,
  DivideFloat = 0x0f5e,

  LoadSingle = 0xf30f10,
  StoreSingle = 0xf30f11,
  LoadDouble = 0xf20f10,
  StoreDouble = 0xf20f11,
  CountOnes = 0xf30fb8,
  /** The opcode goes on in the byte that `Assembler.round` adds. */
  ThirdMap = 0x660f3a,
  CompareSingle = 0x0f2e,
  CompareDouble = 0x660f2e,
  BitsToVector = 0x660f6e,
  BitsFromVector = 0x660f7e,
}

export function scalar(opcode: Opcode, isDouble: boolean): Opcode {
  return opcode | (isDouble ? 0xf20000 : 0xf30000);
}

/** What an opcode of a group takes in place of its register operand. */
// biome-ignore-start lint/suspicious/noDuplicateEnumValues: each group numbers its own members
export const enum Extension {
  None = 0,
  RotateLeft = 0,
  ShiftLeft = 4,
  ShiftRightUnsigned = 5,
  ShiftRight = 7,
  Not = 2,
  Negate = 3,
  MultiplyUnsigned = 4,
  MultiplySigned = 5,
  DivideUnsigned = 6,
  DivideSigned = 7,
  Call = 2,
  Jump = 4,
  ClearBit = 6,
  FlipBit = 7,
}
// biome-ignore-end lint/suspicious/noDuplicateEnumValues: each group numbers its own members

/** Instructions and prefixes of one byte. */
export const enum Byte {
  Escape = 0x0f,
  RoundDouble = 0x0b,
  PushFramePointer = 0x55,
  ThreadSegment = 0x64,
  ShortJumpIf = 0x70,
  EscapedJumpIf = 0x80,
  NoOperation = 0x90,
  Return = 0xc3,
  Leave = 0xc9,
  Trap = 0xcc,
  Call = 0xe8,
  Jump = 0xe9,
  ShortJump = 0xeb,
  Lock = 0xf0,
}

/** Flipping the lowest bit negates a condition. */
export const enum Flags {
  Always = -1,
  Below = 2,
  AboveOrEqual = 3,
  Equal = 4,
  NotEqual = 5,
  BelowOrEqual = 6,
  Above = 7,
  Parity = 10,
  Less = 12,
  Greater = 15,
}
