// For a program with more code than a call can span. Its units are cut into regions, and each is followed by a unit of
// trampolines, one for each function elsewhere that the region calls.

import { Abi, SymbolKind, SymbolTable } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import { Part, Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Origin, Unit } from "../input/unit.ts";
import { Fact, type Reachability } from "../symbols/reachability.ts";
import type { Resolution } from "../symbols/resolution.ts";
import type { Stub } from "../targets/target.ts";
import type { Placement } from "./placement.ts";

interface Far {
  readonly callee: SymbolId;
  readonly addend: number;
}

function keyOf(callee: SymbolId, addend: number): string {
  return `${callee}+${addend}`;
}

export class Trampolines {
  /** The program's units, with those of the trampolines among them. */
  readonly units: Unit[] = [];
  readonly symbols: SymbolId[] = [];
  private readonly byCaller = new Map<Unit, ReadonlyMap<string, SymbolId>>();

  /** The three arguments are from a link without any. `standIn` takes the place of a callee that is dropped. */
  constructor(
    private readonly resolution: Resolution,
    private readonly marks: Reachability,
    placements: readonly Placement[],
    private readonly standIn: SymbolId,
  ) {
    // The rest is for padding, the FIPS module and the trampolines themselves.
    const largest = resolution.universe.target.callReach / 2;
    let [region, size]: [Placement[], number] = [[], 0];
    for (const placement of placements) {
      if (size + placement.sizes[Part.Text] > largest && size > 0) {
        this.addRegion(region);
        [region, size] = [[], 0];
      }
      region.push(placement);
      size += placement.sizes[Part.Text];
    }
    this.addRegion(region);
  }

  find(caller: Unit, callee: SymbolId, addend: number): SymbolId | undefined {
    return this.byCaller.get(caller)?.get(keyOf(callee, addend));
  }

  private farCalls(region: readonly Placement[]): Map<string, Far> {
    const own = new Set(region.map(({ unit }) => unit));
    const calls = new Map<string, Far>();
    for (const { unit, symbols, functionCount } of region) {
      const { object, uses, targets } = unit;
      for (const symbol of symbols.subarray(0, functionCount)) {
        for (let at = object.firstRelocation(symbol); at < object.firstRelocation(symbol + 1); at++) {
          if (uses[at] !== Use.Call && uses[at] !== Use.WeakCall) continue;
          const callee = this.marks.has(targets[at], Fact.Reachable) ? targets[at] : this.standIn;
          const owner = this.resolution.unitOf(callee);
          const addend = object.relocationAddend(at);
          if (owner !== null && !own.has(owner)) calls.set(keyOf(callee, addend), { callee, addend });
        }
      }
    }
    return calls;
  }

  private addRegion(region: readonly Placement[]): void {
    const { universe } = this.resolution;
    const { code, offset, relocation } = universe.target.trampoline as Stub;
    const calls = [...this.farCalls(region)];
    const table = new SymbolTable(universe.release, "");
    const stubs = calls.map(([, { callee, addend }], index) => {
      const stub = table.named(`${this.resolution.nameOf(callee)}-tramp${this.symbols.length + index}`, Abi.Zero);
      stub.kind = SymbolKind.Text;
      stub.data = code;
      stub.addRelocation(offset, relocation, stub, addend);
      return stub;
    });
    const source = { path: "", origin: Origin.Trampolines, isStandard: false };
    const island = Unit.fromBytes(universe, writeObject(table, [], stubs), source);
    const callees = new Map(stubs.map(({ name }, index) => [universe.ids.of(name), calls[index]]));
    const ids = new Map<string, SymbolId>();
    for (const symbol of island.defined) {
      const id = island.ids[symbol];
      const [key, { callee }] = callees.get(id) as [string, Far];
      // A name would not do for a private function.
      island.targets[island.object.firstRelocation(symbol)] = callee;
      ids.set(key, id);
      this.symbols.push(id);
    }
    for (const { unit } of region) this.byCaller.set(unit, ids);
    this.units.push(...region.map(({ unit }) => unit), island);
  }
}
