// `simmer test`, with `go test` as the oracle.

import test from "ava";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const files = {
  "core/core.go": "package core\n\nvar Count int\n\nfunc Bump() { Count++ }\n",
  "core/export_test.go": "package core\n\nfunc Reset() { Count = 0 }\n",
  "core/testdata/name.txt": "from testdata",
  "core/testdata/fuzz/FuzzEcho/seed": 'go test fuzz v1\nstring("stored")\n',
  "core/core_test.go": `package core_test

import (
	_ "embed"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"example.com/core"
	"example.com/user"
)

var greeting = flag.String("greeting", "none", "")

//go:embed testdata/name.txt
var embedded string

func TestMain(m *testing.M) {
	fmt.Println("before")
	m.Run()
}

func TestOneCopy(t *testing.T) {
	core.Reset()
	user.Use()
	t.Log(core.Count, *greeting, flag.Args(), testing.Short(), testing.Testing())
}

func TestFiles(t *testing.T) {
	_, file, _, _ := runtime.Caller(0)
	for _, folder := range []string{".", filepath.Dir(file)} {
		t.Run("folder", func(t *testing.T) {
			if text, err := os.ReadFile(folder + "/testdata/name.txt"); string(text) != embedded {
				t.Fatal(err)
			}
		})
	}
}

func TestSkipped(t *testing.T) { t.Skip("not today") }

func FuzzEcho(f *testing.F) {
	f.Add("added")
	f.Fuzz(func(t *testing.T, text string) { t.Log(text) })
}

func BenchmarkBump(b *testing.B) {
	for b.Loop() {
		core.Bump()
	}
}

func ExampleBump() {
	fmt.Println("bumped")
	// Output: bumped
}
`,
  "user/user.go": 'package user\n\nimport "example.com/core"\n\nfunc Use() { core.Bump() }\n',
  "failing/failing_test.go": `package failing

import (
	"os"
	"testing"
)

func TestFirst(t *testing.T) {
	os.Stderr.WriteString("to stderr\\n")
	t.Error("wrong")
}

func TestSecond(t *testing.T) { t.Fatal("wrong too") }
`,
  "exits/exits_test.go":
    'package exits\n\nimport (\n\t"os"\n\t"testing"\n)\n\nfunc TestMain(*testing.M) { os.Exit(3) }\n',
  "tool/main.go": "package main\n\nfunc answer() int { return 42 }\n\nfunc main() {}\n",
  "tool/main_test.go": 'package main\n\nimport "testing"\n\nfunc TestAnswer(t *testing.T) { t.Log(answer()) }\n',
  "broken/broken_test.go": "package broken\n\nvar _ = missing\n",
  "unlisted/unlisted_test.go": 'package unlisted\n\nimport _ "example.com/nowhere"\n',
};

function withoutTimes(text) {
  return text
    .replace(/"Time":"[^"]*",|,"Elapsed":[\d.e-]+/g, "")
    .replace(/\d+\.\d+s/g, "TIME")
    .replace(/ *[\d.]+ ns\/op/g, " SPEED");
}

const asGoTest = test.macro({
  title: (_title, words) => `simmer test ${words}`,
  async exec(t, words) {
    const repository = new Repository(t, files);
    repository.env.GOFLAGS = "-buildvcs=false -count=1 -vet=off";
    const outcome = async (running) => {
      const { exitCode, stdout, stderr } = await running;
      return { exitCode, stdout: withoutTimes(stdout), stderr };
    };
    const commandLine = ["test", ...words.split(" ")];
    t.deepEqual(await outcome(repository.simmer(...commandLine)), await outcome(repository.go(...commandLine)));
  },
});

test.serial(asGoTest, "./tool ./user ./failing ./core ./exits");
test.serial(asGoTest, "-v ./core ./tool");
test.serial(asGoTest, "-C core");
test.serial(asGoTest, "-C failing -failfast");
test.serial(asGoTest, "./core -v -run One -short -count=2 -greeting hello -args -greeting=bye extra");
test.serial(asGoTest, "-v -skip Files|Fuzz -shuffle 7 ./core");
test.serial(asGoTest, "-run Nothing ./core");
test.serial(asGoTest, "-list . ./core");
test.serial(asGoTest, "-run ^$ -bench . -benchtime 100000x -benchmem ./core");
test.serial(asGoTest, "-v tool/main.go tool/main_test.go");
test.serial(asGoTest, "./broken ./tool");
test.serial(asGoTest, "./unlisted ./tool");
test.serial(asGoTest, "-json -p 1 ./core ./user ./failing ./exits");
test.serial(asGoTest, "-json ./broken");

test.serial("-c writes a binary that runs the tests", async (t) => {
  const repository = new Repository(t, files);
  t.like(await repository.simmer("test", "-c", "./tool"), { exitCode: 0, stdout: "" });
  const { stdout } = await succeeds(execute(repository.path("tool.test"), ["-test.v"]));
  t.regex(stdout, /main_test.go:5: 42\n--- PASS: TestAnswer/);
});

test.serial("-timeout stops a test that hangs", async (t) => {
  const repository = new Repository(t, {
    "hang_test.go":
      'package hang\n\nimport (\n\t"testing"\n\t"time"\n)\n\nfunc TestHang(*testing.T) { time.Sleep(time.Hour) }\n',
  });
  const { exitCode, stdout } = await repository.simmer("test", "-timeout", "200ms", ".");
  t.is(exitCode, 1);
  t.regex(stdout, /^panic: test timed out after 200ms.*hang_test.go:8.*\nFAIL\texample.com\t/s);
});
