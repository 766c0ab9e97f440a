// The types that a function or a variable puts into interfaces. A debugger needs them to show what those hold.

import { Abi, type LinkSymbol, Relocation, SymbolKind } from "../../object/symbol.ts";

/** Adds their descriptors to `found`. The private data that the symbols refer to counts as theirs. */
export function addDynamicTypes(symbols: readonly LinkSymbol[], found: Set<LinkSymbol>): void {
  const reached = new Set(symbols);
  for (const { relocations } of reached) {
    if (relocations === null) continue;
    for (const { type, target } of relocations) {
      if (target === null) continue;
      if (type === Relocation.UseInterface) found.add(target);
      else if (target.abi === Abi.Static && target.kind !== SymbolKind.Text) reached.add(target);
    }
  }
}
