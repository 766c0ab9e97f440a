// `-cover`: decides which packages get counters, and has the cover tool add them.

import { readFileSync } from "node:fs";
import { workingFolder } from "../../host/process/caller.ts";
import type { Blob } from "../../store/store.ts";
import { counterFile, instrument, testMainConfig, testMainHooks } from "../../toolchain/cover-tool.ts";
import { closureOf, commandLinePackage, type PackageNode } from "../graph/graph.ts";
import { matchesPattern } from "../session/package-flags.ts";
import type { Session } from "../session/session.ts";
import type { CoverageSettings } from "../session/settings.ts";
import { PackageSources } from "./package-sources.ts";
import { type StepResult, ToolSteps } from "./tool-steps.ts";

const [configFile, metaDataFile] = ["config", "meta-data"];

function coveredFiles({ listed }: PackageNode): string[] {
  return [...listed.GoFiles, ...listed.CgoFiles].filter((name) => !name.endsWith("_test.go"));
}

export class Coverage {
  private readonly covered: ReadonlySet<PackageNode>;

  constructor(
    private readonly session: Session,
    readonly settings: CoverageSettings,
  ) {
    this.covered = new Set(this.select().filter((node) => !node.isTestMain && coveredFiles(node).length > 0));
  }

  covers(node: PackageNode): boolean {
    return this.covered.has(node);
  }

  /** What the counters and the hooks import. */
  importsOf(node: PackageNode): PackageNode[] {
    if (!this.covers(node) && !node.isTestMain) return [];
    const paths = [
      ...(this.settings.mode === "atomic" ? ["sync/atomic"] : []),
      ...(node.listed.Name === "main" ? ["runtime/coverage"] : []),
      ...(node.isTestMain ? ["internal/coverage/cfile"] : []),
    ];
    return paths.flatMap((path) => this.session.graph.find(path) ?? []);
  }

  async addTo(sources: PackageSources): Promise<void> {
    const { node } = sources;
    const { store } = this.session;
    if (node.isTestMain) {
      const { mode, patterns } = this.settings;
      const selected = patterns ? Array.from(this.covered, ({ path }) => path) : [node.path.slice(0, -".test".length)];
      const hooks = testMainHooks(mode, [...new Set(selected)], patterns ? ` in ${patterns.join(", ")}` : "");
      sources.add(counterFile, store.addBlob(hooks));
      sources.coverageConfig = testMainConfig;
    } else if (this.covers(node)) {
      for (const [name, blob] of (await this.instrument(sources)).files) {
        if (name === configFile) sources.coverageConfig = readFileSync(store.pathOf(blob), "utf8");
        else if (name !== metaDataFile) sources.generated.set(name, blob);
      }
      sources.operands.unshift(counterFile);
    }
  }

  /** Describes a package's statements, for a profile of tests that do not link it. Null if it has none. */
  async metaDataOf(node: PackageNode): Promise<Blob | null> {
    if (coveredFiles(node).length === 0) return null;
    const { files } = await this.instrument(new PackageSources(this.session, node));
    return files.find(([name]) => name === metaDataFile)?.[1] ?? null;
  }

  private select(): PackageNode[] {
    const { graph, caller, observer } = this.session;
    const { patterns } = this.settings;
    const testMains = graph.roots.filter((node) => node.isTestMain);
    const own = graph.nodes.filter(({ listed }) => !listed.Standard);
    if (patterns === null && !graph.hasTests) return own.filter(({ listed }) => !listed.DepOnly || listed.Module?.Main);
    if (patterns === null) {
      // Each test reports only its own package, so one that others import too need not be compiled twice.
      const tested = testMains.map(({ path }) => path.slice(0, -".test".length));
      return tested.flatMap((path) => graph.find(`${path} [${path}.test]`) ?? graph.find(path) ?? []);
    }
    const matching = (nodes: readonly PackageNode[], pattern: string): PackageNode[] =>
      nodes.filter((node) => matchesPattern(pattern, node, workingFolder(caller)));
    const standard = closureOf(own).filter(({ listed }) => listed.Standard);
    for (const pattern of patterns) {
      if (matching(standard, pattern).length > 0)
        observer.message(`warning: the standard library is not covered, though it matches pattern ${pattern}\n`);
      else if (matching(own, pattern).length === 0) {
        const verb = graph.hasTests ? "tested" : "built";
        observer.message(`warning: no packages being ${verb} depend on matches for pattern ${pattern}\n`);
      }
    }
    return patterns.flatMap((pattern) => matching(own, pattern));
  }

  private instrument(sources: PackageSources): Promise<StepResult> {
    const { toolchain, caller, objectHeader } = this.session;
    const { path, listed } = sources.node;
    const names = coveredFiles(sources.node);
    const steps = new ToolSteps(this.session, sources, "cover", names);
    const facts = {
      mode: this.settings.mode,
      importPath: path,
      packageName: listed.Name,
      modulePath: listed.Module?.Path ?? "",
      keepsFileNames: path === commandLinePackage,
    };
    return steps.perform({
      title: "cover",
      key: [facts, objectHeader, facts.keepsFileNames && listed.Dir],
      sources: names,
      run: async (into) => {
        const files = names.map((name) => steps.fileOf(name));
        const made = await instrument({ ...facts, goRoot: toolchain.GOROOT, origin: caller, sources: files }, into);
        const outputs = new Map(names.map((name, index) => [name, made.sources[index]]));
        outputs.set(counterFile, made.counters).set(configFile, made.config);
        if (made.metaData.length > 0) outputs.set(metaDataFile, made.metaData);
        return { files: outputs, output: "" };
      },
    });
  }
}
