// Links programs. Like the go command, this does not keep a copy of every program: the cache holds its digest,
// and a program that is in place with that digest is up to date.

import { chmodSync, linkSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import * as z from "zod/mini";
import { parseAction } from "../../actions/actions.ts";
import { digestOf, digestOfFile, temporaryNameBeside } from "../../host/files.ts";
import { splitFlag, splitQuoted } from "../../host/flags.ts";
import { optionally, UserError } from "../../host/user-error.ts";
import { cacheKey, fileMatches, publishFile, stampOf } from "../../store/store.ts";
import { languages } from "../../toolchain/cgo/tools.ts";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import { compilerFacts } from "../cgo/compiler-facts.ts";
import { linkInputsOf } from "../cgo/link-inputs.ts";
import type { Archive, PackageBuilder } from "../compile/package-builder.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import { modinfoLine, type Setting } from "./build-info.ts";
import { withRealNames } from "./real-names.ts";
import { repositoryToRecord, revisionSettings } from "./revision.ts";

/** Every compile is more urgent than a link, since something may be waiting for it. */
const linkPriority = 0;
const linkRecord = z.object({ digest: z.string(), stamp: z.string() });

const noCompiler = { identity: "", headerFolders: [], libraryFolders: [] };

function lastValueOf(words: readonly string[], name: string): string | undefined {
  const index = words.findLastIndex((word) => splitFlag(word)?.name === name);
  return index < 0 ? undefined : (splitFlag(words[index])?.value ?? words[index + 1]);
}

export interface LinkPlan {
  readonly main: PackageNode;
  readonly nodes: readonly PackageNode[];
  readonly archives: readonly Archive[];
  readonly flags: readonly string[];
  readonly modinfo: string;
  /** Names what the link takes from outside the archives: the C compiler and its libraries. */
  readonly linkInputs: string;
  /** Names all that goes into the program, apart from the folders of its sources. */
  readonly identity: string;
}

export class Linker {
  hasLinked = false;
  /** Only the working folder's repository is ever recorded. */
  private revision: Promise<Setting[]> | undefined;
  private scratchNames = 0;

  constructor(
    private readonly session: Session,
    private readonly builder: PackageBuilder,
  ) {}

  /** Builds a program for `go build`'s purposes, and says whether that worked. */
  async install(main: PackageNode, output: string): Promise<boolean> {
    const plan = await this.plan(main, true);
    return plan !== null && this.link(plan, output, true);
  }

  /**
   * Brings the program's packages up to date. Null if one has failed. Only an installed program gets DWARF.
   * `isBuilt` is for `build` and `install`, which record the revision unless told not to.
   */
  async plan(main: PackageNode, isInstalled = false, isBuilt = isInstalled): Promise<LinkPlan | null> {
    const { session, builder } = this;
    const revision = this.revisionOf(main, isBuilt);
    // A failure is thrown below, unless a package fails first.
    revision.catch(() => {});
    const nodes = session.graph.linkedInto(main, session.settings.linksExternally);
    const built = await Promise.all(nodes.map((node) => builder.archiveOf(node)));
    if (built.includes(null)) return null;
    const archives = built as Archive[];

    const { settings, toolchain } = session;
    const { DefaultGODEBUG } = main.listed;
    const hasCxx = nodes.some(({ listed }) => listed.CXXFiles.length > 0);
    const flags = [
      ...(DefaultGODEBUG === "" ? [] : [`-X=runtime.godebugDefault=${DefaultGODEBUG}`]),
      ...(main.isTestMain ? ["-X=testing.testBinary=1"] : []),
      ...(settings.trimpath ? [] : [`-X=runtime.defaultGOROOT=${toolchain.GOROOT}`]),
      "-buildmode=exe",
      `-extld=${hasCxx ? toolchain.CXX : toolchain.CC}`,
      ...settings.ldflags.for(main),
      ...(!isInstalled || settings.isStripped ? ["-w"] : []),
    ];
    const modinfo = modinfoLine(session, main, await revision);
    const identities = nodes.map((node, index) => [node.path, archives[index].identity]);
    const linkInputs = await this.foreignInputs(archives, settings.ldflags.for(main), hasCxx);
    const identity = digestOf(JSON.stringify([identities, flags, modinfo, linkInputs]));
    return { main, nodes, archives, flags, modinfo, linkInputs, identity };
  }

  /** One package's `-L` serves another's `-l`, so the flags of the whole program are taken together. */
  private async foreignInputs(
    archives: readonly Archive[],
    ldflags: readonly string[],
    hasCxx: boolean,
  ): Promise<string> {
    const { session, builder } = this;
    const given = (name: string): string | undefined => lastValueOf(ldflags, name);
    const [command, extra, libgcc] = [given("extld"), given("extldflags"), given("libgcc")];
    const isExternal = archives.some(({ linkFlags }) => linkFlags) || given("linkmode") === "external";
    if (!isExternal && extra === undefined && libgcc === undefined) return "";
    const flags = [...archives.flatMap(({ linkFlags }) => linkFlags ?? []), ...splitQuoted(extra ?? ""), libgcc ?? ""];
    const facts = command
      ? compilerFacts({ ...session, toolchain: { ...session.toolchain, CC: command } }, languages.c)
      : builder.cgo.factsOf(hasCxx ? languages.cxx : languages.c);
    // A program without C needs no C compiler, whatever its flags. For one that does, the link will say what is wrong.
    return linkInputsOf(session, flags, await facts.catch(() => noCompiler));
  }

  /** Links a program for this command alone to run, and gives its file. The last one of each package is kept. */
  async privateProgram(plan: LinkPlan | null, name: string, folder = this.scratchName()): Promise<string | null> {
    if (plan === null) return null;
    const { store } = this.session;
    const keptName = digestOf(`${plan.main.listed.Dir}\n${plan.main.path}`);
    const program = join(folder, name);
    mkdirSync(folder, { recursive: true });
    // This fails if none is kept, or the file system has no hard links.
    optionally(() => linkSync(store.locate("programs", keptName), program));
    if (!(await this.link(plan, program, false))) return null;
    const kept = join(store.folder, "programs", keptName);
    const alias = temporaryNameBeside(kept);
    optionally(() => {
      linkSync(program, alias);
      renameSync(alias, kept);
    });
    // Renaming one hard link onto another of the same file leaves both.
    rmSync(alias, { force: true });
    store.touch(kept);
    return program;
  }

  private scratchName(): string {
    return join(this.session.scratch, `program${++this.scratchNames}`);
  }

  private async revisionOf({ listed, isTestMain }: PackageNode, isBuilt: boolean): Promise<Setting[]> {
    const { Module, Dir } = listed;
    const { settings, caller } = this.session;
    const isDemanded = settings.stampRevision === true;
    if (!(settings.stampRevision ?? (isBuilt && !isTestMain)) || Module?.Version !== "") return [];
    const repository = repositoryToRecord({ main: Dir, module: Module.Dir }, caller, isDemanded);
    if (repository === undefined) return [];
    this.revision ??= revisionSettings(repository, caller, isDemanded);
    return this.revision;
  }

  private async link(plan: LinkPlan, output: string, isInstalled: boolean): Promise<boolean> {
    const { session } = this;
    const { settings, store, toolchain, observer, caller } = session;
    const { main, nodes, archives } = plan;
    const folders = settings.trimpath ? null : nodes.map((node) => [node.recordedFolder, node.listed.Dir]);
    const digest = digestOf(JSON.stringify([plan.identity, folders]));
    // With an id of its own, a test binary would change with every edit, even to code that the linker drops.
    const buildId = main.isTestMain && !isInstalled ? "test" : `${digest.slice(0, 20)}/${digest.slice(20, 40)}`;
    const key = cacheKey("link", digest, buildId);
    const known = settings.rebuildAll ? undefined : store.readRecord(key, linkRecord);
    if (known && fileMatches(output, known)) return true;

    const linked = this.scratchName();
    const outcome = await session.scheduler.run({
      title: `link ${main.path}`,
      priority: linkPriority,
      onStart: () => observer.linking(main),
      prepare: () => {
        const files = archives.map((archive, index) =>
          settings.trimpath ? archive.file : withRealNames(session, nodes[index], archive),
        );
        const config = formatImportConfig(nodes.map((node, index) => [node.path, files[index]])) + plan.modinfo;
        const action = parseAction([
          "link",
          `-buildid=${buildId}`,
          ...plan.flags,
          `-o=${linked}`,
          "-importcfg=importcfg",
          `-goroot=${toolchain.GOROOT}`,
          files[nodes.indexOf(main)],
        ]);
        return { action, contents: new Map([["importcfg", Buffer.from(config)]]), scratch: session.scratch };
      },
    });
    if (caller.signal.aborted) return false;
    const loss = outcome.exitCode === 0 ? undefined : session.loss.explain(outcome.output);
    if (loss) throw new UserError(loss);
    if (outcome.output !== "") observer.printed(main, outcome.output, outcome.exitCode !== 0);
    if (outcome.exitCode !== 0) return false;
    this.hasLinked = true;
    chmodSync(linked, 0o777 & ~caller.umask);
    this.publish(key, linked, output, isInstalled);
    return true;
  }

  /** Reading a large program for its digest takes a while, so where it can, that waits until the command has ended. */
  private publish(key: string, linked: string, output: string, isInstalled: boolean): void {
    const { store, warm } = this.session;
    // This name keeps hold of the very file that was linked, whatever happens to the output.
    const hardLink = join(dirname(linked), `linked${++this.scratchNames}`);
    const canWait = isInstalled && optionally(() => linkSync(linked, hardLink) ?? true);
    const digest = canWait ? null : digestOfFile(linked);
    const stamp = publishFile(linked, output);
    if (digest !== null) {
      store.bytesWritten += isInstalled ? 0 : Number(stamp.split(":")[1] ?? 0);
      store.writeRecord(key, { digest, stamp });
      return;
    }
    const linkedStamp = stampOf(hardLink);
    warm.defer(() =>
      optionally(() => {
        const digest = digestOfFile(hardLink);
        if (stampOf(hardLink) !== linkedStamp) return;
        const isInPlace = stampOf(output) === stamp;
        // That changes the output's stamp too.
        rmSync(hardLink);
        store.writeRecord(key, { digest, stamp: (isInPlace && stampOf(output)) || "" });
      }),
    );
  }
}
