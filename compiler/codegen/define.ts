// Defines a function's symbol from its laid-out pieces: the code, the relocations and the runtime's tables.

import { ByteBuffer, zeroedBytes } from "../base/byte-buffer.ts";
import { IntegerList, ScratchArray } from "../base/scratch.ts";
import type { FunctionAttributes } from "../ir/model.ts";
import { PcTable } from "../object/pc-table.ts";
import { type InlinedCall, Relocation, SymbolFlag, SymbolKind } from "../object/symbol.ts";
import { needsStackCheck, storesArguments } from "./calls.ts";
import type { CodeLayout } from "./code-layout.ts";
import type { Machine } from "./machine.ts";
import { Mark, wholeFrame } from "./pieces.ts";
import { StackMaps, stackObjectTable } from "./stack-maps.ts";

export class TableWriter {
  private isNeverPreempted = false;
  private stepShift = 0;
  private readonly stackMaps = new StackMaps();
  private readonly stackDepths = new PcTable();
  private readonly files = new PcTable();
  private readonly lines = new PcTable();
  private readonly unsafePoints = new PcTable();
  private readonly stackMapIndexes = new PcTable();
  private readonly inlinedIndexes = new PcTable();
  /** The IR's inlined calls that left any code, each after its parent, and each one's place among them. */
  private readonly keptCalls = new IntegerList();
  private keptIndexes: Int32Array = new Int32Array(0);
  private readonly keptIndexStorage = new ScratchArray();
  private readonly output = new ByteBuffer();
  private usedFiles: number[] = [];
  private file: string | null = null;

  constructor(private readonly machine: Machine) {}

  /** Also adds the code's relocations, which are among the same marks. Returns the function's size. */
  write(layout: CodeLayout, attributes: FunctionAttributes): number {
    const { machine } = this;
    this.stepShift = 31 - Math.clz32(machine.symbols.addressStep);
    this.keptCalls.length = 0;
    this.keptIndexes = this.keptIndexStorage.filled(machine.ir.inlinedAt.length, -1);
    this.inlinedIndexes.reset(-1);
    this.isNeverPreempted = attributes.noSplit;
    this.usedFiles = [];
    this.file = null;
    this.stackMaps.compute(machine);
    this.stackDepths.reset(0);
    this.files.reset(0);
    this.lines.reset(0);
    this.unsafePoints.reset(machine.symbols.release.abi.UnsafePointSafe);
    this.stackMapIndexes.reset(0);
    for (let index = 0; index < layout.order.length; index++) {
      const piece = layout.order.items[index];
      this.readPiece(piece, layout.address[piece]);
    }
    const inlinedCalls = this.markInlinedCalls(layout.size);
    const size = layout.size + inlinedCalls.length * machine.jumps.callMarkSize;
    this.store(size >> this.stepShift, attributes, inlinedCalls);
    return size;
  }

  private keep(call: number): number {
    if (call < 0) return -1;
    if (this.keptIndexes[call] < 0) {
      const { inlinedIn, inlinedAt } = this.machine.ir;
      this.keep(inlinedIn.items[inlinedAt.items[call]]);
      this.keptIndexes[call] = this.keptCalls.length;
      this.keptCalls.push(call);
    }
    return this.keptIndexes[call];
  }

  private markInlinedCalls(codeSize: number): InlinedCall[] {
    const { ir, symbols } = this.machine;
    const calls: InlinedCall[] = [];
    for (let index = 0; index < this.keptCalls.length; index++) {
      const call = this.keptCalls.items[index];
      const location = ir.inlinedAt.items[call];
      const parentAddress = codeSize + index * this.machine.jumps.callMarkSize;
      this.apply(parentAddress, Mark.Location, location);
      calls.push({
        parent: this.keep(ir.inlinedIn.items[location]),
        file: symbols.fileIndex(ir.files[location]),
        line: ir.lines.items[location],
        callee: ir.inlinedCallees[call],
        parentAddress,
      });
    }
    return calls;
  }

  private readPiece(piece: number, address: number): void {
    const { pieces } = this.machine.assembler;
    this.apply(address, Mark.Location, pieces.location[piece]);
    this.apply(address, Mark.IsUnsafe, pieces.isUnsafe[piece]);
    this.apply(address, Mark.StackDepth, pieces.stackDepth[piece]);
    const marks = pieces.marks.items;
    const shift = address - pieces.start[piece];
    for (let at = pieces.markStart[piece]; at < pieces.markEnd[piece]; at += 3) {
      this.apply(marks[at] + shift, marks[at + 1], marks[at + 2]);
    }
  }

  private apply(offset: number, mark: Mark, value: number): void {
    const { machine } = this;
    const address = offset >> this.stepShift;
    switch (mark) {
      case Mark.Location:
        this.lines.set(address, machine.ir.lines.items[value]);
        this.inlinedIndexes.set(address, this.keep(machine.ir.inlinedIn.items[value]));
        if (machine.ir.files[value] !== this.file) this.enterFile(address, machine.ir.files[value]);
        break;
      case Mark.IsUnsafe:
        this.unsafePoints.set(
          address,
          value !== 0 || this.isNeverPreempted
            ? machine.symbols.release.abi.UnsafePointUnsafe
            : machine.symbols.release.abi.UnsafePointSafe,
        );
        break;
      case Mark.StackDepth:
        this.stackDepths.set(address, value === wholeFrame ? machine.frame.size : value);
        break;
      case Mark.CallSite:
        this.stackMapIndexes.set(address, this.stackMaps.indexOf[value]);
        break;
      case Mark.Relocation: {
        const { relocationTypes, relocationTargets, relocationAddends } = machine.assembler.pieces;
        const target = relocationTargets[value];
        machine.symbol.addRelocation(offset, relocationTypes.items[value], target, relocationAddends.items[value]);
      }
    }
  }

  private enterFile(address: number, file: string): void {
    const index = this.machine.symbols.fileIndex(file);
    this.file = file;
    this.files.set(address, index);
    if (!this.usedFiles.includes(index)) this.usedFiles.push(index);
  }

  /** In the order of `FunctionTable`. */
  private store(codeSize: number, attributes: FunctionAttributes, inlinedCalls: readonly InlinedCall[]): void {
    const { output, machine } = this;
    output.length = 0;
    this.writeFunctionInfo(attributes);
    const tableEnds = [output.length];
    for (const table of [this.stackDepths, this.files, this.lines, this.unsafePoints, this.stackMapIndexes]) {
      table.finish(codeSize, output);
      tableEnds.push(output.length);
    }
    if (inlinedCalls.length > 0) this.inlinedIndexes.finish(codeSize, output);
    tableEnds.push(output.length);
    this.stackMaps.writeArgumentMaps(output);
    tableEnds.push(output.length);
    this.stackMaps.writeLocalMaps(output);
    tableEnds.push(output.length);
    for (const slot of machine.ir.openDeferSlots)
      output.varint(machine.frame.localSize - machine.frame.slotOffset[slot]);
    tableEnds.push(output.length);
    for (const byte of attributes.argumentList?.(storesArguments(machine, attributes)) ?? []) output.uint8(byte);
    tableEnds.push(output.length);
    const tables = output.copy();
    const { addressStep } = machine.symbols;
    machine.symbol.metadata = { tables, tableEnds, addressStep, stackObjects: stackObjectTable(machine), inlinedCalls };
  }

  private writeFunctionInfo(attributes: FunctionAttributes): void {
    const { output, machine } = this;
    output.int32(machine.signature.argumentAreaSize);
    output.int32(machine.frame.size);
    // The function's id, then its flags and padding.
    output.int32(attributes.isWrapper ? machine.symbols.release.abi.FuncIDWrapper : 0);
    output.int32(attributes.startLine);
    output.int32(this.usedFiles.length);
    for (const file of this.usedFiles) output.int32(file);
    output.int32(this.keptCalls.length);
  }
}

function defineJumpTables(machine: Machine, layout: CodeLayout): void {
  for (const [index, { relocation, pieces }] of machine.jumpTables.entries()) {
    const table = machine.symbols.private(`${machine.symbol.name}.jump${index}`);
    table.kind = SymbolKind.ReadOnlyData;
    table.size = 8 * pieces.length;
    table.alignment = 8;
    table.data = zeroedBytes(table.size);
    for (const [entry, piece] of pieces.entries()) {
      table.addRelocation(8 * entry, Relocation.Address, machine.symbol, layout.addressOf(piece));
    }
    machine.assembler.pieces.relocationTargets[relocation] = table;
  }
}

export function defineFunction(machine: Machine, layout: CodeLayout, attributes: FunctionAttributes): void {
  const { symbol, assembler, localSizeFields } = machine;
  for (let index = 0; index < localSizeFields.length; index++) machine.setLocalSize(localSizeFields.items[index]);
  symbol.kind = SymbolKind.Text;
  // The linker checks that chains of functions with this flag fit below the stack guard.
  if (!needsStackCheck(machine, attributes)) symbol.flags |= SymbolFlag.NoSplit;
  defineJumpTables(machine, layout);
  symbol.size = machine.tables.write(layout, attributes);
  symbol.data = zeroedBytes(symbol.size);
  layout.write(assembler.pieces, assembler.bytes, symbol.data);
  if (symbol.size > layout.size) machine.jumps.fillWithTraps(symbol.data, layout.size);
}
