// A multiplex worker for suites with thousands of actions, which would spend their time starting Node otherwise.

import { spawn } from "node:child_process";
import { WorkRequest, WorkResponse } from "../../worker/generated/protocol.js";
import { readFrames } from "../../worker/protocol/frames.ts";
import { sharedCache, simmerBin } from "./process.ts";

export class WorkerClient {
  private readonly child;
  private readonly waiting = new Map();
  private lastId = 0;

  constructor(folder: string) {
    const env = { ...process.env, SIMMER_CACHE: sharedCache };
    this.child = spawn(process.execPath, [simmerBin, "--persistent_worker"], {
      cwd: folder,
      env,
      stdio: ["pipe", "pipe", "inherit"],
    });
    void this.deliver();
  }

  private async deliver() {
    for await (const frame of readFrames(this.child.stdout)) {
      const response = WorkResponse.decode(frame);
      this.waiting.get(response.requestId)(response);
      this.waiting.delete(response.requestId);
    }
    for (const answer of this.waiting.values()) answer({ exitCode: -1, output: "the worker stopped" });
  }

  /** Throws, with the action's messages, unless it succeeds. */
  async run(...words: string[]): Promise<void> {
    const requestId = ++this.lastId;
    this.child.stdin.write(WorkRequest.encodeDelimited({ arguments: words, requestId }).finish());
    const { exitCode, output } = await new Promise<WorkResponse>((answer) => this.waiting.set(requestId, answer));
    if (exitCode !== 0) throw new Error(`${words[0]}: ${output}`);
  }

  close() {
    this.child.stdin.end();
  }
}
