// Writes where each variable is, as a DWARF expression or a list of them. Where none applies, it is optimised out.

import { IntegerList, KeyedLists } from "../../base/scratch.ts";
import { byteWidth, type Component } from "../../ir/model.ts";
import { Op } from "../../ir/op.ts";
import { AssignmentField, type FunctionSource, noSlot, Role, type SourceVariable } from "../../ir/source.ts";
import { putSigned, Section } from "../../object/dwarf-section.ts";
import { type LinkSymbol, Relocation, SymbolKind } from "../../object/symbol.ts";
import { Operation } from "../../sdk/dwarf-format.ts";
import type { Machine } from "../machine.ts";
import type { Source } from "../mover.ts";
import { assignRegisters, firstSpill } from "../registers.ts";
import type { CodeMap } from "./code-map.ts";
import { type Places, StayField, StayFlag } from "./places.ts";

export class Locations {
  readonly lists = new Section(SymbolKind.DebugLocations);
  private machine!: Machine;
  private source!: FunctionSource;
  private prologueEnd = 0;
  /** Per variable, offsets in `ranges`, the last first. */
  private readonly rangesOf = new KeyedLists();
  /** Triples of a start, an end, and the offset of the places in `Places.stays`. */
  private readonly ranges = new IntegerList();
  private readonly argumentRegisters = new Int32Array(firstSpill);
  private referenced: Set<LinkSymbol | null> | null = null;

  constructor(
    private readonly map: CodeMap,
    private readonly places: Places,
  ) {}

  compute(machine: Machine, source: FunctionSource, prologueEnd: number): void {
    const { map, places } = this;
    this.machine = machine;
    this.source = source;
    this.prologueEnd = prologueEnd;
    this.referenced = null;
    this.lists.start(machine.symbols);
    this.rangesOf.reset(source.variables.length);
    this.ranges.length = 0;
    assignRegisters(machine.registers, machine.signature.argumentTypes, this.argumentRegisters);
    for (let index = 0; index < map.blocks.length; index++) {
      const block = map.blocks.items[index];
      for (let stay = places.staysStart[block]; stay < places.staysEnd[block]; ) stay = this.addStay(stay);
    }
  }

  hasList(index: number): boolean {
    const { layout, stackOffset, firstArgument } = this.source.variables[index];
    return layout.size > 0 && (this.rangesOf.heads[index] !== 0 || stackOffset >= 0 || firstArgument >= 0);
  }

  /** Writes the last attribute of the variable's entry. */
  write(index: number, entries: Section): void {
    const variable = this.source.variables[index];
    if (this.hasList(index)) {
      this.lists.startList(this.machine.symbol, entries);
      this.writeList(variable, index);
      this.lists.endList();
      return;
    }
    const start = beginExpression(entries);
    if (variable.layout.size === 0) entries.output.uint8(Operation.CallFrame);
    else if (variable.slot !== noSlot) this.writeHome(entries, variable);
    endExpression(entries, start);
  }

  /** Returns the next stay. */
  private addStay(stay: number): number {
    const { ranges, rangesOf } = this;
    const { address } = this.map;
    const stays = this.places.stays.items;
    const index = stays[stay + StayField.Variable];
    const { cells, role } = this.source.variables[index];
    const flags = stays[stay + StayField.Flags];
    const endPoint = stays[stay + StayField.End];
    const places = stay + StayField.Count;
    let start = address[stays[stay + StayField.Start]] - (flags & StayFlag.CoversCall ? 1 : 0);
    const end = flags & StayFlag.EndsEarly ? Math.min(address[endPoint], address[endPoint - 1] + 1) : address[endPoint];
    // After a return, Delve shows the results from where they were on entry.
    if (role === Role.Result) start = Math.max(start, 1);
    if (start >= end || !this.canName(places, cells.length)) return places + cells.length;

    const last = rangesOf.heads[index] === 0 ? -1 : rangesOf.items[rangesOf.heads[index]];
    let continues = last >= 0 && ranges.items[last + 1] === start;
    for (let cell = 0; continues && cell < cells.length; cell++) {
      continues = stays[ranges.items[last + 2] + cell] === stays[places + cell];
    }
    if (continues) ranges.items[last + 1] = end;
    else {
      rangesOf.prepend(index, ranges.length);
      ranges.push(start);
      ranges.push(end);
      ranges.push(places);
    }
    return places + cells.length;
  }

  /** A symbol that the code does not refer to must stay out, or the linker would keep it for the debugger alone. */
  private canName(places: number, count: number): boolean {
    const { ir, symbol } = this.machine;
    for (let at = places; at < places + count; at++) {
      const value = ~this.places.stays.items[at];
      if (value < 0 || ir.op[value] !== Op.SymbolAddress) continue;
      this.referenced ??= new Set(
        symbol.relocations?.filter(({ type }) => type === Relocation.PcRelative).map(({ target }) => target),
      );
      if (!this.referenced.has(ir.symbols[ir.aux2[value]])) return false;
    }
    return true;
  }

  private writeList(variable: SourceVariable, index: number): void {
    const { lists, map } = this;
    const ranges = this.ranges.items;
    const { heads, items, next } = this.rangesOf;
    let firstStart = Number.POSITIVE_INFINITY;
    for (let entry = heads[index]; entry !== 0; entry = next[entry]) {
      const places = ranges[items[entry] + 2];
      firstStart = ranges[items[entry]];
      lists.range(firstStart, ranges[items[entry] + 1]);
      const expression = beginExpression(lists);
      if (variable.isIndirect) this.writePointee(this.places.stays.items[places]);
      else this.writeScalars(variable, this.places.stays.items, places);
      endExpression(lists, expression);
    }
    if (variable.slot !== noSlot) {
      firstStart = this.prologueEnd;
      lists.range(firstStart, map.bodyEnd);
      const expression = beginExpression(lists);
      this.writeHome(lists, variable);
      endExpression(lists, expression);
    }
    if (firstStart === 0 || (variable.stackOffset < 0 && variable.firstArgument < 0)) return;
    lists.range(0, Math.min(this.lastAsArrived(variable) + 1, firstStart));
    const expression = beginExpression(lists);
    if (variable.stackOffset >= 0) inFrame(lists, variable.stackOffset);
    else this.writeScalars(variable, this.argumentRegisters, variable.firstArgument);
    endExpression(lists, expression);
  }

  /** The last address at which a parameter is certain to be where it arrived, even if nothing uses it. */
  private lastAsArrived({ cells, layout, firstArgument }: SourceVariable): number {
    const { frameStart, firstAddress, firstInstruction } = this.map;
    const { assignments } = this.source;
    if (firstInstruction === 0) return frameStart;
    for (let index = 0; firstArgument >= 0 && index < (layout.components?.length ?? 0); index++) {
      if (this.argumentRegisters[firstArgument + index] === this.machine.registers.scratch) return frameStart;
    }
    let writes = 0;
    for (let at = 0; at < assignments.length; at += AssignmentField.Count) {
      if (assignments[at + AssignmentField.Start] > firstInstruction) break;
      if (cells.includes(assignments[at + AssignmentField.Variable])) writes++;
    }
    return writes > cells.length ? frameStart : firstAddress;
  }

  private writeHome(section: Section, { slot, isIndirect }: SourceVariable): void {
    inFrame(section, this.slotOffset(slot));
    if (isIndirect) section.output.uint8(Operation.Dereference);
  }

  private slotOffset(slot: number): number {
    const { ir, frame } = this.machine;
    const offset = frame.slotOffset[slot];
    return (offset < 0 ? frame.argumentsOffset + ir.slots[slot].parameterOffset : offset) - frame.baseOffset;
  }

  private writePointee(place: Source): void {
    const { output } = this.lists;
    if (place < 0) this.writeFloating(~place);
    else if (place < firstSpill) {
      output.uint8(Operation.FromRegister0 + this.machine.registers.dwarfNumber(place));
      output.uint8(0);
    } else {
      this.writePlace(place);
      output.uint8(Operation.Dereference);
    }
  }

  private writeScalars({ layout }: SourceVariable, places: Int32Array, first: number): void {
    const components = layout.components as readonly Component[];
    let end = 0;
    for (let index = 0; index < components.length; index++) {
      const { type, offset } = components[index];
      this.writePiece(offset - end);
      this.writePlace(places[first + index]);
      end = offset + byteWidth(type);
      if (byteWidth(type) < layout.size) this.writePiece(byteWidth(type));
    }
    this.writePiece(layout.size - end);
  }

  /** A piece that follows no place is padding. */
  private writePiece(size: number): void {
    if (size === 0) return;
    this.lists.output.uint8(Operation.Piece);
    this.lists.output.varint(size);
  }

  private writePlace(place: Source): void {
    const { lists } = this;
    const { frame, registers } = this.machine;
    if (place >= firstSpill) inFrame(lists, frame.spillOffset(place) - frame.baseOffset);
    else if (place >= 0) {
      const number = registers.dwarfNumber(place);
      lists.output.uint8(number < 32 ? Operation.Register0 + number : Operation.Register);
      if (number >= 32) lists.output.varint(number);
    } else {
      this.writeFloating(~place);
      lists.output.uint8(Operation.IsValue);
    }
  }

  private writeFloating(value: number): void {
    const { ir } = this.machine;
    const { lists } = this;
    if (ir.op[value] === Op.SlotAddress) inFrame(lists, this.slotOffset(ir.aux2[value]) + ir.aux[value]);
    else if (ir.op[value] === Op.SymbolAddress) {
      lists.output.uint8(Operation.Address);
      lists.relocated(Relocation.Address, 8, ir.symbols[ir.aux2[value]], ir.aux[value]);
    } else if (ir.isSmallConstant(value)) {
      lists.output.uint8(Operation.SignedConstant);
      putSigned(lists.output, ir.aux[value]);
    } else {
      lists.output.uint8(Operation.Constant8);
      lists.output.int32(ir.aux[value]);
      lists.output.int32(ir.aux2[value]);
    }
  }
}

function inFrame({ output }: Section, offset: number): void {
  output.uint8(Operation.FromFrameBase);
  putSigned(output, offset);
}

function beginExpression({ output, expressionLengthSize }: Section): number {
  output.zeros(expressionLengthSize);
  return output.length;
}

/** Many scalars in registers can need a second byte for the length, which DWARF 4 always has. */
function endExpression({ output, expressionLengthSize }: Section, start: number): void {
  const length = output.length - start;
  const isShort = length < 0x80 || expressionLengthSize > 1;
  output.bytes[start - expressionLengthSize] = isShort ? length : length | 0x80;
  if (isShort) return;
  output.uint8(0);
  output.bytes.copyWithin(start + 1, start, start + length);
  output.bytes[start] = length >> 7;
}
