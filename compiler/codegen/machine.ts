// What the parts of the code generator share, and what it asks of a processor's back end, which extends this class.
// One Machine serves every function of a package in turn, for the sake of its arrays.

import { IntegerList, KeyedLists } from "../base/scratch.ts";
import { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import type { FunctionAttributes, MachineSignature } from "../ir/model.ts";
import type { FunctionSource } from "../ir/source.ts";
import type { LinkSymbol, SymbolTable } from "../object/symbol.ts";
import type { FusionRule } from "../opt/multiply-add.ts";
import { Allocator } from "./allocator.ts";
import type { CodeBuffer } from "./code-buffer.ts";
import { CodeLayout, type JumpEncoding } from "./code-layout.ts";
import { TableWriter } from "./define.ts";
import { Edges } from "./edges.ts";
import { Liveness } from "./liveness.ts";
import type { Mover } from "./mover.ts";
import type { RegisterFile } from "./registers.ts";
import { Schedule } from "./schedule.ts";
import { SlotLiveness } from "./slot-liveness.ts";
import type { StackFrame } from "./stack-frame.ts";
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

/** Watches a function's code being emitted, and changes nothing. */
export interface CodeObserver {
  /** Before any code is emitted, and again if it is emitted anew. */
  reset(machine: Machine, source: FunctionSource): void;
  beforeInstruction(value: number): void;
  /** After a block's terminator, and before the moves on its edges. */
  afterBlock(): void;
  /** Once the function's symbol is defined. */
  write(layout: CodeLayout, attributes: FunctionAttributes): void;
}

export abstract class Machine {
  ir!: FunctionIr;
  symbols!: SymbolTable;
  symbol!: LinkSymbol;
  signature!: MachineSignature;
  /** Null if the function gets no DWARF. */
  debug: CodeObserver | null = null;

  readonly flow = new Flow();
  readonly schedule = new Schedule();
  readonly slots = new SlotLiveness();
  readonly tables = new TableWriter(this);
  readonly liveness: Liveness;
  readonly webs: Webs;
  readonly allocator: Allocator;
  readonly edges: Edges;
  readonly layout: CodeLayout;

  callsEmitted = 0;
  /** Per call, the spill slots that hold live pointers. */
  readonly spillsAtCall = new KeyedLists();
  /** Byte offsets of the instructions' fields that are to hold the frame's local size. */
  readonly localSizeFields = new IntegerList();
  jumpTables: JumpTable[] = [];
  /** Per block, the piece that its terminator ends. */
  lastPiece: Int32Array = new Int32Array(0);

  constructor(
    readonly registers: RegisterFile,
    readonly frame: StackFrame,
    readonly assembler: CodeBuffer,
    readonly mover: Mover,
    readonly jumps: JumpEncoding,
  ) {
    this.liveness = new Liveness(registers);
    this.webs = new Webs(this.schedule, this.liveness);
    this.allocator = new Allocator(registers, this.schedule, this.liveness, this.webs, frame, mover);
    this.edges = new Edges(registers, this.flow, this.schedule, this.liveness, this.allocator, mover, assembler);
    this.layout = new CodeLayout(jumps);
  }

  abstract readonly fusionRule: FusionRule;
  /** The code of a larger frame is emitted again, with `promisedSize` set, since `localSizeFields` cannot hold it. */
  abstract readonly largestPatchedFrame: number;

  /** Rewrites the optimised IR into the forms that the processor has. */
  abstract selectInstructions(): void;

  /** The allocator has started the instruction. */
  abstract emitInstruction(value: number): void;

  /**
   * Emits the write barrier for stores to one base, which follow. The code is unsafe to preempt from here until the
   * last of them, or the collector could start between the two.
   */
  abstract emitBarrier(stores: readonly number[]): void;

  /** Appends the pieces that come before block 0 to the layout's order. The frame's size is known by now. */
  abstract emitPrologue(attributes: FunctionAttributes): void;

  /** Fills in one of `localSizeFields`. */
  abstract setLocalSize(field: number): void;
}
