// The files that decide what an `#include` means: those that were found, and those that would hide them.

import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { isInside } from "../../host/paths.ts";
import { optionally } from "../../host/user-error.ts";

/** The values of a flag that may be joined to it or follow it. */
export function operandsOf(flags: readonly string[], name: RegExp): string[] {
  return flags.flatMap((flag, index) => {
    const start = name.exec(flag)?.[0];
    return start === undefined ? [] : flag.slice(start.length) || (flags[index + 1] ?? []);
  });
}

export function inFolder(folder: string, path: string): string {
  return isAbsolute(path) ? path : `${folder}/${path}`;
}

/** One missing folder stands for all that could lie in it, which keeps the list short. */
function firstMissing(folder: string, name: string): string {
  let path = folder;
  for (const element of name.split("/")) {
    path += `/${element}`;
    if (!existsSync(path)) break;
  }
  return path;
}

/**
 * The headers that were read, and every other place where one of their names could come to be found.
 * `own` are the package's folders for headers, and `system` the compiler's.
 */
export function headerCandidates(read: readonly string[], own: readonly string[], system: readonly string[]): string[] {
  const isSystem = (file: string): boolean => system.some((folder) => isInside(file, folder));
  // A name in quotes is first looked for beside the file that includes it.
  const beside = read.filter((file) => !isSystem(file)).map((file) => dirname(file));
  const folders = [...new Set([...own, ...beside, ...system].map((folder) => folder.replace(/\/+$/, "")))];
  const names = read.flatMap((file) => [
    ...folders.filter((folder) => isInside(file, folder)).map((folder) => file.slice(folder.length + 1)),
    // The compiler does not list a header whose presence is only tested.
    ...(optionally(() => readFileSync(file, "latin1"))?.match(/(?<=__has_include(_next)?\s*\(\s*["<])[^">\n]+/g) ?? []),
  ]);
  return [...read, ...[...new Set(names)].flatMap((name) => folders.map((folder) => firstMissing(folder, name)))];
}
