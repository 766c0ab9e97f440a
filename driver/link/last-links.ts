// The bytes of each program's last link, so that the next link need only patch a copy of them.
// The file that a link made is never written to again: it may be running, or linked under other names.

import { constants, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { digestOf, temporaryNameBeside } from "../../host/files.ts";
import { optionally } from "../../host/user-error.ts";
import type { Store } from "../../store/store.ts";

/** A file that held a link's bytes when its stamp was taken. */
interface Holder {
  readonly file: string;
  /** The cache's own programs gain and lose hard links, which moves their change time. */
  readonly isInCache: boolean;
  readonly stamp: string | undefined;
}

interface LastLink {
  readonly digest: string;
  readonly holder: Holder;
  /** A copy that was made ahead of the next link. */
  spare?: Promise<Holder | null>;
}

const lastLinks = new LRUCache<string, LastLink>({ max: 10_000 });

function stampOf(file: string, isInCache: boolean): string | undefined {
  const status = optionally(() => statSync(file, { bigint: true }));
  return status && `${status.ino}:${status.size}:${status.mtimeNs}:${isInCache || status.ctimeNs}`;
}

function isIntact({ file, isInCache, stamp }: Holder): boolean {
  return stamp !== undefined && stampOf(file, isInCache) === stamp;
}

async function copyIntact(holder: Holder, to: string): Promise<boolean> {
  try {
    if (!isIntact(holder)) return false;
    await copyFile(holder.file, to, constants.COPYFILE_FICLONE);
    if (isIntact(holder)) return true;
  } catch {
    // The link writes the whole program instead.
  }
  optionally(() => rmSync(to, { force: true }));
  return false;
}

/** Gives a finished file a time that no later write can leave as it is, even within one tick of the kernel's clock. */
export function seal(file: string): void {
  const now = new Date();
  optionally(() => utimesSync(file, now, now));
}

/** `inode` is that of the file that was linked, which another command may have replaced by now. */
export function noteLastLink(key: string, digest: string, file: string, isInCache: boolean, inode: number): void {
  const stamp = stampOf(file, isInCache);
  const spare = lastLinks.get(key)?.digest === digest ? lastLinks.get(key)?.spare : undefined;
  if (stamp?.startsWith(`${inode}:`)) lastLinks.set(key, { digest, holder: { file, isInCache, stamp }, spare });
  else lastLinks.delete(key);
}

/** The digest of one of the cache's programs, if it is known without reading it. `file` is a hard link to it. */
export function knownDigest(key: string, file: string): string | undefined {
  const last = lastLinks.get(key);
  return last && isIntact({ ...last.holder, file }) ? last.digest : undefined;
}

export function prepareSpare(key: string, store: Store): void {
  const last = lastLinks.get(key);
  if (!last || last.spare) return;
  const file = join(store.folder, "programs", digestOf(`spare\n${key}`));
  const temporary = temporaryNameBeside(file);
  last.spare = copyIntact(last.holder, temporary).then((isCopied) => {
    const holder = { file, isInCache: true, stamp: stampOf(temporary, true) };
    return (isCopied && optionally(() => renameSync(temporary, file) ?? holder)) || null;
  });
}

/** Puts a private copy of the last link at `to`, if it can, and then gives its digest. */
export async function copyLastLink(key: string, to: string): Promise<string | undefined> {
  const last = lastLinks.get(key);
  if (!last) return undefined;
  lastLinks.delete(key);
  const spare = await last.spare;
  if (spare && optionally(() => renameSync(spare.file, to) ?? true)) {
    if (isIntact({ ...spare, file: to })) return last.digest;
    rmSync(to, { force: true });
  }
  return (await copyIntact(last.holder, to)) ? last.digest : undefined;
}
