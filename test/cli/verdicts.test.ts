// Flags, settings and directives on which a command must give the go command's verdict.

import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import test from "ava";
import { debugSettings } from "../../compiler/sdk/debug-settings.ts";
import { checkDebugDirectives } from "../../toolchain/sources/debug-directives.ts";
import { settingsOfSdk } from "../../toolchain/sources/debug-settings.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { sdkVersion } from "../support/sdk.ts";

const main = "package main\n\nfunc main() {}\n";
const suite = {
  "lib/lib.go": "package lib\n\nvar Value string\n",
  "lib/lib_test.go": `package lib

import "testing"

func TestValue(t *testing.T) { t.Log("value:", Value) }

func TestFails(t *testing.T) { t.Fail() }
`,
};

test("-ldflags with a pattern reaches the tests of the package that it matches", async (t) => {
  const repository = new Repository(t, suite);
  const logged = async (pattern) => {
    const flag = `-ldflags=${pattern}=-X example.com/lib.Value=set`;
    return /value: (.*)/.exec((await repository.simmer("test", flag, "-v", "./lib")).stdout)?.[1];
  };
  t.deepEqual([await logged("example.com/lib"), await logged("example.com/lib.test")], ["set", ""]);
});

test("GOFLAGS gives defaults to every command, in every spelling", async (t) => {
  const repository = new Repository(t, { ...suite, "main.go": main });
  const printed = async (GOFLAGS, ...words) => {
    repository.env.GOFLAGS = GOFLAGS;
    return (await succeeds(repository.simmer(...words))).stdout;
  };
  t.regex(await printed("-json --test.run=Value -u", "test", "./lib"), /"Action":"pass".*"Test":"TestValue"/);
  t.regex(await printed("-json -test.run=Fails", "test", "-json=false", "-run=Value", "./lib"), /^ok /);
  t.regex(await printed("'-exec=echo through' -test.v", "test", "./lib"), /^through \S+lib.test .*-test.v=true/);
  t.regex(await printed("-exec=echo -json", "run", "."), /example.com\n$/);
  await printed(`-o=${repository.program} -count=1`, "build");
  t.is(await repository.run(), "");
  repository.env.GOFLAGS = "-test.count=X";
  t.regex((await repository.simmer("test", "./lib")).stderr, /invalid value "X" for flag -count/);
});

test("a repository whose state cannot be read fails the build", async (t) => {
  const repository = new Repository(t, { "main.go": main });
  mkdirSync(repository.path(".git"));
  for (const words of [
    "build -buildvcs=true",
    "build -buildvcs=auto -o /dev/null",
    "run -buildvcs .",
    "run -buildvcs=auto .",
  ]) {
    const [ours, theirs] = [await repository.simmer(...words.split(" ")), await repository.go(...words.split(" "))];
    const verdict = ({ exitCode, stderr }) => [exitCode, stderr.includes("error obtaining VCS status")];
    t.deepEqual(verdict(ours), verdict(theirs), words);
  }
});

test("//go:debug lines are refused in the go command's words", async (t) => {
  const lines = ["", " a", " nope=1", " x509sha1=1", " a b=1", " panicnil=1,2", " default=1.21", " default=go1.26.999"];
  const repository = new Repository(t, {
    "lib/a.go": `${lines.map((line) => `//go:debug${line}\n`).join("")}package lib\n\n//go:debug ignored\n`,
    "lib/b.go":
      "/* //go:debug no */ //go:debug\tpanicnil=1\r\n//go:debugger\n//go:debug default=go1.26rc1\npackage lib\n",
    "lib/c.go": "//go:debug panicnil=0\npackage lib\n",
    "lib/d.go": "//go:build never\n//go:debug unread\n\npackage lib\n",
    "tested/a.go": "//go:debug panicnil=0\npackage tested\n",
    "tested/a_test.go": "//go:debug panicnil=1\npackage tested\n",
  });
  for (const words of ["build ./lib", "test -vet=off ./tested"]) {
    const expected = await repository.go(...words.split(" "));
    t.is(expected.exitCode, 1);
    t.deepEqual(await repository.simmer(...words.split(" ")), expected);
  }
  const action = ["compile", "-p=lib", "-o=lib.a", "-select=package", "lib/b.go", "lib/c.go"];
  t.regex((await repository.simmer(...action)).stderr, /^lib\/c.go:1:1: repeated \/\/go:debug for panicnil/);
});

test("the listed GODEBUG settings are the SDK's, and a later release may have more", async (t) => {
  const { stdout } = await new Repository(t, {}).go("env", "GOROOT");
  t.deepEqual(settingsOfSdk(stdout.trim()), debugSettings[sdkVersion].names);
  const check = (release) => () =>
    checkDebugDirectives([["a.go", Buffer.from("//go:debug new=1\npackage a")]], {
      objectHeader: `go object linux amd64 ${release}`,
    });
  t.throws(check("go1.26.8"), { message: /unknown/ });
  t.notThrows(check("go1.26.99"));
});

test("a source file whose name is not UTF-8 builds, under that name", async (t) => {
  const repository = new Repository(t, { "main.go": main }).withServer();
  const write = (byte, text) =>
    writeFileSync(
      Buffer.concat([Buffer.from(repository.path(`caf${byte}`)), Buffer.from([byte]), Buffer.from(".go")]),
      `package main\n\nimport "runtime"\n\nfunc init() { _, f, _, _ := runtime.Caller(0); println(f[len(f)-4], ${text}) }\n`,
    );
  writeFileSync(Buffer.from(`${repository.folder}/\xe9.s`, "latin1"), "");
  write(0xe9, 1);
  write(0xff, 2);
  await repository.build();
  t.is(await repository.run(), "233 1\n255 2\n");
  write(0xe9, 3);
  t.is((await repository.simmer("run", ".")).stderr, "233 3\n255 2\n");
});

test("a cache that is deleted during a build gets the blame", async (t) => {
  const repository = new Repository(t, {
    "main.go":
      'package main\n\n// int one(void) { return 1; }\nimport "C"\nimport _ "example.com/lib"\n\nfunc main() {}\n',
    "bin/gcc": `#!/bin/sh
case "$*" in */probe*) rm -rf "$SIMMER_CACHE"; exit 1;; esac
PATH='${process.env.PATH}' exec gcc "$@"
`,
    ...suite,
  }).withOwnCache();
  chmodSync(repository.path("bin/gcc"), 0o755);
  repository.env.PATH = `${repository.path("bin")}:${process.env.PATH}`;
  const { exitCode, stderr } = await repository.simmer("build");
  t.is(exitCode, 1);
  t.regex(stderr, /files of the cache .* were deleted during the build/);
});

test("an experiment that changes compiled code is refused", async (t) => {
  const repository = new Repository(t, { "main.go": main });
  repository.env.GOEXPERIMENT = "nodwarf5,cgocheck2";
  t.regex((await repository.simmer("build")).stderr, /GOEXPERIMENT=cgocheck2 is not supported/);
  const header = "-objectheader=go object linux amd64 go1.26.8-X:loopvar GOAMD64=v1 X:regabiargs,loopvar";
  t.regex(
    (await repository.simmer("compile", "-p=main", "-o=a", header, "main.go")).stderr,
    /loopvar is not supported/,
  );
});
