// Fuses a float product with a sum that takes it, where gc does: the result is rounded once, and so can differ.
// A written conversion stands between the two as a `FloatToFloat`.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { Negated, Op } from "../ir/op.ts";

/** Gives the operand of a sum or a difference whose product gc would fuse, or -1. */
export type FusionRule = (ir: FunctionIr, sum: number) => number;

const deepestConstant = 6;
const floatBits = new DataView(new ArrayBuffer(8));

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

/** A NaN unless it is a constant. */
function constantOperand(ir: FunctionIr, value: number, index: number): number {
  const operand = ir.resolvedOperand(value, index);
  if (ir.op[operand] !== Op.Constant) return Number.NaN;
  floatBits.setInt32(0, ir.aux2[operand]);
  floatBits.setInt32(4, ir.aux[operand]);
  return ir.type[operand] === ValueType.F32 ? floatBits.getFloat32(4) : floatBits.getFloat64(0);
}

/** Whether gc has a product here. It multiplies to divide by a power of two, and adds to double. */
export function isProduct(ir: FunctionIr, value: number): boolean {
  const op: Op = ir.op[value];
  if ((op !== Op.Multiply && op !== Op.Divide) || isKnown(ir, value, deepestConstant)) return false;
  if (op === Op.Divide) return Number.isInteger(Math.log2(Math.abs(constantOperand(ir, value, 1))));
  return ![0, 1].some((index) => [1, -1, 2].includes(constantOperand(ir, value, index)));
}

export function fuseMultiplyAdd(ir: FunctionIr, flow: Flow, choose: FusionRule): void {
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let sum = ir.blockStart[block], end = ir.terminator[block]; sum < end; sum++) {
      if ((ir.op[sum] !== Op.Add && ir.op[sum] !== Op.Subtract) || !isFloat(ir.type[sum])) continue;
      const chosen = choose(ir, sum);
      if (chosen < 0) continue;
      let negated = ir.op[sum] === Op.Add ? 0 : chosen === 0 ? Negated.Addend : Negated.Product;
      let product = ir.resolvedOperand(sum, chosen);
      for (; ir.op[product] === Op.Negate; product = ir.resolvedOperand(product, 0)) negated ^= Negated.Product;
      // A quotient of that kind is exact already.
      if (ir.op[product] !== Op.Multiply) continue;
      const addend = ir.resolvedOperand(sum, 1 - chosen);
      ir.op[sum] = Op.MultiplyAdd;
      ir.aux[sum] = negated;
      ir.replaceOperands(sum, [ir.resolvedOperand(product, 0), ir.resolvedOperand(product, 1), addend]);
    }
  }
}
