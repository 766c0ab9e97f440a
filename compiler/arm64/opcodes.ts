// Instruction words without their operands. Integer ones are in their 32-bit form, and float ones in their single form.

/** Flipping the lowest bit negates. */
export const enum Flags {
  Equal = 0,
  NotEqual = 1,
  AboveOrEqual = 2,
  Below = 3,
  Negative = 4,
  Above = 8,
  BelowOrEqual = 9,
  Less = 11,
  Greater = 12,
}

/** Each takes a destination and two sources. */
export const enum Binary {
  Add = 0x0b000000,
  AddSettingFlags = 0x2b000000,
  Subtract = 0x4b000000,
  SubtractSettingFlags = 0x6b000000,
  And = 0x0a000000,
  AndNot = 0x0a200000,
  Or = 0x2a000000,
  OrNot = 0x2a200000,
  Xor = 0x4a000000,
  AndSettingFlags = 0x6a000000,
  DivideUnsigned = 0x1ac00800,
  Divide = 0x1ac00c00,
  ShiftLeft = 0x1ac02000,
  ShiftRightUnsigned = 0x1ac02400,
  ShiftRight = 0x1ac02800,
  RotateRight = 0x1ac02c00,
  /** These two take a third source at bit 10. */
  MultiplyAdd = 0x1b000000,
  MultiplySubtract = 0x1b008000,
  MultiplyHigh = 0x1b407c00,
  MultiplyHighUnsigned = 0x1bc07c00,
  /** These three take flags at bit 12. */
  Select = 0x1a800000,
  SelectOrIncrement = 0x1a800400,
  SelectOrInvert = 0x5a800000,
  /** Takes a count at bit 10. */
  Extract = 0x13800000,
}

/** What is added to a `Binary` of the first group. A shift's count stands at bit 10. */
export const enum Modifier {
  ShiftRightUnsigned = 1 << 22,
  ShiftRight = 2 << 22,
  /** With the kind of extension at bit 13. The first source and the destination may then be the stack pointer. */
  Extend = 1 << 21,
  WholeWord = (1 << 21) | (3 << 13),
}

export const enum Unary {
  ReverseBits = 0x5ac00000,
  ReverseBytes32 = 0x5ac00800,
  ReverseBytes64 = 0x5ac00c00,
  LeadingZeros = 0x5ac01000,
}

export const enum Immediate {
  /** Plus the difference between a `Binary` of the first four and `Binary.Add`. */
  Arithmetic = 0x11000000,
  /** Likewise for `Binary.And`. */
  Logical = 0x12000000,
  MoveInverted = 0x12800000,
  MoveZeroing = 0x52800000,
  MoveKeeping = 0x72800000,
  SignedField = 0x13000000,
  UnsignedField = 0x53000000,
}

export const enum Float {
  Multiply = 0x1e200800,
  Divide = 0x1e201800,
  Add = 0x1e202800,
  Subtract = 0x1e203800,
  Compare = 0x1e202000,
  Move = 0x1e204000,
  Absolute = 0x1e20c000,
  Negate = 0x1e214000,
  SquareRoot = 0x1e21c000,
  /** To the other size. */
  FromSingle = 0x1e22c000,
  FromDouble = 0x1e224000,
  RoundToEven = 0x1e244000,
  Ceiling = 0x1e24c000,
  Floor = 0x1e254000,
  RoundToZero = 0x1e25c000,
  /** Takes the addend at bit 10. Bit 15 negates the product, and bit 21 the whole. */
  MultiplyAdd = 0x1f000000,
  Constant = 0x1e201000,
  FromInteger = 0x1e220000,
  ToInteger = 0x1e380000,
  BitsToInteger = 0x1e260000,
  BitsFromInteger = 0x1e270000,
  CountOnesOfBytes = 0x0e205800,
  SumBytes = 0x2e303800,
}

/** The size stands at bit 30. */
export const enum Atomic {
  LoadAcquire = 0x08dffc00,
  StoreRelease = 0x089ffc00,
  LoadExclusive = 0x085ffc00,
  StoreExclusive = 0x0800fc00,
  Swap = 0x38e08000,
  Add = 0x38e00000,
  CompareAndSwap = 0x08e0fc00,
}

export const enum Word {
  Jump = 0x14000000,
  Call = 0x94000000,
  JumpIf = 0x54000000,
  JumpIfZero = 0x34000000,
  JumpToRegister = 0xd61f0000,
  CallRegister = 0xd63f0000,
  Return = 0xd65f03c0,
  Page = 0x90000000,
  NoOperation = 0xd503201f,
  /** An undefined instruction. */
  Trap = 0,
}
