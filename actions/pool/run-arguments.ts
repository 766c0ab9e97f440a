// Runs an action that is given as words.

import { ActionFiles } from "../../host/files.ts";
import { describeFailure, ExitCode } from "../../host/user-error.ts";
import { type Outcome, parseAction } from "../actions.ts";
import { expandArgumentFiles } from "../argument-files.ts";
import type { ActionPool } from "./pool.ts";

interface ArgumentOptions {
  readonly digests?: ReadonlyMap<string, string>;
  readonly signal?: AbortSignal;
}

/** Runs one action's command line, as a request or the command line gives it. */
export async function runArguments(
  pool: ActionPool,
  words: readonly string[],
  folder: string,
  { digests, signal }: ArgumentOptions = {},
): Promise<Outcome> {
  try {
    const action = parseAction(expandArgumentFiles(words, new ActionFiles(folder)));
    const takesDigests = action.kind === "compile" || action.kind === "link";
    return await pool.run(takesDigests ? { ...action, digests } : action, { folder, signal });
  } catch (error) {
    return { exitCode: ExitCode.usage, output: `${describeFailure(error)}\n` };
  }
}
