// Names the symbols in which two objects of one package differ, for the check of reuse.

import { createHash } from "node:crypto";
import { bytesOf } from "../abi/data.ts";
import { Restorer } from "../object/restorer.ts";
import { Abi, type LinkSymbol, SymbolKind, SymbolTable } from "../object/symbol.ts";

/** An object, with the table and the roots that it was written from. */
export interface WrittenObject {
  readonly bytes: Uint8Array;
  readonly symbols: SymbolTable;
  readonly roots: readonly LinkSymbol[];
}

/** Other objects can refer to it, so it counts by itself. Any other is a part of those that refer to it. */
function isNamed(symbol: LinkSymbol): boolean {
  return symbol.abi !== Abi.Static && !symbol.isContentAddressed;
}

function digestOf(root: LinkSymbol): string {
  const hash = createHash("sha256");
  const parts = new Map([[root, 0]]);
  const reference = (target: LinkSymbol | null): string | number | null => {
    if (target === null) return null;
    if (isNamed(target)) return `${target.abi} ${target.name}`;
    if (!parts.has(target)) parts.set(target, parts.size);
    return parts.get(target) as number;
  };
  for (const { kind, flags, size, alignment, data, goType, relocations, debug, metadata } of parts.keys()) {
    const links = [
      relocations?.map(({ offset, type, target, addend }) => [offset, type, reference(target), addend]),
      metadata?.inlinedCalls.map((call) => ({ ...call, callee: reference(call.callee) })),
      [goType, metadata?.stackObjects ?? null, ...(debug ?? [])].map(reference),
    ];
    hash.update(JSON.stringify([kind, flags, size, alignment, links]));
    hash.update(data ?? "").update(metadata?.tables ?? "");
  }
  return hash.digest("hex");
}

/** Reads the object back, so that both sides number their files alike. */
function digestsOf(
  { bytes, roots, symbols: { release } }: WrittenObject,
  files: readonly string[],
): Map<string, string> {
  const symbols = new SymbolTable(release, "", files);
  const restorer = new Restorer(bytes, symbols, (text) => symbols.constant(`"${text}`, bytesOf(text), 1));
  const isDefined = (symbol: LinkSymbol): boolean => isNamed(symbol) && symbol.kind !== SymbolKind.Undefined;
  for (const { name, abi } of roots.filter(isDefined)) restorer.restore(symbols.named(name, abi));
  const digests = new Map<string, string>();
  for (const symbol of symbols.all.filter(isDefined))
    digests.set(symbol.name, (digests.get(symbol.name) ?? "") + digestOf(symbol));
  return digests;
}

/** The functions and data that both define, but differently. Failing those, the ones that only one defines. */
export function differingSymbols(left: WrittenObject, right: WrittenObject): string[] {
  const files = [...left.symbols.files.keys(), ...right.symbols.files.keys()];
  const [first, second] = [digestsOf(left, files), digestsOf(right, files)];
  const names = [...new Set([...first.keys(), ...second.keys()])].filter(
    (name) => first.get(name) !== second.get(name),
  );
  const inBoth = names.filter((name) => first.has(name) && second.has(name));
  return inBoth.length > 0 ? inBoth : names;
}
