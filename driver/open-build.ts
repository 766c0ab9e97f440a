// Opens a command's session, gives it a package builder and a linker, and cleans up when the work is over.

import { rmSync } from "node:fs";
import { resolve } from "node:path";
import type { ActionPool } from "../actions/pool/pool.ts";
import { writeAtomically } from "../host/files.ts";
import type { Origin } from "../host/process/process.ts";
import { describeFailure, NeedsGoCommand, optionally, UserError } from "../host/user-error.ts";
import { keepWithinLimit } from "../store/eviction.ts";
import { openRemoteCache } from "../store/remote/open.ts";
import { Store } from "../store/store.ts";
import { objectHeaderOf, standardArchives } from "../toolchain/standard-library.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { PackageBuilder } from "./compile/package-builder.ts";
import type { Precompiler } from "./compile/precompiler.ts";
import type { Graph } from "./graph/graph.ts";
import { Linker } from "./link/linker.ts";
import { saveExplanation, type TestReport } from "./report/explanation.ts";
import type { Timeline } from "./report/timeline.ts";
import { CacheLoss } from "./session/cache-loss.ts";
import { limitsOf } from "./session/limits.ts";
import { Scheduler } from "./session/scheduler.ts";
import type { Invocation, Observer, Session } from "./session/session.ts";
import { type BuildFlags, resolveSettings, threadCount } from "./session/settings.ts";
import type { WarmState } from "./session/warm-state.ts";

export interface Request extends Invocation {
  readonly toolchain: Toolchain;
  readonly timeline: Timeline;
  /** With the defaults from GOFLAGS. */
  readonly flags: BuildFlags;
  /** Package patterns or Go files, after any flags for `go list`. */
  readonly listWords: readonly string[];
  readonly trimByDefault: boolean;
  readonly observer: Observer;
}

export interface Build {
  readonly session: Session;
  readonly builder: PackageBuilder;
  readonly linker: Linker;
  readonly testRuns: TestReport[];
}

/** Most builds compile few packages, so only this many threads start before there is work. */
const eagerThreads = 2;

/** They start up while the go command runs. */
export function startThreads(warm: WarmState, flags: BuildFlags, origin: Origin): ActionPool {
  return warm.pool(Math.min(threadCount(flags, origin), eagerThreads));
}

function refuseUnsupportedPackages(graph: Graph): void {
  for (const { listed, path, imports } of graph.nodes) {
    if (listed.Standard) continue;
    // Their functions have no bodies: gc turns each call into an instruction.
    const vectors = imports.find((imported) => imported.listed.Standard && /^simd(\/|$)/.test(imported.path));
    if (vectors) throw new NeedsGoCommand(`${path} imports ${vectors.path}, which is not supported`);
    const [swigFile] = [...listed.SwigFiles, ...listed.SwigCXXFiles];
    if (swigFile) throw new NeedsGoCommand(`${resolve(listed.Dir, swigFile)}: SWIG is not supported`);
  }
}

async function openSession(request: Request, store: Store, scratch: string, loss: CacheLoss): Promise<Session> {
  const { flags, listWords, trimByDefault, observer, caller, warm, inputs, toolchain, timeline } = request;
  const settings = resolveSettings(flags, trimByDefault, caller);
  const graph = await warm.graphs.load({
    origin: caller,
    store,
    timeline,
    inputs,
    toolchain,
    words: [...settings.listFlags, ...listWords],
    onMessage: (text) => observer.message(text),
  });
  refuseUnsupportedPackages(graph);
  const standard = graph.nodes.filter(({ listed }) => listed.Standard && listed.GoFiles.length > 0 && !listed.Error);
  const paths = [...new Set(standard.map((node) => node.path))];
  const archives = await timeline.span("find the standard library", () =>
    standardArchives(toolchain, store, settings.standardFlags, paths, caller),
  );
  observer.planned(graph.nodes.filter((node) => !node.listed.Standard).length);
  return {
    caller,
    warm,
    inputs,
    toolchain,
    settings,
    graph,
    store,
    scratch,
    loss,
    timeline,
    observer,
    standardArchives: archives,
    objectHeader:
      archives.get(paths[0])?.objectHeader ?? (await objectHeaderOf(toolchain, store, settings.standardFlags, caller)),
    remote: await openRemoteCache(caller, store, (text) => observer.message(text)),
    scheduler: new Scheduler(startThreads(warm, flags, caller), threadCount(flags, caller), caller, timeline),
  };
}

function writeReports({ session, builder, linker, testRuns }: Build, flags: BuildFlags, timeline: Timeline): void {
  const { folder } = session.caller;
  const packages = session.graph.nodes.flatMap((node) => builder.reports.get(node) ?? []);
  const report = { packages, linked: linker.reports.length > 0, links: linker.reports };
  const failed = Array.from(builder.failed, ({ listed }) => listed.ImportPath);
  saveExplanation(session.store, folder, report, failed, testRuns);
  if (flags.report) writeAtomically(resolve(folder, flags.report), `${JSON.stringify(report, null, 2)}\n`);
  const trace = flags.trace || flags["debug-trace"];
  if (trace) writeAtomically(resolve(folder, trace), timeline.format());
}

export async function withBuild<Result>(request: Request, work: (build: Build) => Promise<Result>): Promise<Result> {
  const { timeline, toolchain } = request;
  const { cacheBytes, serverBytes, precompiles } = limitsOf(request.caller.environment);
  // The other half is the compiler's.
  startThreads(request.warm, request.flags, request.caller).linkThreads.budget = serverBytes / 2;
  const store = new Store(true, request.caller.environment.TMPDIR || undefined);
  if (store.isReadOnly) request.observer.message("simmer: the cache is read-only, so new results are not kept\n");
  const scratch = store.makeScratchFolder();
  const tidy = (): void => {
    rmSync(scratch, { recursive: true, force: true });
    store.close();
  };
  // An interrupt ends the process without unwinding.
  process.once("exit", tidy);
  const loss = new CacheLoss(scratch, [store.folder, toolchain.GOCACHE]);
  let session: Session | undefined;
  let precompiler: Precompiler | undefined;
  request.warm.saves?.commandStarted();
  try {
    session = await openSession(request, store, scratch, loss);
    const builder = new PackageBuilder(session);
    precompiler = precompiles ? builder.precompiler : undefined;
    const build = { session, builder, linker: new Linker(session, builder), testRuns: [] };
    const result = await work(build);
    if (!request.caller.signal.aborted) writeReports(build, request.flags, timeline);
    return result;
  } catch (error) {
    const explanation = loss.explain(describeFailure(error));
    throw explanation ? new UserError(explanation) : error;
  } finally {
    await session?.scheduler.close();
    await session?.remote?.finish();
    request.warm.defer(() => {
      request.warm.saves?.commandEnded(precompiler?.folders ?? [], precompiler?.onSave ?? null);
      process.off("exit", tidy);
      optionally(tidy);
      if (!store.isReadOnly) keepWithinLimit(store, cacheBytes);
    });
  }
}
