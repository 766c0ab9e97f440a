// Brings packages up to date. Each has two results: its interface, which importers wait for, and its archive,
// which only the link waits for. A package is compiled only if no result in the cache still holds.

import { setImmediate as nextTurn } from "node:timers/promises";
import { standardActionFor, standardInterfaceKey, standardInterfaceRecord } from "../../actions/standard-interfaces.ts";
import { describeFailure, UserError } from "../../host/user-error.ts";
import type { Blob } from "../../store/store.ts";
import { missingCompilerNote } from "../../toolchain/cgo/missing-compiler.ts";
import { exportHeader } from "../../toolchain/cgo/tools.ts";
import type { StandardArchive } from "../../toolchain/standard-library.ts";
import { CgoBuilds } from "../cgo/cgo-build.ts";
import type { PackageNode } from "../graph/graph.ts";
import { isEditable } from "../graph/graph-inputs.ts";
import type { PackageReport } from "../report/explanation.ts";
import type { Session } from "../session/session.ts";
import { linkedMode } from "../session/settings.ts";
import { Coverage } from "../sources/coverage.ts";
import { PackageSources } from "../sources/package-sources.ts";
import { type CompileEnvironment, CompilePlan } from "./compile-plan.ts";
import { priorityOf } from "./critical-path.ts";
import { KeptResults } from "./kept-results.ts";
import { type CompileResult, PackageCache } from "./package-cache.ts";
import { type Compiled, outputFile, PackageCompiler } from "./package-compiler.ts";
import { Precompiler } from "./precompiler.ts";

export interface Archive {
  readonly file: string;
  /** Names the content. */
  readonly identity: string;
  /** What its C asks of the C compiler's linker. */
  readonly linkFlags?: readonly string[] | null;
  /** What cgo wrote of the functions that the package exports to C. */
  readonly exportHeader?: Blob;
}

/** Either is null when the package, or one that it imports, has failed. */
interface Results {
  readonly interface: Promise<Blob | null>;
  readonly archive: Promise<Archive | null>;
}

type Reported = Pick<PackageReport, "compiled" | "reason" | "functionsCompiled">;

const fromCache: Reported = { compiled: false, reason: "cached", functionsCompiled: 0 };

export class PackageBuilder {
  readonly reports = new Map<PackageNode, PackageReport>();
  readonly failed = new Set<PackageNode>();
  private readonly results = new Map<PackageNode, Results>();
  private readonly standardInterfaces = new Map<PackageNode, Promise<Blob | null>>();
  private readonly kept: KeptResults;

  readonly coverage: Coverage | null;
  readonly cgo: CgoBuilds;
  readonly precompiler: Precompiler;

  constructor(private readonly session: Session) {
    const { coverage } = session.settings;
    this.coverage = coverage && new Coverage(session, coverage);
    this.cgo = new CgoBuilds(session);
    this.kept = new KeptResults(session);
    this.precompiler = new Precompiler(session);
  }

  /**
   * For a command that needs every package of the graph. Gets those that were edited onto the threads, so that the
   * packages that they do not import are confirmed while they compile.
   */
  async startEdited(): Promise<void> {
    const { graph, toolchain } = this.session;
    const edited = graph.nodes.find((node) => isEditable(node.listed, toolchain) && this.kept.wasEdited(node));
    if (edited === undefined) return;
    this.resultsOf(edited);
    // The lookups take one turn, and the scheduler waits for the next.
    await nextTurn();
    await nextTurn();
  }

  archiveOf(node: PackageNode): Promise<Archive | null> {
    return node.listed.Standard ? Promise.resolve(this.standardArchive(node)) : this.resultsOf(node).archive;
  }

  interfaceOf(node: PackageNode): Promise<Blob | null> {
    if (!node.listed.Standard) return this.resultsOf(node).interface;
    let prepared = this.standardInterfaces.get(node);
    if (prepared === undefined) {
      prepared = this.guarded(node, () => this.prepareStandard(node));
      this.standardInterfaces.set(node, prepared);
    }
    return prepared;
  }

  private standardArchive(node: PackageNode): StandardArchive {
    const archive = this.session.standardArchives.get(node.path);
    if (archive === undefined) throw new UserError(`the go command made no archive for ${node.path}`);
    return archive;
  }

  private resultsOf(node: PackageNode): Results {
    let results = this.results.get(node);
    if (results === undefined) {
      let publish: (blob: Blob | null) => void = () => {};
      const early = new Promise<Blob | null>((fulfil) => {
        publish = fulfil;
      });
      const archive = this.guarded(node, () => this.compile(node, publish)).finally(() => publish(null));
      results = { interface: early, archive };
      this.results.set(node, results);
    }
    return results;
  }

  /** A failure is printed, and stops only the packages that import this one. */
  private async guarded<Result>(node: PackageNode, work: () => Promise<Result | null>): Promise<Result | null> {
    try {
      return await work();
    } catch (error) {
      this.failed.add(node);
      const { caller, observer, toolchain, loss } = this.session;
      const failure = describeFailure(error);
      const text = `${loss.explain(failure) ?? failure}\n`;
      if (!caller.signal.aborted) observer.printed(node, text + missingCompilerNote(text, toolchain, caller), true);
      return null;
    }
  }

  private importsOf(node: PackageNode): readonly PackageNode[] {
    return this.coverage ? [...node.imports, ...this.coverage.importsOf(node)] : node.imports;
  }

  private async importedInterfaces(node: PackageNode): Promise<Blob[] | null> {
    const blobs = await Promise.all(this.importsOf(node).map((imported) => this.interfaceOf(imported)));
    return blobs.includes(null) ? null : (blobs as Blob[]);
  }

  private byPath(node: PackageNode, interfaces: readonly Blob[]): Map<string, Blob> {
    return new Map(this.importsOf(node).map((imported, index) => [imported.path, interfaces[index]]));
  }

  private async prepareStandard(node: PackageNode): Promise<Blob | null> {
    const { store, remote, scheduler, observer } = this.session;
    const archive = this.standardArchive(node);
    const kept = this.kept.findInterface(node, archive.identity);
    if (kept && !remote?.mayLack(kept.key)) return kept.blob;
    const key = standardInterfaceKey(node.path, archive.identity);
    const cached = store.readRecord(key, standardInterfaceRecord);
    if (cached && store.has(cached.interface)) {
      this.kept.keepInterface(node, archive.identity, key, cached.interface);
      if (remote?.mayLack(key)) remote.share(key, cached);
      return cached.interface;
    }
    const fetched = await remote?.fetch(key, standardInterfaceRecord);
    if (fetched) {
      store.writeRecord(key, fetched);
      return fetched.interface;
    }

    const imported = await this.importedInterfaces(node);
    if (imported === null) return null;
    const files = new Map(Array.from(this.byPath(node, imported), ([path, blob]) => [path, store.pathOf(blob)]));
    const { action, contents } = standardActionFor(node.listed, archive.file, files, outputFile(this.session));
    const outcome = await scheduler.run({
      title: `prepare ${node.path}`,
      priority: priorityOf(this.session.graph, node),
      onStart: () => observer.started(node),
      prepare: () => ({ action, contents }),
    });
    if (outcome.exitCode !== 0) throw new UserError(outcome.output.trimEnd());
    const blob = store.adopt(action.o);
    store.writeRecord(key, { interface: blob });
    remote?.share(key, { interface: blob });
    this.kept.keepInterface(node, archive.identity, key, blob);
    return blob;
  }

  private async sourcesOf(node: PackageNode): Promise<PackageSources> {
    const { CgoFiles, BinaryOnly } = node.listed;
    if (BinaryOnly) throw new UserError("binary-only packages are no longer supported");
    const sources = new PackageSources(this.session, node);
    await this.coverage?.addTo(sources);
    if (CgoFiles.length > 0) await this.cgo.addTo(sources);
    return sources;
  }

  private async compile(node: PackageNode, publish: (blob: Blob) => void): Promise<Archive | null> {
    const { store, remote, settings, toolchain, objectHeader, warm } = this.session;
    // C does not wait for the Go that the package imports.
    const pending = [this.importedInterfaces(node), this.sourcesOf(node)] as const;
    await Promise.allSettled(pending);
    const [imported, sources] = await Promise.all(pending);
    if (imported === null) return null;
    const extraFlags = [
      ...(settings.optimizesAcrossPackages ? ["-O"] : []),
      ...(settings.isStripped ? ["-stripped"] : []),
      ...(settings.detectsRaces ? ["-race"] : []),
      ...(settings.fuzzes && !node.isTestMain ? ["-d=libfuzzer"] : []),
      ...(linkedMode(settings, this.session.toolchain) === "exe" ? [] : ["-shared"]),
      ...(node.listed.SFiles.length > 0 ? settings.asmflags.for(node) : []).map((flag) => `-asmflag=${flag}`),
      ...settings.gcflags.for(node),
    ];
    const editable = isEditable(node.listed, toolchain);
    const openCache = (): PackageCache => new PackageCache(node, store, this.byPath(node, imported));
    const describe = (): CompileEnvironment => {
      return {
        sources,
        goRoot: toolchain.GOROOT,
        objectHeader,
        store,
        extraFlags,
        interfaces: this.byPath(node, imported),
      };
    };
    if (editable && this.kept.isEnabled) this.precompiler.note(node, describe);
    const kept = this.kept.find(node, extraFlags, imported);
    if (kept) {
      publish(kept.result.interface);
      if (remote?.writes) openCache().share(kept, kept.result, remote, false);
      if (editable) warm.defer(() => openCache().noteUse(kept, kept.result));
      return this.finish(sources, kept.result, fromCache);
    }

    const environment = describe();
    const lookup = new CompilePlan(node, environment, true);
    const cache = openCache();
    const local = settings.rebuildAll ? undefined : cache.find(lookup);
    const cached = local ?? (remote && !settings.rebuildAll ? await cache.fetch(lookup, remote) : undefined);
    if (editable && !cached) this.precompiler.folders.add(node.listed.Dir);
    const { plan, result, functionsCompiled, reason }: Compiled = cached
      ? { plan: lookup, result: cached, functionsCompiled: 0, reason: local ? "cached" : "downloaded" }
      : await new PackageCompiler(this.session, environment, cache).compile(lookup, publish);
    publish(result.interface);
    if (remote) cache.share(plan, result, remote, !cached);
    if (editable) cache.noteUse(plan, result);
    if (plan.key === lookup.key) this.kept.keep(environment, imported, plan, result);
    return this.finish(sources, result, { compiled: !cached, reason, functionsCompiled });
  }

  private finish(
    { node, warnings, linkFlags, generated }: PackageSources,
    result: CompileResult,
    reported: Reported,
  ): Archive {
    const { store, observer } = this.session;
    if (warnings + result.output !== "") observer.printed(node, warnings + result.output, false);
    observer.finished(node);
    const file = store.pathOf(result.archive);
    const functionsReused = result.functions - reported.functionsCompiled;
    this.reports.set(node, { path: node.listed.ImportPath, archive: file, ...reported, functionsReused });
    return { file, identity: result.archive.digest, linkFlags, exportHeader: generated.get(exportHeader) };
  }
}
