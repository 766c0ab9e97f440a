// A link that fails names the cause, and leaves the last good program in place.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, linkSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import { Random } from "../generated/random.ts";
import { execute, simmerBin } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { WorkerClient } from "../support/worker-client.ts";
import { archivesOf } from "./both-linkers.ts";

const printing = (value: number) => `package main\nfunc main() { println(${value}) }\n`;
const withLinkName = (target: string, rest: string) =>
  `package main\nimport _ "unsafe"\n//go:linkname f ${target}\n${rest}\nfunc main() { f() }\n`;

test.serial("mistakes that only a linker sees, each after a good link", async (t) => {
  const repository = new Repository(t, { "main.go": printing(0) }).withServer();
  const mistakes: [string, RegExp][] = [
    [withLinkName("nowhere.f", "func f()"), /main\.main: relocation target nowhere\.f not defined/],
    [
      withLinkName("runtime.printnl", "func f() {}"),
      /duplicated definition of symbol runtime\.printnl, from main and runtime/,
    ],
    [withLinkName("runtime.newcoro", "func f()"), /main: invalid reference to runtime\.newcoro/],
    [withLinkName("runtime.schedinit", "func f()"), /main: invalid reference to runtime\.schedinit/],
    [
      "package main\nvar n int\n//go:nosplit\nfunc main() { var a [200]int; a[n] = 1; n = a[n+1] }\n",
      /main\.main: nosplit stack over 792 byte limit\n\tmain\.main grows \d+ bytes/,
    ],
  ];
  for (const [index, [source, message]] of mistakes.entries()) {
    repository.write("main.go", printing(index));
    await repository.build();
    repository.write("main.go", source);
    const { exitCode, stderr } = await repository.simmer("build", "-o", repository.program);
    t.is(exitCode, 1);
    t.regex(stderr, message);
    t.is(await repository.run(), `${index}\n`);
  }
  repository.write("main.go", withLinkName("runtime.schedinit", "func f()"));
  t.is((await repository.build("-ldflags=-checklinkname=0")).links[0].linker, "simmer");
});

test.serial("an edit can overflow a nosplit chain that starts in another package", async (t) => {
  const noSplit = (name: string, words: number, call = "") =>
    `var N int\n//go:nosplit\nfunc ${name}() { var a [${words}]int; a[N%8] = 1; ${call}; N = a[(N+1)%8] }\n`;
  const repository = new Repository(t, {
    "main.go": `package main\nimport "example.com/lib"\n${noSplit("main", 40, "lib.F()")}`,
    "lib/lib.go": `package lib\n${noSplit("F", 10)}`,
  }).withServer();
  await repository.build();
  repository.write("lib/lib.go", `package lib\n${noSplit("F", 60)}`);
  const { stderr } = await repository.simmer("build", "-o", repository.program);
  t.regex(stderr, /main\.main: nosplit stack over 792 byte limit\n.*\n\texample\.com\/lib\.F grows/);
});

test.serial("a damaged archive is named, or else links", async (t) => {
  const repository = new Repository(t, {
    "main.go":
      "package main\ntype T struct{ m map[string]*T }\nfunc (T) M() {}\nvar v any = T{}\nfunc main() { v.(interface{ M() }).M() }\n",
  });
  const archives = await archivesOf({ cwd: repository.folder, main: "." }, repository.outside);
  repository.write("importcfg", formatImportConfig(archives));
  const worker = new WorkerClient(repository.folder);
  t.teardown(() => worker.close());
  const link = (bytes: Uint8Array) => {
    writeFileSync(repository.path("main.a"), bytes);
    return worker.run("link", "-importcfg=importcfg", "-o", repository.program, "main.a").then(() => "", String);
  };
  const whole = readFileSync(archives.get("main"));
  t.regex(await link(whole.subarray(0, whole.length - 100)), /main\.a: the archive of main is damaged: /);
  t.false(existsSync(repository.program));

  const random = new Random(1);
  const start = whole.indexOf("\0go120ld");
  for (let round = 0; round < 60; round++) {
    const damaged = Buffer.from(whole);
    for (let count = 0; count < 3; count++) damaged[start + random.below(whole.length - start)] = random.below(256);
    t.notRegex(await link(damaged), /\n\s+at |internal|the worker stopped|out of memory/);
  }
  t.is(await link(whole), "");
});

test.serial("a file that cannot be written whole", async (t) => {
  const repository = new Repository(t, { "main.go": printing(1) });
  await repository.build();
  repository.write("main.go", printing(2));
  const limited = ["-c", 'ulimit -f 1000; exec "$@"', "sh", simmerBin, "build", "-o", repository.program];
  const { exitCode, stderr } = await execute("sh", limited, { cwd: repository.folder });
  t.is(exitCode, 1);
  t.regex(stderr, /file too large/i);
  t.is(await repository.run(), "1\n");
  t.deepEqual(readdirSync(repository.outside).sort(), ["program", "report.json", "repository", "trace.json"]);
});

test.serial("a relink disturbs neither a running program nor another name for its file", async (t) => {
  const source = (value: number) =>
    `package main\nimport "os"\nfunc main() { os.Stdin.Read(make([]byte, 1)); os.Exit(${value}) }\n`;
  const repository = new Repository(t, { "main.go": source(1) }).withServer();
  const running = [];
  for (let value = 1; value <= 3; value++) {
    repository.write("main.go", source(value));
    await repository.build();
    running.push(spawn(repository.program));
    linkSync(repository.program, join(repository.outside, `kept${value}`));
  }
  for (const [index, child] of running.entries()) {
    child.stdin.end();
    t.is((await once(child, "close"))[0], index + 1);
    t.is((await execute(join(repository.outside, `kept${index + 1}`), [])).exitCode, index + 1);
  }
});

test.serial("a program that its user has changed is no base for the next link", async (t) => {
  const repository = new Repository(t, { "main.go": printing(1) }).withServer();
  for (let value = 2; value <= 4; value++) {
    await repository.build();
    writeFileSync(repository.program, readFileSync(repository.program).fill(0, 4096));
    repository.write("main.go", printing(value));
    await repository.build();
    t.is(await repository.run(), `${value}\n`);
  }
});
