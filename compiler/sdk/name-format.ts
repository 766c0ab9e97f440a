// The bits that internal/abi packs into a name and into a function's descriptor. They have no names in its source.

/** The first byte of an `abi.Name`. */
export const enum NameFlag {
  Exported = 1,
  HasTag = 2,
  HasPackage = 4,
  Embedded = 8,
}

/** In `FuncType.OutCount`. */
export const variadicFlag = 0x8000;
