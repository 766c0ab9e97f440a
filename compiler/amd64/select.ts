// Rewrites the IR into the forms that the machine has: addressing modes, and conversions that cost nothing.
// Constants become immediates, and spilled values memory operands, as the code is emitted.

import { dropFreeConversion, indexedAddressOf, isWordSum, selectScaledSum } from "../codegen/select.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { accessesMemory, Op } from "../ir/op.ts";
import { isModestOffset } from "../ir/simplify.ts";
import { isProduct } from "../opt/multiply-add.ts";

export function selectInstructions(ir: FunctionIr, flow: Flow): void {
  const { op } = ir;
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      const operation: Op = op[value];
      if (accessesMemory(operation)) selectAddressingMode(ir, value);
      else if (isWordSum(ir, value)) selectScaledSum(ir, value, 3);
      else if (operation === Op.Truncate || operation === Op.ZeroExtend) dropFreeConversion(ir, value);
    }
  }
}

/** Of two products in a sum, gc takes the one that was computed first. It fuses no difference. */
export function chooseProduct(ir: FunctionIr, sum: number): number {
  const terms = [ir.resolvedOperand(sum, 0), ir.resolvedOperand(sum, 1)];
  const order = terms[1] < terms[0] ? [1, 0] : [0, 1];
  return ir.op[sum] === Op.Add ? (order.find((index) => isProduct(ir, terms[index])) ?? -1) : -1;
}

function selectAddressingMode(ir: FunctionIr, access: number): void {
  const address = indexedAddressOf(ir, access);
  if (address === 0) return;
  let base = ir.resolvedOperand(address, 0);
  if (isWordSum(ir, base)) {
    const offset = ir.resolvedOperand(base, 1);
    if (ir.isSmallConstant(offset) && isModestOffset(ir.aux[access] + ir.aux[offset])) {
      ir.aux[access] += ir.aux[offset];
      base = ir.resolvedOperand(base, 0);
    }
  }
  ir.setOperand(access, 0, base);
  ir.setOperand(access, 1, ir.resolvedOperand(address, 1));
  ir.aux2[access] = ir.op[address] === Op.Address ? ir.aux2[address] : 0;
}
