// The set-up that every building command shares, in the server or in the client's own process.

import { type Caller, movedTo } from "../driver/caller.ts";
import { commandLog } from "../driver/command-log.ts";
import { withGoflags } from "../driver/goflags.ts";
import { type Build, type Invocation, type Request, startThreads, withBuild } from "../driver/session.ts";
import { type BuildFlags, buildFlags } from "../driver/settings.ts";
import { Survey } from "../driver/survey.ts";
import { Timeline } from "../driver/timeline.ts";
import type { WarmState } from "../driver/warm-state.ts";
import { describeFailure, ExitCode, UserError } from "../worker/user-error.ts";
import { commands, type Ending } from "./commands.ts";
import { Terminal } from "./terminal.ts";

// For the client, which loads this file only to build in its own process.
export { WarmState } from "../driver/warm-state.ts";

export interface BuildingRequest<Flags, Screen> extends Pick<Request, "listWords" | "trimByDefault"> {
  /** Those of the command line. */
  readonly flags: Flags;
  /** Adds the defaults. Without it, only the flags of every build have any. */
  readonly withDefaults?: (goflags: string) => Flags;
  /** Picks the flags that are meant for the build itself. */
  readonly forBuild?: (flags: Flags) => BuildFlags;
  readonly newTerminal: (caller: Caller, flags: Flags) => Screen;
}

export function plainTerminal(caller: Caller, { v = false }: BuildFlags): Terminal {
  return new Terminal(caller, v);
}

export async function building<Flags extends BuildFlags, Screen extends Terminal, Result>(
  invocation: Invocation,
  request: BuildingRequest<Flags, Screen>,
  work: (build: Build, terminal: Screen, flags: Flags) => Promise<Result>,
): Promise<Result> {
  const { warm, inputs } = invocation;
  const moved = movedTo(invocation.caller, request.flags.C);
  const timeline = new Timeline();
  startThreads(warm, request.flags);
  const toolchain = await warm.graphs.toolchain({ origin: moved, timeline, inputs });
  const flags =
    request.withDefaults?.(toolchain.GOFLAGS) ?? (withGoflags(buildFlags, request.flags, toolchain.GOFLAGS) as Flags);
  const terminal = request.newTerminal(moved, flags);
  const caller = flags.x ? { ...moved, onCommand: commandLog((text) => terminal.message(text)) } : moved;
  const forBuild = request.forBuild?.(flags) ?? flags;
  try {
    return await withBuild(
      { ...invocation, ...request, flags: forBuild, toolchain, timeline, caller, observer: terminal },
      (build) => work(build, terminal, flags),
    );
  } finally {
    terminal.clearProgress();
  }
}

/** Runs a building command, whose name is the first word, and prints why if it fails. Never rejects. */
export async function perform(
  [name, ...words]: readonly string[],
  caller: Caller,
  warm: WarmState,
  isWatched: boolean,
): Promise<Ending> {
  const survey = isWatched ? new Survey(warm.files) : null;
  try {
    const command = commands.find((candidate) => candidate.name === name);
    if (command === undefined || !("build" in command)) throw new UserError(`${name} is not a building command`);
    const ending = await command.build(words, { caller, warm, inputs: survey });
    return { ...(typeof ending === "number" ? { exitCode: ending } : ending), inputs: survey?.observations };
  } catch (error) {
    const text = caller.signal.aborted ? "" : describeFailure(error);
    if (text !== "") caller.write("stderr", `simmer: ${text}\n`);
    return { exitCode: error instanceof UserError ? error.exitCode : ExitCode.failure, inputs: survey?.observations };
  }
}
