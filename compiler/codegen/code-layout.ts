// Puts a function's pieces in order, adds the jumps between them in their shortest form, and copies out the code.

import { copyBytes } from "../base/byte-buffer.ts";
import { IntegerList, ScratchArray } from "../base/scratch.ts";
import { Op } from "../ir/op.ts";
import type { Machine } from "./machine.ts";
import { always, noPiece, type Pieces } from "./pieces.ts";

/** One kind of jump, which has a short and a long form. Distances count from the end of the instruction. */
export interface JumpForms {
  readonly shortSize: number;
  readonly longSize: number;
  shortReaches(distance: number): boolean;
  write(code: Uint8Array, at: number, size: number, distance: number, condition: number): void;
}

/** The instructions that stand between and after the pieces. */
export interface JumpEncoding {
  readonly conditional: JumpForms;
  readonly plain: JumpForms;
  /**
   * After the code, each inlined call has so many bytes that never run, and stand for the place of the call. The runtime
   * hands out their address plus one, as if it were a return address.
   */
  readonly callMarkSize: number;
  fillWithTraps(code: Uint8Array, start: number): void;
}

/** One long jump can push another out of reach. Past this many rounds, all are made long. */
const mostRounds = 8;

const enum Resolution {
  Unknown = -1,
  InProgress = -2,
}

const unset = new Int32Array(0);

export class CodeLayout {
  /** The pieces in their final order. The prologue fills in the start. */
  readonly order = new IntegerList();
  /** Per piece in `order`. */
  address: Int32Array = unset;
  size = 0;

  /** Per piece, the piece that does its work: a later one if it is empty and only jumps on. */
  private destination: Int32Array = unset;
  /** Per piece, whether anything leads to it. Jump threading leaves some that nothing does. */
  private isTarget: Int32Array = unset;
  /** Per piece, the size of its conditional and of its plain jump, which is 0 if there is none. */
  private branchSize: Int32Array = unset;
  private jumpSize: Int32Array = unset;
  private readonly blocks = new IntegerList();
  private readonly coldEdges = new IntegerList();
  private readonly storage = Array.from({ length: 6 }, () => new ScratchArray());

  constructor(private readonly jumps: JumpEncoding) {}

  arrange(machine: Machine): void {
    const { pieces } = machine.assembler;
    this.destination = this.storage[0].filled(pieces.count, Resolution.Unknown);
    this.address = this.storage[1].take(pieces.count);
    this.branchSize = this.storage[2].take(pieces.count);
    this.jumpSize = this.storage[3].take(pieces.count);
    this.destination[this.order.items[0]] = this.order.items[0];
    for (let piece = 0; piece < pieces.count; piece++) this.resolve(pieces, piece);
    this.findTargets(machine);
    this.orderBlocks(machine);
    this.orderPieces(machine);
    this.chooseJumps(pieces);
    this.assignAddresses(pieces);
  }

  addressOf(piece: number): number {
    return this.address[this.destination[piece]];
  }

  private resolve(pieces: Pieces, first: number): void {
    const { destination } = this;
    let piece = first;
    while (destination[piece] === Resolution.Unknown) {
      const isEmpty = pieces.start[piece] === pieces.end[piece] && pieces.condition[piece] === always;
      if (!isEmpty || pieces.next[piece] === noPiece) break;
      destination[piece] = Resolution.InProgress;
      piece = pieces.next[piece];
    }
    // An empty endless loop keeps the piece at which it was entered.
    const result = destination[piece] < 0 ? piece : destination[piece];
    for (let step = first; destination[step] === Resolution.InProgress; step = pieces.next[step]) {
      destination[step] = result;
    }
    destination[piece] = result;
  }

  private findTargets(machine: Machine): void {
    const { next, taken, count } = machine.assembler.pieces;
    const { destination, order } = this;
    const isTarget = this.storage[5].filled(count, 0);
    for (let piece = 0; piece < count; piece++) {
      if (destination[piece] !== piece) continue;
      if (next[piece] !== noPiece) isTarget[destination[next[piece]]] = 1;
      if (taken[piece] !== noPiece) isTarget[destination[taken[piece]]] = 1;
    }
    for (const table of machine.jumpTables) for (const piece of table.pieces) isTarget[destination[piece]] = 1;
    if (machine.ir.recoveryBlock !== 0) isTarget[destination[machine.ir.recoveryBlock]] = 1;
    // These are in place already.
    for (let index = 0; index < order.length; index++) isTarget[order.items[index]] = 0;
    this.isTarget = isTarget;
  }

  /** The builder's order with cold blocks last, and each loop's test moved to its bottom. */
  private orderBlocks(machine: Machine): void {
    const { ir, flow } = machine;
    const { blocks } = this;
    const movedHeader = this.storage[4].filled(ir.blockCount, 0);
    blocks.length = 0;
    for (let coldness = 0; coldness <= 1; coldness++) {
      for (let index = 0; index < ir.layout.length; index++) {
        const block = ir.layout.items[index];
        if (flow.rank[block] < 0 || ir.isCold[block] !== coldness) continue;
        const latch = latchToFollow(machine, block);
        if (latch !== 0) movedHeader[latch] = block;
        else blocks.push(block);
        if (movedHeader[block] !== 0) blocks.push(movedHeader[block]);
      }
    }
  }

  private place(piece: number): void {
    if (this.isTarget[piece] !== 0) this.order.push(piece);
  }

  private orderPieces(machine: Machine): void {
    const { ir } = machine;
    const { pieces } = machine.assembler;
    const { blocks, coldEdges } = this;
    coldEdges.length = 0;
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks.items[index];
      let piece = block;
      for (; piece !== machine.lastPiece[block]; piece = pieces.next[piece]) this.place(piece);
      this.place(piece);
      let fallingEdge = noPiece;
      for (let edge = ir.successorStart[block]; edge < ir.successorEnd[block]; edge++) {
        const edgePiece = machine.edges.pieceOf[edge];
        const successor = ir.successors.items[edge];
        if (edgePiece === noPiece) continue;
        if (index + 1 < blocks.length && successor === blocks.items[index + 1]) fallingEdge = edgePiece;
        else if (ir.isCold[successor] > ir.isCold[block]) coldEdges.push(edgePiece);
        else this.place(edgePiece);
      }
      if (fallingEdge !== noPiece) this.place(fallingEdge);
    }
    for (let index = 0; index < coldEdges.length; index++) this.place(coldEdges.items[index]);
    for (let index = 0; index < pieces.stubs.length; index++) this.place(pieces.stubs.items[index]);
  }

  private chooseJumps(pieces: Pieces): void {
    const { order, destination, branchSize, jumpSize } = this;
    const { condition, taken, next } = pieces;
    for (let index = 0; index < order.length; index++) {
      const piece = order.items[index];
      const following = index + 1 < order.length ? order.items[index + 1] : noPiece;
      branchSize[piece] = jumpSize[piece] = 0;
      if (next[piece] === noPiece) continue;
      next[piece] = destination[next[piece]];
      if (condition[piece] !== always && destination[taken[piece]] !== next[piece]) {
        const target = destination[taken[piece]];
        taken[piece] = target === following ? next[piece] : target;
        if (target === following) {
          next[piece] = target;
          condition[piece] ^= 1;
        }
        branchSize[piece] = this.jumps.conditional.shortSize;
      }
      if (next[piece] !== following) jumpSize[piece] = this.jumps.plain.shortSize;
    }
  }

  private assignAddresses(pieces: Pieces): void {
    const { address, branchSize, jumpSize } = this;
    const { start, end, taken, next } = pieces;
    const { conditional, plain } = this.jumps;
    const order = this.order.items;
    const count = this.order.length;
    for (let round = 0, isChanged = true; isChanged; round++) {
      let size = 0;
      for (let index = 0; index < count; index++) {
        const piece = order[index];
        address[piece] = size;
        size += end[piece] - start[piece] + branchSize[piece] + jumpSize[piece];
      }
      this.size = size;
      isChanged = false;
      const isLastChance = round >= mostRounds;
      for (let index = 0; index < count; index++) {
        const piece = order[index];
        const afterBranch = address[piece] + end[piece] - start[piece] + branchSize[piece];
        const afterJump = afterBranch + jumpSize[piece];
        if (
          branchSize[piece] === conditional.shortSize &&
          (isLastChance || !conditional.shortReaches(address[taken[piece]] - afterBranch))
        ) {
          branchSize[piece] = conditional.longSize;
          isChanged = true;
        }
        if (
          jumpSize[piece] === plain.shortSize &&
          (isLastChance || !plain.shortReaches(address[next[piece]] - afterJump))
        ) {
          jumpSize[piece] = plain.longSize;
          isChanged = true;
        }
      }
    }
  }

  /** `code` has `size` bytes. */
  write(pieces: Pieces, source: Uint8Array, code: Uint8Array): void {
    const { order, address, branchSize, jumpSize } = this;
    for (let index = 0; index < order.length; index++) {
      const piece = order.items[index];
      copyBytes(code, address[piece], source, pieces.start[piece], pieces.end[piece]);
      const end = address[piece] + pieces.end[piece] - pieces.start[piece];
      const afterBranch = end + branchSize[piece];
      if (branchSize[piece] > 0) {
        const distance = address[pieces.taken[piece]] - afterBranch;
        this.jumps.conditional.write(code, end, branchSize[piece], distance, pieces.condition[piece]);
      }
      if (jumpSize[piece] > 0) {
        const distance = address[pieces.next[piece]] - afterBranch - jumpSize[piece];
        this.jumps.plain.write(code, afterBranch, jumpSize[piece], distance, always);
      }
    }
  }
}

/** For a loop header that can leave the loop: the later block whose jump back to it can become a fall-through. */
function latchToFollow(machine: Machine, header: number): number {
  const { ir, flow, schedule } = machine;
  if (!schedule.isLoopHeader(header) || ir.op[ir.terminator[header]] !== Op.Branch) return 0;
  const latch = flow.predecessors[flow.predecessorStart[header + 1] - 1];
  if (ir.op[ir.terminator[latch]] !== Op.Jump || ir.blockStart[latch] <= ir.blockStart[header]) return 0;
  const edge = ir.successorStart[header];
  const lastRank = Math.max(flow.rank[ir.successors.items[edge]], flow.rank[ir.successors.items[edge + 1]]);
  return lastRank > flow.rank[latch] && ir.isCold[latch] === ir.isCold[header] ? latch : 0;
}
