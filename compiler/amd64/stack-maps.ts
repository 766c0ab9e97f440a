// Tells the collector which words of a frame hold live pointers at each call, and where its stack objects are.
// A table of maps is their count, the bits in each, and then the maps, each padded to whole bytes.

import type { Slot } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { ScratchArray } from "../ir/scratch.ts";
import { ByteBuffer, putInt32 } from "../object/byte-buffer.ts";
import { type LinkSymbol, Relocation, SymbolKind, type SymbolTable } from "../object/symbol.ts";
import { CallSite, type Machine } from "./machine.ts";
import { SlotUse } from "./slot-liveness.ts";

const stackObjectRecordSize = 16;

export class StackMaps {
  /** The index of each call site's map. */
  indexOf: Int32Array = new Int32Array(0);
  private count = 0;
  private argumentWords = 0;
  /** The local map covers this many words, up to the frame pointer. */
  private localWords = 0;
  private argumentBytes = 0;
  private rowSize = 0;
  /** Each distinct map: the arguments' bytes, then the locals'. The last row is the one being built. */
  private readonly rows = new ByteBuffer();
  private readonly indexByHash = new Map<number, number>();
  private readonly storage = new ScratchArray();

  compute(machine: Machine): void {
    const { ir, schedule } = machine;
    this.measure(machine);
    this.indexOf = this.storage.filled(CallSite.FirstCall + schedule.callCount, 0);
    this.rows.length = 0;
    this.count = this.rowSize === 0 ? 1 : 0;
    if (this.rowSize === 0) return;
    this.indexByHash.clear();

    this.rows.zeros(this.rowSize);
    const { argumentTypes, spillOffsets } = machine.shape;
    for (let index = 0; index < argumentTypes.length; index++) {
      if (argumentTypes[index] === ValueType.Pointer) this.setBit(spillOffsets[index] / 8);
    }
    const pinned: number[] = [];
    for (let slot = 0; slot < ir.slots.length; slot++) {
      if (ir.slots[slot].parameterOffset >= 0) this.addSlot(machine, slot);
      if (ir.slots[slot].isPinned) pinned.push(slot);
    }
    this.finishRow(CallSite.Entry);

    if (schedule.hasGuards) {
      this.startRow(machine, pinned);
      this.finishRow(CallSite.Panic);
    }
    const slots = machine.slots.liveAtCall;
    const spills = machine.spillsAtCall;
    for (let call = 0; call < schedule.callCount; call++) {
      this.startRow(machine, pinned);
      for (let entry = slots.heads[call]; entry !== 0; entry = slots.next[entry]) {
        this.addSlot(machine, slots.items[entry]);
      }
      for (let entry = spills.heads[call]; entry !== 0; entry = spills.next[entry]) {
        this.setBit(8 * this.argumentBytes + this.localWords - 1 - spills.items[entry]);
      }
      this.finishRow(CallSite.FirstCall + call);
    }
  }

  private measure(machine: Machine): void {
    const { frame, shape } = machine;
    let argumentEnd = 0;
    for (let index = 0; index < shape.argumentTypes.length; index++) {
      if (shape.argumentTypes[index] !== ValueType.Pointer) continue;
      argumentEnd = Math.max(argumentEnd, shape.spillOffsets[index] + 8);
    }
    for (const { description, parameterOffset } of machine.ir.slots) {
      if (parameterOffset < 0 || description.pointerBytes === 0) continue;
      argumentEnd = Math.max(argumentEnd, parameterOffset + description.pointerBytes);
    }
    this.argumentWords = argumentEnd >> 3;
    this.localWords = frame.isFrameless ? 0 : (frame.localSize - frame.pointerSlotsStart) >> 3;
    this.argumentBytes = (this.argumentWords + 7) >> 3;
    this.rowSize = this.argumentBytes + ((this.localWords + 7) >> 3);
  }

  private startRow(machine: Machine, pinned: readonly number[]): void {
    this.rows.zeros(this.rowSize);
    for (let index = 0; index < pinned.length; index++) this.addSlot(machine, pinned[index]);
  }

  private setBit(bit: number): void {
    this.rows.bytes[this.count * this.rowSize + (bit >> 3)] |= 1 << (bit & 7);
  }

  private addSlot({ ir, frame }: Machine, slot: number): void {
    const { description, parameterOffset } = ir.slots[slot];
    const mask = description.pointerMask;
    if (mask === null) return;
    const localWord = (frame.slotOffset[slot] - frame.pointerSlotsStart) >> 3;
    const first = parameterOffset >= 0 ? parameterOffset >> 3 : 8 * this.argumentBytes + localWord;
    for (let word = 0; word < description.pointerBytes >> 3; word++) {
      if (mask[word >> 3] & (1 << (word & 7))) this.setBit(first + word);
    }
  }

  private finishRow(site: number): void {
    const { rowSize } = this;
    const { bytes } = this.rows;
    const start = this.count * rowSize;
    let hash = 0;
    for (let at = start; at < start + rowSize; at++) hash = (Math.imul(hash, 0x01000193) ^ bytes[at]) & 0x3fffffff;
    const earlier = this.indexByHash.get(hash) ?? -1;
    let matched = 0;
    while (earlier >= 0 && matched < rowSize && bytes[earlier * rowSize + matched] === bytes[start + matched])
      matched++;
    if (matched === rowSize) {
      this.indexOf[site] = earlier;
      this.rows.length = start;
    } else {
      this.indexOf[site] = this.count;
      this.indexByHash.set(hash, this.count++);
    }
  }

  writeArgumentMaps(output: ByteBuffer): void {
    this.writeTable(output, this.argumentWords, 0, this.argumentBytes);
  }

  writeLocalMaps(output: ByteBuffer): void {
    this.writeTable(output, this.localWords, this.argumentBytes, this.rowSize);
  }

  private writeTable(output: ByteBuffer, words: number, from: number, to: number): void {
    output.int32(this.count);
    output.int32(words);
    for (let row = 0; row < this.count && words > 0; row++) {
      output.append(this.rows.bytes, row * this.rowSize + from, row * this.rowSize + to);
    }
  }
}

function pointerMaskSymbol(symbols: SymbolTable, { description }: Slot): LinkSymbol {
  const mask = description.pointerMask ?? new Uint8Array(0);
  return symbols.constant(`runtime.gcbits.stack.${mask.join(".")}`, mask, 1);
}

/** The table of slots that the collector scans when a live pointer leads to them, or null if there are none. */
export function stackObjectTable({ ir, frame, slots, symbols, symbol }: Machine): LinkSymbol | null {
  const objects: { slot: Slot; offset: number }[] = [];
  for (let index = 0; index < ir.slots.length; index++) {
    const slot = ir.slots[index];
    if (slots.use[index] !== SlotUse.AddressTaken || slot.description.pointerBytes === 0) continue;
    const offset = slot.parameterOffset >= 0 ? slot.parameterOffset : frame.slotOffset[index] - frame.localSize;
    objects.push({ slot, offset });
  }
  if (objects.length === 0) return null;
  objects.sort((left, right) => left.offset - right.offset);
  const table = symbols.private(`${symbol.name}.stkobj`);
  const data = symbols.allocateBytes(8 + stackObjectRecordSize * objects.length);
  putInt32(data, 0, objects.length);
  for (const [index, { slot, offset }] of objects.entries()) {
    const at = 8 + stackObjectRecordSize * index;
    putInt32(data, at, offset);
    putInt32(data, at + 4, slot.description.size);
    putInt32(data, at + 8, slot.description.pointerBytes);
    table.addRelocation(at + 12, Relocation.AddressOffset, pointerMaskSymbol(symbols, slot));
  }
  table.kind = SymbolKind.ReadOnlyData;
  table.data = data;
  table.size = data.length;
  table.alignment = 8;
  return table;
}
