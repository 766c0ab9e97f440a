// Copies runs into the output with their relocations and fixups applied, and notes which symbols each depended on.

import { copyBytes } from "../../compiler/base/byte-buffer.ts";
import { LineOperation } from "../../compiler/sdk/dwarf-format.ts";
import { Abi } from "../../compiler/sdk/object-format.ts";
import { LinkError, Unsupported } from "../input/errors.ts";
import { isText, needsAddress, Part, Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Origin, type Unit } from "../input/unit.ts";
import type { Resolution } from "../symbols/resolution.ts";
import type { Addresses } from "./addresses.ts";
import { Fixup, type Run } from "./fragment.ts";
import type { Layout } from "./layout.ts";
import type { OutputBuffer } from "./output.ts";
import { firstReadOnly, Segment, type Table } from "./pieces.ts";
import { atPartStart, type Placement } from "./placement.ts";
import type { Probes } from "./probes.ts";
import type { Trampolines } from "./trampolines.ts";

/** A run must be written again if one of these symbols moves. */
export interface Dependencies {
  readonly addresses: Int32Array;
  readonly debugOffsets: Int32Array;
  /** The words of generated runs that hold other units' addresses, which are patched one by one instead. */
  readonly words: Int32Array;
}

const enum Word {
  Symbol,
  Part,
  Offset,
  Fixup,
  Addend,
  Size,
}

/** Neighbouring symbols of a placement, and their bytes in its run. */
interface Span {
  readonly first: number;
  end: number;
  readonly from: number;
  to: number;
}

/** Writing this many bytes again costs about as much as one more write. */
const largestGap = 2048;
const largeData = 1 << 16;

/** What takes the place of an unreachable method, and of the initialiser of an unused map. */
export const standIns = { method: "runtime.unreachableMethod", mapInitializer: "runtime.mapinitnoop" };

const mostErrors = 20;
/** The operation that ends a line program. Padding goes before it. */
const endSequenceSize = 3;

/** Reads addresses, and remembers whose. */
class Reader {
  private readonly isRead: Uint8Array;
  private readonly values: Uint32Array;
  private ids: SymbolId[] = [];

  constructor({ values }: Addresses) {
    this.values = values;
    this.isRead = new Uint8Array(values.length);
  }

  of(id: SymbolId): number {
    if (this.isRead[id] === 0) {
      this.isRead[id] = 1;
      this.ids.push(id);
    }
    return this.values[id];
  }

  take(): Int32Array {
    const ids = new Int32Array(this.ids);
    for (let index = 0; index < ids.length; index++) this.isRead[ids[index]] = 0;
    this.ids = [];
    return ids;
  }
}

function add64(view: DataView, at: number, amount: number): void {
  put64(view, at, view.getUint32(at, true) + view.getInt32(at + 4, true) * 2 ** 32 + amount);
}

function put64(view: DataView, at: number, value: number): void {
  view.setUint32(at, value, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
}

export class Relocator {
  private readonly address: Reader;
  private readonly debugOffset: Reader;
  private readonly errors = new Set<string>();
  private words: number[] = [];
  /** The last first. */
  private readonly sectionStarts: number[];
  private readonly unreachableMethod: SymbolId;
  private readonly emptyInitializer: SymbolId;
  private readonly firstReadOnly: number;
  private readonly endOfReadOnly: number;

  constructor(
    private readonly resolution: Resolution,
    private readonly layout: Layout,
    private readonly addresses: Addresses,
    debugOffsets: Addresses,
    private readonly output: OutputBuffer,
    private readonly probes: Probes | null,
    private readonly trampolines: Trampolines | null,
  ) {
    this.address = new Reader(addresses);
    this.debugOffset = new Reader(debugOffsets);
    const loaded = layout.sections.filter(({ segment }) => segment !== Segment.None);
    this.sectionStarts = loaded.map(({ pieces }) => layout.addresses[pieces[0]]).reverse();
    this.firstReadOnly = layout.addresses[firstReadOnly];
    this.endOfReadOnly = layout.end(Part.ReadOnly);
    this.unreachableMethod = resolution.universe.ids.of(standIns.method, Abi.Internal);
    this.emptyInitializer = resolution.universe.ids.of(standIns.mapInitializer, Abi.Internal);
  }

  /** Those of all that was written since the last call. */
  takeDependencies(): Dependencies {
    const words = new Int32Array(this.words);
    this.words = [];
    return { addresses: this.address.take(), debugOffsets: this.debugOffset.take(), words };
  }

  throwErrors(): void {
    if (this.errors.size > 0) throw new LinkError([...this.errors].join("\n"));
  }

  /** For the standard library, gives the run's bytes, which last until the next write. */
  writeSymbols(place: number, placement: Placement, part: Part): Uint8Array {
    const { layout } = this;
    const { unit, symbols, offsets, firsts } = placement;
    const { object } = unit;
    // A later patch may put a stand-in where there is none now.
    for (const id of [this.unreachableMethod, this.emptyInitializer]) this.address.of(id);
    const extent = layout.extent(place, part);
    let [first, from] = [firsts[part], 0];
    // An embedded file goes straight to the output, which saves holding it twice.
    for (let index = first; extent > largeData && !unit.isStandard && index < firsts[part + 1]; index++) {
      const symbol = symbols[index];
      const length = object.dataStart(symbol + 1) - object.dataStart(symbol);
      if (length < largeData || object.firstRelocation(symbol) < object.firstRelocation(symbol + 1)) continue;
      this.writeSpan(place, placement, part, { first, end: index, from, to: offsets[index] });
      this.output.putDirectly(layout.offsets[part] + layout.start(place, part) + offsets[index], object.data(symbol));
      [first, from] = [index + 1, offsets[index] + length];
    }
    return this.writeSpan(place, placement, part, { first, end: firsts[part + 1], from, to: extent });
  }

  /** For a run that is where it was: writes only the symbols that refer to one that has moved. */
  patchSymbols(place: number, placement: Placement, part: Part): void {
    const { unit, symbols, offsets, firsts } = placement;
    const standInsMoved = [this.unreachableMethod, this.emptyInitializer].some((id) => this.addresses.hasMoved(id));
    let span: Span | null = null;
    for (let index = firsts[part]; index < firsts[part + 1]; index++) {
      const from = offsets[index];
      if (from === atPartStart || !(standInsMoved || this.refersToMoved(unit, symbols[index]))) continue;
      if (span && from > span.to + largestGap) {
        this.writeSpan(place, placement, part, span);
        span = null;
      }
      span ??= { first: index, end: 0, from, to: 0 };
      span.end = index + 1;
      span.to = from + placement.probeSize(symbols[index]) + unit.object.size(symbols[index]);
    }
    if (span) this.writeSpan(place, placement, part, span);
  }

  /** For a symbol that is in no run. */
  isOutdated(unit: Unit, symbol: number): boolean {
    const { addresses } = this;
    const standInMoved = addresses.hasMoved(this.unreachableMethod);
    return standInMoved || addresses.hasMoved(unit.ids[symbol]) || this.refersToMoved(unit, symbol);
  }

  writeAlone(unit: Unit, symbol: number, table: Table, offset: number): void {
    const { layout, output } = this;
    const { object } = unit;
    const base = output.reserve(layout.offsets[table] + offset, object.size(symbol));
    output.bytes.fill(0, base, base + object.size(symbol));
    copyBytes(output.bytes, base, object.bytes, object.dataStart(symbol), object.dataStart(symbol + 1));
    this.relocate(unit, symbol, base, layout.addresses[table] + offset);
  }

  /** The same as `patchSymbols`, for generated runs. */
  patchWords(place: number, words: Int32Array): void {
    const { layout, output } = this;
    for (let at = 0; at < words.length; at += Word.Size) {
      if (!this.addresses.hasMoved(words[at + Word.Symbol])) continue;
      const part: Part = words[at + Word.Part];
      const offset = layout.offsets[part] + layout.start(place, part) + words[at + Word.Offset];
      const fixup: Fixup = words[at + Word.Fixup];
      const base = output.reserve(offset, fixup === Fixup.Address64 ? 8 : 4);
      this.putWord(base, fixup, words[at + Word.Symbol], words[at + Word.Addend], place);
    }
  }

  writeRun(place: number, part: Part, { bytes: content, fixups }: Run): void {
    const { layout, output } = this;
    const extent = layout.extent(place, part);
    const base = output.reserve(layout.offsets[part] + layout.start(place, part), extent);
    const { bytes, view } = output;
    const { owners } = this.resolution;
    const padding = extent - content.length;
    bytes.set(content, base);
    bytes.fill(0, base + content.length, base + extent);
    if (part === Part.DebugLines) {
      const last = base + content.length - endSequenceSize;
      bytes
        .copyWithin(last + padding, last, last + endSequenceSize)
        .fill(LineOperation.NegateStatement, last, last + padding);
    }
    for (let index = 0; index < fixups.length; index += 3) {
      const at = base + fixups[index];
      const fixup: Fixup = fixups[index + 1];
      const argument = fixups[index + 2];
      const isAlone = index + 3 === fixups.length || fixups[index + 3] !== fixups[index];
      if ((fixup === Fixup.Address64 || fixup === Fixup.SectionOffset) && owners[argument] !== place + 1 && isAlone) {
        const addend = view.getInt32(at, true);
        this.words.push(argument, part, fixups[index], fixup, addend);
        this.putWord(at, fixup, argument, addend, place);
      } else if (fixup === Fixup.Address64) add64(view, at, this.address.of(argument));
      else if (fixup === Fixup.MinusAddress64) add64(view, at, -this.address.of(argument));
      else if (fixup === Fixup.TypeOffset64)
        add64(view, at, Math.max(0, this.address.of(argument) - this.firstReadOnly));
      else {
        const amount = fixup === Fixup.Padding ? padding : this.amountOf(fixup, argument, place);
        view.setInt32(at, view.getInt32(at, true) + amount, true);
      }
    }
  }

  private writeSpan(place: number, placement: Placement, part: Part, { first, end, from, to }: Span): Uint8Array {
    const { layout, output } = this;
    const { unit, symbols, offsets } = placement;
    const { object } = unit;
    const start = layout.start(place, part);
    const base = output.reserve(layout.offsets[part] + start + from, to - from) - from;
    const { bytes } = output;
    bytes.fill(isText(part) ? layout.target.codeFiller : 0, base + from, base + to);
    for (let index = first; index < end; index++) {
      const symbol = symbols[index];
      let offset = offsets[index];
      if (offset === atPartStart) continue;
      if (this.probes !== null && isText(part)) {
        const probe = this.probes.codeOf(unit, symbol, layout.addresses[part] + start + offset, layout);
        copyBytes(bytes, base + offset, probe.bytes, 0, probe.length);
        offset += probe.length;
      }
      copyBytes(bytes, base + offset, object.bytes, object.dataStart(symbol), object.dataStart(symbol + 1));
      this.relocate(unit, symbol, base + offset, layout.addresses[part] + start + offset);
    }
    return bytes.subarray(base + from, base + to);
  }

  private refersToMoved({ object, targets }: Unit, symbol: number): boolean {
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      if (targets[at] > 0 && this.addresses.hasMoved(targets[at])) return true;
    }
    return false;
  }

  private putWord(at: number, fixup: Fixup, symbol: SymbolId, addend: number, place: number): void {
    const address = this.addresses.values[symbol];
    if (fixup === Fixup.Address64) put64(this.output.view, at, address + addend);
    else this.output.view.setInt32(at, this.sectionOffset(this.demand(address, symbol, place)) + addend, true);
  }

  private amountOf(fixup: Fixup, argument: number, place: number): number {
    if (fixup === Fixup.RunStart) return this.layout.start(place, argument);
    if (fixup === Fixup.RunIndex) return this.layout.start(place, argument) / 4;
    if (fixup === Fixup.DebugOffset) return this.demand(this.debugOffset.of(argument), argument, place);
    return this.sectionOffset(this.demand(this.address.of(argument), argument, place));
  }

  private demand(value: number, symbol: SymbolId, place: number): number {
    if (value !== 0) return value;
    throw new Unsupported(`the tables of ${this.resolution.units[place].path} need ${this.resolution.nameOf(symbol)}`);
  }

  private sectionOffset(address: number): number {
    if (address >= this.firstReadOnly && address < this.endOfReadOnly) return address - this.firstReadOnly;
    let index = 0;
    while (this.sectionStarts[index] > address) index++;
    return address - this.sectionStarts[index];
  }

  private relocate(unit: Unit, symbol: number, base: number, ownAddress: number): void {
    const { object, uses, targets } = unit;
    const { view } = this.output;
    const processor = this.layout.target;
    for (let index = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); index < end; index++) {
      const use: Use = uses[index];
      if (!needsAddress(use)) {
        if (use === Use.ThreadLocal) processor.putThreadLocal(view, base + object.relocationOffset(index));
        continue;
      }
      const offset = object.relocationOffset(index);
      const target = targets[index];
      let address = this.address.of(target);
      if (address === 0 && target !== 0) address = this.absent(unit, symbol, use, target);
      const addend = object.relocationAddend(index);
      const value = address + addend + (addend > 0 ? this.probeSizeOf(target) : 0);
      if (use === Use.Call || use === Use.WeakCall) {
        const isNear = Math.abs(value - ownAddress - offset) < processor.callReach;
        const callee = isNear ? value : this.trampolineFor(unit, target, addend);
        processor.putCall(view, base + offset, callee - ownAddress - offset);
      } else if (use === Use.PcRelative) view.setInt32(base + offset, value - (ownAddress + offset + 4), true);
      else if (use === Use.AddressParts) {
        for (let at = offset; at < offset + object.relocationWidth(index); at += 4) {
          if (!processor.putAddressPart(view, base + at, ownAddress + at, value))
            throw new Unsupported(`${object.name(symbol)} has an instruction that cannot hold its address`);
        }
      } else if (use === Use.Address || use === Use.WeakAddress) {
        this.checkNotImported(unit, symbol, target);
        if (object.relocationWidth(index) === 8) put64(view, base + offset, value);
        else view.setInt32(base + offset, value, true);
      } else if (address !== 0) view.setInt32(base + offset, value - address + this.sectionOffset(address), true);
      else if (use === Use.MethodOffset) view.setInt32(base + offset, -1, true);
    }
  }

  private trampolineFor(unit: Unit, callee: SymbolId, addend: number): number {
    const id = this.trampolines?.find(
      unit,
      this.addresses.values[callee] === 0 ? this.emptyInitializer : callee,
      addend,
    );
    if (id === undefined) throw new Unsupported(`${unit.path} has more code than a call can span`);
    return this.address.of(id);
  }

  /** A jump table's entries point into a function, and so past its probe. */
  private probeSizeOf(target: SymbolId): number {
    const { probes, resolution } = this;
    const unit = probes && resolution.unitOf(target);
    return probes && unit ? probes.sizeOf(unit, resolution.symbols[target]) : 0;
  }

  /** A stub can stand for a library's function in a call, but its address is not the symbol's. */
  private checkNotImported(unit: Unit, symbol: number, target: SymbolId): void {
    if (this.resolution.unitOf(target)?.origin !== Origin.Imports || isText(unit.kinds[symbol])) return;
    throw new Unsupported(`${unit.object.name(symbol)} holds the address of a shared library's symbol`);
  }

  /** The address to use for a target that is not in the program. */
  private absent(unit: Unit, symbol: number, use: Use, target: SymbolId): number {
    const { resolution } = this;
    if (resolution.unitOf(target) === null) this.reportUndefined(unit, symbol, target);
    else if (use === Use.WeakAddress) return this.address.of(this.unreachableMethod);
    else if (use === Use.WeakCall) return this.address.of(this.emptyInitializer);
    else if (use < Use.Keep)
      throw new Unsupported(`${unit.object.name(symbol)} refers to ${resolution.nameOf(target)}`);
    return 0;
  }

  private reportUndefined(unit: Unit, symbol: number, target: SymbolId): void {
    if (this.errors.size >= mostErrors) return;
    const name = this.resolution.nameOf(target) || unit.object.name(unit.ids.indexOf(target));
    // The SDK's linker would look for it in libgcc.
    if (unit.origin === Origin.C) throw new Unsupported(`the C code of ${unit.path} needs ${name}`);
    const cause =
      name === "main.main"
        ? "function main is undeclared in the main package"
        : `relocation target ${name} not defined`;
    this.errors.add(`${unit.object.name(symbol)}: ${cause}`);
  }
}
