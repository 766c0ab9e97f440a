// Reads back what a linker wrote for a relocation, without the linker's own code for that.

import { Use } from "../../linker/input/kinds.ts";
import { processor } from "../support/target.ts";
import type { Executable } from "./executable.ts";

function isBranch(use: Use): boolean {
  return processor === "arm64" && (use === Use.Call || use === Use.WeakCall);
}

export function clearField(bytes: Buffer, offset: number, use: Use): void {
  const masks = use === Use.AddressParts ? [0x60ffffe0, 0x3ffc00] : [isBranch(use) ? 0x3ffffff : -1];
  for (const [index, mask] of masks.entries())
    bytes.writeInt32LE(bytes.readInt32LE(offset + 4 * index) & ~mask, offset + 4 * index);
}

/** A call's distance counts from the end of its field. */
export function readField(program: Executable, place: number, use: Use): number {
  const word = program.int32(place);
  if (isBranch(use)) return ((word << 6) >> 4) - 4;
  if (use !== Use.AddressParts) return word;
  const pages = (((word << 8) >> 13) << 2) | ((word >> 29) & 3);
  const second = program.int32(place + 4);
  const scale = second >>> 24 === 0x91 ? 0 : second >>> 30;
  return (place & ~0xfff) + 4096 * pages + (((second >> 10) & 0xfff) << scale);
}
