// Which runs of `simmer test` come from the cache.

import { chmodSync, cpSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";
import { Repository } from "../support/repository.ts";

const files = {
  "lib/lib.go": "package lib\n\nfunc Used() int { return 1 }\n\nfunc Unused() int { return 1 }\n",
  "lib/testdata/verdict": "pass",
  "lib/lib_test.go": `package lib

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

func TestReads(t *testing.T) {
	os.WriteFile(t.TempDir()+"/own", nil, 0o600)
	_, file, _, _ := runtime.Caller(0)
	text, _ := os.ReadFile(filepath.Dir(file) + "/testdata/verdict")
	_, missing := os.Stat("testdata/absent")
	entries, _ := os.ReadDir("testdata")
	t.Log("read", Used(), os.Getenv("FLAVOUR"), len(entries))
	for os.Getenv("WAIT") != "" && exists("/proc/self/root"+os.Getenv("WAIT")) {
		time.Sleep(10 * time.Millisecond)
	}
	if string(text) != "pass" || missing == nil {
		t.Fail()
	}
}

func exists(name string) bool { _, err := os.Stat(name); return err == nil }
`,
};

async function outcome(repository, ...words) {
  const { stdout, stderr } = await repository.simmer("test", ...words);
  return /^FAIL/m.test(stdout)
    ? "failed"
    : stdout.includes("(cached)")
      ? "cached"
      : /^ok/m.test(stdout)
        ? "ran"
        : stderr;
}

test.serial("a pass is cached by the binary, its flags, and the files and variables that it read", async (t) => {
  const repository = new Repository(t, files).withServer();
  const after = async (edit, expected, ...words) => {
    edit();
    t.is(await outcome(repository, ...words, "./lib"), expected, String(edit));
  };
  const verdict = repository.path("lib/testdata/verdict");
  await after(() => {}, "ran");
  await after(() => utimesSync(verdict, 1e9, 1e9), "cached");
  await after(() => Object.assign(repository.env, { UNREAD: "1" }), "cached");
  await after(() => Object.assign(repository.env, { FLAVOUR: "1" }), "ran");
  await after(() => {}, "ran", "-count=1");
  await after(() => {}, "ran", "-v");
  t.regex((await repository.simmer("test", "-v", "./lib")).stdout, /read 1 1 1\n--- PASS.*\nPASS\nok .*\(cached\)\n$/);
  await after(() => repository.replace("lib/lib.go", "Unused() int { return 1", "Unused() int { return 2"), "cached");
  await after(() => repository.replace("lib/lib.go", "return 1", "return 3"), "ran");
  await after(() => repository.write("lib/testdata/more", ""), "ran");
  await after(() => repository.write("lib/testdata/absent", ""), "failed");
  await after(() => rmSync(repository.path("lib/testdata/absent")), "cached");
  const { mtime } = statSync(verdict);
  repository.write("lib/testdata/verdict", "fail");
  await after(() => utimesSync(verdict, mtime, mtime), "failed");
  await after(() => repository.write("lib/testdata/verdict", "pass"), "cached");
  t.is(await outcome(repository, "-C", "lib"), "ran");

  const checkout = new Repository(t, {});
  cpSync(repository.folder, checkout.path("deeper"), { recursive: true });
  Object.assign(checkout.env, repository.env);
  t.is(await outcome(checkout, "-C", "deeper", "./lib"), "cached");
  checkout.write("deeper/lib/testdata/verdict", "fail");
  t.is(await outcome(checkout, "-C", "deeper", "./lib"), "failed");

  for (const edit of [() => repository.write("lib/testdata/verdict", "fail"), () => rmSync(verdict)]) {
    repository.write("lib/testdata/verdict", "pass");
    repository.write("../waiting", "");
    repository.env.WAIT = repository.path("../waiting");
    const running = repository.start("test", "-v", "./lib");
    await running.sees(/read 3/);
    edit();
    rmSync(repository.env.WAIT);
    t.is(await running.exitCode, 0);
    t.is(await outcome(repository, "-v", "./lib"), "failed", "data that is edited during a run");
  }
});

test.serial("permissions, times and the folder count for a test that can see them", async (t) => {
  const suite = (name, check) => ({
    [`${name}/data`]: "",
    [`${name}/a_test.go`]: `package a

import (
	"os"
	"testing"
)

func must[T any](value T, _ error) T { return value }

func Test(t *testing.T) {
	if ${check} {
		t.Fail()
	}
}
`,
  });
  const repository = new Repository(t, {
    ...suite("askedmode", 'must(os.Stat("data")).Mode() != 0o600'),
    ...suite("askedtime", 'must(os.Stat("data")).ModTime().Year() != 2001'),
    ...suite("folder", "wd := must(os.Getwd()); wd[len(wd)-8] != 'y'"),
    ...suite("listedtime", 'must(must(os.ReadDir("."))[1].Info()).ModTime().Year() != 2001'),
    ...suite("openedmode", 'must(must(os.Open("data")).Stat()).Mode() != 0o600'),
    ...suite("reader", 'len(must(os.ReadFile("data"))) != 0'),
  }).withServer();
  const names = ["askedmode", "askedtime", "folder", "listedtime", "openedmode", "reader"];
  const set = async (mode, time) => {
    for (const name of names) {
      chmodSync(repository.path(`${name}/data`), mode);
      utimesSync(repository.path(`${name}/data`), time, time);
    }
    // A file that has only just changed is not trusted.
    await delay(50);
  };
  const notCached = async (folder = ".") => {
    const { stdout } = await repository.simmer("test", "-C", folder, "./...");
    return [...stdout.matchAll(/^(ok|FAIL) *\texample.com\/(\w+)\t\d/gm)].map(
      ([, verdict, name]) => `${verdict} ${name}`,
    );
  };
  await set(0o600, 1e9);
  t.deepEqual(
    await notCached(),
    names.map((name) => `ok ${name}`),
  );
  t.deepEqual(await notCached(), []);
  await set(0o644, 1e9);
  t.deepEqual(await notCached(), ["FAIL askedmode", "ok askedtime", "ok listedtime", "FAIL openedmode"]);
  await set(0o600, 2e9);
  t.deepEqual(await notCached(), ["FAIL askedtime", "FAIL listedtime"]);
  await set(0o600, 1e9);
  cpSync(repository.folder, repository.path("../moved"), { recursive: true });
  t.deepEqual(await notCached("../moved"), ["FAIL askedtime", "FAIL folder", "FAIL listedtime"]);
});

test.serial("a test may write files of its own, and still depends on the state that it only reads", async (t) => {
  const repository = new Repository(t, {
    "lib/testdata/kept": "",
    "../state/setting": "pass",
    "lib/lib_test.go": `package lib

import (
	"os"
	"testing"
	"time"
)

func TestWrites(t *testing.T) {
	state, _ := os.UserConfigDir()
	os.WriteFile(state+"/saved", nil, 0o600)
	os.Open("no\\x00name")
	for _, name := range []string{"scratch", "testdata/scratch"} {
		if err := os.Mkdir(name, 0o700); err != nil {
			t.Fatal(err)
		}
		os.WriteFile(name+"/file", nil, 0o600)
		os.Stat(name)
		os.RemoveAll(name)
	}
	os.ReadDir("testdata")
	time.Sleep(50 * time.Millisecond)
	os.CreateTemp("", "left-behind-000000")
	if text, _ := os.ReadFile(state + "/setting"); string(text) != "pass" {
		t.Fail()
	}
}
`,
  }).withServer();
  repository.env.XDG_CONFIG_HOME = repository.path("../state");
  repository.write("../temporary/other", "");
  repository.env.TMPDIR = repository.path("../temporary");
  t.is(await outcome(repository, "./lib"), "ran");
  t.is(await outcome(repository, "./lib"), "cached");
  repository.write("../state/setting", "fail");
  t.is(await outcome(repository, "./lib"), "failed");
  repository.write("../state/setting", "pass");
  repository.write("lib/testdata/scratch", "");
  t.is(await outcome(repository, "./lib"), "failed");
});

test.serial("a test may change a file that it reads, if the file ends as it began", async (t) => {
  const repository = new Repository(t, {
    "lib/testdata/verdict": "pass",
    "lib/lib_test.go": `package lib

import (
	"os"
	"testing"
	"time"
)

func Test(t *testing.T) {
	const name = "testdata/verdict"
	if text, _ := os.ReadFile(name); string(text) != "pass" {
		t.Fail()
	}
	if text := os.Getenv("LEAVE"); text != "" {
		os.WriteFile(name, []byte(text), 0o600)
	}
	os.Chtimes(name, time.Unix(2, 0), time.Unix(2, 0))
}
`,
  }).withServer();
  t.is(await outcome(repository, "./lib"), "ran");
  t.is(await outcome(repository, "./lib"), "ran");
  t.regex((await repository.simmer("explain")).stdout, /because lib\/testdata\/verdict changed during its last run/);
  t.is(await outcome(repository, "./lib"), "cached");
  repository.env.LEAVE = "fail";
  t.is(await outcome(repository, "./lib"), "ran");
  t.is(await outcome(repository, "./lib"), "failed");
});

test.serial("a test may read a file whose name is not UTF-8", async (t) => {
  const repository = new Repository(t, {
    "lib/testdata/other": "",
    "lib/lib_test.go": `package lib

import (
	"os"
	"testing"
)

func Test(t *testing.T) {
	if text, _ := os.ReadFile("testdata/\\xe2\\xc3"); string(text) == "fail" {
		t.Fail()
	}
}
`,
  }).withServer();
  const file = Buffer.concat([Buffer.from(repository.path("lib/testdata/")), Buffer.of(0xe2, 0xc3)]);
  t.is(await outcome(repository, "./lib"), "ran");
  t.is(await outcome(repository, "./lib"), "cached");
  writeFileSync(file, "pass");
  await delay(50);
  t.is(await outcome(repository, "./lib"), "ran");
  t.is(await outcome(repository, "./lib"), "cached");
  writeFileSync(file, "fail");
  t.is(await outcome(repository, "./lib"), "failed");
});
