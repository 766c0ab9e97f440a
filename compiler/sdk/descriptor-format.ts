// The layouts and flags of internal/abi, as the runtime and the linker read them.

/** Offsets in `abi.Type`. */
export const enum TypeField {
  Size = 0,
  PointerBytes = 8,
  Hash = 16,
  Flags = 20,
  Alignment = 21,
  FieldAlignment = 22,
  Kind = 23,
  Equal = 24,
  PointerMask = 32,
  Name = 40,
  PointerToThis = 44,
  End = 48,
}

export const enum TypeFlag {
  Uncommon = 1,
  ExtraStar = 2,
  Named = 4,
  RegularMemory = 8,
  MaskOnDemand = 16,
  DirectInterface = 32,
}

export const enum NameFlag {
  Exported = 1,
  HasTag = 2,
  HasPackage = 4,
  Embedded = 8,
}

export const enum MapFlag {
  NeedsKeyUpdate = 1,
  HashMightPanic = 2,
  IndirectKey = 4,
  IndirectElement = 8,
}

export const enum ItabField {
  Interface = 0,
  Type = 8,
  Hash = 16,
  Methods = 24,
}

export const uncommonSize = 16;
export const methodSize = 16;
export const interfaceMethodSize = 8;
export const structFieldSize = 24;
export const variadicFlag = 0x8000;

/** Past this many bytes of pointers, the runtime builds a type's mask when it first needs it. */
export const mostMaskedBytes = 2048 * 8 * 8;

export const mapGroupSlots = 8;
/** A map holds a larger key or element through a pointer. */
export const largestInlineMapValue = 128;
