// The persistent worker: Bazel's protobuf protocol, singleplex and multiplex, on standard input and output.

import { resolve } from "node:path";
import * as z from "zod/mini";
import { type Outcome, parseAction } from "./actions.ts";
import { expandArgumentFiles } from "./argument-files.ts";
import { ActionFiles } from "./files.ts";
import { readFrames } from "./frames.ts";
import { WorkRequest, WorkResponse } from "./generated/protocol.js";
import { ActionPool } from "./pool.ts";
import { describeFailure, ExitCode, UserError } from "./user-error.ts";

const requestSchema = z.object({
  arguments: z.array(z.string()),
  requestId: z.int(),
  cancel: z.boolean(),
  sandboxDir: z.string(),
});
type Request = z.infer<typeof requestSchema>;

function decodeRequest(frame: Uint8Array): Request {
  try {
    return requestSchema.parse(WorkRequest.decode(frame));
  } catch (error) {
    // Without its id, an answer could be taken for another request's.
    throw new UserError(`the input is not a WorkRequest: ${(error as Error).message}`);
  }
}

/** Runs one action's command line, as a request or the command line gives it. */
export async function runArguments(pool: ActionPool, words: readonly string[], folder: string): Promise<Outcome> {
  try {
    return await pool.run(parseAction(expandArgumentFiles(words, new ActionFiles(folder))), { folder });
  } catch (error) {
    return { exitCode: ExitCode.usage, output: `${describeFailure(error)}\n` };
  }
}

/** Keeps standard output for responses. Whatever else is written to it, by threads too, goes to standard error. */
function claimStandardOutput(): (bytes: Uint8Array) => Promise<void> {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return (bytes) => new Promise((done) => write(bytes, () => done()));
}

/** Serves until standard input ends, and answers every request that it has accepted by then. */
export async function serve(): Promise<void> {
  const send = claimStandardOutput();
  const pool = new ActionPool();
  const unanswered = new Set<Promise<void>>();
  let lastSingleplex = Promise.resolve();

  const answer = async (request: Request): Promise<void> => {
    const { exitCode, output } = await runArguments(pool, request.arguments, resolve(request.sandboxDir));
    await send(WorkResponse.encodeDelimited({ exitCode, output, requestId: request.requestId }).finish());
  };

  try {
    for await (const frame of readFrames(process.stdin)) {
      const request = decodeRequest(frame);
      // The protocol lets a worker finish the cancelled request instead, which then gets its ordinary response.
      if (request.cancel) continue;
      // Only their order tells singleplex responses apart.
      if (request.requestId === 0) lastSingleplex = lastSingleplex.then(() => answer(request));
      const response = request.requestId === 0 ? lastSingleplex : answer(request);
      unanswered.add(response);
      response.then(() => unanswered.delete(response));
    }
  } finally {
    await Promise.all(unanswered);
    await pool.close();
  }
}
