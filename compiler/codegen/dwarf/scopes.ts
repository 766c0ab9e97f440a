// The ranges of code that each scope covers. Only the scopes that declare something, and inlined calls, are kept.

import { IntegerList, KeyedLists, ScratchArray } from "../../base/scratch.ts";
import { type FunctionSource, notInlined } from "../../ir/source.ts";
import type { CodeLayout } from "../code-layout.ts";
import type { CodeMap } from "./code-map.ts";

const unset = new Int32Array(0);

export class Scopes {
  /** Per scope, in the source's order. A scope without code is nobody's child. */
  readonly variables = new KeyedLists();
  readonly blocks = new KeyedLists();
  /** Delve finds an inlined call only as the child of a function or of another call, not of a block. */
  readonly calls = new KeyedLists();
  /** Per scope, the offsets in `bounds` of a start and an end, the last range first. */
  readonly ranges = new KeyedLists();
  readonly bounds = new IntegerList();

  private source!: FunctionSource;
  /** Per scope, the nearest kept one that encloses it or is it. */
  private kept: Int32Array = unset;
  private scopeOf: Int32Array = unset;
  /** The scope whose ranges are open, and the one that was last named, at an address where it may yet be overruled. */
  private open = 0;
  private pending = 0;
  private pendingStart = 0;
  private readonly storage = Array.from({ length: 2 }, () => new ScratchArray());

  compute(source: FunctionSource, map: CodeMap, layout: CodeLayout, valueCount: number): void {
    const { scopeParents, scopeCalls, variables } = source;
    const count = scopeParents.length;
    this.source = source;
    this.variables.reset(count);
    this.blocks.reset(count);
    this.calls.reset(count);
    for (let index = variables.length - 1; index >= 0; index--) this.variables.prepend(variables[index].scope, index);
    if (!this.findKept()) return;
    this.findRanges(map, layout, valueCount);
    for (let scope = count - 1; scope > 0; scope--) {
      if (this.ranges.heads[scope] === 0) continue;
      let parent = this.kept[scopeParents[scope]];
      if (scopeCalls[scope] === notInlined) this.blocks.prepend(parent, scope);
      else {
        while (parent !== 0 && scopeCalls[parent] === notInlined) parent = scopeParents[parent];
        this.calls.prepend(parent, scope);
      }
    }
  }

  /** Returns whether there is any besides the function. */
  private findKept(): boolean {
    const { scopeParents, scopeCalls } = this.source;
    const kept = this.storage[0].take(scopeParents.length);
    let hasAny = false;
    kept[0] = 0;
    for (let scope = 1; scope < scopeParents.length; scope++) {
      const isKept = this.variables.heads[scope] !== 0 || scopeCalls[scope] !== notInlined;
      kept[scope] = isKept ? scope : kept[scopeParents[scope]];
      hasAny ||= isKept;
    }
    this.kept = kept;
    return hasAny;
  }

  private findRanges(map: CodeMap, layout: CodeLayout, valueCount: number): void {
    const { scopeChanges, scopeParents } = this.source;
    const scopeOf = this.storage[1].take(valueCount);
    for (let at = 0, value = 0, scope = 0; value < valueCount; value++) {
      for (; at < scopeChanges.length && scopeChanges[at] <= value; at += 2) scope = this.kept[scopeChanges[at + 1]];
      scopeOf[value] = scope;
    }
    this.scopeOf = scopeOf;
    this.ranges.reset(scopeParents.length);
    this.bounds.length = this.open = this.pending = this.pendingStart = 0;
    map.eachStretch(layout, (address, instruction) => this.visit(address, instruction));
    this.visit(layout.size, 0);
    this.commit();
  }

  private visit(address: number, instruction: number): void {
    const scope = this.scopeOf[instruction];
    if (scope === this.pending) return;
    if (address > this.pendingStart) this.commit();
    this.pending = scope;
    this.pendingStart = address;
  }

  /** Of two scopes, the one with the higher number cannot enclose the other. */
  private commit(): void {
    const { ranges, bounds, kept, pendingStart } = this;
    const { scopeParents } = this.source;
    for (let left = this.open, entered = this.pending; left !== entered; ) {
      if (left > entered) {
        bounds.items[ranges.items[ranges.heads[left]] + 1] = pendingStart;
        left = kept[scopeParents[left]];
      } else {
        ranges.prepend(entered, bounds.length);
        bounds.push(pendingStart);
        bounds.push(pendingStart);
        entered = kept[scopeParents[entered]];
      }
    }
    this.open = this.pending;
  }
}
