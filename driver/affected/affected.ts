// Finds the packages whose tests a change can reach. docs/ci.md lists the rules.
// A change to a package's code reaches all that import it. A change to its tests or their data reaches it alone.

import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ancestorsOf, isInside } from "../../host/paths.ts";
import { optionally } from "../../host/user-error.ts";
import type { ListedPackage } from "../../toolchain/go-list.ts";
import type { Graph, PackageNode } from "../graph/graph.ts";
import { FileStateCache } from "../inputs/file-state-cache.ts";
import { includeCandidates } from "../inputs/included-files.ts";
import type { Changes } from "./changes.ts";
import { mayReadRepository, namedPaths } from "./named-paths.ts";

const sourceFile = /\.(go|s|S|sx|h|hh|hpp|hxx|c|cc|cpp|cxx|m|f|F|for|f90|swig|swigcxx|syso)$/;
/** What C or assembly anywhere may include or link. */
const includedFile = /\.(h|hh|hpp|hxx|inc|inl|ipp|tcc|def|c|cc|cpp|cxx|s|S|sx|a|o|pc|so[.\d]*)$/;
const moduleFile = /\/(go\.mod|go\.sum|go\.work|go\.work\.sum|vendor\/modules\.txt)$/;

/** A package in the repository. The variants that tests compile share it. */
class Folder {
  codeChanged = false;
  testsChanged = false;
  /** Packages that its tests name by folder, as they do to build and run a command. */
  readonly tools = new Set<Folder>();

  constructor(
    readonly path: string,
    readonly node: PackageNode,
  ) {}
}

function realPath(path: string): string {
  return optionally(() => realpathSync(path)) ?? path;
}

/** Goes by the patterns, since the listing cannot name an embedded file that has been deleted. */
function mayEmbed(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => {
    const parts = pattern.replace(/^all:/, "").split("/");
    return name.split("/").every((element, index) => {
      const [start, ...rest] = (parts[index] ?? "*").split(/\*|\?|\\.|\[.*\]/);
      return rest.length === 0 ? element === start : element.startsWith(start) && element.endsWith(rest.at(-1) ?? "");
    });
  });
}

function includesFiles({ SFiles, CgoFiles }: ListedPackage): boolean {
  return SFiles.length + CgoFiles.length > 0;
}

class Reach {
  private readonly folders = new Map<string, Folder>();
  private readonly byListedFolder = new Map<string, Folder>();
  /** The folders that are a package or have one below them. */
  private readonly packageTree: ReadonlySet<string>;
  /** The changed paths, and the folders above them. */
  private readonly changedTree: ReadonlySet<string>;
  private readonly changedPaths: ReadonlySet<string>;
  private readonly reached = new Map<PackageNode, boolean>();

  constructor(
    private readonly graph: Graph,
    private readonly changes: Changes,
  ) {
    for (const node of graph.nodes) {
      const { Dir, Standard, ForTest } = node.listed;
      if (Standard || Dir === "" || ForTest !== "" || node.isTestMain) continue;
      const folder = new Folder(realPath(Dir), node);
      if (!isInside(folder.path, changes.root)) continue;
      this.folders.set(folder.path, folder);
      this.byListedFolder.set(Dir, folder);
    }
    this.packageTree = new Set([...this.folders.keys()].flatMap(ancestorsOf));
    this.changedPaths = new Set(changes.paths);
    this.changedTree = new Set(changes.paths.flatMap(ancestorsOf));
    for (const path of changes.paths) this.markOwners(path);
    for (const folder of this.folders.values()) this.markIncluder(folder);
    for (const folder of this.folders.values()) this.markReader(folder);
  }

  /** Whether the choice of module versions may have changed. Any module of a workspace has a say in it. */
  modulesChanged(inWorkspace: boolean): boolean {
    return this.changes.paths.some((path) => {
      if (!moduleFile.test(path)) return false;
      const module = path.replace(moduleFile, "");
      return (
        this.packageTree.has(module) || (inWorkspace && !path.slice(this.changes.root.length).includes("/testdata/"))
      );
    });
  }

  reachesTestsOf(tested: PackageNode): boolean {
    const folder = this.byListedFolder.get(tested.listed.Dir);
    const main = this.graph.find(`${tested.path}.test`);
    const programs = [tested, ...(main ? [main] : []), ...Array.from(folder?.tools ?? [], (tool) => tool.node)];
    return (folder?.testsChanged ?? false) || programs.some((node) => this.reachesCodeOf(node));
  }

  private reachesCodeOf(node: PackageNode): boolean {
    let reached = this.reached.get(node);
    if (reached === undefined) {
      // An import cycle comes back here.
      this.reached.set(node, true);
      // What cannot be loaded may have been deleted or moved.
      reached =
        node.listed.Error !== undefined ||
        (this.byListedFolder.get(node.listed.Dir)?.codeChanged ?? false) ||
        node.imports.some((imported) => this.reachesCodeOf(imported));
      this.reached.set(node, reached);
    }
    return reached;
  }

  private markOwners(path: string): void {
    const owners = ancestorsOf(dirname(path)).flatMap((folder) => this.folders.get(folder) ?? []);
    const [nearest] = owners;
    if (nearest) {
      nearest.testsChanged = true;
      const isSource = nearest.path === dirname(path) && sourceFile.test(path);
      nearest.codeChanged ||= isSource && !path.endsWith("_test.go");
      // An included file may have any name.
      const mayBeIncluded = !/\.(go|md)$|\/testdata\//.test(path.slice(nearest.path.length));
      nearest.codeChanged ||= mayBeIncluded && includesFiles(nearest.node.listed);
    }
    for (const owner of owners) {
      const { EmbedPatterns, TestEmbedPatterns, XTestEmbedPatterns } = owner.node.listed;
      const name = path.slice(owner.path.length + 1);
      owner.codeChanged ||= mayEmbed(EmbedPatterns, name);
      owner.testsChanged ||= mayEmbed([...TestEmbedPatterns, ...XTestEmbedPatterns], name);
    }
    const isIncluded = includedFile.test(path);
    if (!isIncluded && !this.packageTree.has(path)) return;
    for (const folder of this.folders.values()) {
      folder.codeChanged ||= isInside(folder.path, path) || (isIncluded && includesFiles(folder.node.listed));
    }
  }

  /** Assembly may include a file of any name, in any folder. */
  private markIncluder(folder: Folder): void {
    const sources = folder.node.listed.SFiles.map((name) => join(folder.path, name));
    const included = includeCandidates(sources, [folder.path], new FileStateCache());
    folder.codeChanged ||= included.some((file) => this.changedPaths.has(realPath(resolve(file))));
  }

  private markReader(folder: Folder): void {
    const { Module } = folder.node.listed;
    const starts = new Set([folder.path, Module?.Dir ? realPath(Module.Dir) : folder.path, this.changes.root]);
    for (const name of readdirSync(folder.path)) {
      if (folder.codeChanged) return;
      const source = name.endsWith(".go") ? optionally(() => readFileSync(join(folder.path, name), "utf8")) : undefined;
      if (source === undefined || !mayReadRepository(name, source)) continue;
      for (const named of namedPaths(source)) {
        for (const start of starts) {
          if (start !== folder.path && named.startsWith("..")) continue;
          this.markNamed(folder, resolve(start, named), named, name.endsWith("_test.go"));
        }
      }
    }
  }

  private markNamed(reader: Folder, path: string, named: string, inTest: boolean): void {
    const tool = this.folders.get(path) ?? this.folders.get(path.endsWith(".go") ? dirname(path) : "");
    if (tool && named.includes("/")) reader.tools.add(tool);
    // A plain word that happens to be the name of a package's folder is rarely a path.
    if (this.packageTree.has(path) && basename(named) === named && named !== "..") return;
    if (!this.changedTree.has(path) && !ancestorsOf(path).some((above) => this.changedPaths.has(above))) return;
    if (inTest) reader.testsChanged = true;
    else reader.codeChanged = true;
  }
}

export interface ModuleSettings {
  readonly inWorkspace: boolean;
  /** The absolute name that `-modfile` gives. */
  readonly modfile: string | undefined;
}

/** `graph` comes from `go list -e -test`. Gives import paths, sorted. */
export function affectedPackages(graph: Graph, changes: Changes, { inWorkspace, modfile }: ModuleSettings): string[] {
  if (changes.paths.length === 0) return [];
  const reach = new Reach(graph, changes);
  const modfiles = modfile === undefined ? [] : [modfile, modfile.replace(/\.mod$/, ".sum")];
  const all = reach.modulesChanged(inWorkspace) || modfiles.some((file) => changes.paths.includes(file));
  return graph.roots
    .filter((node) => node.listed.ForTest === "" && !node.isTestMain && (all || reach.reachesTestsOf(node)))
    .map((node) => node.path)
    .sort();
}
