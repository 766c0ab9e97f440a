// The numbers of the Go object format, as the SDK's cmd/internal/goobj reads it. They change only with `magic`.

export const magic = "\0go120ld";
export const fingerprintSize = 8;
export const objectFlagsStart = magic.length + fingerprintSize;
export const blockOffsetsStart = objectFlagsStart + 4;
export const shortHashSize = 8;
export const hashSize = 16;
export const stringReferenceSize = 8;
export const importSize = 16;
export const referenceNameSize = 16;
export const symbolSize = 21;
export const relocationSize = 23;
export const auxiliarySize = 9;
export const inlinedCallSize = 24;
export const stringPrefix = "go:string.";

export const enum ObjectFlag {
  FromAssembly = 1 << 2,
  Unlinkable = 1 << 3,
  Standard = 1 << 4,
}

export const enum Block {
  Imports,
  Packages,
  Files,
  Private,
  ShortHashed,
  Hashed,
  Named,
  References,
  ReferenceFlags,
  ShortHashes,
  Hashes,
  RelocationIndex,
  AuxiliaryIndex,
  DataIndex,
  Relocations,
  Auxiliaries,
  Data,
  ReferenceNames,
  End,
  Count,
}

/** The pseudo-packages that a reference names to say which group its index counts in. */
export const enum Group {
  /** The reference is to nothing. */
  None = 0,
  Named = 0x7fffffff,
  ShortHashed = 0x7ffffffe,
  Hashed = 0x7ffffffd,
  /** gc's list of the runtime's best-known symbols. */
  Builtin = 0x7ffffffc,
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

/** The object format's two flag bytes, the second shifted up by 8. Those that move are in the tables of the releases. */
export const enum SymbolFlag {
  DuplicateOk = 1 << 0,
  Local = 1 << 1,
  TypeLink = 1 << 2,
  NoSplit = 1 << 4,
  ReflectMethod = 1 << 5,
  GoType = 1 << 6,
  Itab = 1 << 9,
  Dictionary = 1 << 10,
  LinkName = 1 << 12,
}

export const enum Abi {
  /** Assembly functions, and all data. */
  Zero = 0,
  Internal = 1,
  /** Visible in this object only. */
  Static = 0xffff,
}

/** Offsets in a function's info. */
export const enum FunctionInfoField {
  ArgumentsSize = 0,
  FunctionId = 8,
  Flags = 9,
  StartLine = 12,
  /** The files follow it, and then the count of inlined calls and those calls. */
  FileCount = 16,
}

export const enum InlinedCallField {
  File = 4,
  Callee = 12,
  ParentAddress = 20,
}
