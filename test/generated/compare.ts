// Builds generated programs with both compilers, and finds those whose checksums differ.

import { appendFileSync, copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inParallel, runProgram, type Workshop } from "../support/workshop.ts";
import { seedsPerElement } from "./order/program.ts";
import { generateProgram, modulePath, type Program, packagesOf } from "./programs.ts";

const stress = { GOGC: "1", GODEBUG: "clobberfree=1" };

async function build(workshop: Workshop, folder: string, packages: Map<string, string>, withGc: boolean) {
  const tool = withGc ? "gc" : "simmer";
  const config = join(folder, `${tool}.importcfg`);
  copyFileSync(workshop.standardConfig, config);
  for (const [name, source] of packages) {
    const [file, archive] = [`${name}.go`, `${tool}-${name}.a`].map((base) => join(folder, base));
    writeFileSync(file, source);
    const path = name === "main" ? name : `${modulePath}/${name}`;
    // The values do not depend on gc's optimiser, which takes most of its time. The order of evaluation may.
    const flags = ["-importcfg", config, ...(withGc && name === "main" ? ["-N", "-l"] : [])];
    await (withGc ? workshop.compileWithGc : workshop.compile).call(workshop, path, archive, [...flags, file]);
    appendFileSync(config, `packagefile ${path}=${archive}\n`);
  }
  const link = withGc ? workshop.linkWithGc : workshop.link;
  return link.call(workshop, folder, join(folder, `${tool}-main.a`), ["-importcfg", config]);
}

/**
 * What went wrong, by the program's name; under "" if it is not one program's. It throws if gc cannot build or run the
 * programs, which is the generator's fault.
 */
export function disagreements(workshop: Workshop, programs: Program[]): Promise<Map<string, string>> {
  return workshop.inFolder(async (folder) => {
    const packages = packagesOf(programs);
    const expected = await runProgram(await build(workshop, folder, packages, true));
    if (expected.exitCode !== 0) throw new Error(`gc's build of ${programs[0].name} failed: ${expected.output}`);
    const actual = await build(workshop, folder, packages, false).then(
      (program) => runProgram(program, [], { env: stress }),
      (error) => ({ exitCode: 1, output: error.message }),
    );
    const [wanted, lines] = [expected, actual].map(({ output }) => output.split("\n"));
    if (actual.exitCode !== 0 || lines.length !== wanted.length) return new Map([["", actual.output]]);
    const differing = wanted.flatMap((line, index) => (line === lines[index] ? [] : [[line, lines[index]]]));
    return new Map(differing.map(([one, other]) => [one.split(" ")[0], `gc:     ${one}\nSimmer: ${other}`]));
  });
}

/** The programs among `count` seeds that disagree. */
export async function disagreeing(
  workshop: Workshop,
  firstSeed: number,
  count: number,
  onFailure = (_program: Program, _message: string) => {},
): Promise<Program[]> {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const runOf = (seed: number) => Math.floor(seed / seedsPerElement);
  const failing: Program[] = [];
  await inParallel([...new Set(seeds.map(runOf))], async (run) => {
    const programs = seeds.filter((seed) => runOf(seed) === run).map(generateProgram);
    const together = await disagreements(workshop, programs);
    const before = failing.length;
    for (const program of programs) {
      const [message] = together.has("")
        ? (await disagreements(workshop, [program])).values()
        : [together.get(program.name)];
      if (message === undefined) continue;
      failing.push(program);
      onFailure(program, message);
    }
    if (together.size > 0 && failing.length === before)
      throw new Error(`the programs from ${programs[0].name} disagree only together:\n${[...together.values()]}`);
  });
  return failing;
}
