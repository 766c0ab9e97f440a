// What the parts of the code generator share. One Machine serves every function in turn, for the sake of its arrays.

import type { FunctionWriter } from "../debug/function-writer.ts";
import { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import type { CallShape } from "../ir/model.ts";
import { isFixedAddress, isFrameAddress } from "../ir/op.ts";
import { IntegerList, KeyedLists } from "../ir/scratch.ts";
import type { LinkSymbol, SymbolTable } from "../object/symbol.ts";
import { Allocator } from "./allocator.ts";
import { Assembler, type Memory } from "./assembler.ts";
import { Edges } from "./edges.ts";
import { Frame } from "./frame.ts";
import { Liveness } from "./liveness.ts";
import { Mover } from "./mover.ts";
import { Schedule } from "./schedule.ts";
import { SlotLiveness } from "./slot-liveness.ts";
import { Webs } from "./webs.ts";

/** A call site picks a stack map. The function's calls are numbered from `FirstCall`, in the schedule's order. */
export const enum CallSite {
  Entry,
  /** A guard's panic, after which only pinned slots matter. */
  Panic,
  FirstCall,
}

export interface JumpTable {
  /** The index of the relocation that is to refer to the table. */
  readonly relocation: number;
  readonly pieces: readonly number[];
}

export class Machine {
  ir!: FunctionIr;
  symbols!: SymbolTable;
  symbol!: LinkSymbol;
  shape!: CallShape;
  /** Null if the function gets no DWARF. */
  debug: FunctionWriter | null = null;

  readonly flow = new Flow();
  readonly schedule = new Schedule();
  readonly liveness = new Liveness();
  readonly webs = new Webs(this.schedule, this.liveness);
  readonly slots = new SlotLiveness();
  readonly frame = new Frame();
  readonly assembler = new Assembler();
  readonly mover = new Mover(this.assembler, this.frame);
  readonly allocator = new Allocator(this.schedule, this.liveness, this.webs, this.frame, this.mover);
  readonly edges = new Edges(this.flow, this.schedule, this.liveness, this.allocator, this.mover, this.assembler);

  callsEmitted = 0;
  /** Per call, the spill slots that hold live pointers. */
  readonly spillsAtCall = new KeyedLists();
  /** Byte offsets of 32-bit fields that are to hold the frame's local size. */
  readonly localSizeFields = new IntegerList();
  jumpTables: JumpTable[] = [];
  /** Per block, the piece that its terminator ends. */
  lastPiece: Int32Array = new Int32Array(0);

  /** Points `memory` at `base + offset`, in a form that can take an index if `isIndexed`. */
  address(base: number, offset: number, memory: Memory, isIndexed: boolean): Memory {
    const op = this.ir.op[base];
    if (isIndexed ? isFrameAddress(op) : isFixedAddress(op)) return this.frame.locate(this.ir, base, offset, memory);
    return memory.at(this.allocator.use(base), offset);
  }

  /** Points `memory` at what a load, a store or an Address refers to. */
  addressOf(access: number, memory: Memory): Memory {
    const { ir } = this;
    const index = ir.operand(access, 1);
    this.address(ir.operand(access, 0), ir.aux[access], memory, index !== 0);
    return index === 0 ? memory : memory.indexed(this.allocator.use(index), ir.aux2[access]);
  }
}
