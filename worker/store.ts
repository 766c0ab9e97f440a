// The cache on disk. docs/cache.md describes its layout.
// A damaged or missing entry is a miss. Entries of another layout version lie in another folder and are never read.

import { mkdirSync, mkdtempSync, readFileSync, renameSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import * as z from "zod/mini";
import { digestOf, moveIntoPlace, writeAtomically } from "./files.ts";
import { compilerIdentity } from "./installation.ts";
import { describeFailure, UserError } from "./user-error.ts";

const layoutFolder = "simmer-v1";

/** A file in the store. `stamp` is its inode and change time when its digest was last known to be right. */
export const blobSchema = z.object({ digest: z.string().check(z.regex(/^[0-9a-f]{64}$/)), stamp: z.string() });
export type Blob = z.infer<typeof blobSchema>;

export function cacheFolder(): string {
  const { SIMMER_CACHE, XDG_CACHE_HOME } = process.env;
  if (SIMMER_CACHE) return resolve(SIMMER_CACHE);
  return join(XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "simmer");
}

/** The one folder inside the cache folder that Simmer writes to. */
export function storeFolder(): string {
  return join(cacheFolder(), layoutFolder);
}

/** The key for a result that depends on `inputs` and on Simmer's own code. */
export function cacheKey(...inputs: unknown[]): string {
  return digestOf(JSON.stringify([compilerIdentity(), inputs]));
}

function stampOf(file: string): string | undefined {
  const status = statSync(file, { bigint: true, throwIfNoEntry: false });
  return status && `${status.ino}:${status.size}:${status.ctimeNs}`;
}

/** Moves a private file to a shared place, and describes it. */
export function publishFile(finished: string, file: string): Blob {
  const digest = digestOf(readFileSync(finished));
  const { ino } = statSync(finished, { bigint: true });
  moveIntoPlace(finished, file);
  // If the inode is another, a second build may have written the file since, so its content must be read to be trusted.
  const stamp = stampOf(file);
  return { digest, stamp: stamp?.startsWith(`${ino}:`) ? stamp : "" };
}

/** Whether `file` has the content that `blob` describes. Reads it only if something has touched it since. */
export function fileMatches(file: string, blob: Blob): boolean {
  const stamp = stampOf(file);
  return stamp !== undefined && (stamp === blob.stamp || digestOf(readFileSync(file)) === blob.digest);
}

export class Store {
  readonly folder: string = storeFolder();

  constructor() {
    try {
      for (const part of ["records", "blobs", "scratch"]) mkdirSync(join(this.folder, part), { recursive: true });
    } catch (error) {
      throw new UserError(`cannot use the cache: ${describeFailure(error)}\n\tset SIMMER_CACHE to a writable folder`);
    }
  }

  readRecord<Value>(key: string, schema: z.ZodMiniType<Value>): Value | undefined {
    try {
      return schema.safeParse(JSON.parse(readFileSync(join(this.folder, "records", key), "utf8"))).data;
    } catch {
      return undefined;
    }
  }

  writeRecord(key: string, record: unknown): void {
    writeAtomically(join(this.folder, "records", key), JSON.stringify(record));
  }

  pathOf(blob: Blob): string {
    return join(this.folder, "blobs", blob.digest);
  }

  has(blob: Blob): boolean {
    return fileMatches(this.pathOf(blob), blob);
  }

  /** A private folder on the store's file system. The caller removes it. */
  makeScratchFolder(): string {
    return mkdtempSync(join(this.folder, "scratch", "build-"));
  }

  /** Moves a file from a scratch folder into the store. */
  adopt(file: string): Blob {
    const unstamped = { digest: digestOf(readFileSync(file)), stamp: "" };
    const path = this.pathOf(unstamped);
    // Replacing an intact blob would outdate the stamps in other records.
    if (!this.has(unstamped)) renameSync(file, path);
    return { digest: unstamped.digest, stamp: stampOf(path) ?? "" };
  }
}
