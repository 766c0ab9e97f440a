// Runs a program that the build has made, and describes how it ended as Go's os package does.

import type { ChildProcess, StdioOptions } from "node:child_process";
import { closeSync } from "node:fs";
import { exactCommand } from "./exact-command.ts";
import { openPipe } from "./pipe.ts";
import type { Environment } from "./process.ts";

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
  /** Both of its streams go to ours, to our standard output, or to the listener. */
  readonly output: "inherited" | "merged" | "captured";
}

/** What a child takes over from the command, and Node would not hand on. */
export interface Inheritance {
  readonly ignoredSignals: readonly NodeJS.Signals[];
  /** Those above standard error. */
  readonly descriptors: readonly number[];
  /** The soft limit, if Node has raised it. */
  readonly openFileLimit: number | null;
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
let ignoredSignals: Inheritance["ignoredSignals"] = [];

/** A terminal sends Ctrl-C to the children too, so it is only waited out. The other signals are passed on. */
const signalHandlers: [NodeJS.Signals, () => void][] = [
  ["SIGINT", () => {}],
  ["SIGQUIT", () => {}],
  ...(["SIGTERM", "SIGHUP"] as const).map((signal): [NodeJS.Signals, () => void] => [
    signal,
    () => {
      if (!ignoredSignals.includes(signal)) for (const child of running) child.kill(signal);
    },
  ]),
];

/** The signal that a child's `failure` names, if any. */
export function signalOf(failure: string): NodeJS.Signals | undefined {
  const name = /^signal: (.*)/.exec(failure)?.[1];
  return (Object.entries(signalNames).find(([, text]) => text === name)?.[0] ?? name) as NodeJS.Signals | undefined;
}

export function hasChildren(): boolean {
  return running.size > 0;
}

/** What only a shell can do before the program starts. */
function shellSteps(inheritance: Inheritance): string[] {
  const { openFileLimit } = inheritance;
  // The go command handles SIGINT, so its children do not start with that ignored.
  const ignored = inheritance.ignoredSignals
    .filter((signal) => signal !== "SIGINT")
    .map((signal) => signal.slice("SIG".length));
  return [
    ...(ignored.length > 0 ? [`trap '' ${ignored.join(" ")}`] : []),
    ...(openFileLimit === null ? [] : [`ulimit -Sn ${openFileLimit}`]),
  ];
}

function describeStartFailure({ code, message }: NodeJS.ErrnoException, program: string): string {
  if (code !== "ENOENT") return message;
  return program.includes("/")
    ? `fork/exec ${program}: no such file or directory`
    : `exec: ${JSON.stringify(program)}: executable file not found in $PATH`;
}

export function startChild(
  request: ChildRequest,
  inheritance: Inheritance,
  onOutput: (chunk: Buffer) => void = () => {},
): Child {
  // Loading it takes milliseconds, and most builds start no child.
  const { spawn } = process.getBuiltinModule("node:child_process");
  // One pipe for both streams keeps their order.
  const pipe = request.output === "captured" ? openPipe() : null;
  const usesSocket = request.output === "captured" && pipe === null;
  const output = usesSocket ? "pipe" : (pipe?.writer ?? 1);
  const errors = request.output === "inherited" || output === "pipe" ? 2 : output;
  const stdio: StdioOptions = [request.inheritsInput ? "inherit" : "ignore", output, errors];
  for (const descriptor of inheritance.descriptors) stdio[descriptor] = descriptor;
  const steps = [...shellSteps(inheritance), ...(usesSocket ? ["exec 2>&1"] : [])];
  const { command, environment } = exactCommand([request.program, ...request.words], request.environment, steps);
  let child: ChildProcess;
  try {
    child = spawn(command[0], command.slice(1), {
      cwd: request.folder,
      env: environment,
      stdio: Array.from(stdio, (entry) => entry ?? "ignore"),
    });
  } finally {
    if (pipe) closeSync(pipe.writer);
  }
  const stdout = pipe?.reader ?? child.stdout;
  const drained = new Promise<void>((done) => (stdout ? stdout.on("data", onOutput).on("close", done) : done()));
  ignoredSignals = inheritance.ignoredSignals;
  if (running.size === 0) for (const [signal, handler] of signalHandlers) process.on(signal, handler);
  running.add(child);
  const failure = new Promise<string | null>((resolve) => {
    child.on("error", (error) => resolve(describeStartFailure(error, request.program)));
    child.on("exit", (code, signal) => {
      resolve(signal ? `signal: ${signalNames[signal] ?? signal}` : code === 0 ? null : `exit status ${code}`);
    });
  }).finally(() => {
    running.delete(child);
    if (running.size === 0) for (const [signal, handler] of signalHandlers) process.off(signal, handler);
  });
  return { failure, drained, kill: (signal) => child.kill(signal), abandon: () => stdout?.destroy() };
}
