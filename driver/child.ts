// Runs a program that the build has made, and describes how it ended as Go's os package does.

import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";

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

export interface RunningChild {
  readonly child: ChildProcess;
  /** Null for success, and otherwise such as "exit status 3" or "signal: killed". */
  readonly failure: Promise<string | null>;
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

export function startChild(program: string, words: readonly string[], options: SpawnOptions): RunningChild {
  const child = spawn(program, words, options);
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
  return { child, failure };
}
