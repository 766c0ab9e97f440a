// The functions of a huge package are shared out over the threads.

import { readFileSync } from "node:fs";
import test from "ava";
import { stressPrograms } from "../../bench/stress-programs.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const huge = {
  ...stressPrograms.functions.sources(800),
  "padding.go": `package main\n${"// Makes the package count as huge.\n".repeat(30_000)}`,
};

async function built(repository: Repository, threads: number) {
  await succeeds(repository.simmer("build", "-a", `-p=${threads}`, "-trace=trace.json", "-o=program"));
  const wasHelped = repository.read("trace.json").includes("help with");
  return { wasHelped, program: readFileSync(repository.path("program")) };
}

test("a huge package gets help from an idle thread, and its program is the same", async (t) => {
  const repository = new Repository(t, huge);
  const [alone, shared] = [await built(repository, 1), await built(repository, 2)];
  t.deepEqual([alone.wasHelped, shared.wasHelped], [false, true]);
  t.true(shared.program.equals(alone.program));
});

test("an error in a shared package is reported once", async (t) => {
  const repository = new Repository(t, huge);
  repository.replace("main.go", "total := 5\n", "total := missing\n");
  const { exitCode, stderr } = await repository.simmer("build", "-p=2");
  t.is(exitCode, 1);
  t.deepEqual(stderr.match(/main\.go.*/g), ["main.go:109:11: undefined: missing"]);
});

test("the threads compile on after releasing their heaps for a large program's link", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nimport "fmt"\n\nfunc main() { fmt.Println(1) }\n',
    "padding.go": `package main\n${`// ${"x".repeat(1 << 10)}\n`.repeat(1 << 16)}`,
  }).withServer();
  await repository.build();
  t.is(await repository.run(), "1\n");
  repository.replace("main.go", "(1)", "(2)");
  await repository.build();
  t.is(await repository.run(), "2\n");
});
