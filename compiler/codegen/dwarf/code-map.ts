// Relates a function's instructions to the addresses of their code.
// A point is the start of an instruction or the end of a block. Points are numbered in the order of emission.

import { IntegerList, ScratchArray } from "../../base/scratch.ts";
import { Op } from "../../ir/op.ts";
import type { CodeLayout } from "../code-layout.ts";
import type { Machine } from "../machine.ts";

const unset = new Int32Array(0);
/** The address of code that the layout dropped. */
export const unplaced = -1;

export class CodeMap {
  pointCount = 0;
  /** Per point, after `locate`. */
  address: Int32Array = unset;
  /** The blocks that have code, in the order of their addresses. */
  readonly blocks = new IntegerList();
  /** Where the frame is opened, after the stack check. */
  frameStart = 0;
  /** The instruction that the prologue leads to, if no other path does, or else 0. */
  firstInstruction = 0;
  firstAddress = 0;
  /** The end of the code, before the call that grows the stack. */
  bodyEnd = 0;
  /** The rising addresses at which a debugger may stop for a line. */
  readonly statements = new IntegerList();

  private machine!: Machine;
  /** Per point. A block's end has the instruction 0. */
  private instruction: Int32Array = unset;
  private piece: Int32Array = unset;
  private offset: Int32Array = unset;
  private isStatement: Int32Array = unset;
  /** Per piece of the body, the instruction that added it. The prologue's pieces come after these. */
  private readonly makers = new IntegerList();
  /** Per piece, its first point or -1, and its place in the layout's order or -1. */
  private firstPoint: Int32Array = unset;
  private orderOf: Int32Array = unset;
  private readonly storage = Array.from({ length: 8 }, () => new ScratchArray());

  reset(machine: Machine): void {
    const capacity = machine.schedule.count + machine.flow.count;
    this.machine = machine;
    this.pointCount = this.makers.length = 0;
    this.instruction = this.storage[0].take(capacity);
    this.piece = this.storage[1].take(capacity);
    this.offset = this.storage[2].take(capacity);
  }

  /** `previous` has just been emitted, and `next` is about to be. Either may be 0. */
  addPoint(previous: number, next: number): number {
    const { assembler } = this.machine;
    const point = this.pointCount++;
    while (this.makers.length < assembler.pieces.count) this.makers.push(previous);
    this.instruction[point] = next;
    this.piece[point] = assembler.piece;
    this.offset[point] = assembler.length;
    return point;
  }

  endPointOf(block: number): number {
    return this.machine.schedule.last[block] + this.machine.flow.rank[block] + 1;
  }

  locate(layout: CodeLayout): void {
    const { pieces } = this.machine.assembler;
    const { order } = layout;
    this.orderOf = this.storage[3].filled(pieces.count, -1);
    this.firstPoint = this.storage[4].filled(pieces.count, -1);
    this.address = this.storage[5].take(this.pointCount);
    for (let index = 0; index < order.length; index++) this.orderOf[order.items[index]] = index;
    const { flow } = this.machine;
    for (let rank = 0; rank < flow.count; rank++) this.locateBlock(layout, flow.order[rank]);

    let index = 0;
    while (index + 1 < order.length && this.isInPrologue(order.items[index + 1]) && !this.isLastStub(layout, index + 1))
      index++;
    this.frameStart = layout.address[order.items[index]];
    this.firstAddress = index + 1 < order.length ? layout.address[order.items[index + 1]] : layout.size;
    this.firstInstruction = this.findFirstInstruction();
    const last = order.length - 1;
    this.bodyEnd = this.isLastStub(layout, last) ? layout.address[order.items[last]] : layout.size;
    this.findStatements();
    this.listInOrder(layout);
  }

  addressOf(instruction: number): number {
    for (let point = 0; point < this.pointCount; point++) {
      if (this.instruction[point] === instruction) return this.address[point];
    }
    return unplaced;
  }

  /** Visits, by rising address, where the code of each instruction starts or resumes. The prologue's is 0. */
  eachStretch(layout: CodeLayout, visit: (address: number, instruction: number) => void): void {
    for (let index = 0; index < layout.order.length; index++) {
      const piece = layout.order.items[index];
      visit(layout.address[piece], this.isInPrologue(piece) ? 0 : this.makers.items[piece]);
      for (let point = this.firstPoint[piece]; this.isInstructionIn(point, piece); point++) {
        visit(this.address[point], this.instruction[point]);
      }
    }
  }

  private findFirstInstruction(): number {
    const { ir, flow, schedule } = this.machine;
    const { address, instruction } = this;
    const body = ir.successors.items[0];
    let point = schedule.first[body] + flow.rank[body];
    while (instruction[point] !== 0 && address[point + 1] === address[point]) point++;
    return address[point] === this.firstAddress && flow.predecessorCount(body) === 1 ? instruction[point] : 0;
  }

  private isInPrologue(piece: number): boolean {
    return piece >= this.makers.length;
  }

  private isLastStub({ order }: CodeLayout, index: number): boolean {
    const { stubs } = this.machine.assembler.pieces;
    const piece = order.items[index];
    return this.isInPrologue(piece) && stubs.length > 0 && stubs.items[stubs.length - 1] === piece;
  }

  private isInstructionIn(point: number, piece: number): boolean {
    return point >= 0 && this.piece[point] === piece && this.instruction[point] !== 0;
  }

  /** A block's pieces are adjacent, but the empty ones may have been dropped. */
  private locateBlock(layout: CodeLayout, block: number): void {
    const { ir, schedule, flow, assembler } = this.machine;
    const { address, orderOf } = this;
    const first = schedule.first[block] + flow.rank[block];
    const end = this.endPointOf(block);
    let lastPlaced = end;
    while (lastPlaced >= first && orderOf[this.piece[lastPlaced]] < 0) lastPlaced--;
    let following = unplaced;
    let edgeAllowance = 0;
    if (lastPlaced >= first) {
      const index = orderOf[this.piece[lastPlaced]] + 1;
      const piece = layout.order.items[index];
      following = index < layout.order.length ? layout.address[piece] : layout.size;
      // Delve looks at a call's return address, which can be the start of the moves that follow the block.
      const isOwnEdge = index < layout.order.length && !this.isInPrologue(piece) && piece >= ir.blockCount;
      if (isOwnEdge && this.makers.items[piece] === ir.terminator[block]) edgeAllowance = 1;
    }
    address[end] = following + edgeAllowance;
    for (let point = end - 1; point >= first; point--) {
      const piece = this.piece[point];
      if (orderOf[piece] >= 0) following = layout.address[piece] + this.offset[point] - assembler.pieces.start[piece];
      address[point] = following;
      this.firstPoint[piece] = point;
    }
  }

  /** A statement starts at the first code of each line, unless every path there is in that line already. */
  private findStatements(): void {
    const { ir, flow, schedule } = this.machine;
    const { address } = this;
    const isStatement = this.storage[6].filled(this.pointCount, 0);
    const locationAtExit = this.storage[7].take(ir.blockCount);
    this.isStatement = isStatement;
    for (let rank = 0; rank < flow.count; rank++) {
      const block = flow.order[rank];
      const start = flow.predecessorStart[block];
      let location = rank === 0 ? 0 : locationAtExit[flow.predecessors[start]];
      for (let entry = start + 1; entry < flow.predecessorStart[block + 1]; entry++) {
        const predecessor = flow.predecessors[entry];
        if (flow.rank[predecessor] >= rank || !this.isSameLine(location, locationAtExit[predecessor])) location = -1;
      }
      for (let point = schedule.first[block] + rank; this.instruction[point] !== 0; point++) {
        const instruction = this.instruction[point];
        // A jump that lowering implies has the line of whatever came before it in the source.
        if (address[point + 1] === address[point] || ir.op[instruction] === Op.Jump) continue;
        if (this.isSameLine(location, ir.location[instruction])) continue;
        location = ir.location[instruction];
        isStatement[point] = 1;
      }
      locationAtExit[block] = location;
    }
  }

  private isSameLine(left: number, right: number): boolean {
    if (left === right || left < 0 || right < 0) return left === right;
    const { lines, files, inlinedIn } = this.machine.ir;
    return (
      lines.items[left] === lines.items[right] &&
      inlinedIn.items[left] === inlinedIn.items[right] &&
      files[left] === files[right]
    );
  }

  private listInOrder({ order }: CodeLayout): void {
    const { blocks, statements } = this;
    blocks.length = statements.length = 0;
    for (let index = 0; index < order.length; index++) {
      const piece = order.items[index];
      let point = this.firstPoint[piece];
      if (point < 0) continue;
      const block = this.machine.ir.block[this.instruction[point]];
      if (blocks.length === 0 || blocks.items[blocks.length - 1] !== block) blocks.push(block);
      for (; this.isInstructionIn(point, piece); point++) {
        if (this.isStatement[point] !== 0) statements.push(this.address[point]);
      }
    }
  }
}
