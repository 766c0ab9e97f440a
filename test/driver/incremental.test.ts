// What each kind of edit compiles, and that the cache never gives a stale or damaged program.

import { readFileSync, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import test from "ava";
import { Repository } from "../support/repository.ts";

const threeLayers = {
  "base/base.go": `package base

const Size = 2

func Value() int { return 1 }

func Peek(p *int) int { return *p }

func Twice[T ~int](x T) T {
	// Doubles it.
	return x * T(factor())
}

func factor() int { return 2 }

var kept *int
`,
  "middle/middle.go": `package middle

import "example.com/base"

func Sum() int {
	var cells [base.Size]int
	return base.Value() + base.Peek(&cells[0]) + len(cells) + base.Twice(10)
}
`,
  "main.go": 'package main\n\nimport "example.com/middle"\n\nfunc main() { println(middle.Sum()) }\n',
};
const base = "example.com/base";
const middle = "example.com/middle";

async function built(t) {
  const repository = new Repository(t, threeLayers).withOwnCache();
  t.like(await repository.build(), { compiled: [base, middle, "example.com"], linked: true });
  return repository;
}

const edit = test.macro(async (t, from, to, compiled, printed) => {
  const repository = await built(t);
  repository.replace("base/base.go", from, to);
  t.deepEqual((await repository.build()).compiled, compiled);
  t.is(await repository.run(), `${printed}\n`);
});

test("a body edit compiles only its own package", edit, "return 1", "return 5", [base], 27);
test("a comment edit compiles only its own package", edit, "var kept", "// More.\n\nvar kept", [base], 23);
test("a comment in a generic body is no part of the interface", edit, "Doubles it", "Adds it to itself", [base], 23);
test("a new unexported function stays in its package", edit, "var kept", "func unused() {}\n\nvar kept", [base], 23);
test("an edit to a helper of a generic body stays in its package", edit, "return 2", "return 3", [base], 33);
test("a new exported function stays in its package", edit, "var kept", "func New() {}\n\nvar kept", [base], 23);
test("a changed constant reaches the importer and stops there", edit, "Size = 2", "Size = 3", [base, middle], 24);
test("a changed generic body reaches the importer", edit, "x * T", "x + T", [base, middle], 15);
test(
  "a parameter that begins to escape reaches the importer",
  edit,
  "return *p",
  "kept = p; return *p",
  [base, middle],
  23,
);

test("functions are reused after an edit is undone, and in another checkout", async (t) => {
  const first = await built(t);
  first.replace("base/base.go", "return 1", "return 5");
  await first.build();
  first.replace("base/base.go", "return 5", "return 1");
  const second = new Repository(t, threeLayers);
  second.env.SIMMER_CACHE = first.env.SIMMER_CACHE;
  for (const repository of [first, second]) {
    t.deepEqual((await repository.build()).compiled, []);
    repository.replace("base/base.go", "var kept", `// In ${repository.folder}.\nvar kept`);
    t.like((await repository.build()).packages[0], {
      reason: "base.go changed",
      functionsCompiled: 0,
      functionsReused: 3,
    });
  }
});

test("a second build compiles and links nothing, and a missing program is linked again", async (t) => {
  const repository = await built(t);
  t.like(await repository.build(), { compiled: [], linked: false });
  rmSync(repository.program);
  t.like(await repository.build(), { compiled: [], linked: true });
  t.is((await repository.build("-a")).compiled.length, 3);
});

test("an edit that keeps the size and the time is seen", async (t) => {
  const repository = await built(t);
  const { atime, mtime } = statSync(repository.path("base/base.go"));
  repository.replace("base/base.go", "return 1", "return 7");
  utimesSync(repository.path("base/base.go"), atime, mtime);
  await repository.build();
  t.is(await repository.run(), "29\n");
});

test("a damaged archive or program is made again", async (t) => {
  const repository = await built(t);
  const good = readFileSync(repository.program);
  truncateSync((await repository.build()).packages[0].archive, 100);
  writeFileSync(repository.program, good.subarray(0, 5000));
  t.like(await repository.build(), { compiled: [base], linked: true });
  t.true(readFileSync(repository.program).equals(good));
});

test("the bytes are the same in any folder, with any number of threads, warm or cold", async (t) => {
  const warm = await built(t);
  warm.replace("base/base.go", "return 1", "return 5");
  await warm.build("-p", "4");
  const cold = new Repository(t, { ...threeLayers, "base/base.go": warm.read("base/base.go") }).withOwnCache();
  await cold.build("-p=1");
  t.true(readFileSync(warm.program).equals(readFileSync(cold.program)));
});

test("another checkout, and run after build, compile nothing", async (t) => {
  const first = await built(t);
  const second = new Repository(t, threeLayers);
  second.env.SIMMER_CACHE = first.env.SIMMER_CACHE;
  t.deepEqual(await second.simmer("run", "-v", "."), { exitCode: 0, stdout: "", stderr: "23\n" });
});

test("a folder that is not trimmed away does not reach another checkout", async (t) => {
  const repository = new Repository(t, {});
  const source = 'package main\n\nimport "runtime"\n\nfunc main() { _, f, _, _ := runtime.Caller(0); println(f) }\n';
  for (const folder of ["a;b", "plain"]) {
    repository.write(`${folder}/go.mod`, "module example.com/untrimmed\n\ngo 1.26\n");
    repository.write(`${folder}/main.go`, source);
    for (const flags of [[], ["-gcflags=-trimpath=/elsewhere"]]) {
      const { stderr } = await repository.simmer("run", "-C", folder, ...flags, ".");
      t.is(stderr, `${repository.path(folder)}/main.go\n`);
    }
  }
});

test("two builds at once can share a cache", async (t) => {
  const first = new Repository(t, threeLayers).withOwnCache();
  const second = new Repository(t, threeLayers);
  second.env.SIMMER_CACHE = first.env.SIMMER_CACHE;
  await Promise.all([first.build(), second.build()]);
  t.deepEqual([await first.run(), await second.run()], ["23\n", "23\n"]);
});
