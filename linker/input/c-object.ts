// Turns one of the standard library's C objects into a Go object, so that the rest of the linker knows one format.
//
// A Go symbol has no names inside it. So each section is cut at its symbols into pieces that keep one another
// reachable, and that are laid out end to end again.

import { asBuffer } from "../../compiler/base/byte-buffer.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind, SymbolTable } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import type { Target } from "../targets/target.ts";
import { Binding, relocationSize, SectionFlag, SectionType, SymbolType, symbolSize } from "./elf-format.ts";
import { Unsupported } from "./errors.ts";

/** Private, like `Abi.Static`, but written in order with the named symbols. */
const localAbi = 2 as number as Abi;
const commonSection = 0xfff2;

/** The word that holds a symbol's address, as an entry of C's global offset table does. */
export function slotName(name: string): string {
  return `go:got.${name}`;
}

export function isCObject(bytes: Uint8Array): boolean {
  return asBuffer(bytes).toString("latin1", 0, 4) === "\x7fELF";
}

interface Section {
  readonly name: number;
  readonly type: SectionType;
  readonly flags: number;
  readonly bytes: Buffer;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly pieces: { readonly start: number; readonly symbol: LinkSymbol }[];
}

interface CSymbol {
  readonly name: string;
  readonly binding: Binding;
  readonly type: SymbolType;
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

function textAt({ bytes }: Section, start: number): string {
  return bytes.toString("latin1", start, bytes.indexOf(0, start));
}

function readSections(file: Buffer): Section[] {
  const [first, entrySize, count] = [file.readUInt32LE(40), file.readUInt16LE(58), file.readUInt16LE(60)];
  return Array.from({ length: count }, (_, index) => {
    const field = (offset: number): number => file.readUInt32LE(first + index * entrySize + offset);
    const [name, type, flags, start, size, link, info, alignment] = [0, 4, 8, 24, 32, 40, 44, 48].map(field);
    return { name, type, flags, bytes: file.subarray(start, start + size), size, link, info, alignment, pieces: [] };
  });
}

function readSymbols(sections: readonly Section[]): CSymbol[] {
  const table = sections.find(({ type }) => type === SectionType.Symbols);
  if (!table) return [];
  return Array.from({ length: table.size / symbolSize }, (_, index) => {
    const entry = table.bytes.subarray(index * symbolSize);
    return {
      name: textAt(sections[table.link], entry.readUInt32LE(0)),
      binding: entry[4] >> 4,
      type: entry[4] & 15,
      section: entry.readUInt16LE(6),
      value: entry.readUInt32LE(8),
      size: entry.readUInt32LE(16),
    };
  });
}

function kindOf({ type, flags }: Section): SymbolKind {
  if (type === SectionType.Zeroed) return SymbolKind.ZeroedWithoutPointers;
  if ((flags & SectionFlag.Executable) !== 0) return SymbolKind.Text;
  return (flags & SectionFlag.Writable) !== 0 ? SymbolKind.DataWithoutPointers : SymbolKind.ReadOnlyData;
}

class Converter {
  readonly output: SymbolTable;
  /** In the order in which they must be laid out. */
  readonly defined: LinkSymbol[] = [];
  private readonly sections: Section[];
  private readonly symbols: CSymbol[];

  constructor(
    release: Release,
    private readonly target: Target,
    private readonly path: string,
    file: Buffer,
  ) {
    this.output = new SymbolTable(release, path);
    this.sections = readSections(file);
    this.symbols = readSymbols(this.sections);
    const names = this.sections[file.readUInt16LE(62)];
    this.sections.forEach((section, index) => {
      const name = textAt(names, section.name);
      const isLoaded = (section.flags & SectionFlag.Allocated) !== 0 && section.type !== SectionType.Note;
      if (isLoaded && name !== ".eh_frame") this.cut(section, index, name);
    });
    for (const symbol of this.symbols) {
      if (symbol.section === commonSection) this.defineCommon(symbol, symbol.value);
      else if (this.isWeakZero(symbol)) this.defineCommon(symbol, this.sections[symbol.section].alignment);
    }
    for (const section of this.sections) if (section.type === SectionType.Relocations) this.relocate(section);
  }

  private refuse(what: string): never {
    throw new Unsupported(`the C code of ${this.path} has ${what}`);
  }

  /** Another object's definition may replace it, so it stands apart from its section. Code finds it only by name. */
  private isWeakZero({ binding, section }: CSymbol): boolean {
    return binding === Binding.Weak && this.sections[section]?.type === SectionType.Zeroed;
  }

  private cut(section: Section, index: number, name: string): void {
    const isOrdinary = section.type === SectionType.Data || section.type === SectionType.Zeroed;
    if (!isOrdinary || (section.flags & SectionFlag.ThreadLocal) !== 0) this.refuse(`a section ${name}`);
    const isNamed = ({ type, binding }: CSymbol): boolean =>
      binding !== Binding.Local || type === SymbolType.Function || type === SymbolType.Data;
    const inside = this.symbols.filter(
      (symbol) => symbol.section === index && isNamed(symbol) && !this.isWeakZero(symbol),
    );
    const cuts = inside.sort((left, right) => left.value - right.value);
    if (cuts[0]?.value !== 0) {
      const whole = `${this.path}(${name})`;
      cuts.unshift({ name: whole, binding: Binding.Local, type: SymbolType.Data, section: index, value: 0, size: 0 });
    }
    cuts.forEach((cut, at) => {
      const symbol = this.output.named(cut.name, cut.binding === Binding.Local ? localAbi : Abi.Zero);
      if (symbol.kind !== SymbolKind.Undefined) this.refuse(`two symbols called ${cut.name}`);
      const end = cuts[at + 1]?.value ?? section.size;
      symbol.kind = kindOf(section);
      symbol.size = end - cut.value;
      symbol.alignment = at === 0 ? Math.max(section.alignment, 1) : 1;
      if (section.type === SectionType.Data) symbol.data = section.bytes.subarray(cut.value, end);
      section.pieces.push({ start: cut.value, symbol });
      this.defined.push(symbol);
    });
    section.pieces.forEach(({ symbol }, at, pieces) => {
      symbol.addRelocation(0, Relocation.Keep, pieces[(at + 1) % pieces.length].symbol);
    });
  }

  private defineCommon({ name, size }: CSymbol, alignment: number): void {
    const symbol = this.output.named(name, Abi.Zero);
    symbol.kind = SymbolKind.ZeroedWithoutPointers;
    symbol.flags = SymbolFlag.DuplicateOk;
    symbol.size = size;
    symbol.alignment = alignment;
    this.defined.push(symbol);
  }

  private relocate({ bytes, info }: Section): void {
    const { pieces } = this.sections[info];
    if (pieces.length === 0) return;
    for (let at = 0; at < bytes.length; at += relocationSize) {
      const offset = bytes.readUInt32LE(at);
      const type = bytes.readUInt32LE(at + 8);
      const referred = this.symbols[bytes.readUInt32LE(at + 12)];
      const { start, symbol } = pieces.findLast((piece) => piece.start <= offset) ?? pieces[0];
      const isLocal = referred.binding === Binding.Local;
      const target = isLocal ? this.sections[referred.section]?.pieces[0]?.symbol : this.global(referred);
      if (!target) this.refuse(`a reference to ${referred.name || "a section"}`);
      const addend = Number(bytes.readBigInt64LE(at + 16)) + (isLocal ? referred.value : 0);
      const meaning = this.target.cRelocations.get(type);
      if (!meaning || (meaning.isToSlot && isLocal)) this.refuse(`a relocation of type ${type}`);
      symbol.addRelocation(
        offset - start,
        meaning.type,
        meaning.isToSlot ? this.slotOf(target) : target,
        addend + meaning.addend,
      );
    }
  }

  private global(symbol: CSymbol): LinkSymbol {
    // Any other weak definition counts as a strong one, so a second is an error and never a wrong choice.
    if (symbol.binding === Binding.Weak && symbol.section === 0) this.refuse("a weak reference");
    const routine = symbol.section === 0 ? this.target.supportRoutines.get(symbol.name) : undefined;
    const named = this.output.named(symbol.name, routine ? localAbi : Abi.Zero);
    if (routine && named.kind === SymbolKind.Undefined) {
      Object.assign(named, { kind: SymbolKind.Text, data: Uint8Array.from(routine), size: routine.length });
      this.defined.push(named);
    }
    return named;
  }

  /** If the target is in a shared library, a slot that the dynamic loader fills takes this one's place. */
  private slotOf(target: LinkSymbol): LinkSymbol {
    const slot = this.output.named(slotName(target.name), Abi.Zero);
    if (slot.kind !== SymbolKind.Undefined) return slot;
    slot.kind = SymbolKind.DataWithoutPointers;
    slot.flags = SymbolFlag.DuplicateOk;
    slot.data = new Uint8Array(8);
    slot.addRelocation(0, Relocation.Address, target);
    this.defined.push(slot);
    return slot;
  }
}

export function convertCObject(release: Release, target: Target, path: string, file: Uint8Array): Uint8Array {
  const { output, defined } = new Converter(release, target, path, asBuffer(file));
  return writeObject(output, [], defined);
}
