// All that a program needs of one unit, apart from addresses. A plan is kept from link to link, until the unit, its
// reachable symbols or a definition that it read changes.

import { SymbolFlag } from "../compiler/sdk/object-format.ts";
import { type DebugSettings, writeDebugUnit } from "./dwarf/compilation-unit.ts";
import { type SectionNumbers, writeSymbols } from "./elf/symbol-table.ts";
import { Part } from "./input/kinds.ts";
import type { SymbolId } from "./input/symbol-ids.ts";
import type { Run } from "./layout/fragment.ts";
import { Placement, symbolParts } from "./layout/placement.ts";
import type { Probes } from "./layout/probes.ts";
import type { Dependencies } from "./layout/relocator.ts";
import { writeFunctionTables } from "./runtime/function-tables.ts";
import { type PointerMask, pointerMaskOf } from "./runtime/pointer-masks.ts";
import { fileNamesOf, type SourceFolders } from "./runtime/source-files.ts";
import { Descriptor } from "./symbols/descriptors.ts";
import { Fact, type Reachability } from "./symbols/reachability.ts";
import { Lookup, type Resolution } from "./symbols/resolution.ts";
import { checkStack } from "./symbols/stack-check.ts";

/** The runs that are made and written together. */
export const enum RunGroup {
  Symbols,
  FunctionTables,
  Debug,
  SymbolTable,
  Count,
}

/** Where each group's parts start, and the last one's end. */
export const firstParts = [Part.FipsText, symbolParts, Part.DebugEntries, Part.Symbols, Part.Count];

export const partsWithPointers = [Part.FipsData, Part.Data, Part.Zeroed];

export interface PlanContext {
  readonly resolution: Resolution;
  readonly marks: Reachability;
  readonly probes: Probes | null;
  readonly folders: SourceFolders | null;
  readonly debug: DebugSettings | null;
  /** Null for a program without a symbol table. */
  readonly sectionOf: SectionNumbers | null;
}

export interface TypeLink {
  readonly id: SymbolId;
  /** What reflection searches by, and then the symbol's name. */
  readonly key: string;
}

type Runs = ReadonlyMap<Part, Run>;

const noRuns: Runs = new Map();

export class UnitPlan {
  readonly placement: Placement;
  readonly reads: Int32Array;
  readonly pointerMasks = new Map<Part, PointerMask>();
  readonly typeLinks: TypeLink[] = [];
  readonly itabs: SymbolId[] = [];
  private readonly noSplitFunctions: SymbolId[] = [];
  /** The functions that the last check of those reached. */
  private stackReads: Int32Array | null = null;
  private knownMemory = 0;
  recordOffsets: Int32Array = new Int32Array(0);
  /** With null for those that no function needs. */
  files: readonly (string | null)[] = [];
  sharedEntries: Int32Array = new Int32Array(0);
  /** By group, from when it was last written. */
  readonly dependencies: Dependencies[] = [];
  /** By group. They are large and quick to make again, so they are kept only until they are written. */
  private readonly unwritten: (Runs | undefined)[] = [];

  constructor(
    private readonly place: number,
    private readonly context: PlanContext,
  ) {
    const { resolution, marks, probes } = context;
    const lookup = new Lookup(resolution);
    const placement = new Placement(resolution.units[place], place, resolution, marks, probes);
    this.placement = placement;
    for (let group = RunGroup.FunctionTables; group < RunGroup.Count; group++) {
      const runs = this.makeRuns(group, lookup);
      this.unwritten[group] = runs;
      for (const [part, { bytes }] of runs) placement.sizes[part] = bytes.length;
    }
    placement.sizes[Part.UnitFiles] = 4 * this.files.length;
    for (const part of [Part.UnitFiles, Part.FunctionRecords]) placement.alignments[part] = 4;
    placement.alignments[Part.FunctionData] = 8;
    for (const part of partsWithPointers) {
      if (placement.sizes[part] > 0) this.pointerMasks.set(part, pointerMaskOf(placement, part, lookup));
    }
    this.listSymbols(lookup);
    this.reads = lookup.reads;
  }

  /** In bytes. Ask only once the plan has been written. */
  get memory(): number {
    this.knownMemory ||= this.measure();
    return this.knownMemory;
  }

  private measure(): number {
    const lists = this.dependencies.flatMap(Object.values).reduce((sum, list) => sum + list.length, 0);
    const words = 3 * this.placement.symbols.length + this.reads.length + this.sharedEntries.length + lists;
    return 4 * words + 150 * (this.typeLinks.length + this.files.length) + 4096;
  }

  checkStack(detectsRaces: boolean): void {
    const { resolution } = this.context;
    if (this.stackReads && !resolution.anyReplaced(this.stackReads)) return;
    this.stackReads = checkStack(resolution, this.noSplitFunctions, detectsRaces);
  }

  takeRuns(group: RunGroup): Runs {
    const runs = this.unwritten[group] ?? this.makeRuns(group, new Lookup(this.context.resolution));
    this.unwritten[group] = undefined;
    return runs;
  }

  private makeRuns(group: RunGroup, lookup: Lookup): Runs {
    const { placement } = this;
    const { folders, debug, sectionOf } = this.context;
    if (group === RunGroup.SymbolTable) return sectionOf ? writeSymbols(placement, lookup, sectionOf) : noRuns;
    const fileNames = placement.functionCount > 0 ? fileNamesOf(placement.unit, folders) : [];
    if (group === RunGroup.FunctionTables) {
      if (placement.functionCount === 0) return noRuns;
      const { runs, recordOffsets, usedFiles } = writeFunctionTables(placement, lookup);
      this.recordOffsets = recordOffsets;
      this.files = fileNames.map((name, index) => (usedFiles[index] !== 0 ? name : null));
      return runs;
    }
    if (!debug) return noRuns;
    const { runs, sharedEntries } = writeDebugUnit(
      { placement, fileNames, overridden: this.overridden() },
      debug,
      lookup,
    );
    this.sharedEntries = sharedEntries;
    return runs;
  }

  private overridden(): number[] {
    const { resolution, marks } = this.context;
    const own = [...resolution.overridden].filter(
      ([id, { place }]) => place === this.place && marks.has(id, Fact.Reachable),
    );
    return own.map(([, { symbol }]) => symbol).sort((left, right) => left - right);
  }

  private listSymbols(lookup: Lookup): void {
    const { unit, symbols, gathered, functionCount } = this.placement;
    for (let index = 0; index < symbols.length + gathered.length; index++) {
      const symbol = index < symbols.length ? symbols[index] : gathered[index - symbols.length];
      const flags = unit.object.flags(symbol);
      const id = unit.ids[symbol];
      if (index < functionCount) {
        if ((flags & SymbolFlag.NoSplit) !== 0) this.noSplitFunctions.push(id);
      } else if ((flags & SymbolFlag.TypeLink) !== 0) {
        this.typeLinks.push({
          id,
          key: `${new Descriptor({ unit, symbol }).text(lookup)}\0${unit.object.name(symbol)}`,
        });
      } else if ((flags & SymbolFlag.Itab) !== 0) this.itabs.push(id);
    }
  }
}
