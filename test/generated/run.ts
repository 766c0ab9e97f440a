// `npm run generated-programs [COUNT [FIRST-SEED]]`: compares random programs with gc, and shrinks the first failure.

import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Workshop } from "../support/workshop.ts";
import { disagreeing, disagreement } from "./compare.ts";
import { shrink, sourceOf } from "./program.ts";

const [count = 2000, firstSeed = 0] = process.argv.slice(2).map(Number);
const workshop = await Workshop.open();
try {
  const failing = await disagreeing(workshop, firstSeed, count);
  console.log(`${count - failing.length} of ${count} programs agree with gc`);
  if (failing.length > 0) {
    console.log(`these do not: ${failing.map(({ name }) => name).join(" ")}`);
    await shrink(failing[0], async (program) => (await disagreement(workshop, [program])) !== null);
    const file = join(mkdtempSync(join(tmpdir(), "simmer-shrunk-")), "main.go");
    writeFileSync(file, sourceOf([failing[0]]));
    console.log(`${file}:\n${await disagreement(workshop, [failing[0]])}`);
    process.exitCode = 1;
  }
} finally {
  workshop.close();
}
