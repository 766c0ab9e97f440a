// `simmer build`, `simmer install`, `simmer run` and `simmer stdlib`.

import { mkdtempSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { buildPackages, installPackages } from "../driver/build.ts";
import { withGoflags } from "../driver/goflags.ts";
import type { PackageNode } from "../driver/graph.ts";
import type { Invocation } from "../driver/session.ts";
import { buildFlags } from "../driver/settings.ts";
import { writeStandardFolder } from "../driver/standard-folder.ts";
import { type FlagTable, parseFlags, splitQuoted, usageError } from "../worker/flags.ts";
import { withSdkOnPath } from "../worker/toolchain.ts";
import { ExitCode, UserError } from "../worker/user-error.ts";
import { building, plainTerminal } from "./building.ts";
import type { Ending } from "./commands.ts";

export const outputFlags = {
  o: { kind: "text", help: "the file to write, or a folder for several programs" },
  ...buildFlags,
  json: { kind: "switch", help: "" },
} as const satisfies FlagTable;

export const runFlags = {
  ...buildFlags,
  exec: { kind: "text", help: "run the program through this command" },
} as const satisfies FlagTable;

function refuseVersions(command: string, patterns: readonly string[]): void {
  const versioned = patterns.find((pattern) => /^[^./].*@/.test(pattern) && !pattern.endsWith(".go"));
  if (versioned === undefined) return;
  throw new UserError(
    `${versioned}: a version is not supported here\n\tuse go ${command}, or add it to this module with go get -tool`,
  );
}

function exitCodeOf(succeeded: boolean): number {
  return succeeded ? ExitCode.success : ExitCode.failure;
}

export function build(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(outputFlags, words);
  if (flags.json) throw new UserError("-json is not supported by build: -report writes what was compiled as JSON");
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, newTerminal: plainTerminal };
  const withDefaults = (goflags: string): typeof flags => withGoflags(outputFlags, flags, goflags);
  return building(invocation, { ...request, withDefaults }, async (build, _terminal, { o }) =>
    exitCodeOf(await buildPackages(build, o || undefined)),
  );
}

export function install(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(buildFlags, words);
  refuseVersions("install", operands);
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, newTerminal: plainTerminal };
  return building(invocation, request, async (build) => exitCodeOf(await installPackages(build)));
}

function onlyProgram(roots: readonly PackageNode[], pattern: string): PackageNode {
  const programs = roots.filter((node) => node.isProgram);
  if (programs.length === 1) return programs[0];
  if (roots.length === 1) throw new UserError(`package ${roots[0].path} is not a main package`);
  if (programs.length === 0) throw new UserError(`${pattern} matches no main package`);
  throw new UserError(
    [`pattern ${pattern} matches multiple packages:`, ...programs.map((node) => node.path)].join("\n\t"),
  );
}

/** Only builds. The program is left for the client, which may run it for days. */
export function run(words: string[], invocation: Invocation): Promise<Ending> {
  const { flags, operands } = parseFlags(runFlags, words);
  if (operands.length === 0) throw new UserError("no go files listed");
  const firstOther = operands.findIndex((word) => !word.endsWith(".go"));
  const sources = operands.splice(0, firstOther < 0 ? operands.length : Math.max(firstOther, 1));
  const testFile = sources.find((name) => name.endsWith("_test.go"));
  if (testFile) throw new UserError(`cannot run *_test.go files (${testFile})`);
  refuseVersions("run", sources);

  const request = { flags, listWords: ["--", ...sources], trimByDefault: false, newTerminal: plainTerminal };
  const withDefaults = (goflags: string): typeof flags => withGoflags(runFlags, flags, goflags);
  return building(
    invocation,
    { ...request, withDefaults },
    async ({ session, linker }, _terminal, { exec = "" }): Promise<Ending> => {
      const { store, caller, graph, toolchain } = session;
      const launcher = splitQuoted(exec);
      const main = onlyProgram(graph.roots, sources[0]);
      const plan = await linker.plan(main);
      const scratch = store.isReadOnly
        ? mkdtempSync(join(dirname(store.folder), "simmer-"))
        : store.makeScratchFolder(caller.pid);
      let program: string | null = null;
      try {
        program = await linker.privateProgram(plan, main.programName, join(scratch, "run"));
      } finally {
        if (program === null) rmSync(scratch, { recursive: true, force: true });
      }
      if (program === null) return { exitCode: ExitCode.failure };
      const { folder } = caller;
      const environment = withSdkOnPath(caller.environment, toolchain);
      const [first, ...rest] = [...launcher, program, ...operands];
      const child = {
        program: first,
        words: rest,
        folder,
        environment,
        inheritsInput: true,
        output: "inherited",
      } as const;
      return { exitCode: ExitCode.success, toRun: { child, scratch } };
    },
  );
}

export function stdlib(words: string[], invocation: Invocation): Promise<number> {
  const [name, ...patterns] = parseFlags({}, words).operands;
  if (name === undefined) throw usageError("usage: simmer stdlib FOLDER [PACKAGES]");
  const listWords = ["--", ...(patterns.length > 0 ? patterns : ["std"])];
  const request = { flags: {}, listWords, trimByDefault: true, newTerminal: plainTerminal };
  const folder = resolve(invocation.caller.folder, name);
  return building(invocation, request, async (build) => exitCodeOf(await writeStandardFolder(build, folder)));
}
