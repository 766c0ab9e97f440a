// Turns a listed package into a compile action and its cache key.
// A plan for compiling reads its files once, and the action gets the very bytes that the key was made from, so an edit
// during the build cannot get cached under the wrong key. Only the assembler reads from disk: see `assemblyChanged`.
// Embedded files are copied from disk too, and the action checks them against their digests.

import { basename, isAbsolute, resolve } from "node:path";
import { type Action, parseAction } from "../../actions/actions.ts";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { digestOf } from "../../host/files.ts";
import { type Blob, cacheKey, type Store } from "../../store/store.ts";
import type { ListedPackage } from "../../toolchain/go-list.ts";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import { type PackageNode, withoutVariant } from "../graph/graph.ts";
import type { PackageSources } from "../sources/package-sources.ts";
import { embedPatternsOf } from "./embeds.ts";

export interface CompileEnvironment {
  readonly sources: PackageSources;
  readonly goRoot: string;
  readonly objectHeader: string;
  readonly store: Store;
  readonly extraFlags: readonly string[];
  /** The interface of each direct import, by path. */
  readonly interfaces: ReadonlyMap<string, Blob>;
}

/** What a go.mod without a `go` line means. */
const oldestModuleLanguage = "go1.16";

function languageOf({ Module }: ListedPackage, objectHeader: string): string {
  if (Module === undefined) return `go1.${releaseOf(objectHeader).minorVersion}`;
  const release = /^\d+(\.\d+)?/.exec(Module.GoVersion)?.[0];
  return release === undefined ? oldestModuleLanguage : `go${release}`;
}

/**
 * Whether a result may hold the real folder. Remarks such as those of -m do, and so may an archive under the user's own
 * -trimpath. The SDK's form of that flag cannot name a folder with a semicolon.
 */
function mayNameFolder(folder: string, flags: readonly string[]): boolean {
  return folder.includes(";") || flags.some((flag) => /^--?(m|S|dump|trimpath)/.test(flag));
}

/** What the cache needs of a plan. */
export type PlanSummary = Pick<CompilePlan, "key" | "flags" | "digests">;

export class CompilePlan {
  /** Covers all but the imports' interfaces. */
  readonly key: string;
  /** Of each file, by name. */
  readonly digests: [name: string, digest: string][];
  readonly contents = new Map<string, Buffer>();
  readonly flags: string[];
  private readonly included: [name: string, digest: string][];
  private readonly embedded: [name: string, digest: string][];

  /** With `onlyLooksUp`, the plan holds no file and cannot give an action. */
  constructor(
    private readonly node: PackageNode,
    private readonly environment: CompileEnvironment,
    onlyLooksUp = false,
  ) {
    const { listed } = node;
    const { sources } = environment;
    this.flags = [
      `-p=${node.isProgram ? "main" : node.path}`,
      `-lang=${languageOf(listed, environment.objectHeader)}`,
      `-objectheader=${environment.objectHeader}`,
      `-complete=${listed.SFiles.length + listed.SysoFiles.length + listed.CgoFiles.length === 0}`,
      ...(sources.coverageConfig === null ? [] : ["-coveragecfg=coveragecfg"]),
      ...environment.extraFlags,
    ];
    const readDigest = (name: string): string => {
      const content = sources.read(name);
      this.contents.set(this.fileName(name), content);
      return sources.generated.get(name)?.digest ?? digestOf(content);
    };
    this.embedded = sources.embeddedDigests();
    const operands = sources.operands.map((name): [string, string] => [
      isAbsolute(name) ? basename(this.fileName(name)) : name,
      onlyLooksUp ? sources.digestOf(name) : readDigest(name),
    ]);
    this.digests = [...operands, ...this.embedded];
    this.included = sources.assemblyIncludes();
    this.digests.push(...this.included.filter(([name, digest]) => digest !== "" && !sources.operands.includes(name)));
    const embeds = embedPatternsOf(listed);
    const folder = mayNameFolder(listed.Dir, environment.extraFlags) ? listed.Dir : "";
    this.key = cacheKey(
      "compile",
      this.flags,
      node.recordedFolder,
      folder,
      this.digests,
      this.included,
      this.importMap(),
      embeds,
      sources.coverageConfig,
    );
  }

  action(archive: string, interfaceFile: string): Action {
    const { goRoot, store, interfaces, sources } = this.environment;
    const { listed, recordedFolder } = this.node;
    const packageFiles = Array.from(interfaces, ([path, blob]) => [path, store.pathOf(blob)] as const);
    this.contents.set("importcfg", Buffer.from(formatImportConfig(packageFiles, this.importMap())));
    const Files = Object.fromEntries(listed.EmbedFiles.map((name) => [name, sources.locate(name)]));
    // A file that could not be read has no digest, and the action says why.
    const Digests = Object.fromEntries(this.embedded.filter(([, digest]) => /^[0-9a-f]{64}$/.test(digest)));
    this.contents.set("embedcfg", Buffer.from(JSON.stringify({ Patterns: embedPatternsOf(listed), Files, Digests })));
    this.contents.set("coveragecfg", Buffer.from(sources.coverageConfig ?? ""));
    return parseAction([
      "compile",
      `-o=${archive}`,
      `-interface=${interfaceFile}`,
      "-importcfg=importcfg",
      "-embedcfg=embedcfg",
      `-goroot=${goRoot}`,
      `-trimpath=${listed.Dir}=>${recordedFolder}`,
      ...this.flags,
      ...sources.operands.map((name) => this.fileName(name)),
    ]);
  }

  assemblyChanged(): boolean {
    const { sources } = this.environment;
    if (JSON.stringify(sources.assemblyIncludes()) !== JSON.stringify(this.included)) return true;
    return sources.operands
      .filter((name) => /\.[sh]$/.test(name))
      .some((name) => !sources.read(name).equals(this.contents.get(this.fileName(name)) as Uint8Array));
  }

  /** A test's generated main file lies in the go command's cache. It is compiled under the name that `go` uses. */
  private fileName(name: string): string {
    return resolve(this.node.listed.Dir, isAbsolute(name) && !name.endsWith(".go") ? "_testmain.go" : name);
  }

  private importMap(): [string, string][] {
    return Object.entries(this.node.listed.ImportMap)
      .map(([written, actual]): [string, string] => [written, withoutVariant(actual)])
      .filter(([written, actual]) => written !== actual);
  }
}
