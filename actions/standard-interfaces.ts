// How a standard package's interface is asked for, and under which key the cache holds it.

import { join } from "node:path";
import * as z from "zod/mini";
import type { FileContents } from "../host/files.ts";
import { blobSchema, cacheKey } from "../store/store.ts";
import type { ListedPackage } from "../toolchain/go-list.ts";
import { formatImportConfig } from "../toolchain/import-config.ts";
import type { StandardAction } from "./actions.ts";

export const standardInterfaceRecord = z.object({ interface: blobSchema });

export function standardInterfaceKey(path: string, identity: string): string {
  return cacheKey("standard interface", path, identity);
}

/** The action that prepares a listed package's interface. `interfaces` has those of its imports. */
export function standardActionFor(
  entry: ListedPackage,
  archive: string,
  interfaces: ReadonlyMap<string, string>,
  output: string,
): { action: StandardAction; contents: FileContents } {
  const config = formatImportConfig(interfaces, Object.entries(entry.ImportMap));
  const files = [...entry.GoFiles, ...entry.CgoFiles].map((name) => join(entry.Dir, name));
  return {
    action: { kind: "standard", p: entry.ImportPath, o: output, archive, importcfg: ["importcfg"], files },
    contents: new Map([["importcfg", Buffer.from(config)]]),
  };
}
