// The back end for arm64: the instructions that the shared code generator asks for.

import { Machine } from "../codegen/machine.ts";
import { StackFrame } from "../codegen/stack-frame.ts";
import type { FunctionAttributes } from "../ir/model.ts";
import { Assembler } from "./assembler.ts";
import { emitInstruction } from "./emit.ts";
import { emitBarrier } from "./emit-memory.ts";
import { jumpEncoding } from "./jumps.ts";
import { Arm64Mover } from "./moves.ts";
import { emitPrologue } from "./prologue.ts";
import { registerFile } from "./registers.ts";
import { chooseProduct, selectInstructions } from "./select.ts";

export class Arm64Machine extends Machine {
  declare readonly assembler: Assembler;
  declare readonly mover: Arm64Mover;
  readonly fusionRule = chooseProduct;
  readonly largestPatchedFrame = 4095;

  constructor() {
    const frame = new StackFrame(true);
    const assembler = new Assembler();
    super(registerFile, frame, assembler, new Arm64Mover(frame, assembler), jumpEncoding);
    this.mover.sizeFields = this.localSizeFields;
  }

  selectInstructions(): void {
    selectInstructions(this.ir, this.flow);
  }

  emitInstruction(value: number): void {
    emitInstruction(this, value);
  }

  emitBarrier(stores: readonly number[]): void {
    emitBarrier(this, stores);
  }

  emitPrologue(attributes: FunctionAttributes): void {
    emitPrologue(this, attributes);
  }

  /** The field is an addition's constant, which gets the whole frame's size. */
  setLocalSize(field: number): void {
    const { bytes } = this.assembler;
    bytes[field + 1] |= this.frame.size << 2;
    bytes[field + 2] |= this.frame.size >> 6;
  }
}
