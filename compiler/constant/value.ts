// Exact constant values, and their conversion to machine numbers.
// A constant of an integer type is an Integer, of a float type a Real, and of a complex type a Complex.

/** A number while it is a safe integer, and a bigint only beyond that, so `===` compares two of them. */
export type Integer = number | bigint;

/** A string is a byte string. */
export type Constant = boolean | string | Integer | Real | Complex;

/** `numerator / denominator * 2 ** exponent`, in lowest terms with both parts odd. Zero is 0/1 with exponent 0. */
export class Real {
  /** Use `makeReal`, which establishes the form. */
  constructor(
    readonly numerator: bigint,
    readonly denominator: bigint,
    readonly exponent: number,
  ) {}
}

export class Complex {
  constructor(
    readonly real: Real,
    readonly imaginary: Real,
  ) {}
}

export const realZero = new Real(0n, 1n, 0);

/** A fraction with a part longer than this is rounded to `roundedBits`, as the spec allows. */
const exactBits = 4096;
const exactLimit = 1n << BigInt(exactBits);
const roundedBits = 512;
const largestSafe = BigInt(Number.MAX_SAFE_INTEGER);

export function makeInteger(value: bigint): Integer {
  return value <= largestSafe && value >= -largestSafe ? Number(value) : value;
}

export function isInteger(value: Constant | null): value is Integer {
  return typeof value === "number" || typeof value === "bigint";
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function bitLength(value: bigint): number {
  if (value === 0n) return 0;
  const digits = magnitude(value).toString(16);
  return digits.length * 4 + 28 - Math.clz32(Number.parseInt(digits[0], 16));
}

function greatestCommonDivisor(first: bigint, second: bigint): bigint {
  let [a, b] = [first, second];
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

/** The denominator must not be zero. */
export function makeReal(numerator: bigint, denominator = 1n, exponent = 0): Real {
  if (numerator === 0n) return realZero;
  const numeratorTwos = bitLength(numerator & -numerator) - 1;
  const denominatorTwos = denominator === 1n ? 0 : bitLength(denominator & -denominator) - 1;
  let top = magnitude(numerator) >> BigInt(numeratorTwos);
  let bottom = magnitude(denominator) >> BigInt(denominatorTwos);
  if (bottom !== 1n) {
    const divisor = greatestCommonDivisor(top, bottom);
    top /= divisor;
    bottom /= divisor;
  }
  const negative = numerator < 0n !== denominator < 0n;
  const real = new Real(negative ? -top : top, bottom, exponent + numeratorTwos - denominatorTwos);
  return top < exactLimit && bottom < exactLimit ? real : roundReal(real, roundedBits, -Infinity);
}

/** The `n` for which `2 ** (n - 1) <= |value| < 2 ** n`. The value must not be zero. */
export function binaryOrder(value: Real): number {
  const top = magnitude(value.numerator);
  const guess = bitLength(top) - bitLength(value.denominator);
  const reaches = guess >= 0 ? top >= value.denominator << BigInt(guess) : top << BigInt(-guess) >= value.denominator;
  return guess + (reaches ? 1 : 0) + value.exponent;
}

/** Rounds to nearest, ties to even, keeping `bits` bits and none worth less than `2 ** lowestExponent`. */
export function roundReal(value: Real, bits: number, lowestExponent: number): Real {
  if (value.numerator === 0n) return value;
  const order = binaryOrder(value);
  if (order < lowestExponent) return realZero;
  const unit = Math.max(order - bits, lowestExponent);
  const shift = value.exponent - unit;
  if (shift >= 0 && value.denominator === 1n) return value;
  const top = magnitude(value.numerator) << BigInt(Math.max(shift, 0));
  const bottom = value.denominator << BigInt(Math.max(-shift, 0));
  let mantissa = top / bottom;
  const twiceRest = (top % bottom) * 2n;
  if (twiceRest > bottom || (twiceRest === bottom && (mantissa & 1n) === 1n)) mantissa++;
  return makeReal(value.numerator < 0n ? -mantissa : mantissa, 1n, unit);
}

/** The nearest float32 or float64 value, or null when that is an infinity. */
export function roundToFloat(value: Real, size: 32 | 64): Real | null {
  const rounded = size === 32 ? roundReal(value, 24, -149) : roundReal(value, 53, -1074);
  return rounded.numerator !== 0n && binaryOrder(rounded) > (size === 32 ? 128 : 1024) ? null : rounded;
}

/** The real part of any numeric constant. */
export function realPart(value: Constant): Real {
  if (value instanceof Real) return value;
  return value instanceof Complex ? value.real : makeReal(BigInt(value));
}

export function imaginaryPart(value: Constant): Real {
  return value instanceof Complex ? value.imaginary : realZero;
}

/** Whole numbers longer than this are of no use as integers, and too costly to write out. */
const longestWholeNumber = 1 << 16;

/** The constant as an integer, or null when it is not a whole number. */
export function toInteger(value: Constant): Integer | null {
  if (isInteger(value)) return value;
  if (typeof value !== "object" || imaginaryPart(value).numerator !== 0n) return null;
  const { numerator, denominator, exponent } = realPart(value);
  if (denominator !== 1n || exponent < 0 || exponent > longestWholeNumber) return null;
  return makeInteger(numerator << BigInt(exponent));
}

function toFloat(value: Constant, size: 32 | 64): number {
  const real = realPart(value);
  const rounded = roundToFloat(real, size);
  if (rounded === null) return real.numerator < 0n ? -Infinity : Infinity;
  // The power is applied in two exact steps, since it may not be a normal number itself.
  const half = rounded.exponent >> 1;
  return Number(rounded.numerator) * powerOfTwo(half) * powerOfTwo(rounded.exponent - half);
}

function powerOfTwo(exponent: number): number {
  const power = Number(1n << BigInt(Math.abs(exponent)));
  return exponent < 0 ? 1 / power : power;
}

/** The float64 nearest to the real part of a numeric constant. */
export function toFloat64(value: Constant): number {
  return typeof value === "number" ? value : toFloat(value, 64);
}

/** The float32 nearest to the real part of a numeric constant, rounded once. */
export function toFloat32(value: Constant): number {
  return toFloat(value, 32);
}
