// Fuses a float product with a sum that takes it, where gc does: the result is rounded once, and so can differ.
// A written conversion stands between the two as a `FloatToFloat`.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFloat } from "../ir/model.ts";
import { Op } from "../ir/op.ts";

const deepestConstant = 6;

function operandOf(ir: FunctionIr, value: number, index: number): number {
  return ir.resolve(ir.operand(value, index));
}

/** gc has computed such a value, rounding at each step, before it looks for products. */
function isKnown(ir: FunctionIr, value: number, depth: number): boolean {
  const op: Op = ir.op[value];
  if (op === Op.Constant || depth === 0) return op === Op.Constant;
  const isUnary = op === Op.Negate || op === Op.IntegerToFloat || op === Op.FloatToFloat;
  if (!isUnary && (op < Op.Add || op > Op.Divide)) return false;
  return (
    isKnown(ir, operandOf(ir, value, 0), depth - 1) && (isUnary || isKnown(ir, operandOf(ir, value, 1), depth - 1))
  );
}

export function fuseMultiplyAdd(ir: FunctionIr, flow: Flow): void {
  const isProduct = (value: number): boolean => ir.op[value] === Op.Multiply && !isKnown(ir, value, deepestConstant);
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let sum = ir.blockStart[block], end = ir.terminator[block]; sum < end; sum++) {
      if (ir.op[sum] !== Op.Add || !isFloat(ir.type[sum])) continue;
      // Of two products, gc takes the one that was computed first.
      const terms = [operandOf(ir, sum, 0), operandOf(ir, sum, 1)].sort((left, right) => left - right);
      const chosen = terms.findIndex(isProduct);
      if (chosen < 0) continue;
      ir.op[sum] = Op.MultiplyAdd;
      ir.replaceOperands(sum, [operandOf(ir, terms[chosen], 0), operandOf(ir, terms[chosen], 1), terms[1 - chosen]]);
    }
  }
}
