// Keeps phis minimal, and in step with the control flow when edges are removed.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";

/** Each round can expose more in enclosing loops. A phi that is left over only costs a move. */
const mostRounds = 4;

/** The one value besides itself that a phi merges, or 0. */
function soleOperand(ir: FunctionIr, phi: number): number {
  let sole = 0;
  for (let at = ir.operandStart[phi]; at < ir.operandEnd[phi]; at++) {
    const operand = ir.resolve(ir.operands[at]);
    if (operand === phi || operand === sole) continue;
    if (sole !== 0) return 0;
    sole = operand;
  }
  return sole;
}

/** Returns whether it removed any. */
export function removeTrivialPhisOf(ir: FunctionIr, block: number): boolean {
  let isChanged = false;
  let previous = 0;
  for (let phi = ir.firstPhi[block]; phi !== 0; ) {
    const following = ir.aux[phi];
    const sole = soleOperand(ir, phi);
    if (sole === 0) {
      previous = phi;
    } else {
      if (previous === 0) ir.firstPhi[block] = following;
      else ir.aux[previous] = following;
      ir.replace(phi, sole);
      isChanged = true;
    }
    phi = following;
  }
  return isChanged;
}

export function removeTrivialPhis(ir: FunctionIr, flow: Flow): void {
  for (let round = 0, isChanged = true; isChanged && round < mostRounds; round++) {
    isChanged = false;
    for (let index = 1; index < flow.count; index++) {
      if (removeTrivialPhisOf(ir, flow.order[index])) isChanged = true;
    }
  }
}

const positionStorage = new ScratchArray();
const oldOperands = new IntegerList();

/** Computes the flow again after edges were taken out of successor ranges, and drops their phi operands. */
export function reflow(ir: FunctionIr, flow: Flow): void {
  const oldPosition = positionStorage.take(ir.successors.length);
  for (let edge = 0; edge < ir.successors.length; edge++) oldPosition[edge] = flow.edgePosition[edge];
  flow.compute(ir);
  for (let index = 1; index < flow.count; index++) {
    const block = flow.order[index];
    const count = flow.predecessorCount(block);
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
      oldOperands.length = 0;
      for (let at = ir.operandStart[phi]; at < ir.operandEnd[phi]; at++) oldOperands.push(ir.operands[at]);
      for (let position = 0; position < count; position++) {
        const edge = flow.incomingEdges[flow.predecessorStart[block] + position];
        ir.setOperand(phi, position, oldOperands.items[oldPosition[edge]]);
      }
      ir.operandEnd[phi] = ir.operandStart[phi] + count;
    }
  }
}
