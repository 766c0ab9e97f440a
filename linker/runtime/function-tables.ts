// One unit's share of the tables by which the runtime finds a function's name, lines, frame and pointers.

import { putInt32 } from "../../compiler/base/byte-buffer.ts";
import { lengthenFirstRun } from "../../compiler/object/pc-table.ts";
import { DamagedObject, notHere, type Reference } from "../../compiler/object/reader.ts";
import {
  Abi,
  Auxiliary,
  FunctionInfoField,
  Group,
  InlinedCallField,
  inlinedCallSize,
} from "../../compiler/sdk/object-format.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import { LinkError, Unsupported } from "../input/errors.ts";
import { Part, Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { type Definition, Origin, type Unit } from "../input/unit.ts";
import { Fixup, Fragment, type Run } from "../layout/fragment.ts";
import { alignmentOf, type Placement } from "../layout/placement.ts";
import type { Lookup } from "../symbols/resolution.ts";

export interface FunctionTables {
  /** By part. */
  readonly runs: ReadonlyMap<Part, Run>;
  /** For each of the unit's functions, in its run of records. */
  readonly recordOffsets: Int32Array;
  /** For each of the object's files, 1 if some function needs it. */
  readonly usedFiles: Uint8Array;
}

/** What an inline table says of a callee. */
interface Callee {
  readonly nameOffset: number;
  readonly functionId: number;
  readonly startLine: number;
}

const none = -1;

const names = new Fragment();
const pcTables = new Fragment();
const records = new Fragment();
const functionData = new Fragment();

class TableWriter {
  readonly usedFiles: Uint8Array;
  private readonly release: Release;
  private readonly deferReturn: SymbolId;
  /** By the object's symbol: one more than the offset at which that table was written. */
  private readonly written: Int32Array;
  private readonly nameOffsets = new Map<SymbolId, number>();
  private readonly callees = new Map<number, Callee>();
  /** Of the function in hand. */
  private readonly pcData: number[] = [];
  private readonly data: number[] = [];
  /** The size of its probe, by which every address in it moves. */
  private shift = 0;

  constructor(
    private readonly unit: Unit,
    private readonly lookup: Lookup,
  ) {
    this.release = unit.universe.release;
    this.deferReturn = unit.universe.ids.of("runtime.deferreturn", Abi.Internal);
    this.written = new Int32Array(unit.object.definedCount);
    this.usedFiles = new Uint8Array(unit.object.fileEntries().length);
  }

  writeFunction(symbol: number, probeSize: number): void {
    const { unit, pcData, data } = this;
    // Functions share tables, which hold for only one size of probe.
    if (probeSize !== this.shift) this.written.fill(0);
    this.shift = probeSize;
    const { object } = unit;
    const field = this.release.runtime._func;
    const start = records.length;
    records.zeros(field.size);
    records.setFixed(start + field.entryOff, Fixup.SectionOffset, unit.ids[symbol]);
    records.setFixed(start + field.nameOff, Fixup.RunStart, Part.FunctionNames, this.nameOffset(unit, symbol));
    putInt32(records.bytes, start + field.deferreturn, this.deferReturnOffset(symbol));

    let info = notHere;
    let inlineIndexes = notHere;
    pcData.length = 0;
    data.length = 0;
    for (let at = object.firstAuxiliary(symbol), end = object.firstAuxiliary(symbol + 1); at < end; at++) {
      const type = object.auxiliaryType(at);
      const reference = object.auxiliaryTarget(at);
      const table = object.symbolOf(reference);
      if (type === Auxiliary.FunctionInfo) info = table;
      else if (type === Auxiliary.FunctionData) data.push(this.dataOffset(symbol, reference));
      else if (type === Auxiliary.StackPointerTable) this.setPcTable(start + field.pcsp, table);
      else if (type === Auxiliary.FileTable) this.setPcTable(start + field.pcfile, table);
      else if (type === Auxiliary.LineTable) this.setPcTable(start + field.pcln, table);
      else if (type === Auxiliary.InlinedCallTable) inlineIndexes = table;
      else if (type === Auxiliary.PcData) pcData.push(table);
    }
    if (info === notHere) putInt32(records.bytes, start + field.cuOffset, none);
    else this.writeInfo(symbol, start, object.dataStart(info), inlineIndexes);

    putInt32(records.bytes, start + field.npcdata, pcData.length);
    records.bytes[start + field.nfuncdata] = data.length;
    for (const table of pcData) {
      records.int32(0);
      this.setPcTable(records.length - 4, table);
    }
    for (const offset of data) {
      if (offset === none) records.int32(none);
      else records.fixed32(Fixup.RunStart, Part.FunctionData, offset);
    }
  }

  private writeInfo(symbol: number, start: number, info: number, inlineIndexes: number): void {
    const { view, bytes } = this.unit.object;
    const { abi, runtime } = this.release;
    const field = runtime._func;
    putInt32(records.bytes, start + field.args, view.getInt32(info + FunctionInfoField.ArgumentsSize, true));
    putInt32(records.bytes, start + field.startLine, view.getInt32(info + FunctionInfoField.StartLine, true));
    records.bytes[start + field.funcID] = bytes[info + FunctionInfoField.FunctionId];
    records.bytes[start + field.flag] = bytes[info + FunctionInfoField.Flags];
    records.setFixed(start + field.cuOffset, Fixup.RunIndex, Part.UnitFiles);

    let at = info + FunctionInfoField.FileCount;
    for (let count = view.getUint32(at, true); count > 0; count--) {
      at += 4;
      this.usedFiles[view.getUint32(at, true)] = 1;
    }
    const callCount = view.getUint32(at + 4, true);
    if (callCount === 0) return;
    while (this.pcData.length <= abi.PCDATA_InlTreeIndex) this.pcData.push(notHere);
    while (this.data.length <= abi.FUNCDATA_InlTree) this.data.push(none);
    this.pcData[abi.PCDATA_InlTreeIndex] = inlineIndexes;
    this.data[abi.FUNCDATA_InlTree] = this.writeInlineTree(symbol, at + 8, callCount);
  }

  private writeInlineTree(symbol: number, first: number, count: number): number {
    const { view } = this.unit.object;
    const field = this.release.runtime.inlinedCall;
    if (first + count * inlinedCallSize > view.byteLength) throw new DamagedObject("an inline table is cut short");
    functionData.align(4);
    const start = functionData.length;
    functionData.zeros(count * field.size);
    for (let index = 0; index < count; index++) {
      const call = first + index * inlinedCallSize;
      const at = start + index * field.size;
      const callee = this.calleeOf(symbol, (call + InlinedCallField.Callee) as Reference);
      this.usedFiles[view.getUint32(call + InlinedCallField.File, true)] = 1;
      functionData.bytes[at + field.funcID] = callee.functionId;
      functionData.setFixed(at + field.nameOff, Fixup.RunStart, Part.FunctionNames, callee.nameOffset);
      const parentPc = view.getInt32(call + InlinedCallField.ParentAddress, true) + this.shift;
      putInt32(functionData.bytes, at + field.parentPc, parentPc);
      putInt32(functionData.bytes, at + field.startLine, callee.startLine);
    }
    return start;
  }

  private calleeOf(caller: number, reference: Reference): Callee {
    const key = this.unit.idOf(reference) || ~this.unit.object.symbolOf(reference);
    let callee = this.callees.get(key);
    if (callee) return callee;
    const { unit, symbol } = this.lookup.follow({ unit: this.unit, symbol: caller }, reference);
    const info = unit.ownAuxiliary(symbol, Auxiliary.FunctionInfo);
    if (info === notHere) throw new LinkError(`inlined function ${unit.object.name(symbol)} is not defined`);
    const start = unit.object.dataStart(info);
    callee = {
      nameOffset: this.nameOffset(unit, symbol),
      functionId: unit.object.bytes[start + FunctionInfoField.FunctionId],
      startLine: unit.object.view.getInt32(start + FunctionInfoField.StartLine, true),
    };
    this.callees.set(key, callee);
    return callee;
  }

  private nameOffset({ object, ids }: Unit, symbol: number): number {
    let offset = this.nameOffsets.get(ids[symbol]);
    if (offset !== undefined) return offset;
    offset = names.length;
    const start = object.nameStart(symbol);
    names.append(object.bytes, start, start + object.nameLength(symbol));
    names.uint8(0);
    if (ids[symbol] !== 0) this.nameOffsets.set(ids[symbol], offset);
    return offset;
  }

  private deferReturnOffset(symbol: number): number {
    const { object, uses, targets } = this.unit;
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      if (targets[at] === this.deferReturn && uses[at] === Use.Call)
        return this.shift + object.relocationOffset(at) - this.unit.universe.target.callOperandOffset;
    }
    return 0;
  }

  /** An empty table keeps the offset zero. */
  private setPcTable(at: number, table: number): void {
    if (table === notHere) return;
    const { object } = this.unit;
    if (this.written[table] === 0) {
      const [start, end] = [object.dataStart(table), object.dataStart(table + 1)];
      if (start === end) return;
      this.written[table] = pcTables.length + 1;
      const steps = this.shift / this.unit.universe.target.addressStep;
      pcTables.append(
        object.bytes,
        this.shift === 0 ? start : lengthenFirstRun(object.bytes, start, steps, pcTables),
        end,
      );
    }
    records.setFixed(at, Fixup.RunStart, Part.PcTables, this.written[table] - 1);
  }

  private dataOffset(owner: number, reference: Reference): number {
    const { unit } = this;
    const { object } = unit;
    if (object.groupOf(reference) === Group.None) return none;
    const own = object.symbolOf(reference);
    if (own !== notHere && own < object.definedCount) {
      this.written[own] ||= this.writeData({ unit, symbol: own }) + 1;
      return this.written[own] - 1;
    }
    // Assembly names the map of its arguments whether or not a Go declaration has made one.
    const id = unit.idOf(reference);
    const found =
      unit.origin === Origin.Assembly ? this.lookup.find(id) : this.lookup.demand(id, { unit, symbol: owner });
    return found ? this.writeData(found) : none;
  }

  private writeData({ unit, symbol }: Definition): number {
    const { object, uses, targets } = unit;
    if (object.size(symbol) === 0) return none;
    functionData.align(Math.min(alignmentOf(unit, symbol), 8));
    const start = functionData.length;
    functionData.append(object.bytes, object.dataStart(symbol), object.dataStart(symbol + 1));
    functionData.zeros(start + object.size(symbol) - functionData.length);
    for (let at = object.firstRelocation(symbol); at < object.firstRelocation(symbol + 1); at++) {
      if (uses[at] !== Use.SectionOffset || unit !== this.unit) {
        throw new Unsupported(`${object.name(symbol)} has a relocation that function data should not have`);
      }
      const offset = start + object.relocationOffset(at);
      functionData.setFixed(offset, Fixup.SectionOffset, targets[at], object.relocationAddend(at));
    }
    return start;
  }
}

export function writeFunctionTables(placement: Placement, lookup: Lookup): FunctionTables {
  const fragments = [names, pcTables, records, functionData];
  for (const fragment of fragments) fragment.clear();
  const writer = new TableWriter(placement.unit, lookup);
  const recordOffsets = new Int32Array(placement.functionCount);
  for (let index = 0; index < recordOffsets.length; index++) {
    recordOffsets[index] = records.length;
    const symbol = placement.symbols[index];
    writer.writeFunction(symbol, placement.probeSize(symbol));
  }
  const parts = [Part.FunctionNames, Part.PcTables, Part.FunctionRecords, Part.FunctionData];
  const runs = new Map(parts.map((part, index) => [part, fragments[index].finish()]));
  return { runs, recordOffsets, usedFiles: writer.usedFiles };
}
