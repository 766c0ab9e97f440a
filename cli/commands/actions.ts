// Single actions from the command line, and the persistent worker.

import { ActionPool } from "../../actions/pool/pool.ts";
import { runArguments } from "../../actions/pool/run-arguments.ts";
import { usageError } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { jsonProtocol } from "../../worker/protocol/json.ts";
import { protobufProtocol } from "../../worker/protocol/protobuf.ts";
import { serve } from "../../worker/serve.ts";
import { withSourceLines } from "../terminal/source-lines.ts";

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
