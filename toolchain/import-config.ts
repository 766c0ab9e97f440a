// The `-importcfg` file of the SDK's tools, which says where each imported package lies.

import type { ActionFiles } from "../host/files.ts";
import { UserError } from "../host/user-error.ts";

export interface ImportConfig {
  /** From the path in an import declaration to the package's own path, where they differ. */
  readonly importMap: Map<string, string>;
  readonly packageFiles: Map<string, string>;
  /** Lines that only the linker understands. */
  readonly linkerLines: string[];
}

/** Later files and later lines win. */
export function readImportConfig(names: readonly string[], files: ActionFiles): ImportConfig {
  const config: ImportConfig = { importMap: new Map(), packageFiles: new Map(), linkerLines: [] };
  for (const name of names) {
    for (const [index, untrimmed] of files.readText(name).split("\n").entries()) {
      const line = untrimmed.trim();
      if (line === "" || line.startsWith("#")) continue;
      const [, verb, from, to] = /^(packagefile|importmap)\s+([^=]+)=(.+)$/.exec(line) ?? [];
      if (verb === "packagefile") config.packageFiles.set(from, to);
      else if (verb === "importmap") config.importMap.set(from, to);
      else if (/^(modinfo|packageshlib)\s/.test(line)) config.linkerLines.push(line);
      else throw new UserError(`${name}:${index + 1}: expected "packagefile PATH=FILE" or "importmap OLD=NEW"`);
    }
  }
  return config;
}

export function formatImportConfig(
  packageFiles: Iterable<readonly [string, string]>,
  importMap: Iterable<readonly [string, string]> = [],
): string {
  return [
    ...Array.from(importMap, ([from, to]) => `importmap ${from}=${to}\n`),
    ...Array.from(packageFiles, ([path, file]) => `packagefile ${path}=${file}\n`),
  ].join("");
}
