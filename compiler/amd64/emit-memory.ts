// Emits loads, stores, block copies, atomic operations and the collector's write barrier.

import { barrierRoutine, restoreFloats, saveFloats } from "../codegen/calls.ts";
import { Bank } from "../codegen/registers.ts";
import { byteWidth, isFloat, ValueType } from "../ir/model.ts";
import { isFloating, Op } from "../ir/op.ts";
import { Abi } from "../object/symbol.ts";
import { address, addressOf } from "./addresses.ts";
import { type Assembler, Memory, sized } from "./assembler.ts";
import type { Amd64Machine } from "./machine.ts";
import { Byte, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

const source = new Memory();
const destination = new Memory();
const cursor = new Memory();

const vectorSize = 16;
const longestUnrolled = 256;
const loopStep = 64;

export function emitLoad(machine: Amd64Machine, value: number): void {
  addressOf(machine, value, source);
  machine.assembler.load(machine.ir.type[value], machine.allocator.define(), source);
}

export function emitAddress(machine: Amd64Machine, value: number): void {
  addressOf(machine, value, source);
  machine.assembler.access(Opcode.LoadAddress, ValueType.I64, machine.allocator.define(), source);
}

export function emitStore(machine: Amd64Machine, store: number): void {
  const { ir, assembler } = machine;
  const type: ValueType = ir.type[store];
  const value = ir.operand(store, 2);
  addressOf(machine, store, destination);
  if (ir.isSmallConstant(value) || (ir.op[value] === Op.Constant && byteWidth(type) < 8)) {
    const width = byteWidth(type) === 8 ? ValueType.I64 : isFloat(type) ? ValueType.I32 : type;
    assembler.storeConstant(width, destination, ir.aux[value]);
  } else {
    assembler.store(type, destination, machine.allocator.use(value));
  }
}

export function emitNilCheck(machine: Amd64Machine, check: number): void {
  address(machine, machine.ir.operand(check, 0), 0, source, false);
  machine.assembler.access(sized(Opcode.Test, ValueType.I8), ValueType.I8, Register.AX, source);
}

export function emitCopy(machine: Amd64Machine, copy: number): void {
  const { ir, allocator } = machine;
  const size = ir.aux[copy];
  address(machine, ir.operand(copy, 0), 0, destination, size > longestUnrolled);
  address(machine, ir.operand(copy, 1), 0, source, size > longestUnrolled);
  const carrier = size < vectorSize ? Register.Scratch : allocator.temporary(Bank.Float);
  fill(machine.assembler, destination, source, carrier, size);
}

export function emitZero(machine: Amd64Machine, zero: number): void {
  const size = machine.ir.aux[zero];
  address(machine, machine.ir.operand(zero, 0), 0, destination, size > longestUnrolled);
  clearMemory(machine.assembler, destination, size);
}

/** `memory` is changed. A long range must be in a form that can take an index. */
export function clearMemory(assembler: Assembler, memory: Memory, size: number): void {
  fill(assembler, memory, null, Register.Zero, size);
}

function advance(to: Memory, from: Memory | null, distance: number): void {
  to.displacement += distance;
  if (from !== null) from.displacement += distance;
}

/** Moves the largest unit that fits. The last one overlaps the one before, so an aligned word is never split. */
function fill(assembler: Assembler, to: Memory, from: Memory | null, carrier: Register, size: number): void {
  let rest = size;
  if (size > longestUnrolled) {
    rest = size % loopStep;
    advance(to, from, size - rest);
    assembler.loadConstant(Register.Scratch, rest - size, -1);
    const loop = assembler.length;
    to.indexed(Register.Scratch, 0);
    from?.indexed(Register.Scratch, 0);
    for (let done = 0; done < loopStep; done += vectorSize) transfer(assembler, to, from, carrier, vectorSize);
    assembler.operateWithConstant(Opcode.Add, ValueType.I64, Register.Scratch, loopStep);
    assembler.repeat(Flags.NotEqual, loop);
    advance(to, from, -loopStep);
  }
  const unit = Math.min(vectorSize, 1 << (31 - Math.clz32(size)));
  for (; rest >= unit; rest -= unit) transfer(assembler, to, from, carrier, unit);
  if (rest === 0) return;
  // An overlapping read of bytes that were just stored in two parts would stall.
  const last = rest === 8 ? 8 : unit;
  advance(to, from, rest - last);
  transfer(assembler, to, from, carrier, last);
}

function transfer(assembler: Assembler, to: Memory, from: Memory | null, carrier: Register, unit: number): void {
  if (unit === vectorSize) {
    if (from !== null) assembler.access(Opcode.LoadVector, ValueType.I32, carrier, from);
    assembler.access(Opcode.StoreVector, ValueType.I32, carrier, to);
  } else if (carrier === Register.Zero && unit < 8) {
    assembler.storeConstant(31 - Math.clz32(unit), to, 0);
  } else {
    const type = carrier === Register.Scratch ? 31 - Math.clz32(unit) : ValueType.F64;
    if (from !== null) assembler.load(type, carrier, from);
    assembler.store(type, to, carrier);
  }
  advance(to, from, unit);
}

export function emitAtomic(machine: Amd64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const op: Op = ir.op[value];
  const width: ValueType = ir.aux[value];
  if (op === Op.AtomicCompareAndSwap) allocator.copyInto(Register.AX, ir.operand(value, 1), 0);
  address(machine, ir.operand(value, 0), 0, destination, false);
  if (op === Op.AtomicLoad) {
    assembler.load(width, allocator.define(), destination);
  } else if (op === Op.AtomicCompareAndSwap) {
    const replacement = allocator.use(ir.operand(value, 2));
    assembler.byte(Byte.Lock);
    assembler.access(sized(Opcode.CompareAndExchange, width), width, replacement, destination);
    assembler.operate(Opcode.SetIf + Flags.Equal, ValueType.I8, 0, allocator.defineAt(Register.AX));
  } else {
    const result = allocator.defineFrom(ir.operand(value, 1));
    if (op === Op.AtomicAdd) assembler.byte(Byte.Lock);
    const opcode = op === Op.AtomicAdd ? Opcode.ExchangeAndAdd : Opcode.Exchange;
    assembler.access(sized(opcode, width), width, result, destination);
  }
}

export function emitBarrier(machine: Amd64Machine, group: readonly number[]): void {
  const { ir, allocator, assembler, symbols } = machine;
  addressOf(machine, group[0], destination);
  // Floating values never point into the heap.
  const pointers = group.map((store) => ir.operand(store, 2)).filter((value) => !isFloating(ir.op[value]));
  const registers = pointers.map((pointer) => allocator.use(pointer));

  assembler.setUnsafe(true);
  const isEnabled = cursor.atSymbol(symbols.named("runtime.writeBarrier", Abi.Zero), 0);
  assembler.accessWithConstant(Opcode.Compare, ValueType.I32, isEnabled, 0);
  const stub = assembler.pieces.addStub();
  const rest = assembler.pieces.add();
  assembler.close(rest, Flags.NotEqual, stub);

  assembler.open(stub);
  saveFloats(machine);
  assembler.call(barrierRoutine(machine, registers.length + group.length));
  restoreFloats(machine);
  cursor.at(Register.Scratch, 0);
  for (const register of registers) {
    assembler.store(ValueType.Pointer, cursor, register);
    cursor.displacement += 8;
  }
  const origin = destination.displacement - ir.aux[group[0]];
  for (const store of group) {
    // The zero register is the only one that is certain to be free.
    destination.displacement = origin + ir.aux[store];
    assembler.load(ValueType.F64, Register.Zero, destination);
    assembler.store(ValueType.F64, cursor, Register.Zero);
    cursor.displacement += 8;
  }
  assembler.clear(Register.Zero);
  assembler.close(rest);
  assembler.open(rest);
}
