// Rewrites the IR into the forms that the machine has: addressing modes, and conversions that cost nothing.
// Constants become immediates as the code is emitted.

import { dropFreeConversion, indexedAddressOf, isWordSum, selectScaledSum } from "../codegen/select.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { byteWidth } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { isProduct } from "../opt/multiply-add.ts";

export function selectInstructions(ir: FunctionIr, flow: Flow): void {
  const { op } = ir;
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      const operation: Op = op[value];
      if (operation === Op.Load || operation === Op.Store) selectAddressingMode(ir, value);
      else if (isWordSum(ir, value)) selectScaledSum(ir, value, 63);
      else if (operation === Op.Truncate || operation === Op.ZeroExtend) dropFreeConversion(ir, value);
    }
  }
}

/** An index leaves no room for a displacement, and is scaled by the size of the access or not at all. */
function selectAddressingMode(ir: FunctionIr, access: number): void {
  const address = ir.aux[access] === 0 ? indexedAddressOf(ir, access) : 0;
  const scale = ir.op[address] === Op.Address ? ir.aux2[address] : 0;
  if (address === 0 || (scale !== 0 && 1 << scale !== byteWidth(ir.type[access]))) return;
  ir.setOperand(access, 0, ir.resolvedOperand(address, 0));
  ir.setOperand(access, 1, ir.resolvedOperand(address, 1));
  ir.aux2[access] = scale;
}

/** For a product: whether an odd number of negations apply to it or to its factors. Otherwise null. */
function isNegatedProduct(ir: FunctionIr, term: number): boolean | null {
  let [product, isNegated] = [term, false];
  for (; ir.op[product] === Op.Negate; product = ir.resolvedOperand(product, 0)) isNegated = !isNegated;
  if (!isProduct(ir, product)) return null;
  for (const index of [0, 1]) if (ir.op[ir.resolvedOperand(product, index)] === Op.Negate) isNegated = !isNegated;
  return isNegated;
}

/** gc prefers a plain product to a negated one, and then the right to the left. */
export function chooseProduct(ir: FunctionIr, sum: number): number {
  const signs = [0, 1].map((index) => isNegatedProduct(ir, ir.resolvedOperand(sum, index)));
  return signs.includes(false) ? signs.lastIndexOf(false) : signs.lastIndexOf(true);
}
