// Decides which of a unit's symbols are in the program, and where each lies in the unit's run of its part.

import { DamagedObject } from "../../compiler/object/reader.ts";
import { Abi, Block, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import { walksTypes } from "../../compiler/sdk/release.ts";
import { Unsupported } from "../input/errors.ts";
import { isText, type Kind, Part, Special } from "../input/kinds.ts";
import { Origin, type Unit } from "../input/unit.ts";
import { Fact, type Reachability } from "../symbols/reachability.ts";
import type { Resolution } from "../symbols/resolution.ts";
import { dataAlignment } from "../targets/target.ts";
import { alignUp, type RunSizes } from "./layout.ts";
import type { Probes } from "./probes.ts";

/** The parts before this one hold the objects' own symbols. */
export const symbolParts = Part.FunctionNames;

/** The offset of an empty variable. All of a part's are at its start, as `runtime.zerobase` is. */
export const atPartStart = -1;

/** Symbols are sorted by alignment, to waste little. The first class is for those that must come first. */
const classes = 7;

export function alignmentOf({ object }: Unit, symbol: number): number {
  const asked = object.alignment(symbol);
  if (asked !== 0 && (symbol < object.firstOf(Block.ShortHashed) || symbol >= object.firstOf(Block.Hashed)))
    return asked;
  // Short constants are merged whatever alignment each asked for.
  const natural = Math.min(dataAlignment, 2 ** (31 - Math.clz32(object.size(symbol) || 1)));
  return asked === 0 ? natural : Math.max(asked, 8);
}

export class Placement implements RunSizes {
  readonly sizes = new Float64Array(Part.Count);
  readonly alignments = new Uint32Array(Part.Count).fill(1);
  readonly mayGrow: boolean;
  /** Part by part, in the order of their addresses. */
  readonly symbols: Int32Array;
  readonly offsets: Int32Array;
  /** Where each part starts in those two. */
  readonly firsts = new Int32Array(symbolParts + 1);
  /** The types and shared entries whose DWARF this unit supplies. */
  readonly described: number[] = [];
  /** Those that are in no run, since they stand with those of all other units. */
  readonly gathered: number[] = [];

  constructor(
    readonly unit: Unit,
    place: number,
    resolution: Resolution,
    marks: Reachability,
    readonly probes: Probes | null,
  ) {
    this.mayGrow = !unit.isStandard;
    const sorted = this.select(place, resolution, marks);
    const count = sorted.reduce((sum, list) => sum + (list?.length ?? 0), 0);
    this.symbols = new Int32Array(count);
    this.offsets = new Int32Array(count);
    let next = 0;
    for (let index = 0; index < sorted.length; index++) {
      const part: Part = Math.floor(index / classes);
      for (const symbol of sorted[index] ?? []) {
        this.symbols[next] = symbol;
        this.offsets[next++] = this.append(part, symbol);
      }
      this.firsts[part + 1] = next;
    }
  }

  get functionCount(): number {
    return this.firsts[Part.Text + 1];
  }

  /** The bytes between a symbol's address and its own data. */
  probeSize(symbol: number): number {
    return this.probes === null ? 0 : this.probes.sizeOf(this.unit, symbol);
  }

  /** Runs `visit` on the symbols of a part. */
  each(part: Part, visit: (symbol: number, offset: number) => void): void {
    for (let at = this.firsts[part]; at < this.firsts[part + 1]; at++) visit(this.symbols[at], this.offsets[at]);
  }

  private select(
    place: number,
    { owners, symbols, universe }: Resolution,
    { facts }: Reachability,
  ): (number[] | undefined)[] {
    const { unit } = this;
    const { defined, definedIds, kinds } = unit;
    const sorted = new Array<number[] | undefined>(symbolParts * classes).fill(undefined);
    const zeroBase = universe.ids.of("runtime.zerobase", Abi.Zero);
    const gatheredFlags = walksTypes(universe.release) ? SymbolFlag.TypeLink | SymbolFlag.Itab : 0;
    for (let index = 0; index < defined.length; index++) {
      const id = definedIds[index];
      const symbol = defined[index];
      if (id >= facts.length || facts[id] === 0 || owners[id] !== place + 1 || symbols[id] !== symbol) continue;
      const kind: Kind = kinds[symbol];
      const hasEntry = kind === Part.Types || kind === Special.SharedEntries;
      if (hasEntry && (facts[id] & Fact.Described) !== 0) this.described.push(symbol);
      if ((facts[id] & Fact.Reachable) === 0) continue;
      if (kind === Special.Unknown) throw new Unsupported(`${unit.object.name(symbol)} is of an unknown kind`);
      if (kind >= Special.Debug) continue;
      if (unit.hasFlag(symbol, gatheredFlags)) {
        this.gathered.push(symbol);
        continue;
      }
      const list = kind * classes + (id === zeroBase ? 0 : this.classOf(kind as Part, symbol));
      sorted[list] ??= [];
      sorted[list].push(symbol);
    }
    return sorted;
  }

  private classOf(part: Part, symbol: number): number {
    const { unit } = this;
    if (isText(part) || unit.origin === Origin.C) return 1;
    // Libraries such as go-json index a table by a type's distance from the first that is in the type links.
    if (unit.hasFlag(symbol, SymbolFlag.TypeLink)) return 0;
    return classes - 1 - Math.min(classes - 2, 31 - Math.clz32(alignmentOf(unit, symbol)));
  }

  private append(part: Part, symbol: number): number {
    const { unit } = this;
    let size = unit.object.size(symbol);
    if (unit.object.dataStart(symbol + 1) - unit.object.dataStart(symbol) > size)
      throw new DamagedObject(`${unit.object.name(symbol)} of ${unit.path} is smaller than its data`);
    let alignment = alignmentOf(unit, symbol);
    if (unit.origin !== Origin.C) {
      if (size === 0 && !isText(part)) return atPartStart;
      if (isText(part)) {
        size = Math.max(size + this.probeSize(symbol), unit.universe.release.abi.MINFUNC);
        alignment = Math.max(unit.object.alignment(symbol), unit.universe.target.functionAlignment);
      }
    }
    const offset = alignUp(this.sizes[part], alignment);
    this.sizes[part] = offset + size;
    this.alignments[part] = Math.max(this.alignments[part], alignment);
    return offset;
  }
}
