// What a program takes from shared libraries, as its `//go:cgo_import_dynamic` lines say.
//
// Each imported symbol has a slot that the dynamic loader fills as the program starts, and a stub that jumps through it.

import { Abi, SymbolKind, SymbolTable } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import type { PackageArchive } from "../input/archives.ts";
import { slotName } from "../input/c-object.ts";
import { DynamicTag, relocationSize, symbolSize } from "../input/elf-format.ts";
import { Unsupported } from "../input/errors.ts";
import { isText } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Origin, type Universe } from "../input/unit.ts";
import { bytesOf, Fragment } from "../layout/fragment.ts";
import { Table } from "../layout/pieces.ts";
import { Fact, type Reachability } from "../symbols/reachability.ts";
import type { Resolution } from "../symbols/resolution.ts";
import { wordSize } from "../targets/target.ts";
import { type SectionNumbers, symbolInfo } from "./symbol-table.ts";

interface Import {
  readonly remote: string;
  readonly version: string;
  readonly library: string;
}

export interface Linkage {
  /** By their names in the program. */
  readonly imports: ReadonlyMap<string, Import>;
  readonly exports: readonly { readonly local: string; readonly remote: string; readonly abi: Abi }[];
  /** Those that are loaded whether or not a symbol comes from them. */
  readonly libraries: readonly string[];
  readonly interpreter: string | null;
  readonly isDynamic: boolean;
}

export function linkageOf(archives: readonly PackageArchive[]): Linkage {
  const imports = new Map<string, Import>();
  const exports = new Map<string, Linkage["exports"][number]>();
  const libraries: string[] = [];
  let interpreter: string | null = null;
  for (const { path, isStandard, directives } of archives) {
    for (const [verb, local, remote = local, last = ""] of directives) {
      if (verb === "cgo_import_dynamic") {
        const [name, version = ""] = remote.split("#");
        if (local === "_" && remote === "_") libraries.push(last);
        else if (!imports.has(local)) imports.set(local, { remote: name, version, library: last });
      } else if (verb !== "cgo_ldflag" && !isStandard) throw new Unsupported(`${path} has a //go:${verb} line`);
      else if (verb === "cgo_dynamic_linker") interpreter = local;
      else if (verb === "cgo_export_dynamic") {
        exports.set(local, { local, remote, abi: last === "ABIInternal" ? Abi.Internal : Abi.Zero });
      }
    }
  }
  return {
    imports,
    exports: [...exports.values()],
    libraries,
    interpreter,
    isDynamic: imports.size + libraries.length > 0,
  };
}

export function importsObject({ release, target: { importStub } }: Universe, { imports }: Linkage): Uint8Array {
  const symbols = new SymbolTable(release, "");
  for (const name of imports.keys()) {
    const slot = symbols.named(slotName(name), Abi.Zero);
    slot.kind = SymbolKind.DataWithoutPointers;
    slot.data = new Uint8Array(wordSize);
    const stub = symbols.named(name, Abi.Zero);
    stub.kind = SymbolKind.Text;
    stub.data = importStub.code;
    stub.addRelocation(importStub.offset, importStub.relocation, slot);
  }
  return writeObject(symbols, []);
}

function elfHash(name: string): number {
  let hash = 0;
  for (let index = 0; index < name.length; index++) {
    hash = (hash << 4) + name.charCodeAt(index);
    hash = (hash ^ ((hash >>> 24) & 0xf0)) & 0x0fffffff;
  }
  return hash;
}

/** Where things are. Before the layout is known, zeros give tables of the right sizes. */
export interface Places {
  ofSymbol(id: SymbolId): number;
  ofTable(table: Table): number;
}

const unversioned = 1;

export class DynamicTables {
  private readonly imports: (Import & { readonly slot: SymbolId })[] = [];
  private readonly strings = new Map<string, number>([["", 0]]);
  private readonly stringBytes = new Fragment();
  /** The number of each version that is needed, by library. */
  private readonly versions = new Map<string, Map<string, number>>();
  private readonly libraries: ReadonlySet<string>;

  constructor(
    private readonly linkage: Linkage,
    private readonly resolution: Resolution,
    marks: Reachability,
    private readonly sectionOf: SectionNumbers,
  ) {
    const { ids } = resolution.universe;
    this.stringBytes.uint8(0);
    let nextVersion = unversioned + 1;
    for (const [local, imported] of linkage.imports) {
      const slot = ids.of(slotName(local));
      if (!marks.has(slot, Fact.Reachable)) continue;
      if (resolution.unitOf(ids.of(local))?.origin !== Origin.Imports) {
        throw new Unsupported(`${local} is both defined and taken from a shared library`);
      }
      this.imports.push({ ...imported, slot });
      if (imported.version === "" || imported.library === "") continue;
      const versions = this.versions.get(imported.library) ?? new Map<string, number>();
      if (!versions.has(imported.version)) versions.set(imported.version, nextVersion++);
      this.versions.set(imported.library, versions);
    }
    this.libraries = new Set([...linkage.libraries, ...this.imports.map(({ library }) => library)].filter(Boolean));
  }

  get versionNeedCount(): number {
    return this.versions.size;
  }

  tables(places: Places): Map<Table, Uint8Array> {
    const tables = new Map([
      [Table.DynamicSymbols, bytesOf((output) => this.putSymbols(output, places))],
      [Table.DynamicRelocations, bytesOf((output) => this.putRelocations(output, places))],
      [Table.Versions, bytesOf((output) => this.putVersions(output))],
      [Table.VersionNeeds, bytesOf((output) => this.putVersionNeeds(output))],
      [Table.SymbolHash, bytesOf((output) => this.putHash(output))],
      [Table.Dynamic, bytesOf((output) => this.putTags(output, places))],
    ]);
    return tables.set(Table.DynamicStrings, this.stringBytes.copy());
  }

  private string(text: string): number {
    if (!this.strings.has(text)) {
      this.strings.set(text, this.stringBytes.length);
      this.stringBytes.string(text);
    }
    return this.strings.get(text) as number;
  }

  private putSymbols(output: Fragment, places: Places): void {
    const put = (name: string, isFunction: boolean, section: number, address: number, size: number): void => {
      output.int32(this.string(name));
      output.uint16(symbolInfo(isFunction));
      output.uint16(section);
      output.int64(address);
      output.int64(size);
    };
    output.zeros(symbolSize);
    for (const { remote } of this.imports) put(remote, false, 0, 0, 0);
    for (const { local, remote, abi } of this.linkage.exports) {
      const id = this.resolution.universe.ids.of(local, abi);
      const found = this.resolution.definitionOf(id);
      if (!found) throw new Unsupported(`${local} is exported but not defined`);
      const kind = found.unit.kinds[found.symbol];
      put(remote, isText(kind), this.sectionOf(kind), places.ofSymbol(id), found.unit.object.size(found.symbol));
    }
  }

  private putRelocations(output: Fragment, places: Places): void {
    this.imports.forEach(({ slot }, index) => {
      output.int64(places.ofSymbol(slot));
      output.int32(this.resolution.universe.target.slotRelocation);
      output.int32(index + 1);
      output.int64(0);
    });
  }

  private putVersions(output: Fragment): void {
    output.uint16(0);
    for (const { library, version } of this.imports)
      output.uint16(this.versions.get(library)?.get(version) ?? unversioned);
    for (const _ of this.linkage.exports) output.uint16(unversioned);
  }

  private putVersionNeeds(output: Fragment): void {
    const entrySize = 16;
    [...this.versions].forEach(([library, versions], index) => {
      output.uint16(1);
      output.uint16(versions.size);
      const next = index === this.versions.size - 1 ? 0 : entrySize * (1 + versions.size);
      for (const word of [this.string(library), entrySize, next]) output.int32(word);
      [...versions].forEach(([version, number], at) => {
        const next = at === versions.size - 1 ? 0 : entrySize;
        for (const word of [elfHash(version), number << 16, this.string(version), next]) output.int32(word);
      });
    });
  }

  /** One bucket, whose chain holds the few exports. */
  private putHash(output: Fragment): void {
    const firstExport = 1 + this.imports.length;
    const count = firstExport + this.linkage.exports.length;
    for (const word of [1, count, firstExport < count ? firstExport : 0]) output.int32(word);
    for (let index = 0; index < count; index++) output.int32(index >= firstExport && index + 1 < count ? index + 1 : 0);
  }

  private putTags(output: Fragment, places: Places): void {
    const versionTags = [
      [DynamicTag.VersionNeeds, places.ofTable(Table.VersionNeeds)],
      [DynamicTag.VersionNeedCount, this.versions.size],
      [DynamicTag.Versions, places.ofTable(Table.Versions)],
    ];
    const tags = [
      ...[...this.libraries].map((library) => [DynamicTag.Needed, this.string(library)]),
      [DynamicTag.Hash, places.ofTable(Table.SymbolHash)],
      [DynamicTag.Symbols, places.ofTable(Table.DynamicSymbols)],
      [DynamicTag.SymbolSize, symbolSize],
      [DynamicTag.Strings, places.ofTable(Table.DynamicStrings)],
      [DynamicTag.StringsSize, this.stringBytes.length],
      [DynamicTag.Relocations, places.ofTable(Table.DynamicRelocations)],
      [DynamicTag.RelocationsSize, relocationSize * this.imports.length],
      [DynamicTag.RelocationSize, relocationSize],
      [DynamicTag.Debug, 0],
      ...(this.versions.size > 0 ? versionTags : []),
      [DynamicTag.End, 0],
    ];
    for (const word of tags.flat()) output.int64(word);
  }
}
