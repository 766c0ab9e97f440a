// Picks the instructions for each operation of the IR.

import { defineReceived } from "../codegen/calls.ts";
import { isFloat } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { printInstruction } from "../ir/printer.ts";
import {
  emitAdd,
  emitBinary,
  emitBitOperation,
  emitConversion,
  emitDivision,
  emitFloat,
  emitFromZero,
  emitLogical,
  emitMultiplyAdd,
  emitRotate,
  emitShift,
} from "./emit-arithmetic.ts";
import {
  emitBranch,
  emitCall,
  emitCompare,
  emitGuard,
  emitJumpTable,
  emitReturn,
  emitSelect,
  emitUnreachable,
} from "./emit-control.ts";
import { emitAddress, emitAtomic, emitCopy, emitLoad, emitNilCheck, emitStore, emitZero } from "./emit-memory.ts";
import type { Arm64Machine } from "./machine.ts";
import { Binary, Float, Word } from "./opcodes.ts";
import { Register } from "./registers.ts";

type Emit = (machine: Arm64Machine, value: number) => void;

const emitters: (Emit | undefined)[] = [];

function define(emit: Emit, ...ops: Op[]): void {
  for (const op of ops) emitters[op] = emit;
}

/** For an operation that integers have too. */
function orFloat(emit: Emit, opcode: Float, isBinary = true): Emit {
  return (machine, value) =>
    isFloat(machine.ir.type[value]) ? emitFloat(machine, value, opcode, isBinary) : emit(machine, value);
}

function binary(opcode: number): Emit {
  return (machine, value) => emitBinary(machine, value, opcode);
}

define((machine, value) => defineReceived(machine, value, machine.signature.argumentTypes), Op.Argument);
define(({ allocator }) => allocator.defineAt(Register.Context), Op.Context);
define((machine, value) => {
  const { signatures, aux2 } = machine.ir;
  defineReceived(machine, value, signatures[aux2[aux2[value]]].resultTypes);
}, Op.Result);

define(orFloat(emitAdd, Float.Add), Op.Add);
define(orFloat(binary(Binary.Subtract), Float.Subtract), Op.Subtract);
define(orFloat(binary(Binary.MultiplyAdd | (Register.Zero << 10)), Float.Multiply), Op.Multiply);
define(orFloat(emitDivision, Float.Divide), Op.Divide, Op.DivideUnsigned, Op.Remainder, Op.RemainderUnsigned);
define((machine, value) => emitLogical(machine, value, Binary.And), Op.And);
define((machine, value) => emitLogical(machine, value, Binary.Or), Op.Or);
define((machine, value) => emitLogical(machine, value, Binary.Xor), Op.Xor);
define(binary(Binary.AndNot), Op.AndNot);
define(emitShift, Op.ShiftLeft, Op.ShiftRight, Op.ShiftRightUnsigned);
define(emitRotate, Op.RotateLeft);
define(binary(Binary.MultiplyHighUnsigned), Op.MultiplyHighUnsigned);
define(
  orFloat((machine, value) => emitFromZero(machine, value, Binary.Subtract), Float.Negate, false),
  Op.Negate,
);
define((machine, value) => emitFromZero(machine, value, Binary.OrNot), Op.Complement);
define(emitBitOperation, Op.ReverseBytes, Op.TrailingZeros, Op.BitLength, Op.OnesCount);
for (const [op, opcode] of [
  [Op.SquareRoot, Float.SquareRoot],
  [Op.Absolute, Float.Absolute],
  [Op.RoundToEven, Float.RoundToEven],
  [Op.Floor, Float.Floor],
  [Op.Ceiling, Float.Ceiling],
  [Op.RoundToZero, Float.RoundToZero],
] as const) {
  define((machine, value) => emitFloat(machine, value, opcode), op);
}
define(
  emitConversion,
  Op.SignExtend,
  Op.ZeroExtend,
  Op.IntegerToFloat,
  Op.FloatToInteger,
  Op.FloatToFloat,
  Op.Reinterpret,
);
define(
  ({ ir, allocator }, value) => allocator.defineFrom(ir.operand(value, 0)),
  Op.Truncate,
  Op.PointerToInteger,
  Op.IntegerToPointer,
);
define(emitCompare, Op.Compare);
define(emitSelect, Op.Select);
define(emitMultiplyAdd, Op.MultiplyAdd);

define(emitAddress, Op.Address);
define(emitLoad, Op.Load);
define(emitStore, Op.Store, Op.StoreWithBarrier);
define(emitCopy, Op.Copy);
define(emitZero, Op.Zero);
define(emitAtomic, Op.AtomicLoad, Op.AtomicSwap, Op.AtomicStore, Op.AtomicAdd, Op.AtomicCompareAndSwap);
define(emitNilCheck, Op.CheckNil);
define(() => {}, Op.DefineSlot, Op.KeepAlive);
define(({ assembler }) => assembler.word(Word.NoOperation), Op.Stop);

define(emitCall, Op.Call, Op.CallClosure, Op.CallIndirect);
define(emitGuard, Op.Guard);
define(
  ({ ir, assembler, edges }, value) => assembler.close(edges.target(ir.successorStart[ir.block[value]])),
  Op.Start,
  Op.Jump,
);
define((machine, value) => emitBranch(machine, value, machine.ir.successorStart[machine.ir.block[value]]), Op.Branch);
define(emitJumpTable, Op.JumpTable);
define(emitReturn, Op.Return);
define(emitUnreachable, Op.Unreachable);

export function emitInstruction(machine: Arm64Machine, value: number): void {
  const emit = emitters[machine.ir.op[value]];
  if (emit === undefined) throw new Error(`no instruction for: ${printInstruction(machine.ir, value)}`);
  emit(machine, value);
}
