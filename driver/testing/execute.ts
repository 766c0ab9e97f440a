// Runs one test binary, and writes the lines that `go test` adds to its output.

import { once } from "node:events";
import { delimiter, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { splitQuoted } from "../../worker/flags.ts";
import { startChild } from "../child.ts";
import type { PackageNode } from "../graph.ts";
import { binaryArguments, type TestCommandLine, timeoutOf } from "./flags.ts";
import type { Sink } from "./sinks.ts";

export interface Execution {
  readonly program: string;
  readonly tested: PackageNode;
  readonly commandLine: TestCommandLine;
  readonly goRoot: string;
  readonly sink: Sink;
  /** The binary writes to our own standard output, as under `go test` without packages. */
  readonly inheritsOutput: boolean;
}

const noTestsWarning = "\ntesting: warning: no tests to run\n";
const minute = 60_000;
const longestTimer = 2 ** 31 - 1;
/** test2json takes a line that starts with this for the framework's own. */
const framingMark = "\x16";

/** As Go prints a duration, to the millisecond. */
function durationText(milliseconds: number): string {
  const minutes = Math.floor(milliseconds / minute);
  const seconds = `${Math.round(milliseconds % minute) / 1000}s`;
  if (minutes === 0) return seconds;
  return minutes < 60 ? `${minutes}m${seconds}` : `${Math.floor(minutes / 60)}h${minutes % 60}m${seconds}`;
}

/** Follows a test's output without keeping it. */
class OutputWatcher {
  isEmpty = true;
  ranNoTests = false;
  private tail = "\n";

  get endsLine(): boolean {
    return this.tail.endsWith("\n");
  }

  see(chunk: Buffer): void {
    const text = this.tail + chunk.toString("latin1");
    this.isEmpty = false;
    this.ranNoTests ||= text.includes(noTestsWarning);
    this.tail = text.slice(-noTestsWarning.length);
  }
}

interface Ending {
  readonly failure: string | null;
  /** A line about a binary that had to be stopped. */
  readonly remark: string;
}

async function runBinary(execution: Execution, watcher: OutputWatcher): Promise<Ending> {
  const { program, tested, commandLine, goRoot, sink, inheritsOutput } = execution;
  const { flags } = commandLine;
  const command = [...splitQuoted(flags.exec ?? ""), program, ...binaryArguments(commandLine)];
  const folder = tested.listed.Dir;
  // Only a shell can give both streams one pipe, which keeps their order.
  const { child, failure } = startChild("/bin/sh", ["-c", 'exec "$@" 2>&1', "sh", ...command], {
    cwd: folder,
    env: { ...process.env, PWD: folder, PATH: [join(goRoot, "bin"), process.env.PATH].join(delimiter) },
    stdio: ["ignore", inheritsOutput ? "inherit" : "pipe", "inherit"],
  });
  child.stdout?.on("data", (chunk: Buffer) => {
    watcher.see(chunk);
    sink.write(chunk);
  });
  const drained = child.stdout ? once(child.stdout, "close") : Promise.resolve();

  // The binary times itself out. These timers are for one too stuck to do so.
  const timeout = timeoutOf(flags);
  const grace = Math.max(timeout / 10, 5000);
  const limit = timeout + Math.max(grace, minute);
  let remark = "";
  const quit = (): void => {
    remark = `*** Test killed with quit: ran too long (${durationText(limit)}).\n`;
    child.kill("SIGQUIT");
  };
  const isTimed = timeout > 0 && flags.bench === undefined && limit + grace < longestTimer;
  const timers = isTimed ? [setTimeout(quit, limit), setTimeout(() => child.kill("SIGKILL"), limit + grace)] : [];
  const ended = await failure;
  for (const timer of timers) clearTimeout(timer);

  // A process that the test left behind may hold the pipe open.
  const late = Symbol();
  const patience = delay(Math.min(grace, longestTimer), late, { ref: false });
  if ((await Promise.race([drained, patience])) !== late) return { failure: ended, remark };
  child.stdout?.destroy();
  if (ended !== null) return { failure: ended, remark };
  return {
    failure: "exec: WaitDelay expired before I/O complete",
    remark: `*** Test I/O incomplete ${durationText(grace)} after exiting.\n`,
  };
}

/** Says whether the tests passed. */
export async function execute(execution: Execution): Promise<boolean> {
  const { tested, sink } = execution;
  const { flags } = execution.commandLine;
  const watcher = new OutputWatcher();
  const start = performance.now();
  const { failure, remark } = await runBinary(execution, watcher);
  const elapsed = `${((performance.now() - start) / 1000).toFixed(3)}s`;
  if (!watcher.endsLine) sink.write("\n");

  if (failure === null) {
    if (!flags.v && flags.list === undefined) sink.discard();
    sink.write(`ok  \t${tested.path}\t${elapsed}${watcher.ranNoTests ? " [no tests to run]" : ""}\n`);
    return true;
  }
  const speaksForItself = !watcher.isEmpty && failure.startsWith("exit status");
  sink.write(`${remark}${speaksForItself ? "" : `${failure}\n`}`);
  sink.write(`${flags.json ? framingMark : ""}FAIL\t${tested.path}\t${elapsed}\n`);
  return false;
}
