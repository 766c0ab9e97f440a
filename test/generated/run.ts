// `npm run generated-programs [COUNT [FIRST-SEED]]`: compares random programs with gc, and shrinks the first failure.

import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Workshop } from "../support/workshop.ts";
import { disagreeing, disagreements } from "./compare.ts";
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
  const failing = await disagreeing(workshop, firstSeed, count, ({ name }, message) => {
    console.log(`${name} disagrees:\n${message}`);
  });
  console.log(`${count - failing.length} of ${count} programs agree with gc`);
  if (failing.length > 0) {
    const [program] = failing;
    const fails = async () => (await disagreements(workshop, [program])).size > 0;
    for (const part of [program.values, program.generic, program.concrete]) await shrink(part, fails);
    console.log(`${program.name} is shrunk to the module ${save(program)}`);
    process.exitCode = 1;
  }
} finally {
  workshop.close();
}
