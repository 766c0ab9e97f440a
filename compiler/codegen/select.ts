// The parts of instruction selection that serve any 64-bit processor whose 32-bit operations clear the upper half.

import type { FunctionIr } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { isFloating, Op } from "../ir/op.ts";

/** From here on, a value may be used at another width than its own. */
export function dropFreeConversion(ir: FunctionIr, conversion: number): void {
  const operand = ir.resolvedOperand(conversion, 0);
  if (isFloating(ir.op[operand])) return;
  const isAlreadyExtended = ir.type[operand] <= ir.aux[conversion] && clearsUpperBits(ir, operand);
  if (ir.op[conversion] === Op.Truncate || isAlreadyExtended) ir.replace(conversion, operand);
}

/** Whether the value's instruction leaves zeros above its width, as loads and all 32-bit arithmetic do. */
export function clearsUpperBits(ir: FunctionIr, value: number): boolean {
  const op: Op = ir.op[value];
  if (op === Op.Load) return true;
  if (op < Op.Add || op > Op.ShiftRightUnsigned) return false;
  const right = ir.resolvedOperand(value, 1);
  const isByPositiveConstant = ir.isSmallConstant(right) && ir.aux[right] > 0;
  if (op === Op.And && isByPositiveConstant) return true;
  if (ir.type[value] !== ValueType.I32) return false;
  return op <= Op.Multiply || (op >= Op.And && op <= Op.Xor) || (op >= Op.ShiftLeft && isByPositiveConstant);
}

export function isWordSum(ir: FunctionIr, value: number): boolean {
  return ir.op[value] === Op.Add && (ir.type[value] === ValueType.I64 || ir.type[value] === ValueType.Pointer);
}

/** Makes an Address of a sum whose second term is shifted by at most `largestScale`. */
export function selectScaledSum(ir: FunctionIr, sum: number, largestScale: number): void {
  const scaled = ir.resolvedOperand(sum, 1);
  if (ir.op[scaled] !== Op.ShiftLeft || ir.type[scaled] !== ValueType.I64) return;
  const count = ir.resolvedOperand(scaled, 1);
  if (!ir.isSmallConstant(count) || ir.aux[count] < 1 || ir.aux[count] > largestScale) return;
  ir.op[sum] = Op.Address;
  ir.aux[sum] = 0;
  ir.aux2[sum] = ir.aux[count];
  ir.setOperand(sum, 1, ir.resolvedOperand(scaled, 0));
}

/** The sum of a base and an index that an access could do itself, or 0. */
export function indexedAddressOf(ir: FunctionIr, access: number): number {
  const address = ir.resolvedOperand(access, 0);
  // A sum from another block may be outside this loop, where one register holds it in place of two.
  if ((!isWordSum(ir, address) && ir.op[address] !== Op.Address) || ir.block[address] !== ir.block[access]) return 0;
  return isFloating(ir.op[ir.resolvedOperand(address, 1)]) ? 0 : address;
}
