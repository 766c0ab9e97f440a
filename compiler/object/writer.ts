// Writes a symbol table as a Go object, the format of the SDK's cmd/internal/goobj.
//
// After the header and the strings come the blocks, each an array of fixed-size records. Definitions fall in three
// groups: private ones, found by index; content-addressed ones, merged by a 16-byte hash; and named ones. The
// relocations, auxiliary entries and data of all three are stored in that order, with an index for each.

import { hash } from "node:crypto";
import { ByteBuffer, putInt32 } from "../base/byte-buffer.ts";
import { addressIndexSize } from "../sdk/dwarf-format.ts";
import {
  Auxiliary,
  auxiliarySize,
  Block,
  blockOffsetsStart,
  Group,
  hashSize,
  magic,
  relocationSize,
  stringPrefix,
} from "../sdk/object-format.ts";
import { renumberDebug } from "./dwarf-renumbering.ts";
import { filesOf, renumbered } from "./function-tables.ts";
import { Numbering } from "./numbering.ts";
import {
  Abi,
  type FunctionMetadata,
  FunctionTable,
  type LinkSymbol,
  Relocation,
  type RelocationRecord,
  SymbolKind,
  type SymbolTable,
} from "./symbol.ts";

const headerSize = blockOffsetsStart + 4 * Block.Count;
/** The first entry of each index, and the byte after the last block. */
const indexBlocksSlack = 13;
/** Contents up to this length are their own hash, after a byte for the section and one for the length. */
const longestLiteralHash = hashSize - 2;

/** The linker places a symbol by its name, so equal bytes that belong in different places must not be merged. */
const enum Section {
  Plain = 1,
  Strings,
  Types,
  PointerMasks,
  PcTables,
  FunctionData,
}

function sectionOf(name: string): Section {
  if (name.startsWith(stringPrefix)) return Section.Strings;
  if (name.startsWith("type:")) return Section.Types;
  if (name.startsWith("runtime.gcbits.")) return Section.PointerMasks;
  return name.startsWith("gclocals") || name.endsWith(".args_stackmap") ? Section.FunctionData : Section.Plain;
}

function widthOf(type: Relocation): number {
  switch (type) {
    case Relocation.Address:
    case Relocation.WeakAddress:
    case Relocation.PageAndAdd:
    case Relocation.PageAndAccess8:
    case Relocation.PageAndAccess32:
    case Relocation.PageAndAccess64:
      return 8;
    case Relocation.Branch:
    case Relocation.PageOrOffset:
    case Relocation.AddressOffset:
    case Relocation.WeakAddressOffset:
    case Relocation.Call:
    case Relocation.PcRelative:
    case Relocation.ThreadLocal:
    case Relocation.ThreadLocalSlot:
    case Relocation.MethodOffset:
    case Relocation.DebugOffset:
      return 4;
    case Relocation.AddressIndex:
      return addressIndexSize;
    default:
      return 0;
  }
}

function debugAuxiliary({ kind }: LinkSymbol): Auxiliary {
  if (kind === SymbolKind.DebugLines) return Auxiliary.DebugLines;
  if (kind === SymbolKind.DebugRanges) return Auxiliary.DebugRanges;
  return kind === SymbolKind.DebugLocations ? Auxiliary.DebugLocations : Auxiliary.DebugEntries;
}

function sortByOffset(relocations: RelocationRecord[]): void {
  for (let index = 1; index < relocations.length; index++) {
    if (relocations[index].offset < relocations[index - 1].offset) {
      relocations.sort((left, right) => left.offset - right.offset);
      return;
    }
  }
}

/** The defined symbols that the roots reach, in an order that does not depend on the order in which they were made. */
function reachableFrom(roots: readonly LinkSymbol[], symbols: SymbolTable): LinkSymbol[] {
  const isSeen = new Uint8Array(symbols.all.length);
  const reached: LinkSymbol[] = [];
  const reach = (symbol: LinkSymbol | null | undefined): void => {
    if (symbol == null || isSeen[symbol.index] !== 0 || symbol.kind === SymbolKind.Undefined) return;
    isSeen[symbol.index] = 1;
    reached.push(symbol);
  };
  // The roots keep their order, so that the program's code is laid out as its source is.
  for (const root of roots) isSeen[root.index] = 1;
  let next = 0;
  for (const root of new Set(roots)) {
    if (root.kind !== SymbolKind.Undefined) reached.push(root);
    for (; next < reached.length; next++) {
      const { relocations, goType, metadata, debug } = reached[next];
      if (relocations !== null) {
        sortByOffset(relocations);
        for (let index = 0; index < relocations.length; index++) reach(relocations[index].target);
      }
      reach(goType);
      debug?.forEach(reach);
      if (metadata === null) continue;
      reach(metadata.stackObjects);
      for (const { callee } of metadata.inlinedCalls) reach(callee);
    }
  }
  return reached;
}

/** One group's share of each block. */
class Definitions {
  readonly records = new ByteBuffer();
  readonly relocations = new ByteBuffer();
  readonly auxiliaries = new ByteBuffer();
  readonly data = new ByteBuffer();
  /** Bytes of data that are counted but not held. */
  omitted = 0;
  /** For each finished definition, the lengths that the three buffers above then had. */
  readonly ends: number[] = [];

  get count(): number {
    return this.ends.length / 3;
  }

  /** With its entries in the three indexes. */
  get size(): number {
    return (
      this.records.length + this.relocations.length + this.auxiliaries.length + this.data.length + 4 * this.ends.length
    );
  }

  finishDefinition(): void {
    this.ends.push(this.relocations.length, this.auxiliaries.length, this.data.length + this.omitted);
  }
}

class ObjectWriter {
  private readonly output = new ByteBuffer();
  private readonly privates = new Definitions();
  private readonly hashed = new Definitions();
  private readonly named = new Definitions();
  private readonly references = new ByteBuffer();
  private readonly hashes = new ByteBuffer();
  /** Each symbol's index in its group, or -1 until it is first referred to. */
  private readonly indexes: Int32Array;
  /** A digest of a short table's hash, to the index of the first table that had it. */
  private readonly shortTables = new Map<number, number>();
  /** Tables are numbered after the symbols, so those that are private wait here: bytes, start, end, alignment. */
  private readonly longTables: [Uint8Array, number, number, number][] = [];
  /** The infos of the functions with inlined calls, which refer to symbols. */
  private readonly extendedInfos = new ByteBuffer();
  private privateCount = 0;
  private namedCount = 0;
  private blocksWritten = 0;
  private omitted = 0;

  /** The files that functions name, with their numbers in this object. */
  private readonly files = new Map<string, number>();
  private readonly fileNames: readonly string[];
  private readonly numbering: Numbering;

  constructor(
    symbols: SymbolTable,
    roots: readonly LinkSymbol[],
    private readonly omitsData = false,
  ) {
    this.numbering = new Numbering(symbols.release);
    const defined = reachableFrom(roots, symbols);
    this.fileNames = [...symbols.files.keys()];
    for (const name of this.fileNames.slice(0, symbols.fixedFileCount)) this.files.set(name, this.files.size);
    this.output.text(magic);
    this.output.zeros(headerSize - magic.length);
    this.indexes = new Int32Array(symbols.all.length).fill(-1);
    for (const symbol of defined) {
      if (symbol.isContentAddressed) this.indexes[symbol.index] = this.defineConstant(symbol);
      else this.indexes[symbol.index] = symbol.abi === Abi.Static ? this.privateCount++ : this.namedCount++;
    }
    for (const symbol of defined) if (!symbol.isContentAddressed) this.define(symbol);
    for (const [bytes, start, end, alignment] of this.longTables) {
      this.defineTable(this.privates, bytes, start, end, alignment);
    }
  }

  finish(imports: readonly { path: string; fingerprint: Uint8Array }[]): Uint8Array {
    const importRecords = new ByteBuffer();
    for (const { path, fingerprint } of imports) {
      this.putString(importRecords, path);
      importRecords.append(fingerprint, 0, 8);
    }
    const packageRecords = new ByteBuffer();
    this.putString(packageRecords, "");
    const fileRecords = new ByteBuffer();
    for (const file of this.files.keys()) this.putString(fileRecords, file);

    const groups = [this.privates, this.hashed, this.named];
    const listsSize = importRecords.length + packageRecords.length + fileRecords.length + indexBlocksSlack;
    this.output.reserve(
      groups.reduce((size, group) => size + group.size, listsSize + this.references.length + this.hashes.length),
    );
    this.block(importRecords);
    this.block(packageRecords);
    this.block(fileRecords);
    this.block(this.privates.records);
    this.block(); // definitions with 8-byte hashes
    this.block(this.hashed.records);
    this.block(this.named.records);
    this.block(this.references);
    this.block(); // flags of symbols referred to by index
    this.block(); // 8-byte hashes
    this.block(this.hashes);
    this.indexBlock(groups, 0, relocationSize);
    this.indexBlock(groups, 1, auxiliarySize);
    this.indexBlock(groups, 2, 1);
    this.block(...groups.map((group) => group.relocations));
    this.block(...groups.map((group) => group.auxiliaries));
    this.block(...groups.map((group) => group.data));
    this.omitted = this.named.omitted;
    // The linker takes the address of a block's start even when it is empty, so the file must not end there.
    this.output.uint8(0);
    this.block(); // names of symbols referred to by index
    this.block(); // the end
    return this.output.bytes.subarray(0, this.output.length);
  }

  private block(...parts: ByteBuffer[]): void {
    putInt32(this.output.bytes, blockOffsetsStart + 4 * this.blocksWritten++, this.output.length + this.omitted);
    for (const part of parts) this.output.append(part.bytes, 0, part.length);
  }

  private indexBlock(groups: readonly Definitions[], column: number, recordSize: number): void {
    this.block();
    let base = 0;
    this.output.int32(0);
    for (const { ends } of groups) {
      for (let at = column; at < ends.length; at += 3) this.output.int32((base + ends[at]) / recordSize);
      if (ends.length > 0) base += ends[ends.length - 3 + column];
    }
  }

  private putString(record: ByteBuffer, text: string): void {
    record.int32(text.length);
    record.int32(this.output.length);
    this.output.text(text);
  }

  private putSymbol(record: ByteBuffer, symbol: LinkSymbol, name: string): void {
    this.putString(record, name);
    record.uint16(symbol.abi);
    record.uint8(this.numbering.kinds[symbol.kind]);
    record.uint16(symbol.flags);
    record.int32(Math.max(symbol.size, symbol.data === null ? 0 : symbol.data.length));
    record.int32(symbol.alignment);
  }

  private putReference(record: ByteBuffer, symbol: LinkSymbol): void {
    if (this.indexes[symbol.index] < 0) {
      if (symbol.abi === Abi.Static) throw new Error(`private symbol ${symbol.name} is used but never defined`);
      this.indexes[symbol.index] = this.namedCount++;
      this.putSymbol(this.references, symbol, symbol.name);
    }
    record.int32(symbol.isContentAddressed ? Group.Hashed : symbol.abi === Abi.Static ? Group.Private : Group.Named);
    record.int32(this.indexes[symbol.index]);
  }

  private putHash(section: Section, bytes: Uint8Array, start: number, end: number): void {
    const { hashes } = this;
    hashes.uint8(section);
    if (end - start > longestLiteralHash) {
      // V8 makes a string sooner than a buffer.
      hashes.text(hash("sha256", bytes.subarray(start, end), "binary").slice(0, hashSize - 1));
      return;
    }
    hashes.uint8(end - start);
    hashes.append(bytes, start, end);
    hashes.zeros(longestLiteralHash - (end - start));
  }

  private defineConstant(symbol: LinkSymbol): number {
    const data = symbol.data ?? new Uint8Array(0);
    const section = sectionOf(symbol.name);
    // The linker reads only the prefix of a string's name, and the rest would repeat the data.
    this.putSymbol(this.hashed.records, symbol, section === Section.Strings ? stringPrefix : symbol.name);
    this.putHash(section, data, 0, data.length);
    this.hashed.data.append(data, 0, data.length);
    this.hashed.finishDefinition();
    return this.hashed.count - 1;
  }

  private define(symbol: LinkSymbol): void {
    const group = symbol.abi === Abi.Static ? this.privates : this.named;
    this.putSymbol(group.records, symbol, symbol.name);
    if (this.omitsData) group.omitted += symbol.size;
    else if (symbol.data !== null) group.data.append(symbol.data, 0, symbol.data.length);
    if (symbol.relocations !== null) {
      for (const relocation of symbol.relocations) this.putRelocation(group.relocations, relocation);
    }
    if (symbol.goType !== null) {
      group.auxiliaries.uint8(Auxiliary.GoType);
      this.putReference(group.auxiliaries, symbol.goType);
    }
    if (symbol.metadata !== null) this.putMetadata(group.auxiliaries, this.withFinalFiles(symbol, symbol.metadata));
    if (symbol.debug !== null) {
      for (const part of symbol.debug) {
        group.auxiliaries.uint8(debugAuxiliary(part));
        this.putReference(group.auxiliaries, part);
      }
    }
    group.finishDefinition();
  }

  private putRelocation(record: ByteBuffer, { offset, type, target, addend }: RelocationRecord): void {
    record.int32(offset);
    record.uint8(widthOf(type));
    record.uint16(this.numbering.relocations[type]);
    record.int32(addend | 0);
    record.int32(addend === (addend | 0) ? addend >> 31 : Math.floor(addend / 2 ** 32));
    if (target === null) record.zeros(8);
    else this.putReference(record, target);
  }

  /** Also renumbers the function's DWARF, which is defined later. */
  private withFinalFiles({ debug }: LinkSymbol, metadata: FunctionMetadata): FunctionMetadata {
    const finalNumber = (file: number): number => {
      const name = this.fileNames[file];
      if (!this.files.has(name)) this.files.set(name, this.files.size);
      return this.files.get(name) as number;
    };
    if (filesOf(metadata).every((file) => finalNumber(file) === file)) return metadata;
    const final = renumbered(metadata, finalNumber, (line) => line);
    if (debug !== null) renumberDebug(debug, final, finalNumber, (line) => line);
    return final;
  }

  private putMetadata(record: ByteBuffer, metadata: FunctionMetadata): void {
    const hasInlinedCalls = metadata.inlinedCalls.length > 0;
    if (hasInlinedCalls) this.putInfoWithCalls(record, metadata);
    else this.putTable(record, Auxiliary.FunctionInfo, metadata, FunctionTable.Info);
    this.putTable(record, Auxiliary.FunctionData, metadata, FunctionTable.ArgumentMaps);
    this.putTable(record, Auxiliary.FunctionData, metadata, FunctionTable.LocalMaps);
    const { stackObjects, tableEnds } = metadata;
    const hasOpenDefers = tableEnds[FunctionTable.OpenDefers] > tableEnds[FunctionTable.LocalMaps];
    const hasArguments = tableEnds[FunctionTable.Arguments] > tableEnds[FunctionTable.OpenDefers];
    if (stackObjects !== null || hasOpenDefers || hasArguments) this.putFunctionData(record, stackObjects);
    // The linker puts the inlined calls here.
    if (hasOpenDefers || hasArguments) this.putFunctionData(record, null);
    if (hasOpenDefers) this.putTable(record, Auxiliary.FunctionData, metadata, FunctionTable.OpenDefers);
    else if (hasArguments) this.putFunctionData(record, null);
    if (hasArguments) this.putTable(record, Auxiliary.FunctionData, metadata, FunctionTable.Arguments);
    this.putTable(record, Auxiliary.StackPointerTable, metadata, FunctionTable.StackPointer);
    this.putTable(record, Auxiliary.FileTable, metadata, FunctionTable.File);
    this.putTable(record, Auxiliary.LineTable, metadata, FunctionTable.Line);
    this.putTable(record, Auxiliary.PcData, metadata, FunctionTable.UnsafePoint);
    this.putTable(record, Auxiliary.PcData, metadata, FunctionTable.StackMapIndex);
    if (hasInlinedCalls) this.putTable(record, Auxiliary.InlinedCallTable, metadata, FunctionTable.InlinedCall);
  }

  private putFunctionData(record: ByteBuffer, symbol: LinkSymbol | null): void {
    record.uint8(Auxiliary.FunctionData);
    if (symbol === null) record.zeros(8);
    else this.putReference(record, symbol);
  }

  private putInfoWithCalls(record: ByteBuffer, { tables, tableEnds, inlinedCalls }: FunctionMetadata): void {
    const { extendedInfos } = this;
    const start = extendedInfos.length;
    extendedInfos.append(tables, 0, tableEnds[FunctionTable.Info]);
    for (const { parent, file, line, callee, parentAddress } of inlinedCalls) {
      extendedInfos.int32(parent);
      extendedInfos.int32(file);
      extendedInfos.int32(line);
      this.putReference(extendedInfos, callee);
      extendedInfos.int32(parentAddress);
    }
    record.uint8(Auxiliary.FunctionInfo);
    this.putLongTable(record, extendedInfos.bytes, start, extendedInfos.length, 1);
  }

  private putLongTable(record: ByteBuffer, bytes: Uint8Array, start: number, end: number, alignment: number): void {
    record.int32(Group.Private);
    record.int32(this.privateCount++);
    this.longTables.push([bytes, start, end, alignment]);
  }

  /** Short tables recur and are shared by content. Long ones hardly do, so they are not worth hashing. */
  private putTable(record: ByteBuffer, type: Auxiliary, metadata: FunctionMetadata, table: FunctionTable): void {
    const { tables, tableEnds } = metadata;
    const start = table === 0 ? 0 : tableEnds[table - 1];
    const end = tableEnds[table];
    const alignment = type === Auxiliary.FunctionData ? 4 : 1;
    record.uint8(type);
    if (end - start > longestLiteralHash) {
      this.putLongTable(record, tables, start, end, alignment);
      return;
    }
    const section = type === Auxiliary.FunctionData ? Section.FunctionData : Section.PcTables;
    this.putHash(section, tables, start, end);
    const index = this.firstWithLastHash();
    if (index < this.hashed.count) this.hashes.length -= hashSize;
    else this.defineTable(this.hashed, tables, start, end, alignment);
    record.int32(Group.Hashed);
    record.int32(index);
  }

  /** The index of an earlier table with the hash that was just written, or else that hash's own index. */
  private firstWithLastHash(): number {
    const { bytes, length } = this.hashes;
    const start = length - hashSize;
    let digest = 0;
    for (let at = start; at < length; at++) digest = (Math.imul(digest, 0x01000193) ^ bytes[at]) & 0x3fffffff;
    const earlier = this.shortTables.get(digest);
    if (earlier === undefined) {
      this.shortTables.set(digest, this.hashed.count);
      return this.hashed.count;
    }
    let matched = 0;
    while (matched < hashSize && bytes[earlier * hashSize + matched] === bytes[start + matched]) matched++;
    return matched === hashSize ? earlier : this.hashed.count;
  }

  private defineTable(group: Definitions, bytes: Uint8Array, start: number, end: number, alignment: number): void {
    this.putString(group.records, "");
    group.records.uint16(Abi.Zero);
    group.records.uint8(this.numbering.kinds[SymbolKind.ReadOnlyData]);
    group.records.uint16(0);
    group.records.int32(end - start);
    group.records.int32(alignment);
    group.data.append(bytes, start, end);
    group.finishDefinition();
  }
}

/**
 * The object from its magic on, with the roots and all that they reach. Its own fingerprint is zero, and it refers to
 * every imported symbol by name.
 */
export function writeObject(
  symbols: SymbolTable,
  imports: readonly { path: string; fingerprint: Uint8Array }[],
  roots: readonly LinkSymbol[] = symbols.all,
): Uint8Array {
  return new ObjectWriter(symbols, roots).finish(imports);
}

/** An object of named data symbols: what comes before their data, and what comes after. */
export function writeObjectWithoutData(symbols: SymbolTable): [Uint8Array, Uint8Array] {
  const bytes = new ObjectWriter(symbols, symbols.all, true).finish([]);
  return [bytes.subarray(0, -1), bytes.subarray(-1)];
}
