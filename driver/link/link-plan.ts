// Gathers all that goes into a program, and decides which linker it needs.

import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { LRUCache } from "lru-cache";
import { reasonForSdkLinker } from "../../actions/link/flags.ts";
import { digestOf } from "../../host/files.ts";
import { splitFlag, splitQuoted } from "../../host/flags.ts";
import { languages } from "../../toolchain/cgo/tools.ts";
import { compilerFacts } from "../cgo/compiler-facts.ts";
import { linkInputsOf } from "../cgo/link-inputs.ts";
import type { Archive, PackageBuilder } from "../compile/package-builder.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import { linkedMode } from "../session/settings.ts";
import { modinfoLine, type Revision } from "./build-info.ts";
import { versionOf } from "./module-version.ts";
import { preloadArchives } from "./preload.ts";
import { type Checkout, readCheckout, repositoryToRecord } from "./revision.ts";

const noCompiler = { identity: "", headerFolders: [], libraryFolders: [] };

const noRevision: Revision = { settings: [], version: "" };

/** By program. */
const lastRevisions = new LRUCache<string, Revision>({ max: 1000 });

function lastValueOf(words: readonly string[], name: string): string | undefined {
  const index = words.findLastIndex((word) => splitFlag(word)?.name === name);
  return index < 0 ? undefined : (splitFlag(words[index])?.value ?? words[index + 1]);
}

export interface LinkPlan {
  readonly main: PackageNode;
  /** Names the program from one link to the next. */
  readonly key: string;
  /** Whether it records what it runs, if Simmer's linker links it. */
  readonly hasProbes: boolean;
  readonly nodes: readonly PackageNode[];
  readonly archives: readonly Archive[];
  readonly flags: readonly string[];
  readonly modinfo: string;
  /** The C compiler that the SDK's linker would hand the link to. */
  readonly cLinker: string;
  /** Why Simmer's linker is not even tried. */
  readonly sdkReason: string | undefined;
  /** Names what the link takes from outside the archives: the C compiler and its libraries. */
  readonly linkInputs: string;
  /** Names all that goes into the program, apart from the folders of its sources. */
  readonly identity: string;
}

/**
 * An `installed` program gets DWARF. It and a `discarded` one record the revision unless told not to.
 * A `probed` one is a test binary that records which functions it enters.
 */
export type Purpose = "installed" | "discarded" | "run" | "probed";

export class LinkPlanner {
  /** A command's programs share most of their archives, so only the first is loaded ahead. */
  private hasPreloaded = false;
  /** Only the working folder's repository is ever recorded. */
  private checkout: Promise<Checkout> | undefined;

  constructor(
    private readonly session: Session,
    private readonly builder: PackageBuilder,
  ) {}

  /**
   * Brings the program's packages up to date. Null if one has failed.
   * While git is still running, `onGuess` may get the plan that its last answer would give.
   */
  async plan(main: PackageNode, purpose: Purpose, onGuess?: (plan: LinkPlan) => void): Promise<LinkPlan | null> {
    const { session, builder } = this;
    const [isInstalled, hasProbes] = [purpose === "installed", purpose === "probed"];
    const revision = this.revisionOf(main, isInstalled || purpose === "discarded");
    let hasRevision = false;
    // A failure is thrown below, unless a package fails first.
    Promise.allSettled([revision]).then(() => {
      hasRevision = true;
    });
    const nodes = session.graph.linkedInto(main, session.settings.linksExternally);
    const pending = new Map(nodes.map((node) => [node, builder.archiveOf(node)]));
    const { settings, toolchain } = session;
    const { DefaultGODEBUG } = main.listed;
    const hasCxx = nodes.some(({ listed }) => listed.CXXFiles.length > 0);
    const flags = [
      ...(DefaultGODEBUG === "" ? [] : [`-X=runtime.godebugDefault=${DefaultGODEBUG}`]),
      ...(main.isTestMain ? ["-X=testing.testBinary=1"] : []),
      ...(settings.trimpath ? [] : [`-X=runtime.defaultGOROOT=${toolchain.GOROOT}`]),
      `-buildmode=${linkedMode(settings, toolchain)}`,
      ...(settings.detectsRaces ? ["-race"] : []),
      ...settings.ldflags.for(main),
      ...(!isInstalled || settings.isStripped ? ["-w"] : []),
    ];
    const withC = nodes.find(({ listed }) => !listed.Standard && listed.CgoFiles.length > 0);
    const sdkReason =
      (toolchain.GOOS === "linux"
        ? reasonForSdkLinker(flags, session.caller.environment)
        : `it is for ${toolchain.GOOS}`) ??
      (settings.fuzzes ? "it has the fuzzer's counters" : withC && `${withC.path} has C code`);
    const key = `${toolchain.GOARCH}\n${main.listed.Dir}\n${main.path}${isInstalled || hasProbes ? `\n${purpose}` : ""}`;
    if (sdkReason === undefined && !this.hasPreloaded && !session.warm.hasLinked(key)) {
      this.hasPreloaded = true;
      preloadArchives(session, key, pending);
    }
    const built = await Promise.all(pending.values());
    if (built.includes(null)) return null;
    const archives = built as Archive[];

    const identities = nodes.map((node, index) => [node.path, archives[index].identity]);
    const linkInputs = await this.foreignInputs(archives, settings.ldflags.for(main), hasCxx);
    const cLinker = hasCxx ? toolchain.CXX : toolchain.CC;
    const planWith = (state: Revision): LinkPlan => {
      const modinfo = modinfoLine(session, main, state);
      const identity = digestOf(
        JSON.stringify([identities, flags, modinfo, linkInputs, cLinker, sdkReason, hasProbes]),
      );
      return { main, key, hasProbes, nodes, archives, flags, modinfo, cLinker, sdkReason, linkInputs, identity };
    };
    const last = lastRevisions.get(key);
    // A checkout that was clean has probably been edited since.
    const isLikely = last?.settings.some(([name, value]) => name === "vcs.modified" && value === "true");
    if (last && isLikely && !hasRevision && sdkReason === undefined) onGuess?.(planWith(last));
    lastRevisions.set(key, await revision);
    return planWith(await revision);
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
    const isExternal =
      archives.some(({ linkFlags }) => linkFlags) ||
      given("linkmode") === "external" ||
      session.settings.linksExternally;
    if (!isExternal && extra === undefined && libgcc === undefined) return "";
    const flags = [...archives.flatMap(({ linkFlags }) => linkFlags ?? []), ...splitQuoted(extra ?? ""), libgcc ?? ""];
    const facts = command
      ? compilerFacts({ ...session, toolchain: { ...session.toolchain, CC: command } }, languages.c)
      : builder.cgo.factsOf(hasCxx ? languages.cxx : languages.c);
    // A program without C needs no C compiler, whatever its flags. For one that does, the link will say what is wrong.
    return linkInputsOf(session, flags, await facts.catch(() => noCompiler));
  }

  private async revisionOf({ listed, isTestMain }: PackageNode, isBuilt: boolean): Promise<Revision> {
    const { Module, Dir } = listed;
    const { settings, caller } = this.session;
    const isDemanded = settings.stampRevision === true;
    if (!(settings.stampRevision ?? (isBuilt && !isTestMain)) || Module?.Version !== "") return noRevision;
    const repository = repositoryToRecord({ main: Dir, module: Module.Dir }, caller, isDemanded);
    if (repository === undefined) return noRevision;
    this.checkout ??= readCheckout(repository, caller, isDemanded);
    const { settings: recorded, commit } = await this.checkout;
    // As for the go command, only a repository whose root is a module gives versions.
    const hasVersion = commit !== null && existsSync(join(repository, "go.mod"));
    return {
      settings: recorded,
      version: hasVersion ? versionOf(Module.Path, relative(repository, Module.Dir), commit) : "",
    };
  }
}
