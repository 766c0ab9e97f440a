// Runs one test binary, and writes the lines that `go test` adds to its output.

import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fromByteString } from "../../host/byte-strings.ts";
import { digestOf } from "../../host/files.ts";
import type { Environment } from "../../host/process/process.ts";
import { withoutCredentials } from "../../store/remote/open.ts";
import { launcherFor } from "../../toolchain/launcher.ts";
import { withSdkOnPath } from "../../toolchain/toolchain.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import { binaryArguments, type TestCommandLine, timeoutOf } from "./flags.ts";
import type { ResultCache } from "./result-cache.ts";
import type { Sink } from "./sinks.ts";
import type { CoveredRun } from "./test-coverage.ts";
import { UnloggedReads } from "./unlogged-reads.ts";

export interface Execution {
  readonly program: string;
  readonly tested: PackageNode;
  readonly main: PackageNode;
  readonly commandLine: TestCommandLine;
  readonly session: Session;
  readonly results: ResultCache;
  readonly sink: Sink;
  readonly covered: CoveredRun | undefined;
  /** The binary writes to our own standard output, as under `go test` without packages. */
  readonly inheritsOutput: boolean;
}

type Replay = Pick<Execution, "tested" | "commandLine" | "sink" | "session">;

const noTestsWarning = "\ntesting: warning: no tests to run\n";
const longestCachedOutput = 16 << 20;
const longestEnding = 1 << 16;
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

/** Follows a test's output, and keeps it for the cache unless it is very long. */
class OutputWatcher {
  isEmpty = true;
  ranNoTests = false;
  private tail = "\n";
  private chunks: Buffer[] = [];
  private length = 0;

  get output(): Buffer | null {
    return this.length > longestCachedOutput ? null : Buffer.concat(this.chunks);
  }

  /** The last few lines. */
  get ending(): string {
    return fromByteString(this.tail);
  }

  get endsLine(): boolean {
    return this.tail.endsWith("\n");
  }

  see(chunk: Buffer): void {
    const text = this.tail + chunk.toString("latin1");
    this.length += chunk.length;
    if (this.length > longestCachedOutput) this.chunks = [];
    else this.chunks.push(chunk);
    this.isEmpty = false;
    this.ranNoTests ||= text.includes(noTestsWarning);
    this.tail = text.slice(-longestEnding);
  }
}

interface Ending {
  readonly failure: string | null;
  /** A line about a binary that had to be stopped. */
  readonly remark: string;
}

export function testEnvironment({ caller, toolchain }: Session, tested: PackageNode): Environment {
  return { ...withSdkOnPath(withoutCredentials(caller.environment), toolchain), PWD: tested.listed.Dir };
}

async function runBinary(execution: Execution, watcher: OutputWatcher, logFile: string | null): Promise<Ending> {
  const { program, tested, commandLine, session, sink, inheritsOutput, covered } = execution;
  const { flags } = commandLine;
  const logging = logFile === null ? [] : [`-test.testlogfile=${logFile}`];
  const command = [
    ...launcherFor(flags.exec, session.toolchain, session.caller.environment),
    program,
    ...logging,
    ...(flags.fuzz ? [`-test.fuzzcachedir=${join(session.toolchain.GOCACHE, "fuzz", tested.path)}`] : []),
    ...(covered?.words ?? []),
    ...binaryArguments(commandLine, session.caller.folder),
  ];
  const request = {
    program: command[0],
    words: command.slice(1),
    folder: tested.listed.Dir,
    environment: { ...testEnvironment(session, tested), ...covered?.environment },
    inheritsInput: false,
    output: inheritsOutput ? "merged" : "captured",
  } as const;
  const child = session.caller.startChild(request, (chunk) => {
    watcher.see(chunk);
    sink.write(chunk);
  });

  // The binary times itself out. These timers are for one too stuck to do so.
  const timeout = timeoutOf(flags);
  const grace = Math.max(timeout / 10, 5000);
  const limit = timeout + Math.max(grace, minute);
  let remark = "";
  const quit = (): void => {
    remark = `*** Test killed with quit: ran too long (${durationText(limit)}).\n`;
    child.kill("SIGQUIT");
  };
  const isTimed = timeout > 0 && flags.bench === undefined && !flags.fuzz && limit + grace < longestTimer;
  const timers = isTimed ? [setTimeout(quit, limit), setTimeout(() => child.kill("SIGKILL"), limit + grace)] : [];
  const ended = await child.failure;
  for (const timer of timers) clearTimeout(timer);

  // A process that the test left behind may hold the pipe open.
  const late = Symbol();
  const waiting = new AbortController();
  const timeUp = delay(Math.min(grace, longestTimer), late, { signal: waiting.signal });
  const first = await Promise.race([child.drained, timeUp]).finally(() => waiting.abort());
  if (first !== late) return { failure: ended, remark };
  child.abandon();
  if (ended !== null) return { failure: ended, remark };
  return {
    failure: "exec: WaitDelay expired before I/O complete",
    remark: `*** Test I/O incomplete ${durationText(grace)} after exiting.\n`,
  };
}

function writePass(
  { tested, commandLine: { flags }, sink, session }: Replay,
  watcher: OutputWatcher,
  elapsed: string,
): void {
  if (!watcher.endsLine) sink.write("\n");
  if (!flags.v && flags.list === undefined) sink.discard();
  const coverage = session.settings.coverage && watcher.ending.match(/coverage: .*(?=\n)/g)?.at(-1);
  sink.write(
    `ok  \t${tested.path}\t${elapsed}${coverage ? `\t${coverage}` : ""}${watcher.ranNoTests ? " [no tests to run]" : ""}\n`,
  );
}

/** Prints a pass from the cache. */
export function replay(suite: Replay, output: Buffer): void {
  const watcher = new OutputWatcher();
  watcher.see(output);
  suite.sink.write(output);
  writePass(suite, watcher, "(cached)");
}

/** Says whether the tests passed. */
export async function execute(execution: Execution): Promise<boolean> {
  const { tested, sink, session, results } = execution;
  const { flags } = execution.commandLine;
  const watcher = new OutputWatcher();
  const isLogged = results.isEnabled || (session.inputs !== null && !flags.exec);
  const logFile = isLogged ? join(session.scratch, `log-${digestOf(tested.listed.ImportPath)}`) : null;
  const begun = isLogged ? results.begin() : null;
  const start = performance.now();
  const { failure, remark } = await session.timeline.span(`run ${tested.path}`, () =>
    runBinary(execution, watcher, logFile),
  );
  const elapsed = `${((performance.now() - start) / 1000).toFixed(3)}s`;
  const output = failure === null ? watcher.output : null;
  const profile = execution.covered?.collect();
  const unloggedReads = new UnloggedReads(session, execution.main, execution.program);
  if (logFile && begun) await results.record(logFile, begun, unloggedReads, output && { output, profile });

  if (failure === null) {
    writePass(execution, watcher, elapsed);
    return true;
  }
  if (!watcher.endsLine) sink.write("\n");
  const loss = failure.startsWith("fork/exec") ? session.loss.explain(failure) : undefined;
  const speaksForItself = !watcher.isEmpty && failure.startsWith("exit status");
  sink.write(`${remark}${speaksForItself ? "" : `${loss ?? failure}\n`}`);
  sink.write(`${flags.json ? framingMark : ""}FAIL\t${tested.path}\t${elapsed}\n`);
  return false;
}
