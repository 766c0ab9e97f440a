// `simmer run`.

import { mkdtempSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import type { PackageNode } from "../../driver/graph/graph.ts";
import type { Build } from "../../driver/open-build.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { type FlagTable, parseFlags } from "../../host/flags.ts";
import { type Caller, movedTo } from "../../host/process/caller.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { launcherFor } from "../../toolchain/launcher.ts";
import { withSdkOnPath } from "../../toolchain/toolchain.ts";
import type { Ending } from "../server/runner.ts";
import { building, plainTerminal, withVersions } from "./build-setup.ts";

export const runFlags = {
  ...buildFlags,
  exec: { kind: "text", help: "run the program through this command" },
} as const satisfies FlagTable;

function onlyProgram(roots: readonly PackageNode[], pattern: string): PackageNode {
  const programs = roots.filter((node) => node.isProgram);
  if (programs.length === 1) return programs[0];
  if (roots.length === 1) throw new UserError(`package ${roots[0].path} is not a main package`);
  if (programs.length === 0) throw new UserError(`${pattern} matches no main package`);
  throw new UserError(
    [`pattern ${pattern} matches multiple packages:`, ...programs.map((node) => node.path)].join("\n\t"),
  );
}

interface RunLine {
  readonly exec: string;
  readonly pattern: string;
  readonly operands: readonly string[];
}

async function linkToRun(
  { session, linker }: Build,
  caller: Caller,
  { exec, pattern, operands }: RunLine,
): Promise<Ending> {
  const { store, graph, toolchain } = session;
  const main = onlyProgram(graph.roots, pattern);
  const plan = await linker.planner.plan(main, "run");
  const scratch = store.isReadOnly
    ? mkdtempSync(join(dirname(store.folder), "simmer-"))
    : store.makeScratchFolder(caller.pid);
  let program: string | undefined;
  try {
    program = (await linker.privateProgram(plan, main.programName, join(scratch, "run")))?.file;
  } finally {
    if (program === undefined) rmSync(scratch, { recursive: true, force: true });
  }
  if (program === undefined) return { exitCode: ExitCode.failure };
  const { folder } = caller;
  const environment = withSdkOnPath(caller.environment, toolchain);
  const [first, ...words] = [...launcherFor(exec, toolchain, caller.environment), program, ...operands];
  const child = { program: first, words, folder, environment, inheritsInput: true, output: "inherited" } as const;
  return { exitCode: ExitCode.success, toRun: { child, scratch } };
}

/** Only builds. The program is left for the client, which may run it for days. */
export function run(words: string[], invocation: Invocation): Promise<Ending> {
  const { flags, operands } = parseFlags(runFlags, words);
  if (operands.length === 0) throw new UserError("no go files listed");
  const firstOther = operands.findIndex((word) => !word.endsWith(".go"));
  const sources = operands.splice(0, firstOther < 0 ? operands.length : Math.max(firstOther, 1));
  const testFile = sources.find((name) => name.endsWith("_test.go"));
  if (testFile) throw new UserError(`cannot run *_test.go files (${testFile})`);

  const caller = movedTo(invocation.caller, flags.C);
  const withDefaults = (goflags: string): typeof flags => withGoflags(runFlags, flags, goflags);
  return withVersions(invocation, flags, sources, (inModule, patterns) => {
    const request = {
      flags,
      withDefaults,
      listWords: ["--", ...patterns],
      trimByDefault: false,
      newTerminal: plainTerminal,
    };
    return building(inModule, request, (build, _terminal, { exec = "" }) =>
      linkToRun(build, caller, { exec, pattern: sources[0], operands }),
    );
  });
}
