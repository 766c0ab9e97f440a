// Copies symbols from an object that writer.ts wrote into a new symbol table, with all that only they may need.

import { renumberDebug } from "../debug/renumbering.ts";
import { ByteBuffer, int32At } from "./byte-buffer.ts";
import {
  Auxiliary,
  auxiliarySize,
  Block,
  blockOffsetsStart,
  Group,
  inlinedCallSize,
  relocationSize,
  stringPrefix,
  symbolSize,
} from "./format.ts";
import { filesOf, inlinedCountOffset, type LineRenumbering, type Renumbering, renumbered } from "./function-tables.ts";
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
  ...[FunctionTable.InlinedCall, FunctionTable.OpenDefers],
];
const entryOfTable = tableOrder.map((_, table) => tableOrder.indexOf(table));
/** From here, up to three entries may follow: the stack objects or none, none, and the open defers. */
const firstOptionalEntry = 3;

export class Restorer {
  private readonly restored = new Map<number, LinkSymbol>();
  private readonly functions = new Map<string, number>();
  private readonly data = new Map<string, number>();
  private readonly joined = new ByteBuffer();
  private readonly blockStarts: number[] = [];
  private readonly fileNumbers: number[] = [];

  constructor(
    private readonly object: Buffer,
    private readonly symbols: SymbolTable,
    private readonly stringData: (text: string) => LinkSymbol,
    /** How a function's lines have moved, or null if they are those of the function that refers to it. */
    private readonly movedLines: ((symbol: LinkSymbol) => Renumbering | null) | null = null,
  ) {
    for (let block = 0; block < Block.Count; block++)
      this.blockStarts.push(int32At(object, blockOffsetsStart + 4 * block));
    for (let index = this.firstOf(Block.Named); index < this.firstOf(Block.References); index++) {
      const at = this.recordOf(index);
      (object.readUInt16LE(at + 8) === Abi.Internal ? this.functions : this.data).set(this.stringAt(at), index);
    }
  }

  /** Defines the symbol as it was, but with new lines for a function and its closures. */
  restore(symbol: LinkSymbol, line: Renumbering = unchanged): void {
    if (symbol.kind !== SymbolKind.Undefined) return;
    const index = (symbol.abi === Abi.Internal ? this.functions : this.data).get(symbol.name);
    if (index === undefined) throw new Error(`${symbol.name} is missing from the function cache`);
    this.define(symbol, index, line);
  }

  private start(block: Block): number {
    return this.blockStarts[block];
  }

  /** All the groups of symbols are numbered as one list. */
  private firstOf(block: Block): number {
    return (this.start(block) - this.start(Block.Private)) / symbolSize;
  }

  private recordOf(index: number): number {
    return this.start(Block.Private) + index * symbolSize;
  }

  private stringAt(at: number): string {
    const start = int32At(this.object, at + 4);
    return this.object.toString("latin1", start, start + int32At(this.object, at));
  }

  /** Where a symbol's entries in a block start, and so those of the one before it end. */
  private entriesOf(index: number, indexBlock: Block, block: Block, entrySize: number): number {
    return this.start(block) + entrySize * int32At(this.object, this.start(indexBlock) + 4 * index);
  }

  private dataStart(index: number): number {
    return this.entriesOf(index, Block.DataIndex, Block.Data, 1);
  }

  private dataOf(index: number): Uint8Array {
    return this.object.subarray(this.dataStart(index), this.dataStart(index + 1));
  }

  private indexAt(reference: number): number {
    const group = int32At(this.object, reference);
    const block = group === Group.Named ? Block.Named : group === Group.Hashed ? Block.Hashed : Block.Private;
    return this.firstOf(block) + int32At(this.object, reference + 4);
  }

  private symbolAt(reference: number, line: Renumbering): LinkSymbol {
    const { object, symbols } = this;
    const index = this.indexAt(reference);
    let symbol = this.restored.get(index);
    if (symbol !== undefined) return symbol;
    const at = this.recordOf(index);
    const name = this.stringAt(at);
    const group = int32At(object, reference);
    if (group === Group.Private) symbol = name === "" ? symbols.auxiliary() : symbols.private(name);
    else if (group === Group.Named) symbol = symbols.named(name, object.readUInt16LE(at + 8));
    else if (name === stringPrefix)
      symbol = this.stringData(object.toString("latin1", this.dataStart(index), this.dataStart(index + 1)));
    else symbol = symbols.constant(name, this.dataOf(index), int32At(object, at + 17));
    this.restored.set(index, symbol);
    const isShared =
      index < this.firstOf(Block.References) && (object.readUInt16LE(at + 11) & SymbolFlag.DuplicateOk) !== 0;
    if (group === Group.Private) this.define(symbol, index, this.movedLines?.(symbol) ?? line);
    else if (isShared && symbol.kind === SymbolKind.Undefined) this.define(symbol, index, unchanged);
    return symbol;
  }

  private define(symbol: LinkSymbol, index: number, line: Renumbering): void {
    const { object } = this;
    const record = this.recordOf(index);
    symbol.kind = object[record + 10];
    symbol.flags |= object.readUInt16LE(record + 11);
    symbol.size = object.readUInt32LE(record + 13);
    symbol.alignment = int32At(object, record + 17);
    symbol.data = this.dataOf(index);
    const relocationsOf = (entry: number) =>
      this.entriesOf(entry, Block.RelocationIndex, Block.Relocations, relocationSize);
    for (let at = relocationsOf(index), end = relocationsOf(index + 1); at < end; at += relocationSize) {
      const target = int32At(object, at + 15) === 0 ? null : this.symbolAt(at + 15, line);
      const addend = object.readUInt32LE(at + 7) + int32At(object, at + 11) * 2 ** 32;
      symbol.addRelocation(int32At(object, at), object.readUInt16LE(at + 5), target, addend);
    }
    const references: number[] = [];
    const auxiliariesOf = (entry: number) =>
      this.entriesOf(entry, Block.AuxiliaryIndex, Block.Auxiliaries, auxiliarySize);
    for (let at = auxiliariesOf(index), end = auxiliariesOf(index + 1); at < end; at += auxiliarySize) {
      if (object[at] === Auxiliary.GoType) symbol.goType = this.symbolAt(at + 1, line);
      else if (object[at] >= Auxiliary.DebugEntries && object[at] <= Auxiliary.DebugLines) {
        symbol.debug ??= [];
        symbol.debug.push(this.symbolAt(at + 1, line));
      } else references.push(at + 1);
    }
    if (references.length > 0) this.defineTables(symbol, references, line);
  }

  private defineTables(symbol: LinkSymbol, references: number[], line: Renumbering): void {
    const { object } = this;
    let count = 0;
    while (object[references[firstOptionalEntry + count] - 1] === Auxiliary.FunctionData) count++;
    const [objectsEntry, , defersEntry] = references.splice(firstOptionalEntry, count);
    const stackObjects = count > 0 && int32At(object, objectsEntry) !== 0 ? this.symbolAt(objectsEntry, line) : null;
    references[entryOfTable[FunctionTable.OpenDefers]] = defersEntry;
    const info = this.indexAt(references[0]);
    const infoEnd = this.dataStart(info) + inlinedCountOffset(this.dataOf(info)) + 4;
    const inlinedCalls = this.inlinedCallsIn(infoEnd, this.dataStart(info + 1), line);
    const { joined } = this;
    joined.length = 0;
    const tableEnds = entryOfTable.map((entry) => {
      if (references[entry] !== undefined) {
        const index = this.indexAt(references[entry]);
        joined.append(this.object, this.dataStart(index), entry === 0 ? infoEnd : this.dataStart(index + 1));
      }
      return joined.length;
    });
    symbol.metadata = { tables: joined.copy(), tableEnds, stackObjects, inlinedCalls };

    const { movedLines } = this;
    const file: Renumbering = (old) => this.fileNumber(old);
    const haveLinesMoved = line !== unchanged || (movedLines !== null && inlinedCalls.length > 0);
    if (!haveLinesMoved && filesOf(symbol.metadata).every((old) => file(old) === old)) return;
    const anyLine: LineRenumbering = (old, inlined) => ((inlined && movedLines?.(inlined)) ?? line)(old);
    symbol.metadata = renumbered(symbol.metadata, file, anyLine);
    if (symbol.debug !== null) renumberDebug(symbol.debug, symbol.metadata, file, anyLine);
  }

  private fileNumber(old: number): number {
    this.fileNumbers[old] ??= this.symbols.fileIndex(this.stringAt(this.start(Block.Files) + 8 * old));
    return this.fileNumbers[old];
  }

  private inlinedCallsIn(start: number, end: number, line: Renumbering): InlinedCall[] {
    const { object } = this;
    const calls: InlinedCall[] = [];
    for (let at = start; at < end; at += inlinedCallSize) {
      calls.push({
        parent: int32At(object, at),
        file: int32At(object, at + 4),
        line: int32At(object, at + 8),
        callee: this.symbolAt(at + 12, line),
        parentAddress: int32At(object, at + 20),
      });
    }
    return calls;
  }
}
