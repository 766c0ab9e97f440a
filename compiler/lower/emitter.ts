// Emits one function's IR in terms of Go values: loads and stores with their barriers, temporaries and calls.
// It knows nothing of syntax, so generated glue uses it too.

import type { Assignment, CallLayout } from "../abi/call-layout.ts";
import { componentsOf, isFloatType, type Layout, layoutOf } from "../abi/layout.ts";
import type { Position, SourceFile } from "../base/positions.ts";
import type { Builder } from "../ir/builder.ts";
import { type BlockId, Comparison, type MachineSignature, type SlotId, type ValueId, ValueType } from "../ir/model.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind } from "../object/symbol.ts";
import { oversizedFrame } from "../sdk/gc-limits.ts";
import { type RuntimeFunction, type RuntimePanic, type RuntimeVariable, runtimeResults } from "../sdk/runtime.ts";
import { Pragma } from "../types/entities.ts";
import { isNotInHeap } from "../types/not-in-heap.ts";
import { typeString } from "../types/print.ts";
import { wordSize } from "../types/sizes.ts";
import { none, type Type } from "../types/types.ts";
import { reportEntry } from "./race.ts";
import { Temporaries } from "./temporaries.ts";
import type { FunctionOptions, Unit } from "./unit.ts";

/**
 * A Go value: its scalars, or else the address of its bytes (see `Layout.isScalars`). Those bytes may be a variable's,
 * so take a `snapshot` of a value that must outlast an assignment or a call.
 */
export type Value = readonly ValueId[];

export const enum CalleeKind {
  Symbol,
  Closure,
  Code,
}

export type Callee =
  | { readonly kind: CalleeKind.Symbol; readonly symbol: LinkSymbol }
  | { readonly kind: CalleeKind.Closure | CalleeKind.Code; readonly value: ValueId };

/** Larger values with pointers are copied and cleared by the runtime, with one barrier for the whole. */
const largestInlineBarrierCopy = 64;
/** A few larger ones would make a frame too big for any stack. Escape analysis keeps stack addresses out of them. */
const largestTemporaryInFrame = 10 << 20;

const pragmasAgainstPointerChecks = Pragma.NoCheckPointer | Pragma.NoSplit | Pragma.CgoUnsafeArguments;

/** gc refuses a function that copies a value as large as a frame can be, and so does the back end. */
function isHeapTemporary({ size }: Layout): boolean {
  return size > largestTemporaryInFrame && size < oversizedFrame;
}

export class Emitter {
  readonly builder: Builder;
  readonly temporaries: Temporaries;
  readonly detectsRaces: boolean;
  readonly checksPointers: boolean;
  private sourceFile: SourceFile | null = null;
  private fileName = "";
  private lastPosition: Position = 0;
  private readonly marked: Set<LinkSymbol>;

  constructor(
    readonly unit: Unit,
    readonly symbol: LinkSymbol,
    readonly callLayout: CallLayout,
    readonly options: FunctionOptions,
    /** For an inlined body: the emitter whose function it becomes a part of. */
    host: Emitter | null = null,
  ) {
    this.builder = host?.builder ?? unit.newBuilder(symbol, callLayout, options);
    this.temporaries = host?.temporaries ?? new Temporaries(this.builder);
    this.marked = host?.marked ?? new Set();
    const { pragmas = Pragma.None } = options;
    this.detectsRaces = unit.options.detectsRaces && (pragmas & Pragma.NoRace) === 0;
    this.checksPointers = unit.options.checksPointers && (pragmas & pragmasAgainstPointerChecks) === 0;
    if (this.detectsRaces && host === null) reportEntry(this);
  }

  finish(): void {
    this.unit.compile(this.builder, this.options.position);
  }

  /** What follows belongs to this place in the source. */
  at(position: Position): void {
    this.lastPosition = position;
    let file = this.sourceFile;
    if (file === null || position < file.base || position > file.base + file.bytes.length) {
      file = this.sourceFile = this.unit.checked.fileSet.file(position);
      this.fileName = this.unit.recordedFileName(file);
    }
    if (file.lineDirectives.length === 0) this.builder.setLocation(this.fileName, file.line(position));
    else {
      const place = file.place(position);
      this.builder.setLocation(this.unit.recordedFileName(file, place.file), place.line);
    }
  }

  word(value: number | bigint): ValueId {
    return this.builder.integer(ValueType.I64, value);
  }

  bool(value: boolean): ValueId {
    return this.builder.integer(ValueType.I8, value ? 1 : 0);
  }

  nil(): ValueId {
    return this.builder.integer(ValueType.Pointer, 0);
  }

  zeroScalar(type: ValueType): ValueId {
    return isFloatType(type) ? this.builder.float(type, 0) : this.builder.integer(type, 0);
  }

  isZero(value: ValueId): ValueId {
    return this.builder.compare(Comparison.Equal, value, this.zeroScalar(this.builder.typeOf(value)));
  }

  isNotZero(value: ValueId): ValueId {
    return this.builder.compare(Comparison.NotEqual, value, this.zeroScalar(this.builder.typeOf(value)));
  }

  pointerTo(symbol: LinkSymbol): ValueId {
    return this.builder.symbolAddress(ValueType.Pointer, symbol);
  }

  /** An address that the collector need not follow. */
  wordOf(symbol: LinkSymbol): ValueId {
    return this.builder.symbolAddress(ValueType.I64, symbol);
  }

  descriptor(type: Type): ValueId {
    return this.wordOf(this.unit.descriptors.of(type));
  }

  /** The collector would not see the pointers to such a variable. */
  requireAllocatable(type: Type): void {
    if (!isNotInHeap(type)) return;
    const message = `${typeString(type, (pkg) => (pkg === this.unit.checked.pkg ? "" : pkg.name))} can't be allocated in Go; it is incomplete (or unallocatable)`;
    this.unit.diagnostics.push({ position: this.lastPosition || this.options.position, message });
  }

  memoryDescriptor(type: Type): ValueId {
    return this.wordOf(this.unit.descriptors.forMemory(type));
  }

  runtimeVariable(name: RuntimeVariable): ValueId {
    return this.pointerTo(this.unit.runtimeSymbol(name, Abi.Zero));
  }

  /** The address of so many zeros, which nothing may write to. */
  zeroBytes(size: number): ValueId {
    const zero = this.unit.symbols.named(`go:zero.${size}`, Abi.Zero);
    zero.kind = SymbolKind.ZeroedWithoutPointers;
    zero.flags |= SymbolFlag.DuplicateOk;
    zero.size = size;
    zero.alignment = wordSize;
    return this.pointerTo(zero);
  }

  string(text: string): Value {
    return [text === "" ? this.nil() : this.pointerTo(this.unit.stringData(text)), this.word(text.length)];
  }

  /** Tells the linker that values of the type reach interfaces, so that it keeps the methods. */
  markConverted(type: Type): void {
    const descriptor = this.unit.descriptors.of(type);
    if (this.marked.has(descriptor)) return;
    this.marked.add(descriptor);
    this.symbol.addRelocation(0, Relocation.UseInterface, descriptor);
  }

  keepAlive(values: readonly Value[]): void {
    for (const scalar of values.flat()) this.builder.keepAlive(scalar);
  }

  /** Goes on if the condition holds, and otherwise at `otherwise`. */
  require(condition: ValueId, otherwise: BlockId): void {
    const next = this.builder.newBlock();
    this.builder.branch(condition, next, otherwise);
    this.builder.startBlock(next);
  }

  /** The scalars of `whenTrue()` if the condition holds, and otherwise `fallback`. */
  replaceIf(fallback: Value, condition: ValueId, whenTrue: () => Value, isCold = false): Value {
    const { builder } = this;
    const variables = fallback.map((scalar) => builder.newVariable(builder.typeOf(scalar)));
    const [then, done] = [builder.newBlock(isCold), builder.newBlock()];
    for (let index = 0; index < variables.length; index++) builder.write(variables[index], fallback[index]);
    builder.branch(condition, then, done);
    builder.startBlock(then);
    const value = whenTrue();
    for (let index = 0; index < variables.length; index++) builder.write(variables[index], value[index]);
    builder.jump(done);
    builder.startBlock(done);
    return variables.map((variable) => builder.read(variable));
  }

  /** The scalars of whichever of the two the condition selects. */
  choose(condition: ValueId, whenTrue: () => Value, whenFalse: () => Value): Value {
    const { builder } = this;
    const [otherwise, done] = [builder.newBlock(), builder.newBlock()];
    this.require(condition, otherwise);
    const variables = whenTrue().map((scalar) => {
      const variable = builder.newVariable(builder.typeOf(scalar));
      builder.write(variable, scalar);
      return variable;
    });
    builder.jump(done);
    builder.startBlock(otherwise);
    whenFalse().forEach((scalar, index) => {
      builder.write(variables[index], scalar);
    });
    builder.startBlock(done);
    return variables.map((variable) => builder.read(variable));
  }

  /** Runs `body` for each index below `count`. */
  repeat(count: ValueId, body: (index: ValueId) => void): void {
    const { builder } = this;
    const counter = builder.newVariable(ValueType.I64);
    const [head, done] = [builder.newBlock(), builder.newBlock()];
    builder.write(counter, this.word(0));
    builder.startBlock(head);
    const index = builder.read(counter);
    this.require(builder.compare(Comparison.Less, index, count), done);
    body(index);
    builder.write(counter, builder.offset(index, 1));
    builder.jump(head);
    builder.startBlock(done);
  }

  guard(condition: ValueId, panic: RuntimePanic, first?: ValueId, second?: ValueId): void {
    this.builder.guard(condition, this.unit.runtimeSymbol(panic, Abi.Internal), first, second);
  }

  runtime(name: RuntimeFunction, ...scalars: ValueId[]): ValueId[] {
    const signature: MachineSignature = {
      argumentTypes: scalars.map((scalar) => this.builder.typeOf(scalar)),
      spillOffsets: none,
      resultTypes: runtimeResults[name],
      argumentAreaSize: scalars.length * wordSize,
    };
    return this.builder.call(this.unit.runtimeSymbol(name, Abi.Internal), signature, scalars);
  }

  /** Room that lasts as long as the frame. The caller writes all its pointers before the next call. */
  reserve(layout: Layout): ValueId {
    return this.define(this.builder.newSlot(layout));
  }

  /** As `reserve`, but only until the current scope of temporaries ends. */
  temporary(layout: Layout): ValueId {
    return isHeapTemporary(layout) ? this.allocateRecord(layout, false) : this.frameTemporary(layout);
  }

  private frameTemporary(layout: Layout): ValueId {
    return this.define(this.temporaries.take(layout));
  }

  private define(slot: SlotId): ValueId {
    this.builder.defineSlot(slot);
    return this.builder.slotAddress(slot);
  }

  private zeroed(layout: Layout, address: ValueId): ValueId {
    if (layout.size > 0) this.builder.zero(address, layout.size);
    return address;
  }

  reserveZeroed(layout: Layout): ValueId {
    return this.zeroed(layout, this.reserve(layout));
  }

  zeroedTemporary(layout: Layout): ValueId {
    if (isHeapTemporary(layout)) return this.allocateRecord(layout, false);
    return this.zeroed(layout, this.frameTemporary(layout));
  }

  /** The address of a copy that lasts as long as the frame. */
  reserveCopy(layout: Layout, value: Value): ValueId {
    const address = this.reserve(layout);
    this.store(layout, address, 0, value);
    return address;
  }

  /** A zeroed variable of the type, in the frame or on the heap. */
  allocate(type: Type, isInFrame: boolean): ValueId {
    this.requireAllocatable(type);
    const layout = layoutOf(type);
    if (isInFrame) return this.reserveZeroed(layout);
    return layout.size === 0
      ? this.runtimeVariable("zerobase")
      : this.runtime("newobject", this.memoryDescriptor(type))[0];
  }

  allocateRecord(layout: Layout, isInFrame: boolean): ValueId {
    if (isInFrame) return this.reserveZeroed(layout);
    return this.runtime("newobject", this.wordOf(this.unit.descriptors.forLayout(layout)))[0];
  }

  zeroValue(layout: Layout): Value {
    return layout.isScalars
      ? componentsOf(layout).map(({ type }) => this.zeroScalar(type))
      : [this.zeroedTemporary(layout)];
  }

  load(layout: Layout, address: ValueId, offset = 0): Value {
    return layout.isScalars ? this.loadScalars(layout, address, offset) : [this.builder.offset(address, offset)];
  }

  private loadScalars(layout: Layout, address: ValueId, offset: number): ValueId[] {
    const components = componentsOf(layout);
    const scalars = new Array<ValueId>(components.length);
    for (let index = 0; index < components.length; index++) {
      scalars[index] = this.builder.load(components[index].type, address, offset + components[index].offset);
    }
    return scalars;
  }

  private storeScalars(layout: Layout, address: ValueId, offset: number, scalars: Value, needsBarrier: boolean): void {
    const components = componentsOf(layout);
    for (let index = 0; index < components.length; index++) {
      const { type, offset: within } = components[index];
      if (needsBarrier && type === ValueType.Pointer)
        this.builder.storeWithBarrier(address, offset + within, scalars[index]);
      else this.builder.store(address, offset + within, scalars[index]);
    }
  }

  /** The value's components, however it is held. */
  scalarsOf(layout: Layout, value: Value): Value {
    return layout.isScalars ? value : this.loadScalars(layout, value[0], 0);
  }

  fromScalars(layout: Layout, scalars: Value): Value {
    if (layout.isScalars) return scalars;
    const address = this.temporary(layout);
    this.storeScalars(layout, address, 0, scalars, false);
    return [address];
  }

  store(layout: Layout, address: ValueId, offset: number, value: Value): void {
    if (layout.size === 0) return;
    const { builder } = this;
    const needsBarrier = layout.hasPointers && !builder.isStackAddress(address);
    if (layout.isScalars) {
      this.storeScalars(layout, address, offset, value, needsBarrier);
      return;
    }
    const destination = builder.offset(address, offset);
    if (!needsBarrier) builder.copy(destination, value[0], layout.size);
    else if (layout.size > largestInlineBarrierCopy) {
      this.runtime("typedmemmove", this.wordOf(this.unit.descriptors.forLayout(layout)), destination, value[0]);
    } else {
      const words = wordTypes(layout).map((type, index) => builder.load(type, value[0], index * wordSize));
      this.storeWords(destination, words);
    }
  }

  clear(layout: Layout, address: ValueId): void {
    if (layout.size === 0) return;
    if (!layout.hasPointers || this.builder.isStackAddress(address)) this.builder.zero(address, layout.size);
    else if (layout.size > largestInlineBarrierCopy) this.runtime("memclrHasPointers", address, this.word(layout.size));
    else
      this.storeWords(
        address,
        wordTypes(layout).map((type) => this.zeroScalar(type)),
      );
  }

  private storeWords(address: ValueId, words: readonly ValueId[]): void {
    words.forEach((word, index) => {
      if (this.builder.typeOf(word) === ValueType.Pointer)
        this.builder.storeWithBarrier(address, index * wordSize, word);
      else this.builder.store(address, index * wordSize, word);
    });
  }

  /** The address of a private copy. */
  copyToTemporary(layout: Layout, value: Value): ValueId {
    const address = this.temporary(layout);
    this.store(layout, address, 0, value);
    return address;
  }

  /** An address at which the value can be read. */
  addressOf(layout: Layout, value: Value): ValueId {
    return layout.isScalars ? this.copyToTemporary(layout, value) : value[0];
  }

  snapshot(layout: Layout, value: Value): Value {
    return layout.isScalars ? value : [this.copyToTemporary(layout, value)];
  }

  /** The receiver and the parameters, each in memory of its own. Call it first in the function. */
  parameters(): Value[] {
    const { builder } = this;
    let register = 0;
    return this.callLayout.parameters.map(({ layout, stackOffset }) => {
      if (layout.size === 0) return this.zeroValue(layout);
      if (stackOffset >= 0) return this.load(layout, builder.slotAddress(builder.parameterSlot(layout, stackOffset)));
      return this.fromScalars(
        layout,
        componentsOf(layout).map(() => builder.argument(register++)),
      );
    });
  }

  /** Stores the values that travel on the stack, and returns the scalars of the others. */
  private pass(assignments: readonly Assignment[], values: readonly Value[], area: () => ValueId): ValueId[] {
    const registers: ValueId[] = [];
    for (let index = 0; index < assignments.length; index++) {
      const { layout, stackOffset } = assignments[index];
      if (stackOffset >= 0) this.store(layout, area(), stackOffset, values[index]);
      else for (const scalar of this.scalarsOf(layout, values[index])) registers.push(scalar);
    }
    return registers;
  }

  return(results: readonly Value[]): void {
    if (this.detectsRaces) this.runtime("racefuncexit");
    this.builder.return(this.pass(this.callLayout.results, results, () => this.builder.resultArea()));
  }

  call(callee: Callee, callLayout: CallLayout, values: readonly Value[]): Value[] {
    const { builder } = this;
    // No call may come between this one and the copying of its results: neither an allocation nor a barrier.
    const heapCopies = callLayout.results.map(({ layout }) =>
      isHeapTemporary(layout) && !layout.hasPointers ? this.allocateRecord(layout, false) : null,
    );
    const registers = this.pass(callLayout.parameters, values, () => builder.outgoingArea());
    let returned: ValueId[];
    if (callee.kind === CalleeKind.Symbol) returned = builder.call(callee.symbol, callLayout, registers);
    else if (callee.kind === CalleeKind.Closure) returned = builder.callClosure(callee.value, callLayout, registers);
    else returned = builder.callIndirect(callee.value, callLayout, registers);
    let register = 0;
    return callLayout.results.map(({ layout, stackOffset }, index) => {
      if (stackOffset >= 0) {
        const value = this.load(layout, builder.outgoingArea(), stackOffset);
        if (layout.isScalars) return value;
        const copy = heapCopies[index] ?? this.frameTemporary(layout);
        this.store(layout, copy, 0, value);
        return [copy];
      }
      const first = register;
      register += componentsOf(layout).length;
      return this.fromScalars(layout, returned.slice(first, register));
    });
  }
}

export function direct(symbol: LinkSymbol): Callee {
  return { kind: CalleeKind.Symbol, symbol };
}

/** The type of each word of a value that has pointers. */
function wordTypes(layout: Layout): ValueType[] {
  const types = new Array<ValueType>(layout.size / wordSize).fill(ValueType.I64);
  layout.eachPointer(0, (offset) => {
    types[offset / wordSize] = ValueType.Pointer;
  });
  return types;
}
