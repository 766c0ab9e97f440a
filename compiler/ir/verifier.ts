// Checks a function's IR: every use is dominated by its definition, and operands have the types their users expect.

import type { Flow } from "./flow.ts";
import type { FunctionIr } from "./function.ts";
import { byteWidth, isFloat, type MachineSignature, ValueType } from "./model.ts";
import { accessesMemory, comparedType, hasCondition, hasResult, isCall, isFloating, Op, Test, testOf } from "./op.ts";
import { printInstruction, typeName } from "./printer.ts";

class Verifier {
  private readonly ir: FunctionIr;
  private readonly flow: Flow;
  private readonly signature: MachineSignature;
  private value = 0;

  constructor(ir: FunctionIr, flow: Flow, signature: MachineSignature) {
    this.ir = ir;
    this.flow = flow;
    this.signature = signature;
  }

  verifyBlock(block: number): void {
    const { ir, flow } = this;
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) {
      this.value = phi;
      this.require(block !== ir.recoveryBlock, "the recovery block reads a variable");
      const count = ir.operandEnd[phi] - ir.operandStart[phi];
      this.require(count === flow.predecessorCount(block), "there must be one operand for each predecessor");
      for (let index = 0; index < count; index++) {
        const predecessor = flow.predecessors[flow.predecessorStart[block] + index];
        this.requireAvailable(this.operand(index), predecessor, ir.terminator[predecessor]);
        this.requireType(index, ir.type[phi]);
      }
    }
    for (let value = ir.blockStart[block]; value <= ir.terminator[block]; value++) {
      if (isFloating(ir.op[value]) || ir.op[value] === Op.Alias) continue;
      this.value = value;
      this.require(ir.op[value] >= Op.Start === (value === ir.terminator[block]), "one terminator ends each block");
      for (let index = 0; index < ir.operandEnd[value] - ir.operandStart[value]; index++) {
        this.requireAvailable(this.operand(index), block, value);
      }
      this.verifyTypes(ir.op[value], ir.type[value]);
    }
  }

  private operand(index: number): number {
    return this.ir.resolve(this.ir.operand(this.value, index));
  }

  private require(holds: boolean, problem: string): void {
    if (holds) return;
    const { ir, value } = this;
    const place = `${ir.files[ir.location[value]]}:${ir.lines.items[ir.location[value]]}`;
    throw new Error(`invalid IR at ${place}: ${problem}: ${printInstruction(ir, value)}`);
  }

  private requireAvailable(operand: number, block: number, user: number): void {
    const { ir, flow } = this;
    const op: Op = ir.op[operand];
    if (operand === 0 || (isFloating(op) && op !== Op.None)) return;
    const home = ir.block[operand];
    const isAbove = home === block ? op === Op.Phi || operand < user : flow.dominates(home, block);
    if (op !== Op.None && hasResult(op) && flow.rank[home] >= 0 && isAbove) return;
    this.require(false, `v${operand} is not defined on every path to its use`);
  }

  private requireType(index: number, expected: ValueType): void {
    const operand = this.operand(index);
    const actual = this.ir.type[operand];
    this.require(operand !== 0, "an operand is missing");
    if (actual === expected) return;
    // The collector has no interest in a constant or a symbol, so either word type will do for those.
    if (this.ir.op[operand] <= Op.SymbolAddress && isWord(actual) && isWord(expected)) return;
    this.require(false, `operand ${index} is ${typeName(actual)}, not ${typeName(expected)}`);
  }

  private requireWord(index: number): void {
    if (this.ir.type[this.operand(index)] !== ValueType.Pointer) this.requireType(index, ValueType.I64);
  }

  private requireTypes(types: readonly ValueType[], extra: number): void {
    const count = this.ir.operandEnd[this.value] - this.ir.operandStart[this.value];
    this.require(count === types.length + extra, "the operands do not match the signature");
    // Once it is in its register, a word is described by the callee alone.
    for (const [index, type] of types.entries()) {
      if (isWord(type)) this.requireWord(index);
      else this.requireType(index, type);
    }
  }

  private verifyTypes(op: Op, type: ValueType): void {
    const { ir, value } = this;
    if (hasCondition(op)) this.verifyCondition(ir.aux[value]);
    if (op >= Op.Add && op <= Op.MultiplyHighUnsigned) this.verifyBinary(op, type);
    else if (op >= Op.SignExtend && op <= Op.IntegerToPointer) {
      this.require(isConversion(op, ir.aux[value], type), "the conversion does not fit its types");
    } else if (accessesMemory(op) || (op >= Op.Copy && op <= Op.AtomicCompareAndSwap) || op === Op.CheckNil) {
      this.requireWord(0);
      if (op === Op.Copy) this.requireWord(1);
      if (op === Op.StoreWithBarrier) this.requireWord(2);
    } else if (isCall(op)) this.requireTypes(ir.signatures[ir.aux2[value]].argumentTypes, op === Op.Call ? 0 : 1);
    else if (op === Op.Return) this.requireTypes(this.signature.resultTypes, 0);
    else if (op === Op.Write) this.requireType(0, type);
    else if (op === Op.JumpTable) this.requireType(0, ValueType.I64);
    else if (op === Op.Select) {
      this.require(!isFloat(type), "floats cannot be selected");
      this.requireType(2, type);
      this.requireType(3, type);
    }
  }

  private verifyCondition(condition: number): void {
    const type = comparedType(condition);
    this.require(testOf(condition) !== (isFloat(type) ? Test.Below : Test.LessOrEqual), "the test does not fit");
    for (let index = 0; index < 2; index++) {
      if (isWord(type)) this.requireWord(index);
      else this.requireType(index, type);
    }
  }

  private verifyBinary(op: Op, type: ValueType): void {
    this.require(!isFloat(type) || op <= Op.Divide, "the operator does not take floats");
    this.require(type !== ValueType.Pointer || op === Op.Add, "the operator does not take pointers");
    const isCounted = type === ValueType.Pointer || (op >= Op.ShiftLeft && op <= Op.RotateLeft);
    this.requireType(0, type);
    this.requireType(1, isCounted ? ValueType.I64 : type);
  }
}

function isWord(type: ValueType): boolean {
  return type === ValueType.I64 || type === ValueType.Pointer;
}

function isConversion(op: Op, from: ValueType, to: ValueType): boolean {
  switch (op) {
    case Op.SignExtend:
    case Op.ZeroExtend:
      return from < to && to <= ValueType.I64;
    case Op.Truncate:
      return to < from && from <= ValueType.I64;
    case Op.IntegerToFloat:
      return (from === ValueType.I32 || from === ValueType.I64) && isFloat(to);
    case Op.FloatToInteger:
      return isFloat(from) && (to === ValueType.I32 || to === ValueType.I64);
    case Op.FloatToFloat:
      return isFloat(from) && isFloat(to);
    case Op.Reinterpret:
      return isFloat(from) !== isFloat(to) && byteWidth(from) === byteWidth(to);
    default:
      return isWord(from) && to === (op === Op.PointerToInteger ? ValueType.I64 : ValueType.Pointer);
  }
}

/** Throws at the first fault. It holds from the builder up to instruction selection. */
export function verifyFunction(ir: FunctionIr, flow: Flow, signature: MachineSignature): void {
  const verifier = new Verifier(ir, flow, signature);
  for (let index = 0; index < flow.count; index++) verifier.verifyBlock(flow.order[index]);
}
