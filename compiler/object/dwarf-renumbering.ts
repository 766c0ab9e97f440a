// Renumbers the files and lines in a function's DWARF, as object/function-tables.ts does in the runtime's tables.

import { putInt32 } from "../base/byte-buffer.ts";
import { Abbreviation, addressIndexSize, addressSize } from "../sdk/dwarf-format.ts";
import { abstractName, lineSize, putLine } from "./dwarf-section.ts";
import type { LineRenumbering, Renumbering } from "./function-tables.ts";
import { withNewLines } from "./line-program.ts";
import { type FunctionMetadata, type LinkSymbol, Relocation, SymbolKind } from "./symbol.ts";

const enum Field {
  Name,
  Flag,
  Number,
  Reference,
  Bounds,
  Expression,
  File,
  Line,
}

const code = [Field.Name, Field.Bounds, Field.Expression];
const fieldsOf: (readonly Field[])[] = [];
fieldsOf[Abbreviation.Function] = [...code, Field.File, Field.Line, Field.Flag];
fieldsOf[Abbreviation.Wrapper] = [...code, Field.Flag];
fieldsOf[Abbreviation.InlinedCall] = [Field.Reference, Field.Reference, Field.File, Field.Line];
fieldsOf[Abbreviation.Block] = [Field.Reference];
for (const [abbreviation, ...fields] of [
  [Abbreviation.Variable, Field.Name, Field.Line, Field.Reference],
  [Abbreviation.CapturedVariable, Field.Name, Field.Line, Field.Reference, Field.Number],
  [Abbreviation.Parameter, Field.Name, Field.Flag, Field.Line, Field.Reference],
] as [Abbreviation, ...Field[]][]) {
  fieldsOf[abbreviation] = [...fields, Field.Reference];
  fieldsOf[abbreviation + 1] = [...fields, Field.Expression];
}

/** `metadata` is the function's, and has been renumbered already. */
export function renumberDebug(
  parts: readonly LinkSymbol[],
  metadata: FunctionMetadata,
  file: Renumbering,
  line: LineRenumbering,
): void {
  for (const part of parts) {
    if (part.kind === SymbolKind.DebugFunction) renumberEntries(part, metadata, file, line);
    else if (part.kind === SymbolKind.DebugLines) {
      part.data = withNewLines(part.data as Uint8Array, metadata);
      part.size = part.data.length;
    }
  }
}

function renumberEntries(entries: LinkSymbol, metadata: FunctionMetadata, file: Renumbering, line: LineRenumbering) {
  // The old bytes may belong to a cache.
  const bytes = new Uint8Array(entries.data as Uint8Array);
  const callees = inlinedCallees(entries, metadata);
  /** For each entry whose children are being read, the inlined function that they belong to. */
  const owners: (LinkSymbol | null)[] = [];
  // That tells DWARF 5 from DWARF 4.
  const isIndexed = entries.relocations?.some(({ type }) => type === Relocation.AddressIndex) ?? false;
  entries.data = bytes;
  for (let at = 0; at < bytes.length; ) {
    const abbreviation: Abbreviation = bytes[at++];
    if (abbreviation === Abbreviation.End) {
      owners.pop();
      continue;
    }
    const owner = owners.length === 0 ? null : owners[owners.length - 1];
    if (abbreviation === Abbreviation.InlinedCall) owners.push(callees?.get(at) as LinkSymbol);
    else if (abbreviation <= Abbreviation.Block) owners.push(owner);
    for (const field of fieldsOf[abbreviation]) {
      if (field === Field.File) putInt32(bytes, at, file(readFixed(bytes, at, 4, 8) - 1) + 1);
      else if (field === Field.Line) putLine(bytes, at, line(readFixed(bytes, at, lineSize, 7), owner));
      at = endOf(field, bytes, at, isIndexed);
    }
  }
}

/** The inlined function that each reference to an abstract function stands for, by the reference's offset. */
function inlinedCallees({ relocations }: LinkSymbol, { inlinedCalls }: FunctionMetadata) {
  if (inlinedCalls.length === 0) return null;
  const byName = new Map(inlinedCalls.map(({ callee }) => [abstractName(callee), callee]));
  const callees = new Map<number, LinkSymbol | undefined>();
  for (const { offset, target } of relocations ?? []) {
    if (target?.kind === SymbolKind.DebugAbstractFunction) callees.set(offset, byName.get(target.name));
  }
  return callees;
}

function readFixed(bytes: Uint8Array, at: number, size: number, bitsPerByte: number): number {
  let value = 0;
  for (let index = 0; index < size; index++) {
    value |= (bytes[at + index] & ((1 << bitsPerByte) - 1)) << (bitsPerByte * index);
  }
  return value;
}

function endOf(field: Field, bytes: Uint8Array, start: number, isIndexed: boolean): number {
  let at = start;
  switch (field) {
    case Field.Name:
      while (bytes[at] !== 0) at++;
      return at + 1;
    case Field.Number:
    case Field.Line:
      while (bytes[at] >= 0x80) at++;
      return at + 1;
    case Field.Flag:
      return at + 1;
    case Field.Bounds:
      return isIndexed ? endOf(Field.Number, bytes, at + addressIndexSize, true) : at + 2 * addressSize;
    case Field.Expression:
      return at + 1 + bytes[at];
    default:
      return at + 4;
  }
}
