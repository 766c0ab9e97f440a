// Chooses each symbol's definition among those that a program's units offer.

import { DamagedObject, notHere, type Reference } from "../../compiler/object/reader.ts";
import { Auxiliary, FunctionInfoField, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import { LinkError, Unsupported } from "../input/errors.ts";
import { isText, isWritable, type Kind, Part, Special } from "../input/kinds.ts";
import { type SymbolId, withRoom } from "../input/symbol-ids.ts";
import { type Definition, Origin, type Unit, type Universe } from "../input/unit.ts";

/** The higher wins. */
const enum Strength {
  /** A variable without a value, which may only stand for something that is defined elsewhere. */
  Tentative,
  Imported,
  Duplicable,
  Unique,
}

function strengthOf(unit: Unit, symbol: number): Strength {
  const { object, origin } = unit;
  const kind: Kind = unit.kinds[symbol];
  if (origin === Origin.Imports) return isText(kind) ? Strength.Imported : Strength.Unique;
  const isEmpty = object.dataStart(symbol) === object.dataStart(symbol + 1);
  if (isEmpty && isWritable(kind) && origin !== Origin.C) return Strength.Tentative;
  return unit.hasFlag(symbol, SymbolFlag.DuplicateOk) || unit.isHashed(symbol) ? Strength.Duplicable : Strength.Unique;
}

/** Whether no other unit could tell the two apart. Of a function, others read only what inline tables hold. */
function looksTheSame(old: Definition, now: Definition): boolean {
  const [before, after] = [old.unit.object, now.unit.object];
  const kind: Kind = old.unit.kinds[old.symbol];
  if (kind !== now.unit.kinds[now.symbol] || before.flags(old.symbol) !== after.flags(now.symbol)) return false;
  if (isText(kind)) return inlineFacts(old) === inlineFacts(now);
  if (kind === Special.SharedEntries) for (const { unit, symbol } of [old, now]) unit.readDebugRelocations(symbol);
  const first = before.firstRelocation(old.symbol);
  const count = before.firstRelocation(old.symbol + 1) - first;
  const distance = after.firstRelocation(now.symbol) - first;
  if (after.firstRelocation(now.symbol + 1) !== first + distance + count) return false;
  for (let at = first; at < first + count; at++) {
    const isSame =
      old.unit.uses[at] === now.unit.uses[at + distance] &&
      old.unit.targets[at] === now.unit.targets[at + distance] &&
      before.relocationOffset(at) === after.relocationOffset(at + distance) &&
      before.relocationAddend(at) === after.relocationAddend(at + distance);
    if (!isSame) return false;
  }
  return before.size(old.symbol) === after.size(now.symbol) && before.data(old.symbol).equals(after.data(now.symbol));
}

function inlineFacts({ unit, symbol }: Definition): number {
  const info = unit.ownAuxiliary(symbol, Auxiliary.FunctionInfo);
  if (info === notHere) return -1;
  const { object } = unit;
  const start = object.dataStart(info);
  return (
    object.view.getUint32(start + FunctionInfoField.StartLine, true) * 256 +
    object.bytes[start + FunctionInfoField.FunctionId]
  );
}

export class Resolution {
  units: readonly Unit[] = [];
  /** By symbol: one more than the place of its unit, or zero if it is undefined. */
  owners = new Uint16Array(0);
  /** By symbol: its index in that unit. */
  symbols = new Int32Array(0);
  /** What the last update changed: each symbol's definition before it. Empty after the first. */
  readonly replaced = new Map<SymbolId, (Definition & { readonly place: number }) | null>();
  /** By symbol: 1 if it is in `replaced`. */
  isReplaced = new Uint8Array(0);
  /** The variables that the linker defines in a package's stead. */
  readonly overridden = new Map<SymbolId, Definition & { readonly place: number }>();
  private readonly redefined = new Map<SymbolId, boolean>();

  constructor(readonly universe: Universe) {}

  /** After the first call, `units` must be as many as before. */
  update(units: readonly Unit[]): void {
    if (units.length >= 0xffff) throw new Unsupported("the program has too many objects");
    const { count } = this.universe.ids;
    this.owners = withRoom(this.owners, count);
    this.symbols = withRoom(this.symbols, count);
    this.replaced.clear();
    this.redefined.clear();
    const isOpen = new Uint8Array(count);
    if (this.units.length === 0) isOpen.fill(1);
    this.units.forEach((old, place) => {
      if (old === units[place]) return;
      for (const { definedIds } of [old, units[place]]) for (const id of definedIds) this.reopen(id, isOpen);
    });

    const isFirst = this.units.length === 0;
    this.units = units;
    const linkerPlace = units.findIndex(({ origin }) => origin === Origin.Linker);
    for (let place = 0; place < units.length; place++) if (place !== linkerPlace) this.offerAll(place, isOpen);
    this.override(linkerPlace, isOpen);
    for (const unit of units) if (unit.linkNames.length > 0) this.checkSizes(unit);

    if (isFirst) isOpen.fill(0);
    for (const [id, old] of this.replaced) {
      const isSame = old ? old.unit === this.unitOf(id) && old.symbol === this.symbols[id] : this.owners[id] === 0;
      if (!isSame || this.overridden.has(id)) continue;
      this.replaced.delete(id);
      isOpen[id] = 0;
    }
    this.isReplaced = isOpen;
  }

  /** Lets go of the units that the last update replaced. */
  forgetChanges(): void {
    this.replaced.clear();
    this.isReplaced = new Uint8Array(0);
  }

  unitOf(id: SymbolId): Unit | null {
    const owner = id < this.owners.length ? this.owners[id] : 0;
    return owner === 0 ? null : this.units[owner - 1];
  }

  definitionOf(id: SymbolId): Definition | null {
    const unit = this.unitOf(id);
    return unit && { unit, symbol: this.symbols[id] };
  }

  nameOf(id: SymbolId): string {
    return this.unitOf(id)?.object.name(this.symbols[id]) ?? this.universe.ids.nameOf(id);
  }

  /** Whether the last update changed what another unit can read of the symbol. */
  isRedefined(id: SymbolId): boolean {
    if (id >= this.isReplaced.length || this.isReplaced[id] === 0) return false;
    let answer = this.redefined.get(id);
    if (answer === undefined) {
      const [old, now] = [this.replaced.get(id), this.definitionOf(id)];
      answer = !old || !now || !looksTheSame(old, now);
      this.redefined.set(id, answer);
    }
    return answer;
  }

  anyReplaced(ids: Int32Array): boolean {
    const { isReplaced } = this;
    for (let index = 0; index < ids.length; index++) if (isReplaced[ids[index]] === 1) return true;
    return false;
  }

  anyRedefined(ids: Int32Array): boolean {
    for (let index = 0; index < ids.length; index++) if (this.isRedefined(ids[index])) return true;
    return false;
  }

  private reopen(id: SymbolId, isOpen: Uint8Array): void {
    if (isOpen[id] !== 0) return;
    isOpen[id] = 1;
    const place = this.owners[id] - 1;
    this.replaced.set(id, place < 0 ? null : { unit: this.units[place], symbol: this.symbols[id], place });
    this.owners[id] = 0;
  }

  private offerAll(place: number, isOpen: Uint8Array): void {
    const { owners, symbols } = this;
    const unit = this.units[place];
    const { defined, definedIds } = unit;
    for (let index = 0; index < definedIds.length; index++) {
      const id = definedIds[index];
      if (isOpen[id] === 0 || (owners[id] !== 0 && !this.wins(unit, defined[index], id))) continue;
      owners[id] = place + 1;
      symbols[id] = defined[index];
    }
  }

  /** Between equals, the larger wins, then the more aligned of two constants, and then the earlier. */
  private wins(unit: Unit, symbol: number, id: SymbolId): boolean {
    const holder = this.units[this.owners[id] - 1];
    const held = this.symbols[id];
    const strength = strengthOf(unit, symbol);
    const lead = strength - strengthOf(holder, held);
    if (lead !== 0) return lead > 0;
    if (strength === Strength.Unique) {
      const name = unit.object.name(symbol);
      throw new LinkError(`duplicated definition of symbol ${name}, from ${unit.path} and ${holder.path}`);
    }
    const { object } = unit;
    const excess = object.size(symbol) - holder.object.size(held);
    if (excess !== 0 || !unit.isHashed(symbol)) return excess > 0;
    return object.alignment(symbol) > holder.object.alignment(held);
  }

  private override(place: number, isOpen: Uint8Array): void {
    const unit = this.units[place];
    for (const id of this.overridden.keys()) if (isOpen[id] !== 0) this.overridden.delete(id);
    for (const symbol of unit.defined) {
      const id = unit.ids[symbol];
      if (isOpen[id] === 0) continue;
      const original = this.definitionOf(id);
      // Its only variables with pointers are those of -X.
      if (unit.kinds[symbol] === Part.Data && !(original && this.isString(original))) continue;
      if (original) this.overridden.set(id, { ...original, place: this.owners[id] - 1 });
      this.owners[id] = place + 1;
      this.symbols[id] = symbol;
    }
  }

  private isString({ unit, symbol }: Definition): boolean {
    const type = unit.auxiliary(symbol, Auxiliary.GoType);
    if (type === null) return false;
    const id = unit.idOf(type);
    if (id === this.universe.ids.of("type:string")) return true;
    const name = unit.object.name(symbol);
    throw new LinkError(`${name}: cannot set with -X: not a var of type string (${this.nameOf(id)})`);
  }

  /** The SDK's linker grows a variable to the largest size that it is declared with. */
  private checkSizes(unit: Unit): void {
    for (const symbol of unit.linkNames) {
      if (symbol >= unit.object.definedCount) continue;
      const id = unit.ids[symbol];
      const owner = this.unitOf(id);
      if (!owner || owner.origin > Origin.Assembly || isText(owner.kinds[this.symbols[id]])) continue;
      if (unit.object.size(symbol) <= owner.object.size(this.symbols[id])) continue;
      throw new Unsupported(`${unit.path} declares ${this.nameOf(id)} larger than its definition`);
    }
  }
}

/** Finds definitions, and notes which, so that a result can be kept until one of them changes. */
export class Lookup {
  private readonly read = new Set<SymbolId>();

  constructor(readonly resolution: Resolution) {}

  get reads(): Int32Array {
    return Int32Array.from(this.read);
  }

  find(id: SymbolId): Definition | null {
    this.read.add(id);
    return this.resolution.definitionOf(id);
  }

  demand(id: SymbolId, user: Definition): Definition {
    const found = this.find(id);
    if (found) return found;
    throw new LinkError(
      `${user.unit.object.name(user.symbol)}: relocation target ${this.resolution.nameOf(id)} not defined`,
    );
  }

  /** What an auxiliary entry or an inline table of `user` refers to. */
  follow(user: Definition, reference: Reference): Definition {
    const { unit } = user;
    const id = unit.idOf(reference);
    if (id !== 0) return this.demand(id, user);
    const symbol = unit.object.symbolOf(reference);
    if (symbol === notHere) throw new DamagedObject(`${unit.object.name(user.symbol)} refers to nothing`);
    return { unit, symbol };
  }
}
