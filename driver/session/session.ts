// What one command's builds share: the SDK, the package graph, the cache and the threads.

import type { Caller } from "../../host/process/caller.ts";
import type { RemoteCache } from "../../store/remote/remote-cache.ts";
import type { Store } from "../../store/store.ts";
import type { StandardArchive } from "../../toolchain/standard-library.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { Graph, PackageNode } from "../graph/graph.ts";
import type { Snapshot } from "../inputs/snapshot.ts";
import type { Timeline } from "../report/timeline.ts";
import type { CacheLoss } from "./cache-loss.ts";
import type { Scheduler } from "./scheduler.ts";
import type { Settings } from "./settings.ts";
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
  readonly inputs: Snapshot | null;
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
  readonly timeline: Timeline;
  readonly observer: Observer;
}
