// Finds, starts and stops the cache's server. Its socket lies in the cache, in a folder that only its user can enter.

import { closeSync, existsSync, lstatSync, mkdtempSync, openSync, rmSync, symlinkSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { basename, dirname, join } from "node:path";
import { commandBundle } from "../../host/installation.ts";
import { openDescriptors } from "../../host/process/inherited-state.ts";
import { usableProcessors } from "../../host/processors.ts";
import { cacheFolder, isRunning, machineName, storeFolder } from "../../store/cache-folder.ts";
import { receive, type ServerMessage, send } from "./messages.ts";

const longestSocketName = 100;
const serverTimeout = 10_000;

export function socketFile(): string {
  return join(storeFolder(), `server-${process.geteuid?.()}`, machineName());
}

/** The client sends its whole environment, so it must be sure whose socket this is. */
export function isPrivate(folder: string): boolean {
  const status = lstatSync(folder);
  return status.isDirectory() && status.uid === process.geteuid?.() && (status.mode & 0o077) === 0;
}

/** The kernel takes only short names for sockets, so one in a deep folder is reached through a descriptor or a link. */
export async function withShortName<Result>(file: string, use: (name: string) => Promise<Result>): Promise<Result> {
  if (Buffer.byteLength(file) <= longestSocketName) return use(file);
  if (!existsSync("/proc/self/fd")) {
    const folder = mkdtempSync("/tmp/simmer-");
    symlinkSync(dirname(file), join(folder, "server"));
    return use(join(folder, "server", basename(file))).finally(() => rmSync(folder, { recursive: true }));
  }
  const descriptor = openSync(dirname(file), "r");
  try {
    return await use(`/proc/self/fd/${descriptor}/${basename(file)}`);
  } finally {
    closeSync(descriptor);
  }
}

/** Null if no server listens. */
export async function connectToServer(): Promise<Socket | null> {
  try {
    const file = socketFile();
    if (!isPrivate(dirname(file))) return null;
    return await withShortName(
      file,
      (name) =>
        new Promise((done) => {
          const socket: Socket = connect(name, () => done(socket)).on("error", () => done(null));
        }),
    );
  } catch {
    return null;
  }
}

/** Returns once the server listens, or has given up. */
export function startServer(): Promise<void> {
  // Each command brings its own environment, and this one's must not show through.
  const { PATH, HOME } = process.env;
  // Nor may the server hold on to a lock or a pipe that this command was given.
  const nothing = openSync("/dev/null", "r");
  const held = openDescriptors();
  const further = Array.from({ length: Math.max(2, ...held) - 2 }, (_, index) =>
    held.includes(index + 3) ? nothing : "ignore",
  );
  const server = process.getBuiltinModule("node:child_process").spawn(process.execPath, [commandBundle, "--server"], {
    cwd: "/",
    // With glibc's many arenas, what the compilers have freed would be of no use to the linker.
    env: { PATH, HOME, SIMMER_CACHE: cacheFolder(), MALLOC_ARENA_MAX: String(Math.max(2, usableProcessors())) },
    detached: true,
    stdio: ["ignore", "pipe", "ignore", ...further],
  });
  closeSync(nothing);
  server.unref();
  return new Promise<void>((done) => {
    setTimeout(done, serverTimeout).unref();
    server.on("error", () => done());
    server.stdout?.once("data", () => done()).once("close", done);
  }).finally(() => server.stdout?.destroy());
}

/** Returns once the server, if there is one, has ended its commands and exited. */
export async function stopServer(): Promise<void> {
  const socket = await connectToServer();
  if (socket === null) return;
  let pid: number | undefined;
  receive(socket, (message) => {
    pid = (message as Extract<ServerMessage, { kind: "stopping" }>).pid;
  });
  send(socket, { kind: "shutdown" });
  await new Promise((done) => socket.on("close", done));
  for (const end = Date.now() + serverTimeout; pid !== undefined && isRunning(pid) && Date.now() < end; ) {
    await new Promise((done) => setTimeout(done, 5));
  }
}
