// What the server, and a client without one, need of the building commands. Neither knows the commands themselves.

import type { Observation } from "../../driver/inputs/snapshot.ts";
import type { Caller } from "../../host/process/caller.ts";
import type { ChildRequest } from "../../host/process/child.ts";

/** How a building command ended. */
export interface Ending {
  readonly exitCode: number;
  /** A program for the client to run, and the folder to remove afterwards. */
  readonly toRun?: { readonly child: ChildRequest; readonly scratch: string };
  /** Why the client is to hand the whole command to the go command. */
  readonly fallbackReason?: string;
  /** For `simmer watch`: all that the command read. */
  readonly inputs?: readonly Observation[];
}

/** Runs building commands, and keeps threads and graphs warm between them. */
export interface CommandRunner {
  /** The first word names the command. Prints why if it fails, and never rejects. */
  perform(words: readonly string[], caller: Caller, isWatched: boolean): Promise<Ending>;
  /** Does the work that commands have put off until their user had the result. */
  runDeferred(): void;
  /** Frees the threads. */
  close(): Promise<void>;
}

/** A client loads the runner only if it has to build in its own process. */
export type LoadRunner = () => Promise<{ newRunner(isServer?: boolean): CommandRunner }>;
