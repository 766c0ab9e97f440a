// What the server compiles on saving is used only by a command that would have compiled the very same.

import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";
import { Repository } from "../support/repository.ts";

const main = (text) => `package main\n\nimport "example.com/lib"\n\nfunc main() { println(${text}, lib.Value) }\n`;
const library = (value) => `package lib\n\nconst Value = ${value}\n`;
const adopted = ({ steps }) =>
  steps.filter((name) => name.startsWith("adopt ")).map((name) => name.slice("adopt ".length));
const pause = () => delay(500);

/** Edits main.go until a build takes what was compiled on saving, which needs the server to have had time. */
async function precompiling(t) {
  const repository = new Repository(t, { "main.go": main(0), "lib/lib.go": library(1) }).withServer();
  await repository.build();
  for (let edit = 1; edit < 30; edit++) {
    repository.write("main.go", main(edit));
    await pause();
    const report = await repository.build();
    t.deepEqual(report.compiled, ["example.com"]);
    t.is(await repository.run(), `${edit} 1\n`);
    if (adopted(report).length > 0) return repository;
  }
  throw new Error("nothing was compiled on saving");
}

test.serial("it gives the program that a cold build gives, and the same explanation", async (t) => {
  const repository = await precompiling(t);
  t.regex((await repository.simmer("explain")).stdout, /^example.com: main.go changed \(1 function compiled/);
  const warm = readFileSync(repository.program);
  repository.env.SIMMER_SERVER = "off";
  await repository.build("-a");
  t.true(readFileSync(repository.program).equals(warm));
});

test.serial("it is not used after a change to an import or to the flags", async (t) => {
  const repository = await precompiling(t);
  repository.write("main.go", main(100));
  await pause();
  repository.write("lib/lib.go", library(2));
  t.false(adopted(await repository.build()).includes("example.com"));
  t.is(await repository.run(), "100 2\n");

  repository.write("main.go", main(101));
  await pause();
  t.deepEqual(adopted(await repository.build("-gcflags=-N")), []);
  t.is(await repository.run(), "101 2\n");
});

test.serial("errors are left for the command to report", async (t) => {
  const repository = await precompiling(t);
  for (const [text, problem] of [
    [main("missing"), /undefined: missing/],
    [`//go:debug nonsense=1\n${main(100)}`, /unknown \/\/go:debug setting/],
  ]) {
    repository.write("main.go", text);
    await pause();
    const { exitCode, stderr } = await repository.simmer("build", "-o", repository.program);
    t.is(exitCode, 1);
    t.regex(stderr, problem);
  }
});

test.serial("SIMMER_PRECOMPILE turns it off", async (t) => {
  const repository = await precompiling(t);
  repository.env.SIMMER_PRECOMPILE = "off";
  await repository.build();
  repository.write("main.go", main(100));
  await pause();
  t.deepEqual(adopted(await repository.build()), []);
  repository.env.SIMMER_PRECOMPILE = "no";
  t.regex((await repository.simmer("build")).stderr, /SIMMER_PRECOMPILE=no: expected on or off/);
});
