// Hands out the slots of temporaries, and uses each again once its statement is over.
// A function's stack maps grow with its slots times its calls, so a slot for each temporary would be quadratic.

import type { Layout } from "../abi/layout.ts";
import type { Builder } from "../ir/builder.ts";
import type { SlotId, ValueId } from "../ir/model.ts";

export class Temporaries {
  private readonly taken: { readonly layout: Layout; readonly slot: SlotId }[] = [];
  private free: Map<Layout, SlotId[]> | null = null;

  constructor(private readonly builder: Builder) {}

  take(layout: Layout): SlotId {
    const slot = this.free?.get(layout)?.pop() ?? this.builder.newSlot(layout);
    this.taken.push({ layout, slot });
    return slot;
  }

  /** Returns the mark that closes the scope. */
  open(): number {
    return this.taken.length;
  }

  close(mark: number): void {
    if (this.taken.length <= mark) return;
    this.free ??= new Map();
    for (const { layout, slot } of this.taken.splice(mark)) {
      if (this.free.get(layout)?.push(slot) === undefined) this.free.set(layout, [slot]);
    }
  }

  /** The temporary at this address, if it is one of the current scope, is never handed out again. */
  keep(address: ValueId): void {
    const index = this.taken.findLastIndex(({ slot }) => this.builder.slotAddress(slot) === address);
    if (index >= 0) this.taken.splice(index, 1);
  }
}
