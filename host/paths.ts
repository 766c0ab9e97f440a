// Questions about folders and what lies in them. All paths are absolute.

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

export function isInside(path: string, folder: string): boolean {
  return folder !== "" && (path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`));
}

/** The top of the repository, workspace or module that holds a folder. */
export function checkoutOf(folder: string): string {
  const holding = (name: string): string | undefined =>
    ancestorsOf(folder).find((ancestor) => existsSync(join(ancestor, name)));
  return holding(".git") ?? holding("go.work") ?? holding("go.mod") ?? folder;
}
