// A function's DWARF line program. Its files and lines are those of the runtime's tables, so debuggers and tracebacks
// agree. It adds only the addresses at which a debugger may stop.

import { ByteBuffer } from "../base/byte-buffer.ts";
import { IntegerList } from "../base/scratch.ts";
import { ExtendedLineOperation, LineOperation, leastLineStep, lineStepCount } from "../sdk/dwarf-format.ts";
import { putSigned } from "./dwarf-section.ts";
import { runsOf } from "./function-tables.ts";
import { type FunctionMetadata, FunctionTable } from "./symbol.ts";

/** Where a program holds its function's address. */
export const startAddressOffset = 3;
const startSize = startAddressOffset + 8;
const largestAddressStep = Math.floor((256 - LineOperation.FirstSpecial) / lineStepCount) - 1;

/** The entry and the prologue's end are statements too, whether or not `statements` lists them. */
export function writeLineProgram(
  output: ByteBuffer,
  metadata: FunctionMetadata,
  statements: IntegerList,
  prologueEnd: number,
): void {
  const files = runsOf(metadata, FunctionTable.File, metadata.addressStep);
  const lines = runsOf(metadata, FunctionTable.Line, metadata.addressStep);
  output.uint8(LineOperation.Extended);
  output.uint8(1 + 8);
  output.uint8(ExtendedLineOperation.SetAddress);
  output.zeros(8);
  let rowAddress = 0;
  let line = 1;
  let file = 0;
  let wasStatement = true;
  let address = 0;
  for (let pending = 0; address < lines.end || lines.next(); ) {
    if (address === files.end) files.next();
    let isStatement = address === 0 || address === prologueEnd;
    for (; pending < statements.length && statements.items[pending] === address; pending++) isStatement = true;
    if (files.value !== file) {
      file = files.value;
      output.uint8(LineOperation.SetFile);
      output.varint(file + 1);
    }
    if (isStatement !== wasStatement) output.uint8(LineOperation.NegateStatement);
    if (address === prologueEnd) output.uint8(LineOperation.SetPrologueEnd);
    addRow(output, address - rowAddress, lines.value - line);
    rowAddress = address;
    line = lines.value;
    wasStatement = isStatement;
    address = Math.min(lines.end, files.end);
    if (pending < statements.length) address = Math.min(address, statements.items[pending]);
    if (prologueEnd > rowAddress) address = Math.min(address, prologueEnd);
  }
  output.uint8(LineOperation.AdvanceAddress);
  output.varint(address - rowAddress);
  output.uint8(LineOperation.Extended);
  output.uint8(1);
  output.uint8(ExtendedLineOperation.EndSequence);
}

function addRow(output: ByteBuffer, addressStep: number, lineStep: number): void {
  const isAddressNear = addressStep <= largestAddressStep;
  const isLineNear = lineStep >= leastLineStep && lineStep < leastLineStep + lineStepCount;
  if (!isAddressNear) {
    output.uint8(LineOperation.AdvanceAddress);
    output.varint(addressStep);
  }
  if (!isLineNear) {
    output.uint8(LineOperation.AdvanceLine);
    putSigned(output, lineStep);
  }
  const steps = (isAddressNear ? addressStep : 0) * lineStepCount + (isLineNear ? lineStep : 0) - leastLineStep;
  output.uint8(LineOperation.FirstSpecial + steps);
}

const recovered = new IntegerList();
const rewritten = new ByteBuffer();

/** The program with the same stops, and with the files and lines that the tables now have. */
export function withNewLines(program: Uint8Array, metadata: FunctionMetadata): Uint8Array {
  let at = startSize;
  const varint = (): number => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      value |= (program[at] & 0x7f) << shift;
      if (program[at++] < 0x80) return value;
    }
  };
  let address = 0;
  let prologueEnd = -1;
  let endsPrologue = false;
  let isStatement = true;
  recovered.length = rewritten.length = 0;
  for (let operation = program[at++]; operation !== LineOperation.Extended; operation = program[at++]) {
    if (operation >= LineOperation.FirstSpecial) {
      address += Math.floor((operation - LineOperation.FirstSpecial) / lineStepCount);
      if (isStatement) recovered.push(address);
      if (endsPrologue) prologueEnd = address;
      endsPrologue = false;
    } else if (operation === LineOperation.AdvanceAddress) address += varint();
    else if (operation === LineOperation.NegateStatement) isStatement = !isStatement;
    else if (operation === LineOperation.SetPrologueEnd) endsPrologue = true;
    else varint();
  }
  writeLineProgram(rewritten, metadata, recovered, prologueEnd);
  return rewritten.bytes.slice(0, rewritten.length);
}
