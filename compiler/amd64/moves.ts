// The instructions that move a value, or compute one that belongs to no block.

import { Mover } from "../codegen/mover.ts";
import { firstSpill, isFloatRegister, type Location } from "../codegen/registers.ts";
import type { StackFrame } from "../codegen/stack-frame.ts";
import { ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { locate } from "./addresses.ts";
import { type Assembler, Memory } from "./assembler.ts";
import { Extension, Opcode } from "./opcodes.ts";
import { Register } from "./registers.ts";

export class Amd64Mover extends Mover {
  private readonly memory = new Memory();

  constructor(
    frame: StackFrame,
    private readonly assembler: Assembler,
  ) {
    super(frame, Register.Scratch);
  }

  copy(to: Location, from: Location): void {
    this.assembler.move(to, from);
  }

  protected compute(to: Location, value: number): void {
    const { ir, assembler } = this;
    if (to < firstSpill && ir.isZero(value) && !this.keepsFlags) {
      assembler.clear(to);
    } else if (to >= firstSpill && ir.isSmallConstant(value)) {
      assembler.operate(Opcode.StoreConstant, ValueType.I64, Extension.None, to);
      assembler.int32(ir.aux[value]);
    } else if (to >= firstSpill || isFloatRegister(to)) {
      this.compute(Register.Scratch, value);
      assembler.move(to, Register.Scratch);
    } else if (ir.op[value] === Op.Constant) {
      assembler.loadConstant(to, ir.aux[value], ir.type[value] < ValueType.I64 ? 0 : ir.aux2[value]);
    } else {
      assembler.access(Opcode.LoadAddress, ValueType.I64, to, locate(this.frame, ir, value, 0, this.memory));
    }
  }

  /** It borrows the zero register. */
  protected moveWithoutScratch(to: Location, from: Location): void {
    this.move(Register.Zero, from);
    this.move(to, Register.Zero);
    this.assembler.clear(Register.Zero);
  }
}
