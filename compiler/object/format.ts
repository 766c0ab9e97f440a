// The numbers of the Go object format, as the SDK's cmd/internal/goobj reads it.

export const magic = "\0go120ld";
export const blockOffsetsStart = magic.length + 8 + 4;
export const symbolSize = 21;
export const relocationSize = 23;
export const auxiliarySize = 9;
export const inlinedCallSize = 24;
export const stringPrefix = "go:string.";

/** The blocks that anything here reads back, by their place among all of them. */
export const enum Block {
  Files = 2,
  Private = 3,
  Hashed = 5,
  Named = 6,
  References = 7,
  RelocationIndex = 11,
  AuxiliaryIndex = 12,
  DataIndex = 13,
  Relocations = 14,
  Auxiliaries = 15,
  Data = 16,
  Count = 19,
}

/** The pseudo-packages that a reference names to say which group its index counts in. */
export const enum Group {
  Named = 0x7fffffff,
  Hashed = 0x7ffffffd,
  Private = 0x7ffffffb,
}

export const enum Auxiliary {
  GoType = 0,
  FunctionInfo = 1,
  FunctionData = 2,
  DebugEntries = 3,
  DebugLocations = 4,
  DebugRanges = 5,
  DebugLines = 6,
  StackPointerTable = 7,
  FileTable = 8,
  LineTable = 9,
  InlinedCallTable = 10,
  PcData = 11,
}
