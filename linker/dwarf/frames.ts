// The `.debug_frame` section, by which a debugger finds each function's caller. It is made from the runtime's tables.

import { PcRuns } from "../../compiler/object/pc-table.ts";
import { notHere } from "../../compiler/object/reader.ts";
import { Auxiliary } from "../../compiler/sdk/object-format.ts";
import { returnAddressColumn, returnAddressSize, stackPointerColumn } from "../amd64/target.ts";
import { bytesOf, Fixup, Fragment, type Run } from "../layout/fragment.ts";
import type { Placement } from "../layout/placement.ts";

const enum Instruction {
  Advance2 = 0x03,
  Advance4 = 0x04,
  SavedAt = 0x05,
  DefineFrame = 0x0c,
  DefineFrameOffset = 0x0e,
  /** Plus a distance below 64. */
  Advance = 0x40,
}

const dataAlignment = 4;

/** The common entry, which all functions share. */
export const commonFrameEntry = bytesOf((output) => {
  const [version, noAugmentation, codeAlignment] = [3, 0, 1];
  output.int32(0);
  output.int32(-1);
  for (const byte of [version, noAugmentation, codeAlignment, -dataAlignment & 0x7f, returnAddressColumn])
    output.uint8(byte);
  for (const byte of [Instruction.DefineFrame, stackPointerColumn, returnAddressSize]) output.uint8(byte);
  for (const byte of [Instruction.SavedAt, returnAddressColumn, returnAddressSize / dataAlignment]) output.uint8(byte);
  output.align(4);
  output.closeLength(0);
});

const output = new Fragment();

function advance(distance: number): void {
  if (distance < 64) output.uint8(Instruction.Advance + distance);
  else if (distance < 1 << 16) {
    output.uint8(Instruction.Advance2);
    output.uint16(distance);
  } else {
    output.uint8(Instruction.Advance4);
    output.int32(distance);
  }
}

export function writeFrames({ unit, symbols, functionCount }: Placement): Run {
  const { object } = unit;
  output.clear();
  let start = -1;
  for (const symbol of symbols.subarray(0, functionCount)) {
    const table = unit.ownAuxiliary(symbol, Auxiliary.StackPointerTable);
    if (table === notHere || object.size(table) === 0) continue;
    start = output.length;
    output.zeros(8);
    output.fixed64(Fixup.Address64, unit.ids[symbol]);
    output.int64(object.size(symbol));
    let [from, written] = [0, 0];
    for (const frame = new PcRuns(object.bytes, object.dataStart(table)); frame.next(); from = frame.end) {
      if (from > written) advance(from - written);
      written = from;
      output.uint8(Instruction.DefineFrameOffset);
      output.varint(frame.value + returnAddressSize);
    }
    output.align(4);
    output.closeLength(start);
  }
  // A zero is an instruction that does nothing.
  if (start >= 0) output.fix(start, Fixup.Padding, 0);
  return output.finish();
}
