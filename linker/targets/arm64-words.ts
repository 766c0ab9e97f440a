// The fields of arm64's instructions that hold addresses.

export const pageInstruction = 0x90000000;

/** The instruction at `address`, with its share of `value`: the page, or the offset in that. Null if it cannot hold it. */
export function withAddressPart(word: number, address: number, value: number): number | null {
  if (((word & 0x9f000000) ^ pageInstruction) === 0) {
    const pages = Math.floor(value / 4096) - Math.floor(address / 4096);
    return word | ((pages & 3) << 29) | (((pages >> 2) & 0x7ffff) << 5);
  }
  const isAccess = (word & 0x3b000000) === 0x39000000;
  if (!isAccess && word >>> 24 !== 0x91) return null;
  const isOfVector = (word & 0x04800000) === 0x04800000;
  const scale = !isAccess ? 0 : isOfVector ? 4 : word >>> 30;
  return value % (1 << scale) === 0 ? word | (((value & 0xfff) >> scale) << 10) : null;
}

export function withBranchDistance(word: number, distance: number): number {
  return (word & 0xfc000000) | ((distance >> 2) & 0x3ffffff);
}
