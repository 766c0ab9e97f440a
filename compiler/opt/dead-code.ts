// Deletes the instructions and phis that no effect depends on. Afterwards no operand is an alias.

import { ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { hasEffect, isFloating, Op } from "../ir/op.ts";

const neededStorage = new ScratchArray();
const workStorage = new ScratchArray();

export function removeDeadCode(ir: FunctionIr, flow: Flow): void {
  const { op, aux, operands, operandStart, operandEnd } = ir;
  const isNeeded = neededStorage.filled(ir.valueCount, 0);
  const work = workStorage.take(ir.valueCount);
  let pending = 0;
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value <= end; value++) {
      if (!hasEffect(op[value])) continue;
      isNeeded[value] = 1;
      work[pending++] = value;
    }
  }
  while (pending > 0) {
    const value = work[--pending];
    for (let at = operandStart[value], end = operandEnd[value]; at < end; at++) {
      let operand = operands[at];
      if (op[operand] === Op.Alias) operand = operands[at] = ir.resolve(operand);
      if (isNeeded[operand] !== 0) continue;
      isNeeded[operand] = 1;
      work[pending++] = operand;
    }
  }
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    let phi = ir.firstPhi[block];
    ir.firstPhi[block] = 0;
    while (phi !== 0) {
      const following = aux[phi];
      if (isNeeded[phi] !== 0) {
        aux[phi] = ir.firstPhi[block];
        ir.firstPhi[block] = phi;
      }
      phi = following;
    }
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      if (isNeeded[value] === 0 && !isFloating(op[value])) op[value] = Op.None;
    }
  }
}
