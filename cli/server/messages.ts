// What the client and the server say to each other: one JSON object a line. Both are the same build of Simmer,
// except for the first message, so `shutdown` and a command's `version` must keep their form.
// The native client, in cli/native, speaks this protocol too.

import type { Socket } from "node:net";
import { commandBundle, compilerIdentity } from "../../host/installation.ts";
import type { CallerFacts, Stream } from "../../host/process/caller.ts";
import type { ChildRequest } from "../../host/process/child.ts";
import type { ProcessRequest, ProcessResult } from "../../host/process/process.ts";
import type { Ending } from "./runner.ts";

export type ClientMessage =
  | { kind: "command"; version: string; words: readonly string[]; facts: CallerFacts; isWatched: boolean }
  | { kind: "shutdown" | "interrupt" }
  | { kind: "child output"; id: number; base64: string }
  | { kind: "child ended"; id: number; failure: string | null }
  | { kind: "child drained"; id: number }
  | { kind: "process ended"; id: number; result: ProcessResult }
  | { kind: "process failed"; id: number };

export type ServerMessage =
  | { kind: "outdated" }
  | { kind: "stopping"; pid: number }
  | { kind: "write"; stream: Stream; base64: string }
  | { kind: "start child"; id: number; request: ChildRequest }
  | { kind: "kill child"; id: number; signal: NodeJS.Signals }
  | { kind: "abandon child"; id: number }
  | { kind: "run process"; id: number; request: ProcessRequest }
  | { kind: "ended"; ending: Ending };

/** A server serves only clients of its own version. */
export function ownVersion(): string {
  return `${compilerIdentity()} ${commandBundle}`;
}

export function send(socket: Socket, message: ClientMessage | ServerMessage): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** A line that is not JSON ends the connection. */
export function receive(socket: Socket, onMessage: (message: unknown) => void): void {
  let partial = "";
  socket.setEncoding("utf8").on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() as string;
    for (const line of lines) {
      let message: unknown;
      try {
        message = JSON.parse(line);
      } catch {
        socket.destroy();
        return;
      }
      onMessage(message);
    }
  });
}
