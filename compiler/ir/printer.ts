// Prints a function's IR as text, one instruction a line.

import type { Flow } from "./flow.ts";
import type { FunctionIr } from "./function.ts";
import { isFloat, ValueType } from "./model.ts";
import { accessesMemory, comparedType, hasCondition, hasResult, isFloating, negationBit, Op, testOf } from "./op.ts";

/** In the order of `Op`. */
export const opNames = `none constant symbol slot outgoing results alias phi read argument context result
  add subtract multiply divide divideUnsigned remainder remainderUnsigned and or xor andNot
  shiftLeft shiftRight shiftRightUnsigned rotateLeft multiplyHighUnsigned
  negate complement not squareRoot absolute reverseBytes trailingZeros bitLength
  onesCount roundToEven floor ceiling roundToZero
  signExtend zeroExtend truncate integerToFloat floatToInteger floatToFloat reinterpret pointerToInteger
  integerToPointer compare select multiplyAdd address load store storeWithBarrier copy zero
  atomicLoad atomicSwap atomicStore atomicAdd atomicCompareAndSwap call callClosure callIndirect
  write checkNil guard defineSlot keepAlive stop start jump branch jumpTable return unreachable`.split(/\s+/);
export const typeNames = ["i8", "i16", "i32", "i64", "pointer", "f32", "f64"];
export const testNames = ["==", "<", "<u", "<="];

export function typeName(type: ValueType): string {
  return typeNames[type];
}

function withOffset(base: string, offset: number): string {
  return offset === 0 ? base : `${base}${offset < 0 ? "" : "+"}${offset}`;
}

function floatText(ir: FunctionIr, constant: number): string {
  const { buffer } = Int32Array.of(ir.aux[constant], ir.aux2[constant]);
  return String(ir.type[constant] === ValueType.F32 ? new Float32Array(buffer)[0] : new Float64Array(buffer)[0]);
}

function operandText(ir: FunctionIr, operand: number): string {
  const value = ir.resolve(operand);
  switch (ir.op[value]) {
    case Op.Constant:
      return isFloat(ir.type[value]) ? floatText(ir, value) : String(ir.signedValue(value));
    case Op.SymbolAddress:
      return withOffset(`&${ir.symbols[ir.aux2[value]].name}`, ir.aux[value]);
    case Op.SlotAddress:
      return withOffset(`&s${ir.aux2[value]}`, ir.aux[value]);
    case Op.OutgoingAddress:
    case Op.ResultAddress:
      return withOffset(`&${opNames[ir.op[value]]}`, ir.aux[value]);
    default:
      return `v${value}`;
  }
}

function detailsOf(ir: FunctionIr, value: number): string[] {
  const op: Op = ir.op[value];
  const aux = ir.aux[value];
  const operands = [...ir.operands.subarray(ir.operandStart[value], ir.operandEnd[value])];
  const texts = operands.map((operand) => (operand === 0 ? "" : operandText(ir, operand)));
  if (hasCondition(op)) {
    const test = `${texts[0]} ${testNames[testOf(aux)]} ${texts[1]}`;
    texts.splice(0, 2, `${aux & negationBit ? "!" : ""}(${test} ${typeName(comparedType(aux))})`);
  } else if (accessesMemory(op) || op === Op.Address) {
    const index = operands[1] === 0 ? "" : `+${texts[1]}*${1 << ir.aux2[value]}`;
    texts.splice(0, 2, `[${withOffset(texts[0] + index, aux)}]`);
  }
  if (op === Op.Call) texts.unshift(ir.symbols[aux].name);
  else if (op === Op.Guard) texts.splice(1, 0, ir.symbols[ir.aux2[value]].name);
  else if (op === Op.DefineSlot) texts.push(`s${ir.aux2[value]}`);
  else if (op === Op.Read || op === Op.Write) texts.unshift(`variable${aux}`);
  else if (op === Op.Argument || op === Op.Result || op === Op.Copy || op === Op.Zero) texts.push(String(aux));
  return texts.filter((text) => text !== "");
}

export function printInstruction(ir: FunctionIr, value: number): string {
  const op: Op = ir.op[value];
  const result = hasResult(op) ? `v${value}:${typeName(ir.type[value])} = ` : "";
  const stored = op === Op.Store || op === Op.StoreWithBarrier ? `:${typeName(ir.type[value])}` : "";
  return `${result}${opNames[op]}${stored} ${detailsOf(ir, value).join(", ")}`.trimEnd();
}

function blockNames(blocks: Int32Array, start: number, end: number): string {
  return Array.from(blocks.subarray(start, end), (block) => `b${block}`).join(" ");
}

export function printFunction(ir: FunctionIr, flow: Flow): string {
  const lines = ir.slots.map(({ description, parameterOffset, isPinned }, slot) => {
    const kind = parameterOffset < 0 ? "" : `, parameter at ${parameterOffset}`;
    return `s${slot}: size ${description.size}, pointer bytes ${description.pointerBytes}${kind}${isPinned ? ", pinned" : ""}`;
  });
  for (const block of ir.layout.items.subarray(0, ir.layout.length)) {
    if (flow.rank[block] < 0) continue;
    const from = blockNames(flow.predecessors, flow.predecessorStart[block], flow.predecessorStart[block + 1]);
    lines.push(`b${block}:${ir.isCold[block] ? " cold" : ""}${from === "" ? "" : ` from ${from}`}`);
    for (let phi = ir.firstPhi[block]; phi !== 0; phi = ir.aux[phi]) lines.push(`  ${printInstruction(ir, phi)}`);
    for (let value = ir.blockStart[block]; value <= ir.terminator[block]; value++) {
      if (isFloating(ir.op[value]) || ir.op[value] === Op.Alias) continue;
      const end = value === ir.terminator[block] ? ir.successorEnd[block] : 0;
      const to = blockNames(ir.successors.items, ir.successorStart[block], end);
      const text = printInstruction(ir, value) + (to === "" ? "" : ` -> ${to}`);
      lines.push(`  ${text.padEnd(60)} ; ${ir.lines.items[ir.location[value]]}`);
    }
  }
  return `${lines.join("\n")}\n`;
}
