// Copies symbols from an object that writer.ts wrote into a new symbol table, with all that only they may need.

import { ByteBuffer, int32At } from "../base/byte-buffer.ts";
import { Auxiliary, Block, Group, inlinedCallSize, stringPrefix } from "../sdk/object-format.ts";
import { renumberDebug } from "./dwarf-renumbering.ts";
import { filesOf, inlinedCountOffset, type LineRenumbering, type Renumbering, renumbered } from "./function-tables.ts";
import { Numbering } from "./numbering.ts";
import { ObjectReader, type Reference } from "./reader.ts";
import {
  Abi,
  FunctionTable,
  type InlinedCall,
  type LinkSymbol,
  SymbolFlag,
  SymbolKind,
  type SymbolTable,
} from "./symbol.ts";

const unchanged: Renumbering = (line) => line;

/** The order in which a function's auxiliary entries hold its tables. */
const tableOrder = [
  ...[FunctionTable.Info, FunctionTable.ArgumentMaps, FunctionTable.LocalMaps, FunctionTable.StackPointer],
  ...[FunctionTable.File, FunctionTable.Line, FunctionTable.UnsafePoint, FunctionTable.StackMapIndex],
  ...[FunctionTable.InlinedCall, FunctionTable.OpenDefers, FunctionTable.Arguments],
];
const entryOfTable = tableOrder.map((_, table) => tableOrder.indexOf(table));
/** From here, up to four entries may follow: the stack objects or none, none, the open defers or none, and the arguments. */
const firstOptionalEntry = 3;

export class Restorer {
  private readonly restored = new Map<number, LinkSymbol>();
  private readonly functions = new Map<string, number>();
  private readonly data = new Map<string, number>();
  private readonly joined = new ByteBuffer();
  private readonly object: ObjectReader;
  private readonly numbering: Numbering;
  private readonly fileNumbers: number[] = [];

  constructor(
    bytes: Uint8Array,
    private readonly symbols: SymbolTable,
    private readonly stringData: (text: string) => LinkSymbol,
    /** How a function's lines have moved, or null if they are those of the function that refers to it. */
    private readonly movedLines: ((symbol: LinkSymbol) => Renumbering | null) | null = null,
  ) {
    const object = new ObjectReader(bytes);
    this.object = object;
    this.numbering = new Numbering(symbols.release);
    for (let index = object.firstOf(Block.Named); index < object.definedCount; index++) {
      (object.abi(index) === Abi.Internal ? this.functions : this.data).set(object.name(index), index);
    }
  }

  /** Defines the symbol as it was, but with new lines for a function and its closures. */
  restore(symbol: LinkSymbol, line: Renumbering = unchanged): void {
    if (symbol.kind !== SymbolKind.Undefined) return;
    const index = (symbol.abi === Abi.Internal ? this.functions : this.data).get(symbol.name);
    if (index === undefined) throw new Error(`${symbol.name} is missing from the function cache`);
    this.define(symbol, index, line);
  }

  private symbolAt(reference: Reference, line: Renumbering): LinkSymbol {
    const { object, symbols } = this;
    const index = object.symbolOf(reference);
    let symbol = this.restored.get(index);
    if (symbol !== undefined) return symbol;
    const name = object.name(index);
    const group = object.groupOf(reference);
    if (group === Group.Private) symbol = name === "" ? symbols.auxiliary() : symbols.private(name);
    else if (group === Group.Named) symbol = symbols.named(name, object.abi(index));
    else if (name === stringPrefix)
      symbol = this.stringData(object.bytes.toString("latin1", object.dataStart(index), object.dataStart(index + 1)));
    else symbol = symbols.constant(name, object.data(index), object.alignment(index));
    this.restored.set(index, symbol);
    const isShared = index < object.definedCount && (object.flags(index) & SymbolFlag.DuplicateOk) !== 0;
    if (group === Group.Private) this.define(symbol, index, this.movedLines?.(symbol) ?? line);
    else if (isShared && symbol.kind === SymbolKind.Undefined) this.define(symbol, index, unchanged);
    return symbol;
  }

  private optionalSymbolAt(reference: Reference, line: Renumbering): LinkSymbol | null {
    return this.object.groupOf(reference) === Group.None ? null : this.symbolAt(reference, line);
  }

  private define(symbol: LinkSymbol, index: number, line: Renumbering): void {
    const { object } = this;
    symbol.kind = this.numbering.kindOf(object.kind(index));
    symbol.flags |= object.flags(index);
    symbol.size = object.size(index);
    symbol.alignment = object.alignment(index);
    symbol.data = object.data(index);
    for (let at = object.firstRelocation(index), end = object.firstRelocation(index + 1); at < end; at++) {
      const target = this.optionalSymbolAt(object.relocationTarget(at), line);
      symbol.addRelocation(
        object.relocationOffset(at),
        this.numbering.relocationOf(object.relocationType(at)),
        target,
        object.relocationAddend(at),
      );
    }
    const tables: number[] = [];
    for (let at = object.firstAuxiliary(index), end = object.firstAuxiliary(index + 1); at < end; at++) {
      const type = object.auxiliaryType(at);
      if (type === Auxiliary.GoType) symbol.goType = this.symbolAt(object.auxiliaryTarget(at), line);
      else if (type >= Auxiliary.DebugEntries && type <= Auxiliary.DebugLines) {
        symbol.debug ??= [];
        symbol.debug.push(this.symbolAt(object.auxiliaryTarget(at), line));
      } else tables.push(at);
    }
    if (tables.length > 0) this.defineTables(symbol, tables, line);
  }

  /** `entries` are the function's auxiliary entries for its tables. */
  private defineTables(symbol: LinkSymbol, entries: number[], line: Renumbering): void {
    const { object, joined } = this;
    let count = 0;
    while (object.auxiliaryType(entries[firstOptionalEntry + count]) === Auxiliary.FunctionData) count++;
    const [objectsEntry, , defersEntry, argumentsEntry] = entries.splice(firstOptionalEntry, count);
    const stackObjects = count > 0 ? this.optionalSymbolAt(object.auxiliaryTarget(objectsEntry), line) : null;
    if (count > 2 && object.groupOf(object.auxiliaryTarget(defersEntry)) !== Group.None)
      entries[entryOfTable[FunctionTable.OpenDefers]] = defersEntry;
    entries[entryOfTable[FunctionTable.Arguments]] = argumentsEntry;
    const info = object.symbolOf(object.auxiliaryTarget(entries[0]));
    const infoEnd = object.dataStart(info) + inlinedCountOffset(object.data(info)) + 4;
    const inlinedCalls = this.inlinedCallsIn(infoEnd, object.dataStart(info + 1), line);
    joined.length = 0;
    const tableEnds = entryOfTable.map((entry) => {
      if (entries[entry] !== undefined) {
        const index = object.symbolOf(object.auxiliaryTarget(entries[entry]));
        joined.append(object.bytes, object.dataStart(index), entry === 0 ? infoEnd : object.dataStart(index + 1));
      }
      return joined.length;
    });
    const { addressStep } = this.symbols;
    symbol.metadata = { tables: joined.copy(), tableEnds, addressStep, stackObjects, inlinedCalls };

    const { movedLines } = this;
    const file: Renumbering = (old) => this.fileNumber(old);
    const haveLinesMoved = line !== unchanged || (movedLines !== null && inlinedCalls.length > 0);
    if (!haveLinesMoved && filesOf(symbol.metadata).every((old) => file(old) === old)) return;
    const anyLine: LineRenumbering = (old, inlined) => ((inlined && movedLines?.(inlined)) ?? line)(old);
    symbol.metadata = renumbered(symbol.metadata, file, anyLine);
    if (symbol.debug !== null) renumberDebug(symbol.debug, symbol.metadata, file, anyLine);
  }

  private fileNumber(old: number): number {
    this.fileNumbers[old] ??= this.symbols.fileIndex(this.object.file(old));
    return this.fileNumbers[old];
  }

  private inlinedCallsIn(start: number, end: number, line: Renumbering): InlinedCall[] {
    const { bytes } = this.object;
    const calls: InlinedCall[] = [];
    for (let at = start; at < end; at += inlinedCallSize) {
      calls.push({
        parent: int32At(bytes, at),
        file: int32At(bytes, at + 4),
        line: int32At(bytes, at + 8),
        callee: this.symbolAt((at + 12) as Reference, line),
        parentAddress: int32At(bytes, at + 20),
      });
    }
    return calls;
  }
}
