// Builds one function's IR. Instructions keep the order in which they were added.

import type { LinkSymbol } from "../object/symbol.ts";
import { acquireFunction, type FunctionIr } from "./function.ts";
import {
  AtomicOperator,
  type BinaryOperator,
  type BlockId,
  Comparison,
  type Conversion,
  type FunctionAttributes,
  isFloat,
  type MachineSignature,
  type SlotDescription,
  type SlotId,
  UnaryOperator,
  type ValueId,
  ValueType,
  type VariableId,
} from "./model.ts";
import { isFrameAddress, makeCondition, negationBit, Op, Test } from "./op.ts";
import { isModestOffset, simplify, simplifyAccess, simplifyCondition, Truth } from "./simplify.ts";
import { FunctionSource } from "./source.ts";

const floatBits = new DataView(new ArrayBuffer(8));
/** The current block, between a terminator and the next instruction or block. */
const noBlock = -1;

export class Builder {
  readonly symbol: LinkSymbol;
  readonly signature: MachineSignature;
  readonly attributes: FunctionAttributes;
  private readonly ir: FunctionIr = acquireFunction();
  private current = noBlock;
  private location = -1;
  private file = "";
  private line = -1;
  private inlinedCall = -1;
  private readonly firstArgument: number;
  private readonly symbolIndexes = new Map<LinkSymbol, number>();
  /** For each variable, its latest Read or Write. It counts only in that instruction's block. */
  private readonly latestAccess: number[] = [];

  /** Starts in the entry block. Several builders may be open at once. */
  constructor(symbol: LinkSymbol, signature: MachineSignature, attributes: FunctionAttributes) {
    this.symbol = symbol;
    this.signature = signature;
    this.attributes = attributes;
    this.setLocation(attributes.file, attributes.startLine);
    this.startBlock(this.newBlock());
    this.firstArgument = this.ir.valueCount;
    for (let index = 0; index < signature.argumentTypes.length; index++) {
      this.add(Op.Argument, signature.argumentTypes[index], 0, 0, index);
    }
    this.add(Op.Context, ValueType.Pointer, 0, 0);
    const body = this.newBlock();
    // The second successor is a place for the recovery block.
    this.terminate(this.add(Op.Start, ValueType.I64, 0, 0), [body, body]);
    this.ir.successorEnd[0] = 1;
    this.startBlock(body);
  }

  /** Hands the IR over. The builder must not be used again. */
  finish(): FunctionIr {
    if (this.current !== noBlock) this.unreachable();
    return this.ir;
  }

  /** Gives the function DWARF. Call it before adding anything. */
  describeSource(): void {
    this.ir.source = new FunctionSource(this.ir);
  }

  get source(): FunctionSource | null {
    return this.ir.source;
  }

  /** The source line of the instructions that follow. */
  setLocation(file: string, line: number): void {
    if (line === this.line && file === this.file) return;
    this.file = file;
    this.line = line;
    this.location = this.ir.lines.length;
    this.ir.lines.push(line);
    this.ir.files.push(file);
    this.ir.inlinedIn.push(this.inlinedCall);
  }

  /** Until `leaveInlined`, locations are in `callee`, which is called at the current one. Set one at once. */
  enterInlined(callee: LinkSymbol): void {
    this.inlinedCall = this.ir.inlinedCallees.push(callee) - 1;
    this.ir.inlinedAt.push(this.location);
    this.ir.source?.openScope(this.inlinedCall);
    this.line = -1;
  }

  leaveInlined(): void {
    const { ir } = this;
    ir.source?.closeInlinedCall();
    this.location = ir.inlinedAt.items[this.inlinedCall];
    this.inlinedCall = ir.inlinedIn.items[this.location];
    this.file = ir.files[this.location];
    this.line = ir.lines.items[this.location];
  }

  // Blocks are laid out in the order in which they are started, cold ones last. Each is started once.
  // After a terminator, whatever is added before the next `startBlock` is unreachable and is dropped.
  newBlock(isCold = false): BlockId {
    return this.ir.addBlock(isCold) as BlockId;
  }

  /** If the current block has no terminator, it falls through to `block`. */
  startBlock(block: BlockId): void {
    const { ir } = this;
    if (ir.blockStart[block] >= 0) throw new Error(`block b${block} is started twice`);
    this.jump(block);
    ir.blockStart[block] = ir.valueCount;
    ir.layout.push(block);
    this.current = block;
  }

  jump(target: BlockId): void {
    if (this.current !== noBlock) this.terminate(this.add(Op.Jump, ValueType.I64, 0, 0), [target]);
  }

  branch(condition: ValueId, whenTrue: BlockId, whenFalse: BlockId): void {
    const branch = this.addTest(Op.Branch, ValueType.I64, condition);
    const truth = whenTrue === whenFalse ? Truth.True : simplifyCondition(this.ir, branch);
    if (truth === Truth.Unknown) {
      this.terminate(branch, [whenTrue, whenFalse]);
    } else {
      this.ir.op[branch] = Op.None;
      this.jump(truth === Truth.True ? whenTrue : whenFalse);
    }
  }

  /** `index` is an I64 known to be in range. */
  jumpTable(index: ValueId, targets: readonly BlockId[]): void {
    const positions = new Map<BlockId, number>();
    const table = targets.map((target) => {
      const position = positions.get(target) ?? positions.size;
      positions.set(target, position);
      return position;
    });
    const jump = this.add(Op.JumpTable, ValueType.I64, index, 0, this.ir.jumpTables.push(table) - 1);
    this.terminate(jump, [...positions.keys()]);
  }

  /** Gives the register results. Stack results were stored through `resultArea` after the last call. */
  return(results: readonly ValueId[]): void {
    this.terminate(this.addWithOperands(Op.Return, results, 0, 0), []);
  }

  /** Follows a call that never returns. */
  unreachable(): void {
    this.terminate(this.add(Op.Unreachable, ValueType.I64, 0, 0), []);
  }

  /**
   * Where a recovered panic resumes: the block's first instruction is the function's only call of `deferreturn`.
   * It is kept even if nothing jumps to it, and it uses no value or variable of another block.
   */
  setRecoveryBlock(block: BlockId): void {
    this.ir.recoveryBlock = block;
    this.ir.successors.items[1] = block;
    this.ir.successorEnd[0] = 2;
  }

  /** The pinned slots in which a panic finds the calls that were deferred without the runtime. */
  setOpenDefers(bits: SlotId, closures: SlotId): void {
    this.ir.openDeferSlots = [bits, closures];
  }

  // Variables become SSA values when the function is finished. One that is read before any write is zero.
  newVariable(type: ValueType): VariableId {
    this.ir.variableTypes.push(type);
    return (this.latestAccess.push(0) - 1) as VariableId;
  }

  read(variable: VariableId): ValueId {
    const { ir } = this;
    const latest = this.latestAccess[variable];
    if (latest !== 0 && ir.block[latest] === this.current) {
      return (ir.op[latest] === Op.Write ? ir.operand(latest, 0) : latest) as ValueId;
    }
    const read = this.add(Op.Read, ir.variableTypes.items[variable], 0, 0, variable);
    this.latestAccess[variable] = read;
    return read;
  }

  write(variable: VariableId, value: ValueId): void {
    const { ir } = this;
    const latest = this.latestAccess[variable];
    if (ir.op[latest] === Op.Write && ir.block[latest] === this.current) ir.op[latest] = Op.None;
    this.latestAccess[variable] = this.add(Op.Write, ir.variableTypes.items[variable], value, 0, variable);
    this.noteWrite(variable, value);
  }

  /** Tells a debugger, and nothing else, that the variable holds the value from here on. */
  noteWrite(variable: VariableId, value: ValueId): void {
    if (this.current !== noBlock) this.ir.source?.assign(this.current, this.ir.valueCount, variable, value);
  }

  /** The `index`th register argument. These and `context` are valid everywhere in the function. */
  argument(index: number): ValueId {
    if (index >= this.signature.argumentTypes.length) throw new Error(`there is no register argument ${index}`);
    return (this.firstArgument + index) as ValueId;
  }

  context(): ValueId {
    return (this.firstArgument + this.signature.argumentTypes.length) as ValueId;
  }

  // Constants and addresses belong to no block, and may be used anywhere.
  /** `value` is a safe integer or a bigint, and wraps to the type's width. A Pointer constant is nil. */
  integer(type: ValueType, value: number | bigint): ValueId {
    return (typeof value === "bigint" ? this.ir.bigInteger(type, value) : this.ir.integer(type, value)) as ValueId;
  }

  float(type: ValueType, value: number): ValueId {
    if (type === ValueType.F32) floatBits.setFloat32(4, value);
    else floatBits.setFloat64(0, value);
    const high = type === ValueType.F32 ? 0 : floatBits.getInt32(0);
    return this.ir.floating(Op.Constant, type, floatBits.getInt32(4), high) as ValueId;
  }

  /** `type` is Pointer or I64. */
  symbolAddress(type: ValueType, symbol: LinkSymbol, offset = 0): ValueId {
    return this.offset(this.ir.floating(Op.SymbolAddress, type, 0, this.indexOf(symbol)) as ValueId, offset);
  }

  slotAddress(slot: SlotId): ValueId {
    return this.ir.floating(Op.SlotAddress, ValueType.Pointer, 0, slot) as ValueId;
  }

  /** The argument area of the next call, or of the last one for its results. No call comes between. */
  outgoingArea(): ValueId {
    return this.ir.floating(Op.OutgoingAddress, ValueType.Pointer, 0, 0) as ValueId;
  }

  /** This function's own argument area, only for storing stack results just before `return`. */
  resultArea(): ValueId {
    return this.ir.floating(Op.ResultAddress, ValueType.Pointer, 0, 0) as ValueId;
  }

  typeOf(value: ValueId): ValueType {
    return this.ir.type[value];
  }

  /** The signed value of an integer constant, if it is a safe integer. */
  constantOf(value: ValueId): number | null {
    const { ir } = this;
    if (ir.op[value] !== Op.Constant || isFloat(ir.type[value])) return null;
    if (ir.isSmallConstant(value)) return ir.aux[value];
    const constant = ir.aux2[value] * 2 ** 32 + (ir.aux[value] >>> 0);
    return Number.isSafeInteger(constant) ? constant : null;
  }

  /** What a value is before the program starts: the bits of a constant, or a place in a symbol. Null if it varies. */
  staticValueOf(value: ValueId): bigint | { readonly symbol: LinkSymbol; readonly offset: number } | null {
    const { ir } = this;
    if (ir.op[value] === Op.Constant) return ir.signedValue(value);
    return ir.op[value] === Op.SymbolAddress ? { symbol: ir.symbols[ir.aux2[value]], offset: ir.aux[value] } : null;
  }

  /** Whether the address is known to lie in this frame or its argument areas, so a store needs no barrier. */
  isStackAddress(address: ValueId): boolean {
    return isFrameAddress(this.ir.op[this.baseOf(address)]);
  }

  /** The address without what has been added to it. */
  baseOf(address: ValueId): ValueId {
    let base: number = address;
    while (this.ir.op[base] === Op.Add) base = this.ir.operand(base, 0);
    return base as ValueId;
  }

  // A slot is live from each use back to its last `defineSlot`. If its address is used for anything but direct
  // loads, stores, `copy` and `zero`, it is also a stack object, which a live pointer keeps alive.
  // A slot with pointers that is live on entry, and is not a parameter, is cleared by the prologue.
  newSlot(description: SlotDescription): SlotId {
    return this.parameterSlot(description, -1);
  }

  /** A stack argument, at `offset` in the argument area. It is live on entry. */
  parameterSlot(description: SlotDescription, offset: number): SlotId {
    return (this.ir.slots.push({ description, parameterOffset: offset, isPinned: false }) - 1) as SlotId;
  }

  /** The old contents are dead, and every pointer word is written before the next call. */
  defineSlot(slot: SlotId): void {
    if (this.ir.slots[slot].description.pointerBytes > 0) this.add(Op.DefineSlot, ValueType.I64, 0, 0, 0, slot);
  }

  /** Makes the slot live at every call, and clear from the prologue on: for what `recover` returns. */
  pinSlot(slot: SlotId): void {
    this.ir.slots[slot].isPinned = true;
  }

  /** The slot that starts at the address, if one does. */
  slotAt(address: ValueId): SlotId | null {
    const { op, aux, aux2 } = this.ir;
    return op[address] === Op.SlotAddress && aux[address] === 0 ? (aux2[address] as SlotId) : null;
  }

  /** Gives the current line an instruction of its own. */
  stop(): ValueId {
    return this.add(Op.Stop, ValueType.I64, 0, 0);
  }

  /** Keeps a value, or the slot that it is the address of, live up to here. */
  keepAlive(value: ValueId): void {
    this.add(Op.KeepAlive, ValueType.I64, value, 0);
  }

  binary(operator: BinaryOperator, left: ValueId, right: ValueId): ValueId {
    return this.simplified(this.add(Op.Add + operator, this.ir.type[left], left, right));
  }

  unary(operator: UnaryOperator, operand: ValueId): ValueId {
    if (operator === UnaryOperator.Not) return this.compare(Comparison.Equal, operand, this.integer(ValueType.I8, 0));
    return this.simplified(this.add(Op.Negate + operator, this.ir.type[operand], operand, 0));
  }

  compare(comparison: Comparison, left: ValueId, right: ValueId): ValueId {
    const type = this.typeOf(left) === ValueType.Pointer ? ValueType.I64 : this.typeOf(left);
    let test = Test.Equal;
    if (comparison >= Comparison.Less) test = comparison >= Comparison.LessUnsigned ? Test.Below : Test.Less;
    let negation = comparison === Comparison.NotEqual ? negationBit : 0;
    if (comparison === Comparison.LessOrEqual || comparison === Comparison.LessOrEqualUnsigned) {
      if (isFloat(type)) test = Test.LessOrEqual;
      else negation = negationBit;
    }
    const isSwapped = negation !== 0 && test !== Test.Equal;
    const condition = makeCondition(test, type) | negation;
    return this.simplified(
      this.add(Op.Compare, ValueType.I8, isSwapped ? right : left, isSwapped ? left : right, condition),
    );
  }

  convert(conversion: Conversion, type: ValueType, operand: ValueId): ValueId {
    return this.simplified(this.add(Op.SignExtend + conversion, type, operand, 0, this.ir.type[operand]));
  }

  /** Integers and pointers only. */
  select(condition: ValueId, whenTrue: ValueId, whenFalse: ValueId): ValueId {
    const select = this.addTest(Op.Select, this.ir.type[whenTrue], condition);
    this.ir.appendOperand(select, whenTrue);
    this.ir.appendOperand(select, whenFalse);
    return this.simplified(select);
  }

  /** `address + offset`, with the address's type. */
  offset(address: ValueId, offset: number): ValueId {
    if (offset === 0) return address;
    return this.simplified(this.add(Op.Add, this.ir.type[address], address, this.ir.integer(ValueType.I64, offset)));
  }

  /** `address + index * elementSize`, where `index` is an I64. */
  element(address: ValueId, index: ValueId, elementSize: number): ValueId {
    const size = this.ir.integer(ValueType.I64, elementSize);
    const distance = this.simplified(this.add(Op.Multiply, ValueType.I64, index, size));
    return this.simplified(this.add(Op.Add, this.ir.type[address], address, distance));
  }

  // An address is a Pointer or an I64. An unused load is dropped; only `checkNil` promises a fault.
  load(type: ValueType, address: ValueId, offset: number): ValueId {
    const load = this.addAccess(Op.Load, type, address, offset);
    simplifyAccess(this.ir, load);
    return load;
  }

  store(address: ValueId, offset: number, value: ValueId): void {
    this.addStore(Op.Store, address, offset, value);
  }

  /** Stores a Pointer with the collector's write barrier. */
  storeWithBarrier(address: ValueId, offset: number, value: ValueId): void {
    this.addStore(Op.StoreWithBarrier, address, offset, value);
  }

  /** Any size, without a call or a barrier. The two ranges are the same or do not overlap. */
  copy(destination: ValueId, source: ValueId, size: number): void {
    if (size > 0 && destination !== source) this.add(Op.Copy, ValueType.I64, destination, source, size);
  }

  zero(destination: ValueId, size: number): void {
    if (size > 0) this.add(Op.Zero, ValueType.I64, destination, 0, size);
  }

  /** `first` is the new value or the addend, or the expected value when `second` is the new one. */
  atomic(operator: AtomicOperator, type: ValueType, address: ValueId, first?: ValueId, second?: ValueId): ValueId {
    const resultType = operator === AtomicOperator.CompareAndSwap ? ValueType.I8 : type;
    const atomic = this.add(Op.AtomicLoad + operator, resultType, address, first ?? 0, type);
    this.ir.appendOperand(atomic, second ?? 0);
    return atomic;
  }

  checkNil(pointer: ValueId): void {
    this.add(Op.CheckNil, ValueType.I64, pointer, 0);
  }

  /** Unless `condition` holds, calls `panic`, which never returns, with up to two integer arguments. */
  guard(condition: ValueId, panic: LinkSymbol, first?: ValueId, second?: ValueId): void {
    const guard = this.addTest(Op.Guard, ValueType.I64, condition);
    this.ir.appendOperand(guard, first ?? 0);
    this.ir.appendOperand(guard, second ?? 0);
    this.ir.aux2[guard] = this.indexOf(panic);
  }

  // Each takes the register arguments and gives the register results.
  // A callee whose symbol has ABI 0 is assembly: the registers with fixed meanings are restored after it.
  // In a function whose own symbol has ABI 0, they are set up on entry.
  call(callee: LinkSymbol, signature: MachineSignature, registerArguments: readonly ValueId[]): ValueId[] {
    return this.addCall(Op.Call, this.ir.symbols.push(callee) - 1, 0, signature, registerArguments);
  }

  callClosure(closure: ValueId, signature: MachineSignature, registerArguments: readonly ValueId[]): ValueId[] {
    return this.addCall(Op.CallClosure, 0, closure, signature, registerArguments);
  }

  callIndirect(code: ValueId, signature: MachineSignature, registerArguments: readonly ValueId[]): ValueId[] {
    return this.addCall(Op.CallIndirect, 0, code, signature, registerArguments);
  }

  private indexOf(symbol: LinkSymbol): number {
    let index = this.symbolIndexes.get(symbol);
    if (index === undefined) {
      index = this.ir.symbols.push(symbol) - 1;
      this.symbolIndexes.set(symbol, index);
    }
    return index;
  }

  private begin(op: Op, type: ValueType, aux: number, aux2: number): ValueId {
    if (this.current === noBlock) this.startBlock(this.newBlock());
    const { ir } = this;
    const value = ir.addValue(op, type, aux, aux2);
    ir.block[value] = this.current;
    ir.location[value] = this.location;
    return value as ValueId;
  }

  private add(op: Op, type: ValueType, first: number, second: number, aux = 0, aux2 = 0): ValueId {
    const value = this.begin(op, type, aux, aux2);
    this.ir.appendOperand(value, first);
    this.ir.appendOperand(value, second);
    return value;
  }

  private addWithOperands(op: Op, operands: readonly ValueId[], aux: number, aux2: number): ValueId {
    const value = this.begin(op, ValueType.I64, aux, aux2);
    for (let index = 0; index < operands.length; index++) this.ir.appendOperand(value, operands[index]);
    return value;
  }

  /** An instruction whose condition is that a bool is set. */
  private addTest(op: Op, type: ValueType, bool: ValueId): ValueId {
    const condition = makeCondition(Test.Equal, ValueType.I8) | negationBit;
    return this.add(op, type, bool, this.ir.integer(ValueType.I8, 0), condition);
  }

  private addAccess(op: Op, type: ValueType, address: ValueId, offset: number): ValueId {
    if (isModestOffset(offset)) return this.add(op, type, address, 0, offset);
    return this.add(op, type, this.offset(address, offset), 0);
  }

  private addStore(op: Op, address: ValueId, offset: number, value: ValueId): void {
    this.ir.appendOperand(this.addAccess(op, this.ir.type[value], address, offset), value);
  }

  private addCall(
    op: Op,
    symbol: number,
    target: number,
    signature: MachineSignature,
    operands: readonly ValueId[],
  ): ValueId[] {
    const call = this.addWithOperands(op, operands, symbol, this.ir.signatures.push(signature) - 1);
    if (op !== Op.Call) this.ir.appendOperand(call, target);
    const results: ValueId[] = [];
    for (let index = 0; index < signature.resultTypes.length; index++) {
      results.push(this.begin(Op.Result, signature.resultTypes[index], index, call));
    }
    return results;
  }

  private simplified(value: ValueId): ValueId {
    const simpler = simplify(this.ir, value);
    if (simpler !== value) this.ir.op[value] = Op.None;
    return simpler as ValueId;
  }

  private terminate(terminator: number, successors: readonly number[]): void {
    const { ir, current } = this;
    ir.terminator[current] = terminator;
    ir.successorStart[current] = ir.successors.length;
    for (let index = 0; index < successors.length; index++) ir.successors.push(successors[index]);
    ir.successorEnd[current] = ir.successors.length;
    this.current = noBlock;
  }
}
