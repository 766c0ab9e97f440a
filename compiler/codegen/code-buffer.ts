// The bytes of a function's code as they are emitted, piece by piece. A processor's assembler extends it.

import { putInt32 } from "../base/byte-buffer.ts";
import { always, Mark, noPiece, Pieces, wholeFrame } from "./pieces.ts";

/** Room for any instruction with its constant. */
const longestInstruction = 24;

export class CodeBuffer {
  bytes = new Uint8Array(4096);
  length = 0;
  readonly pieces = new Pieces();
  piece = noPiece;
  private location = 0;
  private isUnsafe = 0;
  private stackDepth = wholeFrame;

  reset(blockCount: number): void {
    this.length = this.location = this.isUnsafe = 0;
    this.stackDepth = wholeFrame;
    this.pieces.reset(blockCount);
  }

  open(piece: number, stackDepth = wholeFrame): void {
    const { pieces } = this;
    this.piece = piece;
    this.stackDepth = stackDepth;
    pieces.start[piece] = this.length;
    pieces.markStart[piece] = pieces.marks.length;
    pieces.location[piece] = this.location;
    pieces.isUnsafe[piece] = this.isUnsafe;
    pieces.stackDepth[piece] = stackDepth;
  }

  close(next: number, condition = always, taken = noPiece): void {
    const { pieces, piece } = this;
    pieces.end[piece] = this.length;
    pieces.markEnd[piece] = pieces.marks.length;
    pieces.next[piece] = next;
    pieces.condition[piece] = condition;
    pieces.taken[piece] = taken;
  }

  setLocation(location: number): void {
    if (location !== this.location) this.pieces.mark(this.length, Mark.Location, location);
    this.location = location;
  }

  /** Whether a signal must not preempt the code that follows. */
  setUnsafe(isUnsafe: boolean): void {
    this.isUnsafe = isUnsafe ? 1 : 0;
    this.pieces.mark(this.length, Mark.IsUnsafe, this.isUnsafe);
  }

  setStackDepth(depth: number): void {
    if (depth !== this.stackDepth) this.pieces.mark(this.length, Mark.StackDepth, depth);
    this.stackDepth = depth;
  }

  setCallSite(site: number): void {
    this.pieces.mark(this.length, Mark.CallSite, site);
  }

  protected makeRoom(): void {
    if (this.length + longestInstruction <= this.bytes.length) return;
    const larger = new Uint8Array(this.bytes.length * 2);
    larger.set(this.bytes);
    this.bytes = larger;
  }

  byte(value: number): void {
    this.makeRoom();
    this.bytes[this.length++] = value;
  }

  /** A field of the instruction just begun, which made room for it. */
  int32(value: number): void {
    putInt32(this.bytes, this.length, value);
    this.length += 4;
  }
}
