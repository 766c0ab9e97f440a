// Describes functions, and all the data that they can reach, in bytes that hold no address.
//
// Data is described by its content, and known by the order in which it was first met, since the names of literals and
// local types change with their neighbours. A function that is referred to is only named: its code matters if it runs.

import { hash } from "node:crypto";
import { ByteBuffer } from "../../compiler/base/byte-buffer.ts";
import { PcRuns } from "../../compiler/object/pc-table.ts";
import { notHere, type Reference } from "../../compiler/object/reader.ts";
import {
  Abi,
  Auxiliary,
  FunctionInfoField,
  InlinedCallField,
  inlinedCallSize,
} from "../../compiler/sdk/object-format.ts";
import { isText, isWritable, needsAddress, Special, Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { type Definition, Origin, type Unit } from "../input/unit.ts";
import { Fact } from "../symbols/reachability.ts";
import { type Image, labelOf } from "./image.ts";

/** They lead to the lists of all of a program's types or functions. So does each symbol that the linker places. */
const wholeProgramVariables = ["runtime.lastmoduledatap", "runtime.modulesSlice"];
const wholeProgramFunctions = [
  "reflect.typelinks",
  "reflect.compiledTypelinks",
  "runtime.activeModules",
  "runtime.findfunc",
];

const enum Tag {
  Absent,
  Function,
  Standard,
  Data,
}

/** Larger data stands in the description as its digest. */
const largeData = 4096;

export class Describer {
  readonly output = new ByteBuffer();
  /** The first symbol met through which the program could look at all of itself. */
  wholeProgramSymbol: string | null = null;
  /** By symbol. Zero for one that has not been met. */
  private readonly ordinals: Int32Array;
  private count = 0;
  /** The symbols that the code in hand refers to. */
  private readonly referred: SymbolId[] = [];
  private readonly wholeProgram: ReadonlySet<SymbolId>;

  constructor(private readonly image: Image) {
    const { ids } = image.resolution.universe;
    this.wholeProgram = new Set([
      ...wholeProgramVariables.map((name) => ids.of(name)),
      ...wholeProgramFunctions.flatMap((name) => [ids.of(name), ids.of(name, Abi.Internal)]),
    ]);
    this.ordinals = new Int32Array(ids.count);
  }

  text(text: string): void {
    this.output.varint(text.length);
    this.output.text(text);
  }

  /** A function's instructions and tables, apart from its lines. `reached` describes what they refer to. */
  code({ unit, symbol }: Definition): void {
    const { object } = unit;
    this.content(unit, symbol);
    for (let at = object.firstAuxiliary(symbol), end = object.firstAuxiliary(symbol + 1); at < end; at++) {
      const type = object.auxiliaryType(at);
      const reference = object.auxiliaryTarget(at);
      const own = object.symbolOf(reference);
      const isTable = type === Auxiliary.StackPointerTable || type >= Auxiliary.InlinedCallTable;
      if (!isTable && type !== Auxiliary.FunctionData && type !== Auxiliary.FunctionInfo) continue;
      this.output.uint8(type);
      if (own === notHere || own >= object.definedCount) this.refer(unit.idOf(reference));
      else if (type === Auxiliary.FunctionInfo) this.functionInfo(unit, object.dataStart(own));
      else if (isTable) this.bytes(unit, own);
      else this.content(unit, own);
    }
  }

  lines({ unit, symbol }: Definition): void {
    const { object } = unit;
    const [info, lines, files] = [Auxiliary.FunctionInfo, Auxiliary.LineTable, Auxiliary.FileTable].map((type) =>
      unit.ownAuxiliary(symbol, type),
    );
    if (info === notHere || lines === notHere || files === notHere || object.size(files) === 0) return;
    this.output.int32(object.view.getInt32(object.dataStart(info) + FunctionInfoField.StartLine, true));
    this.bytes(unit, lines);
    for (const runs = new PcRuns(object.bytes, object.dataStart(files)); runs.next(); ) {
      this.output.varint(runs.end);
      this.text(runs.value < 0 ? "" : object.file(runs.value));
    }
  }

  refer(id: SymbolId): void {
    this.referred.push(id);
  }

  /** Gives what has been referred to, and leaves it out of the next `reached`. */
  takeReferred(): SymbolId[] {
    return this.referred.splice(0);
  }

  /** All that has been referred to since the last call, and what that leads to. */
  reached(): void {
    const { referred, ordinals, output } = this;
    for (let index = 0; index < referred.length; index++) {
      const id = referred[index];
      if (ordinals[id] !== 0) {
        output.varint(ordinals[id]);
        continue;
      }
      ordinals[id] = ++this.count;
      output.uint8(0);
      this.symbol(id);
    }
    referred.length = 0;
  }

  private symbol(id: SymbolId): void {
    const { resolution } = this.image;
    const { output } = this;
    const unit = resolution.unitOf(id);
    if (unit === null) {
      output.uint8(Tag.Absent);
      this.text(resolution.nameOf(id));
      return;
    }
    const symbol = resolution.symbols[id];
    const kind = unit.kinds[symbol];
    if (this.wholeProgram.has(id) || (unit.origin === Origin.Linker && kind === Special.Debug))
      this.wholeProgramSymbol ??= unit.object.name(symbol);
    if (isText(kind)) {
      output.uint8(Tag.Function);
      output.uint8(Number(unit.isStandard));
      this.text(labelOf(unit, symbol));
    } else if (unit.isStandard && !unit.isHashed(symbol) && !unit.isPrivate(symbol)) {
      output.uint8(Tag.Standard);
      this.text(unit.object.name(symbol));
    } else {
      output.uint8(Tag.Data);
      output.uint8(kind);
      output.varint(unit.isHashed(symbol) ? 0 : unit.object.alignment(symbol));
      this.content(unit, symbol);
      // It says where the collector finds a variable's pointers.
      const type = isWritable(kind) ? unit.auxiliary(symbol, Auxiliary.GoType) : null;
      this.refer(type === null ? 0 : unit.idOf(type));
    }
  }

  private content(unit: Unit, symbol: number): void {
    const { object, uses, targets } = unit;
    const { output } = this;
    output.varint(object.size(symbol));
    this.bytes(unit, symbol);
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      const use: Use = uses[at];
      // The others only tell the linker what to keep.
      if (!needsAddress(use) || use === Use.Unknown) continue;
      const addend = object.relocationAddend(at);
      output.uint8(use);
      output.varint(object.relocationOffset(at));
      output.varint(addend);
      output.varint(Math.floor(addend / 2 ** 32));
      if (use === Use.WeakCall) output.uint8(Number(this.image.marks.has(targets[at], Fact.Reachable)));
      this.refer(targets[at]);
    }
    output.uint8(Use.Unknown);
  }

  private bytes({ object }: Unit, symbol: number): void {
    const [start, end] = [object.dataStart(symbol), object.dataStart(symbol + 1)];
    this.output.varint(end - start);
    if (end - start > largeData) this.output.text(hash("sha256", object.data(symbol)));
    else this.output.append(object.bytes, start, end);
  }

  private functionInfo(unit: Unit, info: number): void {
    const { bytes, view } = unit.object;
    this.output.append(bytes, info, info + FunctionInfoField.Flags + 1);
    const calls = info + FunctionInfoField.FileCount + 4 + 4 * view.getUint32(info + FunctionInfoField.FileCount, true);
    const count = view.getUint32(calls, true);
    this.output.varint(count);
    for (let call = calls + 4; call < calls + 4 + count * inlinedCallSize; call += inlinedCallSize) {
      const callee = (call + InlinedCallField.Callee) as Reference;
      const own = unit.object.symbolOf(callee);
      this.text(own === notHere ? this.image.resolution.nameOf(unit.idOf(callee)) : unit.object.name(own));
      this.output.varint(view.getInt32(call + InlinedCallField.ParentAddress, true));
    }
  }
}
