// Writes constants for people: short, and not always exact.

import { quote } from "../base/text.ts";
import { binaryOrder, Complex, type Constant, Real, toFloat64 } from "./value.ts";

const longestString = 72;

/** Six significant digits, as `%.6g` gives them. */
function realString(value: Real): string {
  if (value.numerator === 0n) return "0";
  // The value is scaled by hand, since it may be out of a double's range.
  const order = binaryOrder(value);
  const shift = Math.abs(order) > 1000 ? order : 0;
  const decimalShift = shift * Math.log10(2);
  const scaled = toFloat64(new Real(value.numerator, value.denominator, value.exponent - shift));
  const [digits, written] = (scaled * 10 ** (decimalShift - Math.floor(decimalShift))).toExponential(5).split("e");
  const exponent = Number(written) + Math.floor(decimalShift);
  if (exponent >= -4 && exponent < 6) return String(Number(`${digits}e${exponent}`));
  return `${Number(digits)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

export function constantString(value: Constant): string {
  if (value instanceof Real) return realString(value);
  if (value instanceof Complex) return `(${realString(value.real)} + ${realString(value.imaginary)}i)`;
  if (typeof value !== "string") return String(value);
  const quoted = quote(value.slice(0, longestString));
  return quoted.length <= longestString
    ? quoted
    : `${quoted.slice(0, longestString - 3).replace(/[\x80-\xff]+$/, "")}...`;
}
