// Variables with a //go:embed directive.

import { DataWriter } from "../abi/data.ts";
import { sdkHash } from "../abi/descriptors.ts";
import { SymbolKind } from "../object/symbol.ts";
import type { Variable } from "../types/entities.ts";
import { wordSize } from "../types/sizes.ts";
import { TypeKind, underlying } from "../types/types.ts";
import { writeBytes, writeString } from "./static-data.ts";
import type { Unit } from "./unit.ts";

/** `embed.file`: a name, the contents and a hash of them. */
const fileRecordSize = 48;
const hashSize = 16;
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
  const read = (name: string): Uint8Array => unit.options.embeddedFiles?.read(name) as Uint8Array;
  const writeContents = (target: DataWriter, offset: number, bytes: Uint8Array): void => {
    const contents = unit.symbols.private("");
    new DataWriter(contents, SymbolKind.ReadOnlyData, Math.max(bytes.length, 1), 1).raw(0, bytes);
    target.address(offset, contents);
    target.word(offset + wordSize, bytes.length);
  };
  const { kind } = underlying(variable.type);
  if (kind === TypeKind.String) writeContents(data, 0, read(names[0]));
  else if (kind === TypeKind.Slice) writeBytes(unit, data, 0, read(names[0]));
  else {
    const entries = withFolders(names);
    const table = new DataWriter(
      unit.symbols.private(""),
      SymbolKind.ReadOnlyData,
      sliceHeaderSize + entries.length * fileRecordSize,
    );
    table.slice(0, table.symbol, sliceHeaderSize, entries.length);
    entries.forEach((name, index) => {
      const offset = sliceHeaderSize + index * fileRecordSize;
      writeString(unit, table, offset, name);
      if (name.endsWith("/")) return;
      const bytes = read(name);
      writeContents(table, offset + 2 * wordSize, bytes);
      table.raw(offset + 4 * wordSize, sdkHash(bytes).subarray(0, hashSize));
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
