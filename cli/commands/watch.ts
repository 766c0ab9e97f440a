// `simmer watch`: repeats a command whenever something that it read is different.
// Events from the kernel only say when to look, so neither a rename nor the command's own output can mislead it.

import { type FSWatcher, watch as watchFolder } from "node:fs";
import { dirname, relative } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { FileStateCache } from "../../driver/inputs/file-state-cache.ts";
import { firstOutdated, type Observation } from "../../driver/inputs/snapshot.ts";
import { usageError } from "../../host/flags.ts";
import type { Child } from "../../host/process/child.ts";
import { ExitCode } from "../../host/user-error.ts";
import { Client } from "../server/client.ts";

/** In milliseconds. A save or a branch switch is over when the files have been quiet for `quietTime`. */
const quietTime = 50;
const longestSettling = 2000;
/** For file systems without events, and folders that are not there yet. */
const pollInterval = 1000;
const stoppingTime = 3000;

function note(text: string): void {
  process.stderr.write(`simmer watch: ${text}\n`);
}

/** Gives the path that has changed, or null after an interrupt. */
async function nextChange(
  inputs: readonly Observation[],
  files: FileStateCache,
  signal: AbortSignal,
): Promise<string | null> {
  let lastEvent = Date.now();
  let wake = (): void => {};
  const onEvent = (): void => {
    lastEvent = Date.now();
    wake();
  };
  const folders = inputs.flatMap(([path, aspect]) => {
    if (aspect === "stamp") return [];
    return /^(sources|folders|entries)/.test(aspect) ? path : dirname(path);
  });
  const watchers = [...new Set(folders)].flatMap((folder): FSWatcher[] => {
    try {
      return [watchFolder(folder, onEvent).on("error", onEvent)];
    } catch {
      return [];
    }
  });
  try {
    while (!signal.aborted) {
      const deadline = Date.now() + longestSettling;
      const lookedAt = Date.now();
      await delay(quietTime);
      const changed = firstOutdated(inputs, files);
      while (changed && Date.now() < Math.min(lastEvent + quietTime, deadline)) await delay(quietTime / 2);
      if (changed) return changed[0];
      const pause = Math.max(pollInterval, 10 * (Date.now() - lookedAt));
      await new Promise<void>((done) => {
        const timer = setTimeout(() => wake(), pause);
        wake = () => {
          clearTimeout(timer);
          signal.removeEventListener("abort", wake);
          done();
        };
        signal.addEventListener("abort", wake);
        if (signal.aborted) wake();
      });
    }
    return null;
  } finally {
    for (const watcher of watchers) watcher.close();
  }
}

async function stop(program: Child): Promise<void> {
  program.kill("SIGTERM");
  const timer = setTimeout(() => program.kill("SIGKILL"), stoppingTime);
  await program.failure;
  clearTimeout(timer);
}

export async function watch(given: string[]): Promise<number> {
  const leading = /^--?C$/.test(given[0]) ? 2 : /^--?C=/.test(given[0]) ? 1 : 0;
  const [name, ...rest] = given.slice(leading);
  if (!["build", "run", "test"].includes(name))
    throw usageError("usage: simmer watch build|run|test [flags] [operands]");
  const words = [name, ...given.slice(0, leading), ...rest];
  const client = new Client(() => import("./building.ts"));
  const files = new FileStateCache();
  let program: Child | null = null;
  try {
    while (!client.signal.aborted) {
      const { exitCode, toRun, inputs } = await client.perform(words, true);
      // No edit can mend the command line.
      if (exitCode === ExitCode.usage || inputs?.length === 0) return exitCode;
      if (toRun) {
        const old = program;
        program = null;
        // The old one may hold a port that the new one needs.
        if (old) await stop(old);
        if (client.signal.aborted) break;
        const started = client.startProgram(toRun);
        program = started;
        started.failure.then((failure) => {
          if (program === started && !client.signal.aborted) note(`the program ended${failure ? `: ${failure}` : ""}`);
        });
      } else note(`${name} ${exitCode === ExitCode.success ? "succeeded" : "failed"}; waiting for changes`);
      // The server was lost.
      if (inputs === undefined) continue;
      const changed = await nextChange(inputs, files, client.signal);
      if (changed !== null) note(`${relative(".", changed) || "."} changed`);
    }
    return client.interruption ?? ExitCode.success;
  } finally {
    if (program) await stop(program);
    await client.close();
  }
}
