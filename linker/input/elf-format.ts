// The numbers of 64-bit ELF.

export const headerSize = 64;
export const segmentHeaderSize = 56;
export const sectionHeaderSize = 64;
export const symbolSize = 24;
export const relocationSize = 24;

export const enum SectionType {
  Data = 1,
  Symbols = 2,
  Strings = 3,
  Relocations = 4,
  Hash = 5,
  Dynamic = 6,
  Note = 7,
  Zeroed = 8,
  DynamicSymbols = 11,
  VersionNeeds = 0x6ffffffe,
  Versions = 0x6fffffff,
}

export const enum SectionFlag {
  Writable = 1,
  Allocated = 2,
  Executable = 4,
  ThreadLocal = 0x400,
}

export const enum SegmentType {
  Load = 1,
  Dynamic = 2,
  Interpreter = 3,
  Note = 4,
  Headers = 6,
  ThreadLocal = 7,
  Stack = 0x6474e551,
}

export const enum SegmentFlag {
  Executable = 1,
  Writable = 2,
  Readable = 4,
}

export const enum Binding {
  Local = 0,
  Global = 1,
  Weak = 2,
}

export const enum SymbolType {
  None = 0,
  Data = 1,
  Function = 2,
}

export const enum DynamicTag {
  End = 0,
  Needed = 1,
  Hash = 4,
  Strings = 5,
  Symbols = 6,
  Relocations = 7,
  RelocationsSize = 8,
  RelocationSize = 9,
  StringsSize = 10,
  SymbolSize = 11,
  Debug = 21,
  Versions = 0x6ffffff0,
  VersionNeeds = 0x6ffffffe,
  VersionNeedCount = 0x6fffffff,
}

export const enum NoteType {
  GnuBuildId = 3,
  GoBuildId = 4,
}
