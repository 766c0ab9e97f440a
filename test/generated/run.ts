// `npm run generated-programs [COUNT [FIRST-SEED]]`: compares random programs with gc, and shrinks the first failure.

import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Workshop } from "../support/workshop.ts";
import { compareSeeds, disagreements } from "./compare.ts";
import { modulePath, type Program, packagesOf } from "./programs.ts";
import { shrink } from "./statement.ts";

/** Writes the program as a module, and gives its folder. */
function save(program: Program): string {
  const folder = mkdtempSync(join(tmpdir(), "simmer-shrunk-"));
  writeFileSync(join(folder, "go.mod"), `module ${modulePath}\n\ngo 1.26\n`);
  for (const [name, source] of packagesOf([program])) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, `${name}.go`), source);
  }
  return folder;
}

const [count = 10000, firstSeed = 0] = process.argv.slice(2).map(Number);
const workshop = await Workshop.open();
try {
  const failures = await compareSeeds(workshop, firstSeed, count, ({ program, lacksOracle, message }) => {
    console.log(`${program.name} ${lacksOracle ? "fails under gc itself" : "disagrees"}:\n${message}`);
  });
  const differing = failures.filter(({ lacksOracle }) => !lacksOracle);
  console.log(`${count - failures.length} of ${count} programs agree with gc`);
  if (failures.length > 0) {
    console.log(`${differing.length} disagree, and ${failures.length - differing.length} fail under gc itself`);
    process.exitCode = 1;
  }
  if (differing.length > 0) {
    const [{ program }] = differing;
    const fails = async () => (await disagreements(workshop, [program])).size > 0;
    for (const part of [program.values, program.generic, program.concrete]) await shrink(part, fails);
    console.log(`${program.name} is shrunk to the module ${save(program)}`);
  }
} finally {
  workshop.close();
}
