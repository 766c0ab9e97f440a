// Finds what a program can reach, and so drops the code, data and methods that it cannot.
//
// Marking derives facts about symbols from the roots until none is new, and logs each fact with the symbol that gave
// it. After an edit the log is replayed, and only replaced symbols are scanned again. If each old fact still follows
// from earlier ones, all of them stand and the new ones are added. Otherwise marking starts afresh. Either way the
// result is the least set of facts that the rules allow, whatever was linked before.

import { DamagedObject, notHere } from "../../compiler/object/reader.ts";
import { NameFlag } from "../../compiler/sdk/name-format.ts";
import { Auxiliary, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import { isStrong, isText, type Kind, Part, Special, Use } from "../input/kinds.ts";
import { Namespace, type SymbolId, withRoom } from "../input/symbol-ids.ts";
import type { Definition, Unit } from "../input/unit.ts";
import { Descriptor, nameText, targetAt } from "./descriptors.ts";
import type { Resolution } from "./resolution.ts";

export const enum Fact {
  Reachable = 1,
  /** A value of the type may be in an interface, where reflection can find it. */
  InInterface = 2,
  /** Both of those hold, so the type's methods may be called. */
  OffersMethods = 4,
  /** Of a method's name or signature. */
  Called = 8,
  /** DWARF needs its entry. */
  Described = 16,
}

export interface Roots {
  readonly reachable: readonly SymbolId[];
  /** Null for a program without DWARF. */
  readonly described: readonly SymbolId[] | null;
}

const enum Entry {
  Symbol,
  Fact,
  Cause,
  Size,
}

/** A method that nothing is known to call yet. */
const enum Method {
  Receiver,
  Name,
  Signature,
  /** For an exported one, the mark that stands for all of them. Otherwise its name again. */
  ByReflection,
  /** Its type and its two entry points follow. */
  Parts,
  Size = Parts + 3,
}

/** The cause of the roots. */
const noSymbol = 0;

export class Reachability {
  /** By symbol, a set of `Fact`. */
  facts = new Uint8Array(0);
  private log = new Int32Array(0);
  private logEnd = 0;
  private waitingMethods: number[] = [];
  /** Pairs of a symbol and a fact whose consequences are still to be drawn. */
  private readonly unscanned: number[] = [];
  private hasDwarf = false;
  private readonly anyExportedMethod: SymbolId;

  constructor(private readonly resolution: Resolution) {
    this.anyExportedMethod = resolution.universe.ids.of("go:any exported method");
  }

  get memory(): number {
    return this.facts.length + this.log.byteLength + 8 * this.waitingMethods.length;
  }

  /** Gives whether the last result could be carried over. */
  update(roots: Roots): boolean {
    this.hasDwarf = roots.described !== null;
    const isCarriedOver = this.logEnd > 0 && this.typesStand() && this.replay(roots);
    if (!isCarriedOver) {
      this.begin(roots);
      this.waitingMethods = [];
    }
    do this.drain();
    while (this.keepCalledMethods());
    return isCarriedOver;
  }

  has(id: SymbolId, fact: Fact): boolean {
    return id < this.facts.length && (this.facts[id] & fact) !== 0;
  }

  private begin({ reachable, described }: Roots): void {
    this.facts = new Uint8Array(Math.ceil(this.resolution.universe.ids.count / 4) * 4);
    this.log = new Int32Array(this.logEnd + (1 << 14));
    this.logEnd = 0;
    this.unscanned.length = 0;
    for (const id of reachable) this.derive(id, Fact.Reachable, noSymbol);
    for (const id of described ?? []) this.derive(id, Fact.Described, noSymbol);
  }

  /** Other symbols' facts depend on what descriptors hold, which the log does not record. */
  private typesStand(): boolean {
    const { resolution } = this;
    for (const [id, old] of resolution.replaced) {
      const wasType = old?.unit.kinds[old.symbol] === Part.Types;
      const isInterface = old && wasType && new Descriptor(old).kind === resolution.universe.release.kinds.Interface;
      const matters = isInterface || ((wasType || this.isType(id)) && this.has(id, ~0 as Fact));
      if (matters && resolution.isRedefined(id)) return false;
    }
    return true;
  }

  private replay(roots: Roots): boolean {
    const { facts: before, log, logEnd, resolution, unscanned } = this;
    const changed = resolution.isReplaced.slice();
    for (const id of resolution.replaced.keys()) if (this.isType(id)) changed[id] = 0;
    changed[noSymbol] = 1;
    const later: number[] = [];
    const scanChanged = (): void => {
      while (unscanned.length > 0) {
        const fact = unscanned.pop() as Fact;
        const id = unscanned.pop() as SymbolId;
        if (id < changed.length && changed[id] !== 0) this.scan(id, fact);
        else if (id >= before.length || (before[id] & fact) === 0) later.push(id, fact);
      }
    };

    this.begin(roots);
    scanChanged();
    for (let at = 0; at < logEnd; at += Entry.Size) {
      const id = log[at + Entry.Symbol];
      const fact = log[at + Entry.Fact];
      const cause = log[at + Entry.Cause];
      if ((this.facts[id] & fact) !== 0) continue;
      if (changed[cause] !== 0) {
        // A symbol that is gone takes its facts with it. What followed from them is checked in its turn.
        if (changed[id] !== 0 && resolution.owners[id] === 0) continue;
        return false;
      }
      this.record(id, fact, cause);
      if (changed[id] === 0) continue;
      this.scan(id, fact);
      scanChanged();
    }
    for (const word of later) unscanned.push(word);
    return true;
  }

  private record(id: SymbolId, fact: Fact, cause: SymbolId): void {
    this.facts[id] |= fact;
    const at = this.logEnd;
    this.logEnd += Entry.Size;
    if (this.logEnd > this.log.length) this.log = withRoom(this.log, this.logEnd, 1.5);
    this.log[at + Entry.Symbol] = id;
    this.log[at + Entry.Fact] = fact;
    this.log[at + Entry.Cause] = cause;
  }

  private derive(id: SymbolId, fact: Fact, cause: SymbolId): void {
    if (id <= noSymbol) return;
    if (id >= this.facts.length) this.facts = withRoom(this.facts, id + 1);
    if ((this.facts[id] & fact) !== 0) return;
    this.record(id, fact, cause);
    this.unscanned.push(id, fact);
  }

  /** Breadth first, so that the cause of a common symbol is near the roots, where an edit seldom removes it. */
  private drain(): void {
    const { unscanned } = this;
    for (let at = 0; at < unscanned.length; at += 2) this.scan(unscanned[at], unscanned[at + 1]);
    unscanned.length = 0;
  }

  private isType(id: SymbolId): boolean {
    return this.resolution.unitOf(id)?.kinds[this.resolution.symbols[id]] === Part.Types;
  }

  private scan(id: SymbolId, fact: Fact): void {
    const unit = this.resolution.unitOf(id);
    if (unit === null) return;
    const symbol = this.resolution.symbols[id];
    const kind: Kind = unit.kinds[symbol];
    if (fact === Fact.Reachable) {
      this.scanUses(unit, symbol, id);
      if (kind !== Part.Types) this.scanAttachments(unit, symbol, id);
    } else if (fact === Fact.Described) {
      if (kind === Part.Types) this.describeElements(unit, symbol, id);
      else if (kind === Special.SharedEntries) this.scanEntries(unit, symbol, id);
      return;
    } else if (fact === Fact.OffersMethods) {
      this.offerMethods(unit, symbol, id);
      return;
    }
    const both = Fact.Reachable | Fact.InInterface;
    if (kind === Part.Types && (this.facts[id] & both) === both) this.derive(id, Fact.OffersMethods, id);
  }

  private scanUses(unit: Unit, symbol: number, id: SymbolId): void {
    const { object, uses, targets } = unit;
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      const use: Use = uses[at];
      const target = targets[at];
      if (isStrong(use)) this.derive(target, Fact.Reachable, id);
      else if (use === Use.Interface) {
        this.derive(this.concreteType(target), Fact.InInterface, id);
        if (this.hasDwarf && unit.hasFlag(symbol, SymbolFlag.Dictionary) && this.isType(target)) {
          this.derive(target, Fact.Described, id);
        }
      } else if (use === Use.InterfaceMethod) this.callInterfaceMethod(target, object.relocationAddend(at), id);
      else if (use === Use.NamedMethod) this.callNamedMethod(target, id);
    }
  }

  private scanAttachments(unit: Unit, symbol: number, id: SymbolId): void {
    const { object } = unit;
    const isFunction = isText(unit.kinds[symbol]);
    if (isFunction && unit.hasFlag(symbol, SymbolFlag.ReflectMethod))
      this.derive(this.anyExportedMethod, Fact.Called, id);
    if (!isFunction && !this.hasDwarf) return;
    for (let at = object.firstAuxiliary(symbol), end = object.firstAuxiliary(symbol + 1); at < end; at++) {
      const type = object.auxiliaryType(at);
      if (type !== Auxiliary.FunctionData && (type !== Auxiliary.DebugEntries || !this.hasDwarf)) continue;
      const attached = object.symbolOf(object.auxiliaryTarget(at));
      if (attached === notHere || attached >= object.definedCount) continue;
      if (type === Auxiliary.FunctionData) this.scanUses(unit, attached, id);
      else this.scanEntries(unit, attached, id);
    }
    const original = isFunction ? undefined : this.resolution.overridden.get(id);
    if (original && original.unit !== unit) this.scanAttachments(original.unit, original.symbol, id);
  }

  private scanEntries(unit: Unit, symbol: number, id: SymbolId): void {
    const { object, uses, targets } = unit;
    unit.readDebugRelocations(symbol);
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      if (uses[at] === Use.DebugOffset || uses[at] === Use.DebugType) this.derive(targets[at], Fact.Described, id);
    }
  }

  /** A descriptor holds the addresses of its elements, fields and parameters, and only offsets of other types. */
  private describeElements({ object, uses, targets }: Unit, symbol: number, id: SymbolId): void {
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      if (uses[at] === Use.Address && this.isType(targets[at])) this.derive(targets[at], Fact.Described, id);
    }
  }

  private concreteType(typeOrItab: SymbolId): SymbolId {
    const found = this.resolution.definitionOf(typeOrItab);
    if (!found?.unit.hasFlag(found.symbol, SymbolFlag.Itab)) return typeOrItab;
    return targetAt(found, this.resolution.universe.release.abi.ITab.Type);
  }

  private callNamedMethod(name: SymbolId, cause: SymbolId): void {
    const found = this.resolution.definitionOf(name);
    if (!found) return;
    const { object } = found.unit;
    const start = object.dataStart(found.symbol);
    const length = object.dataStart(found.symbol + 1) - start;
    this.derive(
      this.resolution.universe.ids.intern(Namespace.MethodName, object.view, start, length),
      Fact.Called,
      cause,
    );
  }

  private callInterfaceMethod(type: SymbolId, offset: number, cause: SymbolId): void {
    const { ids, release } = this.resolution.universe;
    const found = this.resolution.definitionOf(type);
    if (!found) return;
    const name = this.methodName(this.nameSymbol(targetAt(found, offset + release.abi.Imethod.Name), type));
    this.derive(ids.signature(name, targetAt(found, offset + release.abi.Imethod.Typ)), Fact.Called, cause);
  }

  private nameSymbol(id: SymbolId, type: SymbolId): Definition {
    const found = this.resolution.definitionOf(id);
    if (!found) throw new DamagedObject(`a method of ${this.resolution.nameOf(type)} has no name`);
    return found;
  }

  private methodName(name: Definition): SymbolId {
    const { start, length } = nameText(name);
    return this.resolution.universe.ids.intern(Namespace.MethodName, name.unit.object.view, start, length);
  }

  /** Reflection leads from a type to its elements, its fields and the types of its methods. */
  private offerMethods({ object, uses, targets }: Unit, symbol: number, id: SymbolId): void {
    let name = noSymbol;
    for (let at = object.firstRelocation(symbol), end = object.firstRelocation(symbol + 1); at < end; at++) {
      const target = targets[at];
      if (uses[at] === Use.MethodOffset) {
        this.derive(target, Fact.InInterface, id);
        this.addMethod(id, this.nameSymbol(name, id), target);
        this.waitingMethods.push(target, targets[++at], targets[++at]);
      } else if (isStrong(uses[at])) {
        name = target;
        if (this.isType(target)) this.derive(target, Fact.InInterface, id);
      }
    }
  }

  private addMethod(receiver: SymbolId, name: Definition, type: SymbolId): void {
    const { object } = name.unit;
    const nameId = this.methodName(name);
    const isExported = (object.bytes[object.dataStart(name.symbol)] & NameFlag.Exported) !== 0;
    const signature = this.resolution.universe.ids.signature(nameId, type);
    this.waitingMethods.push(receiver, nameId, signature, isExported ? this.anyExportedMethod : nameId);
  }

  /** Gives whether any method was kept. */
  private keepCalledMethods(): boolean {
    const methods = this.waitingMethods;
    let waiting = 0;
    for (let at = 0; at < methods.length; at += Method.Size) {
      const isCalled =
        this.has(methods[at + Method.ByReflection], Fact.Called) ||
        this.has(methods[at + Method.Signature], Fact.Called) ||
        this.has(methods[at + Method.Name], Fact.Called);
      if (isCalled) {
        for (let part = Method.Parts; part < Method.Size; part++) {
          this.derive(methods[at + part], Fact.Reachable, methods[at + Method.Receiver]);
        }
      } else for (let field = 0; field < Method.Size; field++) methods[waiting++] = methods[at + field];
    }
    const hasKept = waiting < methods.length;
    methods.length = waiting;
    return hasKept;
  }
}
