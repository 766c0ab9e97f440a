// Builds generated programs with both compilers, and finds those whose checksums differ.

import { appendFileSync, copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { processor } from "../support/target.ts";
import { inParallel, runProgram, type Workshop } from "../support/workshop.ts";
import { seedsPerElement } from "./order/program.ts";
import { generateProgram, modulePath, type Program, packagesOf } from "./programs.ts";

const stress = { GOGC: "1", GODEBUG: "clobberfree=1" };
const failedRun = (error: Error) => ({ exitCode: 1, output: error.message });

async function build(
  workshop: Workshop,
  folder: string,
  packages: Map<string, string>,
  withGc: boolean,
  mainFlags: string[] = [],
) {
  const tool = withGc ? "gc" : "simmer";
  const config = join(folder, `${tool}.importcfg`);
  copyFileSync(workshop.standardConfig, config);
  for (const [name, source] of packages) {
    const [file, archive] = [`${name}.go`, `${tool}-${name}.a`].map((base) => join(folder, base));
    writeFileSync(file, source);
    const path = name === "main" ? name : `${modulePath}/${name}`;
    const flags = ["-importcfg", config, ...(name === "main" ? mainFlags : [])];
    await (withGc ? workshop.compileWithGc : workshop.compile).call(workshop, path, archive, [...flags, file]);
    appendFileSync(config, `packagefile ${path}=${archive}\n`);
  }
  const link = withGc ? workshop.linkWithGc : workshop.link;
  return link.call(workshop, folder, join(folder, `${tool}-main.a`), ["-importcfg", config]);
}

/** gc gave no answer, through a fault of its own or of the generator. */
export class OracleError extends Error {}

async function outputOfGc(
  workshop: Workshop,
  folder: string,
  packages: Map<string, string>,
  flags: string[],
): Promise<string> {
  const { exitCode, output } = await build(workshop, folder, packages, true, flags).then(runProgram, failedRun);
  if (exitCode !== 0) throw new OracleError(output);
  return output;
}

/** What went wrong, by the program's name; under "" if it is not one program's. It may throw an `OracleError`. */
export function disagreements(workshop: Workshop, programs: Program[]): Promise<Map<string, string>> {
  return workshop.inFolder(async (folder) => {
    const packages = packagesOf(programs);
    // Most values do not depend on gc's optimiser, which takes most of its time. The order of evaluation may.
    const expected = await outputOfGc(workshop, folder, packages, ["-N", "-l"]);
    const actual = await build(workshop, folder, packages, false).then(
      (program) => runProgram(program, [], { env: stress }),
      failedRun,
    );
    const [wanted, lines] = [expected, actual.output].map((output) => output.split("\n"));
    if (actual.exitCode !== 0 || lines.length !== wanted.length) return new Map([["", actual.output]]);
    // On arm64 the optimiser decides which products are fused, and either of gc's answers is right.
    const mayDiffer = processor === "arm64" && expected !== actual.output;
    const others = mayDiffer ? (await outputOfGc(workshop, folder, packages, [])).split("\n") : wanted;
    const differing = wanted.flatMap((line, index) =>
      [line, others[index]].includes(lines[index]) ? [] : [[line, lines[index]]],
    );
    return new Map(differing.map(([one, other]) => [one.split(" ")[0], `gc:     ${one}\nSimmer: ${other}`]));
  });
}

export interface Failure {
  program: Program;
  /** Whether gc cannot build or run the program, so that there is nothing to agree with. */
  lacksOracle: boolean;
  message: string;
}

/** The programs that do not agree, among some that have one element type. */
export async function failuresAmong(workshop: Workshop, programs: Program[]): Promise<Failure[]> {
  let lacksOracle = false;
  const messages = await disagreements(workshop, programs).catch((error) => {
    if (!(error instanceof OracleError)) throw error;
    lacksOracle = true;
    return new Map([["", error.message]]);
  });
  const failures: Failure[] = [];
  for (const program of programs) {
    const message = messages.get(program.name) ?? messages.get("");
    if (message === undefined) continue;
    if (messages.has("") && programs.length > 1) failures.push(...(await failuresAmong(workshop, [program])));
    else failures.push({ program, lacksOracle, message });
  }
  if (messages.size > 0 && failures.length === 0)
    throw new Error(`the programs from ${programs[0].name} fail only together:\n${[...messages.values()]}`);
  return failures;
}

/** The programs among `count` seeds that do not agree. */
export async function compareSeeds(
  workshop: Workshop,
  firstSeed: number,
  count: number,
  onFailure = (_failure: Failure) => {},
): Promise<Failure[]> {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const runOf = (seed: number) => Math.floor(seed / seedsPerElement);
  const failures: Failure[] = [];
  await inParallel([...new Set(seeds.map(runOf))], async (run) => {
    const programs = seeds.filter((seed) => runOf(seed) === run).map(generateProgram);
    for (const failure of await failuresAmong(workshop, programs)) {
      failures.push(failure);
      onFailure(failure);
    }
  });
  return failures;
}
