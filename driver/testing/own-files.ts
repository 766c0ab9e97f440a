// Tells the files that a test run made for itself from those that it may have been given.

import { statSync } from "node:fs";
import { join, relative } from "node:path";
import { isInside } from "../../host/paths.ts";
import type { Environment } from "../../host/process/process.ts";
import { optionally } from "../../host/user-error.ts";
import { entriesOf } from "../inputs/file-state-cache.ts";

const namesOf = (entries: readonly { name: string }[]): string[] => entries.map(({ name }) => name).sort();

/** The entries of a package's folder and of the folders in its `testdata`, as they were before a run. */
export class FolderListings {
  private readonly names = new Map<string, string[]>();

  constructor(folder: string) {
    this.list(folder, false);
    this.list(join(folder, "testdata"), true);
  }

  /** `holder` is the nearest folder above the path that exists now. */
  wasAbsent(path: string, holder: string): boolean {
    return this.names.get(holder)?.includes(relative(holder, path).split("/")[0]) === false;
  }

  hasSameEntries(folder: string): boolean {
    const before = this.names.get(folder);
    return before !== undefined && optionally(() => namesOf(entriesOf(folder)).join("/")) === before.join("/");
  }

  private list(folder: string, isDeep: boolean): void {
    const entries = optionally(() => entriesOf(folder));
    if (entries) this.names.set(folder, namesOf(entries));
    for (const entry of entries ?? []) if (isDeep && entry.isDirectory()) this.list(join(folder, entry.name), true);
  }
}

/** Whether a run made a path with `os.CreateTemp` or `os.MkdirTemp`, whose names hold a random number, and left it behind. */
export function isLeftInTemporaryFolder(path: string, temporary: string, startedAt: number): boolean {
  const [name] = relative(temporary, path).split("/");
  if (!isInside(path, temporary) || !/\d{6}/.test(name)) return false;
  // A file system that keeps no such time gives zero.
  return (optionally(() => statSync(join(temporary, name)))?.birthtimeMs ?? 0) >= startedAt;
}

const stateFolders = {
  XDG_CONFIG_HOME: ".config",
  XDG_CACHE_HOME: ".cache",
  XDG_DATA_HOME: ".local/share",
  XDG_STATE_HOME: ".local/state",
};

/** Whether a path is where programs save their state, by the XDG convention. */
export function isSavedState(path: string, environment: Environment): boolean {
  return Object.entries(stateFolders).some(([variable, inHome]) => {
    const folder = environment[variable] || (environment.HOME && join(environment.HOME, inHome));
    return folder && isInside(path, folder);
  });
}
