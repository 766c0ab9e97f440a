// The set-up that every building command shares: its folder, its threads, and what an interrupt does.

import { constants } from "node:os";
import { type Build, type Request, withBuild } from "../driver/session.ts";
import { threadCount } from "../driver/settings.ts";
import { ActionPool } from "../worker/pool.ts";
import type { Terminal } from "./terminal.ts";

export interface BuildingRequest extends Omit<Request, "pool" | "observer"> {
  readonly terminal: Terminal;
}

/** Most builds compile few packages, so only this many threads start before there is work. */
const eagerThreads = 2;
const endingSignals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Exits in the ordinary way, so that scratch folders are removed. A child that is running takes the signal instead. */
function exitOnSignal(signal: (typeof endingSignals)[number]): void {
  if (process.listenerCount(signal) === 1) process.exit(128 + constants.signals[signal]);
}

export async function building(
  request: BuildingRequest,
  work: (build: Build, pool: ActionPool) => Promise<number>,
): Promise<number> {
  if (request.flags.C !== undefined) {
    process.chdir(request.flags.C);
    process.env.PWD = process.cwd();
  }
  for (const signal of endingSignals) process.on(signal, () => exitOnSignal(signal));
  // The threads start up while `go list` runs.
  const pool = new ActionPool(threadCount(request.flags), eagerThreads);
  try {
    return await withBuild({ ...request, pool, observer: request.terminal }, (build) => work(build, pool));
  } finally {
    request.terminal.clearProgress();
    await pool.close();
  }
}
