// The cache on disk. docs/internals/driver.md describes its layout.
// A damaged or missing entry is a miss. Entries of another layout version lie in another folder and are never read.

import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as z from "zod/mini";
import { digestOf, digestOfFile, moveIntoPlace, writeAtomically } from "../host/files.ts";
import { compilerIdentity } from "../host/installation.ts";
import { describeFailure, optionally, UserError } from "../host/user-error.ts";
import { machineName, storeFolder } from "./cache-folder.ts";

export const entryFolders = ["records", "blobs", "functions", "programs"] as const;
type EntryFolder = (typeof entryFolders)[number];

/** An entry's modification time says when it was last used, to within this many milliseconds. */
export const usePrecision = 60_000;
const digestLength = 64;

/** A file in the store. `stamp` is its inode and change time when its digest was last known to be right. */
export const blobSchema = z.object({ digest: z.string().check(z.regex(/^[0-9a-f]{64}$/)), stamp: z.string() });
export type Blob = z.infer<typeof blobSchema>;

/** The key for a result that depends on `inputs` and on Simmer's own code. */
export function cacheKey(...inputs: unknown[]): string {
  return digestOf(JSON.stringify([compilerIdentity(), inputs]));
}

export function stampOf(file: string): string | undefined {
  const status = statSync(file, { throwIfNoEntry: false });
  return status && `${status.ino}:${status.size}:${status.ctimeMs}`;
}

/** Moves a private file to a shared place. Gives its stamp there, or "" if another build may have replaced it. */
export function publishFile(finished: string, file: string): string {
  const { ino } = statSync(finished);
  moveIntoPlace(finished, file);
  const stamp = stampOf(file);
  return stamp?.startsWith(`${ino}:`) ? stamp : "";
}

/** By digest. In a cache that was copied or restored, no record has the right stamp. */
const verifiedStamps = new Map<string, string>();
const mostVerified = 100_000;

/** Whether `file` has the content that `blob` describes. Reads it only if something has touched it since. */
export function fileMatches(
  file: string,
  blob: Blob,
  digestOfContent: (file: string) => string = digestOfFile,
): boolean {
  return (
    optionally(() => {
      const stamp = stampOf(file);
      if (stamp === undefined) return false;
      if (stamp === blob.stamp || verifiedStamps.get(blob.digest) === stamp) return true;
      if (digestOfContent(file) !== blob.digest) return false;
      if (verifiedStamps.size >= mostVerified) verifiedStamps.clear();
      verifiedStamps.set(blob.digest, stamp);
      return true;
    }) ?? false
  );
}

function prepare(folder: string, checksAccess = false): void {
  for (const part of [...entryFolders, "scratch"]) {
    mkdirSync(join(folder, part), { recursive: true });
    if (checksAccess) accessSync(join(folder, part), constants.W_OK);
  }
}

export class Store {
  /** Where new entries go: the cache, or a temporary folder in front of it if the cache is read-only. */
  readonly folder: string = storeFolder();
  bytesWritten = 0;
  private readonly readOnlyFolder: string | null = null;

  /** With `mayBeReadOnly`, the caller must call `close`. */
  constructor(mayBeReadOnly = false, temporaryFolder = tmpdir()) {
    try {
      prepare(this.folder, mayBeReadOnly);
    } catch (error) {
      // Where a folder cannot be made, Node may say that it does not exist.
      if (!mayBeReadOnly || !/^(EROFS|EACCES|EPERM|ENOENT)$/.test((error as NodeJS.ErrnoException).code ?? "")) {
        throw new UserError(`cannot use the cache: ${describeFailure(error)}\n\tset SIMMER_CACHE to a writable folder`);
      }
      this.readOnlyFolder = this.folder;
      this.folder = mkdtempSync(join(temporaryFolder, "simmer-"));
      prepare(this.folder);
    }
  }

  get isReadOnly(): boolean {
    return this.readOnlyFolder !== null;
  }

  close(): void {
    if (this.isReadOnly) rmSync(this.folder, { recursive: true, force: true });
  }

  /** The file to read for an entry. */
  locate(kind: EntryFolder, name: string): string {
    const file = `${this.folder}/${kind}/${name}`;
    return this.readOnlyFolder === null || existsSync(file) ? file : `${this.readOnlyFolder}/${kind}/${name}`;
  }

  /** Notes that an entry is in use, which keeps it in the cache. Gives the time of use that it now has. */
  touch(file: string): number {
    const now = Date.now();
    const usedAt = optionally(() => statSync(file).mtimeMs) ?? now;
    if (usedAt >= now - usePrecision) return usedAt;
    optionally(() => utimesSync(file, now / 1000, now / 1000));
    return now;
  }

  readEntry(kind: EntryFolder, name: string): Buffer | undefined {
    const file = this.locate(kind, name);
    const content = optionally(() => readFileSync(file));
    if (content) this.touch(file);
    return content;
  }

  /** An entry that cannot be written is a miss next time. */
  writeEntry(kind: EntryFolder, name: string, content: Uint8Array | string): void {
    optionally(() => writeAtomically(join(this.folder, kind, name), content));
    this.bytesWritten += content.length;
  }

  readRecord<Value>(key: string, schema: z.ZodMiniType<Value>): Value | undefined {
    const text = this.readEntry("records", key)?.toString() ?? "";
    const json = text.slice(digestLength + 1);
    return text.startsWith(digestOf(key + json)) ? schema.safeParse(JSON.parse(json)).data : undefined;
  }

  writeRecord(key: string, record: unknown): void {
    const json = JSON.stringify(record);
    this.writeEntry("records", key, `${digestOf(key + json)}\n${json}`);
  }

  pathOf(blob: Blob): string {
    return this.locate("blobs", blob.digest);
  }

  has(blob: Blob): boolean {
    return fileMatches(this.pathOf(blob), blob);
  }

  readBlob(blob: Blob): Buffer | undefined {
    const content = optionally(() => readFileSync(this.pathOf(blob)));
    return content && digestOf(content) === blob.digest ? content : undefined;
  }

  /** A private folder, which the caller removes. If the process `owner` dies first, the next eviction does. */
  makeScratchFolder(owner: number = process.pid): string {
    return mkdtempSync(join(this.folder, "scratch", `${machineName()}-${owner}-`));
  }

  /** Moves a file from a scratch folder into the store. */
  adopt(file: string): Blob {
    return this.add(digestOfFile(file), statSync(file).size, (path) => renameSync(file, path));
  }

  addBlob(content: Uint8Array): Blob {
    return this.add(digestOf(content), content.length, (path) => writeAtomically(path, content));
  }

  private add(digest: string, size: number, write: (path: string) => void): Blob {
    const path = join(this.folder, "blobs", digest);
    // Replacing an intact blob would outdate the stamps in other records.
    if (!fileMatches(path, { digest, stamp: "" })) {
      write(path);
      this.bytesWritten += size;
    }
    return { digest, stamp: stampOf(path) ?? "" };
  }
}
