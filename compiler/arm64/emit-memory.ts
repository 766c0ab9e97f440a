// Emits loads, stores, block copies, atomic operations and the collector's write barrier.

import { barrierRoutine, restoreFloats, saveFloats } from "../codegen/calls.ts";
import type { RegisterId } from "../codegen/registers.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { isFloating, isFrameAddress, Op } from "../ir/op.ts";
import { Abi } from "../object/symbol.ts";
import { type Assembler, Indexing, isWide, Unit, unitOf } from "./assembler.ts";
import { ifZero, jumpIf } from "./jumps.ts";
import type { Arm64Machine } from "./machine.ts";
import { Memory } from "./moves.ts";
import { Atomic, Binary, Flags, Word } from "./opcodes.ts";
import { inRegister, operandOf, read } from "./operands.ts";
import { Register } from "./registers.ts";

const source = new Memory();
const destination = new Memory();

const longestUnrolled = 256;
const loopStep = 64;

function address(
  machine: Arm64Machine,
  base: number,
  offset: number,
  memory: Memory,
  scratch = Register.Scratch,
): Memory {
  if (isFrameAddress(machine.ir.op[base])) return machine.mover.locate(base, offset, memory, scratch);
  return memory.at(inRegister(machine, base, scratch), offset);
}

/** A load if `stored` is null. Its register is taken once the address is known. */
function emitAccess(machine: Arm64Machine, access: number, unit: Unit, stored: RegisterId | null): void {
  const { ir, allocator, assembler } = machine;
  const [base, index, offset] = [ir.operand(access, 0), ir.operand(access, 1), ir.aux[access]];
  const isLoad = stored === null;
  if (index !== 0) {
    const [indexRegister, baseRegister] = [allocator.use(index), inRegister(machine, base, Register.Scratch)];
    assembler.accessIndexed(
      isLoad,
      unit,
      stored ?? allocator.define(),
      baseRegister,
      indexRegister,
      ir.aux2[access] !== 0,
    );
  } else if (ir.op[base] === Op.SymbolAddress && unit === Unit.Byte) {
    // A wider access must be aligned to link, and one in an arm of a type switch that is never taken may not be.
    assembler.accessSymbol(
      isLoad,
      unit,
      stored ?? allocator.define(),
      ir.symbols[ir.aux2[base]],
      ir.aux[base] + offset,
    );
  } else {
    address(machine, base, offset, source);
    assembler.access(isLoad, unit, stored ?? allocator.define(), source.base, source.offset);
  }
}

export function emitLoad(machine: Arm64Machine, load: number): void {
  emitAccess(machine, load, unitOf(machine.ir.type[load]), null);
}

export function emitStore(machine: Arm64Machine, store: number): void {
  const { ir } = machine;
  const value = ir.operand(store, 2);
  const unit = unitOf(ir.type[store]);
  if (!isFloat(ir.type[store]) || !isFloating(ir.op[value]))
    emitAccess(machine, store, unit, read(machine, value, false));
  else {
    const bits = ir.isZero(value) ? Register.Zero : inRegister(machine, value, Register.SecondScratch);
    emitAccess(machine, store, unit & ~Unit.InVector, bits);
  }
}

export function emitAddress(machine: Arm64Machine, value: number): void {
  const [base, index] = [operandOf(machine, value, 0), operandOf(machine, value, 1)];
  machine.assembler.operate(Binary.Add | (machine.ir.aux2[value] << 10), true, machine.allocator.define(), base, index);
}

export function emitNilCheck(machine: Arm64Machine, check: number): void {
  const { base, offset } = address(machine, machine.ir.operand(check, 0), 0, source);
  machine.assembler.access(true, Unit.Byte, Register.Zero, base, offset);
}

export function emitCopy(machine: Arm64Machine, copy: number): void {
  const { ir } = machine;
  address(machine, ir.operand(copy, 0), 0, destination);
  address(machine, ir.operand(copy, 1), 0, source, Register.SecondScratch);
  fill(machine.assembler, destination, source, ir.aux[copy]);
}

export function emitZero(machine: Arm64Machine, zero: number): void {
  const { base, offset } = address(machine, machine.ir.operand(zero, 0), 0, destination);
  clearMemory(machine.assembler, base, offset, machine.ir.aux[zero]);
}

export function clearMemory(assembler: Assembler, base: RegisterId, offset: number, size: number): void {
  fill(assembler, destination.at(base, offset), null, size);
}

function rebase(assembler: Assembler, memory: Memory, scratch: RegisterId): void {
  assembler.addConstant(scratch, memory.base, memory.offset);
  memory.at(scratch, 0);
}

/** Moves the largest unit that fits. The last one overlaps the one before, so an aligned word is never split. */
function fill(assembler: Assembler, to: Memory, from: Memory | null, size: number): void {
  // A pair is of vectors for a copy, and of words of zeros otherwise.
  const [unit, pairSize] = from === null ? [Unit.Word, 16] : [Unit.Vector, 32];
  const [first, second] =
    from === null ? [Register.Zero, Register.Zero] : [Register.FloatScratch, Register.SecondFloatScratch];
  const isLoop = size > longestUnrolled;
  const isDirect = ({ offset }: Memory): boolean =>
    !isLoop &&
    offset >= -256 &&
    offset + size <= (size < pairSize || offset % (pairSize / 2) !== 0 ? 256 : 512) &&
    (size < 2 * pairSize || offset % (pairSize / 2) === 0);
  if (!isDirect(to)) rebase(assembler, to, Register.Scratch);
  if (from !== null && !isDirect(from)) rebase(assembler, from, Register.SecondScratch);
  let rest = size;
  if (isLoop) {
    rest = size % loopStep;
    assembler.loadConstant(Register.Far, (size - rest) / loopStep, 0);
    const loop = assembler.length;
    for (let done = 0; done < loopStep; done += pairSize) {
      if (from !== null) assembler.accessPair(true, unit, first, second, from.base, pairSize, Indexing.After);
      assembler.accessPair(false, unit, first, second, to.base, pairSize, Indexing.After);
    }
    assembler.tryArithmetic(Binary.Subtract, true, Register.Far, Register.Far, 1);
    assembler.repeat(jumpIf(ifZero(Register.Far, true) ^ 1), loop);
  }
  let done = 0;
  const pairs = to.offset % (pairSize / 2) === 0 && (from?.offset ?? 0) % (pairSize / 2) === 0;
  for (; pairs && rest - done >= pairSize; done += pairSize) {
    if (from !== null) assembler.accessPair(true, unit, first, second, from.base, from.offset + done);
    assembler.accessPair(false, unit, first, second, to.base, to.offset + done);
  }
  const largest = Math.min(unit & 7, 31 - Math.clz32(size));
  while (done < rest) {
    const scale = Math.min(largest, Math.max(32 - Math.clz32(rest - done - 1), 3));
    const at = Math.min(done, rest - (1 << scale));
    const single: Unit = from === null ? scale : scale | Unit.InVector;
    if (from !== null) assembler.access(true, single, first, from.base, from.offset + at);
    assembler.access(false, single, first, to.base, to.offset + at);
    done = at + (1 << scale);
  }
}

/** As gc does, this asks the runtime whether the processor has single instructions, and otherwise loops. */
export function emitAtomic(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler, symbols } = machine;
  const op: Op = ir.op[value];
  const type: ValueType = ir.aux[value];
  if (op === Op.AtomicLoad || op === Op.AtomicStore) {
    const base = inRegister(machine, ir.operand(value, 0), Register.Scratch);
    if (op === Op.AtomicLoad) assembler.atomic(Atomic.LoadAcquire, type, allocator.define(), base);
    else assembler.atomic(Atomic.StoreRelease, type, operandOf(machine, value, 1), base);
    return;
  }
  const isConditional = op === Op.AtomicCompareAndSwap;
  const [base, operand] = [allocator.use(ir.operand(value, 0)), allocator.use(ir.operand(value, 1))];
  const replacement = isConditional
    ? allocator.use(ir.operand(value, 2))
    : op === Op.AtomicAdd
      ? Register.Far
      : operand;
  const [old, status, wide] = [Register.Scratch, Register.SecondScratch, isWide(type)];
  const compare = (): void => assembler.operate(Binary.SubtractSettingFlags, wide, Register.Zero, old, operand);

  assembler.accessSymbol(true, Unit.Byte, old, symbols.named("runtime.arm64HasATOMICS", Abi.Zero), 0);
  const lacksThem = assembler.skip(jumpIf(ifZero(old, false)));
  if (isConditional) {
    assembler.move(old, operand);
    assembler.atomic(Atomic.CompareAndSwap, type, replacement, base, old);
    compare();
  } else assembler.atomic(op === Op.AtomicAdd ? Atomic.Add : Atomic.Swap, type, old, base, operand);
  const exits = [assembler.skip(Word.Jump)];

  assembler.land(lacksThem);
  const loop = assembler.length;
  assembler.atomic(Atomic.LoadExclusive, type, old, base);
  if (isConditional) {
    compare();
    exits.push(assembler.skip(jumpIf(Flags.NotEqual)));
  } else if (op === Op.AtomicAdd) assembler.operate(Binary.Add, wide, replacement, old, operand);
  assembler.atomic(Atomic.StoreExclusive, type, replacement, base, status);
  assembler.repeat(jumpIf(ifZero(status, false) ^ 1), loop);
  for (const exit of exits) assembler.land(exit);
  if (isConditional) assembler.setIf(Flags.Equal, allocator.define());
  else assembler.move(allocator.define(), old);
}

export function emitBarrier(machine: Arm64Machine, group: readonly number[]): void {
  const { ir, allocator, assembler, symbols } = machine;
  const base = ir.operand(group[0], 0);
  if (!isFloating(ir.op[base])) allocator.use(base);
  // Floating values never point into the heap.
  const pointers = group.map((store) => ir.operand(store, 2)).filter((value) => !isFloating(ir.op[value]));
  const registers = pointers.map((pointer) => allocator.use(pointer));

  assembler.setUnsafe(true);
  assembler.accessSymbol(
    true,
    unitOf(ValueType.I32),
    Register.Scratch,
    symbols.named("runtime.writeBarrier", Abi.Zero),
    0,
  );
  const stub = assembler.pieces.addStub();
  const rest = assembler.pieces.add();
  assembler.close(rest, ifZero(Register.Scratch, false) ^ 1, stub);

  assembler.open(stub);
  saveFloats(machine);
  assembler.call(barrierRoutine(machine, registers.length + group.length));
  let entry = 0;
  const record = (register: RegisterId): void =>
    assembler.access(false, Unit.Word, register, Register.Far, 8 * entry++);
  const holder = inRegister(machine, base, Register.SecondScratch);
  for (const store of group) {
    assembler.access(true, Unit.Word, Register.Scratch, holder, ir.aux[store], Register.Scratch);
    record(Register.Scratch);
    if (registers.length > 0) record(registers.pop() as RegisterId);
  }
  restoreFloats(machine);
  assembler.close(rest);
  assembler.open(rest);
}
