// The set-up that every building command shares, in the server or in the client's own process.

import { inVersionedModule, isVersioned } from "../../driver/graph/versioned-packages.ts";
import { type Build, type Request, startThreads, withBuild } from "../../driver/open-build.ts";
import { Timeline } from "../../driver/report/timeline.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { type BuildFlags, buildFlags, buildModeOf, makesLibrary } from "../../driver/session/settings.ts";
import { type Caller, movedTo } from "../../host/process/caller.ts";
import { ExitCode, NeedsGoCommand, UserError } from "../../host/user-error.ts";
import { commandLog } from "../terminal/command-log.ts";
import { Terminal } from "../terminal/terminal.ts";

export interface BuildingRequest<Flags, Screen> extends Pick<Request, "listWords" | "trimByDefault"> {
  /** Those of the command line. */
  readonly flags: Flags;
  /** Adds the defaults. Without it, only the flags of every build have any. */
  readonly withDefaults?: (goflags: string) => Flags;
  /** Picks the flags that are meant for the build itself. */
  readonly forBuild?: (flags: Flags) => BuildFlags;
  /** Only `build` makes libraries for C. */
  readonly allowsLibrary?: boolean;
  /** The go command has no such command. */
  readonly isOwnCommand?: boolean;
  readonly newTerminal: (caller: Caller, flags: Flags) => Screen;
}

export function plainTerminal(caller: Caller, { v = false }: BuildFlags): Terminal {
  return new Terminal(caller, v);
}

const ownFlags = ["O", "report", "trace", "junit", "shard"];

/** Whether the go command could take over. */
function hasGoEquivalent<Flags extends BuildFlags>(
  { inputs }: Invocation,
  request: Pick<BuildingRequest<Flags, unknown>, "flags" | "forBuild" | "isOwnCommand">,
): boolean {
  const given: Record<string, unknown> = request.forBuild?.(request.flags) ?? request.flags;
  const isWatched = inputs !== null;
  return !request.isOwnCommand && !isWatched && ownFlags.every((name) => given[name] === undefined);
}

export function building<Flags extends BuildFlags, Screen extends Terminal, Result>(
  invocation: Invocation,
  request: BuildingRequest<Flags, Screen>,
  work: (build: Build, terminal: Screen, flags: Flags) => Promise<Result>,
): Promise<Result> {
  return setUpAndWork(invocation, request, work).catch((error: unknown) => {
    throw error instanceof NeedsGoCommand && !hasGoEquivalent(invocation, request)
      ? new UserError(error.message)
      : error;
  });
}

async function setUpAndWork<Flags extends BuildFlags, Screen extends Terminal, Result>(
  invocation: Invocation,
  request: BuildingRequest<Flags, Screen>,
  work: (build: Build, terminal: Screen, flags: Flags) => Promise<Result>,
): Promise<Result> {
  const { warm, inputs } = invocation;
  const moved = movedTo(invocation.caller, request.flags.C);
  const timeline = new Timeline();
  startThreads(warm, request.flags, moved);
  const toolchain = await warm.graphs.toolchain(
    { origin: moved, timeline, inputs },
    !hasGoEquivalent(invocation, request),
  );
  const flags =
    request.withDefaults?.(toolchain.GOFLAGS) ?? (withGoflags(buildFlags, request.flags, toolchain.GOFLAGS) as Flags);
  if (makesLibrary(buildModeOf(flags)) && !request.allowsLibrary)
    throw new NeedsGoCommand(`-buildmode=${flags.buildmode} is supported only by build`);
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

/** Calls `work` with the patterns as they are, unless they name a version. */
export function withVersions<Result>(
  invocation: Invocation,
  flags: BuildFlags,
  patterns: readonly string[],
  work: (invocation: Invocation, patterns: readonly string[]) => Promise<Result>,
): Promise<Result> {
  if (!patterns.some(isVersioned)) return work(invocation, patterns);
  if (flags.C !== undefined || flags.modfile !== undefined || flags.mod === "vendor" || flags.overlay !== undefined) {
    const refusal = new NeedsGoCommand("-C, -modfile, -mod=vendor and -overlay are not supported with PACKAGE@VERSION");
    throw hasGoEquivalent(invocation, { flags }) ? refusal : new UserError(refusal.message);
  }
  return inVersionedModule(invocation.caller, patterns, (caller, paths) => work({ ...invocation, caller }, paths));
}

export function exitCodeOf(succeeded: boolean): number {
  return succeeded ? ExitCode.success : ExitCode.failure;
}
