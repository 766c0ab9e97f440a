// Fuses a float product with a sum that takes it, where gc does: the result is rounded once, and so can differ.
// A written conversion stands between the two as a `FloatToFloat`.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFloat } from "../ir/model.ts";
import { Op } from "../ir/op.ts";

const deepestConstant = 6;

/** gc has computed such a value, rounding at each step, before it looks for products. */
function isKnown(ir: FunctionIr, value: number, depth: number): boolean {
  const op: Op = ir.op[value];
  if (op === Op.Constant || depth === 0) return op === Op.Constant;
  const isUnary = op === Op.Negate || op === Op.IntegerToFloat || op === Op.FloatToFloat;
  if (!isUnary && (op < Op.Add || op > Op.Divide)) return false;
  return (
    isKnown(ir, ir.resolvedOperand(value, 0), depth - 1) &&
    (isUnary || isKnown(ir, ir.resolvedOperand(value, 1), depth - 1))
  );
}

export function fuseMultiplyAdd(ir: FunctionIr, flow: Flow): void {
  const isProduct = (value: number): boolean => ir.op[value] === Op.Multiply && !isKnown(ir, value, deepestConstant);
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let sum = ir.blockStart[block], end = ir.terminator[block]; sum < end; sum++) {
      if (ir.op[sum] !== Op.Add || !isFloat(ir.type[sum])) continue;
      // Of two products, gc takes the one that was computed first.
      const terms = [ir.resolvedOperand(sum, 0), ir.resolvedOperand(sum, 1)].sort((left, right) => left - right);
      const chosen = terms.findIndex(isProduct);
      if (chosen < 0) continue;
      ir.op[sum] = Op.MultiplyAdd;
      ir.replaceOperands(sum, [
        ir.resolvedOperand(terms[chosen], 0),
        ir.resolvedOperand(terms[chosen], 1),
        terms[1 - chosen],
      ]);
    }
  }
}
