// Type-checks packages from source, in the order and with the files that `go list` gives.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FileSet } from "../../compiler/base/positions.ts";
import { type CheckedPackage, type CheckOptions, checkPackage, type SourceInput } from "../../compiler/check/index.ts";
import { Package } from "../../compiler/types/entities.ts";
import { sdkVersion } from "../support/sdk.ts";

export interface ListedPackage {
  ImportPath: string;
  Dir: string;
  Standard?: boolean;
  GoFiles?: string[];
  ImportMap?: Record<string, string>;
  Module?: { GoVersion?: string };
}

/** The packages and all their dependencies, each after those that it imports. */
export function listPackages(patterns: string[], cwd?: string): ListedPackage[] {
  const fields = "-json=ImportPath,Dir,Standard,GoFiles,ImportMap,Module";
  const env = { ...process.env, CGO_ENABLED: "0" };
  const output = execFileSync("go", ["list", "-e", fields, "-deps", ...patterns], {
    cwd,
    env,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return JSON.parse(`[${output.replaceAll("\n}\n{", "\n},{")}]`);
}

/** Checks each listed package the first time that it is imported. All share one file set. */
export class SourceImporter {
  readonly fileSet = new FileSet(sdkVersion);
  private readonly listed: Map<string, ListedPackage>;
  private readonly checked = new Map<string, CheckedPackage>();

  constructor(
    packages: ListedPackage[],
    private readonly skipsBodies = true,
  ) {
    this.listed = new Map(packages.map((listed) => [listed.ImportPath, listed]));
  }

  readonly importer = (path: string): Package | string =>
    this.listed.get(path)?.GoFiles === undefined ? `could not import ${path}` : this.load(path).pkg;

  load(path: string): CheckedPackage {
    let result = this.checked.get(path);
    if (result === undefined) {
      const { Dir, GoFiles = [], ImportMap, Module, Standard } = this.listed.get(path) as ListedPackage;
      const sources = GoFiles.map((name) => ({ name: join(Dir, name), bytes: readFileSync(join(Dir, name)) }));
      result = this.check(path, sources, {
        importer: (imported) => this.importer(ImportMap?.[imported] ?? imported),
        languageVersion: Module === undefined ? undefined : Number((Module.GoVersion ?? "1.16").split(".")[1]),
        skipBodies: this.skipsBodies,
        standard: Standard,
      });
      this.checked.set(path, result);
    }
    return result;
  }

  /** Checks a package that is not listed, against those that are. */
  check(path: string, sources: SourceInput[], options: Partial<CheckOptions> = {}): CheckedPackage {
    return checkPackage(sources, {
      pkg: new Package(path, ""),
      fileSet: this.fileSet,
      importer: this.importer,
      ...options,
    });
  }
}

export function messagesOf({ diagnostics, fileSet }: CheckedPackage): string[] {
  return diagnostics.map(({ position, message }) => `${fileSet.describe(position)}: ${message}`);
}
