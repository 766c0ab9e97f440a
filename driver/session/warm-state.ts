// What outlives a command in the server and under `simmer watch`. All of it can be dropped at any quiet moment.

import { ActionPool } from "../../actions/pool/pool.ts";
import { GraphLoader } from "../graph/graph-loader.ts";
import { FileStateCache } from "../inputs/file-state-cache.ts";
import { SaveWatcher } from "./save-watcher.ts";
import { mostThreads } from "./settings.ts";

export class WarmState {
  readonly files = new FileStateCache();
  readonly graphs = new GraphLoader(this.files);
  /** Null where no further command is expected. */
  readonly saves: SaveWatcher | null;
  /** The folders of the packages whose tests failed last time, which `simmer watch` runs first. */
  readonly failedTests = new Set<string>();
  private startedPool: ActionPool | null = null;
  private readonly deferred: (() => void)[] = [];

  constructor(readonly isServer: boolean) {
    this.saves = isServer ? new SaveWatcher() : null;
  }

  /** Each command's scheduler keeps to its own `-p`, and a further thread starts only when none is idle. */
  pool(eagerThreads: number): ActionPool {
    this.startedPool ??= new ActionPool(mostThreads, eagerThreads);
    // A thread is slower to start once a compile has changed V8's flags.
    if (this.isServer) this.startedPool.linkThreads.startEarly();
    return this.startedPool;
  }

  /** Whether a link thread has had the program of this key. */
  hasLinked(key: string): boolean {
    return this.startedPool?.linkThreads.knows(key) ?? false;
  }

  /** Puts off work that the user need not wait for. */
  defer(work: () => void): void {
    this.deferred.push(work);
  }

  runDeferred(): void {
    for (const work of this.deferred.splice(0)) work();
  }

  async close(): Promise<void> {
    this.runDeferred();
    await this.startedPool?.close();
  }
}
