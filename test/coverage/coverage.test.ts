// Coverage, with the go command as the oracle.

import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const files = {
  "sign/sign.go": `//go:build go1.22

package sign

var Initial = Of(-1)

func Of[T int | float64](n T) int {
	if n < 0 {
		return -1
	}
	for range 3 {
		func() { n++ }()
	}
	if n > 100 {
		return 2
	}
	return 1
}
`,
  "sign/sign_test.go": 'package sign\n\nimport "testing"\n\nfunc TestOf(t *testing.T) { Of(1) }\n',
  "user/user.go": `package user

// static int twice(int n) { return 2 * n; }
import "C"
import "example.com/sign"

func Use(n float64) int {
	if n == 0 {
		return 0
	}
	return int(C.twice(C.int(sign.Of(n))))
}
`,
  "user/user_test.go":
    'package user_test\n\nimport (\n\t"testing"\n\n\t"example.com/user"\n)\n\nfunc TestUse(t *testing.T) { user.Use(200) }\n',
  "untested/untested.go": "package untested\n\nfunc F() int { return 1 }\n",
  "empty/empty.go": "package empty\n\nconst C = 1\n",
  "app/main.go": 'package main\n\nimport "example.com/user"\n\nfunc main() { println(user.Use(1)) }\n',
  "app/main_test.go": 'package main\n\nimport "testing"\n\nfunc TestNothing(t *testing.T) {}\n',
};

const sortedLines = (file: string) => readFileSync(file, "utf8").split("\n").sort();
const withoutTimes = (text: string) => text.replace(/\t(\d+\.\d+s|\(cached\))/g, "");

for (const flags of [[], ["-covermode=count", "-coverpkg=./..."], ["-covermode=atomic", "-coverpkg=./sign,./absent"]]) {
  test.serial(
    `test -coverprofile ${flags.join(" ")} gives go test's summary and profile, also when cached`,
    async (t) => {
      const repository = new Repository(t, files);
      const [theirs, ours] = ["theirs", "ours"].map((name) => join(repository.outside, name));
      const expected = await succeeds(repository.go("test", "-vet=off", `-coverprofile=${theirs}`, ...flags, "./..."));
      for (const round of ["first", "cached"]) {
        const actual = await succeeds(repository.simmer("test", `-coverprofile=${ours}${round}`, ...flags, "./..."));
        t.is(withoutTimes(actual.stdout), withoutTimes(expected.stdout));
        t.is(actual.stderr, expected.stderr);
        t.deepEqual(sortedLines(ours + round), sortedLines(theirs));
        if (round === "cached") t.regex(actual.stdout, /sign\t\(cached\)\tcoverage/);
      }
    },
  );
}

test("a program built with -cover writes the counters that go's writes", async (t) => {
  const repository = new Repository(t, files);
  const profileOf = async (name: string) => {
    const folder = join(repository.outside, name);
    mkdirSync(folder);
    repository.env.GOCOVERDIR = folder;
    await repository.run();
    await succeeds(repository.go("tool", "covdata", "textfmt", "-i", folder, "-o", `${folder}.out`));
    return sortedLines(`${folder}.out`);
  };
  await succeeds(repository.go("build", "-covermode=count", "-o", repository.program, "./app"));
  const expected = await profileOf("theirs");
  await repository.build("-covermode=count", "-gcflags=all=-verify", "./app");
  t.deepEqual(await profileOf("ours"), expected);
  t.true(expected.some((line) => /sign.go.* 3$/.test(line)));
  await succeeds(repository.simmer("build", "-covermode=atomic", "./untested"));
});

test("an error in a covered package points at the user's line", async (t) => {
  const repository = new Repository(t, files);
  repository.replace("sign/sign.go", "return 2", "return absent");
  t.regex((await repository.simmer("test", "-cover", "./sign")).stderr, /^sign\/sign.go:15:\d+: undefined: absent/m);
});

test("counters do not keep a function from being inlined, and its lines stay right after an edit", async (t) => {
  const repository = new Repository(t, {
    "a.go": `package a

func New(n int) *[4]int {
	made := new([4]int)
	for i := range made {
		if i%2 == 0 {
			made[i] = 1
		} else if i > 2 {
			made[i] = 2 / n
		}
	}
	return made
}
`,
    "a_test.go": `package a

import "testing"

func TestAllocations(t *testing.T) {
	if testing.AllocsPerRun(1, func() { _ = New(1)[0] }) > 0 {
		t.Fail()
	}
}

func TestPanic(t *testing.T) { New(0) }
`,
  });
  for (const mode of ["set", "count", "atomic"])
    await succeeds(repository.simmer("test", "-covermode", mode, "-run", "Allocations"));
  const traceback = async () => (await repository.simmer("test", "-cover", "-run", "Panic")).stdout;
  t.regex(await traceback(), /\/a.go:9\b/);
  repository.replace("a.go", "func", "\n\nfunc");
  t.regex(await traceback(), /\/a.go:11\b/);
});

test("a wildcard in -coverpkg does not enter vendor", async (t) => {
  const repository = new Repository(t, {
    "go.mod": "module example.com\n\ngo 1.26\n\nrequire example.org/one v1.0.0\n",
    "vendor/modules.txt": "# example.org/one v1.0.0\n## explicit\nexample.org/one\n",
    "vendor/example.org/one/one.go": "package one\n\nfunc One() int { return 1 }\n\nfunc Two() int { return 2 }\n",
    "a.go": 'package a\n\nimport "example.org/one"\n\nfunc A() int { return one.One() }\n',
    "a_test.go": 'package a\n\nimport "testing"\n\nfunc TestA(t *testing.T) { A() }\n',
  });
  for (const [pattern, share] of Object.entries({ "./...": "100.0%", "./vendor/...": "50.0%" })) {
    const words = ["test", "-mod=vendor", `-coverpkg=${pattern}`, "."];
    for (const { stdout } of [await repository.go(...words), await repository.simmer(...words)])
      t.true(stdout.includes(`coverage: ${share}`), stdout);
  }
});

test("a syntax error that the cover tool finds is an ordinary diagnostic", async (t) => {
  const repository = new Repository(t, { "a.go": "package a\n\nfunc A() {\n\tx :=\n}\n" });
  t.regex((await repository.simmer("build", "-cover")).stderr, /^\.\/a\.go:5:1: expected operand/m);
});
