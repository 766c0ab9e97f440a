// The link action with Simmer's linker, which does the linker's I/O and decides which programs it keeps.

import { existsSync, mkdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { unquote } from "../../compiler/base/text.ts";
import { type ArchiveMember, isArchive, readMembers } from "../../compiler/object/archive.ts";
import { endOfDefinitions, readArchiveHeader } from "../../compiler/object/archive-header.ts";
import { DamagedObject } from "../../compiler/object/reader.ts";
import { platformOf, supportedPlatforms } from "../../compiler/sdk/platform.ts";
import { isSupportedRelease, releaseOf } from "../../compiler/sdk/release.ts";
import type { BlockDigest } from "../../host/block-digest.ts";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";
import { type ActionFiles, isDevice, moveIntoPlace, readPart, temporaryNameBeside } from "../../host/files.ts";
import { ExitCode, isSystemError, UserError } from "../../host/user-error.ts";
import { differenceFrom, recordFootprint } from "../../linker/footprint/footprint.ts";
import type { Image } from "../../linker/footprint/image.ts";
import type { ArchiveSources } from "../../linker/input/archives.ts";
import { LinkError, Unsupported } from "../../linker/input/errors.ts";
import type { Output } from "../../linker/layout/output.ts";
import { Linker, targets } from "../../linker/linker.ts";
import type { LinkOptions } from "../../linker/options.ts";
import type { SourceFolders } from "../../linker/runtime/source-files.ts";
import { type ImportConfig, readImportConfig } from "../../toolchain/import-config.ts";
import type { LinkAction, Outcome } from "../actions.ts";
import { defineFlags } from "./defines.ts";
import { optionsOf } from "./flags.ts";
import { ProgramFile } from "./program-file.ts";

/** What the driver adds to a link action. Its archives are named after their content, and its output is private. */
export interface DriverLink {
  /** Names the program from one link to the next. */
  readonly key: string;
  /** Without -trimpath: JSON pairs of a recorded folder and the real one. */
  readonly folders: string | null;
  /** The digest of the program that is in the output already, if one is. */
  readonly previous: string | undefined;
  /** For a link that is still to come: only loads the archives that the importcfg names. */
  readonly onlyLoads?: boolean;
  /** For a test binary that is to record what it runs: names all that goes into it. */
  readonly probedIdentity?: string;
  /** Asks about that binary, and writes nothing. */
  readonly question?: Question;
}

/** For the footprint of a run that left these hits, or for the first of some footprints that the binary matches. */
export type Question = { readonly hits: Uint8Array } | { readonly footprints: readonly Uint8Array[] };

export interface LinkTask {
  readonly action: LinkAction;
  readonly driver: DriverLink | undefined;
  /** For what the linker keeps, in bytes. */
  readonly budget: number;
}

interface KeptLink {
  readonly linker: Linker;
  readonly foldersText: string;
  readonly folders: SourceFolders | null;
  readonly blocks: BlockDigest | undefined;
  readonly digest: string | undefined;
  readonly probedIdentity?: string;
}

const nowhere: Output = { holdsLastLink: true, begin: () => {}, write: () => {} };

const linkers = new Map<string, Linker>();
/** The least recently linked first. */
const keptLinks = new Map<string, KeptLink>();

function linkerFor(objectHeader: string): Linker {
  const { system, processor } = platformOf(objectHeader);
  if (!supportedPlatforms.includes(`${system}/${processor}`) || !isSupportedRelease(objectHeader.split(" ")[4] ?? ""))
    throw new Unsupported(`its archives say "${objectHeader}"`);
  const release = releaseOf(objectHeader);
  const key = `${release.minorVersion} ${processor}`;
  if (!linkers.has(key)) linkers.set(key, new Linker(release, processor));
  return linkers.get(key) as Linker;
}

/** The export data is often the larger part, and is skipped. */
function membersOf(name: string, files: ActionFiles): ArchiveMember[] {
  const size = files.sizeOf(name);
  const start = files.readStart(name);
  if (!isArchive(start)) throw new DamagedObject("it is not an archive");
  const offset = endOfDefinitions(start);
  if (offset > size) throw new DamagedObject("it is cut short");
  if (size - offset >= 2 ** 31) throw new Unsupported(`${name} is larger than 2 GB`);
  const rest = readPart(files.resolve(name), offset, size - offset);
  try {
    return readMembers(rest);
  } catch (error) {
    throw new DamagedObject((error as Error).message.replace(/^damaged archive: /, ""));
  }
}

function sourcesOf({ action, driver }: LinkTask, { packageFiles }: ImportConfig, files: ActionFiles): ArchiveSources {
  return (path) => {
    const name = path === "main" ? action.main : packageFiles.get(fromByteString(path));
    if (name === undefined) return undefined;
    const identity = driver ? name : action.digests?.get(name);
    return { name: toByteString(name), identity, members: () => membersOf(name, files) };
  };
}

function foldersOf(goRoot: string, pairs: string): SourceFolders {
  const entries = (JSON.parse(pairs) as string[][]).map((pair) => pair.map(toByteString) as [string, string]);
  return { goRoot: toByteString(goRoot), byRecordedName: new Map(entries) };
}

function linkOptionsOf(task: LinkTask, config: ImportConfig, files: ActionFiles): Omit<LinkOptions, "folders"> {
  const { action, driver } = task;
  const header = readArchiveHeader(files.readStart(action.main));
  if (!header) throw new UserError(`${action.main} is not a Go archive`);
  if (action.importcfg.length === 0) throw new Unsupported("it was given no -importcfg");
  const options = optionsOf([...defineFlags(action, files), ...action.linkerFlags]);
  const strings = new Map(options.strings);
  for (const line of config.linkerLines) {
    const literal = /^modinfo\s+(".*")$/s.exec(line)?.[1];
    if (literal === undefined) throw new Unsupported(`its -importcfg has the line ${line}`);
    strings.set("runtime.modinfo", unquote(toByteString(literal)));
  }
  const { glibc, musl } = targets[linkerFor(header.objectHeader).processor].interpreters;
  const interpreter = !existsSync(glibc) && existsSync(musl) ? musl : glibc;
  const hasProbes = driver?.probedIdentity !== undefined;
  return { ...options, strings, interpreter, hasProbes, objectHeader: header.objectHeader };
}

/** The last program always stays, since the next edit is most likely to be to it. */
function keepWithin(budget: number): void {
  const memory = (): number => [...linkers.values()].reduce((sum, linker) => sum + linker.memory, 0);
  for (const [key, { linker }] of keptLinks) {
    if (keptLinks.size === 1 || memory() <= budget) return;
    keptLinks.delete(key);
    linker.forget(key);
  }
}

function link(task: LinkTask, files: ActionFiles, name: string): Outcome {
  const { action, driver } = task;
  const config = readImportConfig(action.importcfg, files);
  const options = linkOptionsOf(task, config, files);
  const linker = linkerFor(options.objectHeader);
  const key = driver?.key ?? action.o;
  const kept = keptLinks.get(key);
  keptLinks.delete(key);
  if (kept && kept.linker !== linker) kept.linker.forget(key);

  if (driver?.onlyLoads) {
    keptLinks.set(key, { linker, foldersText: "", folders: null, blocks: undefined, digest: undefined });
    const paths = Array.from(config.packageFiles.keys(), toByteString);
    linker.preload(key, paths, sourcesOf(task, config, files), options.objectHeader);
    keepWithin(task.budget);
    return { exitCode: ExitCode.success, output: "" };
  }

  const foldersText = driver?.folders ? action.goroot + driver.folders : "";
  let folders = kept?.folders ?? null;
  if (foldersText !== kept?.foldersText)
    folders = driver?.folders ? foldersOf(action.goroot ?? "", driver.folders) : null;
  const isThere = driver?.previous !== undefined && driver.previous === kept?.digest;
  const output = driver?.question ? null : new ProgramFile(name, isThere ? kept?.blocks : undefined);
  try {
    const sources = sourcesOf(task, config, files);
    const { bytesWritten } = linker.link(key, sources, { ...options, folders }, output ?? nowhere);
    const digest = driver && output?.digest();
    const probedIdentity = driver?.probedIdentity;
    keptLinks.set(key, { linker, foldersText, folders, blocks: output?.blocks, digest, probedIdentity });
    keepWithin(task.budget);
    return { exitCode: ExitCode.success, output: "", linked: { bytesWritten, digest } };
  } catch (error) {
    linker.forget(key);
    throw error;
  } finally {
    output?.close();
  }
}

function answer(task: LinkTask, files: ActionFiles, { key, probedIdentity }: DriverLink, question: Question): Outcome {
  const keptImage = (): Image | null | undefined => {
    const kept = keptLinks.get(key);
    return kept?.probedIdentity === probedIdentity ? kept?.linker.imageOf(key) : null;
  };
  // A link's result depends on its inputs alone, so the one that made the binary can be done again.
  if (!keptImage()) link(task, files, "");
  const image = keptImage() as Image;
  const outcome = { exitCode: ExitCode.success, output: "" };
  if ("hits" in question) return { ...outcome, recording: recordFootprint(image, question.hits) };
  const differences: (string | null)[] = [];
  for (const footprint of question.footprints) {
    if (differences.at(-1) !== null) differences.push(differenceFrom(image, footprint));
  }
  return { ...outcome, differences };
}

export function runOwnLink(task: LinkTask, files: ActionFiles): Outcome {
  const output = files.resolve(task.action.o);
  const name = task.driver ? output : temporaryNameFor(output);
  try {
    if (task.driver?.question) return answer(task, files, task.driver, task.driver.question);
    const outcome = link(task, files, name);
    if (name !== output) moveIntoPlace(name, output);
    return outcome;
  } catch (error) {
    const exitCode = ExitCode.toolFailure;
    if (error instanceof LinkError) return { exitCode, output: `link: ${fromByteString(error.message)}\n` };
    if (error instanceof Unsupported) return { exitCode, output: "", needsSdkLinker: fromByteString(error.message) };
    throw isSystemError(error) && (error.path ?? name) === name ? Object.assign(error, { path: output }) : error;
  } finally {
    if (name !== output) rmSync(name, { force: true });
  }
}

function temporaryNameFor(output: string): string {
  if (isDevice(output)) return temporaryNameBeside(join(process.env.TMPDIR || tmpdir(), "program"));
  mkdirSync(dirname(output), { recursive: true });
  return temporaryNameBeside(output);
}
