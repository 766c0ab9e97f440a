// A linked program, and the labels by which its functions are known in other links.

import { Abi } from "../../compiler/sdk/object-format.ts";
import type { Linkage } from "../elf/dynamic.ts";
import { isText } from "../input/kinds.ts";
import { Namespace, type SymbolId } from "../input/symbol-ids.ts";
import type { Unit } from "../input/unit.ts";
import type { Layout } from "../layout/layout.ts";
import type { Placement } from "../layout/placement.ts";
import type { InitOrder } from "../symbols/init-order.ts";
import type { Reachability } from "../symbols/reachability.ts";
import type { Resolution } from "../symbols/resolution.ts";

export interface Image {
  readonly resolution: Resolution;
  readonly marks: Reachability;
  readonly placements: readonly Placement[];
  readonly layout: Layout;
  readonly initOrder: InitOrder;
  readonly linkage: Linkage;
}

interface LocalLabels {
  readonly bySymbol: ReadonlyMap<number, string>;
  readonly symbols: ReadonlyMap<string, number>;
}

const localLabels = new WeakMap<Unit, LocalLabels>();

function isLocal(unit: Unit, symbol: number): boolean {
  return unit.isPrivate(symbol) || unit.isHashed(symbol) || unit.object.nameLength(symbol) === 0;
}

/** For the functions that only their own object can name. */
function localLabelsOf(unit: Unit): LocalLabels {
  let labels = localLabels.get(unit);
  if (labels) return labels;
  const symbols = new Map<string, number>();
  for (let symbol = 0; symbol < unit.object.definedCount; symbol++) {
    if (!isText(unit.kinds[symbol]) || !isLocal(unit, symbol)) continue;
    let label = `${unit.object.name(symbol)}\0${unit.path}\0`;
    while (symbols.has(label)) label += "'";
    symbols.set(label, symbol);
  }
  labels = { symbols, bySymbol: new Map(Array.from(symbols, ([label, symbol]) => [symbol, label])) };
  localLabels.set(unit, labels);
  return labels;
}

/** A function's name, a zero, and what tells it from others of that name. */
export function labelOf(unit: Unit, symbol: number): string {
  if (isLocal(unit, symbol)) return localLabelsOf(unit).bySymbol.get(symbol) as string;
  return `${unit.object.name(symbol)}\0${unit.object.abi(symbol)}`;
}

export function nameIn(label: string): string {
  return label.slice(0, label.indexOf("\0"));
}

/** Finds an image's Go functions by their labels. */
export class LabelIndex {
  private readonly unitsByPath: ReadonlyMap<string, readonly Unit[]>;
  private scratch = Buffer.alloc(1024);

  constructor(private readonly resolution: Resolution) {
    const byPath = new Map<string, Unit[]>();
    for (const unit of resolution.units) byPath.set(unit.path, [...(byPath.get(unit.path) ?? []), unit]);
    this.unitsByPath = byPath;
  }

  /** Zero if there is none. */
  find(label: string): SymbolId {
    const [name, owner, suffix] = label.split("\0");
    if (suffix === undefined) {
      if (name.length > this.scratch.length) this.scratch = Buffer.alloc(2 * name.length);
      this.scratch.write(name, "latin1");
      const space = Number(owner) === Abi.Zero ? Namespace.AbiZero : Namespace.AbiInternal;
      return this.resolution.universe.ids.intern(space, new DataView(this.scratch.buffer), 0, name.length);
    }
    for (const unit of this.unitsByPath.get(owner) ?? []) {
      const symbol = localLabelsOf(unit).symbols.get(label);
      if (symbol !== undefined) return unit.ids[symbol];
    }
    return 0;
  }
}
