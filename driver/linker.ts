// Links programs. Like the go command, this does not keep a copy of every program: the cache holds its digest,
// and a program that is in place with that digest is up to date.

import { linkSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseAction } from "../worker/actions.ts";
import { digestOf, temporaryNameBeside } from "../worker/files.ts";
import { formatImportConfig } from "../worker/import-config.ts";
import { blobSchema, cacheKey, fileMatches, publishFile } from "../worker/store.ts";
import { modinfoLine, revisionSettings, type Setting } from "./build-info.ts";
import type { Archive, Builder } from "./builder.ts";
import type { PackageNode } from "./graph.ts";
import type { Session } from "./session.ts";

/** Every compile is more urgent than a link, since something may be waiting for it. */
const linkUrgency = 0;

export class Linker {
  hasLinked = false;
  private readonly revisions = new Map<string, Promise<Setting[]>>();
  private scratchNames = 0;

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
  ) {}

  /** Builds a program for `go build`'s purposes, and says whether that worked. */
  install(main: PackageNode, output: string): Promise<boolean> {
    return this.link(main, output, this.revisionOf(main));
  }

  /** Builds a program for this command alone to run, and gives its file. The last one of each package is kept. */
  async privateProgram(main: PackageNode, name: string): Promise<string | null> {
    const { store } = this.session;
    const kept = join(store.folder, "programs", digestOf(`${main.listed.Dir}\n${main.path}`));
    const program = join(this.scratchName(), name);
    mkdirSync(dirname(program));
    try {
      linkSync(kept, program);
    } catch {
      // None is kept, or the file system has no hard links.
    }
    if (!(await this.link(main, program, Promise.resolve([])))) return null;
    const alias = temporaryNameBeside(kept);
    try {
      mkdirSync(dirname(kept), { recursive: true });
      linkSync(program, alias);
      renameSync(alias, kept);
    } catch {
      // Then it is linked again next time.
    }
    // Renaming one hard link onto another of the same file leaves both.
    rmSync(alias, { force: true });
    return program;
  }

  private scratchName(): string {
    return join(this.session.scratch, `program${++this.scratchNames}`);
  }

  private revisionOf({ listed, isTestMain }: PackageNode): Promise<Setting[]> {
    const { Module } = listed;
    if (!this.session.settings.stampRevision || isTestMain || !Module || Module.Version !== "")
      return Promise.resolve([]);
    const revision = this.revisions.get(Module.Dir) ?? revisionSettings(Module.Dir);
    this.revisions.set(Module.Dir, revision);
    return revision;
  }

  private async link(main: PackageNode, output: string, revision: Promise<Setting[]>): Promise<boolean> {
    const { session, builder } = this;
    const { settings, store, toolchain, observer } = session;
    const nodes = session.graph.linkedInto(main);
    const built = await Promise.all(nodes.map((node) => builder.archiveOf(node)));
    if (built.includes(null)) return false;
    const archives = built as Archive[];

    const { DefaultGODEBUG } = main.listed;
    const flags = [
      ...(DefaultGODEBUG === "" ? [] : [`-X=runtime.godebugDefault=${DefaultGODEBUG}`]),
      ...(main.isTestMain ? ["-X=testing.testBinary=1"] : []),
      ...["-buildmode=exe", `-extld=${toolchain.CC}`, ...settings.ldflags.for(main)],
    ];
    const modinfo = modinfoLine(session, main, await revision);
    const folders = settings.trimpath ? null : [toolchain.GOROOT, sourceFolders(nodes)];
    const identities = nodes.map((node, index) => [node.path, archives[index].identity]);
    const buildId = digestOf(JSON.stringify([identities, flags, modinfo, folders]));
    const key = cacheKey("link", buildId);
    const known = settings.rebuildAll ? undefined : store.readRecord(key, blobSchema);
    if (known && fileMatches(output, known)) return true;

    const config = formatImportConfig(nodes.map((node, index) => [node.path, archives[index].file])) + modinfo;
    const contents = new Map([
      ["importcfg", Buffer.from(config)],
      ["sourcefolders", Buffer.from(JSON.stringify(sourceFolders(nodes)))],
    ]);
    const action = parseAction([
      ...["link", `-buildid=${buildId.slice(0, 20)}/${buildId.slice(20, 40)}`, ...flags],
      ...[`-o=${this.scratchName()}`, "-importcfg=importcfg", `-goroot=${toolchain.GOROOT}`],
      ...(settings.trimpath ? [] : ["-sourcefolders=sourcefolders"]),
      archives[nodes.indexOf(main)].file,
    ]);
    const outcome = await session.scheduler.run(linkUrgency, action, { contents }, () => observer.linking(main));
    if (outcome.output !== "") observer.printed(main, outcome.output, outcome.exitCode !== 0);
    if (outcome.exitCode !== 0) return false;
    this.hasLinked = true;
    store.writeRecord(key, publishFile(action.o, output));
    return true;
  }
}

function sourceFolders(nodes: readonly PackageNode[]): Record<string, string> {
  return Object.fromEntries(nodes.map((node) => [node.recordedFolder, node.listed.Dir]));
}
