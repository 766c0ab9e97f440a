// One object, with its symbols and the targets of its relocations turned into numbers. Nothing in it depends on a
// program, so all programs share it.

import { DamagedObject, notHere, ObjectReader, type Reference } from "../../compiler/object/reader.ts";
import { abstractSuffix, typeEntryPrefix } from "../../compiler/sdk/dwarf-format.ts";
import {
  Abi,
  type Auxiliary,
  Block,
  Group,
  hashSize,
  SymbolFlag,
  shortHashSize,
} from "../../compiler/sdk/object-format.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import type { Target } from "../targets/target.ts";
import { Unsupported } from "./errors.ts";
import { Numbering, needsAddress, Part, Special, Use } from "./kinds.ts";
import { Namespace, type SymbolId, SymbolIds, typePrefix } from "./symbol-ids.ts";

export const enum Origin {
  Go,
  Assembly,
  C,
  /** The stubs for the symbols of shared libraries. */
  Imports,
  Linker,
  Trampolines,
}

/** What all units of one release of Go, for one processor, share. */
export class Universe {
  readonly ids = new SymbolIds();
  readonly numbering: Numbering;
  readonly builtins: readonly SymbolId[];

  constructor(
    readonly release: Release,
    readonly target: Target,
  ) {
    this.numbering = new Numbering(release);
    this.builtins = release.names.builtins.map(({ name, abi }) => this.ids.of(name, abi));
  }
}

export interface UnitSource {
  /** The import path, or `main`. */
  readonly path: string;
  readonly origin: Origin;
  readonly isStandard: boolean;
  /** The units that gc refers into by index, as the object numbers them. */
  readonly packages?: readonly (Unit | null)[];
}

export interface Definition {
  readonly unit: Unit;
  readonly symbol: number;
}

export function hasTextAt(bytes: Uint8Array, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** The symbols before `end` that have numbers, and those numbers. */
function numbered(ids: Int32Array, end: number): [Int32Array, Int32Array] {
  let count = 0;
  for (let symbol = 0; symbol < end; symbol++) if (ids[symbol] !== 0) count++;
  const [symbols, numbers] = [new Int32Array(count), new Int32Array(count)];
  for (let symbol = 0, next = 0; next < count; symbol++) {
    if (ids[symbol] === 0) continue;
    symbols[next] = symbol;
    numbers[next++] = ids[symbol];
  }
  return [symbols, numbers];
}

export class Unit {
  readonly path: string;
  readonly origin: Origin;
  readonly isStandard: boolean;
  /** For each symbol. Zero for those that only belong to another, such as a function's tables. */
  readonly ids: Int32Array;
  /** For each definition. */
  readonly kinds: Uint8Array;
  /**
   * For each relocation. A target is a `SymbolId`, or `~symbol` for a piece of this object's DWARF.
   * Most of DWARF is never used, so its relocations are there only after `readDebugRelocations`.
   */
  readonly uses: Uint8Array;
  readonly targets: Int32Array;
  /** The definitions that have numbers, and those numbers. */
  readonly defined: Int32Array;
  readonly definedIds: Int32Array;
  /** The symbols that `//go:linkname` takes from elsewhere. */
  readonly linkNames: number[] = [];
  private readonly packages: readonly (Unit | null)[];
  private readonly privateIds: SymbolId[] = [];
  private readonly firstHashed: number;
  private readonly firstNamed: number;

  constructor(
    readonly universe: Universe,
    readonly object: ObjectReader,
    source: UnitSource,
  ) {
    this.path = source.path;
    this.origin = source.origin;
    this.isStandard = source.isStandard;
    this.packages = source.packages ?? [];
    this.firstHashed = object.firstOf(Block.ShortHashed);
    this.firstNamed = object.firstOf(Block.Named);
    object.checkIndexes();
    const relocationCount = object.firstRelocation(object.definedCount);
    this.ids = new Int32Array(object.symbolCount);
    this.kinds = new Uint8Array(object.definedCount);
    this.uses = new Uint8Array(relocationCount);
    this.targets = new Int32Array(relocationCount);
    this.numberSymbols();
    this.readAllButDebug();
    [this.defined, this.definedIds] = numbered(this.ids, object.definedCount);
  }

  static fromBytes(universe: Universe, bytes: Uint8Array, source: UnitSource): Unit {
    return new Unit(universe, new ObjectReader(bytes), source);
  }

  get memory(): number {
    return this.object.bytes.length + 5 * (this.ids.length + this.uses.length) + 8 * this.defined.length;
  }

  /** Call it once no program holds this unit. */
  release(): void {
    for (const id of this.privateIds) this.universe.ids.release(id);
  }

  /** Zero for a reference to nothing, or to a symbol here that has no number. */
  idOf(reference: Reference): SymbolId {
    const { object } = this;
    const symbol = object.symbolOf(reference);
    if (symbol !== notHere) return this.ids[symbol];
    const group = object.groupOf(reference);
    if (group === Group.None) return 0;
    const ids = group === Group.Builtin ? this.universe.builtins : this.packages[group]?.ids;
    const id = ids?.[object.indexOf(reference)];
    if (!id) throw new DamagedObject("it refers to a symbol that is not there");
    return id;
  }

  /** The reference to a definition's first auxiliary symbol of a type, or null. */
  auxiliary(symbol: number, type: Auxiliary): Reference | null {
    const { object } = this;
    for (let at = object.firstAuxiliary(symbol), end = object.firstAuxiliary(symbol + 1); at < end; at++) {
      if (object.auxiliaryType(at) === type) return object.auxiliaryTarget(at);
    }
    return null;
  }

  /** As `auxiliary`, for one that is always in the same object. `notHere` if there is none. */
  ownAuxiliary(symbol: number, type: Auxiliary): number {
    const reference = this.auxiliary(symbol, type);
    return reference === null ? notHere : this.object.symbolOf(reference);
  }

  readDebugRelocations(symbol: number): void {
    const first = this.object.firstRelocation(symbol);
    const end = this.object.firstRelocation(symbol + 1);
    if (first < end && this.uses[end - 1] === Use.Unknown) this.readRelocations(symbol, first, end, true);
  }

  hasFlag(symbol: number, flag: SymbolFlag): boolean {
    return (this.object.flags(symbol) & flag) !== 0;
  }

  isPrivate(symbol: number): boolean {
    return this.object.abi(symbol) > Abi.Internal;
  }

  isHashed(symbol: number): boolean {
    return symbol >= this.firstHashed && symbol < this.firstNamed;
  }

  private numberSymbols(): void {
    const { object, ids, kinds } = this;
    const numbers = this.universe.numbering.kinds;
    const linkNameFlags = SymbolFlag.LinkName | this.universe.release.symbolFlags.SymFlagLinknameStd;
    // From Go 1.27 on, assembly may reach no more of the standard library than `//go:linkname` may.
    const checksAssembly =
      this.universe.release.minorVersion >= 27 && this.origin === Origin.Assembly && !this.isStandard;
    for (let symbol = 0; symbol < object.symbolCount; symbol++) {
      if (symbol < object.definedCount) kinds[symbol] = numbers[object.kind(symbol)];
      if (object.nameLength(symbol) === 0) continue;
      const flags = object.flags(symbol);
      if ((flags & SymbolFlag.GoType) !== 0 && kinds[symbol] === Part.ReadOnly) kinds[symbol] = Part.Types;
      ids[symbol] = this.number(symbol);
      const isChecked = (flags & linkNameFlags) !== 0 || (checksAssembly && symbol >= object.definedCount);
      if (!isChecked || symbol < this.firstNamed) continue;
      const isPulled = symbol >= object.definedCount || object.dataStart(symbol) === object.dataStart(symbol + 1);
      if (isPulled) this.linkNames.push(symbol);
    }
  }

  private number(symbol: number): SymbolId {
    const { object } = this;
    const { ids } = this.universe;
    if (this.isHashed(symbol)) {
      const isShort = symbol < object.firstOf(Block.Hashed);
      const space = isShort ? Namespace.ShortHash : Namespace.Hash;
      return ids.intern(space, object.view, object.hashStart(symbol), isShort ? shortHashSize : hashSize);
    }
    const start = object.nameStart(symbol);
    const length = object.nameLength(symbol);
    if (start + length > object.bytes.length) throw new DamagedObject("a name is out of range");
    if (length === 0 || this.isPrivate(symbol)) {
      const id = ids.fresh();
      this.privateIds.push(id);
      return id;
    }
    if (object.abi(symbol) === Abi.Internal) return ids.intern(Namespace.AbiInternal, object.view, start, length);
    const prefix = this.typePrefixLength(start, length);
    return ids.intern(prefix === 0 ? Namespace.AbiZero : Namespace.Type, object.view, start + prefix, length - prefix);
  }

  /** Zero unless the name is that of a descriptor, or of a type's DWARF entry. */
  private typePrefixLength(start: number, length: number): number {
    const { bytes } = this.object;
    if (length >= typePrefix.length && hasTextAt(bytes, start, typePrefix)) return typePrefix.length;
    if (length < typeEntryPrefix.length || !hasTextAt(bytes, start, typeEntryPrefix)) return 0;
    const { gc, simmer } = abstractSuffix;
    const end = start + length;
    return hasTextAt(bytes, end - gc.length, gc) || hasTextAt(bytes, end - simmer.length, simmer)
      ? 0
      : typeEntryPrefix.length;
  }

  private readAllButDebug(): void {
    const { object, kinds } = this;
    for (let symbol = 0, first = object.firstRelocation(0); symbol < object.definedCount; symbol++) {
      const end = object.firstRelocation(symbol + 1);
      const isDebug = kinds[symbol] === Special.Debug || kinds[symbol] === Special.SharedEntries;
      if (first < end && !isDebug) this.readRelocations(symbol, first, end, false);
      first = end;
    }
  }

  private readRelocations(symbol: number, first: number, end: number, isDebug: boolean): void {
    const { object } = this;
    const dataSize = object.dataStart(symbol + 1) - object.dataStart(symbol);
    const numbers = this.universe.numbering.uses;
    for (let relocation = first; relocation < end; relocation++) {
      let use: Use = numbers[object.relocationType(relocation)];
      if (use === Use.Unknown) {
        throw new Unsupported(`${object.name(symbol)} has a relocation of type ${object.relocationType(relocation)}`);
      }
      const width = object.relocationWidth(relocation);
      const offset = object.relocationOffset(relocation);
      if (width !== 0 && (offset < 0 || offset + width > dataSize)) {
        throw new DamagedObject("a relocation is outside its symbol");
      }
      const mayBeLong = use === Use.Address || use === Use.WeakAddress || use === Use.AddressParts;
      if (needsAddress(use) && width !== 4 && !(width === 8 && mayBeLong)) {
        if (width !== 0) throw new Unsupported(`${object.name(symbol)} has a relocation of ${width} bytes`);
        use = use < Use.Keep ? Use.Keep : Use.None;
      }
      this.targets[relocation] = this.targetOf(object.relocationTarget(relocation), isDebug);
      this.uses[relocation] = use;
    }
  }

  private targetOf(reference: Reference, isDebug: boolean): number {
    const symbol = this.object.symbolOf(reference);
    if (symbol === notHere) return this.idOf(reference);
    if (symbol >= this.ids.length) throw new DamagedObject("it refers to a symbol that is not there");
    if (this.ids[symbol] === 0) {
      if (this.kinds[symbol] === Special.Debug) return ~symbol;
      // What only DWARF refers to is in no program.
      if (!isDebug) this.ids[symbol] = this.number(symbol);
    }
    return this.ids[symbol];
  }
}
