// Which slots are used, which have their address taken, and which of those with pointers are live at each call.

import { IntegerList, KeyedLists, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { accessesMemory, isCall, Op } from "../ir/op.ts";
import type { Schedule } from "./schedule.ts";

export const enum SlotUse {
  None,
  Direct,
  AddressTaken,
}

/** An event is one of these in its low two bits, with the slot or the call's number above. */
const enum Event {
  Use,
  Define,
  Call,
}

const unset = new Int32Array(0);

export class SlotLiveness {
  use: Int32Array = unset;
  /** The slots with pointers that are live into each block. Pinned slots are in none of these lists. */
  readonly liveIn = new KeyedLists();
  /** The same for each call, numbered in the schedule's order. */
  readonly liveAtCall = new KeyedLists();

  /** Per block, last first. */
  private readonly events = new KeyedLists();
  /** Per slot: the blocks that use it before any definition of theirs, and those that define it. */
  private readonly exposedUses = new KeyedLists();
  private readonly definitions = new KeyedLists();
  private readonly members = new IntegerList();
  private readonly storage = Array.from({ length: 3 }, () => new ScratchArray());
  private callCount = 0;

  compute(ir: FunctionIr, flow: Flow, schedule: Schedule): void {
    const slotCount = ir.slots.length;
    this.use = this.storage[0].filled(slotCount, SlotUse.None);
    this.liveAtCall.reset(schedule.callCount);
    this.liveIn.reset(slotCount === 0 ? 1 : ir.blockCount);
    if (slotCount === 0) return;
    this.events.reset(ir.blockCount);
    this.exposedUses.reset(slotCount);
    this.definitions.reset(slotCount);
    this.callCount = 0;
    for (let index = 0; index < flow.count; index++) this.findEvents(ir, flow, schedule, flow.order[index]);
    const lastDefined = this.storage[1].filled(ir.blockCount, -1);
    for (let slot = 0; slot < slotCount; slot++) this.traceRange(flow, slot, lastDefined);
    const place = this.storage[2].filled(slotCount, 0);
    for (let index = 0; index < flow.count; index++) this.recordCalls(ir, flow.order[index], place);
  }

  private findEvents(ir: FunctionIr, flow: Flow, schedule: Schedule, block: number): void {
    const { op, operands } = ir;
    for (let index = schedule.first[block]; index <= schedule.last[block]; index++) {
      const value = schedule.instructions[index];
      const operation: Op = op[value];
      if (operation === Op.DefineSlot) {
        this.events.prepend(block, (ir.aux2[value] << 2) | Event.Define);
        this.definitions.prepend(ir.aux2[value], block);
      }
      for (let start = ir.operandStart[value], at = start, end = ir.operandEnd[value]; at < end; at++) {
        if (op[operands[at]] !== Op.SlotAddress) continue;
        const isDirect = accessesMemory(operation)
          ? at === start
          : operation === Op.Copy || operation === Op.Zero || operation === Op.KeepAlive;
        this.addUse(ir, block, ir.aux2[operands[at]], isDirect ? SlotUse.Direct : SlotUse.AddressTaken);
      }
      // A call comes after its own uses: a slot that it is given lives only as long as the callee points to it.
      if (isCall(operation)) this.events.prepend(block, (this.callCount++ << 2) | Event.Call);
    }
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let phi = ir.firstPhi[ir.successors.items[edge]]; phi !== 0; phi = ir.aux[phi]) {
        const operand = ir.operand(phi, flow.edgePosition[edge]);
        if (op[operand] === Op.SlotAddress) this.addUse(ir, block, ir.aux2[operand], SlotUse.AddressTaken);
      }
    }
  }

  private addUse(ir: FunctionIr, block: number, slot: number, use: SlotUse): void {
    this.use[slot] = Math.max(this.use[slot], use);
    const { description, isPinned } = ir.slots[slot];
    if (description.pointerBytes === 0 || isPinned) return;
    this.events.prepend(block, (slot << 2) | Event.Use);
    if (!this.definitions.startsWith(slot, block) && !this.exposedUses.startsWith(slot, block)) {
      this.exposedUses.prepend(slot, block);
    }
  }

  private traceRange(flow: Flow, slot: number, lastDefined: Int32Array): void {
    const { liveIn, definitions, exposedUses, members: work } = this;
    for (let entry = definitions.heads[slot]; entry !== 0; entry = definitions.next[entry]) {
      lastDefined[definitions.items[entry]] = slot;
    }
    work.length = 0;
    for (let entry = exposedUses.heads[slot]; entry !== 0; entry = exposedUses.next[entry]) {
      liveIn.prepend(exposedUses.items[entry], slot);
      work.push(exposedUses.items[entry]);
    }
    while (work.length > 0) {
      const block = work.pop();
      for (let entry = flow.predecessorStart[block]; entry < flow.predecessorStart[block + 1]; entry++) {
        const predecessor = flow.predecessors[entry];
        if (lastDefined[predecessor] === slot || liveIn.startsWith(predecessor, slot)) continue;
        liveIn.prepend(predecessor, slot);
        work.push(predecessor);
      }
    }
  }

  /** Walks the block backwards. `members` and `place` make a sparse set of the live slots. */
  private recordCalls(ir: FunctionIr, block: number, place: Int32Array): void {
    const { events, liveIn, members } = this;
    if (events.heads[block] === 0) return;
    members.length = 0;
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let entry = liveIn.heads[ir.successors.items[edge]]; entry !== 0; entry = liveIn.next[entry]) {
        this.include(liveIn.items[entry], place);
      }
    }
    for (let entry = events.heads[block]; entry !== 0; entry = events.next[entry]) {
      const event: Event = events.items[entry] & 3;
      const subject = events.items[entry] >> 2;
      if (event === Event.Use) this.include(subject, place);
      else if (event === Event.Call) {
        for (let index = 0; index < members.length; index++) this.liveAtCall.prepend(subject, members.items[index]);
      } else if (this.isMember(subject, place)) {
        const moved = members.pop();
        members.items[place[subject]] = moved;
        place[moved] = place[subject];
      }
    }
  }

  private isMember(slot: number, place: Int32Array): boolean {
    return place[slot] < this.members.length && this.members.items[place[slot]] === slot;
  }

  private include(slot: number, place: Int32Array): void {
    if (this.isMember(slot, place)) return;
    place[slot] = this.members.length;
    this.members.push(slot);
  }
}
