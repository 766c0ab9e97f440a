// The features of `go build` that reach the program, mostly with `go build` as the oracle.

import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, symlinkSync } from "node:fs";
import test from "ava";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

async function runsAsGoBuilds(t, repository, ...flags) {
  await succeeds(repository.go("build", "-trimpath", "-o", repository.program, ...flags));
  const expected = await repository.run();
  await repository.build(...flags);
  t.is(await repository.run(), expected);
  return expected;
}

const printsBuildInfo = `package main

import "runtime/debug"

func main() {
	info, _ := debug.ReadBuildInfo()
	print(info.String())
}
`;

test("tags choose files, and -X sets variables", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nvar version = "none"\n\nfunc main() { println(flavour, version) }\n',
    "plain.go": '//go:build !spicy\n\npackage main\n\nconst flavour = "plain"\n',
    "spicy.go": '//go:build spicy\n\npackage main\n\nconst flavour = "spicy"\n',
  });
  t.is(await runsAsGoBuilds(t, repository), "plain none\n");
  t.is(await runsAsGoBuilds(t, repository, "--tags=spicy", "-ldflags", "-X 'main.version=1 é'"), "spicy 1 é\n");
});

test("build information lists modules, replacements and settings", async (t) => {
  const repository = new Repository(t, {
    "go.mod": "module example.com\n\ngo 1.21\n\nrequire other.org/lib v1.2.3\n\nreplace other.org/lib => ./lib\n",
    "lib/go.mod": "module other.org/lib\n",
    "lib/lib.go": "package lib\n",
    "main.go": printsBuildInfo,
    "uses.go": '//go:debug panicnil=1\npackage main\n\nimport _ "other.org/lib"\n',
  });
  t.regex(
    await runsAsGoBuilds(t, repository, "-tags", "a,b", "-trimpath", "-gcflags=-N -l"),
    /=>\t\.\/lib.*panicnil=1/s,
  );
});

test("the Git revision is recorded", async (t) => {
  const repository = new Repository(t, { "main.go": printsBuildInfo });
  const git = (...words) => execFileSync("git", words, { cwd: repository.folder, encoding: "utf8", stdio: "pipe" });
  git("init");
  git("add", ".");
  git("-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Start");
  await repository.build("-buildvcs");
  t.regex(await repository.run(), new RegExp(`vcs.revision=${git("rev-parse", "HEAD")}.*\n.*vcs.modified=false`));
});

test("the go line sets the language version and GODEBUG's defaults", async (t) => {
  const repository = new Repository(t, {
    "go.mod": "module example.com\n\ngo 1.20\n",
    "main.go": `package main

func main() {
	var first *int
	for i := 0; i < 3; i++ {
		if first == nil {
			first = &i
		}
	}
	defer func() { println(*first, recover() == nil) }()
	panic(nil)
}
`,
  });
  t.is(await runsAsGoBuilds(t, repository), "3 true\n");
  t.is(await runsAsGoBuilds(t, repository, "-gcflags=-lang=go1.22"), "0 true\n");
});

test("embed patterns match as they do for go, and an edited file is embedded again", async (t) => {
  const repository = new Repository(t, {
    "main.go": `package main

import (
	"embed"
	"io/fs"
)

//go:embed note.txt
var note string

//go:embed site
var visible embed.FS

//go:embed all:site "sit?/[^b-z]*"
var everything embed.FS

//go:embed site/*
var starred embed.FS

func main() {
	println(note)
	for _, files := range []embed.FS{visible, everything, starred} {
		fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, _ error) error { print(name, " "); return nil })
		println()
	}
}
`,
    "note.txt": "one",
    "site/a é.html": "",
    "site/.hidden": "",
    "site/deep/_draft": "",
    "site/deep/page": "",
  });
  await runsAsGoBuilds(t, repository);
  repository.write("note.txt", "two");
  t.regex(await runsAsGoBuilds(t, repository), /^two\n/);
});

test("assembly sees go_asm.h and its package's headers", async (t) => {
  const repository = new Repository(t, {
    "main.go": "package main\n\nconst step = 30\n\nfunc add(x int) int\n\nfunc main() { println(add(10)) }\n",
    "extra.h": "#define EXTRA 2\n",
    "add_amd64.s": `#include "textflag.h"
#include "go_asm.h"
#include "extra.h"

TEXT ·add(SB), NOSPLIT, $0-16
	MOVQ x+0(FP), AX
	ADDQ $(const_step+EXTRA), AX
	MOVQ AX, ret+8(FP)
	RET
`,
  });
  t.is(await runsAsGoBuilds(t, repository), "42\n");
  repository.replace("extra.h", "2", "3");
  t.is(await runsAsGoBuilds(t, repository), "43\n");
  t.is((await repository.simmer("run", ".")).stderr, "43\n");
});

test("build names files by package path, and run by folder", async (t) => {
  const repository = new Repository(t, {
    "lib/lib.go": `package lib

import "runtime"

func Here[T any]() string {
	_, file, _, _ := runtime.Caller(0)
	return file
}
`,
    "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.Here[int]()) }\n',
  });
  const real = `${repository.path("lib/lib.go")}\n`;
  t.is(await runsAsGoBuilds(t, repository), "example.com/lib/lib.go\n");
  t.is((await repository.simmer("run", ".")).stderr, real);
  t.is((await repository.simmer("run", "-trimpath", ".")).stderr, "example.com/lib/lib.go\n");
  await repository.build("-trimpath=false");
  t.is(await repository.run(), real);
});

test("under run, the standard library's files have their real names", async (t) => {
  const repository = new Repository(t, {
    "main.go": `package main

import (
	"runtime"
	"slices"
	"sort"
)

func show() bool {
	for depth := 2; ; depth++ {
		_, file, _, ok := runtime.Caller(depth)
		if !ok {
			return true
		}
		println(file)
	}
}

func main() {
	println(runtime.GOROOT())
	sort.Search(1, func(int) bool { return show() })
	slices.IndexFunc([]int{1}, func(int) bool { return show() })
}
`,
  });
  const expected = await repository.go("run", ".");
  t.regex(expected.stderr, /^\/.*\/src\/runtime\/asm_amd64.s$/m);
  t.deepEqual(await repository.simmer("run", "."), expected);
});

test("an external link brings in runtime/cgo", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nfunc main() { println("linked") }\n',
    "main_test.go": "package main\n",
  });
  for (const words of [
    ["run", "-ldflags=-linkmode=external", "."],
    ["test", "-c", "-ldflags=-linkmode external"],
  ]) {
    t.deepEqual(await repository.simmer(...words), await repository.go(...words));
  }
});

test("a name for a descriptor is written through, even if that is redirected to a file", async (t) => {
  const repository = new Repository(t, { "lib.go": "package lib\n" });
  symlinkSync("/proc/self/fd/1", repository.path("out"));
  const words = ["-c", '"$0" "$1" build -report out > redirected', process.execPath, simmerBin];
  await succeeds(execute("sh", words, { cwd: repository.folder }));
  t.true(lstatSync(repository.path("out")).isSymbolicLink());
  t.like(JSON.parse(repository.read("redirected")), { linked: false });
});

test("programs get go build's names and places", async (t) => {
  const program = "package main\n\nfunc main() {}\n";
  const repository = new Repository(t, { "a/v2/x.go": program, "b/y.go": program, "lib/lib.go": "package lib\n" });
  const written = (...names) => names.map((name) => existsSync(repository.path(name)));
  await succeeds(repository.simmer("build", "-o", "out/", "./..."));
  t.deepEqual(written("out/a", "out/b", "out/lib"), [true, true, false]);
  await succeeds(repository.simmer("build", "b/y.go"));
  await succeeds(repository.simmer("build", "-o", "lib.a", "./lib"));
  t.deepEqual(written("y", "lib.a"), [true, true]);
  await succeeds(repository.simmer("build", "-o", "/dev/null", "./b"));
  t.like(await repository.simmer("build", "./b"), {
    exitCode: 1,
    stderr: 'simmer: build output "b" already exists and is a directory\n',
  });
});

test("-m shows escape decisions, also from the cache", async (t) => {
  const repository = new Repository(t, { "lib.go": "package lib\n\nfunc New() *int {\n\tx := 1\n\treturn &x\n}\n" });
  const first = await repository.simmer("build", "-gcflags=-m");
  t.regex(first.stderr, /^# example.com\n.*^\.\/lib.go:4:2: moved to heap: x$/ms);
  t.deepEqual(await repository.simmer("build", "-gcflags=-m"), first);
});
