// The user's side of a command: folder, environment, terminal and child processes.
// The server runs several commands at once, so nothing in a build may take these from `process`.

import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "../user-error.ts";
import type { Child, ChildRequest } from "./child.ts";
import type { Environment, Origin } from "./process.ts";

export type Stream = "stdout" | "stderr";

export interface CallerFacts {
  readonly folder: string;
  readonly environment: Environment;
  readonly pid: number;
  readonly umask: number;
  /** The width of standard error, or null if it is no terminal. */
  readonly columns: number | null;
}

export interface Caller extends CallerFacts, Origin {
  readonly signal: AbortSignal;
  readonly write: (stream: Stream, output: Uint8Array | string) => void;
  readonly startChild: (request: ChildRequest, onOutput: (chunk: Buffer) => void) => Child;
}

/** As the go command sees it: through the symbolic links by which the shell got there. */
export function workingFolder({ folder, environment: { PWD = "" } }: Origin): string {
  return PWD.startsWith("/") && existsSync(PWD) && realpathSync(PWD) === folder ? resolve(PWD) : folder;
}

/** The caller after `-C`. */
export function movedTo(caller: Caller, name: string | undefined): Caller {
  if (name === undefined) return caller;
  const target = resolve(caller.folder, name);
  if (!existsSync(target) || !statSync(target).isDirectory()) throw new UserError(`chdir ${name}: no such directory`);
  const folder = realpathSync(target);
  return { ...caller, folder, environment: { ...caller.environment, PWD: folder } };
}
