// Emits comparisons and what depends on them, calls, and the ends of blocks.

import { addJumpTable, passInRegisters, recordLivePointers } from "../codegen/calls.ts";
import { CallSite } from "../codegen/machine.ts";
import { noPiece } from "../codegen/pieces.ts";
import { panicArgumentSize } from "../codegen/schedule.ts";
import { byteWidth, isFloat, ValueType } from "../ir/model.ts";
import { comparedType, negationBit, Op, Test, testOf } from "../ir/op.ts";
import { Relocation } from "../object/symbol.ts";
import { type Assembler, isWide, Unit } from "./assembler.ts";
import { ifZero } from "./jumps.ts";
import type { Arm64Machine } from "./machine.ts";
import { Binary, Flags, Float, Word } from "./opcodes.ts";
import { inRegister, isZeroExtended, operandOf, read, readExtended } from "./operands.ts";
import { Register } from "./registers.ts";

/** Indexed by `Test`. After a comparison with a NaN, none of the floats' holds. */
const integerFlags = [Flags.Equal, Flags.Less, Flags.Below];
const swappedIntegerFlags = [Flags.Equal, Flags.Greater, Flags.Above];
const floatFlags = [Flags.Equal, Flags.Negative, Flags.Negative, Flags.BelowOrEqual];
/** The return address, the arguments and the caller's word. */
const panicFrameSize = 8 + panicArgumentSize + 8;
const largestPush = 256;

/** Compares the instruction's first two operands, and returns its condition: `Flags`, unless it is for a jump. */
function compare(machine: Arm64Machine, value: number, isForJump: boolean): number {
  const condition = machine.ir.aux[value];
  const [type, test] = [comparedType(condition), testOf(condition)];
  const negation = condition & negationBit ? 1 : 0;
  if (!isFloat(type)) return compareIntegers(machine, value, test, type, isForJump) ^ negation;
  const [left, right] = [operandOf(machine, value, 0), operandOf(machine, value, 1)];
  machine.assembler.operateOnFloats(Float.Compare, type, 0, left, right);
  return floatFlags[test] ^ negation;
}

function compareIntegers(
  machine: Arm64Machine,
  value: number,
  test: Test,
  type: ValueType,
  isForJump: boolean,
): number {
  const { ir, assembler } = machine;
  const isSwapped = ir.isSmallConstant(ir.operand(value, 0));
  const left = ir.operand(value, isSwapped ? 1 : 0);
  const right = ir.operand(value, isSwapped ? 0 : 1);
  const [wide, isSigned] = [isWide(type), test === Test.Less];
  const mask = type < ValueType.I32 ? (1 << (8 * byteWidth(type))) - 1 : -1;
  if (test === Test.Equal && ir.isZero(right)) {
    const register = read(machine, left, true);
    if (isForJump && (mask === -1 || isZeroExtended(machine, left, type))) return ifZero(register, wide);
    if (!assembler.tryLogical(Binary.AndSettingFlags, wide, Register.Zero, register, mask, mask))
      assembler.operate(Binary.AndSettingFlags, wide, Register.Zero, register, register);
    return Flags.Equal;
  }
  const first = readExtended(machine, left, true, type, isSigned);
  const isImmediate = ir.isSmallConstant(right) && first !== Register.Zero;
  const constant = isSigned ? ir.aux[right] : ir.aux[right] & mask;
  if (!isImmediate || !assembler.tryArithmetic(Binary.SubtractSettingFlags, wide, Register.Zero, first, constant))
    assembler.operate(
      Binary.SubtractSettingFlags,
      wide,
      Register.Zero,
      first,
      readExtended(machine, right, false, type, isSigned),
    );
  return (isSwapped ? swappedIntegerFlags : integerFlags)[test];
}

export function emitCompare(machine: Arm64Machine, value: number): void {
  const flags = compare(machine, value, false);
  machine.assembler.setIf(flags, machine.allocator.define());
}

/** No move changes the flags. */
export function emitSelect(machine: Arm64Machine, value: number): void {
  const { ir, allocator, assembler } = machine;
  const flags = compare(machine, value, false);
  const [whenTrue, whenFalse] = [read(machine, ir.operand(value, 2), true), read(machine, ir.operand(value, 3), false)];
  assembler.operate(Binary.Select | (flags << 12), true, allocator.define(), whenTrue, whenFalse);
}

/** Saves the return address and the caller's frame pointer. The open piece is at depth 0. */
export function openFrame(assembler: Assembler, size: number): void {
  if (size <= largestPush) {
    assembler.push(Register.Link, size);
    assembler.setStackDepth(size);
    assembler.access(false, Unit.Word, Register.FramePointer, Register.SP, -8);
  } else {
    // A signal must find the return address as soon as the stack pointer moves, and a preemption would overwrite it.
    assembler.setUnsafe(true);
    assembler.addConstant(Register.SecondScratch, Register.SP, -size);
    assembler.accessPair(false, Unit.Word, Register.FramePointer, Register.Link, Register.SecondScratch, -8);
    assembler.addConstant(Register.SP, Register.SecondScratch, 0);
    assembler.setStackDepth(size);
    assembler.setUnsafe(false);
  }
  assembler.addConstant(Register.FramePointer, Register.SP, -8);
}

export function emitGuard(machine: Arm64Machine, guard: number): void {
  const { ir, allocator, assembler, mover } = machine;
  const condition = compare(machine, guard, true);
  const stub = assembler.pieces.addStub();
  const rest = assembler.pieces.add();
  assembler.close(rest, condition ^ 1, stub);

  assembler.open(stub);
  if (ir.operand(guard, 2) !== 0) mover.add(Register.R0, allocator.sourceOf(ir.operand(guard, 2)));
  if (ir.operand(guard, 3) !== 0) mover.add(Register.R1, allocator.sourceOf(ir.operand(guard, 3)));
  mover.finish();
  if (machine.frame.isFrameless) openFrame(assembler, panicFrameSize);
  assembler.setCallSite(CallSite.Panic);
  assembler.call(ir.symbols[ir.aux2[guard]]);
  emitUnreachable(machine);
  assembler.open(rest);
}

/** The trap keeps a return address inside the code whose frame it belongs to. */
export function emitUnreachable({ assembler }: Arm64Machine): void {
  assembler.word(Word.Trap);
  assembler.close(noPiece);
}

export function emitCall(machine: Arm64Machine, call: number): void {
  const { ir, allocator, assembler, mover } = machine;
  const op: Op = ir.op[call];
  const { argumentTypes } = ir.signatures[ir.aux2[call]];
  const code = Register.SecondScratch;
  allocator.spillSurvivors();
  if (op !== Op.Call)
    mover.add(
      op === Op.CallClosure ? Register.Context : code,
      allocator.sourceOf(ir.operand(call, argumentTypes.length)),
    );
  passInRegisters(machine, call, argumentTypes);
  allocator.releaseAll();
  mover.checker?.call();
  if (op === Op.CallClosure) assembler.access(true, Unit.Word, code, Register.Context, 0);
  recordLivePointers(machine);
  if (op === Op.Call) assembler.call(ir.symbols[ir.aux[call]]);
  else {
    assembler.pieces.relocate(assembler.length, Relocation.CallIndirect, null, 0);
    assembler.word(Word.CallRegister | (code << 5));
  }
}

export function emitReturn(machine: Arm64Machine, value: number): void {
  const { assembler } = machine;
  passInRegisters(machine, value, machine.signature.resultTypes);
  if (!machine.frame.isFrameless) {
    assembler.accessPair(true, Unit.Word, Register.FramePointer, Register.Link, Register.SP, -8);
    machine.mover.addFrameSize(Register.SP);
  }
  assembler.setStackDepth(0);
  assembler.word(Word.Return);
  assembler.close(noPiece);
}

export function emitBranch(machine: Arm64Machine, branch: number, firstEdge: number): void {
  const condition = compare(machine, branch, true);
  machine.assembler.close(machine.edges.target(firstEdge + 1), condition, machine.edges.target(firstEdge));
}

export function emitJumpTable(machine: Arm64Machine, jump: number): void {
  const { assembler } = machine;
  const index = inRegister(machine, machine.ir.operand(jump, 0), Register.SecondScratch);
  addJumpTable(machine, jump);
  // The table's symbol replaces this one once the pieces have addresses.
  assembler.loadAddress(Register.Scratch, machine.symbol, 0);
  assembler.accessIndexed(true, Unit.Word, Register.Scratch, Register.Scratch, index, true);
  assembler.word(Word.JumpToRegister | (Register.Scratch << 5));
  assembler.close(noPiece);
}
