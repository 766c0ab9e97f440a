// Takes the place of actions/pool/thread.ts in the bundle that bench/phases.ts builds, and notes what each phase costs.
// Counting bytes is slow, so one build measures time and another allocation.

import { appendFileSync } from "node:fs";
import { GCProfiler, getHeapStatistics } from "node:v8";
import type { Outcome } from "../actions/actions.ts";
import type { Task } from "../actions/pool/pool.ts";
import runTask from "../actions/pool/thread.ts";
import { enterPhase, listenToPhases, Phase } from "../compiler/base/phases.ts";

export interface TaskCosts {
  readonly lines: number;
  /** Seconds or bytes, by phase. */
  readonly costs: readonly number[];
}

/** Each call gives the amount since the one before. */
type Meter = () => number;

function clock(): Meter {
  let last = performance.now();
  return () => {
    const before = last;
    last = performance.now();
    return (last - before) / 1000;
  };
}

function allocationMeter(): Meter {
  const profiler = new GCProfiler();
  let used = 0;
  profiler.start();
  return () => {
    let bytes = getHeapStatistics().used_heap_size - used;
    for (const { beforeGC, afterGC } of profiler.stop().statistics)
      bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
    profiler.start();
    used = getHeapStatistics().used_heap_size;
    return bytes;
  };
}

function linesOf({ contents, membership }: Task): number {
  if (membership?.port === null) return 0;
  let lines = 0;
  for (const [name, bytes] of contents ?? []) {
    if (name.endsWith(".go")) lines += Buffer.from(bytes).toString("latin1").split("\n").length - 1;
  }
  return lines;
}

const { PHASES_LOG, PHASES_METER } = process.env;
const meter = PHASES_METER === "bytes" ? allocationMeter() : clock();

export default async function measureTask(task: Task | null): Promise<Outcome> {
  if (task === null) return runTask(task);
  const costs = new Array<number>(Phase.FunctionCache + 1).fill(0);
  let current = Phase.Outside;
  listenToPhases((phase) => {
    costs[current] += meter();
    current = phase;
  });
  meter();
  const outcome = await runTask(task);
  enterPhase(Phase.Outside);
  appendFileSync(PHASES_LOG as string, `${JSON.stringify({ lines: linesOf(task), costs } satisfies TaskCosts)}\n`);
  return outcome;
}
