// ELF's symbol table, for `nm`, profilers and debuggers. Every entry is global: locals would have to come first.

import { Abi, stringPrefix } from "../../compiler/sdk/object-format.ts";
import { Binding, SymbolType, symbolSize } from "../input/elf-format.ts";
import { isText, Part } from "../input/kinds.ts";
import { Namespace, typePrefix } from "../input/symbol-ids.ts";
import { hasTextAt, Origin, type Unit } from "../input/unit.ts";
import { bytesOf, Fixup, Fragment, type Run } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";
import type { Piece } from "../layout/pieces.ts";
import { type Placement, symbolParts } from "../layout/placement.ts";
import { markers } from "../runtime/linker-symbols.ts";
import type { Lookup } from "../symbols/resolution.ts";

/** The number of the section that holds a piece. */
export type SectionNumbers = (piece: Piece) => number;

const middleDot = "\xc2\xb7";
const unlistedPrefixes = [stringPrefix, typePrefix, "runtime.gcbits."];

const entries = new Fragment();
const names = new Fragment();

export function symbolInfo(isFunction: boolean): number {
  return (Binding.Global << 4) | (isFunction ? SymbolType.Function : SymbolType.Data);
}

/** Null for the many small constants and temporaries that nobody looks up. */
function dataName(unit: Unit, symbol: number, part: Part): string | null {
  const { object } = unit;
  if (part === Part.Types || part === Part.Counters || object.nameLength(symbol) === 0) return null;
  if (unit.isPrivate(symbol) && unit.origin === Origin.Go) return null;
  const { bytes } = object;
  const start = object.nameStart(symbol);
  if (part === Part.ReadOnly && unlistedPrefixes.some((prefix) => hasTextAt(bytes, start, prefix))) return null;
  const name = object.name(symbol);
  return name.startsWith(".") || (part === Part.ReadOnly && name.endsWith(`${middleDot}f`)) ? null : name;
}

/** An assembly function may have a wrapper of the same name. */
function functionName(unit: Unit, symbol: number, lookup: Lookup): string {
  const name = unit.object.name(symbol);
  if (unit.object.abi(symbol) !== Abi.Zero || unit.origin > Origin.Assembly) return name;
  const { view } = unit.object;
  const twin = lookup.find(
    unit.universe.ids.intern(Namespace.AbiInternal, view, unit.object.nameStart(symbol), name.length),
  );
  return twin && isText(twin.unit.kinds[twin.symbol]) ? `${name}.abi0` : name;
}

export function writeSymbols(placement: Placement, lookup: Lookup, sectionOf: SectionNumbers): Map<Part, Run> {
  const { unit } = placement;
  entries.clear();
  names.clear();
  for (let part: Part = 0; part < symbolParts; part++) {
    const section = sectionOf(part);
    placement.each(part, (symbol) => {
      const name = isText(part) ? functionName(unit, symbol, lookup) : dataName(unit, symbol, part);
      if (name === null) return;
      entries.fixed32(Fixup.RunStart, Part.SymbolNames, names.length);
      entries.uint16(symbolInfo(isText(part)));
      entries.uint16(section);
      entries.fixed64(Fixup.Address64, unit.ids[symbol]);
      entries.int64(placement.probeSize(symbol) + unit.object.size(symbol));
      names.string(name.includes(middleDot) ? name.replaceAll(middleDot, ".") : name);
    });
  }
  return new Map([
    [Part.Symbols, entries.finish()],
    [Part.SymbolNames, names.finish()],
  ]);
}

/** The start of the two sections holds the empty entry and the linker's own symbols. */
export const markerNames = Buffer.from(["", ...markers.map(({ name }) => name), ""].join("\0"), "latin1");
export const markerEntriesSize = symbolSize * (1 + markers.length);

export function markerEntries(layout: Layout, sectionOf: SectionNumbers): Uint8Array {
  return bytesOf((output) => {
    output.zeros(symbolSize);
    let nameOffset = 1;
    for (const marker of markers) {
      output.int32(nameOffset);
      output.uint16(symbolInfo(marker.piece <= Part.Text));
      output.uint16(sectionOf(marker.piece));
      output.int64(marker.address(layout));
      output.int64(marker.size(layout));
      nameOffset += marker.name.length + 1;
    }
  });
}
