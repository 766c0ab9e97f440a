// The instructions that move a value, or compute one that belongs to no block.

import type { IntegerList } from "../base/scratch.ts";
import { Mover } from "../codegen/mover.ts";
import {
  firstFloatRegister,
  firstSpill,
  isFloatRegister,
  type Location,
  type RegisterId,
} from "../codegen/registers.ts";
import type { StackFrame } from "../codegen/stack-frame.ts";
import { ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { type Assembler, Unit } from "./assembler.ts";
import { floatImmediate, noEncoding } from "./immediates.ts";
import { Binary, Float } from "./opcodes.ts";
import { Register } from "./registers.ts";

/** A register and a displacement. */
export class Memory {
  base: RegisterId = 0;
  offset = 0;

  at(base: RegisterId, offset: number): this {
    this.base = base;
    this.offset = offset;
    return this;
  }
}

/** From the caller's stack pointer. */
export const argumentsStart = 8;

export class Arm64Mover extends Mover {
  sizeFields!: IntegerList;
  private readonly memory = new Memory();

  constructor(
    frame: StackFrame,
    private readonly assembler: Assembler,
  ) {
    super(frame, Register.Scratch);
  }

  copy(to: Location, from: Location): void {
    const isLoad = from >= firstSpill;
    if (!isLoad && to < firstSpill) {
      this.assembler.move(to, from);
      return;
    }
    const register = isLoad ? to : from;
    const offset = this.frame.spillOffset(isLoad ? from : to);
    this.assembler.access(isLoad, isFloatRegister(register) ? Unit.Double : Unit.Word, register, Register.SP, offset);
  }

  /** Sets `to`, which may be the stack pointer itself, to the caller's stack pointer. */
  addFrameSize(to: RegisterId): void {
    const { assembler, frame } = this;
    if (frame.promisedSize > 0) assembler.addConstant(to, Register.SP, frame.promisedSize);
    else {
      this.sizeFields.push(assembler.length);
      assembler.tryArithmetic(Binary.Add, true, to, Register.SP, 0);
    }
  }

  /** Points `memory` at an address in the frame or its argument areas, plus `offset`. It may use `scratch`. */
  locate(address: number, offset: number, memory: Memory, scratch: RegisterId): Memory {
    const { ir, frame } = this;
    let displacement = ir.aux[address] + offset;
    if (ir.op[address] === Op.OutgoingAddress) return memory.at(Register.SP, frame.outgoingOffset + displacement);
    if (ir.op[address] === Op.SlotAddress) {
      const slot = ir.aux2[address];
      if (frame.slotOffset[slot] >= 0) return memory.at(Register.SP, frame.slotOffset[slot] + displacement);
      displacement += ir.slots[slot].parameterOffset;
    }
    if (!frame.isFrameless) this.addFrameSize(scratch);
    return memory.at(frame.isFrameless ? Register.SP : scratch, argumentsStart + displacement);
  }

  protected compute(to: Location, value: number): void {
    const { ir, assembler } = this;
    const type: ValueType = ir.type[value];
    if (to >= firstFloatRegister) {
      const isDouble = type === ValueType.F64;
      const isShort = to < firstSpill && (!isDouble || ir.aux[value] === 0);
      const field = isShort ? floatImmediate(isDouble ? ir.aux2[value] : ir.aux[value], isDouble) : noEncoding;
      if (field !== noEncoding) assembler.operateOnFloats(Float.Constant | (field << 13), type, to, 0);
      else {
        if (!ir.isZero(value)) this.compute(Register.Scratch, value);
        this.copy(to, ir.isZero(value) ? Register.Zero : Register.Scratch);
      }
    } else if (ir.op[value] === Op.Constant) {
      assembler.loadConstant(to, ir.aux[value], type < ValueType.I64 ? 0 : ir.aux2[value]);
    } else if (ir.op[value] === Op.SymbolAddress) assembler.loadAddress(to, ir.symbols[ir.aux2[value]], ir.aux[value]);
    else {
      const { base, offset } = this.locate(value, 0, this.memory, to);
      assembler.addConstant(to, base, offset);
    }
  }

  protected moveWithoutScratch(to: Location, from: Location): void {
    this.move(Register.FloatScratch, from);
    this.move(to, Register.FloatScratch);
  }
}
