// Watches a function's code being emitted, and then writes its DWARF: its entries, their lists and its line program.

import { middleDot } from "../../abi/names.ts";
import type { FunctionAttributes } from "../../ir/model.ts";
import { type FunctionSource, Role } from "../../ir/source.ts";
import { abstractName, Section } from "../../object/dwarf-section.ts";
import { startAddressOffset, writeLineProgram } from "../../object/line-program.ts";
import {
  Abi,
  type FunctionMetadata,
  type LinkSymbol,
  Relocation,
  SymbolFlag,
  SymbolKind,
} from "../../object/symbol.ts";
import { Abbreviation, Operation } from "../../sdk/dwarf-format.ts";
import type { CodeLayout } from "../code-layout.ts";
import type { CodeObserver, Machine } from "../machine.ts";
import { CodeMap } from "./code-map.ts";
import { addDynamicTypes } from "./dynamic-types.ts";
import { Locations } from "./locations.ts";
import { Places } from "./places.ts";
import { Scopes } from "./scopes.ts";

/** DW_INL_inlined. */
const isInlined = 1;

/** The dot before type arguments is for the linker alone. */
export function shownName({ name }: Pick<LinkSymbol, "name">): string {
  return name.includes("[") ? name.replaceAll(`[${middleDot}`, "[") : name;
}

export class FunctionWriter implements CodeObserver {
  private machine!: Machine;
  private source!: FunctionSource;
  private readonly map = new CodeMap();
  private readonly places = new Places();
  private readonly scopes = new Scopes();
  private readonly locations = new Locations(this.map, this.places);
  private readonly entries = new Section(SymbolKind.DebugFunction);
  private readonly ranges = new Section(SymbolKind.DebugRanges);
  private readonly lines = new Section(SymbolKind.DebugLines);
  private readonly abstract = new Section(SymbolKind.DebugAbstractFunction);
  private previous = 0;

  reset(machine: Machine, source: FunctionSource): void {
    this.machine = machine;
    this.source = source;
    this.previous = 0;
    this.map.reset(machine);
    this.places.reset(machine, source);
  }

  beforeInstruction(value: number): void {
    const { places, previous } = this;
    const point = this.map.addPoint(previous, value);
    this.previous = value;
    if (places.isIdle) return;
    if (previous === 0) places.enter(this.machine.ir.block[value]);
    places.visit(point, previous, value);
  }

  afterBlock(): void {
    const { places, previous } = this;
    const point = this.map.addPoint(previous, 0);
    this.previous = 0;
    if (places.isIdle) return;
    places.visit(point, previous, previous + 1);
    places.leave(point);
  }

  write(layout: CodeLayout, attributes: FunctionAttributes): void {
    const { machine, source, map, entries, ranges, lines, locations } = this;
    const { symbol, symbols } = machine;
    map.locate(layout);
    const prologueEnd = source.bodyMark === 0 ? map.frameStart : map.addressOf(source.bodyMark);
    this.scopes.compute(source, map, layout, machine.ir.valueCount);
    locations.compute(machine, source, prologueEnd);

    entries.start(symbols);
    ranges.start(symbols);
    this.markTypes();
    this.writeFunction(attributes);
    lines.start(symbols);
    lines.symbol.addRelocation(startAddressOffset, Relocation.Address, symbol);
    writeLineProgram(lines.output, symbol.metadata as FunctionMetadata, map.statements, prologueEnd);
    symbol.debug = [entries.finish(), locations.lists.finish(), ranges.finish(), lines.finish()].filter(
      (part) => part !== null,
    );
  }

  private markTypes(): void {
    const { descriptors } = this.source;
    addDynamicTypes([this.machine.symbol], descriptors);
    for (const descriptor of descriptors) this.entries.symbol.addRelocation(0, Relocation.UseType, descriptor);
  }

  private writeFunction({ isWrapper, file, startLine }: FunctionAttributes): void {
    const { entries } = this;
    const { output } = entries;
    const { symbol, symbols } = this.machine;
    output.uint8(isWrapper ? Abbreviation.Wrapper : Abbreviation.Function);
    entries.name(shownName(symbol));
    entries.functionBounds(symbol);
    output.uint8(1);
    output.uint8(Operation.CallFrame);
    if (!isWrapper) {
      output.int32(symbols.fileIndex(file) + 1);
      entries.line(startLine);
    }
    // That it is a trampoline, or else external.
    output.uint8(1);
    this.writeChildren(0);
  }

  private writeChildren(scope: number): void {
    const { variables, calls, blocks } = this.scopes;
    for (let entry = variables.heads[scope]; entry !== 0; entry = variables.next[entry]) {
      this.writeVariable(variables.items[entry]);
    }
    // Where a call and a block cover the same code, gdb takes the first.
    for (let entry = calls.heads[scope]; entry !== 0; entry = calls.next[entry]) this.writeCall(calls.items[entry]);
    for (let entry = blocks.heads[scope]; entry !== 0; entry = blocks.next[entry]) {
      this.entries.output.uint8(Abbreviation.Block);
      this.writeRanges(blocks.items[entry]);
      this.writeChildren(blocks.items[entry]);
    }
    this.entries.output.uint8(Abbreviation.End);
  }

  private writeVariable(index: number): void {
    const { entries, locations } = this;
    const { name, role, line, descriptor, closureOffset } = this.source.variables[index];
    const local = closureOffset > 0 ? Abbreviation.CapturedVariable : Abbreviation.Variable;
    entries.output.uint8((role === Role.Local ? local : Abbreviation.Parameter) + (locations.hasList(index) ? 0 : 1));
    entries.name(name);
    if (role !== Role.Local) entries.output.uint8(role === Role.Result ? 1 : 0);
    entries.line(line);
    entries.type(descriptor);
    if (closureOffset > 0) entries.output.varint(closureOffset);
    locations.write(index, entries);
  }

  private writeCall(scope: number): void {
    const { entries } = this;
    const { ir, symbols } = this.machine;
    const call = this.source.scopeCalls[scope];
    const location = ir.inlinedAt.items[call];
    entries.output.uint8(Abbreviation.InlinedCall);
    entries.relocated(Relocation.DebugOffset, 4, this.abstractFunction(ir.inlinedCallees[call]));
    this.writeRanges(scope);
    entries.output.int32(symbols.fileIndex(ir.files[location]) + 1);
    entries.line(ir.lines.items[location]);
    this.writeChildren(scope);
  }

  /** It has only a name, so that it stays the same when the callee is edited. Each call describes its own variables. */
  private abstractFunction(callee: LinkSymbol): LinkSymbol {
    const { abstract } = this;
    const { symbols } = this.machine;
    const symbol = symbols.named(abstractName(callee), Abi.Zero);
    if (symbol.kind !== SymbolKind.Undefined) return symbol;
    symbol.flags |= SymbolFlag.DuplicateOk;
    abstract.start(symbols, symbol);
    abstract.output.uint8(Abbreviation.AbstractFunction);
    abstract.name(shownName(callee));
    // Then no line, that it is external, and the end of its children.
    for (const byte of [isInlined, 0, 1, Abbreviation.End]) abstract.output.uint8(byte);
    abstract.finish();
    return symbol;
  }

  private writeRanges(scope: number): void {
    const { ranges } = this;
    const { heads, items, next } = this.scopes.ranges;
    const bounds = this.scopes.bounds.items;
    const offsets: number[] = [];
    for (let entry = heads[scope]; entry !== 0; entry = next[entry]) offsets.push(items[entry]);
    ranges.startList(this.machine.symbol, this.entries);
    // Delve takes the first range for the entry of an inlined call.
    for (const offset of offsets.reverse()) ranges.range(bounds[offset], bounds[offset + 1]);
    ranges.endList();
  }
}
