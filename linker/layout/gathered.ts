// From Go 1.27 on, the runtime has no lists of types and itabs, but walks the records themselves. So those from all
// units stand together without gaps: the types that reflection can search for, sorted, and then the itabs.

import type { SymbolId } from "../input/symbol-ids.ts";
import type { Resolution } from "../symbols/resolution.ts";
import type { Addresses } from "./addresses.ts";
import type { Layout } from "./layout.ts";
import type { Table } from "./pieces.ts";
import type { Relocator } from "./relocator.ts";

export class GatheredSymbols {
  /** Of each symbol, and then of the end. */
  private readonly offsets: Int32Array;

  constructor(
    readonly table: Table,
    private readonly ids: readonly SymbolId[],
    private readonly resolution: Resolution,
    headerSize = 0,
  ) {
    this.offsets = new Int32Array(ids.length + 1).fill(headerSize, 0, 1);
    ids.forEach((id, index) => {
      const size = resolution.units[resolution.owners[id] - 1].object.size(resolution.symbols[id]);
      this.offsets[index + 1] = this.offsets[index] + size;
    });
  }

  get size(): number {
    return this.offsets[this.ids.length];
  }

  assign(addresses: Addresses, layout: Layout): void {
    const start = layout.addresses[this.table];
    for (let index = 0; index < this.ids.length; index++)
      addresses.assign(this.ids[index], start + this.offsets[index]);
  }

  /** Writes those that have moved, refer to one that has, or are in a unit for which `isNew` holds. */
  write(relocator: Relocator, isNew: (place: number) => boolean): void {
    const { owners, symbols, units } = this.resolution;
    this.ids.forEach((id, index) => {
      const [unit, symbol] = [units[owners[id] - 1], symbols[id]];
      if (isNew(owners[id] - 1) || relocator.isOutdated(unit, symbol))
        relocator.writeAlone(unit, symbol, this.table, this.offsets[index]);
    });
  }
}
