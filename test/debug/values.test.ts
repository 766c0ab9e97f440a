// A debugger must never show a wrong value. At every instruction of optimised code, each value that gdb shows is
// compared with those that the variable has during the same line in gc's unoptimised build.

import { join } from "node:path";
import ava from "ava";
import { succeeds } from "../support/process.ts";
import { canRunGdb, gdb, repositoryOf } from "./debuggers.ts";

const test = canRunGdb ? ava.serial : ava.serial.skip;

async function trace(repository) {
  const output = await gdb(repository, [`source ${join(import.meta.dirname, "trace-values.py")}`]);
  return Array.from(output.matchAll(/^STOP (.*)$/gm), ([, json]) => JSON.parse(json));
}

/** Each value of each variable, from the start of a line to the start of the next one that runs. */
function valuesByLine(stops) {
  const values = new Set<string>();
  stops.forEach(({ name, line, shown }, index) => {
    const lines = stops[index - 1]?.name === name ? [line, stops[index - 1].line] : [line];
    for (const each of lines) for (const fact of factsOf({ line: each, shown })) values.add(fact);
  });
  // gc also shows dead variables, whose memory may have been freed and overwritten.
  return new Set([...values].filter((fact) => !/[^ -~]|error/.test(fact)));
}

function factsOf({ line, shown }) {
  return Object.entries(shown)
    .filter(([name]) => !name.startsWith("~"))
    .map(([name, value]) => `line ${line}: ${name} = ${value}`);
}

let expected: Set<string>;

test("gc's build gives the values to compare with", async (t) => {
  const repository = repositoryOf(t, "values");
  await succeeds(repository.go("build", "-gcflags=-N -l", "-o", repository.program));
  expected = valuesByLine(await trace(repository));
  t.true(expected.has("line 53: count = 4"));
});

test("optimised code shows many values, and none that is wrong", async (t) => {
  const repository = repositoryOf(t, "values");
  await repository.build();
  const lineOf = (text) => repository.read("main.go").split(text)[0].split("\n").length;
  const facts = new Set((await trace(repository)).flatMap(factsOf));
  t.deepEqual(
    [...facts].filter((fact) => !expected.has(fact)),
    [],
  );
  t.true(facts.size > 500);
  t.true([...facts].some((fact) => fact.startsWith(`line ${lineOf("use(1)")}: spare = {true 3 0.25 `)));
  const names = new Set([...facts].map((fact) => fact.split(" ")[2]));
  for (const name of ["j", "copied", "stacked", "local", "plain", "half", "literal", "escaping", "moving", "isOdd"]) {
    t.true(names.has(name), name);
  }
});
