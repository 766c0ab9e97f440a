// One unit's DWARF: the entries, lines and lists that its object brings, under headers that are made here.
//
// A type or an inlined function has its entry in the unit that defines it, ahead of the functions. Other units refer
// to those, and an edit to a function's body leaves them where they are.

import { putInt32 } from "../../compiler/base/byte-buffer.ts";
import { notHere } from "../../compiler/object/reader.ts";
import {
  Abbreviation,
  type DwarfVersion,
  ListEntry,
  packageNamePrefix,
  producerPrefix,
} from "../../compiler/sdk/dwarf-format.ts";
import { Auxiliary } from "../../compiler/sdk/object-format.ts";
import { LinkError, Unsupported } from "../input/errors.ts";
import { Part, Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Origin, type Unit } from "../input/unit.ts";
import { bytesOf, Fixup, Fragment, type Run } from "../layout/fragment.ts";
import type { Placement } from "../layout/placement.ts";
import type { Lookup } from "../symbols/resolution.ts";
import { wordSize } from "../targets/target.ts";
import { paddingAbbreviation } from "./abbreviations.ts";
import { writeFrames } from "./frames.ts";
import { putLineHeader } from "./line-header.ts";
import { TypeWriter } from "./types.ts";

export interface DebugSettings {
  readonly version: DwarfVersion;
  /** Such as `go1.26.8`. */
  readonly goVersion: string;
}

export interface DebugUnit {
  readonly runs: ReadonlyMap<Part, Run>;
  /** Pairs of a symbol that other units may refer to, and the offset of its entry in this unit's run. */
  readonly sharedEntries: Int32Array;
}

export interface DebugInputs {
  readonly placement: Placement;
  readonly fileNames: readonly string[];
  /** Its variables that the linker has redefined. */
  readonly overridden: readonly number[];
}

const goLanguage = 0x16;
const fullUnit = 1;

const entries = new Fragment();
const lines = new Fragment();
const locations = new Fragment();
const ranges = new Fragment();
const addresses = new Fragment();

/** The header of a section of lists, or of addresses, in version 5. */
export function listsHeader(part: Part, sectionSize: number): Uint8Array {
  return bytesOf((output) => {
    output.int32(sectionSize - 4);
    output.uint16(5);
    output.uint16(wordSize);
    if (part !== Part.DebugAddresses) output.int32(0);
  });
}

class UnitWriter {
  readonly sharedEntries: number[] = [];
  private readonly unit: Unit;
  private readonly functions: Int32Array;
  /** By the object's symbol, for the lists and entries of the function in hand. */
  private readonly copied = new Map<number, number>();
  private readonly addressIndexes = new Map<SymbolId, number>();

  constructor(
    private readonly inputs: DebugInputs,
    private readonly settings: DebugSettings,
    private readonly lookup: Lookup,
  ) {
    const { unit, symbols, functionCount } = inputs.placement;
    this.unit = unit;
    this.functions = symbols.subarray(0, functionCount);
  }

  write(): void {
    const { unit, functions } = this;
    const { placement, overridden } = this.inputs;
    this.putHeader();
    const headerEnd = entries.length;
    const types = new TypeWriter(unit, this.lookup, entries);
    for (const symbol of placement.described) {
      const offset = unit.kinds[symbol] === Part.Types ? types.write(symbol) : this.copy(symbol, entries);
      this.sharedEntries.push(unit.ids[symbol], offset);
    }
    const variables = placement.symbols.subarray(placement.firsts[Part.FipsReadOnly], placement.firsts[Part.Counters]);
    for (const list of [variables, overridden]) {
      for (const symbol of list)
        if (!unit.isPrivate(symbol)) this.copyAuxiliary(symbol, Auxiliary.DebugEntries, entries);
    }
    if (functions.length > 0) this.putFunctions();
    else if (entries.length === headerEnd) {
      entries.clear();
      return;
    }
    entries.uint8(paddingAbbreviation);
    entries.fixed32(Fixup.Padding, 0);
    entries.uint8(Abbreviation.End);
    entries.closeLength(0);
    entries.fix(0, Fixup.Padding, 0);
  }

  private putHeader(): void {
    const { version, goVersion } = this.settings;
    const hasCode = this.functions.length > 0;
    entries.int32(0);
    entries.uint16(version);
    if (version === 5) for (const byte of [fullUnit, wordSize]) entries.uint8(byte);
    entries.int32(0);
    if (version === 4) entries.uint8(wordSize);

    entries.uint8(hasCode ? Abbreviation.Unit : Abbreviation.UnitWithoutCode);
    entries.string(this.unit.path);
    entries.uint8(goLanguage);
    if (hasCode) {
      entries.fixed32(Fixup.RunStart, Part.DebugLines);
      entries.fixed64(Fixup.Address64, this.baseFunction);
      entries.fixed32(Fixup.RunStart, Part.DebugRanges);
    }
    entries.string(".");
    const flags = this.fact(producerPrefix);
    entries.string(`Go cmd/compile ${goVersion}${flags && `; ${flags}`}`);
    entries.string(this.fact(packageNamePrefix));
    if (hasCode && version === 5) entries.fixed32(Fixup.RunStart, Part.DebugAddresses);
  }

  /** The unit's lowest, from which version 4 counts addresses. */
  private get baseFunction(): SymbolId {
    return this.unit.ids[this.functions[0]];
  }

  private fact(prefix: string): string {
    const found = this.lookup.find(this.unit.universe.ids.of(prefix + this.unit.path));
    return found?.unit.object.data(found.symbol).toString("latin1") ?? "";
  }

  private putFunctions(): void {
    this.putUnitRanges();
    putLineHeader(lines, this.settings.version, this.inputs.fileNames);
    for (const symbol of this.functions) {
      this.copied.clear();
      const isDescribed =
        this.copyAuxiliary(symbol, Auxiliary.DebugEntries, entries) &&
        this.copyAuxiliary(symbol, Auxiliary.DebugLines, lines);
      if (!isDescribed)
        throw new LinkError("a package was compiled with -stripped, so the program must be linked with -w");
    }
    lines.closeLength(0);
    lines.fix(0, Fixup.Padding, 0);
  }

  private putUnitRanges(): void {
    const { firsts, symbols, sizes } = this.inputs.placement;
    for (const part of [Part.FipsText, Part.Text]) {
      if (sizes[part] === 0) continue;
      const first = this.unit.ids[symbols[firsts[part]]];
      if (this.settings.version === 5) {
        ranges.uint8(ListEntry.StartAndLength);
        ranges.fixed64(Fixup.Address64, first);
        ranges.varint(sizes[part]);
        continue;
      }
      for (const offset of [0, sizes[part]]) {
        ranges.fix(ranges.length, Fixup.Address64, first);
        ranges.fix(ranges.length, Fixup.MinusAddress64, this.baseFunction);
        ranges.int64(offset);
      }
    }
    ranges.zeros(this.settings.version === 5 ? 1 : 2 * wordSize);
  }

  private copyAuxiliary(symbol: number, type: Auxiliary, output: Fragment): boolean {
    const attached = this.unit.ownAuxiliary(symbol, type);
    if (attached !== notHere) this.copy(attached, output);
    return attached !== notHere;
  }

  /** Gives the symbol's offset. */
  private copy(symbol: number, output: Fragment): number {
    const { object, uses, targets } = this.unit;
    const start = output.length;
    this.unit.readDebugRelocations(symbol);
    this.copied.set(symbol, start);
    output.append(object.bytes, object.dataStart(symbol), object.dataStart(symbol + 1));
    for (let index = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); index < end; index++) {
      const width = object.relocationWidth(index);
      if (width === 0) continue;
      const use: Use = uses[index];
      const at = start + object.relocationOffset(index);
      const target = targets[index];
      const addend = object.relocationAddend(index);
      if (use === Use.DebugOffset && target < 0) this.referWithin(output, at, ~target, addend);
      else if (use === Use.DebugOffset) output.setFixed(at, Fixup.DebugOffset, target, addend);
      else if (use === Use.AddressIndex) this.putAddressIndex(output, at, width, target);
      else if ((use === Use.Address || use === Use.UnitOffset) && width === wordSize) {
        putInt32(output.bytes, at + 4, addend >> 31);
        output.setFixed(at, Fixup.Address64, target, addend);
        if (use === Use.UnitOffset) output.fix(at, Fixup.MinusAddress64, this.baseFunction);
      } else throw new Unsupported(`the DWARF of ${this.unit.path} has an unknown relocation`);
    }
    return start;
  }

  /** A function's entry refers to its own lists, and to its own children. */
  private referWithin(output: Fragment, at: number, symbol: number, addend: number): void {
    const { symbolKinds } = this.unit.universe.release;
    const kind = this.unit.object.kind(symbol);
    const part =
      kind === symbolKinds.SDWARFLOC
        ? Part.DebugLocations
        : kind === symbolKinds.SDWARFRANGE
          ? Part.DebugRanges
          : Part.DebugEntries;
    let offset = this.copied.get(symbol);
    if (offset === undefined) {
      if (part === Part.DebugEntries) throw new Unsupported(`the DWARF of ${this.unit.path} refers across functions`);
      offset = this.copy(symbol, part === Part.DebugLocations ? locations : ranges);
    }
    output.setFixed(at, Fixup.RunStart, part, offset + addend);
  }

  /** As a varint that is padded to its width. */
  private putAddressIndex(output: Fragment, at: number, width: number, target: SymbolId): void {
    let index = this.addressIndexes.get(target);
    if (index === undefined) {
      index = this.addressIndexes.size;
      this.addressIndexes.set(target, index);
      addresses.fixed64(Fixup.Address64, target);
    }
    if (index >>> (7 * width) !== 0) throw new Unsupported(`${this.unit.path} has too many functions for its DWARF`);
    for (let byte = 0; byte < width; byte++) {
      output.bytes[at + byte] = ((index >>> (7 * byte)) & 0x7f) | (byte < width - 1 ? 0x80 : 0);
    }
  }
}

export function writeDebugUnit(inputs: DebugInputs, settings: DebugSettings, lookup: Lookup): DebugUnit {
  if (inputs.placement.unit.origin > Origin.Assembly) return { runs: new Map(), sharedEntries: new Int32Array(0) };
  const fragments = new Map([
    [Part.DebugEntries, entries],
    [Part.DebugLines, lines],
    [Part.DebugLocations, locations],
    [Part.DebugRanges, ranges],
    [Part.DebugAddresses, addresses],
  ]);
  for (const fragment of fragments.values()) fragment.clear();
  const writer = new UnitWriter(inputs, settings, lookup);
  writer.write();
  const runs = new Map(Array.from(fragments, ([part, fragment]) => [part, fragment.finish()]));
  return {
    runs: runs.set(Part.DebugFrames, writeFrames(inputs.placement)),
    sharedEntries: new Int32Array(writer.sharedEntries),
  };
}
