// Single actions from the command line, and the persistent worker.

import { usageError } from "../worker/flags.ts";
import { ActionPool } from "../worker/pool.ts";
import { jsonProtocol } from "../worker/protocol/json.ts";
import { protobufProtocol } from "../worker/protocol/protobuf.ts";
import { runArguments, serve } from "../worker/serve.ts";
import { ExitCode } from "../worker/user-error.ts";
import { withSourceLines } from "./source-lines.ts";

export async function runOnce(words: string[]): Promise<number> {
  const pool = new ActionPool(1);
  try {
    const { exitCode, output } = await runArguments(pool, words, process.cwd());
    process.stderr.write(process.stderr.isTTY && exitCode !== 0 ? withSourceLines(output) : output);
    return exitCode;
  } finally {
    await pool.close();
  }
}

export async function persistentWorker(words: string[]): Promise<number> {
  const stray = words.find((word) => !/^--(persistent_worker|worker_protocol=(json|proto))$/.test(word));
  if (stray !== undefined) throw usageError(`the persistent worker does not take ${stray}`);
  await serve(words.includes("--worker_protocol=json") ? jsonProtocol : protobufProtocol);
  return ExitCode.success;
}
