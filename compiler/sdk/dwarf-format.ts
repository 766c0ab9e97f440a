// The numbers of DWARF as Go's linkers use them. A linker writes the table of abbreviations and the headers itself,
// and makes each type's entry from its descriptor, so a compiler supplies only entries in these fixed forms.

/** Only a function's addresses and the lists differ. */
export type DwarfVersion = 4 | 5;

/** The linker writes version 4 under `GOEXPERIMENT=nodwarf5`. */
export function dwarfVersionOf(experiments: readonly string[]): DwarfVersion {
  return experiments.length === 0 || experiments.includes("dwarf5") ? 5 : 4;
}

export const enum Abbreviation {
  End = 0,
  Unit = 1,
  UnitWithoutCode = 2,
  Function = 3,
  Wrapper = 4,
  AbstractFunction = 5,
  InlinedCall = 9,
  PackageVariable = 10,
  Constant = 11,
  Block = 12,
  Field = 14,
  ParameterType = 15,
  ResultType = 16,
  Variadic = 17,
  ArrayRange = 18,
  BasicType = 20,
  ArrayType = 21,
  ChannelType = 22,
  FunctionType = 23,
  InterfaceType = 24,
  MapType = 25,
  PointerType = 26,
  UnsafePointerType = 27,
  SliceType = 28,
  StringType = 29,
  StructType = 30,
  TypeName = 31,
  // Each of these three has a location list. The number after it is the same entry with one expression.
  CapturedVariable = 37,
  Variable = 39,
  Parameter = 45,
}

export const enum Operation {
  Address = 0x03,
  Dereference = 0x06,
  Constant8 = 0x0e,
  SignedConstant = 0x11,
  Register0 = 0x50,
  FromRegister0 = 0x70,
  Register = 0x90,
  FromFrameBase = 0x91,
  Piece = 0x93,
  CallFrame = 0x9c,
  IsValue = 0x9f,
}

/** The entries of range lists and of location lists, in version 5. */
export const enum ListEntry {
  End = 0,
  BaseAddress = 1,
  OffsetPair = 4,
  /** In range lists only. */
  StartAndLength = 7,
}

export const enum LineOperation {
  Extended = 0,
  AdvanceAddress = 2,
  AdvanceLine = 3,
  SetFile = 4,
  NegateStatement = 6,
  SetPrologueEnd = 10,
  /** From here on, an operation advances the address and the line, and adds a row. */
  FirstSpecial = 11,
}

export const enum ExtendedLineOperation {
  EndSequence = 1,
  SetAddress = 2,
}

export const leastLineStep = -4;
export const lineStepCount = 10;

export const addressSize = 8;
/** The bytes of an index into a unit's table of function addresses. */
export const addressIndexSize = 3;

/** Of an inlined function's entry. Simmer's is not gc's, whose variables gc's entries refer to by their offsets. */
export const abstractSuffix = { gc: "$abstract", simmer: "$inlined" };
export const typeEntryPrefix = "go:info.";
export const constantsPrefix = "go:constinfo.";
export const producerPrefix = "go:cuinfo.producer.";
export const packageNamePrefix = "go:cuinfo.packagename.";
