// Checks that no chain of `//go:nosplit` functions needs more stack than the runtime keeps in reserve.

import { PcRuns } from "../../compiler/object/pc-table.ts";
import { notHere } from "../../compiler/object/reader.ts";
import { Auxiliary, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import { LinkError } from "../input/errors.ts";
import { Use } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import type { Unit } from "../input/unit.ts";
import { wordSize } from "../targets/target.ts";
import type { Resolution } from "./resolution.ts";

/** The deepest use of the stack below a function's entry. */
interface Need {
  readonly bytes: number;
  /** The bytes of those that are the function's own, and the callee that needs the rest. */
  readonly own: number;
  readonly callee: SymbolId | null;
}

const nothing: Need = { bytes: 0, own: 0, callee: null };
const endless: Need = { bytes: Number.POSITIVE_INFINITY, own: 0, callee: null };

class StackCheck {
  readonly needs = new Map<SymbolId, Need>();

  /** A function that checks its stack needs only the room to call `morestack`. So may any that is called indirectly. */
  private readonly splitting: Need;

  constructor(private readonly resolution: Resolution) {
    const pushed = resolution.universe.target.hasLinkRegister ? 0 : wordSize;
    this.splitting = { bytes: pushed, own: pushed, callee: null };
    this.needs.set(resolution.universe.ids.of("runtime.morestack"), nothing);
  }

  needOf(id: SymbolId): Need {
    let need = this.needs.get(id);
    if (need) return need;
    const unit = this.resolution.unitOf(id);
    const symbol = this.resolution.symbols[id];
    const table = unit?.ownAuxiliary(symbol, Auxiliary.StackPointerTable) ?? notHere;
    if (!unit || table === notHere) need = nothing;
    else if (!unit.hasFlag(symbol, SymbolFlag.NoSplit)) need = this.splitting;
    else {
      this.needs.set(id, endless);
      need = this.measure(unit, symbol, table);
    }
    this.needs.set(id, need);
    return need;
  }

  describe(id: SymbolId, limit: number): string {
    const lines = [`${this.resolution.nameOf(id)}: nosplit stack over ${limit} byte limit`];
    const seen = new Set<SymbolId>();
    for (let next: SymbolId | null = id; next !== null && !seen.has(next); next = this.needOf(next).callee) {
      seen.add(next);
      lines.push(`\t${this.resolution.nameOf(next)} grows ${this.needOf(next).own} bytes`);
    }
    const { bytes } = this.needOf(id);
    return [...lines, Number.isFinite(bytes) ? `\t${bytes - limit} bytes over limit` : "\tinfinite cycle"].join("\n");
  }

  private measure({ object, uses, targets, universe }: Unit, symbol: number, table: number): Need {
    let deepest = nothing;
    if (object.size(table) === 0) return deepest;
    let at = object.firstRelocation(symbol);
    const end = object.firstRelocation(symbol + 1);
    for (const frame = new PcRuns(object.bytes, object.dataStart(table), universe.target.addressStep); frame.next(); ) {
      if (frame.value > deepest.bytes) deepest = { bytes: frame.value, own: frame.value, callee: null };
      for (; at < end && object.relocationOffset(at) < frame.end; at++) {
        const isDirect = uses[at] === Use.Call || uses[at] === Use.WeakCall;
        if (!isDirect && uses[at] !== Use.IndirectCall) continue;
        const own = frame.value + this.splitting.own;
        const bytes = own + (isDirect ? this.needOf(targets[at]) : this.splitting).bytes;
        if (bytes > deepest.bytes) deepest = { bytes, own, callee: isDirect ? targets[at] : null };
      }
    }
    return deepest;
  }
}

/** Checks the chains that start at these functions, and gives all the functions in them. */
export function checkStack(resolution: Resolution, functions: readonly SymbolId[], detectsRaces: boolean): Int32Array {
  // The runtime doubles its guard for the race detector. A word is for a return address, or a frame pointer below the stack's.
  const limit = resolution.universe.release.abi.StackNosplitBase * (detectsRaces ? 2 : 1) - wordSize;
  const check = new StackCheck(resolution);
  let worst: SymbolId | null = null;
  for (const id of functions) {
    if (check.needOf(id).bytes > (worst === null ? limit : check.needOf(worst).bytes)) worst = id;
  }
  if (worst !== null) throw new LinkError(check.describe(worst, limit));
  return Int32Array.from(check.needs.keys());
}
