// Runs the building commands by name. This is the entry of a bundle, which a client without a server loads.

import { Snapshot } from "../../driver/inputs/snapshot.ts";
import { WarmState } from "../../driver/session/warm-state.ts";
import type { Caller } from "../../host/process/caller.ts";
import { isOn } from "../../host/switches.ts";
import { describeFailure, ExitCode, NeedsGoCommand, UserError } from "../../host/user-error.ts";
import type { CommandRunner, Ending } from "../server/runner.ts";
import { commands } from "./commands.ts";

async function perform(
  [name, ...words]: readonly string[],
  caller: Caller,
  warm: WarmState,
  isWatched: boolean,
): Promise<Ending> {
  const snapshot = isWatched ? new Snapshot(warm.files) : null;
  let mayFallBack = false;
  try {
    const command = commands.find((candidate) => candidate.name === name);
    if (command === undefined || !("build" in command)) throw new UserError(`${name} is not a building command`);
    mayFallBack = isOn(caller.environment, "SIMMER_FALLBACK");
    const ending = await command.build(words, { caller, warm, inputs: snapshot });
    return { ...(typeof ending === "number" ? { exitCode: ending } : ending), inputs: snapshot?.observations };
  } catch (error) {
    if (error instanceof NeedsGoCommand && mayFallBack)
      return { exitCode: ExitCode.failure, fallbackReason: error.reason };
    const text = caller.signal.aborted ? "" : describeFailure(error);
    if (text !== "") caller.write("stderr", `simmer: ${text}\n`);
    return { exitCode: error instanceof UserError ? error.exitCode : ExitCode.failure, inputs: snapshot?.observations };
  }
}

export function newRunner(isServer = false): CommandRunner {
  const warm = new WarmState(isServer);
  return {
    perform: (words, caller, isWatched) => perform(words, caller, warm, isWatched),
    runDeferred: () => warm.runDeferred(),
    close: () => warm.close(),
  };
}
