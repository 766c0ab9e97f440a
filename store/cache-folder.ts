// Where the cache lies. The client loads this file, so it imports little.

import { readFileSync, readlinkSync } from "node:fs";
import { homedir, hostname } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

const layoutFolder = "simmer-v1";

export function cacheFolder(): string {
  const { SIMMER_CACHE, XDG_CACHE_HOME } = process.env;
  if (SIMMER_CACHE) return resolve(SIMMER_CACHE);
  return join(XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "simmer");
}

/** The one folder inside the cache folder that Simmer writes to. */
export function storeFolder(): string {
  return join(cacheFolder(), layoutFolder);
}

/** Processes with the same name here see the same files and process ids, though others may share their cache. */
export function machineName(): string {
  const namespaces = ["mnt", "pid"].map((kind) => {
    try {
      return readlinkSync(`/proc/self/ns/${kind}`);
    } catch {
      return "";
    }
  });
  let hash = 0;
  for (const byte of Buffer.from([hostname(), ...namespaces].join())) hash = (hash * 257 + byte) % 2 ** 44;
  return hash.toString(36);
}

/** A process that has ended stays listed until it is collected, and in a container nobody may be there to do that. */
function isZombie(pid: number): boolean {
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    // In doubt it lives, so that its files are left alone.
    return false;
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
