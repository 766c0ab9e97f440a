// The counters that tell the fuzzer which branches an input took. The linker gathers them by their kind.

import { BinaryOperator, ValueType } from "../ir/model.ts";
import { type LinkSymbol, SymbolKind } from "../object/symbol.ts";
import type { Emitter } from "./emitter.ts";

/** A byte for each edge of one function, with those of the bodies that it inlines. */
export class EdgeCounters {
  private counters: LinkSymbol | null = null;

  count(emitter: Emitter): void {
    const { builder } = emitter;
    this.counters ??= emitter.unit.symbols.private(`${emitter.symbol.name}.edges`);
    this.counters.kind = SymbolKind.FuzzCounter;
    this.counters.alignment = 1;
    const [address, index] = [emitter.pointerTo(this.counters), this.counters.size++];
    const one = builder.integer(ValueType.I8, 1);
    const next = builder.binary(BinaryOperator.Add, builder.load(ValueType.I8, address, index), one);
    // Zero means that the edge was never taken.
    builder.store(address, index, builder.select(emitter.isZero(next), one, next));
  }
}
