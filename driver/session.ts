// What one command's builds share: the SDK, the package graph, the cache and the threads.

import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { writeAtomically } from "../worker/files.ts";
import type { ActionPool } from "../worker/pool.ts";
import { objectHeaderOf, type StandardArchive, standardArchives } from "../worker/standard-library.ts";
import { optionally, Store } from "../worker/store.ts";
import { keepWithinLimit } from "../worker/store-upkeep.ts";
import type { Toolchain } from "../worker/toolchain.ts";
import { describeFailure, UserError } from "../worker/user-error.ts";
import { Builder } from "./builder.ts";
import { CacheLoss } from "./cache-loss.ts";
import type { Caller } from "./caller.ts";
import { saveExplanation } from "./explanation.ts";
import type { Graph, PackageNode } from "./graph.ts";
import { limitsOf } from "./limits.ts";
import { Linker } from "./linker.ts";
import { openRemoteCache } from "./remote/open.ts";
import type { RemoteCache } from "./remote/remote-cache.ts";
import { Scheduler } from "./scheduler.ts";
import { type BuildFlags, resolveSettings, type Settings, threadCount } from "./settings.ts";
import type { Survey } from "./survey.ts";
import type { Timeline } from "./timeline.ts";
import type { WarmState } from "./warm-state.ts";

/** Hears what a build does. */
export interface Observer {
  /** Text from the go command, such as the modules that it downloads. */
  message(text: string): void;
  /** The build covers this many packages outside the standard library. */
  planned(packages: number): void;
  /** A thread has begun to compile the package, or to prepare its interface if it is a standard one. */
  started(node: PackageNode): void;
  /** Another tool has begun a step for the package, such as compiling a C file. */
  preparing(node: PackageNode, step: string): void;
  finished(node: PackageNode): void;
  linking(node: PackageNode): void;
  /** Errors or remarks, in which files have absolute names. */
  printed(node: PackageNode, text: string, failed: boolean): void;
}

/** One run of a command. */
export interface Invocation {
  readonly caller: Caller;
  readonly warm: WarmState;
  /** Under `simmer watch`, collects all that the command reads. */
  readonly inputs: Survey | null;
}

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

export interface Session extends Invocation {
  readonly toolchain: Toolchain;
  readonly settings: Settings;
  readonly graph: Graph;
  readonly standardArchives: ReadonlyMap<string, StandardArchive>;
  readonly objectHeader: string;
  readonly store: Store;
  readonly remote: RemoteCache | null;
  /** A folder beside the cache's blobs, which is removed when the command ends. */
  readonly scratch: string;
  readonly loss: CacheLoss;
  readonly scheduler: Scheduler;
  readonly observer: Observer;
}

export interface Build {
  readonly session: Session;
  readonly builder: Builder;
  readonly linker: Linker;
}

/** Most builds compile few packages, so only this many threads start before there is work. */
const eagerThreads = 2;

/** They start up while the go command runs. */
export function startThreads(warm: WarmState, flags: BuildFlags): ActionPool {
  return warm.pool(Math.min(threadCount(flags), eagerThreads));
}

/** Their functions have no bodies: gc turns each call into an instruction. */
function refuseVectorPackages(graph: Graph): void {
  const vectors = graph.find("simd/archsimd");
  const user = vectors && graph.nodes.find((node) => !node.listed.Standard && node.imports.includes(vectors));
  if (user) throw new UserError(`${user.path} imports simd/archsimd, which is not supported: use the go command`);
}

async function openSession(request: Request, store: Store, scratch: string, loss: CacheLoss): Promise<Session> {
  const { flags, listWords, trimByDefault, observer, caller, warm, inputs, toolchain, timeline } = request;
  const settings = resolveSettings(flags, trimByDefault, caller);
  const graph = await warm.graphs.load({
    ...{ origin: caller, store, timeline, inputs, toolchain },
    words: [...settings.listFlags, ...listWords],
    onMessage: (text) => observer.message(text),
  });
  refuseVectorPackages(graph);
  const standard = graph.nodes.filter(({ listed }) => listed.Standard && listed.GoFiles.length > 0 && !listed.Error);
  const paths = [...new Set(standard.map((node) => node.path))];
  const archives = await timeline.span("find the standard library", () =>
    standardArchives(toolchain, store, settings.tags, paths, caller),
  );
  observer.planned(graph.nodes.filter((node) => !node.listed.Standard).length);
  return {
    ...{ caller, warm, inputs, toolchain, settings, graph, store, scratch, loss, observer },
    standardArchives: archives,
    objectHeader:
      archives.get(paths[0])?.objectHeader ?? (await objectHeaderOf(toolchain, store, settings.tags, caller)),
    remote: await openRemoteCache(caller, store, (text) => observer.message(text)),
    scheduler: new Scheduler(startThreads(warm, flags), threadCount(flags), caller, timeline),
  };
}

function writeAccounts({ session, builder, linker }: Build, flags: BuildFlags, timeline: Timeline): void {
  const { folder } = session.caller;
  const packages = session.graph.nodes.flatMap((node) => builder.reports.get(node) ?? []);
  const report = { packages, linked: linker.hasLinked };
  saveExplanation(session, report, builder.failed);
  if (flags.report) writeAtomically(resolve(folder, flags.report), `${JSON.stringify(report, null, 2)}\n`);
  const trace = flags.trace || flags["debug-trace"];
  if (trace) writeAtomically(resolve(folder, trace), timeline.format());
}

export async function withBuild<Result>(request: Request, work: (build: Build) => Promise<Result>): Promise<Result> {
  const { timeline, toolchain } = request;
  const { cacheBytes } = limitsOf(request.caller.environment);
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
  try {
    session = await openSession(request, store, scratch, loss);
    const builder = new Builder(session);
    const build = { session, builder, linker: new Linker(session, builder) };
    const result = await work(build);
    if (!request.caller.signal.aborted) writeAccounts(build, request.flags, timeline);
    return result;
  } catch (error) {
    const explanation = loss.explain(describeFailure(error));
    throw explanation ? new UserError(explanation) : error;
  } finally {
    await session?.scheduler.close();
    await session?.remote?.finish();
    request.warm.later(() => {
      process.off("exit", tidy);
      optionally(tidy);
      if (!store.isReadOnly) keepWithinLimit(store, cacheBytes);
    });
  }
}
