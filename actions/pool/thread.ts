// The entry point of a pool thread.

import { parentPort } from "node:worker_threads";
import { tuneEngine } from "../../host/engine-tuning.ts";
import { ActionFiles } from "../../host/files.ts";
import { useForkCounter } from "../../host/process/fork-guard.ts";
import { describeFailure, ExitCode } from "../../host/user-error.ts";
import type { Outcome } from "../actions.ts";
import { runCompile } from "../compile/compile-action.ts";
import { runPrepare } from "../prepare-action.ts";
import { runStandard } from "../standard-action.ts";
import { releaseIfDue } from "./heap-release.ts";
import type { InterfaceWritten, Task } from "./pool.ts";

useForkCounter();

/** Null only wakes the thread. */
export default async function runTask(task: Task | null): Promise<Outcome> {
  const outcome = task ? await runAction(task) : { exitCode: ExitCode.success, output: "" };
  await releaseIfDue();
  return outcome;
}

async function runAction(task: Task): Promise<Outcome> {
  const { id, action, folder, contents, environment, functionCache, membership } = task;
  tuneEngine(task.optimisesEarly);
  // A thread runs one task at a time, and has a copy of the environment to itself.
  if (environment) process.env = { ...environment };
  const files = new ActionFiles(folder, contents);
  try {
    if (action.kind === "standard") return runStandard(action, files);
    if (action.kind === "prepare") return await runPrepare(action, files);
    const announcement: InterfaceWritten = { interfaceOfTask: id };
    return await runCompile(action, files, () => parentPort?.postMessage(announcement), functionCache, membership);
  } catch (error) {
    return { exitCode: ExitCode.toolFailure, output: `${describeFailure(error)}\n` };
  }
}
