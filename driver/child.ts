// Runs a program that the build has made, and describes how it ended as Go's os package does.

import type { ChildProcess } from "node:child_process";
import type { Environment } from "../worker/process.ts";

const signalNames: Partial<Record<NodeJS.Signals, string>> = {
  SIGABRT: "aborted",
  SIGBUS: "bus error",
  SIGFPE: "floating point exception",
  SIGHUP: "hangup",
  SIGILL: "illegal instruction",
  SIGINT: "interrupt",
  SIGKILL: "killed",
  SIGPIPE: "broken pipe",
  SIGQUIT: "quit",
  SIGSEGV: "segmentation fault",
  SIGTERM: "terminated",
  SIGTRAP: "trace/breakpoint trap",
};

export interface ChildRequest {
  readonly program: string;
  readonly words: readonly string[];
  readonly folder: string;
  readonly environment: Environment;
  readonly inheritsInput: boolean;
  readonly inheritsOutput: boolean;
}

export interface Child {
  /** Null for success, and otherwise such as "exit status 3" or "signal: killed". */
  readonly failure: Promise<string | null>;
  /** Its output has ended. */
  readonly drained: Promise<void>;
  kill(signal: NodeJS.Signals): void;
  /** Stops reading its output. */
  abandon(): void;
}

const running = new Set<ChildProcess>();

/** A terminal sends Ctrl-C to the children too, so it is only waited out. The other signals are passed on. */
const signalHandlers: [NodeJS.Signals, () => void][] = [
  ["SIGINT", () => {}],
  ["SIGQUIT", () => {}],
  ...(["SIGTERM", "SIGHUP"] as const).map((signal): [NodeJS.Signals, () => void] => [
    signal,
    () => {
      for (const child of running) child.kill(signal);
    },
  ]),
];

export function hasChildren(): boolean {
  return running.size > 0;
}

export function startChild(request: ChildRequest, onOutput: (chunk: Buffer) => void = () => {}): Child {
  // Loading it takes milliseconds, and most builds start no child.
  const { spawn } = process.getBuiltinModule("node:child_process");
  const child = spawn(request.program, request.words, {
    cwd: request.folder,
    env: request.environment,
    stdio: [request.inheritsInput ? "inherit" : "ignore", request.inheritsOutput ? "inherit" : "pipe", "inherit"],
  });
  const { stdout } = child;
  const drained = new Promise<void>((done) => (stdout ? stdout.on("data", onOutput).on("close", done) : done()));
  if (running.size === 0) for (const [signal, handler] of signalHandlers) process.on(signal, handler);
  running.add(child);
  const failure = new Promise<string | null>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code, signal) => {
      resolve(signal ? `signal: ${signalNames[signal] ?? signal}` : code === 0 ? null : `exit status ${code}`);
    });
  }).finally(() => {
    running.delete(child);
    if (running.size === 0) for (const [signal, handler] of signalHandlers) process.off(signal, handler);
  });
  return { failure, drained, kill: (signal) => child.kill(signal), abandon: () => stdout?.destroy() };
}
