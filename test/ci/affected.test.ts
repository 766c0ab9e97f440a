// `simmer affected`, on real Git repositories.

import { readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { execute, projectRoot, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const testFile = (name, body = "", imports = "") =>
  `package ${name}\n\nimport "testing"\n${imports}\nfunc TestIt(t *testing.T) { ${body} }\n`;

const files = {
  "README.md": "Read me.\n",
  "base/base.go": "package base\n\nconst One = 1\n",
  "base/extra.go": "package base\n",
  "base/base_test.go": testFile("base", '_ = "testdata/input.txt"'),
  "base/testdata/input.txt": "1",
  "middle/middle.go": 'package middle\n\nimport _ "example.com/base"\n',
  "app/main.go": 'package main\n\nimport _ "example.com/middle"\nimport _ "example.com/pages"\n\nfunc main() {}\n',
  "pages/pages.go": 'package pages\n\nimport "embed"\n\n//go:embed static/*.html\nvar Files embed.FS\n',
  "pages/static/a.html": "a",
  "pages/static/b.html": "b",
  "helper/helper.go": "package helper\n",
  "alone/alone.go": "package alone\n",
  "alone/alone_test.go": testFile(
    "alone_test",
    '_, _ = "testdata/input.txt", "middle"',
    'import _ "example.com/helper"',
  ),
  "alone/testdata/input.txt": "1",
  "user/user.go": 'package user\n\nimport _ "example.com/alone"\n',
};
const everything = ["alone", "app", "base", "helper", "middle", "pages", "user"];

function git(repo, ...words) {
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  return succeeds(execute("git", [...identity, ...words], { cwd: repo.folder }));
}

async function commit(repo) {
  await git(repo, "add", "-A");
  await git(repo, "commit", "-qm", "change");
}

async function committed(t, more = {}) {
  const repo = new Repository(t, { ...files, ...more });
  await git(repo, "init", "-qb", "main");
  await commit(repo);
  return repo;
}

async function affected(repo, ...words) {
  const { stdout } = await succeeds(repo.simmer("affected", "-base", "main", ...words));
  return stdout.replaceAll("example.com/", "").split("\n").slice(0, -1);
}

const append = (name) => (repo) => repo.write(name, `${repo.read(name)}\n`);
const add = (name, text) => (repo) => repo.write(name, text);
const remove = (name) => (repo) => rmSync(repo.path(name), { recursive: true });
const move = (from, to) => (repo) => renameSync(repo.path(from), repo.path(to));

const reaches = test.macro(async (t, change, expected, more = {}) => {
  const repo = await committed(t, more);
  change(repo);
  t.deepEqual(await affected(repo), expected);
});

test.serial("a file that no package knows reaches nothing", reaches, append("README.md"), []);
test.serial("code reaches its importers", reaches, append("base/base.go"), ["app", "base", "middle"]);
test.serial("a test file reaches its own package", reaches, append("base/base_test.go"), ["base"]);
test.serial("test data reaches its own package", reaches, append("base/testdata/input.txt"), ["base"]);
test.serial("what a test imports reaches no further", reaches, append("helper/helper.go"), ["alone", "helper"]);
test.serial(
  "what assembly includes reaches it, by any name",
  reaches,
  append("alone/constants.txt"),
  ["alone", "app", "middle"],
  {
    "middle/code.s": '#include "../alone/constants.txt"\n',
    "alone/constants.txt": "",
  },
);
test.serial("an untracked file counts", reaches, add("middle/ä b.go", "package middle\n"), ["app", "middle"]);
test.serial("a deleted file counts", reaches, remove("base/extra.go"), ["app", "base", "middle"]);
test.serial("a deleted package reaches its importers", reaches, remove("base"), ["app", "middle"]);
test.serial("a moved package reaches its importers", reaches, move("base", "moved"), ["app", "middle", "moved"]);
test.serial("an embedded file is code", reaches, append("pages/static/a.html"), ["app", "pages"]);
test.serial("so is one that is deleted", reaches, remove("pages/static/b.html"), ["app", "pages"]);
test.serial("a file beside it is not", reaches, add("pages/static/notes.txt", ""), ["pages"]);
test.serial("go.mod reaches everything", reaches, append("go.mod"), everything);
test.serial("another module's go.mod does not", reaches, add("tools/go.mod", "module tools\n"), []);
test.serial("a syntax error is listed", reaches, add("middle/middle.go", "packag"), ["app", "middle"]);

const withC = {
  "base/c.go": 'package base\n\n// #include "tables/ops.list"\nimport "C"\n',
  "base/tables/ops.list": "",
};
const usersOfBase = ["app", "base", "middle"];
test.serial("C may include a file of any name", reaches, append("base/tables/ops.list"), usersOfBase, withC);
test.serial("a library may lie anywhere", reaches, add("lib/libz.a", ""), usersOfBase, withC);
test.serial("test data beside C is still test data", reaches, append("base/testdata/input.txt"), ["base"], withC);

test.serial("a file that a test names reaches it", reaches, append("shared/x.json"), ["joined", "rooted", "slashed"], {
  "shared/x.json": "{}",
  "joined/a_test.go": testFile("joined", '_ = []string{"..", "shared", "x.json"}'),
  "other/a_test.go": testFile("other", '_ = []string{"..", "shared", "y.json"}'),
  "rooted/a_test.go": testFile("rooted", '_ = "shared"'),
  "slashed/a_test.go": testFile("slashed", '_ = "../shared/*.json"'),
});

test.serial(
  "a test that builds a command depends on it",
  reaches,
  append("middle/middle.go"),
  ["app", "e2e", "middle"],
  {
    "e2e/a_test.go": testFile("e2e", '_ = []string{"go", "build", "../app"}'),
  },
);

test.serial(
  "data that a test helper finds reaches its users",
  reaches,
  append("helper/golden/a"),
  ["alone", "helper"],
  {
    "helper/helper.go":
      'package helper\n\nimport "runtime"\n\nfunc Folder() string { runtime.Caller(0); return "golden" }\n',
    "helper/golden/a": "",
  },
);

test.serial("a symbolic link passes a change on", async (t) => {
  const repo = await committed(t, { "elsewhere/a.txt": "" });
  symlinkSync("../../elsewhere", repo.path("base/testdata/link"));
  await commit(repo);
  repo.write("elsewhere/a.txt", "changed");
  t.deepEqual(await affected(repo), ["base"]);
});

test.serial("a branch is compared from its fork, and a rename counts on both sides", async (t) => {
  const repo = await committed(t);
  t.deepEqual(await affected(repo), []);
  await git(repo, "branch", "work");
  append("base/base.go")(repo);
  await commit(repo);
  await git(repo, "switch", "-q", "work");
  move("pages/static/b.html", "alone/testdata/b.html")(repo);
  await commit(repo);
  t.deepEqual(await affected(repo), ["alone", "app", "pages"]);
  t.deepEqual(await affected(repo, "./app", "./base"), ["app"]);
  t.deepEqual(await affected(repo, "-C", "app"), ["app"]);
});

test.serial("a replaced module in the repository is followed", async (t) => {
  const repo = await committed(t, {
    "service/go.mod": "module service\n\ngo 1.26\n\nrequire example.com v0.0.0\n\nreplace example.com => ../\n",
    "service/a/a.go": 'package a\n\nimport _ "example.com/middle"\n',
    "service/b/b.go": "package b\n",
  });
  append("base/base.go")(repo);
  t.deepEqual(await affected(repo, "-C", "service"), ["service/a"]);
});

test.serial("the manual's workflow tests what is affected, and everything if it has no base", async (t) => {
  const repo = await committed(t);
  const [, script] = /- name: Test\n.*?run: \|\n(.*?)\n +- /s.exec(
    readFileSync(join(projectRoot, "docs/ci.md"), "utf8"),
  );
  const passed = async (BASE) => {
    const words = ["-ec", `simmer() { "$NODE" "$SIMMER" "$@"; }\n${script}`];
    const env = { BASE, SHARD: "1/1", NODE: process.execPath, SIMMER: simmerBin, RUNNER_TEMP: repo.path("..") };
    const { stdout } = await succeeds(execute("bash", words, { cwd: repo.folder, env }));
    return Array.from(stdout.matchAll(/^ok\s+example.com\/(\w+)/gm), ([, name]) => name);
  };
  t.deepEqual(await passed("main"), []);
  append("base/base.go")(repo);
  t.deepEqual(await passed("main"), ["base"]);
  t.regex(repo.read("../junit.xml"), /<testcase classname="example.com\/base" name="TestIt"/);
  t.deepEqual(await passed(""), ["alone", "base"]);
});

test.serial("a mistake is an error, never an empty list", async (t) => {
  const repo = await committed(t);
  const cases = [
    [[], 2, /usage: simmer affected -base REV/],
    [["-base", "nowhere"], 1, /-base nowhere names no commit/],
    [["-base", "main", "./nowhere"], 1, /nowhere/],
    [["-base", "main", "./nowhere/..."], 1, /nowhere/],
    [["-base", "main", "-C", ".."], 1, /not a git repository/],
  ];
  for (const [words, exitCode, message] of cases) {
    const result = await repo.simmer("affected", ...words);
    t.like(result, { exitCode, stdout: "" });
    t.regex(result.stderr, message);
  }
});

test.serial("the root of a workspace stands for all its modules", async (t) => {
  const repo = await committed(t, {
    "go.work": "go 1.26\n\nuse ./base\nuse ./middle\n",
    "base/go.mod": "module example.com/base\n\ngo 1.26\n",
    "middle/go.mod": "module example.com/middle\n\ngo 1.26\n",
  });
  repo.env.GOWORK = "";
  append("base/base.go")(repo);
  t.deepEqual(await affected(repo), ["base", "middle"]);
});

test.serial("a vendored package reaches its importers", async (t) => {
  const repo = await committed(t, {
    "go.mod": "module example.com\n\ngo 1.26\n\nrequire other.org/dep v1.0.0\n",
    "vendor/modules.txt": "# other.org/dep v1.0.0\n## explicit; go 1.26\nother.org/dep\n",
    "vendor/other.org/dep/dep.go": "package dep\n",
    "middle/dep.go": 'package middle\n\nimport _ "other.org/dep"\n',
  });
  append("vendor/other.org/dep/dep.go")(repo);
  t.deepEqual(await affected(repo), ["app", "middle"]);
  append("vendor/modules.txt")(repo);
  t.deepEqual(await affected(repo), everything);
});

test.serial("a submodule reaches the importers of its packages, whether it is edited or moved on", async (t) => {
  const repo = await committed(t, { "helper/uses.go": 'package helper\n\nimport _ "example.com/third/deep"\n' });
  const origin = await committed(t, { "deep/deep.go": "package deep\n" });
  await git(origin, "rm", "-rq", ".");
  origin.write("deep/deep.go", "package deep\n");
  await commit(origin);
  await git(repo, "-c", "protocol.file.allow=always", "submodule", "add", "-q", origin.folder, "third");
  await commit(repo);
  t.deepEqual(await affected(repo), []);
  append("third/deep/deep.go")(repo);
  t.deepEqual(await affected(repo), ["alone", "helper", "third/deep"]);
  await git(repo, "checkout", "-qb", "bump");
  await git(repo, "-C", "third", "commit", "-qam", "change");
  await commit(repo);
  t.deepEqual(await affected(repo), ["alone", "helper", "third/deep"]);
});
