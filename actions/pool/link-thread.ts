// The entry point of a link thread.

import { ActionFiles, type FileContents } from "../../host/files.ts";
import { useForkCounter, waitForForks } from "../../host/process/fork-guard.ts";
import { describeFailure, ExitCode } from "../../host/user-error.ts";
import type { Outcome } from "../actions.ts";
import { type LinkTask, runOwnLink } from "../link/own-link.ts";

export interface LinkThreadTask extends LinkTask {
  readonly folder: string;
  readonly contents: FileContents | undefined;
}

useForkCounter();

export default function runTask(task: LinkThreadTask): Outcome {
  try {
    return runOwnLink(task, new ActionFiles(task.folder, task.contents));
  } catch (error) {
    return { exitCode: ExitCode.toolFailure, output: `${describeFailure(error)}\n` };
  } finally {
    waitForForks();
  }
}
