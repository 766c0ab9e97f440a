// The link action: the SDK's linker, with an atomic output.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { readArchiveHeader } from "../compiler/sdk/archive-header.ts";
import { renameSourceFiles } from "../compiler/sdk/source-file-names.ts";
import type { LinkAction, Outcome } from "./actions.ts";
import { fromByteString, toByteString } from "./byte-strings.ts";
import { type ActionFiles, moveIntoPlace, withScratchFolder } from "./files.ts";
import { formatImportConfig, readImportConfig } from "./import-config.ts";
import { runProcess } from "./process.ts";
import { environmentFor, findToolchain, toolPath } from "./toolchain.ts";
import { UserError } from "./user-error.ts";

type SourceFolders = ReadonlyMap<string, string>;

function readSourceFolders(name: string, files: ActionFiles): SourceFolders {
  const folders = z.record(z.string(), z.string()).safeParse(files.readJson(name));
  if (!folders.success) throw new UserError(`${name}: expected an object that maps folders to folders`);
  return new Map(Object.entries(folders.data));
}

function realFileName(recorded: string, folders: SourceFolders): string {
  for (let end = recorded.lastIndexOf("/"); end > 0; end = recorded.lastIndexOf("/", end - 1)) {
    const folder = folders.get(recorded.slice(0, end));
    if (folder !== undefined) return folder + recorded.slice(end);
  }
  return recorded;
}

/** A function from an archive to the file to link in its place: a copy that names its sources by their real folders. */
function sourceRestorer(folders: SourceFolders, files: ActionFiles, scratch: string): (archive: string) => string {
  let copies = 0;
  return (archive) => {
    if (readArchiveHeader(files.readStart(archive))?.producer !== "simmer") return archive;
    const copy = join(scratch, `${++copies}.a`);
    const rename = (name: string): string => toByteString(realFileName(fromByteString(name), folders));
    writeFileSync(copy, renameSourceFiles(files.read(archive), rename));
    return copy;
  };
}

export async function runLink(action: LinkAction, files: ActionFiles): Promise<Outcome> {
  const header = readArchiveHeader(files.readStart(action.main));
  if (!header) throw new UserError(`${action.main} is not a Go archive`);
  const goRoot = action.goroot ? files.resolve(action.goroot) : (await findToolchain()).GOROOT;

  return withScratchFolder(async (scratch) => {
    const restore = action.sourcefolders
      ? sourceRestorer(readSourceFolders(action.sourcefolders, files), files, scratch)
      : (archive: string): string => archive;
    const config = readImportConfig(action.importcfg, files);
    const packageFiles = Array.from(config.packageFiles, ([path, file]) => [path, restore(file)] as const);
    const configFile = join(scratch, "importcfg");
    writeFileSync(configFile, formatImportConfig(packageFiles) + config.linkerLines.join("\n"));

    const temporary = join(scratch, "program");
    // Simmer's objects carry no DWARF, and the linker demands it of every function unless it is given -w.
    const words = [...action.linkerFlags, "-w", "-o", temporary];
    if (action.importcfg.length > 0) words.push("-importcfg", configFile);
    words.push(restore(action.main));
    const result = await runProcess(toolPath(goRoot, "link"), words, {
      folder: files.folder,
      // The linker writes GOROOT into the program.
      environment: { ...environmentFor(header.objectHeader), GOROOT: action.sourcefolders ? goRoot : "" },
    });
    if (result.exitCode === 0) moveIntoPlace(temporary, files.resolve(action.o));
    return { exitCode: result.exitCode, output: result.stdout + result.stderr };
  });
}
