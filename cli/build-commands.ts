// `simmer build`, `simmer run` and `simmer stdlib`.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildPackages } from "../driver/build.ts";
import type { PackageNode } from "../driver/graph.ts";
import type { Invocation } from "../driver/session.ts";
import { buildFlags } from "../driver/settings.ts";
import { writeStandardFolder } from "../driver/standard-folder.ts";
import { type FlagTable, parseFlags, usageError } from "../worker/flags.ts";
import { ExitCode, UserError } from "../worker/user-error.ts";
import { building, plainTerminal } from "./building.ts";
import type { Ending } from "./commands.ts";

export const outputFlags = {
  o: { kind: "text", help: "the file to write, or a folder for several programs" },
  ...buildFlags,
} as const satisfies FlagTable;

function exitCodeOf(succeeded: boolean): number {
  return succeeded ? ExitCode.success : ExitCode.failure;
}

export function build(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(outputFlags, words);
  const request = { flags, listWords: ["--", ...operands], trimByDefault: true, newTerminal: plainTerminal(flags) };
  return building(invocation, request, async (build) => exitCodeOf(await buildPackages(build, flags.o || undefined)));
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
  const { flags, operands } = parseFlags(buildFlags, words);
  if (operands.length === 0) throw new UserError("no go files listed");
  const firstOther = operands.findIndex((word) => !word.endsWith(".go"));
  const sources = operands.splice(0, firstOther < 0 ? operands.length : Math.max(firstOther, 1));
  const testFile = sources.find((name) => name.endsWith("_test.go"));
  if (testFile) throw new UserError(`cannot run *_test.go files (${testFile})`);

  const request = { flags, listWords: ["--", ...sources], trimByDefault: false, newTerminal: plainTerminal(flags) };
  return building(invocation, request, async ({ session, linker }): Promise<Ending> => {
    const { store, caller, graph } = session;
    const main = onlyProgram(graph.roots, sources[0]);
    const plan = await linker.plan(main);
    const scratch = store.isReadOnly ? mkdtempSync(join(tmpdir(), "simmer-")) : store.makeScratchFolder(caller.pid);
    let program: string | null = null;
    try {
      program = await linker.privateProgram(plan, main.programName, join(scratch, "run"));
    } finally {
      if (program === null) rmSync(scratch, { recursive: true, force: true });
    }
    if (program === null) return { exitCode: ExitCode.failure };
    const { folder, environment } = caller;
    const child = { program, words: operands, folder, environment, inheritsInput: true, inheritsOutput: true };
    return { exitCode: ExitCode.success, toRun: { child, scratch } };
  });
}

export function stdlib(words: string[], invocation: Invocation): Promise<number> {
  const { operands } = parseFlags({}, words);
  if (operands.length !== 1) throw usageError("usage: simmer stdlib FOLDER");
  const request = { flags: {}, listWords: ["std"], trimByDefault: true, newTerminal: plainTerminal({}) };
  const folder = resolve(invocation.caller.folder, operands[0]);
  return building(invocation, request, async (build) => exitCodeOf(await writeStandardFolder(build, folder)));
}
