// Jump threading. Where a block does nothing but test a phi against a constant, an edge that gives the phi a
// constant goes straight to the outcome. Done on pieces, it needs no new phis: the test moves no value.

import type { FunctionIr } from "../ir/function.ts";
import { byteWidth, isFloat } from "../ir/model.ts";
import { comparedType, isFixedAddress, negationBit, Op, Test, testOf } from "../ir/op.ts";
import { Truth } from "../ir/simplify.ts";
import type { Schedule } from "./schedule.ts";

/** The phi that the block's only instruction compares with a constant, or 0. */
export function testedPhi(ir: FunctionIr, schedule: Schedule, block: number): number {
  const branch = ir.terminator[block];
  if (schedule.first[block] !== schedule.last[block] || ir.op[branch] !== Op.Branch) return 0;
  if (testOf(ir.aux[branch]) !== Test.Equal || isFloat(comparedType(ir.aux[branch]))) return 0;
  const phi = ir.operand(branch, 0);
  const isOwnPhi = ir.op[phi] === Op.Phi && ir.block[phi] === block;
  // A phi that is tested at another width was truncated, and its constants are not comparable.
  const hasOwnWidth = byteWidth(ir.type[phi]) === byteWidth(comparedType(ir.aux[branch]));
  return isOwnPhi && hasOwnWidth && ir.isSmallConstant(ir.operand(branch, 1)) ? phi : 0;
}

/** The outcome of such a block's test when its phi takes `operand`. */
export function outcomeFor(ir: FunctionIr, block: number, operand: number): Truth {
  const branch = ir.terminator[block];
  const constant = ir.operand(branch, 1);
  const isNotNil = isFixedAddress(ir.op[operand]) && ir.isZero(constant);
  if (!isNotNil && !ir.isSmallConstant(operand)) return Truth.Unknown;
  const isEqual = !isNotNil && ir.aux[operand] === ir.aux[constant];
  return isEqual === ((ir.aux[branch] & negationBit) === 0) ? Truth.True : Truth.False;
}
