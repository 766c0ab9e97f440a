// Lists a function's remaining instructions in the order of register allocation, and numbers their positions.
// Instruction `n` is at position `2n`. A block ends one past its terminator, where its successors' phis read.

import { ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isCall, Op } from "../ir/op.ts";

/** A position after every other. */
export const never = 1 << 29;
/** The spill space of a panic function's two arguments. */
export const panicArgumentSize = 16;

const unset = new Int32Array(0);

export class Schedule {
  count = 0;
  instructions: Int32Array = unset;
  /** Per block, the indexes of its first instruction and of its terminator. */
  first: Int32Array = unset;
  last: Int32Array = unset;
  /** Per instruction, the position of the first call at or after it that is not in a cold block. */
  nextCall: Int32Array = unset;
  /** Per block, the positions that its innermost loop spans. Outside loops the end is `never`. */
  loopStart: Int32Array = unset;
  loopEnd: Int32Array = unset;

  callCount = 0;
  hasBarriers = false;
  hasGuards = false;
  /** The largest argument area of a call. */
  outgoingSize = 0;

  private readonly storage = Array.from({ length: 7 }, () => new ScratchArray());

  /** The runtime reports a fault below `guardPageSize` as a nil dereference. */
  compute(ir: FunctionIr, flow: Flow, guardPageSize: number): void {
    const { storage } = this;
    this.instructions = storage[0].take(ir.valueCount);
    this.first = storage[1].take(ir.blockCount);
    this.last = storage[2].take(ir.blockCount);
    this.nextCall = storage[3].take(ir.valueCount);
    this.loopStart = storage[4].take(ir.blockCount);
    this.loopEnd = storage[5].take(ir.blockCount);
    this.count = this.callCount = this.outgoingSize = 0;
    this.hasBarriers = this.hasGuards = false;
    for (let index = 0; index < flow.count; index++) this.addBlock(ir, flow.order[index], guardPageSize);
    for (let index = this.count - 1, next = never; index >= 0; index--) {
      const value = this.instructions[index];
      if (isCall(ir.op[value]) && ir.isCold[ir.block[value]] === 0) next = 2 * index;
      this.nextCall[index] = next;
    }
    this.findLoops(flow);
  }

  endOf(block: number): number {
    return 2 * this.last[block] + 1;
  }

  private addBlock(ir: FunctionIr, block: number, guardPageSize: number): void {
    const { instructions } = this;
    const { op } = ir;
    let { count } = this;
    this.first[block] = count;
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value <= end; value++) {
      const operation: Op = op[value];
      if (operation <= Op.Alias) continue;
      if (isCall(operation)) {
        this.callCount++;
        this.outgoingSize = Math.max(this.outgoingSize, ir.signatures[ir.aux2[value]].argumentAreaSize);
      } else if (operation === Op.Guard) this.hasGuards = true;
      else if (operation === Op.StoreWithBarrier) this.hasBarriers = true;
      else if (operation === Op.CheckNil && isCheckedByAccess(ir, value, guardPageSize)) continue;
      instructions[count++] = value;
    }
    this.last[block] = count - 1;
    this.count = count;
  }

  /** A loop is taken to span its header and its last back edge. Only the quality of the code depends on that. */
  private findLoops(flow: Flow): void {
    const { loopStart, loopEnd } = this;
    const headers = this.storage[6].take(flow.count);
    let depth = 0;
    for (let index = 0; index < flow.count; index++) {
      const block = flow.order[index];
      const start = 2 * this.first[block];
      while (depth > 0 && loopEnd[headers[depth - 1]] < start) depth--;
      const lastPredecessor = index === 0 ? -1 : flow.predecessors[flow.predecessorStart[block + 1] - 1];
      if (index > 0 && flow.rank[lastPredecessor] >= index) {
        loopStart[block] = start;
        loopEnd[block] = this.endOf(lastPredecessor);
        headers[depth++] = block;
      } else {
        loopStart[block] = depth === 0 ? 0 : loopStart[headers[depth - 1]];
        loopEnd[block] = depth === 0 ? never : loopEnd[headers[depth - 1]];
      }
    }
  }

  isLoopHeader(block: number): boolean {
    return this.loopEnd[block] !== never && this.loopStart[block] === 2 * this.first[block];
  }
}

/** Whether the next thing that can be observed is an access that faults in the check's place. */
function isCheckedByAccess(ir: FunctionIr, check: number, guardPageSize: number): boolean {
  let access = check + 1;
  while (ir.op[access] < Op.Load) access++;
  // A barrier reads the old value after it has reserved room for it, so it must not fault.
  if (ir.op[access] > Op.Store) return false;
  const [here, there] = [ir.location[check], ir.location[access]];
  return (
    ir.operand(access, 0) === ir.operand(check, 0) &&
    ir.operand(access, 1) === 0 &&
    ir.aux[access] >= 0 &&
    ir.aux[access] < guardPageSize - 8 &&
    ir.lines.items[here] === ir.lines.items[there] &&
    ir.files[here] === ir.files[there] &&
    ir.inlinedIn.items[here] === ir.inlinedIn.items[there]
  );
}
