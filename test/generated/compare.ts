// Builds generated programs with both compilers, and finds those whose checksums differ.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inParallel, runProgram, type Workshop } from "../support/workshop.ts";
import { generateProgram, type Program, sourceOf } from "./program.ts";

/** Programs share a file, since linking takes longer than compiling one. */
const programsPerFile = 10;
const stress = { GOGC: "1", GODEBUG: "clobberfree=1" };

/** What went wrong, or null. It throws if gc cannot build or run the programs, which is the generator's fault. */
export function disagreement(workshop: Workshop, programs: Program[]): Promise<string | null> {
  return workshop.inFolder(async (folder) => {
    const file = join(folder, "main.go");
    writeFileSync(file, sourceOf(programs));
    const expected = await runProgram(await workshop.buildWithGc(folder, ["-N", "-l", file]));
    if (expected.exitCode !== 0) throw new Error(`gc's build of ${programs[0].name} failed: ${expected.output}`);
    try {
      const actual = await runProgram(await workshop.build(folder, [file]), [], { env: stress });
      return actual.output === expected.output
        ? null
        : `gc printed\n${expected.output}Simmer printed\n${actual.output}`;
    } catch (error) {
      return (error as Error).message;
    }
  });
}

/** The programs among `count` seeds that disagree. */
export async function disagreeing(workshop: Workshop, firstSeed: number, count: number): Promise<Program[]> {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const starts = seeds.map((_, index) => index).filter((index) => index % programsPerFile === 0);
  const failing: Program[] = [];
  await inParallel(starts, async (start) => {
    const programs = seeds.slice(start, start + programsPerFile).map(generateProgram);
    if ((await disagreement(workshop, programs)) === null) return;
    const before = failing.length;
    for (const program of programs) if ((await disagreement(workshop, [program])) !== null) failing.push(program);
    if (failing.length === before) throw new Error(`the programs from seed ${seeds[start]} disagree only together`);
  });
  return failing;
}
