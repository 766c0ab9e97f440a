// Copies of the allocator's assignment of values to registers, as it is at the start or the end of a block.

import { IntegerList } from "../base/scratch.ts";
import type { Allocator } from "./allocator.ts";
import { Bank, lowestRegister, type RegisterId } from "./registers.ts";

export const noEntry = -1;

/** An assignment is a range of entries, one for each occupied register in rising order. */
export class SavedAssignments {
  /** Per entry: the value, and its register with whether that is dirty in the low bit. */
  private readonly values = new IntegerList();
  private readonly registers = new IntegerList();
  private readonly starts = new IntegerList();

  reset(): void {
    this.values.length = this.registers.length = this.starts.length = 0;
    this.starts.push(0);
  }

  save(allocator: Allocator): number {
    for (let bank = Bank.Integer; bank <= Bank.Float; bank++) {
      const dirty = allocator.dirty[bank];
      for (let set = allocator.occupied[bank]; set !== 0; set &= set - 1) {
        const register = lowestRegister(bank, set);
        this.values.push(allocator.valueIn[register]);
        this.registers.push((register << 1) | ((dirty & set & -set) === 0 ? 0 : 1));
      }
    }
    this.starts.push(this.values.length);
    return this.starts.length - 2;
  }

  start(assignment: number): number {
    return this.starts.items[assignment];
  }

  end(assignment: number): number {
    return this.starts.items[assignment + 1];
  }

  value(entry: number): number {
    return this.values.items[entry];
  }

  register(entry: number): RegisterId {
    return this.registers.items[entry] >> 1;
  }

  isDirty(entry: number): boolean {
    return (this.registers.items[entry] & 1) !== 0;
  }

  /** The value's entry, or `noEntry` if it is in no register. */
  find(assignment: number, value: number): number {
    const values = this.values.items;
    for (let entry = this.start(assignment), end = this.end(assignment); entry < end; entry++) {
      if (values[entry] === value) return entry;
    }
    return noEntry;
  }
}
