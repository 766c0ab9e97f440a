// What outlives a command in the server and under `simmer watch`. All of it can be dropped at any quiet moment.

import { ActionPool } from "../worker/pool.ts";
import { FileMemory } from "./file-memory.ts";
import { GraphLoader } from "./graph-loader.ts";
import { mostThreads } from "./settings.ts";

export class WarmState {
  readonly files = new FileMemory();
  readonly graphs = new GraphLoader(this.files);
  private startedPool: ActionPool | null = null;
  private readonly chores: (() => void)[] = [];

  /** Each command's scheduler keeps to its own `-p`, and a further thread starts only when none is idle. */
  pool(eagerThreads: number): ActionPool {
    this.startedPool ??= new ActionPool(mostThreads, eagerThreads);
    return this.startedPool;
  }

  /** Puts off work that the user need not wait for. */
  later(chore: () => void): void {
    this.chores.push(chore);
  }

  doChores(): void {
    for (const chore of this.chores.splice(0)) chore();
  }

  async close(): Promise<void> {
    this.doChores();
    await this.startedPool?.close();
  }
}
