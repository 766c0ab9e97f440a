// Finds the export data for a compile action's imports. In place of one of gc's archives it gives the interface
// that Simmer prepared for that standard package.

import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { readArchiveHeader } from "../../compiler/object/archive-header.ts";
import type { ActionFiles } from "../../host/files.ts";
import { describeFailure, isSystemError } from "../../host/user-error.ts";
import { Store } from "../../store/store.ts";
import { type ImportConfig, readImportConfig } from "../../toolchain/import-config.ts";
import { archiveIdentity } from "../../toolchain/standard-library.ts";
import type { CompileAction } from "../actions.ts";
import { cachedStandardInterface } from "../standard-action.ts";
import { cachedImport, cacheImport } from "./import-cache.ts";

export class ImportFinder {
  /** gc's archives, by import path, whose interfaces are not in the cache yet. */
  readonly unprepared = new Map<string, string>();
  cacheHits = 0;
  private readonly config: ImportConfig;
  private readonly opened = new Set<string>();

  constructor(
    private readonly action: CompileAction,
    private readonly files: ActionFiles,
  ) {
    this.config = readImportConfig(action.importcfg, files);
  }

  /** The export data, or an error message. */
  find(written: string): Uint8Array | string {
    const isRelative = /^\.\.?(\/|$)/.test(written);
    const absolute = isRelative && this.action.D !== undefined ? posix.join(this.action.D, written) : written;
    const path = this.config.importMap.get(absolute) ?? absolute;
    const file = this.config.packageFiles.get(path) ?? this.search(path);
    if (file === undefined) {
      const { target } = this.action;
      return target === undefined
        ? `could not import ${path} (it is not in the importcfg)`
        : `import ${JSON.stringify(path)} is not a dependency of ${target}\n\tadd ${this.remedy(path)} to its deps`;
    }
    this.opened.add(file);
    try {
      return this.read(path, file);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      return `could not import ${path} (${describeFailure(error)})`;
    }
  }

  /** The header line of any archive in the importcfg. */
  objectHeader(): string | undefined {
    const archive = [...this.config.packageFiles.values()].find((file) => existsSync(this.files.resolve(file)));
    return archive && readArchiveHeader(this.files.readStart(archive))?.objectHeader;
  }

  /** The inputs whose content cannot have reached the outputs. */
  unreadFiles(): string[] {
    const files = [...this.config.packageFiles.values(), this.action.targethints ?? []].flat();
    return [...new Set(files)].filter((file) => !this.opened.has(file));
  }

  private remedy(path: string): string {
    const { targethints } = this.action;
    const hints = targethints === undefined ? [] : this.files.readText(targethints).split("\n");
    const target = hints.find((line) => line.startsWith(`${path}=`))?.slice(path.length + 1);
    return target === undefined ? "the library with that importpath" : JSON.stringify(target);
  }

  private search(path: string): string | undefined {
    // A build target must declare its imports, whatever lies beside its headers.
    if (this.action.target !== undefined) return undefined;
    return this.action.I.map((folder) => join(folder, `${path}.a`)).find((file) =>
      existsSync(this.files.resolve(file)),
    );
  }

  private read(path: string, file: string): Uint8Array | string {
    const digest = this.action.digests?.get(file);
    const cached = digest === undefined ? undefined : cachedImport(file, digest);
    if (cached !== undefined) {
      this.cacheHits++;
      return cached;
    }
    if (readArchiveHeader(this.files.readStart(file))?.producer !== "gc") {
      const content = this.files.read(file);
      if (digest !== undefined) cacheImport(file, digest, content);
      return content;
    }
    const prepared = cachedStandardInterface(new Store(), path, archiveIdentity(this.files, file));
    if (prepared !== undefined) return this.files.read(prepared);
    this.unprepared.set(path, this.files.resolve(file));
    return `could not import ${path} (gc compiled it, and it is not in the standard library)`;
  }
}
