// Moves values between registers and spill slots, singly or many at once, and computes floating values.

import type { FunctionIr } from "../ir/function.ts";
import { ValueType } from "../ir/model.ts";
import { Op } from "../ir/op.ts";
import { IntegerList, ScratchArray } from "../ir/scratch.ts";
import { type Assembler, Memory } from "./assembler.ts";
import type { AllocationChecker } from "./checker.ts";
import type { Frame } from "./frame.ts";
import { Extension, Opcode } from "./opcodes.ts";
import { firstSpill, isVector, type Location, Register } from "./registers.ts";

/** Where a value comes from: a location, or the complement of a floating value. */
export type Source = number;

const noMove = -1;

export class Mover {
  ir!: FunctionIr;
  checker: AllocationChecker | null = null;
  /** Set between a comparison and the use of its flags. */
  keepsFlags = false;
  private readonly assembler: Assembler;
  private readonly frame: Frame;
  private readonly memory = new Memory();
  private readonly destinations = new IntegerList();
  private readonly sources = new IntegerList();
  private readonly readerStorage = new ScratchArray();
  private readonly writerStorage = new ScratchArray();

  constructor(assembler: Assembler, frame: Frame) {
    this.assembler = assembler;
    this.frame = frame;
  }

  reset(ir: FunctionIr, checker: AllocationChecker | null): void {
    this.ir = ir;
    this.checker = checker;
    this.keepsFlags = false;
    this.destinations.length = this.sources.length = 0;
  }

  /** Uses the scratch register when nothing else can do it. */
  move(to: Location, from: Source): void {
    if (to === from) return;
    if (from < 0) {
      this.compute(to, ~from);
      this.checker?.clobber(to);
    } else if (to >= firstSpill && from >= firstSpill) {
      this.move(Register.Scratch, from);
      this.move(to, Register.Scratch);
    } else {
      this.assembler.move(to, from);
      this.checker?.move(to, from);
    }
  }

  private compute(to: Location, value: number): void {
    const { ir, assembler } = this;
    if (to < firstSpill && ir.isZero(value) && !this.keepsFlags) {
      assembler.clear(to);
    } else if (to >= firstSpill && ir.isSmallConstant(value)) {
      assembler.operate(Opcode.StoreConstant, ValueType.I64, Extension.None, to);
      assembler.int32(ir.aux[value]);
    } else if (to >= firstSpill || isVector(to)) {
      this.compute(Register.Scratch, value);
      assembler.move(to, Register.Scratch);
    } else if (ir.op[value] === Op.Constant) {
      assembler.loadConstant(to, ir.aux[value], ir.type[value] < ValueType.I64 ? 0 : ir.aux2[value]);
    } else {
      assembler.access(Opcode.LoadAddress, ValueType.I64, to, this.frame.locate(ir, value, 0, this.memory));
    }
  }

  /** Adds to the moves that `finish` makes as if all at once. Each has its own destination. */
  add(to: Location, from: Source): void {
    if (to === from) return;
    this.destinations.push(to);
    this.sources.push(from);
  }

  finish(): void {
    const count = this.destinations.length;
    const destinations = this.destinations.items;
    const sources = this.sources.items;
    this.destinations.length = this.sources.length = 0;
    if (count === 0) return;
    if (count === 1) {
      this.move(destinations[0], sources[0]);
      return;
    }
    const locationCount = firstSpill + this.frame.spillCount;
    const readers = this.readerStorage.take(locationCount);
    const writer = this.writerStorage.take(locationCount);
    for (let index = 0; index < count; index++) {
      const source = sources[index];
      readers[destinations[index]] = 0;
      writer[destinations[index]] = noMove;
      if (source < 0) continue;
      readers[source] = 0;
      writer[source] = noMove;
    }
    for (let index = 0; index < count; index++) {
      if (sources[index] < 0) continue;
      readers[sources[index]]++;
      writer[destinations[index]] = index;
    }
    for (let index = 0; index < count; index++) {
      for (let to = destinations[index]; readers[to] === 0 && writer[to] !== noMove; ) {
        const from = sources[writer[to]];
        this.move(to, from);
        writer[to] = noMove;
        readers[from]--;
        to = from;
      }
    }
    for (let index = 0; index < count; index++) {
      if (writer[destinations[index]] !== noMove) this.rotateCycle(destinations[index], writer);
    }
    for (let index = 0; index < count; index++) {
      if (sources[index] < 0) this.move(destinations[index], sources[index]);
    }
  }

  private rotateCycle(first: Location, writer: Int32Array): void {
    this.move(Register.Scratch, first);
    for (let to = first; writer[to] !== noMove; ) {
      const from = this.sources.items[writer[to]];
      writer[to] = noMove;
      if (from === first) this.move(to, Register.Scratch);
      else if (to < firstSpill || from < firstSpill) this.move(to, from);
      else {
        // The scratch register is taken, so borrow the zero register.
        this.move(Register.Zero, from);
        this.move(to, Register.Zero);
        this.assembler.clear(Register.Zero);
      }
      to = from;
    }
  }
}
