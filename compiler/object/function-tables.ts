// Renumbers the files and lines in a function's tables.

import { ByteBuffer, int32At } from "../base/byte-buffer.ts";
import { FunctionInfoField } from "../sdk/object-format.ts";
import { PcRuns, PcTable } from "./pc-table.ts";
import { type FunctionMetadata, FunctionTable, type LinkSymbol } from "./symbol.ts";

export type Renumbering = (old: number) => number;
/** `inlined` is the inlined function that the line belongs to, or null for the function's own. */
export type LineRenumbering = (old: number, inlined: LinkSymbol | null) => number;

const rewritten = new PcTable();
const joined = new ByteBuffer();

export function filesOf({ tables }: FunctionMetadata): number[] {
  const files: number[] = [];
  for (let at = FunctionInfoField.FileCount + 4, end = inlinedCountOffset(tables); at < end; at += 4)
    files.push(int32At(tables, at));
  return files;
}

/** Where the count of inlined calls is in a function's info. The calls follow it. */
export function inlinedCountOffset(info: Uint8Array): number {
  return FunctionInfoField.FileCount + 4 * (int32At(info, FunctionInfoField.FileCount) + 1);
}

/** With `step`, their ends are in bytes. */
export function runsOf({ tables, tableEnds }: FunctionMetadata, table: FunctionTable, step = 1): PcRuns {
  return new PcRuns(tables, tableEnds[table - 1], step);
}

export function renumbered(metadata: FunctionMetadata, file: Renumbering, line: LineRenumbering): FunctionMetadata {
  const { tables, addressStep, stackObjects } = metadata;
  const output = joined;
  output.length = 0;
  const tableEnds = metadata.tableEnds.map((end, table) => {
    if (table === FunctionTable.File) renumberRuns(metadata, table, file, output);
    else if (table === FunctionTable.Line) renumberRuns(metadata, table, line, output);
    else if (table !== FunctionTable.Info) output.append(tables, metadata.tableEnds[table - 1], end);
    else {
      const files = filesOf(metadata);
      output.append(tables, 0, FunctionInfoField.StartLine);
      output.int32(line(int32At(tables, FunctionInfoField.StartLine), null));
      output.int32(files.length);
      for (const index of files) output.int32(file(index));
      output.append(tables, inlinedCountOffset(tables), end);
    }
    return output.length;
  });
  const inlinedCalls = metadata.inlinedCalls.map((call) => ({
    ...call,
    file: file(call.file),
    line: line(call.line, calleeAt(metadata, call.parent)),
  }));
  return { tables: output.copy(), tableEnds, addressStep, stackObjects, inlinedCalls };
}

function calleeAt({ inlinedCalls }: FunctionMetadata, call: number): LinkSymbol | null {
  return call < 0 ? null : inlinedCalls[call].callee;
}

/** A run is split where it passes from one inlined function to another, since each moves by itself. */
function renumberRuns(
  metadata: FunctionMetadata,
  table: FunctionTable,
  renumber: LineRenumbering,
  output: ByteBuffer,
): void {
  const runs = runsOf(metadata, table);
  const calls = metadata.inlinedCalls.length === 0 ? null : runsOf(metadata, FunctionTable.InlinedCall);
  rewritten.reset(0);
  for (let address = 0; runs.next(); ) {
    while (address < runs.end) {
      if (calls?.end === address) calls.next();
      rewritten.set(address, renumber(runs.value, calleeAt(metadata, calls?.value ?? -1)));
      address = Math.min(runs.end, calls?.end ?? runs.end);
    }
  }
  rewritten.finish(runs.end, output);
}
