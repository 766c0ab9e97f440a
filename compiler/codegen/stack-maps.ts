// Tells the collector which words of a frame hold live pointers at each call, and where its stack objects are.
// A table of maps is their count, the bits in each, and then the maps, each padded to whole bytes.

import { ByteBuffer, putInt32, zeroedBytes } from "../base/byte-buffer.ts";
import { IntegerList, type KeyedLists, ScratchArray } from "../base/scratch.ts";
import type { Slot } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { type LinkSymbol, Relocation, SymbolKind, type SymbolTable } from "../object/symbol.ts";
import { CallSite, type Machine } from "./machine.ts";
import { firstSpill } from "./registers.ts";
import { SlotUse } from "./slot-liveness.ts";

/** A map is first listed as items: one of these in the low two bits, and an index above. */
const enum Item {
  Slot,
  Spill,
  ArgumentWord,
}

export class StackMaps {
  /** The index of each call site's map. */
  indexOf: Int32Array = new Int32Array(0);
  private count = 0;
  private argumentWords = 0;
  /** The local map covers this many words, up to the frame pointer. */
  private localWords = 0;
  private argumentBytes = 0;
  private rowSize = 0;
  /** Each distinct map: the arguments' bytes, then the locals'. */
  private readonly rows = new ByteBuffer();
  /** The items of each distinct map, then those of the one being listed. Rows can be far longer than these. */
  private readonly items = new IntegerList();
  private readonly itemStarts = new IntegerList();
  /** Per item, the last site that listed it. */
  private listedAt: Int32Array = new Int32Array(0);
  private readonly indexByHash = new Map<number, number>();
  private readonly storage = [new ScratchArray(), new ScratchArray()];

  compute(machine: Machine): void {
    const { ir, schedule } = machine;
    this.measure(machine);
    this.indexOf = this.storage[0].filled(CallSite.FirstCall + schedule.callCount, 0);
    this.rows.length = this.items.length = this.itemStarts.length = 0;
    this.count = this.rowSize === 0 ? 1 : 0;
    if (this.rowSize === 0) return;
    const indexLimit = Math.max(ir.slots.length, machine.frame.spillCount, this.argumentWords);
    this.listedAt = this.storage[1].filled(4 * indexLimit, -1);
    this.indexByHash.clear();
    this.itemStarts.push(0);

    const { argumentTypes, spillOffsets } = machine.signature;
    for (let index = 0; index < argumentTypes.length; index++) {
      if (argumentTypes[index] === ValueType.Pointer) this.list(Item.ArgumentWord, spillOffsets[index] >> 3);
    }
    const pinned: number[] = [];
    for (let slot = 0; slot < ir.slots.length; slot++) {
      if (ir.slots[slot].description.pointerBytes === 0) continue;
      if (ir.slots[slot].parameterOffset >= 0) this.list(Item.Slot, slot);
      if (ir.slots[slot].isPinned) pinned.push(slot);
    }
    this.finishMap(machine, CallSite.Entry);

    // The guards' panic counts as the call before the first.
    for (let call = schedule.hasGuards ? -1 : 0; call < schedule.callCount; call++) {
      for (let index = 0; index < pinned.length; index++) this.list(Item.Slot, pinned[index]);
      if (call >= 0) {
        this.listAll(Item.Slot, machine.slots.liveAtCall, call);
        this.listAll(Item.Spill, machine.spillsAtCall, call);
      }
      this.finishMap(machine, call < 0 ? CallSite.Panic : CallSite.FirstCall + call);
    }
  }

  private measure(machine: Machine): void {
    const { frame, signature } = machine;
    let argumentEnd = 0;
    for (let index = 0; index < signature.argumentTypes.length; index++) {
      if (signature.argumentTypes[index] !== ValueType.Pointer) continue;
      argumentEnd = Math.max(argumentEnd, signature.spillOffsets[index] + 8);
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

  private list(kind: Item, index: number): void {
    this.items.push((index << 2) | kind);
  }

  private listAll(kind: Item, lists: KeyedLists, call: number): void {
    for (let entry = lists.heads[call]; entry !== 0; entry = lists.next[entry]) this.list(kind, lists.items[entry]);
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

  private finishMap(machine: Machine, site: number): void {
    const { items, length } = this.items;
    const start = this.itemStarts.items[this.count];
    let hash = 0;
    for (let at = start; at < length; at++) {
      this.listedAt[items[at]] = site;
      // A sum, since the order of the items does not matter.
      const mixed = Math.imul(items[at] + 1, 0x2c9277b5);
      hash = (hash + Math.imul(mixed ^ (mixed >>> 15), 0x5f356495)) & 0x3fffffff;
    }
    const earlier = this.indexByHash.get(hash);
    if (earlier !== undefined && this.hasItemsOf(earlier, site, length - start)) {
      this.indexOf[site] = earlier;
      this.items.length = start;
      return;
    }
    const { frame } = machine;
    this.rows.zeros(this.rowSize);
    for (let at = start; at < length; at++) {
      const kind: Item = items[at] & 3;
      const index = items[at] >> 2;
      if (kind === Item.Slot) this.addSlot(machine, index);
      else if (kind === Item.ArgumentWord) this.setBit(index);
      else
        this.setBit(8 * this.argumentBytes + ((frame.spillOffset(firstSpill + index) - frame.pointerSlotsStart) >> 3));
    }
    this.itemStarts.push(length);
    this.indexOf[site] = this.count;
    this.indexByHash.set(hash, this.count++);
  }

  private hasItemsOf(map: number, site: number, itemCount: number): boolean {
    const start = this.itemStarts.items[map];
    const end = this.itemStarts.items[map + 1];
    for (let at = start; at < end; at++) if (this.listedAt[this.items.items[at]] !== site) return false;
    return end - start === itemCount;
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
  const record = symbols.release.runtime.stackObjectRecord;
  const table = symbols.private(`${symbol.name}.stkobj`);
  const data = zeroedBytes(8 + record.size * objects.length);
  putInt32(data, 0, objects.length);
  for (const [index, { slot, offset }] of objects.entries()) {
    const at = 8 + record.size * index;
    putInt32(data, at + record.off, offset);
    putInt32(data, at + record.size_, slot.description.size);
    putInt32(data, at + record.ptrBytes, slot.description.pointerBytes);
    table.addRelocation(at + record.gcdataoff, Relocation.AddressOffset, pointerMaskSymbol(symbols, slot));
  }
  table.kind = SymbolKind.ReadOnlyData;
  table.data = data;
  table.size = data.length;
  table.alignment = 8;
  return table;
}
