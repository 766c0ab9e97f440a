// Measures only the time for which this thread had nothing to do but wait.
// While it works, or stands in line for a processor, an answer may well have come.

import { readFileSync } from "node:fs";
import { optionally } from "../../host/user-error.ts";

function readings(): { idle: number; queued: number } {
  const statistics = optionally(() => readFileSync("/proc/thread-self/schedstat", "latin1"));
  return { idle: performance.eventLoopUtilization().idle, queued: Number(statistics?.split(" ")[1] ?? 0) / 1e6 };
}

export class WaitingClock {
  /** In milliseconds, as of the last `advance`. */
  now = 0;
  private last = readings();

  /** Gives how far it has moved. */
  advance(): number {
    const current = readings();
    const step = Math.max(current.idle - this.last.idle - (current.queued - this.last.queued), 0);
    this.last = current;
    this.now += step;
    return step;
  }
}
