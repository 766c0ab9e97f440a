// What one command's builds share: the SDK, the package graph, the cache and the threads.

import { rmSync } from "node:fs";
import { writeAtomically } from "../worker/files.ts";
import { goList } from "../worker/go-list.ts";
import type { ActionPool } from "../worker/pool.ts";
import { objectHeaderOf, type StandardArchive, standardArchives } from "../worker/standard-library.ts";
import { Store } from "../worker/store.ts";
import { findToolchain, type Toolchain } from "../worker/toolchain.ts";
import { Builder } from "./builder.ts";
import { Graph, type PackageNode } from "./graph.ts";
import { Linker } from "./linker.ts";
import { Scheduler } from "./scheduler.ts";
import { type BuildFlags, resolveSettings, type Settings } from "./settings.ts";

/** Hears what a build does. */
export interface Observer {
  /** Text from the go command, such as the modules that it downloads. */
  message(text: string): void;
  /** The build covers this many packages outside the standard library. */
  planned(packages: number): void;
  /** A thread has begun to compile the package, or to prepare its interface if it is a standard one. */
  started(node: PackageNode): void;
  finished(node: PackageNode): void;
  linking(node: PackageNode): void;
  /** Errors or remarks, in which files have absolute names. */
  printed(node: PackageNode, text: string, failed: boolean): void;
}

export interface Request {
  readonly flags: BuildFlags;
  /** Package patterns or Go files, after any flags for `go list`. */
  readonly listWords: readonly string[];
  readonly trimByDefault: boolean;
  readonly pool: ActionPool;
  readonly observer: Observer;
}

export interface Session {
  readonly toolchain: Toolchain;
  readonly settings: Settings;
  readonly graph: Graph;
  readonly standardArchives: ReadonlyMap<string, StandardArchive>;
  readonly objectHeader: string;
  readonly store: Store;
  /** A folder beside the cache's blobs, which is removed when the command ends. */
  readonly scratch: string;
  readonly scheduler: Scheduler;
  readonly observer: Observer;
}

export interface Build {
  readonly session: Session;
  readonly builder: Builder;
  readonly linker: Linker;
}

async function openSession({ flags, listWords, trimByDefault, pool, observer }: Request): Promise<Session> {
  const toolchain = await findToolchain();
  const settings = resolveSettings(flags, toolchain.GOFLAGS, trimByDefault);
  const store = new Store();
  const onMessage = (text: string): void => observer.message(text);
  const graph = new Graph(await goList(toolchain, [...settings.listFlags, ...listWords], { onMessage }));
  const standard = graph.nodes.filter(({ listed }) => listed.Standard && listed.GoFiles.length > 0 && !listed.Error);
  const archives = await standardArchives(toolchain, store, settings.tags, [
    ...new Set(standard.map((node) => node.path)),
  ]);
  observer.planned(graph.nodes.filter((node) => !node.listed.Standard).length);
  return {
    toolchain,
    settings,
    graph,
    standardArchives: archives,
    objectHeader: await objectHeaderOf(toolchain, store, settings.tags),
    store,
    scratch: store.makeScratchFolder(),
    scheduler: new Scheduler(pool),
    observer,
  };
}

export function writeReport(file: string | undefined, { session, builder, linker }: Build): void {
  if (file === undefined) return;
  const packages = session.graph.nodes.flatMap((node) => builder.reports.get(node) ?? []);
  writeAtomically(file, `${JSON.stringify({ packages, linked: linker.hasLinked }, null, 2)}\n`);
}

export async function withBuild<Result>(request: Request, work: (build: Build) => Promise<Result>): Promise<Result> {
  const session = await openSession(request);
  const removeScratch = (): void => rmSync(session.scratch, { recursive: true, force: true });
  // An interrupt ends the process without unwinding.
  process.once("exit", removeScratch);
  try {
    const builder = new Builder(session);
    return await work({ session, builder, linker: new Linker(session, builder) });
  } finally {
    process.off("exit", removeScratch);
    removeScratch();
  }
}
