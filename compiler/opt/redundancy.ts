// Removes what the blocks above already computed, loaded or proved, in one walk down the dominator tree:
// common subexpressions, repeated loads, and nil checks, guards and branches whose outcome is known.

import { ScratchArray } from "../base/scratch.ts";
import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { byteWidth, ValueType } from "../ir/model.ts";
import {
  comparedType,
  isFixedAddress,
  isFloating,
  isFrameAddress,
  makeCondition,
  mayWriteMemory,
  negationBit,
  Op,
  Test,
  testOf,
} from "../ir/op.ts";
import { decided, simplify, simplifyAccess, simplifyCondition, Truth, upperBound } from "../ir/simplify.ts";
import { absent, ExpressionTable } from "./expression-table.ts";
import { removeTrivialPhisOf } from "./phis.ts";

/** How many stores a load looks past. */
const storesSearched = 6;
const wordsEqual = makeCondition(Test.Equal, ValueType.I64);
const wordsLess = makeCondition(Test.Less, ValueType.I64);
const wordsBelow = makeCondition(Test.Below, ValueType.I64);
/** Table kinds besides the operations: a value is less than something, or below a constant. */
const isBoundedKind = -1;
const constantBoundKind = -2;

class RedundancyPass {
  private ir!: FunctionIr;
  private flow!: Flow;
  private readonly table = new ExpressionTable();
  private block = 0;
  /** The state of memory: the last instruction that wrote it, or the complement of the block where paths met. */
  private memory = 0;
  /** The state before each store, and at the end of each block. */
  private memoryBefore: Int32Array = new Int32Array(0);
  private memoryAtEnd: Int32Array = new Int32Array(0);
  private readonly storage = [new ScratchArray(), new ScratchArray()];
  private hasRemovedEdges = false;

  run(ir: FunctionIr, flow: Flow): boolean {
    this.ir = ir;
    this.flow = flow;
    this.table.reset(flow, ir.valueCount);
    this.memoryBefore = this.storage[0].take(ir.valueCount);
    this.memoryAtEnd = this.storage[1].take(ir.blockCount);
    this.hasRemovedEdges = false;
    for (let index = 0; index < flow.count; index++) this.visitBlock(flow.treeOrder[index]);
    return this.hasRemovedEdges;
  }

  private visitBlock(block: number): void {
    const { ir, flow } = this;
    this.block = block;
    this.memory = ~block;
    if (flow.predecessorCount(block) === 1) {
      const predecessor = flow.dominator[block];
      this.memory = this.memoryAtEnd[predecessor];
      const branch = ir.terminator[predecessor];
      if (ir.op[branch] === Op.Branch) {
        this.learn(branch, ir.successors.items[ir.successorStart[predecessor]] === block ? Truth.True : Truth.False);
      }
    }
    if (ir.firstPhi[block] !== 0) removeTrivialPhisOf(ir, block);
    for (let value = ir.blockStart[block], end = ir.terminator[block]; value <= end; value++) {
      const op: Op = ir.op[value];
      if (op <= Op.Result) continue;
      const { operands } = ir;
      for (let at = ir.operandStart[value], last = ir.operandEnd[value]; at < last; at++) {
        if (ir.op[operands[at]] === Op.Alias) operands[at] = ir.resolve(operands[at]);
      }
      if (op <= Op.Load) {
        const replacement = op === Op.Load ? this.visitLoad(value) : this.visitPure(value);
        if (replacement !== value) ir.replace(value, replacement);
      } else {
        this.visitEffect(value, op);
      }
    }
    this.memoryAtEnd[block] = this.memory;
  }

  private visitPure(value: number): number {
    const { ir } = this;
    const simpler = simplify(ir, value);
    if (simpler !== value) return simpler;
    const op: Op = ir.op[value];
    if (op === Op.Compare || op === Op.Select) {
      const truth = this.recall(value);
      return truth === Truth.Unknown ? value : decided(ir, value, truth);
    }
    if (op === Op.PointerToInteger || op === Op.IntegerToPointer) return value;
    const kind = op | (ir.type[value] << 8);
    const earlier = this.table.findOrAdd(this.block, kind, ir.operand(value, 0), ir.operand(value, 1), 0, value);
    return earlier === absent ? value : earlier;
  }

  private visitLoad(load: number): number {
    simplifyAccess(this.ir, load);
    const known = this.contentsAt(load);
    return known === absent ? load : known;
  }

  /** The value that memory is known to hold where a load or a store points. Failing that, a load is recorded. */
  private contentsAt(access: number): number {
    const { ir, table, block } = this;
    const base = ir.operand(access, 0);
    const offset = ir.aux[access];
    // Loads that differ only in stores which cannot touch them are filed under the same, earlier state.
    let memory = this.memory;
    for (let step = 0; step < storesSearched && memory > 0; step++) {
      if (ir.op[memory] > Op.StoreWithBarrier) break;
      const isSamePlace = ir.operand(memory, 0) === base && ir.aux[memory] === offset;
      if (isSamePlace && ir.type[ir.operand(memory, 2)] === ir.type[access]) return ir.operand(memory, 2);
      if (this.mayOverlap(memory, access)) break;
      memory = this.memoryBefore[memory];
    }
    const kind = Op.Load | (ir.type[access] << 8);
    if (ir.op[access] !== Op.Load) return table.find(block, kind, base, offset, memory);
    return table.findOrAdd(block, kind, base, offset, memory, access);
  }

  private mayOverlap(store: number, load: number): boolean {
    const { ir } = this;
    const stored = ir.operand(store, 0);
    const loaded = ir.operand(load, 0);
    if (stored === loaded) {
      const distance = ir.aux[load] - ir.aux[store];
      return distance < byteWidth(ir.type[store]) && -distance < byteWidth(ir.type[load]);
    }
    if (!isFrameAddress(ir.op[stored]) || !isFixedAddress(ir.op[loaded])) return true;
    return ir.op[stored] === ir.op[loaded] && ir.aux2[stored] === ir.aux2[loaded];
  }

  private visitEffect(value: number, op: Op): void {
    const { ir } = this;
    if (mayWriteMemory(op)) {
      if (op <= Op.StoreWithBarrier) simplifyAccess(ir, value);
      if (op <= Op.StoreWithBarrier && this.storesWhatItLoaded(value)) {
        ir.op[value] = Op.None;
        return;
      }
      if (op === Op.StoreWithBarrier && isFrameAddress(ir.op[ir.operand(value, 0)])) ir.op[value] = Op.Store;
      this.memoryBefore[value] = this.memory;
      this.memory = value;
    } else if (op === Op.CheckNil) {
      if (this.learnNotNil(ir.operand(value, 0))) ir.op[value] = Op.None;
    } else if (op === Op.Guard) {
      if (this.decide(value) === Truth.True) ir.op[value] = Op.None;
      else this.learn(value, Truth.True);
    } else if (op === Op.Branch) {
      const truth = this.decide(value);
      if (truth !== Truth.Unknown) this.keepOnlySuccessor(truth === Truth.True ? 0 : 1);
    } else if (op === Op.JumpTable && ir.isSmallConstant(ir.operand(value, 0))) {
      this.keepOnlySuccessor(ir.jumpTables[ir.aux[value]].at(ir.aux[ir.operand(value, 0)]) ?? 0);
    }
  }

  /** As `s = s[:n]` does with the pointer. */
  private storesWhatItLoaded(store: number): boolean {
    const { ir } = this;
    const value = ir.operand(store, 2);
    if (ir.op[value] !== Op.Load || ir.operand(value, 0) !== ir.operand(store, 0)) return false;
    return this.contentsAt(store) === value;
  }

  private keepOnlySuccessor(position: number): void {
    const { ir, block } = this;
    const terminator = ir.terminator[block];
    ir.op[terminator] = Op.Jump;
    ir.operandEnd[terminator] = ir.operandStart[terminator];
    ir.successorStart[block] += position;
    ir.successorEnd[block] = ir.successorStart[block] + 1;
    this.hasRemovedEdges = true;
  }

  /** Records that the pointer is not nil from here on, and returns whether that was known. */
  private learnNotNil(pointer: number): boolean {
    const { ir, table, block } = this;
    const op: Op = ir.op[pointer];
    if (isFloating(op)) return isFixedAddress(op);
    if (op === Op.Result) {
      const call = ir.aux2[pointer];
      if (ir.op[call] === Op.Call && ir.symbols[ir.aux[call]].name === "runtime.newobject") return true;
    }
    const nil = ir.integer(ValueType.Pointer, 0);
    if (op === Op.Add && ir.isSmallConstant(ir.operand(pointer, 1))) {
      if (table.find(block, Op.Compare, ir.operand(pointer, 0), nil, wordsEqual) === Truth.False) return true;
    }
    return table.findOrAdd(block, Op.Compare, pointer, nil, wordsEqual, Truth.False) === Truth.False;
  }

  private decide(value: number): Truth {
    const truth = simplifyCondition(this.ir, value);
    return truth === Truth.Unknown ? this.recall(value) : truth;
  }

  /** Records the outcome of an instruction's condition. */
  private learn(value: number, outcome: Truth): void {
    const { ir, table, block } = this;
    const condition = ir.aux[value] & ~negationBit;
    const truth = ir.aux[value] & negationBit ? outcome ^ 1 : outcome;
    const left = ir.resolve(ir.operand(value, 0));
    const right = ir.resolve(ir.operand(value, 1));
    table.findOrAdd(block, Op.Compare, left, right, condition, truth);
    if (truth !== Truth.True) return;
    if (condition === wordsLess && ir.op[left] === Op.Phi) table.findOrAdd(block, isBoundedKind, left, 0, 0, block);
    if ((condition === wordsLess || condition === wordsBelow) && ir.isSmallConstant(left) && ir.aux[left] >= 0) {
      table.findOrAdd(block, constantBoundKind, right, 0, 0, ir.aux[left]);
    }
  }

  /** The outcome of an instruction's condition, if it follows from what was learnt. */
  private recall(value: number): Truth {
    const { ir } = this;
    const condition = ir.aux[value] & ~negationBit;
    const left = ir.operand(value, 0);
    const right = ir.operand(value, 1);
    let truth = this.table.find(this.block, Op.Compare, left, right, condition);
    if (truth === absent) {
      const isIndex = testOf(condition) === Test.Below && comparedType(condition) === ValueType.I64;
      if (!isIndex || !this.isInRange(left, right)) return Truth.Unknown;
      truth = Truth.True;
    }
    return ir.aux[value] & negationBit ? truth ^ 1 : truth;
  }

  private isInRange(index: number, length: number): boolean {
    const { ir, table, block } = this;
    if (ir.isSmallConstant(index)) {
      return ir.aux[index] >= 0 && ir.aux[index] <= table.find(block, constantBoundKind, length, 0, 0);
    }
    if (table.find(block, Op.Compare, index, length, wordsLess) !== Truth.True) return false;
    return ir.op[index] === Op.Phi ? this.countsUp(index) : Number.isFinite(upperBound(ir, index));
  }

  /** Whether a phi starts at zero or more, and only steps up by one where it is less than something. */
  private countsUp(phi: number): boolean {
    const { ir } = this;
    const boundedFrom = this.table.find(this.block, isBoundedKind, phi, 0, 0);
    if (boundedFrom === absent || ir.operandEnd[phi] - ir.operandStart[phi] > 4) return false;
    for (let at = ir.operandStart[phi]; at < ir.operandEnd[phi]; at++) {
      const operand = ir.resolve(ir.operands[at]);
      if (ir.isSmallConstant(operand) && ir.aux[operand] >= 0) continue;
      if (ir.op[operand] !== Op.Add || ir.resolve(ir.operand(operand, 0)) !== phi) return false;
      const step = ir.resolve(ir.operand(operand, 1));
      const isOne = ir.isSmallConstant(step) && ir.aux[step] === 1;
      if (!isOne || !this.flow.dominates(boundedFrom, ir.block[operand])) return false;
    }
    return true;
  }
}

const pass = new RedundancyPass();

/** Returns whether it removed edges, which leaves the flow and the phis to be brought up to date. */
export function removeRedundancy(ir: FunctionIr, flow: Flow): boolean {
  return pass.run(ir, flow);
}
