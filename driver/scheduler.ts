// Hands actions to the pool, most urgent first, and never more than it has threads.
// The queue is here rather than in the pool because urgency is known only to the build.

import type { Action, Outcome } from "../worker/actions.ts";
import type { ActionPool, RunOptions } from "../worker/pool.ts";

export class Scheduler {
  private readonly waiting: { urgency: number; start: () => void }[] = [];
  private idle: number;

  constructor(private readonly pool: ActionPool) {
    this.idle = pool.threads;
  }

  async run(urgency: number, action: Action, options: RunOptions, onStart?: () => void): Promise<Outcome> {
    await new Promise<void>((start) => {
      this.waiting.push({ urgency, start });
      this.dispatchSoon();
    });
    try {
      onStart?.();
      return await this.pool.run(action, options);
    } finally {
      this.idle++;
      this.dispatchSoon();
    }
  }

  /** Waits a turn, so that all the actions that one event has made ready compete. */
  private dispatchSoon(): void {
    setImmediate(() => {
      this.waiting.sort((left, right) => left.urgency - right.urgency);
      for (; this.idle > 0 && this.waiting.length > 0; this.idle--) this.waiting.pop()?.start();
    });
  }
}
