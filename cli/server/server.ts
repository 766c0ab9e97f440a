// The server: runs the building commands of one cache and one user, and keeps threads and graphs warm between them.
// It holds nothing that is not also on disk or derived from it, so it may exit, or be killed, at any time.

import { once } from "node:events";
import { chmodSync, linkSync, mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { dirname } from "node:path";
import * as z from "zod/mini";
import { limitsOf } from "../../driver/session/limits.ts";
import type { CallerFacts } from "../../host/process/caller.ts";
import { processLimits } from "../../host/process/inherited-state.ts";
import { ExitCode, optionally } from "../../host/user-error.ts";
import { isRunning } from "../../store/cache-folder.ts";
import { ownVersion, receive, send } from "./messages.ts";
import { factsSchema, RemoteCaller } from "./remote-caller.ts";
import type { CommandRunner } from "./runner.ts";
import { connectToServer, isPrivate, socketFile, withShortName } from "./server-link.ts";

const handshake = z.object({ kind: z.string(), version: z.optional(z.string()) });
const commandSchema = z.object({ words: z.array(z.string()), facts: factsSchema, isWatched: z.boolean() });
/** How often, in milliseconds, the server checks that its socket is still in place and whether it has been idle. */
const checkInterval = 1000;
const shutdownGrace = 2000;

class Server {
  private readonly file = socketFile();
  private readonly version = ownVersion();
  private readonly processLimits = processLimits(process.pid);
  private readonly active = new Set<RemoteCaller>();
  private readonly listener = createServer((socket) => this.accept(socket));
  private limits = limitsOf({});
  private inode = 0;
  private lastUsed = Date.now();
  private isRetiring = false;

  constructor(private readonly runner: CommandRunner) {}

  /** Says false if another server has the socket. */
  async listen(): Promise<boolean> {
    const folder = dirname(this.file);
    mkdirSync(dirname(folder), { recursive: true });
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!isPrivate(folder)) return false;
    // The socket gets its name only once it listens, so one that refuses a connection is a dead server's.
    const temporary = `${this.file}.${process.pid}`;
    rmSync(temporary, { force: true });
    await withShortName(temporary, (name) => once(this.listener.listen(name), "listening"));
    chmodSync(temporary, 0o600);
    this.inode = statSync(temporary).ino;
    if (!optionally(() => linkSync(temporary, this.file) ?? true)) {
      const rival = await connectToServer();
      rival?.destroy();
      if (rival === null) renameSync(temporary, this.file);
    }
    rmSync(temporary, { force: true });
    setInterval(() => this.check(), checkInterval);
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => this.shutDown());
    return this.hasSocket();
  }

  private hasSocket(): boolean {
    return optionally(() => statSync(this.file).ino) === this.inode;
  }

  private check(): void {
    const isIdle = this.active.size === 0 && Date.now() - this.lastUsed > this.limits.idleSeconds * 1000;
    if (isIdle || !this.hasSocket()) this.retire();
  }

  /** Makes way for another server. */
  private release(): void {
    this.isRetiring = true;
    if (this.hasSocket()) optionally(() => rmSync(this.file));
  }

  /** Exits once the commands that are running have ended. */
  private retire(): void {
    this.release();
    if (this.active.size > 0) return;
    this.runner.runDeferred();
    process.exit(ExitCode.success);
  }

  private shutDown(): void {
    for (const remote of this.active) remote.stop();
    setTimeout(() => process.exit(), shutdownGrace);
    this.retire();
  }

  private canServe({ pid, umask }: CallerFacts): boolean {
    // A process has one mask for all its commands.
    const isMaskTaken = [...this.active].some(({ caller }) => caller.umask !== umask);
    // A client that has just been killed is no reason to give way.
    const hasOtherLimits = processLimits(pid) !== this.processLimits && isRunning(pid);
    return !this.isRetiring && !isMaskTaken && !hasOtherLimits;
  }

  private accept(socket: Socket): void {
    socket.on("error", () => {});
    let remote: RemoteCaller | undefined;
    receive(socket, (message) => {
      if (remote) return remote.handleMessage(message);
      const { kind, version } = handshake.safeParse(message).data ?? {};
      const command = commandSchema.safeParse(message).data;
      if (kind === "shutdown") {
        send(socket, { kind: "stopping", pid: process.pid });
        this.shutDown();
      } else if (kind === "command" && (version !== this.version || (command && !this.canServe(command.facts)))) {
        this.release();
        send(socket, { kind: "outdated" });
        this.retire();
      } else if (kind === "command" && command) {
        remote = new RemoteCaller(socket, command.facts);
        this.run(socket, remote, command);
      } else socket.destroy();
    });
  }

  private async run(socket: Socket, remote: RemoteCaller, command: z.infer<typeof commandSchema>): Promise<void> {
    this.active.add(remote);
    process.umask(command.facts.umask);
    try {
      this.limits = limitsOf(command.facts.environment);
    } catch {
      // The command reports it.
    }
    const ending = await this.runner.perform(command.words, remote.caller, command.isWatched);
    send(socket, { kind: "ended", ending });
    if (socket.writableLength > 0 && !socket.destroyed) await new Promise((done) => socket.once("close", done));
    this.active.delete(remote);
    this.lastUsed = Date.now();
    this.runner.runDeferred();
    // Only a new process is sure to give the memory back.
    if (this.isRetiring || process.memoryUsage.rss() > this.limits.serverBytes) this.retire();
  }
}

export async function serveCommands(runner: CommandRunner): Promise<number> {
  // The client that started this process stops reading once it is told that the server listens.
  process.stdout.removeAllListeners("error").on("error", () => {});
  process.setMaxListeners(0);
  if (!(await new Server(runner).listen())) process.exit(ExitCode.success);
  process.stdout.write("listening\n");
  return ExitCode.success;
}
