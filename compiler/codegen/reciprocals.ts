// The factors by which a constant divisor becomes a multiplication, after Granlund and Montgomery, "Division by Invariant
// Integers using Multiplication". A quotient is the upper half of a 64-bit product, shifted.

import type { FunctionIr } from "../ir/function.ts";
import { byteWidth } from "../ir/model.ts";
import { Op } from "../ir/op.ts";

export interface Reciprocal {
  /** Null where a signed divisor is a power of two. */
  readonly factor: bigint | null;
  readonly shift: number;
  /** An unsigned factor has a 65th bit, which adds the dividend. That is averaged in, so that nothing overflows. */
  readonly isLong: boolean;
}

export function isSignedDivision(op: Op): boolean {
  return op === Op.Divide || op === Op.Remainder;
}

/** The divisor of a division or remainder, if it is a constant that is worth a reciprocal. */
export function constantDivisor(ir: FunctionIr, value: number): bigint | null {
  const right = ir.operand(value, 1);
  if (ir.op[right] !== Op.Constant) return null;
  const signed = ir.signedValue(right);
  const divisor = isSignedDivision(ir.op[value]) ? signed : BigInt.asUintN(8 * byteWidth(ir.type[value]), signed);
  return divisor > 1n || divisor < -1n ? divisor : null;
}

/** The least exponent whose power of two is at least `magnitude`. */
function ceilingLogarithm(magnitude: bigint): number {
  return (magnitude - 1n).toString(2).length;
}

/** `isNarrow` is for a dividend of at most 32 bits. */
export function unsignedReciprocal(divisor: bigint, isNarrow: boolean): Reciprocal & { readonly factor: bigint } {
  if (isNarrow) return { factor: (1n << 64n) / divisor + 1n, shift: 0, isLong: false };
  const shift = ceilingLogarithm(divisor) - 1;
  const power = 1n << BigInt(64 + shift);
  const factor = power / divisor + 1n;
  const isLong = factor * divisor - power > 1n << BigInt(shift);
  return { factor: isLong ? (2n * power) / divisor + 1n : factor, shift, isLong };
}

/** That of the divisor's magnitude. The factor reads as negative, which adding the dividend makes up for. */
export function signedReciprocal(divisor: bigint): Reciprocal {
  const magnitude = divisor < 0n ? -divisor : divisor;
  const logarithm = ceilingLogarithm(magnitude);
  if (magnitude === 1n << BigInt(logarithm)) return { factor: null, shift: logarithm, isLong: false };
  return { factor: (1n << BigInt(63 + logarithm)) / magnitude + 1n, shift: logarithm - 1, isLong: false };
}
