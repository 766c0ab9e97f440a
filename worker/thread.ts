// The entry point of a pool thread.

import { parentPort } from "node:worker_threads";
import type { Outcome } from "./actions.ts";
import { runCompile } from "./compile-action.ts";
import { ActionFiles } from "./files.ts";
import { runLink } from "./link-action.ts";
import type { InterfaceWritten, Task } from "./pool.ts";
import { runStandard } from "./standard-action.ts";
import { describeFailure, ExitCode } from "./user-error.ts";

export default async function runTask({ id, action, folder, contents }: Task): Promise<Outcome> {
  const files = new ActionFiles(folder, contents);
  try {
    if (action.kind === "link") return await runLink(action, files);
    if (action.kind === "standard") return runStandard(action, files);
    const announcement: InterfaceWritten = { interfaceOfTask: id };
    return await runCompile(action, files, () => parentPort?.postMessage(announcement));
  } catch (error) {
    return { exitCode: ExitCode.toolFailure, output: `${describeFailure(error)}\n` };
  }
}
