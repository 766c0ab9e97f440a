// The client of a building command. It hands the command to the server, prints what comes back, and runs the user's
// programs and tests as its own children. Its start-up is in every build's time, so it loads almost nothing.

import { setMaxListeners } from "node:events";
import { existsSync, fstatSync, rmSync } from "node:fs";
import type { Socket } from "node:net";
import { constants } from "node:os";
import type { Caller, CallerFacts, Stream } from "../../host/process/caller.ts";
import { type Child, hasChildren, startChild } from "../../host/process/child.ts";
import { type InheritedState, inheritedState } from "../../host/process/inherited-state.ts";
import { type ProcessRequest, runProcess } from "../../host/process/process.ts";
import { isOn } from "../../host/switches.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { standardOutput } from "../terminal/exit.ts";
import { runGo } from "./go-command.ts";
import { ownVersion, receive, type ServerMessage, send } from "./messages.ts";
import type { CommandRunner, Ending, LoadRunner } from "./runner.ts";
import { connectToServer, startServer } from "./server-link.ts";

const endingSignals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** In the server, these names would mean its own streams. */
const ownStream = /\/dev\/(std|fd\/|tty)|\/proc\/self\//;
const attempts = 3;

function write(stream: Stream, output: Uint8Array | string): void {
  (stream === "stdout" ? standardOutput() : process.stderr).write(output);
}

function ownFacts({ environment }: InheritedState): CallerFacts {
  const umask = process.umask(0o022);
  process.umask(umask);
  // Making the stream costs milliseconds, and a build that has nothing to do prints nothing.
  const columns = fstatSync(2).isCharacterDevice() && process.stderr.isTTY ? process.stderr.columns || 80 : null;
  const folder = process.cwd();
  if (folder.includes("\ufffd") && !existsSync(folder))
    throw new UserError(`${folder}: the working folder's name is not UTF-8: rename it, or use the go command`);
  return { folder, environment, pid: process.pid, umask, columns };
}

function wantsServer(words: readonly string[]): boolean {
  return isOn(process.env, "SIMMER_SERVER") && !words.some((word) => ownStream.test(word));
}

function runForServer(socket: Socket, id: number, { program, words, ...origin }: ProcessRequest): void {
  runProcess(program, words, { origin }).then(
    (result) => send(socket, { kind: "process ended", id, result }),
    () => send(socket, { kind: "process failed", id }),
  );
}

export class Client {
  /** The exit code for the signal that has come, if one has. */
  interruption: number | null = null;
  private readonly interrupted = new AbortController();
  private readonly inherited = inheritedState();
  private runner: CommandRunner | null = null;

  constructor(private readonly loadRunner: LoadRunner) {
    setMaxListeners(0, this.signal);
    for (const signal of endingSignals) {
      process.on(signal, () => {
        if (this.inherited.ignoredSignals.includes(signal)) return;
        this.interruption = 128 + constants.signals[signal];
        this.interrupted.abort();
        // Children get the signal too, and are waited for. The server notices when the connection closes.
        if (!hasChildren()) process.exit(this.interruption);
      });
    }
  }

  get signal(): AbortSignal {
    return this.interrupted.signal;
  }

  async perform(words: readonly string[], isWatched = false): Promise<Ending> {
    const facts = ownFacts(this.inherited);
    for (let attempt = 0; wantsServer(words) && attempt < attempts; attempt++) {
      const socket = (await connectToServer()) ?? (await startServer().then(connectToServer));
      if (socket === null) break;
      const ending = await this.performInServer(socket, words, facts, isWatched);
      if (typeof ending !== "string") return ending;
      if (ending === "lost" && attempt > 0) break;
    }
    return this.performHere(words, facts, isWatched);
  }

  /** Starts the program that `run` has built, and removes it when it has ended. */
  startProgram({ child, scratch }: NonNullable<Ending["toRun"]>): Child {
    const remove = (): void => rmSync(scratch, { recursive: true, force: true });
    process.once("exit", remove);
    const running = startChild(child, this.inherited);
    running.failure.then(() => {
      process.off("exit", remove);
      remove();
    });
    return running;
  }

  /** Frees the threads of a build in this process. */
  async close(): Promise<void> {
    await this.runner?.close();
    this.runner = null;
  }

  private async performHere(words: readonly string[], facts: CallerFacts, isWatched: boolean): Promise<Ending> {
    this.runner ??= (await this.loadRunner()).newRunner();
    const caller: Caller = {
      ...facts,
      signal: this.signal,
      write,
      startChild: (request, onOutput) => startChild(request, this.inherited, onOutput),
    };
    const ending = await this.runner.perform(words, caller, isWatched);
    this.runner.runDeferred();
    return ending;
  }

  /** A command that is lost with its server can be repeated, unless it has begun to give results. */
  private performInServer(
    socket: Socket,
    words: readonly string[],
    facts: CallerFacts,
    isWatched: boolean,
  ): Promise<Ending | "outdated" | "lost"> {
    const children = new Map<number, Child>();
    const interrupt = (): void => send(socket, { kind: "interrupt" });
    this.signal.addEventListener("abort", interrupt);
    let hasResults = false;
    let outcome: Ending | "outdated" | undefined;
    receive(socket, (received) => {
      const message = received as ServerMessage;
      hasResults ||= message.kind === "start child" || (message.kind === "write" && message.stream === "stdout");
      if (message.kind === "write") write(message.stream, Buffer.from(message.base64, "base64"));
      else if (message.kind === "kill child") children.get(message.id)?.kill(message.signal);
      else if (message.kind === "abandon child") children.get(message.id)?.abandon();
      else if (message.kind === "run process") runForServer(socket, message.id, message.request);
      else if (message.kind === "start child") {
        const { id } = message;
        const child = startChild(message.request, this.inherited, (chunk) =>
          send(socket, { kind: "child output", id, base64: chunk.toString("base64") }),
        );
        children.set(id, child);
        child.failure.then((failure) => send(socket, { kind: "child ended", id, failure }));
        child.drained.then(() => send(socket, { kind: "child drained", id }));
      } else {
        outcome = message.kind === "ended" ? message.ending : "outdated";
        socket.destroy();
      }
    });
    send(socket, { kind: "command", version: ownVersion(), words, facts, isWatched });
    return new Promise((done) => {
      socket.on("close", () => {
        this.signal.removeEventListener("abort", interrupt);
        for (const child of children.values()) {
          child.kill("SIGKILL");
          child.abandon();
        }
        if (outcome !== undefined || !hasResults) return done(outcome ?? "lost");
        write("stderr", "simmer: the server stopped in the middle of the command: run it again\n");
        done({ exitCode: ExitCode.failure });
      });
    });
  }
}

export async function runBuildingCommand(words: readonly string[], loadRunner: LoadRunner): Promise<number> {
  const client = new Client(loadRunner);
  const { exitCode, toRun, fallbackReason } = await client.perform(words).finally(() => client.close());
  if (fallbackReason !== undefined) {
    write("stderr", `simmer: ${fallbackReason}, so the go command takes over\n`);
    return runGo(words);
  }
  if (toRun === undefined) return exitCode;
  const failure = await client.startProgram(toRun).failure;
  if (failure !== null) write("stderr", `${failure}\n`);
  return failure === null ? ExitCode.success : ExitCode.failure;
}
