// The sweep's list of modules, and a folder in which to test each.

import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execute, succeeds } from "../support/process.ts";

export interface Module {
  path: string;
  version: string;
  /** Patterns of import paths. */
  packages: string[];
}

export function readModules(file: string): Module[] {
  const lines = readFileSync(file, "utf8").split("\n");
  return lines
    .filter((line) => /^[^#\s]/.test(line))
    .map((line) => {
      const [pinned, ...folders] = line.trim().split(/\s+/);
      const [path, version] = pinned.split("@");
      if (!version) throw new Error(`${file}: ${pinned} has no @version`);
      return { path, version, packages: (folders.length > 0 ? folders : ["."]).map((name) => join(path, name)) };
    });
}

/** Makes `folder` a module that requires a fresh copy of this one, since tests write beside their sources. */
export async function checkOut({ path, version, packages }: Module, folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const go = (...words: string[]) => succeeds(execute("go", words, { cwd: folder }));
  const copy = join(folder, "source");
  if (!existsSync(join(folder, "go.mod"))) writeFileSync(join(folder, "go.mod"), "module sweep\n\ngo 1.26\n");
  await go("mod", "edit", `-dropreplace=${path}`);
  const { Dir, GoMod } = JSON.parse((await go("mod", "download", "-json", `${path}@${version}`)).stdout);
  rmSync(copy, { recursive: true, force: true });
  await succeeds(execute("cp", ["-R", "--no-preserve=mode", Dir, copy]));
  if (!existsSync(join(copy, "go.mod"))) copyFileSync(GoMod, join(copy, "go.mod"));
  await go("mod", "edit", `-require=${path}@${version}`, `-replace=${path}=./source`);
  // This downloads what the tests import, and records it in go.mod.
  await go("list", "-mod=mod", "-deps", "-test", ...packages);
}
