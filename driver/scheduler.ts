// Hands one command's actions to the pool, most urgent first, and never more at once than `-p` allows.
// The queue is here rather than in the pool because urgency is known only to the build.

import type { Action, Outcome } from "../worker/actions.ts";
import type { ActionPool, RunOptions } from "../worker/pool.ts";
import { UserError } from "../worker/user-error.ts";
import type { Caller } from "./caller.ts";
import { commandOf } from "./command-log.ts";
import type { Timeline } from "./timeline.ts";

export interface Job {
  readonly title: string;
  readonly urgency: number;
  readonly onStart: () => void;
  /** Called when the job's turn has come, so that only running jobs hold their inputs in memory. */
  readonly prepare: () => RunOptions & { readonly action: Action };
}

/** After an interrupt, a compile has this many milliseconds to end by itself, which keeps its thread warm. */
const grace = 500;

export class Scheduler {
  private readonly waiting: { urgency: number; start: (lane: number) => void }[] = [];
  private readonly idleLanes: number[];
  private readonly running = new Set<Promise<unknown>>();
  private isClosed = false;

  constructor(
    private readonly pool: ActionPool,
    readonly threads: number,
    private readonly caller: Caller,
    private readonly timeline: Timeline,
  ) {
    this.idleLanes = Array.from({ length: threads }, (_, index) => threads - index);
  }

  run(job: Job): Promise<Outcome> {
    return this.inTurn(job, () => this.runNow(job.prepare()));
  }

  /** Gives a lane to any work, such as a run of the C compiler. */
  async inTurn<Result>(
    { title, urgency, onStart }: Omit<Job, "prepare">,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const lane = await new Promise<number>((start) => {
      this.waiting.push({ urgency, start });
      this.dispatchSoon();
    });
    try {
      if (this.isClosed || this.caller.signal.aborted) throw new UserError("interrupted");
      onStart();
      const outcome = this.timeline.span(title, work, lane);
      this.running.add(outcome);
      return await outcome.finally(() => this.running.delete(outcome));
    } finally {
      this.idleLanes.push(lane);
      this.dispatchSoon();
    }
  }

  /** Starts nothing more, and waits until nothing writes to the command's scratch folder. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled(this.running);
  }

  private async runNow({ action, ...options }: ReturnType<Job["prepare"]>): Promise<Outcome> {
    const { folder, environment, signal, onCommand } = this.caller;
    onCommand?.(folder, ["simmer", ...commandOf(action)]);
    const stopping = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const stopSoon = (): void => {
      timer = setTimeout(() => stopping.abort(), action.kind === "link" ? 0 : grace);
    };
    signal.addEventListener("abort", stopSoon);
    try {
      return await this.pool.run(action, { ...options, folder, environment, signal: stopping.signal });
    } finally {
      signal.removeEventListener("abort", stopSoon);
      clearTimeout(timer);
    }
  }

  /** Waits a turn, so that all the actions that one event has made ready compete. */
  private dispatchSoon(): void {
    setImmediate(() => {
      this.waiting.sort((left, right) => left.urgency - right.urgency);
      while (this.idleLanes.length > 0 && this.waiting.length > 0) {
        this.waiting.pop()?.start(this.idleLanes.pop() as number);
      }
    });
  }
}
