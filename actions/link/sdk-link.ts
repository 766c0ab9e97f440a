// The link action with the SDK's linker, and an atomic output.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readArchiveHeader } from "../../compiler/object/archive-header.ts";
import { type ActionFiles, moveIntoPlace, withScratchFolder } from "../../host/files.ts";
import { usableMemory } from "../../host/memory.ts";
import { type Origin, runProcess } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import { formatImportConfig, readImportConfig } from "../../toolchain/import-config.ts";
import { environmentFor, findToolchain, toolPath } from "../../toolchain/toolchain.ts";
import type { LinkAction, Outcome } from "../actions.ts";
import { defineFlags } from "./defines.ts";

/** Nearly all that the linker allocates lives until it exits, so collecting is wasted unless memory is short. */
function collectorSettings(): Record<string, string> {
  return usableMemory() < 4 * 2 ** 30 ? {} : { GOGC: "400" };
}

/** `scratchParent` is where the program is made: from the output's file system it need not be copied. */
export async function runSdkLink(
  action: LinkAction,
  files: ActionFiles,
  origin: Origin,
  scratchParent?: string,
): Promise<Outcome> {
  const header = readArchiveHeader(files.readStart(action.main));
  if (!header) throw new UserError(`${action.main} is not a Go archive`);
  const goRoot = action.goroot ? files.resolve(action.goroot) : (await findToolchain()).GOROOT;

  return withScratchFolder(async (scratch) => {
    const config = readImportConfig(action.importcfg, files);
    const configFile = join(scratch, "importcfg");
    writeFileSync(configFile, formatImportConfig(config.packageFiles) + config.linkerLines.join("\n"));

    const temporary = join(scratch, "program");
    const words = [...defineFlags(action, files), ...action.linkerFlags, "-o", temporary];
    if (action.importcfg.length > 0) words.push("-importcfg", configFile);
    const result = await runProcess(toolPath(goRoot, "link"), [...words, action.main], {
      origin,
      // The linker would write GOROOT into the program.
      environment: { ...environmentFor(header.objectHeader), ...collectorSettings(), GOROOT: "" },
    });
    // This is how the linker fails on a function without DWARF.
    if (result.exitCode !== 0 && result.stderr.includes(".writedebugaddr(")) {
      throw new UserError("link: a package was compiled with -stripped, so the program must be linked with -w");
    }
    if (result.exitCode === 0) moveIntoPlace(temporary, files.resolve(action.o));
    return { exitCode: result.exitCode, output: result.stdout + result.stderr };
  }, scratchParent);
}
