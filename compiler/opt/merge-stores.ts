// Turns adjacent stores of a value's bytes, in either order, into one store. Nothing that can panic lies between them.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { byteWidth, ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";

/** A store of the byte `shift` bits up in `source`, at `base + index + offset`. */
interface ByteStore {
  readonly store: number;
  readonly base: number;
  readonly index: number;
  readonly offset: number;
  readonly source: number;
  readonly shift: number;
}

/** The constant that the value's second operand is, if its operation is one of these. Otherwise 0. */
function constantIn(ir: FunctionIr, value: number, op: Op, otherOp = op): number {
  if (ir.op[value] !== op && ir.op[value] !== otherOp) return 0;
  const operand = ir.resolvedOperand(value, 1);
  return ir.isSmallConstant(operand) ? ir.aux[operand] : 0;
}

function describe(ir: FunctionIr, store: number): ByteStore | null {
  const stored = ir.resolvedOperand(store, 2);
  if (ir.op[stored] !== Op.Truncate) return null;
  const shifted = ir.resolvedOperand(stored, 0);
  const shift = constantIn(ir, shifted, Op.ShiftRight, Op.ShiftRightUnsigned);
  const source = shift === 0 ? shifted : ir.resolvedOperand(shifted, 0);
  const address = ir.resolvedOperand(store, 0);
  if (ir.op[address] !== Op.Add) return { store, base: address, index: 0, offset: ir.aux[store], source, shift };
  const sum = ir.resolvedOperand(address, 1);
  const addend = constantIn(ir, sum, Op.Add);
  const index = addend === 0 ? sum : ir.resolvedOperand(sum, 0);
  return { store, base: ir.resolvedOperand(address, 0), index, offset: ir.aux[store] + addend, source, shift };
}

/** Rewrites the run's last stores if they write a whole value, and returns whether they did. */
function merge(ir: FunctionIr, run: readonly ByteStore[]): boolean {
  const { source, base, index, store: last } = run[run.length - 1];
  const type: ValueType = ir.type[source];
  const size = byteWidth(type);
  if (run.length < size) return false;
  const parts = run.slice(-size).sort((left, right) => left.offset - right.offset);
  const isBigEndian = parts[0].shift !== 0;
  const isWhole = parts.every(
    (part, place) =>
      part.source === source &&
      part.base === base &&
      part.index === index &&
      part.offset === parts[0].offset + place &&
      part.shift === 8 * (isBigEndian ? size - 1 - place : place),
  );
  if (!isWhole) return false;
  ir.aux[last] = ir.aux[parts[0].store];
  ir.setOperand(last, 0, ir.resolvedOperand(parts[0].store, 0));
  for (const { store } of parts) if (store !== last) ir.op[store] = Op.None;
  // No instruction can be inserted, so the one that reverses the bytes takes the place of a store.
  const reversed = run[run.length - 2].store;
  ir.type[last] = type;
  ir.setOperand(last, 2, isBigEndian ? reversed : source);
  if (!isBigEndian) return true;
  const isShort = type === ValueType.I16;
  ir.op[reversed] = isShort ? Op.RotateLeft : Op.ReverseBytes;
  ir.type[reversed] = type;
  ir.aux[reversed] = 0;
  ir.setOperand(reversed, 0, source);
  ir.setOperand(reversed, 1, isShort ? ir.integer(ValueType.I64, 8) : 0);
  ir.operandEnd[reversed] = ir.operandStart[reversed] + 2;
  return true;
}

export function mergeStores(ir: FunctionIr, flow: Flow): void {
  const run: ByteStore[] = [];
  for (let index = 0; index < flow.count; index++) {
    const block = flow.order[index];
    // The terminator ends the last run.
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value <= end; value++) {
      const op: Op = ir.op[value];
      if (op < Op.Load || op === Op.Stop) continue;
      const part = op === Op.Store && ir.type[value] === ValueType.I8 ? describe(ir, value) : null;
      if (part !== null) run.push(part);
      if (run.length > 0 && (part === null || merge(ir, run))) run.length = 0;
    }
  }
}
