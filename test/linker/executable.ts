// Reads a linked program as the runtime sees it, whichever linker made it.

import { readFileSync } from "node:fs";
import { PcRuns } from "../../compiler/object/pc-table.ts";
import { walksTypes } from "../../compiler/sdk/release.ts";
import { release } from "../support/sdk.ts";

const { abi, runtime } = release;

export class Executable {
  readonly bytes: Buffer;
  readonly entry: number;
  private readonly segments: { offset: number; address: number; size: number }[] = [];
  private readonly moduleAddress: number;
  /** From a function's address to that of its record. */
  readonly records = new Map<number, number>();

  constructor(file: string) {
    const bytes = readFileSync(file);
    this.bytes = bytes;
    this.entry = bytes.readUInt32LE(24);
    for (let index = 0; index < bytes.readUInt16LE(56); index++) {
      const [type, offset, address, size] = [0, 8, 16, 32].map((at) => bytes.readUInt32LE(64 + 56 * index + at));
      if (type === 1) this.segments.push({ offset, address, size });
    }
    const field = (section: number, at: number) => bytes.readUInt32LE(bytes.readUInt32LE(40) + 64 * section + at);
    const names = field(bytes.readUInt16LE(62), 24);
    const sections = Array.from({ length: bytes.readUInt16LE(60) }, (_, index) => index);
    const module = sections.find((index) => this.textAt(names + field(index, 0)) === ".go.module");
    this.moduleAddress = field(module, 16);
    for (let index = 0; index < this.length("ftab") - 1; index++) {
      const at = this.module("ftab") + 8 * index;
      this.records.set(this.module("text") + this.int32(at), this.module("pclntable") + this.int32(at + 4));
    }
  }

  /** Undefined for an address that is not loaded from the file. */
  offsetOf(address: number): number | undefined {
    const segment = this.segments.find((each) => address >= each.address && address <= each.address + each.size);
    return segment && address - segment.address + segment.offset;
  }

  int32(address: number): number {
    return this.bytes.readInt32LE(this.offsetOf(address));
  }

  read(address: number, length: number): Buffer {
    const offset = this.offsetOf(address);
    return this.bytes.subarray(offset, offset + length);
  }

  string(address: number): string {
    return this.textAt(this.offsetOf(address));
  }

  module(field: keyof typeof runtime.moduledata): number {
    return this.int32(this.moduleAddress + runtime.moduledata[field]);
  }

  length(slice: keyof typeof runtime.moduledata): number {
    return this.int32(this.moduleAddress + runtime.moduledata[slice] + 8);
  }

  list(slice: keyof typeof runtime.moduledata, elementSize: number): number[] {
    return Array.from({ length: this.length(slice) }, (_, at) => this.int32(this.module(slice) + elementSize * at));
  }

  /** The addresses of the types that reflection can search for, in their order. */
  linkedTypes(): number[] {
    const types = this.module("types");
    if (!walksTypes(release)) return this.list("typelinks", 4).map((offset) => types + offset);
    return this.walk(types + 8, types + this.module("typedesclen"), (type) => this.descriptorSize(type));
  }

  itabs(): number[] {
    if (!walksTypes(release)) return this.list("itablinks", 8);
    const start = this.module("types") + this.module("itaboffset");
    const methods = (itab: number) =>
      this.int32(itab + abi.ITab.Fun) === 0 ? 1 : this.int32(this.int32(itab) + abi.InterfaceType.Methods + 8);
    return this.walk(start, start + this.module("itabsize"), (itab) => abi.ITab.Fun + 8 * methods(itab));
  }

  private walk(start: number, end: number, sizeOf: (record: number) => number): number[] {
    const records: number[] = [];
    for (let at = start; at < end; at += sizeOf(at)) records.push(at);
    return records;
  }

  private descriptorSize(type: number): number {
    const half = (offset: number) => this.read(type + offset, 2).readUInt16LE();
    const lengthOf = (slice: number) => this.int32(type + slice + 8);
    const { ArrayType, ChanType, FuncType, InterfaceType, MapType, PtrType, SliceType, StructType } = abi;
    const arrayKind = 17;
    const [fixed, variable] = [
      () => [ArrayType.size, 0],
      () => [ChanType.size, 0],
      () => [FuncType.size, 8 * (half(FuncType.InCount) + (half(FuncType.OutCount) & 0x7fff))],
      () => [InterfaceType.size, abi.Imethod.size * lengthOf(InterfaceType.Methods)],
      () => [MapType.size, 0],
      () => [PtrType.size, 0],
      () => [SliceType.size, 0],
      () => [abi.Type.size, 0],
      () => [StructType.size, abi.StructField.size * lengthOf(StructType.Fields)],
    ][(half(abi.Type.Kind_) & 0xff) - arrayKind]?.() ?? [abi.Type.size, 0];
    if ((half(abi.Type.TFlag) & abi.TFlagUncommon) === 0) return fixed + variable;
    return fixed + variable + abi.UncommonType.size + abi.Method.size * half(fixed + abi.UncommonType.Mcount);
  }

  functionName(offset: number): string {
    return this.string(this.module("funcnametab") + offset);
  }

  /** Pairs of a value and the end of its run. */
  pcTable(offset: number): number[][] {
    const runs: number[][] = [];
    if (offset === 0) return runs;
    const table = new PcRuns(this.bytes, this.offsetOf(this.module("pctab") + offset));
    while (table.next()) runs.push([table.value, table.end]);
    return runs;
  }

  /** The record that the runtime's buckets lead to from an address. */
  findRecord(address: number): number {
    const distance = address - this.module("minpc");
    const bucket = this.module("findfunctab") + (distance >> 12) * runtime.findfuncbucket.size;
    let index = this.int32(bucket) + this.read(bucket + 4 + ((distance & 4095) >> 8), 1)[0];
    const table = this.module("ftab");
    while (this.int32(table + 8 * index + 8) <= address - this.module("text")) index++;
    return this.module("pclntable") + this.int32(table + 8 * index + 4);
  }

  /** The addresses of the words that the collector takes for pointers. */
  pointerWords(): Set<number> {
    const words = new Set<number>();
    for (const [program, start] of [
      [this.module("gcdata"), this.module("data")],
      [this.module("gcbss"), this.module("bss")],
    ]) {
      this.runMask(program).forEach((bit, index) => void (bit && words.add(start + 8 * index)));
    }
    return words;
  }

  private runMask(address: number): number[] {
    let at = this.offsetOf(address);
    const varint = () => {
      const byte = this.bytes[at++];
      return byte < 0x80 ? byte : (byte & 0x7f) + 128 * varint();
    };
    const bits: number[] = [];
    for (let operation = this.bytes[at++]; operation !== 0; operation = this.bytes[at++]) {
      if (operation < 0x80) {
        for (let bit = 0; bit < operation; bit++) bits.push((this.bytes[at + (bit >> 3)] >> (bit & 7)) & 1);
        at += (operation + 7) >> 3;
        continue;
      }
      const length = operation & 0x7f || varint();
      for (let count = length * varint(); count > 0; count--) bits.push(bits[bits.length - length]);
    }
    return bits;
  }

  private textAt(offset: number): string {
    return this.bytes.toString("latin1", offset, this.bytes.indexOf(0, offset));
  }
}
