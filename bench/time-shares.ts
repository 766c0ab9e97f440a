// Divides a command's time among its parts, from the timeline that `-debug-trace` wrote.

import { readFileSync } from "node:fs";

export const parts = ["Client", "Driver", "Compile", "Link", "Tests"] as const;

interface Event {
  readonly name: string;
  readonly ts: number;
  readonly dur: number;
}

/** The milliseconds in which at least one of the events was going on. */
function coveredBy(events: readonly Event[]): number {
  let covered = 0;
  let end = 0;
  for (const { ts, dur } of events.toSorted((left, right) => left.ts - right.ts)) {
    covered += Math.max(ts + dur - Math.max(ts, end), 0);
    end = Math.max(end, ts + dur);
  }
  return covered / 1000;
}

/** In the order of `parts`. Where they overlap, a compile counts before a link, and a link before a test. */
export function timeShares(traceFile: string, milliseconds: number): number[] {
  const events: Event[] = JSON.parse(readFileSync(traceFile, "utf8")).traceEvents;
  const [compile, link, tests, command] = [/^compile /, /^(compile|link) /, /^(compile|link|run) /, /^command$/].map(
    (pattern) => coveredBy(events.filter(({ name }) => pattern.test(name))),
  );
  return [milliseconds - command, command - tests, compile, link - compile, tests - link];
}
