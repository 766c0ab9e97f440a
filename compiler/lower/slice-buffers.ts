// The room in the frame in which a slice variable grows until it escapes. Escape analysis chooses the variables.

import { elementOf, layoutOf, repeatedLayout, wordLayout } from "../abi/layout.ts";
import type { BufferedSlice } from "../analysis/escapes.ts";
import { BinaryOperator, Comparison, Conversion, type SlotDescription, type ValueId, ValueType } from "../ir/model.ts";
import { smallSliceBytes } from "../sdk/gc-limits.ts";
import type { Type } from "../types/types.ts";
import type { Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";

export class SliceBuffer {
  /** In elements. */
  readonly room: number;
  private readonly element: Type;
  private readonly start: ValueId;
  /** Set from its first use until the move. A loop over the slice may still be reading it. */
  private readonly isTaken: ValueId;

  private constructor(
    private readonly frame: Frame,
    private readonly slice: BufferedSlice,
  ) {
    const { builder } = frame;
    this.element = elementOf(frame.typeOf(slice.variable));
    const layout = layoutOf(this.element);
    this.room = Math.floor(smallSliceBytes / layout.size);
    // A pinned slot is clear when the function starts.
    const pinned = (description: SlotDescription): ValueId => {
      const slot = builder.newSlot(description);
      builder.pinSlot(slot);
      return builder.slotAddress(slot);
    };
    this.start = pinned(repeatedLayout(layout, this.room));
    this.isTaken = pinned(wordLayout);
  }

  static of(frame: Frame, slice: BufferedSlice): SliceBuffer {
    frame.sliceBuffers ??= new Map();
    if (!frame.sliceBuffers.has(slice)) frame.sliceBuffers.set(slice, new SliceBuffer(frame, slice));
    return frame.sliceBuffers.get(slice) as SliceBuffer;
  }

  /** For a slice that is full. */
  grow([start, length, capacity]: Value, newLength: ValueId, extra: ValueId, onHeap: () => Value): Value {
    const { frame } = this;
    const { builder } = frame;
    const { showsCapacity, isRangedOver } = this.slice;
    const isTaken = showsCapacity && !isRangedOver ? frame.bool(false) : builder.load(ValueType.I8, this.isTaken, 0);
    const needsHeap = showsCapacity
      ? builder.binary(BinaryOperator.And, isTaken, builder.compare(Comparison.NotEqual, start, this.start))
      : builder.binary(BinaryOperator.Or, isTaken, frame.isNotZero(length));
    return frame.choose(needsHeap, onHeap, () => {
      builder.store(this.isTaken, 0, frame.bool(true));
      const room = frame.word(this.room);
      if (!showsCapacity) return [this.start, newLength, room];
      const element = frame.memoryDescriptor(this.element);
      return frame.runtime("growsliceBuf", start, newLength, capacity, extra, element, this.start, room);
    });
  }

  moveToHeap(): void {
    const { frame } = this;
    const { builder } = frame;
    const place = frame.placeOf(this.slice.variable);
    const old = place.read(frame);
    const { size, hasPointers } = layoutOf(this.element);
    const [address, first] = [old[0], this.start].map((pointer) =>
      builder.convert(Conversion.PointerToInteger, ValueType.I64, pointer),
    );
    const distance = builder.binary(BinaryOperator.Subtract, address, first);
    const isInside = builder.compare(Comparison.LessUnsigned, distance, frame.word(this.room * size));
    const { showsCapacity } = this.slice;
    const move = (): Value =>
      frame.runtime(
        `moveSlice${showsCapacity ? "" : "NoCap"}${hasPointers ? "" : "NoScan"}`,
        hasPointers ? frame.memoryDescriptor(this.element) : frame.word(size),
        ...old.slice(0, showsCapacity ? 3 : 2),
      );
    place.write(frame, frame.replaceIf(old, isInside, move));
    builder.store(this.isTaken, 0, frame.bool(false));
  }
}
