// Drives a persistent worker as a build system does, in either encoding.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { WorkRequest, WorkResponse } from "../../worker/generated/protocol.js";
import { jsonProtocol } from "../../worker/protocol/json.ts";
import { protobufProtocol } from "../../worker/protocol/protobuf.ts";
import { sharedCache, simmerBin } from "../support/process.ts";

export const frame = (request) => WorkRequest.encodeDelimited(request).finish();

export function startWorker(t, repository, protocol = "proto") {
  const env = { ...process.env, SIMMER_CACHE: sharedCache, ...repository.env };
  const words = [simmerBin, `--worker_protocol=${protocol}`, "--persistent_worker"];
  const child = spawn(process.execPath, words, { cwd: repository.folder, env });
  t.teardown(() => child.kill());
  const ended = Promise.all([once(child, "exit"), text(child.stderr)]).then(([[exitCode], log]) => ({ exitCode, log }));
  const isJson = protocol === "json";
  const frames = (isJson ? jsonProtocol : protobufProtocol).frames(child.stdout);
  const send = (request) => child.stdin.write(isJson ? JSON.stringify(request) : frame(request));
  const receive = async () => {
    const { value } = await frames.next();
    if (value === undefined) return undefined;
    const { exitCode, output, requestId, wasCancelled } = isJson ? JSON.parse(value) : WorkResponse.decode(value);
    return { exitCode, output, requestId, ...(wasCancelled && { wasCancelled }) };
  };
  const ask = (words, fields = {}) => {
    send({ arguments: words, ...fields });
    return receive();
  };
  return { child, ended, send, receive, ask };
}
