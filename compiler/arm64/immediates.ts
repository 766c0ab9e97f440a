// The constants that an instruction can hold.

export const noEncoding = -1;

/** Twelve bits, which may be shifted by twelve. Gives the field from bit 10 on. */
export function arithmeticImmediate(value: number): number {
  if (value >>> 12 === 0) return value;
  return (value & ~0xfff000) === 0 ? (1 << 12) | (value >> 12) : noEncoding;
}

function trailingZeros(value: number): number {
  return value === 0 ? 32 : 31 - Math.clz32(value & -value);
}

/** The start and the length of the one run of ones in 64 bits, or null if there are several. */
function runOfOnes(low: number, high: number): [number, number] | null {
  const start = low !== 0 ? trailingZeros(low) : 32 + trailingZeros(high);
  const end = high !== 0 ? 64 - Math.clz32(high) : 32 - Math.clz32(low);
  const ones = (count: number): number => (count <= 0 ? 0 : count >= 32 ? -1 : (1 << count) - 1);
  const isWhole = low === (ones(end) & ~ones(start)) && high === (ones(end - 32) & ~ones(start - 32));
  return isWhole ? [start, end - start] : null;
}

/** A rotated run of ones that repeats. Gives the field from bit 10 on. A 32-bit value stands in both halves. */
export function logicalImmediate(low: number, high: number): number {
  if ((low | high) === 0 || (low & high) === -1) return noEncoding;
  let size = low === high ? 32 : 64;
  while (size > 2 && size < 64 && ((low ^ (low >>> (size / 2))) & ((1 << (size / 2)) - 1)) === 0) size /= 2;
  const [lowMask, highMask] = [size >= 32 ? -1 : (1 << size) - 1, size === 64 ? -1 : 0];
  // A run that wraps around leaves a run of zeros.
  const wraps = (low & 1) !== 0;
  const run = wraps ? runOfOnes(~low & lowMask, ~high & highMask) : runOfOnes(low & lowMask, high & highMask);
  if (run === null) return noEncoding;
  const [start, length] = wraps ? [run[0] + run[1], size - run[1]] : run;
  return (Number(size === 64) << 12) | (((size - start) % size) << 6) | ((-2 * size) & 0x3f) | (length - 1);
}

/** The eight bits for a float of few digits. `top` is the upper half of a double, or a whole single. */
export function floatImmediate(top: number, isDouble: boolean): number {
  const shift = isDouble ? 16 : 19;
  const exponent = (top >>> (shift + 6)) & (isDouble ? 0x1ff : 0x3f);
  const half = isDouble ? 0x100 : 0x20;
  if ((top & ((1 << shift) - 1)) !== 0 || (exponent !== half && exponent !== half - 1)) return noEncoding;
  return ((top >>> 24) & 0x80) | ((top >>> shift) & 0x7f);
}
