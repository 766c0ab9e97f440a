// How the process ends.

import { describeFailure, ExitCode, UserError } from "../../host/user-error.ts";

export async function exitAfter(command: Promise<number>): Promise<void> {
  try {
    process.exitCode = await command;
  } catch (error) {
    const text = describeFailure(error);
    if (text !== "") process.stderr.write(`simmer: ${text}\n`);
    process.exitCode = error instanceof UserError ? error.exitCode : ExitCode.failure;
  }
}

/** Standard output. When its reader has seen enough, as `head` does, the process ends without a message. */
export function standardOutput(): NodeJS.WriteStream {
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => process.exit(ExitCode.failure));
  return process.stdout;
}
