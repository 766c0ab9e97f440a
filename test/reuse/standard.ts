// The interfaces of standard packages, made in this process.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { standardInterface } from "../../compiler/standard-interface.ts";
import { exportStandardPackages } from "../../toolchain/standard-library.ts";
import { findToolchain } from "../../toolchain/toolchain.ts";

const interfaces = new Map<string, Uint8Array>();

/** Holds at least these packages. */
export async function standardInterfaces(paths: readonly string[]): Promise<ReadonlyMap<string, Uint8Array>> {
  const missing = paths.filter((path) => path !== "unsafe" && !interfaces.has(path));
  if (missing.length === 0) return interfaces;
  for (const listed of await exportStandardPackages(await findToolchain(), [], missing)) {
    const { ImportPath: path, Dir, GoFiles, CgoFiles, ImportMap, Export } = listed;
    if (interfaces.has(path)) continue;
    const result = standardInterface(
      {
        path,
        files: [...GoFiles, ...CgoFiles].map((name) => ({ name, bytes: readFileSync(join(Dir, name)) })),
        findImport: (written) => interfaces.get(ImportMap[written] ?? written) ?? `could not import ${written}`,
        recordedFileName: (name) => `${path}/${name}`,
      },
      readFileSync(Export),
    );
    if (Array.isArray(result)) throw new Error(result.join("\n"));
    interfaces.set(path, result);
  }
  return interfaces;
}
