// The action that prepares a standard package's interface, and the cache of those interfaces.

import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import { standardInterface } from "../compiler/standard-interface.ts";
import { fromByteString, toByteString } from "../host/byte-strings.ts";
import { ActionFiles } from "../host/files.ts";
import { ExitCode, UserError } from "../host/user-error.ts";
import { Store } from "../store/store.ts";
import { readImportConfig } from "../toolchain/import-config.ts";
import { archiveIdentity, exportStandardPackages } from "../toolchain/standard-library.ts";
import { findToolchain } from "../toolchain/toolchain.ts";
import type { Outcome, StandardAction } from "./actions.ts";
import { standardActionFor, standardInterfaceKey, standardInterfaceRecord } from "./standard-interfaces.ts";

export function runStandard(action: StandardAction, files: ActionFiles): Outcome {
  const { importMap, packageFiles } = readImportConfig(action.importcfg, files);
  const result = standardInterface(
    {
      path: action.p,
      files: action.files.map((name) => ({ name: toByteString(name), bytes: files.read(name) })),
      findImport: (path) => {
        const file = packageFiles.get(importMap.get(path) ?? path);
        return file === undefined ? `could not import ${path} (it is not in the importcfg)` : files.read(file);
      },
      // As gc records it under -trimpath.
      recordedFileName: (name) => `${action.p}/${basename(name)}`,
    },
    files.read(action.archive),
  );
  if (Array.isArray(result))
    return { exitCode: ExitCode.toolFailure, output: fromByteString(`${result.join("\n")}\n`) };
  files.write(action.o, result);
  return { exitCode: ExitCode.success, output: "" };
}

/** The interface file that was prepared for one of gc's archives, if the cache has it. */
export function cachedStandardInterface(store: Store, path: string, identity: string): string | undefined {
  const record = store.readRecord(standardInterfaceKey(path, identity), standardInterfaceRecord);
  return record && store.has(record.interface) ? store.pathOf(record.interface) : undefined;
}

/** Caches the interfaces for gc's archives, by import path, that a compile action met in its importcfg. */
export async function prepareStandardInterfaces(archives: ReadonlyMap<string, string>): Promise<void> {
  const store = new Store();
  const listed = await exportStandardPackages(await findToolchain(), [], [...archives.keys()]).catch((error: Error) => {
    throw new UserError(`only the standard library can be imported from gc's archives\n${error.message}`);
  });
  const scratch = store.makeScratchFolder();
  const interfaces = new Map<string, string>();
  try {
    for (const entry of listed) {
      if (!entry.Standard) throw new UserError(`${entry.ImportPath} was compiled by gc: compile it with Simmer`);
      const archive = archives.get(entry.ImportPath) ?? entry.Export;
      const identity = archiveIdentity(new ActionFiles(scratch), archive);
      let file = cachedStandardInterface(store, entry.ImportPath, identity);
      if (file === undefined) {
        const output = join(scratch, "interface");
        const { action, contents } = standardActionFor(entry, archive, interfaces, output);
        const outcome = runStandard(action, new ActionFiles(scratch, contents));
        if (outcome.exitCode !== 0) throw new UserError(outcome.output.trimEnd());
        const blob = store.adopt(output);
        store.writeRecord(standardInterfaceKey(entry.ImportPath, identity), { interface: blob });
        file = store.pathOf(blob);
      }
      interfaces.set(entry.ImportPath, file);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
