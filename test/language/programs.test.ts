// Each program in programs/ must print what gc's build of it prints. The oracles with longer forms run a part here.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { disagreeing } from "../generated/compare.ts";
import { generateProgram, shrink, sourceOf } from "../generated/program.ts";
import { runProgram, Workshop } from "../support/workshop.ts";
import { compareDescriptors } from "./descriptors.ts";

const workshop = await Workshop.open();
test.after.always(() => workshop.close());

const folder = join(import.meta.dirname, "programs");
for (const name of readdirSync(folder)) {
  test(`${name} prints what gc's build prints`, (t) =>
    workshop.inFolder(async (scratch) => {
      const expected = await runProgram(await workshop.buildWithGc(scratch, [join(folder, name)]));
      t.like(expected, { exitCode: 0 });
      t.deepEqual(await runProgram(await workshop.build(scratch, [join(folder, name)])), expected);
    }));
}

test("descriptors of generated types equal gc's", async (t) => {
  const { compared, differences } = await compareDescriptors(workshop, 1, 200);
  t.true(compared > 1000);
  t.deepEqual(differences, []);
});

test("generated programs agree with gc", async (t) => {
  t.deepEqual(
    (await disagreeing(workshop, 0, 30)).map(({ name }) => name),
    [],
  );
});

test("shrinking keeps only the statements that a failure needs", async (t) => {
  const program = generateProgram(3);
  const count = () => sourceOf([program]).match(/; deepen\(/g)?.length ?? 0;
  t.true(count() > 1);
  await shrink(program, async () => count() > 0);
  t.is(count(), 1);
});
