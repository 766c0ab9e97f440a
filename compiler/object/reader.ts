// Reads a Go object where it lies, whether gc, the assembler or Simmer wrote it. Nothing is decoded until it is asked for.
//
// Symbols are numbered as one list: those defined here, group by group, and then the named ones that are only referred
// to. Relocations and auxiliary entries are numbered in the same way, and each symbol has a range of both.

import { asBuffer } from "../base/byte-buffer.ts";
import {
  type Abi,
  type Auxiliary,
  auxiliarySize,
  Block,
  blockOffsetsStart,
  fingerprintSize,
  Group,
  hashSize,
  importSize,
  magic,
  objectFlagsStart,
  referenceNameSize,
  relocationSize,
  shortHashSize,
  stringReferenceSize,
  symbolSize,
} from "../sdk/object-format.ts";

/** The offset of a pair of a `Group`, or an index in `packages`, and a symbol's index there. */
export type Reference = number & { readonly brand: "Reference" };

/** What `symbolOf` gives for a reference into another object, or to nothing. */
export const notHere = -1;

export class DamagedObject extends Error {}

export class ObjectReader {
  readonly bytes: Buffer;
  /** The symbols before this index are defined here. */
  readonly definedCount: number;
  readonly symbolCount: number;
  readonly view: DataView;
  private readonly blockStarts = new Uint32Array(Block.Count);
  // A link calls the methods that use these millions of times, mostly before V8 has optimised them.
  private readonly symbolsStart: number;
  private readonly relocationsStart: number;
  private readonly auxiliariesStart: number;
  private readonly dataBlockStart: number;
  private readonly relocationIndex: number;
  private readonly auxiliaryIndex: number;
  private readonly dataIndex: number;
  /** The first symbol of each `Group`, counting from `Group.Private`. */
  private readonly groupStarts = new Int32Array(Group.Named - Group.Private + 1).fill(notHere);

  /** `bytes` start at the magic number. */
  constructor(bytes: Uint8Array) {
    this.bytes = asBuffer(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let end = blockOffsetsStart + 4 * Block.Count;
    if (bytes.length < end || this.bytes.toString("latin1", 0, magic.length) !== magic)
      throw new DamagedObject("it is not a Go object of this release");
    for (let block = 0; block < Block.Count; block++) {
      const start = this.view.getUint32(blockOffsetsStart + 4 * block, true);
      if (start < end || start > bytes.length) throw new DamagedObject("the object is cut short or damaged");
      this.blockStarts[block] = end = start;
    }
    this.definedCount = this.firstOf(Block.References);
    this.symbolCount = this.firstOf(Block.ReferenceFlags);
    const starts = this.blockStarts;
    this.symbolsStart = starts[Block.Private];
    this.relocationsStart = starts[Block.Relocations];
    this.auxiliariesStart = starts[Block.Auxiliaries];
    this.dataBlockStart = starts[Block.Data];
    this.relocationIndex = starts[Block.RelocationIndex];
    this.auxiliaryIndex = starts[Block.AuxiliaryIndex];
    this.dataIndex = starts[Block.DataIndex];
    this.groupStarts[0] = 0;
    this.groupStarts[Group.ShortHashed - Group.Private] = this.firstOf(Block.ShortHashed);
    this.groupStarts[Group.Hashed - Group.Private] = this.firstOf(Block.Hashed);
    this.groupStarts[Group.Named - Group.Private] = this.firstOf(Block.Named);
  }

  /** Throws unless each symbol's relocations, auxiliary entries and data follow those of the one before it. */
  checkIndexes(): void {
    const { view } = this;
    for (const index of [this.relocationIndex, this.auxiliaryIndex, this.dataIndex]) {
      let last = 0;
      for (let at = index, end = index + 4 * this.definedCount; at <= end; at += 4) {
        const entry = view.getInt32(at, true);
        if (entry < last) throw new DamagedObject("an index is out of order");
        last = entry;
      }
      if (last > this.bytes.length) throw new DamagedObject("an index is out of range");
    }
    if (this.dataStart(this.definedCount) > this.bytes.length) throw new DamagedObject("an index is out of range");
  }

  /** The first symbol of one of the blocks that hold them. */
  firstOf(block: Block): number {
    return (this.blockStarts[block] - this.blockStarts[Block.Private]) / symbolSize;
  }

  name(symbol: number): string {
    return this.stringAt(this.symbolsStart + symbol * symbolSize);
  }

  /** An offset in `bytes`. */
  nameStart(symbol: number): number {
    return this.view.getUint32(this.symbolsStart + symbol * symbolSize + 4, true);
  }

  nameLength(symbol: number): number {
    return this.view.getUint32(this.symbolsStart + symbol * symbolSize, true);
  }

  /** Where the hash of a content-addressed symbol stands. */
  hashStart(symbol: number): number {
    const first = this.firstOf(Block.Hashed);
    if (symbol >= first) return this.blockStarts[Block.Hashes] + (symbol - first) * hashSize;
    return this.blockStarts[Block.ShortHashes] + (symbol - this.firstOf(Block.ShortHashed)) * shortHashSize;
  }

  abi(symbol: number): Abi {
    return this.view.getUint16(this.symbolsStart + symbol * symbolSize + 8, true);
  }

  /** The release's number for it, as is a relocation's type. */
  kind(symbol: number): number {
    return this.bytes[this.symbolsStart + symbol * symbolSize + 10];
  }

  flags(symbol: number): number {
    return this.view.getUint16(this.symbolsStart + symbol * symbolSize + 11, true);
  }

  size(symbol: number): number {
    return this.view.getUint32(this.symbolsStart + symbol * symbolSize + 13, true);
  }

  alignment(symbol: number): number {
    return this.view.getUint32(this.symbolsStart + symbol * symbolSize + 17, true);
  }

  /** An offset in `bytes`. A defined symbol's data ends where that of the next starts. */
  dataStart(symbol: number): number {
    return this.dataBlockStart + this.view.getUint32(this.dataIndex + 4 * symbol, true);
  }

  /** It may be shorter than the symbol's size; the rest is zero. */
  data(symbol: number): Buffer {
    return this.bytes.subarray(this.dataStart(symbol), this.dataStart(symbol + 1));
  }

  /** A defined symbol's relocations end where those of the next start. */
  firstRelocation(symbol: number): number {
    return this.view.getUint32(this.relocationIndex + 4 * symbol, true);
  }

  relocationOffset(relocation: number): number {
    return this.view.getInt32(this.relocationsStart + relocation * relocationSize, true);
  }

  /** The bytes that it changes. */
  relocationWidth(relocation: number): number {
    return this.bytes[this.relocationsStart + relocation * relocationSize + 4];
  }

  relocationType(relocation: number): number {
    return this.view.getUint16(this.relocationsStart + relocation * relocationSize + 5, true);
  }

  relocationAddend(relocation: number): number {
    const at = this.relocationsStart + relocation * relocationSize + 7;
    return this.view.getUint32(at, true) + this.view.getInt32(at + 4, true) * 2 ** 32;
  }

  relocationTarget(relocation: number): Reference {
    return (this.relocationsStart + relocation * relocationSize + 15) as Reference;
  }

  /** As `firstRelocation`. */
  firstAuxiliary(symbol: number): number {
    return this.view.getUint32(this.auxiliaryIndex + 4 * symbol, true);
  }

  auxiliaryType(auxiliary: number): Auxiliary {
    return this.bytes[this.auxiliariesStart + auxiliary * auxiliarySize];
  }

  auxiliaryTarget(auxiliary: number): Reference {
    return (this.auxiliariesStart + auxiliary * auxiliarySize + 1) as Reference;
  }

  groupOf(reference: Reference): Group {
    return this.view.getUint32(reference, true);
  }

  indexOf(reference: Reference): number {
    return this.view.getUint32(reference + 4, true);
  }

  /** The symbol of this object that a reference names, or `notHere`. */
  symbolOf(reference: Reference): number {
    const group = this.view.getInt32(reference, true) - Group.Private;
    const first = group < 0 || group >= this.groupStarts.length ? notHere : this.groupStarts[group];
    return first === notHere ? notHere : first + this.view.getUint32(reference + 4, true);
  }

  objectFlags(): number {
    return this.view.getUint32(objectFlagsStart, true);
  }

  /** That of gc's export data. Zero in other objects. */
  fingerprint(): bigint {
    return this.view.getBigUint64(objectFlagsStart - fingerprintSize, true);
  }

  /** The fingerprint that each of `imports` had when this was compiled. */
  importFingerprints(): bigint[] {
    return this.entriesOf(Block.Imports, importSize).map((at) =>
      this.view.getBigUint64(at + stringReferenceSize, true),
    );
  }

  /** The packages that the linker must load. */
  imports(): string[] {
    return this.entriesOf(Block.Imports, importSize).map((at) => this.stringAt(at));
  }

  /** The packages whose symbols gc refers to by index. The first is a placeholder. */
  packages(): string[] {
    return this.entriesOf(Block.Packages, stringReferenceSize).map((at) => this.stringAt(at));
  }

  /** The names that gc records for those references. */
  foreignNames(): { reference: Reference; name: string }[] {
    const entries = this.entriesOf(Block.ReferenceNames, referenceNameSize);
    return entries.map((at) => ({ reference: at as Reference, name: this.stringAt(at + 8) }));
  }

  /** Where the length and the offset of each source file's name stand. */
  fileEntries(): number[] {
    return this.entriesOf(Block.Files, stringReferenceSize);
  }

  file(index: number): string {
    return this.stringAt(this.blockStarts[Block.Files] + index * stringReferenceSize);
  }

  private entriesOf(block: Block, size: number): number[] {
    const start = this.blockStarts[block];
    return Array.from({ length: (this.blockStarts[block + 1] - start) / size }, (_, index) => start + index * size);
  }

  private stringAt(at: number): string {
    const start = this.view.getUint32(at + 4, true);
    return this.bytes.toString("latin1", start, start + this.view.getUint32(at, true));
  }
}
