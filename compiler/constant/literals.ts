// The values of number literals. The scanner has checked their spelling.

import { type Integer, makeInteger, makeReal, Real, realZero } from "./value.ts";

/** A decimal exponent past this would overflow the binary exponent that gc's constants have. */
const largestDecimalExponent = 646_456_992;
const largestBinaryExponent = 2 ** 31 - 1;

export function parseIntegerLiteral(text: string): Integer {
  const digits = text.replaceAll("_", "");
  return makeInteger(BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits));
}

function powerOfFive(exponent: number): Real {
  if (exponent < 1500) return new Real(5n ** BigInt(exponent), 1n, 0);
  const root = powerOfFive(exponent >> 1);
  return makeReal(root.numerator * root.numerator * (exponent & 1 ? 5n : 1n), 1n, root.exponent * 2);
}

/** A float literal, or an imaginary one without its `i`. Null when it is too large to represent. */
export function parseFloatLiteral(text: string): Real | null {
  const spelling = text.replaceAll("_", "").toLowerCase();
  if (spelling.startsWith("0b") || spelling.startsWith("0o")) return makeReal(BigInt(spelling));
  const hexadecimal = spelling.startsWith("0x");
  const [mantissa, written = "0"] = spelling.split(hexadecimal ? "p" : "e");
  const [whole, fraction = ""] = mantissa.split(".");
  const digits = BigInt(whole + fraction);
  const exponent = Number(written) - fraction.length * (hexadecimal ? 4 : 1);
  if (digits === 0n) return realZero;
  if (Math.abs(exponent) > (hexadecimal ? largestBinaryExponent : largestDecimalExponent)) {
    return exponent < 0 ? realZero : null;
  }
  if (hexadecimal) return makeReal(digits, 1n, exponent);
  const five = powerOfFive(Math.abs(exponent));
  if (exponent < 0) return makeReal(digits, five.numerator, exponent - five.exponent);
  return makeReal(digits * five.numerator, 1n, exponent + five.exponent);
}
