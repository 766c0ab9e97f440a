// The set-up that every building command shares, in the server or in the client's own process.

import { type Build, type Request, startThreads, withBuild } from "../../driver/open-build.ts";
import { Timeline } from "../../driver/report/timeline.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { type BuildFlags, buildFlags } from "../../driver/session/settings.ts";
import { type Caller, movedTo } from "../../host/process/caller.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { commandLog } from "../terminal/command-log.ts";
import { Terminal } from "../terminal/terminal.ts";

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

export function refuseVersions(command: string, patterns: readonly string[]): void {
  const versioned = patterns.find((pattern) => /^[^./].*@/.test(pattern) && !pattern.endsWith(".go"));
  if (versioned === undefined) return;
  throw new UserError(
    `${versioned}: a version is not supported here\n\tuse go ${command}, or add it to this module with go get -tool`,
  );
}

export function exitCodeOf(succeeded: boolean): number {
  return succeeded ? ExitCode.success : ExitCode.failure;
}
