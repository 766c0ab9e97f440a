// Groups phis with their operands into webs that share one spill slot, so that a variable which lives in memory
// is not copied where paths meet. A value that is live together with another member leaves its web.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { isFloating } from "../ir/op.ts";
import type { Liveness } from "./liveness.ts";
import type { Schedule } from "./schedule.ts";

/** The web of a value that has a slot to itself. */
export const noWeb = 0;

const unset = new Int32Array(0);

export class Webs {
  /** Per value. Webs are numbered from 1. */
  webOf: Int32Array = unset;
  count = 0;
  /** Per web, positions that enclose the lives of all its members. */
  rangeStart: Int32Array = unset;
  rangeEnd: Int32Array = unset;

  private readonly schedule: Schedule;
  private readonly liveness: Liveness;
  /** A union-find forest over the webs. */
  private readonly parents = new IntegerList();
  private readonly members = new IntegerList();
  /** Per web, the member that was last seen to start its life, and the block where that was. */
  private holder: Int32Array = unset;
  private holderBlock: Int32Array = unset;
  private liveOutOf: Int32Array = unset;
  private useCursor: Int32Array = unset;
  private readonly storage = Array.from({ length: 7 }, () => new ScratchArray());

  constructor(schedule: Schedule, liveness: Liveness) {
    this.schedule = schedule;
    this.liveness = liveness;
  }

  compute(ir: FunctionIr, flow: Flow): void {
    const { storage, members, liveness } = this;
    const webOf = storage[0].filled(ir.valueCount, noWeb);
    this.webOf = webOf;
    this.parents.length = members.length = 0;
    this.parents.push(noWeb);
    for (let index = 1; index < flow.count; index++) {
      for (let phi = ir.firstPhi[flow.order[index]]; phi !== 0; phi = ir.aux[phi]) this.joinOperands(ir, phi);
    }
    this.count = this.parents.length;
    if (members.length === 0) return;

    this.rangeStart = storage[1].filled(this.count, this.schedule.count * 2);
    this.rangeEnd = storage[2].filled(this.count, 0);
    this.holder = storage[3].take(this.count);
    this.holderBlock = storage[4].filled(this.count, -1);
    this.liveOutOf = storage[5].take(ir.valueCount);
    this.useCursor = storage[6].take(ir.valueCount);
    for (let index = 0; index < members.length; index++) {
      const member = members.items[index];
      const web = this.root(webOf[member]);
      webOf[member] = web;
      this.rangeStart[web] = Math.min(this.rangeStart[web], liveness.rangeStart[member]);
      this.rangeEnd[web] = Math.max(this.rangeEnd[web], liveness.rangeEnd[member]);
      this.liveOutOf[member] = -1;
      this.useCursor[member] = liveness.firstUse[member];
    }
    for (let index = 0; index < flow.count; index++) this.separate(ir, flow.order[index]);
  }

  shareSlot(first: number, second: number): boolean {
    return first === second || (this.webOf[first] !== noWeb && this.webOf[first] === this.webOf[second]);
  }

  private root(web: number): number {
    const parents = this.parents.items;
    let root = web;
    while (parents[root] !== root) root = parents[root] = parents[parents[root]];
    return root;
  }

  private joinOperands(ir: FunctionIr, phi: number): void {
    const { webOf, parents, members } = this;
    if (webOf[phi] === noWeb) {
      webOf[phi] = parents.length;
      parents.push(parents.length);
      members.push(phi);
    }
    const web = this.root(webOf[phi]);
    for (let at = ir.operandStart[phi]; at < ir.operandEnd[phi]; at++) {
      const operand = ir.operands[at];
      if (isFloating(ir.op[operand])) continue;
      if ((ir.type[operand] === ValueType.Pointer) !== (ir.type[phi] === ValueType.Pointer)) continue;
      if (webOf[operand] === noWeb) {
        webOf[operand] = web;
        members.push(operand);
      } else {
        parents.items[this.root(webOf[operand])] = web;
      }
    }
  }

  /** Two SSA values are live together only if one is live where the other is defined. */
  private separate(ir: FunctionIr, block: number): void {
    const { webOf, schedule } = this;
    const { heads, items, next } = this.liveness.liveIn;
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let entry = heads[ir.successors.items[edge]]; entry !== 0; entry = next[entry]) {
        this.liveOutOf[items[entry]] = block;
      }
    }
    const start = 2 * schedule.first[block] - 1;
    for (let entry = heads[block]; entry !== 0; entry = next[entry]) {
      if (webOf[items[entry]] !== noWeb) this.admit(items[entry], block, start);
    }
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) this.admit(phi, block, start);
    for (let index = schedule.first[block], last = schedule.last[block]; index < last; index++) {
      if (webOf[schedule.instructions[index]] !== noWeb) this.admit(schedule.instructions[index], block, 2 * index);
    }
  }

  private admit(value: number, block: number, position: number): void {
    const web = this.webOf[value];
    if (this.holderBlock[web] === block && this.isLiveAfter(this.holder[web], block, position)) {
      this.webOf[value] = noWeb;
      return;
    }
    this.holder[web] = value;
    this.holderBlock[web] = block;
  }

  private isLiveAfter(value: number, block: number, position: number): boolean {
    const { uses } = this.liveness;
    while (uses[this.useCursor[value]] <= position) this.useCursor[value]++;
    return this.liveOutOf[value] === block || uses[this.useCursor[value]] <= this.schedule.endOf(block);
  }
}
