// The back end for amd64: the instructions that the shared code generator asks for.

import { putInt32 } from "../base/byte-buffer.ts";
import { Machine } from "../codegen/machine.ts";
import { StackFrame } from "../codegen/stack-frame.ts";
import type { FunctionAttributes } from "../ir/model.ts";
import { Assembler } from "./assembler.ts";
import { emitInstruction } from "./emit.ts";
import { emitBarrier } from "./emit-memory.ts";
import { jumpEncoding } from "./jumps.ts";
import { Amd64Mover } from "./moves.ts";
import { emitPrologue } from "./prologue.ts";
import { registerFile } from "./registers.ts";
import { chooseProduct, selectInstructions } from "./select.ts";

export class Amd64Machine extends Machine {
  declare readonly assembler: Assembler;
  readonly fusionRule = chooseProduct;
  readonly largestPatchedFrame = Number.POSITIVE_INFINITY;

  constructor() {
    const frame = new StackFrame(false);
    const assembler = new Assembler();
    super(registerFile, frame, assembler, new Amd64Mover(frame, assembler), jumpEncoding);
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
    emitPrologue(this, attributes, this.layout.order);
  }

  setLocalSize(field: number): void {
    putInt32(this.assembler.bytes, field, this.frame.localSize);
  }
}
