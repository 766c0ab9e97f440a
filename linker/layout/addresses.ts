// Where each symbol lies, and which have moved since the last link.

import { type SymbolId, withRoom } from "../input/symbol-ids.ts";

const enum Change {
  Moved = 1,
  Assigned = 2,
}

export class Addresses {
  /** By symbol. Zero for one that is not in the program. */
  values = new Uint32Array(0);
  private changes = new Uint8Array(0);

  get memory(): number {
    return this.values.byteLength + this.changes.length;
  }

  /** Starts a link. */
  begin(symbolCount: number): void {
    this.values = withRoom(this.values, symbolCount);
    this.changes = withRoom(this.changes, symbolCount).fill(0);
  }

  assign(id: SymbolId, value: number): void {
    this.changes[id] |= this.values[id] === value ? Change.Assigned : Change.Assigned | Change.Moved;
    this.values[id] = value;
  }

  /** Takes a symbol out, unless this link has assigned it. */
  retract(id: SymbolId): void {
    if ((this.changes[id] & Change.Assigned) !== 0) return;
    this.changes[id] |= Change.Moved;
    this.values[id] = 0;
  }

  hasMoved(id: SymbolId): boolean {
    return (this.changes[id] & Change.Moved) !== 0;
  }

  anyMoved(ids: Int32Array): boolean {
    const { changes } = this;
    for (let index = 0; index < ids.length; index++) if ((changes[ids[index]] & Change.Moved) !== 0) return true;
    return false;
  }
}
