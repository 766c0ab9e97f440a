// Indexing and slicing, with their bounds checks, and the built-in functions that make, grow and copy slices.

import { elementOf, layoutOf, pointerLayout, repeatedLayout, wordLayout } from "../abi/layout.ts";
import { toInteger } from "../constant/value.ts";
import { BinaryOperator, Comparison, type ValueId, ValueType } from "../ir/model.ts";
import { largestFrameAllocation, smallSliceBytes } from "../sdk/gc-limits.ts";
import type { BoundsPanic } from "../sdk/runtime.ts";
import type { Call, Expression, SliceExpression } from "../syntax/ast.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { sizeOf } from "../types/sizes.ts";
import { type ArrayOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { addressAs } from "./cgo.ts";
import type { Emitter, Value } from "./emitter.ts";
import { evaluate, placeOf, sequenceElement } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { widen } from "./numbers.ts";
import { prepare } from "./order.ts";
import { Place } from "./place.ts";
import { checkAlignment, limitedConversion } from "./pointer-checks.ts";
import { SliceBuffer } from "./slice-buffers.ts";

/** The elements of a string, a slice, an array, or an array behind a pointer. */
export interface Sequence {
  readonly element: Type;
  readonly start: ValueId;
  readonly length: ValueId;
  /** Null except for a slice. */
  readonly capacity: ValueId | null;
  readonly mayBeNil: boolean;
  readonly isString?: boolean;
}

export interface IndexValue {
  readonly value: ValueId;
  /** A panic prints it as unsigned. */
  readonly isUnsigned: boolean;
}

export function sequenceOf(emitter: Emitter, place: Place): Sequence {
  const type = underlying(place.type);
  const element = sequenceElement(type);
  if (type.kind === TypeKind.Array) {
    const start = place.isInMemory ? place.address(emitter) : emitter.runtimeVariable("zerobase");
    return { element, start, length: emitter.word(type.exactLength), capacity: null, mayBeNil: false };
  }
  const [start, length, capacity] = place.read(emitter);
  if (type.kind !== TypeKind.Pointer)
    return { element, start, length, capacity: capacity ?? null, mayBeNil: false, isString: capacity === undefined };
  const { exactLength } = underlying(type.element) as ArrayOf;
  const pointer = addressAs(emitter, pointerLayout, start);
  return { element, start: pointer, length: emitter.word(exactLength), capacity: null, mayBeNil: true };
}

export function indexValue(emitter: Emitter, value: ValueId, type: Type): IndexValue {
  return { value: widen(emitter, value, type), isUnsigned: traitOf(type) === Trait.Unsigned };
}

export function evaluateIndex(frame: Frame, node: Expression): IndexValue {
  if (node.constant !== null)
    return { value: frame.word(toInteger(node.constant) as number | bigint), isUnsigned: false };
  return indexValue(frame, evaluate(frame, node)[0], frame.typeOf(node));
}

function checkBound(emitter: Emitter, index: IndexValue, limit: ValueId, panic: BoundsPanic): void {
  const comparison = panic === "goPanicIndex" ? Comparison.LessUnsigned : Comparison.LessOrEqualUnsigned;
  const isInRange = emitter.builder.compare(comparison, index.value, limit);
  emitter.guard(isInRange, index.isUnsigned ? `${panic}U` : panic, index.value, limit);
}

export function elementAt(emitter: Emitter, { element, start, isString }: Sequence, index: ValueId): Place {
  const address = emitter.builder.element(start, index, sizeOf(element));
  return isString ? Place.inString(element, address) : Place.inMemory(element, address);
}

export function checkedElement(emitter: Emitter, sequence: Sequence, index: IndexValue): Place {
  if (sequence.mayBeNil) emitter.builder.checkNil(sequence.start);
  checkBound(emitter, index, sequence.length, "goPanicIndex");
  return elementAt(emitter, sequence, index.value);
}

export function lowerSliceExpression(frame: Frame, node: SliceExpression): Value {
  const { builder } = frame;
  const limited = frame.checksPointers ? limitedConversion(frame, node) : null;
  const operand = limited
    ? Place.holding(frame.typeOf(limited), evaluate(frame, limited.args[0]))
    : placeOf(frame, node.operand);
  const sequence = sequenceOf(frame, operand);
  const [low, high, max] = [node.low, node.high, node.max].map((index) => index && evaluateIndex(frame, index));
  frame.at(node.position);
  if (sequence.mayBeNil) builder.checkNil(sequence.start);
  const limit = sequence.capacity ?? sequence.length;
  const end = high?.value ?? sequence.length;
  if (max !== null) {
    checkBound(frame, max, limit, sequence.capacity === null ? "goPanicSlice3Alen" : "goPanicSlice3Acap");
    checkBound(frame, high as IndexValue, max.value, "goPanicSlice3B");
  } else if (high !== null)
    checkBound(frame, high, limit, sequence.capacity === null ? "goPanicSliceAlen" : "goPanicSliceAcap");

  if (limited && max) checkAlignment(frame, sequence.start, sequence.element, max.value);

  const { isString } = sequence;
  let [start, length, capacity] = [sequence.start, end, max?.value ?? limit];
  if (low !== null && builder.constantOf(low.value) !== 0) {
    checkBound(frame, low, end, max === null ? "goPanicSliceB" : "goPanicSlice3C");
    length = builder.binary(BinaryOperator.Subtract, end, low.value);
    capacity = isString ? length : builder.binary(BinaryOperator.Subtract, capacity, low.value);
    // A pointer past the end would keep the next object alive, so an empty result stays at the start.
    const negated = builder.binary(BinaryOperator.Subtract, frame.word(0), capacity);
    const mask = builder.binary(BinaryOperator.ShiftRight, negated, frame.word(63));
    start = builder.element(start, builder.binary(BinaryOperator.And, low.value, mask), sizeOf(sequence.element));
  }
  return isString ? [start, length] : [start, length, capacity];
}

export function makeSlice(frame: Frame, call: Call): Value {
  const { builder } = frame;
  const element = elementOf(frame.typeOf(call));
  const layout = layoutOf(element);
  const sizes = call.args.slice(1);
  for (const size of sizes) prepare(frame, size);
  const [length, capacity = length] = sizes.map((size) => evaluateIndex(frame, size).value);
  frame.at(call.position);
  frame.requireAllocatable(element);
  const onHeap = (): Value => frame.runtime("makeslice", frame.memoryDescriptor(element), length, capacity);
  const fixed = builder.constantOf(capacity) ?? -1;
  const room =
    fixed >= 0 && fixed * layout.size <= largestFrameAllocation ? fixed : Math.floor(smallSliceBytes / layout.size);
  if (!frame.isInFrame(call) || layout.size === 0 || room === 0) return [onHeap()[0], length, capacity];
  // A length that is out of range goes to the runtime too, which has the right panic.
  const isTooLong = builder.compare(Comparison.LessUnsigned, capacity, length);
  const isTooLarge = builder.compare(Comparison.LessUnsigned, frame.word(room), capacity);
  const inFrame = frame.reserveZeroed(repeatedLayout(layout, room));
  const [start] = frame.replaceIf([inFrame], builder.binary(BinaryOperator.Or, isTooLong, isTooLarge), onHeap);
  return [start, length, capacity];
}

export interface Growth {
  /** The result does not escape, so an empty slice may grow into a small buffer in the frame, once. */
  readonly isInFrame?: boolean;
  /** In place of that, the room of the variable that the result is assigned to. */
  readonly buffer?: SliceBuffer;
  readonly onGrowth?: (grown: Value) => void;
}

export function growthOf(frame: Frame, append: Call): Growth {
  const slice = frame.escapes.bufferedSlices?.get(append);
  return slice ? { buffer: SliceBuffer.of(frame, slice) } : { isInFrame: frame.isInFrame(append) };
}

/** The slice with `extra` more elements, which hold nothing yet. */
export function extend(emitter: Emitter, element: Type, slice: Value, extra: ValueId, growth: Growth = {}): Value {
  const { builder } = emitter;
  const [start, length, capacity] = slice;
  const layout = layoutOf(element);
  const newLength = builder.binary(BinaryOperator.Add, length, extra);
  emitter.requireAllocatable(element);
  // The runtime hands the new length back, so that the old one need not outlive the call.
  const onHeap = (): Value =>
    emitter.runtime("growslice", start, newLength, capacity, extra, emitter.memoryDescriptor(element));
  const room =
    growth.buffer?.room ?? (growth.isInFrame && layout.size > 0 ? Math.floor(smallSliceBytes / layout.size) : 0);
  const inBuffer = (): Value => {
    if (growth.buffer) return growth.buffer.grow(slice, newLength, extra, onHeap);
    // A pinned slot is clear when the function starts.
    const isUsed = builder.newSlot(wordLayout);
    builder.pinSlot(isUsed);
    const flag = builder.slotAddress(isUsed);
    const needsHeap = builder.binary(BinaryOperator.Or, builder.load(ValueType.I8, flag, 0), emitter.isNotZero(length));
    return emitter.choose(needsHeap, onHeap, () => {
      builder.store(flag, 0, emitter.bool(true));
      return [emitter.reserveZeroed(repeatedLayout(layout, room)), newLength, emitter.word(room)];
    });
  };
  const grow = (): Value => {
    const grown = (builder.constantOf(extra) ?? Number.POSITIVE_INFINITY) <= room ? inBuffer() : onHeap();
    growth.onGrowth?.(grown);
    return grown;
  };
  return emitter.replaceIf(
    [start, newLength, capacity],
    builder.compare(Comparison.LessUnsigned, capacity, newLength),
    grow,
    true,
  );
}

export function appendValues(
  emitter: Emitter,
  element: Type,
  slice: Value,
  values: readonly Value[],
  growth: Growth,
): Value {
  if (values.length === 0) return slice;
  const { builder } = emitter;
  const layout = layoutOf(element);
  // One of several values may be an element that an earlier one overwrites.
  const stable = values.length > 1 ? values.map((value) => emitter.snapshot(layout, value)) : values;
  const result = extend(emitter, element, slice, emitter.word(values.length), growth);
  const first = builder.element(result[0], builder.offset(result[1], -values.length), layout.size);
  stable.forEach((value, index) => {
    Place.inMemory(element, first, index * layout.size).write(emitter, value);
  });
  return result;
}

export function appendSlice(emitter: Emitter, element: Type, slice: Value, [source, count]: Value): Value {
  const { builder } = emitter;
  const result = extend(emitter, element, slice, count);
  // With nothing to add, the end of a full slice would be a pointer past its object.
  const oldLength = builder.binary(BinaryOperator.Subtract, result[1], count);
  const skipped = builder.select(emitter.isZero(count), count, oldLength);
  moveElements(emitter, element, builder.element(result[0], skipped, sizeOf(element)), source, count);
  return result;
}

export function copySlice(emitter: Emitter, element: Type, destination: Value, source: Value): ValueId {
  const { builder } = emitter;
  const count = builder.select(builder.compare(Comparison.Less, source[1], destination[1]), source[1], destination[1]);
  moveElements(emitter, element, destination[0], source[0], count);
  return count;
}

function byteCount(emitter: Emitter, element: Type, count: ValueId): ValueId {
  return emitter.builder.binary(BinaryOperator.Multiply, count, emitter.word(sizeOf(element)));
}

function moveElements(emitter: Emitter, element: Type, destination: ValueId, source: ValueId, count: ValueId): void {
  // The first two tell the race detector.
  if (layoutOf(element).hasPointers)
    emitter.runtime("typedslicecopy", emitter.memoryDescriptor(element), destination, count, source, count);
  else if (emitter.detectsRaces)
    emitter.runtime("slicecopy", destination, count, source, count, emitter.word(sizeOf(element)));
  else emitter.runtime("memmove", destination, source, byteCount(emitter, element, count));
}

export function clearSlice(emitter: Emitter, element: Type, [start, length]: Value): void {
  const clear = layoutOf(element).hasPointers ? "memclrHasPointers" : "memclrNoHeapPointers";
  emitter.replaceIf([], emitter.isNotZero(length), () =>
    emitter.runtime(clear, start, byteCount(emitter, element, length)),
  );
}
