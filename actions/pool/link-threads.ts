// The threads of Simmer's linker. Each keeps its own archives and programs, so a program goes back to the thread that
// last linked it, and a further thread starts only when programs would otherwise wait.

import { LRUCache } from "lru-cache";
import { linkThreadBundle } from "../../host/installation.ts";
import { usableMemory } from "../../host/memory.ts";
import { usableProcessors } from "../../host/processors.ts";
import type { Outcome } from "../actions.ts";
import type { LinkThreadTask } from "./link-thread.ts";
import { Threads } from "./threads.ts";

interface LinkThread {
  readonly thread: Threads<LinkThreadTask>;
  tasks: number;
}

/** What one thread needs for a large repository, in bytes. */
const threadBudget = 2 ** 30;

export class LinkThreads {
  /** For what all the threads keep, in bytes. */
  budget = usableMemory() / 8;
  private readonly started: LinkThread[] = [];
  private readonly homes = new LRUCache<string, LinkThread>({ max: 10_000 });

  /** For a process that will probably link. */
  startEarly(): void {
    if (this.started.length === 0) this.start();
  }

  knows(key: string): boolean {
    return this.homes.has(key);
  }

  async run(task: Omit<LinkThreadTask, "budget">, signal: AbortSignal | undefined): Promise<Outcome> {
    const key = task.driver?.key ?? task.action.o;
    const home = this.homes.get(key) ?? this.leastBusy();
    this.homes.set(key, home);
    home.tasks++;
    try {
      const budget = Math.min(this.budget / this.started.length, threadBudget);
      return await home.thread.run({ ...task, budget }, "linking", { signal });
    } finally {
      home.tasks--;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.started.map(({ thread }) => thread.close()));
  }

  private leastBusy(): LinkThread {
    const [least] = this.started.toSorted((left, right) => left.tasks - right.tasks);
    const most = Math.min(usableProcessors() / 2, this.budget / threadBudget);
    return least && (least.tasks === 0 || this.started.length + 1 > most) ? least : this.start();
  }

  private start(): LinkThread {
    const limits = { stackSizeMb: 64, maxYoungGenerationSizeMb: 48, maxOldGenerationSizeMb: 4096 };
    const started = { thread: new Threads<LinkThreadTask>(linkThreadBundle, 1, 1, limits), tasks: 0 };
    this.started.push(started);
    return started;
  }
}
