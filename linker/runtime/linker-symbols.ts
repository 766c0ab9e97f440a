// The symbols that the linker itself defines: the bounds of the program's parts, its tables, and the strings of `-X`.

import { Abi, Relocation, SymbolKind, SymbolTable } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import { Part } from "../input/kinds.ts";
import { bytesOf } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";
import { firstReadOnly, type Piece, Table } from "../layout/pieces.ts";

/** The offsets in `Table.Variables`. */
export const variables = { runtimeInitTasks: 0, disableMemoryProfiling: 24, size: 32 };

/** A symbol whose address comes from the layout. */
export interface Marker {
  readonly name: string;
  readonly piece: Piece;
  address(layout: Layout): number;
  size(layout: Layout): number;
}

function within(name: string, piece: Piece, offset: number, size: number): Marker {
  return { name, piece, address: ({ addresses }) => addresses[piece] + offset, size: () => size };
}

function whole(name: string, piece: Piece): Marker {
  return { ...within(name, piece, 0, 0), size: ({ sizes }) => sizes[piece] };
}

function end(name: string, piece: Piece): Marker {
  return { name, piece, address: (layout) => layout.end(piece), size: () => 0 };
}

function bounds(name: string, first: Piece, last: Piece): Marker[] {
  return [within(`runtime.${name}`, first, 0, 0), end(`runtime.e${name}`, last)];
}

export const markers: readonly Marker[] = [
  ...bounds("text", Part.FipsText, Part.Text),
  ...bounds("rodata", firstReadOnly, Table.TextSections),
  ...bounds("types", firstReadOnly, Table.TextSections),
  ...bounds("pclntab", Table.PcHeader, Table.FunctionBuckets),
  ...bounds("noptrdata", Table.Variables, Part.PlainData),
  ...bounds("data", Part.FipsData, Part.Data),
  ...bounds("bss", Part.Zeroed, Part.Zeroed),
  ...bounds("noptrbss", Part.PlainZeroed, Part.Counters),
  ...bounds("covctrs", Part.Counters, Part.Counters),
  end("runtime.end", Part.Counters),
  { ...whole("type:*", firstReadOnly), size: (layout) => layout.end(Part.Types) - layout.addresses[firstReadOnly] },
  whole("go:func.*", Part.FunctionData),
  whole("runtime.gcdata", Table.DataMask),
  whole("runtime.gcbss", Table.ZeroedMask),
  whole("runtime.typelink", Table.TypeLinks),
  whole("runtime.itablink", Table.ItabLinks),
  whole("runtime.findfunctab", Table.FunctionBuckets),
  whole("runtime.textsectionmap", Table.TextSections),
  whole("runtime.firstmoduledata", Table.Module),
  whole("go:main.inittasks", Table.InitTasks),
  whole("go:runtime.inittasks", Table.RuntimeInitTasks),
  whole("go:buildinfo", Table.BuildInfo),
  whole("go:fipsinfo", Table.FipsInfo),
  within("runtime.runtime_inittasks", Table.Variables, variables.runtimeInitTasks, 24),
  within("runtime.disableMemoryProfiling", Table.Variables, variables.disableMemoryProfiling, 1),
];

/** An object whose definitions take the place of any others. */
export function linkerObject(release: Release, strings: ReadonlyMap<string, string>): Uint8Array {
  const symbols = new SymbolTable(release, "");
  // The kind keeps them from being given room of their own.
  for (const { name } of markers) symbols.named(name, Abi.Zero).kind = SymbolKind.DebugUnit;

  const lastModule = symbols.named("runtime.lastmoduledatap", Abi.Zero);
  lastModule.kind = SymbolKind.DataWithoutPointers;
  lastModule.data = new Uint8Array(8);
  lastModule.addRelocation(0, Relocation.Address, symbols.named("runtime.firstmoduledata", Abi.Zero));

  for (const [name, value] of strings) {
    const variable = symbols.named(name, Abi.Zero);
    if (variable.kind !== SymbolKind.Undefined) continue;
    const text = symbols.named(`${name}.str`, Abi.Zero);
    text.kind = SymbolKind.ReadOnlyData;
    text.data = Buffer.from(`${value}\0`, "latin1");
    variable.kind = SymbolKind.Data;
    variable.goType = symbols.named("type:string", Abi.Zero);
    variable.data = bytesOf((output) => {
      output.int64(0);
      output.int64(value.length);
    });
    variable.addRelocation(0, Relocation.Address, text);
  }
  return writeObject(symbols, []);
}
