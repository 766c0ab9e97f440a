// The imported packages of one compilation. A package may be known through several files, each holding a part of it;
// every declaration is decoded once, from the first file that has it, so that entities compare with `===`.

import { type Entity, type Func, Package, type PackageLoader } from "../types/entities.ts";
import type { TypeParameter } from "../types/types.ts";
import { unsafePackage } from "../types/universe.ts";
import { ExportDataError } from "./encoding.ts";
import type { ExportFile, NameTable } from "./export-file.ts";
import { inlineBodyKey } from "./format.ts";
import type { GenericBody } from "./generic-body.ts";
import { type DeclarationSite, Reader, type ReaderContext } from "./reader.ts";
import { type ImportReads, recordReads } from "./reads.ts";

class ImportedPackage implements PackageLoader {
  readonly pkg: Package;
  readonly sources: { reader: Reader; table: NameTable }[] = [];
  readonly typeParameters = new Map<string, TypeParameter[]>();
  readonly requestedNames = new Set<string>();
  isListed = false;

  constructor(table: NameTable) {
    this.pkg = new Package(table.path, table.packageName);
    this.pkg.loader = this;
  }

  locate(name: string): DeclarationSite | null {
    for (const { reader, table } of this.sources) {
      const offsets = reader.file.find(table, name);
      if (offsets !== null) return { reader, table, pkg: this.pkg, name, ...offsets };
    }
    return null;
  }

  lookup(name: string): Entity | null {
    this.requestedNames.add(name);
    const site = this.locate(name);
    return site === null ? null : site.reader.entity(site);
  }

  names(): Iterable<string> {
    const { reader, table } = this.sources[0];
    this.isListed = true;
    return reader.file.namesIn(table);
  }
}

export class Imports implements ReaderContext {
  readonly bodies = new Map<Func, () => GenericBody>();
  private readonly packages = new Map<string, ImportedPackage>();

  /** Makes a direct import's declarations available, and gives its package. */
  add(file: ExportFile): Package {
    const reader = new Reader(file, this);
    for (const table of file.tables) {
      let imported = this.packages.get(table.path);
      if (imported === undefined) {
        imported = new ImportedPackage(table);
        this.packages.set(table.path, imported);
      }
      // A package's own file has all of it.
      if (table === file.tables[0]) imported.sources.unshift({ reader, table });
      else imported.sources.push({ reader, table });
    }
    return this.packageAt(file.tables[0].path);
  }

  bodyOf(generic: Func): GenericBody | null {
    return this.bodies.get(generic)?.() ?? null;
  }

  inlineBodyOf(func: Func): GenericBody | null {
    const site = this.importedAt((func.pkg as Package).path).locate(inlineBodyKey(func));
    return site === null ? null : site.reader.inlineBody(site);
  }

  /** The direct imports whose files hold any of the package's declarations. */
  sourcesOf(path: string): string[] {
    return this.packages.get(path)?.sources.map(({ reader }) => reader.file.tables[0].path) ?? [];
  }

  fingerprintOf({ pkg, name }: Entity): string {
    const { reader, table } = this.importedAt((pkg as Package).path).locate(name) as DeclarationSite;
    return reader.file.fingerprintOf(table, name) as string;
  }

  /** What has been asked so far of a direct import. */
  readsOf(writtenPath: string, pkg: Package): ImportReads {
    const { sources, requestedNames, isListed } = this.importedAt(pkg.path);
    return recordReads(writtenPath, sources[0].reader.file, requestedNames, isListed);
  }

  packageAt(path: string): Package {
    return path === unsafePackage.path ? unsafePackage : this.importedAt(path).pkg;
  }

  typeParametersOf(path: string, owner: string): readonly TypeParameter[] {
    const imported = this.importedAt(path);
    let parameters = imported.typeParameters.get(owner);
    if (parameters === undefined) {
      const site = imported.locate(owner);
      if (site === null) throw new ExportDataError(`it lacks ${path}.${owner}`);
      // Listed before it is filled, since a constraint may mention the parameters.
      parameters = [];
      imported.typeParameters.set(owner, parameters);
      site.reader.fillTypeParameters(site, parameters);
    }
    return parameters;
  }

  private importedAt(path: string): ImportedPackage {
    const imported = this.packages.get(path);
    if (imported === undefined) throw new ExportDataError(`it lacks package ${path}`);
    return imported;
  }
}
