// The results that the server keeps for packages that have not changed are never stale.

import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { simmer, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const main = (path) => `package main\n\nimport "${path}"\n\nfunc main() { println(lib.Value()) }\n`;
const library = (value) => `package lib\n\nfunc Value() int { return ${value} }\n`;
const files = { "main.go": main("example.com/lib"), "lib/lib.go": library(1) };

/** Builds until the graph, and with it each package's result, is kept. */
async function settled(repository, ...words) {
  while ((await repository.build(...words)).listed);
  return repository.build(...words);
}

test.serial("an edit in the module cache is seen, with the file's size and time kept", async (t) => {
  const repository = new Repository(t, { "main.go": main("example.org/lib") }).withServer();
  const proxy = join(repository.outside, "proxy");
  repository.write("../module/go.mod", "module example.org/lib\n");
  repository.write("../module/lib.go", library(1));
  repository.write("../proxy/example.org/lib/@v/v1.0.0.mod", "module example.org/lib\n");
  repository.write("../proxy/example.org/lib/@v/v1.0.0.info", '{"Version": "v1.0.0"}');
  const zip = join(proxy, "example.org/lib/@v/v1.0.0.zip");
  const git = (...words) => execFileSync("git", words, { cwd: repository.path("../module"), stdio: "pipe" });
  git("init");
  git("add", ".");
  git("archive", "--prefix=example.org/lib@v1.0.0/", "-o", zip, String(git("write-tree")).trim());
  const GOMODCACHE = join(repository.outside, "modules");
  Object.assign(repository.env, { GOMODCACHE, GOPROXY: `file://${proxy}`, GONOSUMDB: "example.org" });
  await succeeds(repository.go("get", "-modcacherw", "example.org/lib@v1.0.0"));
  await settled(repository);

  const file = join(GOMODCACHE, "example.org/lib@v1.0.0/lib.go");
  const { atime, mtime } = statSync(file);
  chmodSync(file, 0o644);
  writeFileSync(file, library(2));
  utimesSync(file, atime, mtime);
  t.like(await repository.build(), { listed: false, compiled: ["example.org/lib"] });
  t.is(await repository.run(), "2\n");
});

test.serial("other flags, and a change to what a package uses of an import", async (t) => {
  const constant = (value) => `package lib\n\nconst Value = ${value}\n`;
  const repository = new Repository(t, {
    "main.go": files["main.go"].replace("()) }", ") }"),
    "lib/lib.go": constant(1),
  });
  await settled(repository.withServer());
  const plain = readFileSync(repository.program);
  t.like(await repository.build("-gcflags=-N"), { listed: false, compiled: ["example.com"] });
  t.deepEqual((await repository.build()).compiled, []);
  t.true(readFileSync(repository.program).equals(plain));
  repository.write("lib/lib.go", constant(2));
  t.deepEqual((await repository.build()).compiled, ["example.com/lib", "example.com"]);
  t.is(await repository.run(), "2\n");
});

test.serial("a result needs no record, but is made again if its archive is gone or damaged", async (t) => {
  const repository = new Repository(t, files).withServer();
  const [{ archive }] = (await settled(repository)).packages;
  const records = join(repository.env.SIMMER_CACHE, "simmer-v1/records");
  for (const name of readdirSync(records)) rmSync(join(records, name));
  t.deepEqual((await repository.build()).compiled, []);
  for (const damage of [() => rmSync(archive), () => writeFileSync(archive, Buffer.alloc(statSync(archive).size))]) {
    damage();
    rmSync(repository.program);
    t.deepEqual((await repository.build()).compiled, ["example.com/lib"]);
    t.is(await repository.run(), "1\n");
  }
});

test.serial("the revision follows the checkout, and without git there is none", async (t) => {
  const repository = new Repository(t, files).withServer();
  repository.env.GOFLAGS = "-buildvcs=auto";
  const git = (...words) => String(execFileSync("git", words, { cwd: repository.folder, stdio: "pipe" })).trim();
  const commit = () => git("-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "-am", "Edit");
  const recorded = async () => {
    await repository.build();
    const { stdout } = await succeeds(repository.go("version", "-m", repository.program));
    return stdout.match(/(?<=vcs\.(revision|modified)=)\w+/g);
  };
  git("init");
  git("add", ".");
  commit();
  t.deepEqual(await recorded(), [git("rev-parse", "HEAD"), "false"]);
  repository.write("lib/lib.go", library(2));
  t.deepEqual(await recorded(), [git("rev-parse", "HEAD"), "true"]);
  // With a slow git, a link starts from its last answer. That is right for the first edit, and wrong for the second.
  repository.write("../slow/git", `#!/bin/sh\nsleep 1\nPATH=\${PATH#*:} exec git "$@"\n`);
  chmodSync(repository.path("../slow/git"), 0o755);
  repository.env.PATH = `${repository.path("../slow")}:${process.env.PATH}`;
  repository.write("lib/lib.go", library(3));
  t.deepEqual(await recorded(), [git("rev-parse", "HEAD"), "true"]);
  t.is(await repository.run(), "3\n");
  repository.write("lib/lib.go", library(4));
  commit();
  t.deepEqual(await recorded(), [git("rev-parse", "HEAD"), "false"]);
  const patched = readFileSync(repository.program);
  await succeeds(
    simmer(["build", "-a", "-o", "../cold"], { cwd: repository.folder, env: { GOFLAGS: "-buildvcs=auto" } }),
  );
  t.true(patched.equals(readFileSync(repository.path("../cold"))));
  repository.env.PATH = join((await repository.go("env", "GOROOT")).stdout.trim(), "bin");
  t.is(await recorded(), null);
});
