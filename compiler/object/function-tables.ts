// Renumbers the files and lines in a function's tables.

import { ByteBuffer } from "./byte-buffer.ts";
import { type FunctionMetadata, FunctionTable } from "./symbol.ts";

export type Renumbering = (old: number) => number;

/** Offsets in the function's info. */
const startLineOffset = 12;
const fileCountOffset = 16;

function int32At(bytes: Uint8Array, offset: number): number {
  return bytes[offset] | (bytes[offset + 1] << 8) | (bytes[offset + 2] << 16) | (bytes[offset + 3] << 24);
}

export function filesOf({ tables }: FunctionMetadata): number[] {
  return Array.from({ length: int32At(tables, fileCountOffset) }, (_, index) =>
    int32At(tables, fileCountOffset + 4 * (index + 1)),
  );
}

/** Neither renumbering may give two numbers the same one. */
export function renumbered(metadata: FunctionMetadata, file: Renumbering, line: Renumbering): FunctionMetadata {
  const { tables } = metadata;
  const output = new ByteBuffer();
  const tableEnds = metadata.tableEnds.map((end, table) => {
    const start = table === 0 ? 0 : metadata.tableEnds[table - 1];
    if (table === FunctionTable.File) renumberRuns(tables, start, file, output);
    else if (table === FunctionTable.Line) renumberRuns(tables, start, line, output);
    else if (table !== FunctionTable.Info) output.append(tables, start, end);
    else {
      const files = filesOf(metadata);
      output.append(tables, 0, startLineOffset);
      output.int32(line(int32At(tables, startLineOffset)));
      output.int32(files.length);
      for (const index of files) output.int32(file(index));
      output.append(tables, fileCountOffset + 4 * (files.length + 1), end);
    }
    return output.length;
  });
  return { tables: output.bytes.subarray(0, output.length), tableEnds, stackObjects: metadata.stackObjects };
}

/** See amd64/pc-table.ts for the encoding. */
function renumberRuns(bytes: Uint8Array, start: number, renumber: Renumbering, output: ByteBuffer): void {
  let offset = start;
  const varint = (): number => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      value |= (bytes[offset] & 0x7f) << shift;
      if (bytes[offset++] < 0x80) return value;
    }
  };
  let [value, written] = [-1, -1];
  for (let zigzag = varint(); zigzag !== 0; zigzag = varint()) {
    value += (zigzag >>> 1) ^ -(zigzag & 1);
    const change = renumber(value) - written;
    written += change;
    output.varint((change << 1) ^ (change >> 31));
    output.varint(varint());
  }
  output.uint8(0);
}
