// A real pipe. What Node calls one is a socket, which a program cannot open again as /dev/stdout or /dev/stderr.

import { constants, mkdtempSync, openSync, rmSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Pipe {
  readonly reader: Socket;
  /** A descriptor, which the caller closes. */
  readonly writer: number;
}

/** Null where there is no `mkfifo`, or no temporary folder that can hold a named pipe. */
export function openPipe(): Pipe | null {
  const { execFileSync } = process.getBuiltinModule("node:child_process");
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "simmer-"));
    const name = join(folder, "pipe");
    execFileSync("mkfifo", ["-m", "600", name], {
      env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
      stdio: "ignore",
    });
    const fd = openSync(name, constants.O_RDONLY | constants.O_NONBLOCK);
    return { writer: openSync(name, constants.O_WRONLY), reader: new Socket({ fd, readable: true, writable: false }) };
  } catch {
    return null;
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
