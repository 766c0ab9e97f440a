// Emits comparisons and what depends on them, calls, and the ends of blocks.

import { addJumpTable, passInRegisters, receiveInRegisters, recordLivePointers } from "../codegen/calls.ts";
import { CallSite } from "../codegen/machine.ts";
import { noPiece } from "../codegen/pieces.ts";
import { firstSpill } from "../codegen/registers.ts";
import { panicArgumentSize } from "../codegen/schedule.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { comparedType, negationBit, Op, Test, testOf } from "../ir/op.ts";
import { Abi, Relocation } from "../object/symbol.ts";
import { Memory, sized } from "./assembler.ts";
import type { Amd64Machine } from "./machine.ts";
import { Byte, Extension, Flags, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

const memory = new Memory();
/** Holds the target of an indirect call: no argument uses it. */
const codeRegister = Register.R13;

/** Indexed by `Test`, for the operands in order and swapped. */
const integerFlags = [Flags.Equal, Flags.Less, Flags.Below];
const swappedIntegerFlags = [Flags.Equal, Flags.Greater, Flags.Above];

/** Compares the instruction's first two operands, and returns the flags under which its condition holds. */
function compare(machine: Amd64Machine, value: number): Flags {
  const condition = machine.ir.aux[value];
  const type = comparedType(condition);
  const flags = isFloat(type)
    ? compareFloats(machine, value, testOf(condition), type)
    : compareIntegers(machine, value, testOf(condition), type);
  return condition & negationBit ? flags ^ 1 : flags;
}

function compareIntegers(machine: Amd64Machine, value: number, test: Test, type: ValueType): Flags {
  const { ir, allocator, assembler } = machine;
  const isSwapped = ir.isSmallConstant(ir.operand(value, 0));
  const left = ir.operand(value, isSwapped ? 1 : 0);
  const right = ir.operand(value, isSwapped ? 0 : 1);
  if (ir.isSmallConstant(right)) {
    const location = allocator.useAnywhere(left);
    if (ir.aux[right] === 0 && location < firstSpill) {
      assembler.operate(sized(Opcode.Test, type), type, location, location);
    } else {
      assembler.operateWithConstant(Opcode.Compare, type, location, ir.aux[right]);
    }
  } else {
    const register = allocator.use(left);
    assembler.operate(sized(Opcode.Compare, type), type, register, allocator.useAnywhere(right));
  }
  return (isSwapped ? swappedIntegerFlags : integerFlags)[test];
}

/** A NaN sets the flags for below, equal and parity, so the operands are swapped and tested for above. */
function compareFloats(machine: Amd64Machine, value: number, test: Test, type: ValueType): Flags {
  const { ir, allocator, assembler } = machine;
  const right = allocator.use(ir.operand(value, 1));
  const opcode = type === ValueType.F64 ? Opcode.CompareDouble : Opcode.CompareSingle;
  assembler.operate(opcode, ValueType.I32, right, allocator.useAnywhere(ir.operand(value, 0)));
  if (test !== Test.Equal) return test === Test.Less ? Flags.Above : Flags.AboveOrEqual;
  const different = assembler.skip(Flags.NotEqual);
  assembler.operate(Opcode.SetIf + Flags.Parity, ValueType.I8, 0, Register.Scratch);
  assembler.operate(sized(Opcode.Test, ValueType.I8), ValueType.I8, Register.Scratch, Register.Scratch);
  assembler.land(different);
  return Flags.Equal;
}

export function emitCompare(machine: Amd64Machine, value: number): void {
  const flags = compare(machine, value);
  machine.assembler.operate(Opcode.SetIf + flags, ValueType.I8, 0, machine.allocator.define());
}

export function emitSelect(machine: Amd64Machine, value: number): void {
  const { ir, allocator, mover } = machine;
  const flags = compare(machine, value);
  mover.keepsFlags = true;
  const whenTrue = allocator.useAnywhere(ir.operand(value, 2));
  const result = allocator.defineFrom(ir.operand(value, 3));
  machine.assembler.operate(Opcode.MoveIf + flags, ValueType.I64, result, whenTrue);
  mover.keepsFlags = false;
}

/** Saves the caller's frame pointer and makes room below it. The open piece is at depth 0. */
export function openFrame(machine: Amd64Machine, localSize: number): void {
  const { assembler } = machine;
  assembler.byte(Byte.PushFramePointer);
  assembler.setStackDepth(8);
  assembler.move(Register.BP, Register.SP);
  if (localSize > 0) assembler.operateWithConstant(Opcode.Subtract, ValueType.I64, Register.SP, localSize);
  assembler.setStackDepth(8 + localSize);
}

export function emitGuard(machine: Amd64Machine, guard: number): void {
  const { ir, allocator, assembler, mover } = machine;
  const flags = compare(machine, guard);
  const stub = assembler.pieces.addStub();
  const rest = assembler.pieces.add();
  assembler.close(rest, flags ^ 1, stub);

  assembler.open(stub);
  if (ir.operand(guard, 2) !== 0) mover.add(Register.AX, allocator.sourceOf(ir.operand(guard, 2)));
  if (ir.operand(guard, 3) !== 0) mover.add(Register.BX, allocator.sourceOf(ir.operand(guard, 3)));
  mover.finish();
  if (machine.frame.isFrameless) openFrame(machine, panicArgumentSize);
  assembler.setCallSite(CallSite.Panic);
  assembler.call(ir.symbols[ir.aux2[guard]]);
  emitUnreachable(machine);
  assembler.open(rest);
}

/** The trap keeps a return address inside the code whose frame it belongs to. */
export function emitUnreachable(machine: Amd64Machine): void {
  machine.assembler.byte(Byte.Trap);
  machine.assembler.close(noPiece);
}

export function emitCall(machine: Amd64Machine, call: number): void {
  const { ir, allocator, assembler, mover } = machine;
  const op: Op = ir.op[call];
  const { argumentTypes, resultTypes } = ir.signatures[ir.aux2[call]];
  allocator.spillSurvivors();
  if (op !== Op.Call) {
    const target = allocator.sourceOf(ir.operand(call, argumentTypes.length));
    mover.add(op === Op.CallClosure ? Register.Context : codeRegister, target);
  }
  passInRegisters(machine, call, argumentTypes);
  allocator.releaseAll();
  mover.checker?.call();
  recordLivePointers(machine);
  if (op === Op.Call) {
    const callee = ir.symbols[ir.aux[call]];
    assembler.call(callee);
    if (callee.abi === Abi.Zero) returnFromAssembly(machine);
  } else {
    assembler.pieces.relocate(assembler.length, Relocation.CallIndirect, null, 0);
    if (op === Op.CallIndirect) assembler.operate(Opcode.Indirect, ValueType.I32, Extension.Call, codeRegister);
    else assembler.access(Opcode.Indirect, ValueType.I32, Extension.Call, memory.at(Register.Context, 0));
  }
  receiveInRegisters(machine, resultTypes);
}

/** Some assembly overwrites BP too. That does no harm to gc's code, but spill slots are addressed from it. */
function returnFromAssembly(machine: Amd64Machine): void {
  const { assembler } = machine;
  const placeholder = 1 << 30;
  assembler.access(Opcode.LoadAddress, ValueType.I64, Register.BP, memory.at(Register.SP, placeholder));
  machine.localSizeFields.push(assembler.length - 4);
  assembler.enterInternalAbi(machine.symbols.isPositionIndependent);
}

export function emitReturn(machine: Amd64Machine, value: number): void {
  const { assembler } = machine;
  passInRegisters(machine, value, machine.signature.resultTypes);
  if (!machine.frame.isFrameless) assembler.byte(Byte.Leave);
  assembler.setStackDepth(0);
  assembler.byte(Byte.Return);
  assembler.close(noPiece);
}

export function emitBranch(machine: Amd64Machine, branch: number, firstEdge: number): void {
  const flags = compare(machine, branch);
  machine.assembler.close(machine.edges.target(firstEdge + 1), flags, machine.edges.target(firstEdge));
}

export function emitJumpTable(machine: Amd64Machine, jump: number): void {
  const { ir, assembler } = machine;
  const index = machine.allocator.use(ir.operand(jump, 0));
  addJumpTable(machine, jump);
  // The table's symbol replaces this one once the pieces have addresses.
  assembler.access(Opcode.LoadAddress, ValueType.I64, Register.Scratch, memory.atSymbol(machine.symbol, 0));
  assembler.access(Opcode.Indirect, ValueType.I32, Extension.Jump, memory.at(Register.Scratch, 0).indexed(index, 3));
  assembler.close(noPiece);
}
