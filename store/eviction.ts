// Keeps the cache within its size limit by dropping what was used least recently, and empties it.
// Touching a blob would outdate its stamps, so a blob counts as used when a record that names it is.

import { appendFileSync, lstatSync, readdirSync, readFileSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { optionally } from "../host/user-error.ts";
import { isRunning, machineName, storeFolder } from "./cache-folder.ts";
import { entryFolders, type Store, usePrecision } from "./store.ts";

/** Lists the bytes that each command has added since the cache was last measured. */
const tallyFile = "added";
/** The cache is measured whenever this share of the limit has been added, and is then left with room for it. */
const slack = 0.1;
const day = 24 * 3600_000;
const ownEntryName = /^([0-9a-f]{64}|\.simmer-[0-9a-f-]{36})$/;

interface Entry {
  readonly file: string;
  readonly size: number;
  usedAt: number;
}

function namesIn(folder: string): string[] {
  return optionally(() => readdirSync(folder)) ?? [];
}

function entriesOf(folder: string, kind: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const name of namesIn(join(folder, kind)).filter((candidate) => ownEntryName.test(candidate))) {
    const file = join(folder, kind, name);
    const status = lstatSync(file, { throwIfNoEntry: false });
    if (status?.isFile()) entries.set(name, { file, size: status.blocks * 512, usedAt: status.mtimeMs });
  }
  return entries;
}

/** Removes the scratch folders of commands that were killed. Gives the time when the oldest live one started. */
function sweepScratch(folder: string): number {
  let oldest = Number.POSITIVE_INFINITY;
  for (const name of namesIn(join(folder, "scratch"))) {
    const [, machine, owner] = /^(\w+)-(\d+)-\w{6}$/.exec(name) ?? [];
    const scratch = join(folder, "scratch", name);
    const status = lstatSync(scratch, { throwIfNoEntry: false });
    if (machine === undefined || status === undefined) continue;
    const isLive = machine === machineName() ? isRunning(Number(owner)) : status.mtimeMs > Date.now() - day;
    if (!isLive) rmSync(scratch, { recursive: true, force: true });
    // What is left of `simmer run` once the build is over needs nothing from the cache.
    else if (!namesIn(scratch).includes("run")) oldest = Math.min(oldest, status.birthtimeMs || status.mtimeMs);
  }
  return oldest;
}

function trim(folder: string, target: number, neededSince: number): void {
  const [records, blobs, ...others] = entryFolders.map((kind) => entriesOf(folder, kind));
  const entries = [records, blobs, ...others].flatMap((kind) => [...kind.values()]);
  let size = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (size <= target) return;
  for (const { file, usedAt } of records.values()) {
    for (const [, digest] of optionally(() => readFileSync(file, "latin1"))?.matchAll(/"digest":"(\w+)"/g) ?? []) {
      const blob = blobs.get(digest);
      if (blob) blob.usedAt = Math.max(blob.usedAt, usedAt);
    }
  }
  for (const entry of entries.sort((left, right) => left.usedAt - right.usedAt)) {
    if (size <= target || entry.usedAt >= neededSince) break;
    rmSync(entry.file, { force: true });
    size -= entry.size;
  }
}

/** Call it after a command, whose scratch folder is gone. What other commands are using stays, limit or not. */
export function keepWithinLimit({ folder, bytesWritten }: Store, limit: number): void {
  optionally(() => {
    const tally = join(folder, tallyFile);
    const neededSince = sweepScratch(folder) - usePrecision;
    const [lastLimit, ...added] = optionally(() => readFileSync(tally, "latin1"))?.split("\n") ?? [];
    const total = added.reduce((sum, line) => sum + Number(line), bytesWritten);
    if (Number(lastLimit) <= limit && total < limit * slack) {
      if (bytesWritten > 0) appendFileSync(tally, `${bytesWritten}\n`);
      return;
    }
    trim(folder, limit * (1 - slack), neededSince);
    rmSync(tally, { force: true });
    appendFileSync(tally, `${limit}\n`);
  });
}

/** Removes every entry, and then the folders that this has left empty. */
export function emptyStore(): void {
  const folder = storeFolder();
  sweepScratch(folder);
  for (const kind of entryFolders)
    for (const { file } of entriesOf(folder, kind).values()) rmSync(file, { force: true });
  optionally(() => rmSync(join(folder, tallyFile)));
  const servers = namesIn(folder).filter((name) => /^server-\d+$/.test(name));
  for (const part of [...entryFolders, "scratch", ...servers, ""]) optionally(() => rmdirSync(join(folder, part)));
}
