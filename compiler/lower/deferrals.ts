// The ways out of a function that defers calls.
//
// Where each `defer` runs at most once, the runtime is not told of it. Its closure goes into a slot and a bit is set,
// and each return makes the calls itself. Only a panic has the runtime read the slots.

import { emptyCallLayout } from "../abi/call-layout.ts";
import { byteLayout, type Layout, layoutOf, pointerLayout, repeatedLayout } from "../abi/layout.ts";
import { VariableFact } from "../analysis/escapes.ts";
import type { Position } from "../base/positions.ts";
import { BinaryOperator, type BlockId, type SlotId, type ValueId, ValueType, type VariableId } from "../ir/model.ts";
import { mostOpenDefers } from "../sdk/gc-limits.ts";
import type { Defer } from "../syntax/ast.ts";
import { wordSize } from "../types/sizes.ts";
import { CalleeKind } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { Place } from "./place.ts";

/** After this many calls have been written out, the remaining returns share one exit. */
const mostCopiedCalls = 16;

interface OpenState {
  /** A copy of the bits in `bitsSlot`, which is usually a constant. */
  readonly bits: VariableId;
  readonly bitsSlot: SlotId;
  readonly closuresSlot: SlotId;
}

export class Deferrals {
  /** After a recovered panic no register holds anything, so results are found through the frame alone. */
  private readonly resultSlots: readonly SlotId[];
  private readonly recovery: BlockId;
  private readonly open: OpenState | null = null;
  private sharedExit: BlockId | null = null;
  private copiedCalls = 0;

  /** Declares the frame's results. */
  constructor(
    private readonly frame: Frame,
    private readonly statements: readonly Defer[],
  ) {
    const { builder, escapes } = frame;
    this.resultSlots = frame.results.map((result, index) => {
      const type = frame.typeOf(result);
      const isOnHeap = escapes.has(result, VariableFact.OnHeap);
      const slot = this.pinned(isOnHeap ? pointerLayout : layoutOf(type));
      if (isOnHeap) builder.store(builder.slotAddress(slot), 0, frame.allocate(type, false));
      frame.bind(result, this.resultPlace(index, slot));
      return slot;
    });
    this.recovery = builder.newBlock();
    const runOnce = statements.length <= mostOpenDefers && statements.every((statement) => frame.isInFrame(statement));
    if (!runOnce || frame.unit.options.isUnoptimized) return;
    const bits = builder.newVariable(ValueType.I8);
    builder.write(bits, builder.integer(ValueType.I8, 0));
    const closuresSlot = this.pinned(repeatedLayout(pointerLayout, statements.length));
    this.open = { bits, bitsSlot: this.pinned(byteLayout), closuresSlot };
    builder.setOpenDefers(this.open.bitsSlot, closuresSlot);
  }

  /** Returns false, and does nothing, if the runtime must be told. */
  add(statement: Defer, closure: ValueId): boolean {
    const { open } = this;
    if (open === null) return false;
    const { builder } = this.frame;
    const index = this.statements.indexOf(statement);
    builder.store(builder.slotAddress(open.closuresSlot), index * wordSize, closure);
    this.changeBit(open, BinaryOperator.Or, index);
    return true;
  }

  /** Makes the deferred calls, and returns what the result variables hold. */
  leave(): void {
    const { builder } = this.frame;
    if (this.open === null) builder.jump(this.recovery);
    else if (this.copiedCalls < mostCopiedCalls) this.callAndReturn(this.open);
    else {
      this.sharedExit ??= builder.newBlock();
      builder.jump(this.sharedExit);
    }
  }

  /** Call it after the body. */
  finish(closingBrace: Position): void {
    const { frame } = this;
    frame.at(closingBrace);
    if (this.sharedExit !== null) {
      frame.builder.startBlock(this.sharedExit);
      this.callAndReturn(this.open as OpenState);
    }
    frame.builder.startBlock(this.recovery);
    frame.builder.setRecoveryBlock(this.recovery);
    frame.runtime("deferreturn");
    this.return();
  }

  private callAndReturn(open: OpenState): void {
    const { frame } = this;
    const { builder } = frame;
    for (let index = this.statements.length - 1; index >= 0; index--) {
      const bit = builder.binary(
        BinaryOperator.And,
        builder.read(open.bits),
        builder.integer(ValueType.I8, 1 << index),
      );
      const next = builder.newBlock();
      frame.require(frame.isNotZero(bit), next);
      this.changeBit(open, BinaryOperator.AndNot, index);
      const value = builder.load(ValueType.Pointer, builder.slotAddress(open.closuresSlot), index * wordSize);
      frame.call({ kind: CalleeKind.Closure, value }, emptyCallLayout, []);
      builder.startBlock(next);
    }
    this.copiedCalls += this.statements.length;
    this.return();
  }

  private changeBit({ bits, bitsSlot }: OpenState, operator: BinaryOperator, index: number): void {
    const { builder } = this.frame;
    const changed = builder.binary(operator, builder.read(bits), builder.integer(ValueType.I8, 1 << index));
    builder.write(bits, changed);
    builder.store(builder.slotAddress(bitsSlot), 0, changed);
  }

  private return(): void {
    this.frame.return(this.resultSlots.map((slot, index) => this.resultPlace(index, slot).read(this.frame)));
  }

  private pinned(layout: Layout): SlotId {
    const slot = this.frame.builder.newSlot(layout);
    this.frame.builder.pinSlot(slot);
    return slot;
  }

  private resultPlace(index: number, slot: SlotId): Place {
    const { frame } = this;
    const result = frame.results[index];
    const address = frame.builder.slotAddress(slot);
    const isOnHeap = frame.escapes.has(result, VariableFact.OnHeap);
    return Place.inMemory(frame.typeOf(result), isOnHeap ? frame.builder.load(ValueType.Pointer, address, 0) : address);
  }
}
