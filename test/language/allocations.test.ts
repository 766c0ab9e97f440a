import { join } from "node:path";
import test from "ava";
import { execute, simmer, succeeds } from "../support/process.ts";

const program = join(import.meta.dirname, "allocation-counts.go");

async function countsFrom(running) {
  const lines = (await succeeds(running)).stdout.trim().split("\n");
  return new Map(lines.map((line) => line.split(": ")).map(([name, count]) => [name, Number(count)]));
}

test("no idiom allocates more than under gc, with -O or without", async (t) => {
  const expected = await countsFrom(execute("go", ["run", program]));
  t.true(expected.size > 80);
  for (const flags of [[], ["-O"]]) {
    const actual = await countsFrom(simmer(["run", ...flags, program]));
    const worse = [...expected].filter(([name, count]) => !(actual.get(name) <= count));
    t.deepEqual(worse, []);
  }
});
