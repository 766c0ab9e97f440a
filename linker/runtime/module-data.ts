// The records from which the runtime, and tools such as `go version -m`, find everything else in a program.

import type { Release } from "../../compiler/sdk/release.ts";
import { Part } from "../input/kinds.ts";
import { bytesOf } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";
import { type Piece, Table } from "../layout/pieces.ts";
import { wordSize } from "../targets/target.ts";
import { markers, variables } from "./linker-symbols.ts";

/** A struct with words at the offsets given. No value here needs more than 32 bits. */
function record(size: number, fields: readonly (readonly [number, ...number[]])[]): Buffer {
  const bytes = Buffer.alloc(size);
  for (const [offset, ...words] of fields) {
    words.forEach((word, index) => void bytes.writeUInt32LE(word, offset + wordSize * index));
  }
  return bytes;
}

function slice({ addresses, sizes }: Layout, piece: Piece, elementSize = 1): [number, number, number] {
  return [addresses[piece], sizes[piece] / elementSize, sizes[piece] / elementSize];
}

export const textSectionsSize = 3 * wordSize;

export function textSections(layout: Layout): Uint8Array {
  const start = layout.addresses[Part.FipsText];
  return record(textSectionsSize, [[0, 0, layout.end(Part.Text) - start, start]]);
}

export function pcHeader({ abi, runtime }: Release, layout: Layout, fileCount: number): Uint8Array {
  const field = runtime.pcHeader;
  const distance = (piece: Piece): number => layout.addresses[piece] - layout.addresses[Table.PcHeader];
  const bytes = record(field.size, [
    [0, abi.CurrentPCLnTabMagic],
    [field.nfunc, layout.sizes[Table.FunctionIndex] / 8 - 1],
    [field.nfiles, fileCount],
    [field.funcnameOffset, distance(Part.FunctionNames)],
    [field.cuOffset, distance(Part.UnitFiles)],
    [field.filetabOffset, distance(Table.FileNames)],
    [field.pctabOffset, distance(Part.PcTables)],
    [field.pclnOffset, distance(Table.FunctionIndex)],
  ]);
  bytes[field.minLC] = layout.target.addressStep;
  bytes[field.ptrSize] = wordSize;
  return bytes;
}

function typeFields(field: Release["runtime"]["moduledata"], layout: Layout): [number, ...number[]][] {
  if ("typelinks" in field) {
    return [
      [field.typelinks, ...slice(layout, Table.TypeLinks, 4)],
      [field.itablinks, ...slice(layout, Table.ItabLinks, wordSize)],
    ];
  }
  return [
    [field.typedesclen, layout.sizes[Table.SortedTypes]],
    [field.itaboffset, layout.addresses[Table.Itabs] - layout.addresses[Table.SortedTypes]],
    [field.itabsize, layout.sizes[Table.Itabs]],
  ];
}

/** `firstFunction` is an offset in the code. */
export function moduleData({ runtime }: Release, layout: Layout, firstFunction: number): Uint8Array {
  const field = runtime.moduledata;
  const { addresses } = layout;
  const fields: Readonly<Record<string, number>> = field;
  // The runtime's fields have the names of the symbols that they point at.
  const named = markers.flatMap((marker) => {
    const offset = fields[marker.name.replace(/^runtime\./, "")];
    return offset === undefined ? [] : [[offset, marker.address(layout)] as const];
  });
  const recordsSize = layout.end(Part.FunctionRecords) - addresses[Table.FunctionIndex];
  return record(field.size, [
    ...named,
    [field.pcHeader, addresses[Table.PcHeader]],
    [field.funcnametab, ...slice(layout, Part.FunctionNames)],
    [field.cutab, ...slice(layout, Part.UnitFiles, 4)],
    [field.filetab, ...slice(layout, Table.FileNames)],
    [field.pctab, ...slice(layout, Part.PcTables)],
    [field.pclntable, addresses[Table.FunctionIndex], recordsSize, recordsSize],
    [field.ftab, ...slice(layout, Table.FunctionIndex, 8)],
    [field.minpc, addresses[Part.FipsText] + firstFunction],
    [field.maxpc, layout.end(Part.Text)],
    [field.gofunc, addresses[Part.FunctionData]],
    [field.textsectmap, ...slice(layout, Table.TextSections, textSectionsSize)],
    ...typeFields(field, layout),
    [field.inittasks, ...slice(layout, Table.InitTasks, wordSize)],
    [field.hasmain, 1],
  ]);
}

export function linkerVariables(layout: Layout, readsMemoryProfile: boolean): Uint8Array {
  return record(variables.size, [
    [variables.runtimeInitTasks, ...slice(layout, Table.RuntimeInitTasks, wordSize)],
    [variables.disableMemoryProfiling, readsMemoryProfile ? 0 : 1],
  ]);
}

export const buildInfoAlignment = 16;

export function buildInfo(version: string, modules: string): Uint8Array {
  const hasInlineStrings = 2;
  return bytesOf((output) => {
    output.text("\xff Go buildinf:");
    output.uint8(wordSize);
    output.uint8(hasInlineStrings);
    output.align(2 * buildInfoAlignment);
    for (const text of [version, modules]) {
      output.varint(text.length);
      output.text(text);
    }
    output.align(buildInfoAlignment);
  });
}

/** What `runtime.Version` gives: the release, and the experiments that are not as by default. */
export function buildVersion({ names }: Release, version: string, experiments: readonly string[]): string {
  const changed = names.experiments
    .filter((name) => experiments.includes(name) !== names.defaultExperiments.includes(name))
    .map((name) => (experiments.includes(name) ? name : `no${name}`));
  return changed.length === 0 ? version : `${version}${version.includes("-") ? " " : "-"}X:${changed.join(",")}`;
}
