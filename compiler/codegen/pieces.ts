// A function's machine code before layout: straight pieces, each of which ends in at most a two-way jump.
// Pieces may be written in any order. Jumps are added, and sized, when the pieces are laid out.

import { doubled, IntegerList } from "../base/scratch.ts";
import type { LinkSymbol, Relocation } from "../object/symbol.ts";

export const noPiece = -1;
/** Any other condition is the processor's own number for it, in which flipping the lowest bit negates. */
export const always = -1;
/** A stack depth that stands for the whole frame, whose size is known only at the end. */
export const wholeFrame = -1;

/** Something that holds from a byte of code on, or a relocation there. */
export const enum Mark {
  Location,
  IsUnsafe,
  StackDepth,
  CallSite,
  Relocation,
}

const capacity = 64;

export class Pieces {
  count = 0;
  /** A range of the assembler's bytes. */
  start = new Int32Array(capacity);
  end = new Int32Array(capacity);
  /** Control goes to `taken` if `condition` holds, and otherwise to `next`. */
  condition = new Int32Array(capacity);
  taken = new Int32Array(capacity);
  next = new Int32Array(capacity);
  /** A range of `marks`, which holds triples of a byte offset, a `Mark` and its value. */
  markStart = new Int32Array(capacity);
  markEnd = new Int32Array(capacity);
  /** What holds at each piece's first byte. */
  location = new Int32Array(capacity);
  isUnsafe = new Int32Array(capacity);
  stackDepth = new Int32Array(capacity);
  readonly marks = new IntegerList();
  /** The pieces that belong to no block and are rarely run. */
  readonly stubs = new IntegerList();

  readonly relocationTypes = new IntegerList();
  readonly relocationAddends = new IntegerList();
  relocationTargets: (LinkSymbol | null)[] = [];

  /** Piece `n` is the first of block `n`. */
  reset(blockCount: number): void {
    this.count = this.marks.length = this.stubs.length = 0;
    this.relocationTypes.length = this.relocationAddends.length = 0;
    this.relocationTargets = [];
    for (let block = 0; block < blockCount; block++) this.add();
  }

  add(): number {
    const piece = this.count++;
    if (piece === this.start.length) this.grow();
    this.start[piece] = this.end[piece] = 0;
    this.condition[piece] = always;
    this.taken[piece] = this.next[piece] = noPiece;
    return piece;
  }

  addStub(): number {
    const piece = this.add();
    this.stubs.push(piece);
    return piece;
  }

  mark(offset: number, mark: Mark, value: number): void {
    this.marks.push(offset);
    this.marks.push(mark);
    this.marks.push(value);
  }

  relocate(offset: number, type: Relocation, target: LinkSymbol | null, addend: number): void {
    this.mark(offset, Mark.Relocation, this.relocationTypes.length);
    this.relocationTypes.push(type);
    this.relocationAddends.push(addend);
    this.relocationTargets.push(target);
  }

  private grow(): void {
    this.start = doubled(this.start);
    this.end = doubled(this.end);
    this.condition = doubled(this.condition);
    this.taken = doubled(this.taken);
    this.next = doubled(this.next);
    this.markStart = doubled(this.markStart);
    this.markEnd = doubled(this.markEnd);
    this.location = doubled(this.location);
    this.isUnsafe = doubled(this.isUnsafe);
    this.stackDepth = doubled(this.stackDepth);
  }
}
