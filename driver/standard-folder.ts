// `simmer stdlib`: lays out the whole standard library in a folder, for a build system that declares its inputs.

import { constants, copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeAtomically } from "../host/files.ts";
import type { Build } from "./open-build.ts";

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
}

/** Only these can be imported from outside the standard library, those that are named by a test's main package. */
function isPublic(path: string): boolean {
  return (
    ["testing/internal/testdeps", "internal/coverage/cfile"].includes(path) ||
    !/(^|\/)(internal|vendor)(\/|$)/.test(path)
  );
}

/** Writes `PATH.a` for the linker, `PATH.x` for the compiler, and `sdk.json`. Says whether that worked. */
export async function writeStandardFolder({ session, builder }: Build, folder: string): Promise<boolean> {
  const nodes = session.graph.nodes.filter((node) => session.standardArchives.has(node.path));
  const importable = nodes.filter((node) => isPublic(node.path));
  const interfaces = await Promise.all(importable.map((node) => builder.interfaceOf(node)));
  for (const [index, blob] of interfaces.entries()) {
    if (blob === null) return false;
    copy(session.store.pathOf(blob), join(folder, `${importable[index].path}.x`));
  }
  for (const { path } of nodes) copy(session.standardArchives.get(path)?.file as string, join(folder, `${path}.a`));
  const description = {
    goRoot: session.toolchain.GOROOT,
    objectHeader: session.objectHeader,
    archives: nodes.map((node) => node.path),
    interfaces: importable.map((node) => node.path),
  };
  writeAtomically(join(folder, "sdk.json"), JSON.stringify(description));
  return true;
}
