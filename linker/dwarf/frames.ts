// The `.debug_frame` section, by which a debugger finds each function's caller. It is made from the runtime's tables.

import { PcRuns } from "../../compiler/object/pc-table.ts";
import { notHere } from "../../compiler/object/reader.ts";
import { Auxiliary, FunctionInfoField } from "../../compiler/sdk/object-format.ts";
import type { Unit } from "../input/unit.ts";
import { bytesOf, Fixup, Fragment, type Run } from "../layout/fragment.ts";
import type { Placement } from "../layout/placement.ts";
import { type Target, wordSize } from "../targets/target.ts";

const enum Instruction {
  Advance2 = 0x03,
  Advance4 = 0x04,
  SavedAt = 0x05,
  Undefined = 0x07,
  Unchanged = 0x08,
  DefineFrame = 0x0c,
  DefineFrameOffset = 0x0e,
  ValueAtOffset = 0x14,
  /** Plus a distance below 64. */
  Advance = 0x40,
}

const dataAlignment = 4;
/** Among a function's flags: nothing has called it. */
const topFrameFlag = 1;

/** The common entry, which all functions share. */
export function commonFrameEntry({ hasLinkRegister, stackPointerColumn, returnAddressColumn }: Target): Uint8Array {
  const [version, noAugmentation, codeAlignment] = [3, 0, 1];
  const bytes = [
    ...[version, noAugmentation, codeAlignment, -dataAlignment & 0x7f, returnAddressColumn],
    ...[Instruction.DefineFrame, stackPointerColumn, hasLinkRegister ? 0 : wordSize],
    ...(hasLinkRegister
      ? [Instruction.Unchanged, returnAddressColumn, Instruction.ValueAtOffset, stackPointerColumn, 0]
      : [Instruction.SavedAt, returnAddressColumn, wordSize / dataAlignment]),
  ];
  return bytesOf((output) => {
    output.int32(0);
    output.int32(-1);
    for (const byte of bytes) output.uint8(byte);
    output.align(4);
    output.closeLength(0);
  });
}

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

function isOutermost(unit: Unit, symbol: number): boolean {
  const info = unit.ownAuxiliary(symbol, Auxiliary.FunctionInfo);
  return (
    info !== notHere && (unit.object.bytes[unit.object.dataStart(info) + FunctionInfoField.Flags] & topFrameFlag) !== 0
  );
}

export function writeFrames({ unit, symbols, functionCount }: Placement): Run {
  const { object } = unit;
  const { hasLinkRegister, returnAddressColumn, addressStep } = unit.universe.target;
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
    for (const frame = new PcRuns(object.bytes, object.dataStart(table), addressStep); frame.next(); from = frame.end) {
      if (from > written) advance(from - written);
      written = from;
      output.uint8(Instruction.DefineFrameOffset);
      output.varint(frame.value + (hasLinkRegister ? 0 : wordSize));
      if (!hasLinkRegister) continue;
      const rule = isOutermost(unit, symbol)
        ? Instruction.Undefined
        : frame.value > 0
          ? Instruction.SavedAt
          : Instruction.Unchanged;
      output.uint8(rule);
      output.uint8(returnAddressColumn);
      if (rule === Instruction.SavedAt) output.varint(frame.value / dataAlignment);
    }
    output.align(4);
    output.closeLength(start);
  }
  // A zero is an instruction that does nothing.
  if (start >= 0) output.fix(start, Fixup.Padding, 0);
  return output.finish();
}
