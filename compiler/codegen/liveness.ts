// Where each value is used and live, and which register it would best be born in.
// Liveness is found a value at a time, from its uses up to its definition, so it costs what the ranges span.

import { IntegerList, KeyedLists, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import type { MachineSignature, ValueType } from "../ir/model.ts";
import { isCall, isFloating, Op } from "../ir/op.ts";
import { assignRegisters, firstSpill, noRegister, type RegisterFile, withStandIn } from "./registers.ts";
import { never, type Schedule } from "./schedule.ts";

const unset = new Int32Array(0);

export class Liveness {
  /** Each value's use positions, rising from its `firstUse`. A `never` stands before and after each list. */
  uses: Int32Array = unset;
  firstUse: Int32Array = unset;
  /** The values that are live into each block, without its own phis. */
  readonly liveIn = new KeyedLists();
  /** Positions that enclose all of a value's life, the edges that write a phi included. */
  rangeStart: Int32Array = unset;
  rangeEnd: Int32Array = unset;
  /** The register that a use wants, or `noRegister`. */
  hint: Int32Array = unset;
  /** A phi that the value feeds, or 0. */
  partner: Int32Array = unset;

  private readonly storage = Array.from({ length: 6 }, () => new ScratchArray());
  /** Pairs of a value and a position. */
  private readonly found = new IntegerList();
  private readonly work = new IntegerList();
  private readonly registers = new Int32Array(firstSpill);

  constructor(private readonly file: RegisterFile) {}

  compute(ir: FunctionIr, flow: Flow, schedule: Schedule, signature: MachineSignature): void {
    const { storage } = this;
    this.firstUse = storage[0].filled(ir.valueCount, 0);
    this.rangeStart = storage[1].take(ir.valueCount);
    this.rangeEnd = storage[2].take(ir.valueCount);
    this.hint = storage[3].filled(ir.valueCount, noRegister);
    this.partner = storage[4].filled(ir.valueCount, 0);
    this.found.length = 0;
    for (let index = 0; index < flow.count; index++) this.findUses(ir, flow, schedule, flow.order[index], signature);
    this.sortUses(ir.valueCount);
    this.liveIn.reset(ir.blockCount);
    for (let index = 0; index < schedule.count; index++) {
      this.traceRange(ir, flow, schedule, schedule.instructions[index], 2 * index, 2 * index);
    }
    for (let index = 1; index < flow.count; index++) {
      const block = flow.order[index];
      if (ir.firstPhi[block] === 0) continue;
      const start = schedule.endOf(flow.predecessors[flow.predecessorStart[block]]);
      const end = schedule.endOf(flow.predecessors[flow.predecessorStart[block + 1] - 1]);
      for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
        this.traceRange(ir, flow, schedule, phi, start, end);
      }
    }
  }

  private addUse(value: number, position: number): void {
    this.firstUse[value]++;
    this.found.push(value);
    this.found.push(position);
  }

  private findUses(ir: FunctionIr, flow: Flow, schedule: Schedule, block: number, signature: MachineSignature): void {
    const { op, operands, operandStart, operandEnd } = ir;
    for (let index = schedule.first[block], last = schedule.last[block]; index <= last; index++) {
      const value = schedule.instructions[index];
      for (let at = operandStart[value], end = operandEnd[value]; at < end; at++) {
        if (!isFloating(op[operands[at]])) this.addUse(operands[at], 2 * index);
      }
      if (isCall(op[value])) this.hintOperands(ir, value, ir.signatures[ir.aux2[value]].argumentTypes);
      else if (op[value] === Op.Return) this.hintOperands(ir, value, signature.resultTypes);
      else if (op[value] >= Op.ShiftLeft && op[value] <= Op.RotateLeft)
        this.hint[ir.operand(value, 1)] = this.file.shiftCount;
    }
    for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
      for (let phi = ir.firstPhi[ir.successors.items[edge]]; phi !== 0; phi = ir.aux[phi]) {
        const operand = ir.operand(phi, flow.edgePosition[edge]);
        if (isFloating(op[operand])) continue;
        this.addUse(operand, schedule.endOf(block));
        if (operand !== phi) this.partner[operand] = phi;
      }
    }
  }

  private hintOperands(ir: FunctionIr, value: number, types: readonly ValueType[]): void {
    assignRegisters(this.file, types, this.registers);
    for (let index = 0; index < types.length; index++) {
      const operand = ir.operand(value, index);
      if (this.hint[operand] === noRegister) this.hint[operand] = withStandIn(this.file, this.registers[index]);
    }
  }

  private sortUses(valueCount: number): void {
    const { firstUse } = this;
    const found = this.found.items;
    const uses = this.storage[5].take(this.found.length + 2);
    // Values without uses share the empty list at 1.
    uses[0] = uses[1] = never;
    for (let value = 0, end = 1; value < valueCount; value++) {
      const count = firstUse[value];
      if (count === 0) {
        firstUse[value] = 1;
        continue;
      }
      end += count + 1;
      uses[end] = never;
      firstUse[value] = end;
    }
    for (let at = this.found.length - 2; at >= 0; at -= 2) uses[--firstUse[found[at]]] = found[at + 1];
    this.uses = uses;
  }

  private traceRange(ir: FunctionIr, flow: Flow, schedule: Schedule, value: number, start: number, least: number) {
    const { uses, liveIn, work } = this;
    const { predecessorStart, predecessors } = flow;
    const home = ir.block[value];
    let end = least;
    work.length = 0;
    for (let at = this.firstUse[value]; uses[at] !== never; at++) {
      end = Math.max(end, uses[at]);
      const block = ir.block[schedule.instructions[uses[at] >> 1]];
      if (block === home || liveIn.startsWith(block, value)) continue;
      liveIn.prepend(block, value);
      work.push(block);
    }
    while (work.length > 0) {
      const block = work.pop();
      for (let entry = predecessorStart[block]; entry < predecessorStart[block + 1]; entry++) {
        const predecessor = predecessors[entry];
        end = Math.max(end, schedule.endOf(predecessor));
        if (predecessor === home || liveIn.startsWith(predecessor, value)) continue;
        liveIn.prepend(predecessor, value);
        work.push(predecessor);
      }
    }
    this.rangeStart[value] = start;
    this.rangeEnd[value] = end;
  }
}
