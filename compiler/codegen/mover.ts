// Moves values between registers and spill slots, singly or many at once, and computes floating values.

import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { FunctionIr } from "../ir/function.ts";
import type { AllocationChecker } from "./checker.ts";
import { firstSpill, type Location, type RegisterId } from "./registers.ts";
import type { StackFrame } from "./stack-frame.ts";

/** Where a value comes from: a location, or the complement of a floating value. */
export type Source = number;

const noMove = -1;

/** A processor supplies the instructions. */
export abstract class Mover {
  ir!: FunctionIr;
  checker: AllocationChecker | null = null;
  /** Set between a comparison and the use of its flags. */
  keepsFlags = false;
  private readonly destinations = new IntegerList();
  private readonly sources = new IntegerList();
  private readonly readerStorage = new ScratchArray();
  private readonly writerStorage = new ScratchArray();

  constructor(
    protected readonly frame: StackFrame,
    private readonly scratch: RegisterId,
  ) {}

  /** Copies 64 bits, unseen by the checker. At most one of the two is a spill slot. */
  abstract copy(to: Location, from: Location): void;

  /** Puts a floating value there. It may use the scratch register. */
  protected abstract compute(to: Location, value: number): void;

  /** Moves from one spill slot to another while the scratch register is taken. */
  protected abstract moveWithoutScratch(to: Location, from: Location): void;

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
      this.move(this.scratch, from);
      this.move(to, this.scratch);
    } else {
      this.copy(to, from);
      this.checker?.move(to, from);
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
    this.move(this.scratch, first);
    for (let to = first; writer[to] !== noMove; ) {
      const from = this.sources.items[writer[to]];
      writer[to] = noMove;
      if (from === first) this.move(to, this.scratch);
      else if (to < firstSpill || from < firstSpill) this.move(to, from);
      else this.moveWithoutScratch(to, from);
      to = from;
    }
  }
}
