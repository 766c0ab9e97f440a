// A client, as a command in the server sees it.

import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import * as z from "zod/mini";
import type { Caller } from "../../host/process/caller.ts";
import type { Child, ChildRequest } from "../../host/process/child.ts";
import { type ProcessRequest, type ProcessResult, runProcess } from "../../host/process/process.ts";
import { send } from "./messages.ts";

export const factsSchema = z.object({
  folder: z.string(),
  environment: z.record(z.string(), z.string()),
  pid: z.int(),
  umask: z.int(),
  columns: z.nullable(z.int()),
});

const laterMessage = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("interrupt") }),
  z.object({ kind: z.literal("child output"), id: z.int(), base64: z.string() }),
  z.object({ kind: z.literal("child ended"), id: z.int(), failure: z.nullable(z.string()) }),
  z.object({ kind: z.literal("child drained"), id: z.int() }),
  z.object({
    kind: z.literal("process ended"),
    id: z.int(),
    result: z.object({ exitCode: z.int(), stdout: z.string(), stderr: z.string() }),
  }),
  z.object({ kind: z.literal("process failed"), id: z.int() }),
]);

interface ChildListeners {
  readonly onOutput: (chunk: Buffer) => void;
  onEnded?: (failure: string | null) => void;
  onDrained?: () => void;
}

export class RemoteCaller {
  readonly caller: Caller;
  private readonly interrupted = new AbortController();
  private readonly children: ChildListeners[] = [];
  /** Each takes a delegated process's result, or null if the client could not run it. */
  private readonly delegated: ((result: ProcessResult | null) => void)[] = [];

  constructor(
    private readonly socket: Socket,
    facts: z.infer<typeof factsSchema>,
  ) {
    setMaxListeners(0, this.interrupted.signal);
    this.caller = {
      ...facts,
      signal: this.interrupted.signal,
      write: (stream, output) =>
        send(socket, { kind: "write", stream, base64: Buffer.from(output).toString("base64") }),
      startChild: (request, onOutput) => this.startChild(request, onOutput),
      delegate: (request) => this.delegate(request),
    };
    socket.on("close", () => this.hangUp());
  }

  handleMessage(received: unknown): void {
    const message = laterMessage.safeParse(received).data;
    if (message === undefined) this.socket.destroy();
    else if (message.kind === "interrupt") this.interrupted.abort();
    else if (message.kind === "child output")
      this.children[message.id]?.onOutput(Buffer.from(message.base64, "base64"));
    else if (message.kind === "child ended") this.children[message.id]?.onEnded?.(message.failure);
    else if (message.kind === "child drained") this.children[message.id]?.onDrained?.();
    else this.delegated[message.id]?.(message.kind === "process ended" ? message.result : null);
  }

  /** Ends the command for a server that is shutting down. */
  stop(): void {
    this.caller.write("stderr", "simmer: the server was shut down\n");
    this.hangUp();
  }

  /** Stops the command, which waits for no child from now on. */
  private hangUp(): void {
    this.interrupted.abort();
    for (const { onEnded, onDrained } of this.children) {
      onEnded?.("signal: interrupt");
      onDrained?.();
    }
    for (const done of this.delegated) done(null);
  }

  /** What the client cannot start is tried here, which gives the error in its usual form. */
  private async delegate(request: ProcessRequest): Promise<ProcessResult> {
    const { signal } = this.interrupted;
    const result = await new Promise<ProcessResult | null>((done) => {
      if (signal.aborted) done(null);
      else send(this.socket, { kind: "run process", id: this.delegated.push(done) - 1, request });
    });
    const { program, words, ...origin } = request;
    return result ?? runProcess(program, words, { origin: { ...origin, signal } });
  }

  private startChild(request: ChildRequest, onOutput: (chunk: Buffer) => void): Child {
    const { socket } = this;
    const listeners: ChildListeners = { onOutput };
    const id = this.children.push(listeners) - 1;
    const child: Child = {
      failure: new Promise((done) => Object.assign(listeners, { onEnded: done })),
      drained: new Promise((done) => Object.assign(listeners, { onDrained: done })),
      kill: (signal) => send(socket, { kind: "kill child", id, signal }),
      abandon: () => send(socket, { kind: "abandon child", id }),
    };
    if (this.interrupted.signal.aborted) this.hangUp();
    else send(socket, { kind: "start child", id, request });
    return child;
  }
}
