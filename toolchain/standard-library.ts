// The standard library: its archives, which `gc` compiles once for each SDK and configuration.

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { readArchiveHeader } from "../compiler/object/archive-header.ts";
import { ActionFiles, digestOf } from "../host/files.ts";
import type { Origin } from "../host/process/process.ts";
import { cacheKey, type Store } from "../store/store.ts";
import { goList, type ListedPackage } from "./go-list.ts";
import { type Toolchain, toolPath } from "./toolchain.ts";

const archiveSchema = z.object({ file: z.string(), identity: z.string(), objectHeader: z.string() });
const archivesSchema = z.record(z.string(), archiveSchema);
export type StandardArchive = z.infer<typeof archiveSchema>;

/** A package without imports, for when any archive of the SDK will do. */
const smallestPackage = "internal/goarch";

/** Names the content of one of `gc`'s archives. */
export function archiveIdentity(files: ActionFiles, archive: string): string {
  return readArchiveHeader(files.readStart(archive))?.buildId ?? digestOf(files.read(archive));
}

/** Has `gc` compile standard packages where its cache lacks them, and lists them with their dependencies. */
export async function exportStandardPackages(
  toolchain: Toolchain,
  flags: readonly string[],
  patterns: readonly string[],
  origin?: Origin,
): Promise<ListedPackage[]> {
  const listed = await goList(toolchain, ["-export", ...flags, ...patterns], {
    origin,
    folder: join(toolchain.GOROOT, "src"),
    environment: { GOFLAGS: "-trimpath", GOWORK: "off" },
  });
  return listed.filter((entry) => entry.Export !== "");
}

/** The archives of standard packages, by path. Runs `go` only if one of them is unknown or has left its cache. */
export async function standardArchives(
  toolchain: Toolchain,
  store: Store,
  flags: readonly string[],
  paths: readonly string[],
  origin?: Origin,
): Promise<ReadonlyMap<string, StandardArchive>> {
  const compiler = statSync(toolPath(toolchain.GOROOT, "compile"));
  const key = cacheKey(
    "standard archives",
    { ...toolchain, GOFLAGS: "", GOWORK: "", GOTOOLCHAIN: "" },
    flags,
    compiler.size,
    compiler.mtimeMs,
  );
  const known = new Map(Object.entries(store.readRecord(key, archivesSchema) ?? {}));
  if (paths.every((path) => existsSync(known.get(path)?.file ?? ""))) return known;

  const files = new ActionFiles(toolchain.GOROOT);
  for (const { ImportPath, Export } of await exportStandardPackages(toolchain, flags, paths, origin)) {
    if (known.get(ImportPath)?.file === Export) continue;
    const objectHeader = readArchiveHeader(files.readStart(Export))?.objectHeader ?? "";
    known.set(ImportPath, { file: Export, identity: archiveIdentity(files, Export), objectHeader });
  }
  store.writeRecord(key, Object.fromEntries(known));
  return known;
}

/** The first line of the SDK's objects, which the linker demands of all others. */
export async function objectHeaderOf(
  toolchain: Toolchain,
  store: Store,
  flags: readonly string[],
  origin?: Origin,
): Promise<string> {
  const archives = await standardArchives(toolchain, store, flags, [smallestPackage], origin);
  return (archives.get(smallestPackage) as StandardArchive).objectHeader;
}
