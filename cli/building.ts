// The set-up that every building command shares, in the server or in the client's own process.

import { type Caller, movedTo } from "../driver/caller.ts";
import { commandLog } from "../driver/command-log.ts";
import { type Build, type Invocation, type Request, withBuild } from "../driver/session.ts";
import type { BuildFlags } from "../driver/settings.ts";
import { Survey } from "../driver/survey.ts";
import type { WarmState } from "../driver/warm-state.ts";
import { describeFailure, ExitCode, UserError } from "../worker/user-error.ts";
import { commands, type Ending } from "./commands.ts";
import { Terminal } from "./terminal.ts";

// For the client, which loads this file only to build in its own process.
export { WarmState } from "../driver/warm-state.ts";

export interface BuildingRequest<Screen> extends Pick<Request, "flags" | "listWords" | "trimByDefault"> {
  readonly newTerminal: (caller: Caller) => Screen;
}

export function plainTerminal({ v = false }: BuildFlags): (caller: Caller) => Terminal {
  return (caller) => new Terminal(caller, v);
}

export async function building<Screen extends Terminal, Result>(
  invocation: Invocation,
  request: BuildingRequest<Screen>,
  work: (build: Build, terminal: Screen) => Promise<Result>,
): Promise<Result> {
  const moved = movedTo(invocation.caller, request.flags.C);
  const terminal = request.newTerminal(moved);
  const printsCommands = request.flags.x ?? /(^|\s)--?x(=true)?(\s|$)/.test(moved.environment.GOFLAGS ?? "");
  const caller = printsCommands ? { ...moved, onCommand: commandLog((text) => terminal.message(text)) } : moved;
  try {
    return await withBuild({ ...invocation, ...request, caller, observer: terminal }, (build) => work(build, terminal));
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
