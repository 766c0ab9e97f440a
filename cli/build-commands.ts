// `simmer build`, `simmer run` and `simmer stdlib`.

import { buildPackages } from "../driver/build.ts";
import { startChild } from "../driver/child.ts";
import type { PackageNode } from "../driver/graph.ts";
import { writeReport } from "../driver/session.ts";
import { buildFlags } from "../driver/settings.ts";
import { writeStandardFolder } from "../driver/standard-folder.ts";
import { type FlagTable, parseFlags, usageError } from "../worker/flags.ts";
import { ExitCode, UserError } from "../worker/user-error.ts";
import { building } from "./building.ts";
import { Terminal } from "./terminal.ts";

export const outputFlags = {
  o: { kind: "text", help: "the file to write, or a folder for several programs" },
  ...buildFlags,
} as const satisfies FlagTable;

function exitCodeOf(succeeded: boolean): number {
  return succeeded ? ExitCode.success : ExitCode.failure;
}

export function build(words: string[]): Promise<number> {
  const { flags, operands } = parseFlags(outputFlags, words);
  const terminal = new Terminal(flags.v ?? false);
  return building({ flags, listWords: ["--", ...operands], trimByDefault: true, terminal }, async (build) => {
    const succeeded = await buildPackages(build, flags.o || undefined);
    writeReport(flags.report, build);
    return exitCodeOf(succeeded);
  });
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

export function run(words: string[]): Promise<number> {
  const { flags, operands } = parseFlags(buildFlags, words);
  if (operands.length === 0) throw new UserError("no go files listed");
  const firstOther = operands.findIndex((word) => !word.endsWith(".go"));
  const sources = operands.splice(0, firstOther < 0 ? operands.length : Math.max(firstOther, 1));
  const testFile = sources.find((name) => name.endsWith("_test.go"));
  if (testFile) throw new UserError(`cannot run *_test.go files (${testFile})`);

  const terminal = new Terminal(flags.v ?? false);
  return building({ flags, listWords: ["--", ...sources], trimByDefault: false, terminal }, async (build, pool) => {
    const main = onlyProgram(build.session.graph.roots, sources[0]);
    const program = await build.linker.privateProgram(main, main.programName);
    writeReport(flags.report, build);
    if (program === null) return ExitCode.failure;
    terminal.clearProgress();
    // The program may run for days, and the threads' memory is of no more use.
    await pool.close();
    const failure = await startChild(program, operands, { stdio: "inherit" }).failure;
    if (failure !== null) terminal.message(`${failure}\n`);
    return exitCodeOf(failure === null);
  });
}

export function stdlib(words: string[]): Promise<number> {
  const { operands } = parseFlags({}, words);
  if (operands.length !== 1) throw usageError("usage: simmer stdlib FOLDER");
  const request = { flags: {}, listWords: ["std"], trimByDefault: true, terminal: new Terminal(false) };
  return building(request, async (build) => exitCodeOf(await writeStandardFolder(build, operands[0])));
}
