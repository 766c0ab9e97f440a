// The pieces that describe a whole program. They are small, so each link writes them all.

import { Abi } from "../compiler/sdk/object-format.ts";
import { abbreviationTable } from "./dwarf/abbreviations.ts";
import { listsHeader } from "./dwarf/compilation-unit.ts";
import { commonFrameEntry } from "./dwarf/frames.ts";
import { DynamicTables, type Linkage } from "./elf/dynamic.ts";
import { type ElfHeaders, note } from "./elf/headers.ts";
import { markerEntries, markerEntriesSize, markerNames } from "./elf/symbol-table.ts";
import { NoteType } from "./input/elf-format.ts";
import { Part } from "./input/kinds.ts";
import type { SymbolId } from "./input/symbol-ids.ts";
import { Fragment } from "./layout/fragment.ts";
import { GatheredSymbols } from "./layout/gathered.ts";
import { alignUp, type Layout } from "./layout/layout.ts";
import { type Format, firstReadOnly, type Piece, Table } from "./layout/pieces.ts";
import { hitsSize, startup } from "./layout/probes.ts";
import type { LinkOptions } from "./options.ts";
import { type FipsModule, fipsInfoSize } from "./runtime/fips.ts";
import { functionBuckets, functionBucketsSize, functionIndex, functionIndexSize } from "./runtime/function-index.ts";
import { variables } from "./runtime/linker-symbols.ts";
import * as records from "./runtime/module-data.ts";
import { MaskWriter } from "./runtime/pointer-masks.ts";
import type { FileTable } from "./runtime/source-files.ts";
import type { InitOrder } from "./symbols/init-order.ts";
import { Fact, type Reachability } from "./symbols/reachability.ts";
import type { Resolution } from "./symbols/resolution.ts";
import { type Target, wordSize } from "./targets/target.ts";
import type { UnitPlan } from "./unit-plan.ts";

export interface TableInputs {
  readonly options: LinkOptions;
  readonly format: Format;
  readonly linkage: Linkage;
  readonly elf: ElfHeaders;
  readonly resolution: Resolution;
  readonly marks: Reachability;
  readonly plans: readonly UnitPlan[];
  readonly initOrder: InitOrder;
  readonly files: FileTable;
  /** Sorted. */
  readonly typeLinks: readonly SymbolId[];
}

/** By part: the bytes before its first run. To the runtime, an offset of zero means none. */
export function headerSizesOf({ dwarf, hasSymbols }: Format, target: Target): number[] {
  const sizes: number[] = [];
  for (const part of [Part.Types, Part.FunctionNames, Part.PcTables]) sizes[part] = 1;
  if (dwarf !== null) sizes[Part.DebugFrames] = commonFrameEntry(target).length;
  if (dwarf === 5) for (const part of listParts) sizes[part] = listsHeader(part, 0).length;
  if (hasSymbols) {
    sizes[Part.Symbols] = markerEntriesSize;
    sizes[Part.SymbolNames] = markerNames.length;
  }
  return sizes;
}

const listParts = [Part.DebugLocations, Part.DebugRanges, Part.DebugAddresses];
const pythonScriptFile = "\x01";

const abbreviationTables = { 4: abbreviationTable(4), 5: abbreviationTable(5) };

export class ProgramTables {
  /** Those that need no address. */
  private readonly early = new Map<Piece, Uint8Array>();
  private readonly dynamic: DynamicTables | null;
  private readonly itabs: SymbolId[];
  readonly gathered: GatheredSymbols[] = [];

  /** Gives the layout, whose runs are arranged, the sizes of the tables. */
  constructor(
    private readonly inputs: TableInputs,
    private readonly layout: Layout,
  ) {
    const { format, linkage, elf, resolution, marks, plans, initOrder } = inputs;
    const { release } = resolution.universe;
    this.dynamic = format.isDynamic
      ? new DynamicTables(linkage, resolution, marks, (piece) => elf.sectionOf(piece))
      : null;
    this.itabs = [];
    for (const { itabs } of plans) for (const id of itabs) this.itabs.push(id);
    this.makeEarlyTables();

    const { sizes, alignments } = layout;
    const unplaced = this.dynamic?.tables({ ofSymbol: () => 0, ofTable: () => 0 }) ?? [];
    for (const [piece, bytes] of [...this.early, ...unplaced]) sizes[piece] = bytes.length;
    sizes[Table.Headers] = elf.headersSize;
    sizes[Table.SectionHeaders] = elf.sectionHeadersSize;
    sizes[Table.InitTasks] = wordSize * initOrder.main.length;
    sizes[Table.RuntimeInitTasks] = wordSize * initOrder.runtime.length;
    sizes[Table.TextSections] = records.textSectionsSize;
    if (format.gathersTypes) {
      // The runtime skips one word, so that no type has the offset zero.
      this.gathered.push(new GatheredSymbols(Table.SortedTypes, inputs.typeLinks, resolution, wordSize));
      this.gathered.push(new GatheredSymbols(Table.Itabs, this.itabs, resolution));
      for (const { table, size } of this.gathered) sizes[table] = size;
    } else {
      sizes[Table.TypeLinks] = 4 * inputs.typeLinks.length;
      sizes[Table.ItabLinks] = wordSize * this.itabs.length;
    }
    sizes[Table.PcHeader] = release.runtime.pcHeader.size;
    sizes[Table.FunctionIndex] = functionIndexSize(plans.reduce((sum, plan) => sum + plan.placement.functionCount, 0));
    sizes[Table.FunctionBuckets] = functionBucketsSize(release, layout);
    sizes[Table.FipsInfo] = fipsInfoSize;
    sizes[Table.Module] = release.runtime.moduledata.size;
    sizes[Table.Variables] = variables.size;
    alignments[Table.BuildInfo] = records.buildInfoAlignment;
    if (format.hasProbes) {
      sizes[Table.Startup] = startup(layout, 0).length;
      sizes[Table.Hits] = hitsSize(layout);
      alignments[Table.Hits] = layout.target.pageSize;
    }
  }

  /** Each table, and the header of each part that has one. */
  contents(addresses: Uint32Array, fips: FipsModule): Map<Piece, Uint8Array> {
    const { layout } = this;
    const { format, elf, resolution, marks, plans, initOrder, files, typeLinks } = this.inputs;
    const { release, ids } = resolution.universe;
    const pointers = (symbols: readonly SymbolId[]): Uint8Array => {
      const words = new Uint32Array(2 * symbols.length);
      for (let index = 0; index < symbols.length; index++) words[2 * index] = addresses[symbols[index]];
      return new Uint8Array(words.buffer);
    };
    const index = functionIndex(plans, layout);
    const readsMemoryProfile = marks.has(ids.of("runtime.memProfileInternal", Abi.Internal), Fact.Reachable);
    const entry = addresses[ids.of(layout.target.entryPoint)];
    const tables = new Map<Piece, Uint8Array>([
      ...this.early,
      ...(this.dynamic?.tables({ ofSymbol: (id) => addresses[id], ofTable: (table) => layout.addresses[table] }) ?? []),
      [Table.Headers, elf.headers(layout, format.hasProbes ? layout.addresses[Table.Startup] : entry)],
      [Table.SectionHeaders, elf.sectionHeaders(layout, this.dynamic?.versionNeedCount ?? 0)],
      [Table.InitTasks, pointers(initOrder.main)],
      [Table.RuntimeInitTasks, pointers(initOrder.runtime)],
      [Table.TextSections, records.textSections(layout)],
      [Table.PcHeader, records.pcHeader(release, layout, files.count)],
      [Part.UnitFiles, files.unitFiles(layout)],
      [Table.FunctionIndex, new Uint8Array(index.buffer)],
      [Table.FunctionBuckets, functionBuckets(release, index, layout)],
      [Table.FipsInfo, fips.info(layout)],
      [Table.Module, records.moduleData(release, layout, index[0])],
      [Table.Variables, records.linkerVariables(layout, readsMemoryProfile)],
    ]);
    if (!format.gathersTypes) {
      const offsets = new Uint32Array(typeLinks.length);
      for (let at = 0; at < typeLinks.length; at++)
        offsets[at] = addresses[typeLinks[at]] - layout.addresses[firstReadOnly];
      tables.set(Table.TypeLinks, new Uint8Array(offsets.buffer)).set(Table.ItabLinks, pointers(this.itabs));
    }
    if (format.hasProbes) tables.set(Table.Startup, startup(layout, entry));
    if (format.dwarf !== null) tables.set(Part.DebugFrames, commonFrameEntry(layout.target));
    if (format.dwarf === 5) for (const part of listParts) tables.set(part, listsHeader(part, layout.sizes[part]));
    if (format.hasSymbols) {
      tables.set(
        Part.Symbols,
        markerEntries(layout, (piece) => elf.sectionOf(piece)),
      );
      tables.set(Part.SymbolNames, markerNames);
    }
    return tables;
  }

  private makeEarlyTables(): void {
    const { early } = this;
    const { options, format, linkage, elf, files, plans } = this.inputs;
    const text = (content: string): Uint8Array => Buffer.from(`${content}\0`, "latin1");
    if (format.hasGoBuildId) early.set(Table.GoBuildId, note("Go", NoteType.GoBuildId, options.goBuildId));
    if (format.hasGnuBuildId) early.set(Table.GnuBuildId, note("GNU", NoteType.GnuBuildId, options.gnuBuildId));
    if (format.isDynamic) early.set(Table.Interpreter, text(linkage.interpreter ?? options.interpreter));
    early.set(Table.DataMask, this.pointerMask([Part.FipsData, Part.Data]));
    early.set(Table.ZeroedMask, this.pointerMask([Part.Zeroed]));
    early.set(Table.FileNames, files.names);
    const [version, modules] = ["buildVersion", "modinfo"].map((name) => options.strings.get(`runtime.${name}`) ?? "");
    early.set(Table.BuildInfo, records.buildInfo(version, modules));
    early.set(Table.SectionNames, elf.sectionNames);
    if (format.dwarf === null) return;
    early.set(Table.DebugAbbreviations, abbreviationTables[format.dwarf]);
    const scheduler = plans[0].files.find((name) => name?.endsWith("runtime/proc.go")) ?? "runtime/proc.go";
    early.set(Table.DebuggerScripts, text(pythonScriptFile + scheduler.replace(/proc\.go$/, "runtime-gdb.py")));
  }

  /** For parts that follow one another in a section. */
  private pointerMask(parts: readonly Part[]): Uint8Array {
    const { layout } = this;
    const writer = new MaskWriter(new Fragment());
    let partStart = 0;
    for (const part of parts) {
      partStart = alignUp(partStart, layout.alignments[part]);
      this.inputs.plans.forEach(({ pointerMasks }, place) => {
        const mask = pointerMasks.get(part);
        if (mask) writer.append((partStart + layout.start(place, part)) / wordSize, mask);
      });
      partStart += layout.capacity(part);
    }
    return Buffer.concat([writer.finish().bytes, Uint8Array.of(0)]);
  }
}
