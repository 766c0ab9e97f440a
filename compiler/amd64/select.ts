// Rewrites the IR into the forms that the machine has: addressing modes, and conversions that cost nothing.
// Constants become immediates, and spilled values memory operands, as the code is emitted.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { accessesMemory, isFloating, Op } from "../ir/op.ts";
import { isModestOffset } from "../ir/simplify.ts";

export function selectInstructions(ir: FunctionIr, flow: Flow): void {
  const { op } = ir;
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value < end; value++) {
      const operation: Op = op[value];
      if (accessesMemory(operation)) selectAddressingMode(ir, value);
      else if (isWordSum(ir, value)) selectScaledSum(ir, value);
      else if (operation === Op.Truncate || operation === Op.ZeroExtend) dropFreeConversion(ir, value);
    }
  }
}

/** From here on, a value may be used at another width than its own. */
function dropFreeConversion(ir: FunctionIr, conversion: number): void {
  const operand = ir.resolvedOperand(conversion, 0);
  if (isFloating(ir.op[operand])) return;
  const isAlreadyExtended = ir.type[operand] <= ir.aux[conversion] && clearsUpperBits(ir, operand);
  if (ir.op[conversion] === Op.Truncate || isAlreadyExtended) ir.replace(conversion, operand);
}

/** Whether the value's instruction leaves zeros above its width, as loads and all 32-bit arithmetic do. */
function clearsUpperBits(ir: FunctionIr, value: number): boolean {
  const op: Op = ir.op[value];
  if (op === Op.Load) return true;
  if (op < Op.Add || op > Op.ShiftRightUnsigned) return false;
  const right = ir.resolvedOperand(value, 1);
  const isByPositiveConstant = ir.isSmallConstant(right) && ir.aux[right] > 0;
  if (op === Op.And && isByPositiveConstant) return true;
  if (ir.type[value] !== ValueType.I32) return false;
  return op <= Op.Multiply || (op >= Op.And && op <= Op.Xor) || (op >= Op.ShiftLeft && isByPositiveConstant);
}

function isWordSum(ir: FunctionIr, value: number): boolean {
  return ir.op[value] === Op.Add && (ir.type[value] === ValueType.I64 || ir.type[value] === ValueType.Pointer);
}

/** The shift that an index register can apply in this value's place, or 0. */
function scaleOf(ir: FunctionIr, value: number): number {
  if (ir.op[value] !== Op.ShiftLeft || ir.type[value] !== ValueType.I64) return 0;
  const count = ir.resolvedOperand(value, 1);
  return ir.isSmallConstant(count) && ir.aux[count] >= 1 && ir.aux[count] <= 3 ? ir.aux[count] : 0;
}

function selectScaledSum(ir: FunctionIr, sum: number): void {
  const scaled = ir.resolvedOperand(sum, 1);
  const scale = scaleOf(ir, scaled);
  if (scale === 0) return;
  ir.op[sum] = Op.Address;
  ir.aux[sum] = 0;
  ir.aux2[sum] = scale;
  ir.setOperand(sum, 1, ir.resolvedOperand(scaled, 0));
}

function selectAddressingMode(ir: FunctionIr, access: number): void {
  const address = ir.resolvedOperand(access, 0);
  const op: Op = ir.op[address];
  // A sum from another block may be outside this loop, where one register holds it in place of two.
  if ((!isWordSum(ir, address) && op !== Op.Address) || ir.block[address] !== ir.block[access]) return;
  const index = ir.resolvedOperand(address, 1);
  if (isFloating(ir.op[index])) return;
  let base = ir.resolvedOperand(address, 0);
  if (isWordSum(ir, base)) {
    const offset = ir.resolvedOperand(base, 1);
    if (ir.isSmallConstant(offset) && isModestOffset(ir.aux[access] + ir.aux[offset])) {
      ir.aux[access] += ir.aux[offset];
      base = ir.resolvedOperand(base, 0);
    }
  }
  ir.setOperand(access, 0, base);
  ir.setOperand(access, 1, index);
  ir.aux2[access] = op === Op.Address ? ir.aux2[address] : 0;
}
