// The numbers of the export format, shared by its writer and its reader. docs/internals/export-data.md describes the layout.

import type { Func } from "../types/entities.ts";
import { invalidType, type Type, TypeKind, underlying } from "../types/types.ts";
import { anyType, basicType, byteType, comparableType, errorType, runeType } from "../types/universe.ts";

export const indexedTag = "i";
/** The first version of the indexed format that holds exact fractions. */
export const indexedVersion = 4;

/** Ends the data. Raise the version with any change to Simmer's sections or to the meaning of what they hold. */
export const trailerMagic = "simmer";
export const simmerVersion = 1;
/** The offset of the directory, the checksum and the version, as 32-bit numbers, then the magic. */
export const trailerSize = 12 + trailerMagic.length;
export const declarationDigestSize = 16;
/** A row of a package's name table: the offsets of the name, the declaration and its extension, then a fingerprint. */
export const nameRowSize = 12 + declarationDigestSize;
/** A row of the table of owners: the offsets of a type record and of a string. */
export const ownerRowSize = 8;
export const fingerprintSize = 8;

export const enum DeclarationTag {
  Alias = 0x41,
  GenericAlias = 0x42,
  Constant = 0x43,
  Func = 0x46,
  GenericFunc = 0x47,
  TypeParameter = 0x50,
  Type = 0x54,
  GenericType = 0x55,
  Variable = 0x56,
}

export const enum TypeTag {
  Defined,
  Pointer,
  Slice,
  Array,
  Channel,
  Map,
  Signature,
  Struct,
  Interface,
  TypeParameter,
  Instance,
  Union,
}

export const enum ConstantKind {
  Unknown,
  Bool,
  String,
  Integer,
  Float,
  Complex,
}

export const enum FloatTag {
  Integer,
  Fraction,
  Scaled,
}

/** A reference to a type is an index into this list, or its length plus an offset into the data section. */
export const predeclaredTypes: readonly Type[] = [
  ...(
    [
      TypeKind.Bool,
      TypeKind.Int,
      TypeKind.Int8,
      TypeKind.Int16,
      TypeKind.Int32,
      TypeKind.Int64,
      TypeKind.Uint,
      TypeKind.Uint8,
      TypeKind.Uint16,
      TypeKind.Uint32,
      TypeKind.Uint64,
      TypeKind.Uintptr,
      TypeKind.Float32,
      TypeKind.Float64,
      TypeKind.Complex64,
      TypeKind.Complex128,
      TypeKind.String,
    ] as const
  ).map(basicType),
  byteType,
  runeType,
  errorType,
  ...(
    [
      TypeKind.UntypedBool,
      TypeKind.UntypedInt,
      TypeKind.UntypedRune,
      TypeKind.UntypedFloat,
      TypeKind.UntypedComplex,
      TypeKind.UntypedString,
      TypeKind.UntypedNil,
      TypeKind.UnsafePointer,
    ] as const
  ).map(basicType),
  invalidType,
  // The format reserves this slot for a type that only gc had.
  invalidType,
  comparableType,
  anyType,
];

/** How a constant of the type is stored. */
export function constantKindOf(type: Type): ConstantKind {
  const { kind } = underlying(type);
  if (kind === TypeKind.Bool || kind === TypeKind.UntypedBool) return ConstantKind.Bool;
  if (kind === TypeKind.String || kind === TypeKind.UntypedString) return ConstantKind.String;
  if (kind === TypeKind.Float32 || kind === TypeKind.Float64 || kind === TypeKind.UntypedFloat)
    return ConstantKind.Float;
  if (kind === TypeKind.Complex64 || kind === TypeKind.Complex128 || kind === TypeKind.UntypedComplex) {
    return ConstantKind.Complex;
  }
  const integer = kind >= TypeKind.Int && kind <= TypeKind.Uintptr;
  return integer || kind === TypeKind.UntypedInt || kind === TypeKind.UntypedRune
    ? ConstantKind.Integer
    : ConstantKind.Unknown;
}

/** A type parameter is declared as `OWNER.NAME`, and a blank one as `OWNER.$INDEX`. */
export function typeParameterKey(name: string, index: number): string {
  return name === "_" ? `$${index}` : name;
}

/** A generic method's own is `TYPE.METHOD.func.NAME`, since one of its type's may have the same name. */
export const methodParameterMark = ".func.";

/** The name of the directory's row for a body that importers may inline. No type parameter can be called `func`. */
export function inlineBodyKey({ receiver, name }: Func): string {
  return `${receiver === null ? "" : `${receiver.entity.name}.`}${name}.func`;
}
