// One function's IR, held in columns of integers. A value is the index of the instruction that computes it.
// A block's instructions are a range of values, with floating and deleted ones among them; its phis are a list.
// Adding a value may replace the columns, so a pass that adds values must not keep references to them.

import { doubled, IntegerList } from "../base/scratch.ts";
import type { LinkSymbol } from "../object/symbol.ts";
import { byteWidth, type MachineSignature, type SlotDescription, ValueType } from "./model.ts";
import { Op } from "./op.ts";
import type { FunctionSource } from "./source.ts";

export interface Slot {
  readonly description: SlotDescription;
  /** The offset in the argument area, or -1 for a local. */
  readonly parameterOffset: number;
  isPinned: boolean;
}

const initialCapacity = 256;
const initialBuckets = 32;

export class FunctionIr {
  valueCount = 0;
  op = new Int32Array(initialCapacity);
  type = new Int32Array(initialCapacity);
  aux = new Int32Array(initialCapacity);
  aux2 = new Int32Array(initialCapacity);
  block = new Int32Array(initialCapacity);
  /** An index in `lines`, `files` and `inlinedIn`. */
  location = new Int32Array(initialCapacity);
  operandStart = new Int32Array(initialCapacity);
  operandEnd = new Int32Array(initialCapacity);
  operands = new Int32Array(initialCapacity);
  private operandCount = 0;

  blockCount = 0;
  /** -1 until the block is started. */
  blockStart = new Int32Array(initialCapacity);
  terminator = new Int32Array(initialCapacity);
  firstPhi = new Int32Array(initialCapacity);
  isCold = new Int32Array(initialCapacity);
  /** A range in `successors`. No block is listed twice in one range. */
  successorStart = new Int32Array(initialCapacity);
  successorEnd = new Int32Array(initialCapacity);
  readonly successors = new IntegerList();
  /** The blocks in the order in which they were started. */
  readonly layout = new IntegerList();
  /** 0 without one. */
  recoveryBlock = 0;
  /** See `Builder.setOpenDefers`. */
  openDeferSlots: readonly number[] = [];

  readonly variableTypes = new IntegerList();
  readonly lines = new IntegerList();
  files: string[] = [];
  /** The inlined call that each location belongs to, or -1. */
  readonly inlinedIn = new IntegerList();
  /** Per inlined call, the function and the location of the call. */
  inlinedCallees: LinkSymbol[] = [];
  readonly inlinedAt = new IntegerList();
  slots: Slot[] = [];
  symbols: LinkSymbol[] = [];
  signatures: MachineSignature[] = [];
  /** Each entry is a position in its block's successors. */
  jumpTables: number[][] = [];
  /** Null if the function gets no DWARF. */
  source: FunctionSource | null = null;

  /** Hash chains of the floating values, linked through `location`, which they have no other use for. */
  private buckets = new Int32Array(initialBuckets);
  private bucketCount = initialBuckets;
  private floatingCount = 0;

  reset(): void {
    this.valueCount = this.operandCount = this.blockCount = this.recoveryBlock = this.floatingCount = 0;
    this.successors.length = this.layout.length = this.variableTypes.length = this.lines.length = 0;
    this.inlinedIn.length = this.inlinedAt.length = 0;
    this.inlinedCallees = [];
    this.openDeferSlots = [];
    this.files = [];
    this.slots = [];
    this.symbols = [];
    this.signatures = [];
    this.jumpTables = [];
    this.source = null;
    this.bucketCount = initialBuckets;
    this.buckets.fill(0, 0, initialBuckets);
    this.addValue(Op.None, ValueType.I64, 0, 0);
  }

  /** The value has no operands until they are appended. */
  addValue(op: Op, type: ValueType, aux: number, aux2: number): number {
    const value = this.valueCount++;
    if (value === this.op.length) this.growValues();
    this.op[value] = op;
    this.type[value] = type;
    this.aux[value] = aux;
    this.aux2[value] = aux2;
    this.operandStart[value] = this.operandEnd[value] = this.operandCount;
    return value;
  }

  /** `value` is the last one added. */
  appendOperand(value: number, operand: number): void {
    if (this.operandCount === this.operands.length) this.operands = doubled(this.operands);
    this.operands[this.operandCount++] = operand;
    this.operandEnd[value] = this.operandCount;
  }

  resolvedOperand(value: number, index: number): number {
    return this.resolve(this.operand(value, index));
  }

  /** For any value, and any number of operands. */
  replaceOperands(value: number, operands: readonly number[]): void {
    this.operandStart[value] = this.operandCount;
    for (const operand of operands) this.appendOperand(value, operand);
  }

  private growValues(): void {
    this.op = doubled(this.op);
    this.type = doubled(this.type);
    this.aux = doubled(this.aux);
    this.aux2 = doubled(this.aux2);
    this.block = doubled(this.block);
    this.location = doubled(this.location);
    this.operandStart = doubled(this.operandStart);
    this.operandEnd = doubled(this.operandEnd);
  }

  addBlock(isCold: boolean): number {
    const block = this.blockCount++;
    if (block === this.blockStart.length) {
      this.blockStart = doubled(this.blockStart);
      this.terminator = doubled(this.terminator);
      this.firstPhi = doubled(this.firstPhi);
      this.isCold = doubled(this.isCold);
      this.successorStart = doubled(this.successorStart);
      this.successorEnd = doubled(this.successorEnd);
    }
    this.blockStart[block] = -1;
    this.terminator[block] = this.firstPhi[block] = this.successorStart[block] = this.successorEnd[block] = 0;
    this.isCold[block] = isCold ? 1 : 0;
    return block;
  }

  operand(value: number, index: number): number {
    return this.operands[this.operandStart[value] + index];
  }

  setOperand(value: number, index: number, operand: number): void {
    this.operands[this.operandStart[value] + index] = operand;
  }

  /** Uses of `value` see the replacement once they are passed through `resolve`. */
  replace(value: number, replacement: number): void {
    this.op[value] = Op.Alias;
    this.aux[value] = replacement;
  }

  resolve(value: number): number {
    const { op, aux } = this;
    if (op[value] !== Op.Alias) return value;
    let target = aux[value];
    while (op[target] === Op.Alias) target = aux[target];
    for (let step = value; step !== target; ) {
      const following = aux[step];
      aux[step] = target;
      step = following;
    }
    return target;
  }

  floating(op: Op, type: ValueType, aux: number, aux2: number): number {
    const bucket = this.bucketOf(op, aux, aux2);
    for (let value = this.buckets[bucket]; value !== 0; value = this.location[value]) {
      if (this.aux[value] === aux && this.aux2[value] === aux2 && this.op[value] === op && this.type[value] === type) {
        return value;
      }
    }
    const value = this.addValue(op, type, aux, aux2);
    this.location[value] = this.buckets[bucket];
    this.buckets[bucket] = value;
    if (++this.floatingCount > this.bucketCount) this.growBuckets();
    return value;
  }

  private bucketOf(op: Op, aux: number, aux2: number): number {
    const mixed = Math.imul(aux + Math.imul(aux2 * 8 + op, 0x2c9277b5), 0x9e3779b1);
    return mixed >>> (Math.clz32(this.bucketCount) + 1);
  }

  private growBuckets(): void {
    this.bucketCount *= 4;
    if (this.bucketCount > this.buckets.length) this.buckets = new Int32Array(this.bucketCount);
    else this.buckets.fill(0, 0, this.bucketCount);
    for (let value = 1; value < this.valueCount; value++) {
      const op = this.op[value];
      if (op === Op.None || op > Op.ResultAddress) continue;
      const bucket = this.bucketOf(op, this.aux[value], this.aux2[value]);
      this.location[value] = this.buckets[bucket];
      this.buckets[bucket] = value;
    }
  }

  /** `value` is a safe integer, and wraps to the type's width. */
  integer(type: ValueType, value: number): number {
    if (type >= ValueType.I64) return this.floating(Op.Constant, type, value | 0, Math.floor(value / 2 ** 32) | 0);
    const unusedBits = 32 - 8 * byteWidth(type);
    const low = (value << unusedBits) >> unusedBits;
    return this.floating(Op.Constant, type, low, low >> 31);
  }

  bigInteger(type: ValueType, value: bigint): number {
    const low = Number(BigInt.asIntN(32, value));
    if (type < ValueType.I64) return this.integer(type, low);
    return this.floating(Op.Constant, type, low, Number(BigInt.asIntN(32, value >> 32n)));
  }

  /** Whether the value is a constant that a signed 32-bit field can hold. It is then `aux[value]`. */
  isSmallConstant(value: number): boolean {
    return this.op[value] === Op.Constant && this.aux2[value] === this.aux[value] >> 31;
  }

  isZero(value: number): boolean {
    return this.op[value] === Op.Constant && this.aux[value] === 0 && this.aux2[value] === 0;
  }

  signedValue(constant: number): bigint {
    return (BigInt(this.aux2[constant]) << 32n) | BigInt(this.aux[constant] >>> 0);
  }

  unsignedValue(constant: number): bigint {
    return BigInt.asUintN(8 * byteWidth(this.type[constant]), this.signedValue(constant));
  }
}

const idle: FunctionIr[] = [];
/** The room for values in `idle`. Storage that huge functions grew is let go. */
let idleRoom = 0;
const mostIdleRoom = 1 << 19;

export function acquireFunction(): FunctionIr {
  idleRoom -= idle.at(-1)?.op.length ?? 0;
  const ir = idle.pop() ?? new FunctionIr();
  ir.reset();
  return ir;
}

export function releaseFunction(ir: FunctionIr): void {
  ir.symbols = [];
  ir.signatures = [];
  ir.slots = [];
  ir.source = null;
  ir.inlinedCallees = [];
  if (idleRoom + ir.op.length > mostIdleRoom) return;
  idleRoom += ir.op.length;
  idle.push(ir);
}
