// Picks the instructions for each operation of the IR.

import { defineReceived } from "../codegen/calls.ts";
import { isFloat, ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { printInstruction } from "../ir/printer.ts";
import {
  emitAdd,
  emitAndNot,
  emitBitScan,
  emitConversion,
  emitFloatBinary,
  emitMultiply,
  emitMultiplyAdd,
  emitMultiplyHigh,
  emitShift,
  emitSignChange,
  emitSimple,
  emitUnary,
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
import { emitDivision } from "./emit-division.ts";
import { emitAddress, emitAtomic, emitCopy, emitLoad, emitNilCheck, emitStore, emitZero } from "./emit-memory.ts";
import type { Amd64Machine } from "./machine.ts";
import { Byte, Extension, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

export function emitInstruction(machine: Amd64Machine, value: number): void {
  const { ir, allocator } = machine;
  const op: Op = ir.op[value];
  const isOnFloats = isFloat(ir.type[value]);
  switch (op) {
    case Op.Argument:
      defineReceived(machine, value, machine.signature.argumentTypes);
      break;
    case Op.Context:
      allocator.defineAt(Register.Context);
      break;
    case Op.Result:
      defineReceived(machine, value, ir.signatures[ir.aux2[ir.aux2[value]]].resultTypes);
      break;
    case Op.Add:
      if (isOnFloats) emitFloatBinary(machine, value, Opcode.AddFloat);
      else emitAdd(machine, value);
      break;
    case Op.Subtract:
      if (isOnFloats) emitFloatBinary(machine, value, Opcode.SubtractFloat);
      else emitSimple(machine, value, Opcode.Subtract);
      break;
    case Op.Multiply:
      if (isOnFloats) emitFloatBinary(machine, value, Opcode.MultiplyFloat);
      else emitMultiply(machine, value);
      break;
    case Op.Divide:
    case Op.DivideUnsigned:
    case Op.Remainder:
    case Op.RemainderUnsigned:
      if (isOnFloats) emitFloatBinary(machine, value, Opcode.DivideFloat);
      else emitDivision(machine, value);
      break;
    case Op.And:
    case Op.Or:
    case Op.Xor:
      emitSimple(machine, value, op === Op.And ? Opcode.And : op === Op.Or ? Opcode.Or : Opcode.Xor);
      break;
    case Op.AndNot:
      emitAndNot(machine, value);
      break;
    case Op.ShiftLeft:
    case Op.RotateLeft:
      emitShift(machine, value, op === Op.ShiftLeft ? Extension.ShiftLeft : Extension.RotateLeft);
      break;
    case Op.ShiftRight:
    case Op.ShiftRightUnsigned:
      emitShift(machine, value, op === Op.ShiftRight ? Extension.ShiftRight : Extension.ShiftRightUnsigned);
      break;
    case Op.MultiplyHighUnsigned:
      emitMultiplyHigh(machine, value);
      break;
    case Op.Negate:
      if (isOnFloats) emitSignChange(machine, value, Extension.FlipBit);
      else emitUnary(machine, value, Extension.Negate);
      break;
    case Op.Complement:
      emitUnary(machine, value, Extension.Not);
      break;
    case Op.Absolute:
      emitSignChange(machine, value, Extension.ClearBit);
      break;
    case Op.ReverseBytes:
      machine.assembler.reverseBytes(ir.type[value], allocator.defineFrom(ir.operand(value, 0)));
      break;
    case Op.TrailingZeros:
    case Op.BitLength:
      emitBitScan(machine, value, op === Op.TrailingZeros);
      break;
    case Op.OnesCount: {
      const register = allocator.defineFrom(ir.operand(value, 0));
      machine.assembler.operate(Opcode.CountOnes, ValueType.I64, register, register);
      break;
    }
    case Op.RoundToEven:
    case Op.Floor:
    case Op.Ceiling:
    case Op.RoundToZero:
      machine.assembler.round(allocator.defineFrom(ir.operand(value, 0)), op - Op.RoundToEven);
      break;
    case Op.SquareRoot:
    case Op.SignExtend:
    case Op.ZeroExtend:
    case Op.IntegerToFloat:
    case Op.FloatToInteger:
    case Op.FloatToFloat:
    case Op.Reinterpret:
      emitConversion(machine, value);
      break;
    case Op.Truncate:
    case Op.PointerToInteger:
    case Op.IntegerToPointer:
      allocator.defineFrom(ir.operand(value, 0));
      break;
    case Op.Compare:
      emitCompare(machine, value);
      break;
    case Op.Select:
      emitSelect(machine, value);
      break;
    case Op.MultiplyAdd:
      emitMultiplyAdd(machine, value);
      break;
    case Op.Address:
      emitAddress(machine, value);
      break;
    case Op.Load:
      emitLoad(machine, value);
      break;
    default:
      emitEffect(machine, value, op);
  }
}

function emitEffect(machine: Amd64Machine, value: number, op: Op): void {
  const { ir } = machine;
  const block = ir.block[value];
  switch (op) {
    case Op.Store:
    case Op.StoreWithBarrier:
      emitStore(machine, value);
      break;
    case Op.Copy:
      emitCopy(machine, value);
      break;
    case Op.Zero:
      emitZero(machine, value);
      break;
    case Op.AtomicLoad:
    case Op.AtomicSwap:
    case Op.AtomicStore:
    case Op.AtomicAdd:
    case Op.AtomicCompareAndSwap:
      emitAtomic(machine, value);
      break;
    case Op.Call:
    case Op.CallClosure:
    case Op.CallIndirect:
      emitCall(machine, value);
      break;
    case Op.CheckNil:
      emitNilCheck(machine, value);
      break;
    case Op.Guard:
      emitGuard(machine, value);
      break;
    case Op.DefineSlot:
    case Op.KeepAlive:
      break;
    case Op.Stop:
      machine.assembler.byte(Byte.NoOperation);
      break;
    case Op.Start:
    case Op.Jump:
      machine.assembler.close(machine.edges.target(ir.successorStart[block]));
      break;
    case Op.Branch:
      emitBranch(machine, value, ir.successorStart[block]);
      break;
    case Op.JumpTable:
      emitJumpTable(machine, value);
      break;
    case Op.Return:
      emitReturn(machine, value);
      break;
    case Op.Unreachable:
      emitUnreachable(machine);
      break;
    default:
      throw new Error(`no instruction for: ${printInstruction(ir, value)}`);
  }
}
