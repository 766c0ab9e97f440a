// Hands one command's actions to the pool, most urgent first, and never more at once than `-p` allows.
// The queue is here rather than in the pool because priority is known only to the build.
// A lane that would be idle helps with a huge package.

import { type Action, commandOf, isGoFile, type Outcome } from "../../actions/actions.ts";
import { Team } from "../../actions/compile/teamwork.ts";
import type { ActionPool, RunOptions } from "../../actions/pool/pool.ts";
import type { Caller } from "../../host/process/caller.ts";
import { UserError } from "../../host/user-error.ts";
import type { Timeline } from "../report/timeline.ts";

export interface Job {
  readonly title: string;
  /** For a compile, the bytes of source that wait for it. */
  readonly priority: number;
  readonly onStart: () => void;
  /** Called when the job's turn has come, so that only running jobs hold their inputs in memory. */
  readonly prepare: () => Prepared | Promise<Prepared>;
}

type Prepared = RunOptions & { readonly action: Action };

/** A helper first reads all the declarations, so it pays only with this many bytes of source for each. */
const bytesPerHelper = 1 << 20;
/** The leader's own work outlasts that of any more. */
const mostHelpers = 3;

/** The leader ends alone with this share of the work, which leaves a lane for that much else. */
const finalShare = 1 / 8;

function bytesToShare({ action, contents, functionCache }: Prepared): number {
  if (action.kind !== "compile" || functionCache || action.m || action.S || action.dump) return 0;
  return action.files.filter(isGoFile).reduce((sum, name) => sum + (contents?.get(name)?.length ?? 0), 0);
}

/** After an interrupt, an action has this many milliseconds to end by itself, which keeps its thread warm. */
const grace = 500;

export class Scheduler {
  private readonly waiting: { priority: number; start: (lane: number) => void }[] = [];
  private readonly idleLanes: number[];
  private readonly running = new Set<Promise<unknown>>();
  private readonly teams = new Map<Team, { title: string; prepared: Prepared; bytes: number }>();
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
    return this.schedule(job, async () => {
      const prepared = await job.prepare();
      const { folder, onCommand } = this.caller;
      const writesNothing = ["onlyLoads", "question"].some((name) => name in (prepared.link ?? {}));
      if (!writesNothing) onCommand?.(folder, ["simmer", ...commandOf(prepared.action)]);
      const bytes = bytesToShare(prepared);
      const wanted = Math.min(Math.floor(bytes / bytesPerHelper), mostHelpers);
      if (wanted === 0) return this.runNow(prepared);
      const team = new Team(wanted);
      this.teams.set(team, { title: job.title.replace(/^\w+/, "help with"), prepared, bytes });
      this.dispatchSoon();
      try {
        return await this.runNow({ ...prepared, membership: team.leader });
      } finally {
        this.teams.delete(team);
        team.close();
      }
    });
  }

  /** Gives a lane to any work, such as a run of the C compiler. */
  async schedule<Result>(
    { title, priority, onStart }: Omit<Job, "prepare">,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const lane = await new Promise<number>((start) => {
      this.waiting.push({ priority, start });
      this.dispatchSoon();
    });
    return this.inLane(lane, title, onStart, work);
  }

  private async inLane<Result>(
    lane: number,
    title: string,
    onStart: () => void,
    work: () => Promise<Result>,
  ): Promise<Result> {
    try {
      if (this.isStopped) throw new UserError("interrupted");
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

  private get isStopped(): boolean {
    return this.isClosed || this.caller.signal.aborted;
  }

  private async runNow({ action, ...options }: Prepared): Promise<Outcome> {
    const { folder, environment, signal } = this.caller;
    const stopping = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const stopSoon = (): void => {
      timer = setTimeout(() => stopping.abort(), grace);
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
      this.waiting.sort((left, right) => left.priority - right.priority);
      while (this.idleLanes.length > 0 && this.waiting.length > 0) {
        this.waiting.pop()?.start(this.idleLanes.pop() as number);
      }
      if (this.waiting.length > 0) this.dismissHelpers();
      else if (!this.isStopped) this.sendHelpers();
    });
  }

  /** One that came back would have to read the declarations again, so a little work is left waiting. */
  private dismissHelpers(): void {
    for (const [team, { bytes }] of this.teams) {
      if (this.waiting.reduce((sum, { priority }) => sum + priority, 0) > bytes * finalShare) team.dismiss();
    }
  }

  private sendHelpers(): void {
    for (const [team, { title, prepared }] of this.teams) {
      while (this.idleLanes.length > 0 && team.wantsHelp) {
        const help = (): Promise<void> =>
          team.help(async (membership) => (await this.runNow({ ...prepared, membership })).part);
        this.inLane(this.idleLanes.pop() as number, title, () => {}, help);
      }
    }
  }
}
