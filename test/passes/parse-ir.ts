// Reads the text that the IR's printer writes, without the line numbers. Values may have any names.
// It fills the columns directly, since the builder would simplify the input before a pass saw it.

import { Flow } from "../../compiler/ir/flow.ts";
import { FunctionIr } from "../../compiler/ir/function.ts";
import { ValueType } from "../../compiler/ir/model.ts";
import { accessesMemory, hasCondition, isCall, makeCondition, negationBit, Op } from "../../compiler/ir/op.ts";
import { opNames, testNames, typeNames } from "../../compiler/ir/printer.ts";
import { Abi, SymbolTable } from "../../compiler/object/symbol.ts";
import { go126 } from "../../compiler/sdk/go1.26.ts";

function indexIn(names: readonly string[], name: string): number {
  if (!names.includes(name)) throw new Error(`${name} is not one of ${names.join(" ")}`);
  return names.indexOf(name);
}

class Parser {
  readonly ir = new FunctionIr();
  readonly values = new Map<string, number>();
  private readonly symbols = new SymbolTable(go126, "main");
  private block = -1;
  private lastCall = 0;
  private lastPhi = 0;
  /** Operands are looked up at the end, since a phi may name a later value. */
  private readonly pending: (() => void)[] = [];

  parse(text: string) {
    const { ir } = this;
    ir.reset();
    ir.lines.push(1);
    ir.files.push("test.go");
    ir.inlinedIn.push(-1);
    for (const line of text.trim().split("\n")) this.line(line.trim());
    for (const resolve of this.pending) resolve();
  }

  private line(line: string) {
    const { ir } = this;
    const slot = /^s\d+: size (\d+), pointer bytes (\d+)$/.exec(line);
    const header = /^b(\d+):( cold)?/.exec(line);
    if (slot !== null) {
      const description = { size: Number(slot[1]), alignment: 8, pointerMask: null, pointerBytes: Number(slot[2]) };
      ir.slots.push({ description, parameterOffset: -1, isPinned: false });
    } else if (header !== null) {
      this.block = this.blockNamed(header[1]);
      this.lastPhi = 0;
      ir.isCold[this.block] = header[2] ? 1 : 0;
      ir.blockStart[this.block] = ir.valueCount;
      ir.layout.push(this.block);
    } else this.instruction(line);
  }

  private blockNamed(number: string): number {
    while (this.ir.blockCount <= Number(number)) this.ir.addBlock(false);
    return Number(number);
  }

  private instruction(line: string) {
    const { ir } = this;
    const parts = /^(?:(\w+):(\w+) = )?(\w+)(?::(\w+))? ?(.*?)(?: ?-> (.*))?$/.exec(line);
    if (parts === null) throw new Error(`not an instruction: ${line}`);
    const [, name, resultType, opName, storedType, details, successors] = parts;
    const op: Op = indexIn(opNames, opName);
    const value = ir.addValue(op, indexIn(typeNames, resultType ?? storedType ?? "i64"), 0, 0);
    ir.block[value] = this.block;
    ir.location[value] = 0;
    if (name !== undefined) this.values.set(name, value);
    this.details(value, op, details === "" ? [] : details.split(", "));
    if (op === Op.Phi) {
      if (this.lastPhi === 0) ir.firstPhi[this.block] = value;
      else ir.aux[this.lastPhi] = value;
      this.lastPhi = value;
      ir.blockStart[this.block] = ir.valueCount;
    } else if (op >= Op.Start) {
      const targets = successors?.split(" ").map((target) => this.blockNamed(target.slice(1))) ?? [];
      ir.terminator[this.block] = value;
      ir.successorStart[this.block] = ir.successors.length;
      for (const target of targets) ir.successors.push(target);
      ir.successorEnd[this.block] = ir.successors.length;
    }
  }

  private details(value: number, op: Op, texts: string[]) {
    const { ir } = this;
    let type: ValueType = ir.type[value];
    const first = texts[0];
    if (op === Op.Argument || op === Op.Result || op === Op.Copy || op === Op.Zero) ir.aux[value] = Number(texts.pop());
    if (op === Op.Result) ir.aux2[value] = this.lastCall;
    if (op === Op.Read || op === Op.Write) {
      const variable = Number(texts.shift()?.slice("variable".length));
      ir.aux[value] = variable;
      while (ir.variableTypes.length <= variable) ir.variableTypes.push(ValueType.I64);
    } else if (hasCondition(op)) {
      const [, negation, left, test, right, compared] = /^(!?)\((\S+) (\S+) (\S+) (\w+)\)$/.exec(first) as string[];
      const comparedType = indexIn(typeNames, compared);
      ir.aux[value] = makeCondition(indexIn(testNames, test), comparedType) | (negation ? negationBit : 0);
      this.operand(value, left, comparedType);
      this.operand(value, right, comparedType);
      texts.shift();
      if (op === Op.Guard) ir.aux2[value] = this.symbol(texts.shift() as string);
    } else if (accessesMemory(op) || op === Op.Address) {
      const [, base, index, scale, offset] = /^\[([^+-]+)(?:\+(\w+)\*(\d))?([+-]\d+)?\]$/.exec(first) as string[];
      this.operand(value, base, ValueType.Pointer);
      this.operand(value, index, ValueType.I64);
      ir.aux[value] = Number(offset ?? 0);
      ir.aux2[value] = Math.log2(Number(scale ?? 1));
      texts.shift();
    } else if (isCall(op)) {
      if (op === Op.Call) ir.aux[value] = this.symbol(texts.shift() as string);
      const argumentTypes = texts.map(() => ValueType.I64);
      ir.aux2[value] =
        ir.signatures.push({ argumentTypes, spillOffsets: [], resultTypes: [], argumentAreaSize: 0 }) - 1;
      this.lastCall = value;
    } else if (op >= Op.SignExtend && op <= Op.IntegerToPointer) {
      this.pending.push(() => {
        ir.aux[value] = ir.type[this.values.get(first) as number];
      });
    } else if (type === ValueType.Pointer || (op >= Op.ShiftLeft && op <= Op.RotateLeft)) type = ValueType.I64;
    for (const text of texts) this.operand(value, text, type);
    const least = op === Op.Guard ? 4 : op === Op.Phi || op === Op.Return || isCall(op) ? 0 : 2;
    while (ir.operandEnd[value] - ir.operandStart[value] < least) ir.appendOperand(value, 0);
  }

  private symbol(name: string): number {
    const symbol = this.symbols.named(name, Abi.Internal);
    return this.ir.symbols.includes(symbol) ? this.ir.symbols.indexOf(symbol) : this.ir.symbols.push(symbol) - 1;
  }

  /** `type` is for a constant. */
  private operand(value: number, text: string | undefined, type: ValueType) {
    const { ir } = this;
    const index = ir.operandEnd[value] - ir.operandStart[value];
    ir.appendOperand(value, 0);
    if (text !== undefined) this.pending.push(() => ir.setOperand(value, index, this.valueNamed(text, type)));
  }

  private valueNamed(text: string, type: ValueType): number {
    const { ir } = this;
    if (/^-?\d+$/.test(text)) return ir.integer(type, Number(text));
    if (/^&s\d+$/.test(text)) return ir.floating(Op.SlotAddress, ValueType.Pointer, 0, Number(text.slice(2)));
    if (text[0] === "&") return ir.floating(Op.SymbolAddress, ValueType.Pointer, 0, this.symbol(text.slice(1)));
    const value = this.values.get(text);
    if (value === undefined) throw new Error(`${text} is not defined`);
    return value;
  }
}

export function parseIr(text: string): { ir: FunctionIr; flow: Flow; names: Map<number, string> } {
  const parser = new Parser();
  parser.parse(text);
  const flow = new Flow();
  flow.compute(parser.ir);
  return { ir: parser.ir, flow, names: new Map([...parser.values].map(([name, value]) => [value, name])) };
}
