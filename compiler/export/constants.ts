// Constant values in the indexed format.

import {
  Complex,
  type Constant,
  type Integer,
  imaginaryPart,
  magnitude,
  makeInteger,
  makeReal,
  type Real,
  realPart,
  roundReal,
  toInteger,
} from "../constant/value.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { type Cursor, ExportDataError, flag, type StringTable, signed, unsigned } from "./encoding.ts";
import { ConstantKind, constantKindOf, FloatTag } from "./format.ts";

/** An integer's first byte is either the value itself or, at the top of its range, the count of bytes that follow. */
interface IntegerForm {
  readonly isSigned: boolean;
  readonly smallLimit: number;
}

function integerForm(isSigned: boolean, width: number): IntegerForm {
  return { isSigned, smallLimit: width === 1 ? 256 : 256 - (isSigned ? 2 : 1) * width };
}

const untypedForm = integerForm(true, 64);
const typedForms = new Map<TypeKind, IntegerForm>([
  [TypeKind.Int8, integerForm(true, 1)],
  [TypeKind.Int16, integerForm(true, 2)],
  [TypeKind.Int32, integerForm(true, 4)],
  [TypeKind.Int64, integerForm(true, 8)],
  [TypeKind.Int, integerForm(true, 8)],
  [TypeKind.Uint8, integerForm(false, 1)],
  [TypeKind.Uint16, integerForm(false, 2)],
  [TypeKind.Uint32, integerForm(false, 4)],
  [TypeKind.Uint64, integerForm(false, 8)],
  [TypeKind.Uint, integerForm(false, 8)],
  [TypeKind.Uintptr, integerForm(false, 8)],
]);

/** Beyond this binary exponent, which only an untyped constant reaches, a fraction would be too long to write out. */
const largestFractionExponent = 1 << 16;
const mantissaBits = 512;

function formOf(type: Type): IntegerForm {
  return typedForms.get(underlying(type).kind) ?? untypedForm;
}

function bigEndian(value: Integer): string {
  if (typeof value === "number") {
    let bytes = "";
    for (let rest = Math.abs(value); rest > 0; rest = Math.floor(rest / 256))
      bytes = String.fromCharCode(rest % 256) + bytes;
    return bytes;
  }
  const digits = value === 0n ? "" : magnitude(value).toString(16);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex").toString("latin1");
}

function fromBigEndian(bytes: string, negative: boolean): bigint {
  const value = BigInt(`0x0${Buffer.from(bytes, "latin1").toString("hex")}`);
  return negative ? -value : value;
}

function encodeInteger(value: Integer, form: IntegerForm): string {
  // Rounding cannot make a large value small.
  const rounded = Number(value);
  const folded = !form.isSigned ? rounded : rounded < 0 ? -2 * rounded - 1 : 2 * rounded;
  if (folded < form.smallLimit) return String.fromCharCode(folded);
  const bytes = bigEndian(value);
  const first = form.isSigned ? 256 - 2 * bytes.length + (rounded < 0 ? 1 : 0) : 256 - bytes.length;
  return String.fromCharCode(first) + bytes;
}

function decodeInteger(cursor: Cursor, form: IntegerForm): bigint {
  const first = cursor.byte();
  if (!form.isSigned) return first < form.smallLimit ? BigInt(first) : fromBigEndian(cursor.text(256 - first), false);
  const negative = (first & 1) === 1;
  if (first < form.smallLimit) return BigInt(negative ? ~(first >> 1) : first >> 1);
  return fromBigEndian(cursor.text(128 - (first >> 1)), negative);
}

function encodeReal(value: Real, strings: StringTable): string {
  if (Math.abs(value.exponent) > largestFractionExponent) {
    const { numerator, exponent } = roundReal(value, mantissaBits, Number.NEGATIVE_INFINITY);
    return unsigned(FloatTag.Scaled) + encodeInteger(numerator, untypedForm) + signed(exponent);
  }
  const parts = [
    value.numerator << BigInt(Math.max(value.exponent, 0)),
    value.denominator << BigInt(Math.max(-value.exponent, 0)),
  ];
  return (
    unsigned(FloatTag.Fraction) + parts.map((part) => strings.reference(bigEndian(part)) + flag(part < 0n)).join("")
  );
}

function decodeReal(cursor: Cursor, readString: () => string): Real {
  if (cursor.unsigned() === FloatTag.Scaled) return makeReal(decodeInteger(cursor, untypedForm), 1n, cursor.signed());
  const numerator = fromBigEndian(readString(), cursor.flag());
  const denominator = fromBigEndian(readString(), cursor.flag());
  if (denominator === 0n) throw new ExportDataError("a constant divides by zero");
  return makeReal(numerator, denominator);
}

export function encodeConstant(value: Constant | null, type: Type, strings: StringTable): string {
  if (value === null) return signed(ConstantKind.Unknown);
  const kind = constantKindOf(type);
  switch (kind) {
    case ConstantKind.Unknown:
      return signed(kind);
    case ConstantKind.Bool:
      return signed(kind) + flag(value === true);
    case ConstantKind.String:
      return signed(kind) + strings.reference(value as string);
    case ConstantKind.Integer:
      return signed(kind) + encodeInteger(toInteger(value) as Integer, formOf(type));
    case ConstantKind.Float:
      return signed(kind) + encodeReal(realPart(value), strings);
    case ConstantKind.Complex:
      return signed(kind) + encodeReal(realPart(value), strings) + encodeReal(imaginaryPart(value), strings);
  }
}

export function decodeConstant(cursor: Cursor, type: Type, readString: () => string): Constant | null {
  switch (cursor.signed()) {
    case ConstantKind.Bool:
      return cursor.flag();
    case ConstantKind.String:
      return readString();
    case ConstantKind.Integer:
      return makeInteger(decodeInteger(cursor, formOf(type)));
    case ConstantKind.Float:
      return decodeReal(cursor, readString);
    case ConstantKind.Complex:
      return new Complex(decodeReal(cursor, readString), decodeReal(cursor, readString));
    default:
      return null;
  }
}
