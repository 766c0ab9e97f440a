// Copies symbols from an object that writer.ts wrote into a new symbol table, with all that only they may need.

import { renumberDebug } from "../debug/renumbering.ts";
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
import { inlinedCountOffset, type LineRenumbering, type Renumbering, renumbered } from "./function-tables.ts";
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
  FunctionTable.InlinedCall,
];
const stackObjectsEntry = 3;
const noBytes = Buffer.alloc(0);

export class Restorer {
  private readonly restored = new Map<number, LinkSymbol>();
  private readonly functions = new Map<string, number>();
  private readonly data = new Map<string, number>();

  constructor(
    private readonly object: Buffer,
    private readonly symbols: SymbolTable,
    private readonly stringData: (text: string) => LinkSymbol,
    /** How the lines of an inlined function have moved. */
    private readonly movedLines: (inlined: LinkSymbol) => Renumbering = () => unchanged,
  ) {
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
    return this.object.readUInt32LE(blockOffsetsStart + 4 * block);
  }

  /** All the groups of symbols are numbered as one list. */
  private firstOf(block: Block): number {
    return (this.start(block) - this.start(Block.Private)) / symbolSize;
  }

  private recordOf(index: number): number {
    return this.start(Block.Private) + index * symbolSize;
  }

  private stringAt(at: number): string {
    const start = this.object.readUInt32LE(at + 4);
    return this.object.toString("latin1", start, start + this.object.readUInt32LE(at));
  }

  /** Where a symbol's entries in a block start and end. */
  private rangeOf(index: number, indexBlock: Block, block: Block, entrySize: number): [number, number] {
    const bound = (entry: number): number =>
      this.start(block) + entrySize * this.object.readUInt32LE(this.start(indexBlock) + 4 * entry);
    return [bound(index), bound(index + 1)];
  }

  private dataOf(index: number): Buffer {
    return this.object.subarray(...this.rangeOf(index, Block.DataIndex, Block.Data, 1));
  }

  private indexAt(reference: number): number {
    const group = this.object.readUInt32LE(reference);
    const block = group === Group.Named ? Block.Named : group === Group.Hashed ? Block.Hashed : Block.Private;
    return this.firstOf(block) + this.object.readUInt32LE(reference + 4);
  }

  private symbolAt(reference: number, line: Renumbering): LinkSymbol {
    const { object, symbols } = this;
    const index = this.indexAt(reference);
    let symbol = this.restored.get(index);
    if (symbol !== undefined) return symbol;
    const at = this.recordOf(index);
    const name = this.stringAt(at);
    const group = object.readUInt32LE(reference);
    if (group === Group.Private) symbol = name === "" ? symbols.auxiliary() : symbols.private(name);
    else if (group === Group.Named) symbol = symbols.named(name, object.readUInt16LE(at + 8));
    else if (name === stringPrefix) symbol = this.stringData(this.dataOf(index).toString("latin1"));
    else symbol = symbols.constant(name, this.dataOf(index), object.readUInt32LE(at + 17));
    this.restored.set(index, symbol);
    const isShared =
      index < this.firstOf(Block.References) && (object.readUInt16LE(at + 11) & SymbolFlag.DuplicateOk) !== 0;
    if (group === Group.Private) this.define(symbol, index, line);
    else if (isShared && symbol.kind === SymbolKind.Undefined) this.define(symbol, index, unchanged);
    return symbol;
  }

  private define(symbol: LinkSymbol, index: number, line: Renumbering): void {
    const { object } = this;
    const record = this.recordOf(index);
    symbol.kind = object[record + 10];
    symbol.flags |= object.readUInt16LE(record + 11);
    symbol.size = object.readUInt32LE(record + 13);
    symbol.alignment = object.readUInt32LE(record + 17);
    symbol.data = this.dataOf(index);
    for (
      let [at, end] = this.rangeOf(index, Block.RelocationIndex, Block.Relocations, relocationSize);
      at < end;
      at += relocationSize
    ) {
      const target = object.readUInt32LE(at + 15) === 0 ? null : this.symbolAt(at + 15, line);
      const addend = object.readUInt32LE(at + 7) + object.readInt32LE(at + 11) * 2 ** 32;
      symbol.addRelocation(object.readInt32LE(at), object.readUInt16LE(at + 5), target, addend);
    }
    const references: number[] = [];
    for (
      let [at, end] = this.rangeOf(index, Block.AuxiliaryIndex, Block.Auxiliaries, auxiliarySize);
      at < end;
      at += auxiliarySize
    ) {
      if (object[at] === Auxiliary.GoType) symbol.goType = this.symbolAt(at + 1, line);
      else if (object[at] >= Auxiliary.DebugEntries && object[at] <= Auxiliary.DebugLines) {
        symbol.debug ??= [];
        symbol.debug.push(this.symbolAt(at + 1, line));
      } else references.push(at + 1);
    }
    if (references.length > 0) this.defineTables(symbol, references, line);
  }

  private defineTables(symbol: LinkSymbol, references: number[], line: Renumbering): void {
    const hasStackObjects = this.object[references[stackObjectsEntry] - 1] === Auxiliary.FunctionData;
    const stackObjects = hasStackObjects ? this.symbolAt(references.splice(stackObjectsEntry, 1)[0], line) : null;
    const parts = tableOrder.map((): Buffer => noBytes);
    references.forEach((reference, position) => {
      parts[tableOrder[position]] = this.dataOf(this.indexAt(reference));
    });
    const infoSize = inlinedCountOffset(parts[FunctionTable.Info]) + 4;
    parts[FunctionTable.Info] = parts[FunctionTable.Info].subarray(0, infoSize);
    const [infoStart, infoEnd] = this.rangeOf(this.indexAt(references[0]), Block.DataIndex, Block.Data, 1);
    const inlinedCalls = this.inlinedCallsIn(infoStart + infoSize, infoEnd);
    let length = 0;
    const tableEnds = parts.map((part) => {
      length += part.length;
      return length;
    });
    const file: Renumbering = (old) => this.symbols.fileIndex(this.stringAt(this.start(Block.Files) + 8 * old));
    const anyLine: LineRenumbering = (old, inlined) => (inlined === null ? line : this.movedLines(inlined))(old);
    symbol.metadata = renumbered(
      { tables: Buffer.concat(parts), tableEnds, stackObjects, inlinedCalls },
      file,
      anyLine,
    );
    if (symbol.debug !== null) renumberDebug(symbol.debug, symbol.metadata, file, anyLine);
  }

  private inlinedCallsIn(start: number, end: number): InlinedCall[] {
    const { object } = this;
    const calls: InlinedCall[] = [];
    for (let at = start; at < end; at += inlinedCallSize) {
      calls.push({
        parent: object.readInt32LE(at),
        file: object.readInt32LE(at + 4),
        line: object.readInt32LE(at + 8),
        callee: this.symbolAt(at + 12, unchanged),
        parentAddress: object.readInt32LE(at + 20),
      });
    }
    return calls;
  }
}
