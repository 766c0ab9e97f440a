// Variables with a //go:embed directive.

import { DataWriter } from "../abi/data.ts";
import { mostEmbeddedBytes, tooMuchEmbedded } from "../object/embedded-data.ts";
import { Abi, type LinkSymbol, SymbolKind } from "../object/symbol.ts";
import type { Variable } from "../types/entities.ts";
import { wordSize } from "../types/sizes.ts";
import { TypeKind, underlying } from "../types/types.ts";
import type { EmbeddedFiles } from "./options.ts";
import { writeBytes, writeString } from "./static-data.ts";
import type { Unit } from "./unit.ts";

const sliceHeaderSize = 24;

/** The names of the files that the variable embeds, or what is wrong with its directive. */
export function embeddedNames(unit: Unit, variable: Variable): string[] | string {
  const { embeddedFiles } = unit.options;
  if (embeddedFiles === null) return "invalid go:embed: build system did not supply embed configuration";
  const names = new Set<string>();
  for (const pattern of variable.embedPatterns ?? []) {
    const matched = embeddedFiles.match(pattern);
    if (matched === undefined) return `invalid go:embed: build system did not map pattern: ${pattern}`;
    for (const name of matched) names.add(name);
  }
  const isFileSystem = underlying(variable.type).kind === TypeKind.Struct;
  return isFileSystem || names.size === 1
    ? [...names]
    : `invalid go:embed: multiple files for ${variable.name}, which holds one`;
}

export function writeEmbedded(unit: Unit, data: DataWriter, variable: Variable): void {
  const names = embeddedNames(unit, variable) as string[];
  const files = unit.options.embeddedFiles as EmbeddedFiles;
  const { kind } = underlying(variable.type);
  const sizes = new Map(names.map((name) => [name, files.sizeOf(name)]));
  const symbols = new Map<string, LinkSymbol>();
  for (const [name, size] of sizes) {
    if (size > 0)
      symbols.set(name, unit.symbols.named(unit.embedded.add(name, size, kind === TypeKind.Slice), Abi.Zero));
  }
  if (unit.embedded.size > mostEmbeddedBytes) {
    unit.diagnostics.push({ position: variable.position, message: tooMuchEmbedded(unit.embedded.size) });
    return;
  }
  const writeContents = (target: DataWriter, offset: number, name: string): void => {
    const [symbol, size] = [symbols.get(name), sizes.get(name) as number];
    if (kind === TypeKind.Slice) {
      if (symbol) target.slice(offset, symbol, 0, size);
      else writeBytes(unit, target, offset, new Uint8Array(0));
    } else if (symbol) {
      target.address(offset, symbol);
      target.word(offset + wordSize, size);
    }
  };
  if (kind !== TypeKind.Struct) writeContents(data, 0, names[0]);
  else {
    const entries = withFolders(names);
    const record = unit.release.embed.file;
    const table = new DataWriter(
      unit.symbols.private(""),
      SymbolKind.ReadOnlyData,
      sliceHeaderSize + entries.length * record.size,
    );
    table.slice(0, table.symbol, sliceHeaderSize, entries.length);
    entries.forEach((name, index) => {
      const offset = sliceHeaderSize + index * record.size;
      writeString(unit, table, offset + record.name, name);
      if (name.endsWith("/")) return;
      writeContents(table, offset + record.data, name);
      // As in all the SDK's hashes, the first byte is inverted.
      const hash = files.digestOf(name).subarray(0, record.size - record.hash);
      table.raw(offset + record.hash, hash);
      table.integer(offset + record.hash, 1, hash[0] ^ 0xff);
    });
    data.address(0, table.symbol);
  }
}

/** The files and their folders, in the order that package embed searches: by folder, then by name. */
function withFolders(names: readonly string[]): string[] {
  const entries = new Set(names);
  for (const name of names) {
    for (let slash = name.indexOf("/"); slash >= 0; slash = name.indexOf("/", slash + 1))
      entries.add(name.slice(0, slash + 1));
  }
  const keyOf = (entry: string): string => {
    const path = entry.replace(/\/$/, "");
    const slash = path.lastIndexOf("/");
    return `${slash < 0 ? "." : path.slice(0, slash)}\0${path.slice(slash + 1)}`;
  };
  return [...entries].sort((left, right) => (keyOf(left) < keyOf(right) ? -1 : 1));
}
