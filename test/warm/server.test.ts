// The server's life, and what stays with the client.

import { cpSync, existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { execute, simmer, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { alteredSimmer, Running, serversOf, until } from "../support/running.ts";

const hello = { "main.go": 'package main\n\nfunc main() { println("hello") }\n' };
const servers = (repository) => serversOf(repository.env.SIMMER_CACHE);

test.serial("one server starts, on a private socket, and shutdown ends it", async (t) => {
  const repository = new Repository(t, hello).withServer();
  repository.env.SIMMER_CACHE += "/deep".repeat(30);
  await Promise.all([1, 2, 3].map(() => succeeds(repository.simmer("build", "-o", repository.program))));
  await until("the others to give way", () => servers(repository).length === 1);
  const folder = join(repository.env.SIMMER_CACHE, `simmer-v1/server-${process.geteuid()}`);
  const modes = [folder, ...readdirSync(folder).map((name) => join(folder, name))].map(
    (file) => statSync(file).mode & 0o777,
  );
  t.deepEqual(modes, [0o700, 0o600]);
  await succeeds(repository.simmer("shutdown"));
  t.deepEqual([servers(repository), readdirSync(folder)], [[], []]);

  repository.env.SIMMER_SERVER = "off";
  await repository.build("-a");
  t.deepEqual(servers(repository), []);
});

test.serial("it exits when idle, over its memory, outdated, or without its cache", async (t) => {
  const repository = new Repository(t, hello).withServer();
  const { folder: cwd, env } = repository;
  const exits = () => until("the server to exit", () => servers(repository).length === 0);
  for (const setting of [{ SIMMER_SERVER_IDLE: "0.1s" }, { SIMMER_SERVER_MEMORY: "1M" }]) {
    await repository.build();
    t.is(servers(repository).length, 1);
    await succeeds(simmer(["build"], { cwd, env: { ...env, ...setting } }));
    await exits();
  }
  await repository.build();
  const [old] = servers(repository);
  const newer = join(repository.outside, "newer");
  cpSync(dirname(simmerBin), newer, { recursive: true });
  writeFileSync(join(newer, "identity"), "newer");
  await succeeds(execute(process.execPath, [join(newer, "simmer.js"), "build"], { cwd, env }));
  await until("the old server to exit", () => !servers(repository).includes(old));
  t.is(servers(repository).length, 1);
  // The server may still be writing to it.
  renameSync(env.SIMMER_CACHE, join(repository.outside, "removed"));
  await exits();
});

test.serial("Ctrl-C stops a build, and the server goes on", async (t) => {
  const repository = new Repository(t, {
    "main.go": "package main\n\nfunc main() {}\n\nfunc endless() {}\n",
  }).withServer();
  const hang = 'if (name.endsWith("endless")) for (;;);';
  const bin = alteredSimmer(
    join(repository.outside, "altered"),
    /function whileCompiling\(name, \w+\) \{/,
    `$&${hang}`,
  );
  const start = () =>
    new Running(
      ["build", "-p=1", "-v", "-o", repository.program],
      { cwd: repository.folder, env: repository.env },
      bin,
    );
  const stuck = start();
  await stuck.sees(/example.com/);
  const [server] = servers(repository);
  t.is(await stuck.stop("SIGINT"), 130);
  const scratch = join(repository.env.SIMMER_CACHE, "simmer-v1/scratch");
  await until("the build to end", () => readdirSync(scratch).length === 0);
  t.false(existsSync(repository.program));
  repository.write("main.go", hello["main.go"]);
  t.deepEqual([await start().exitCode, await repository.run(), servers(repository)], [0, "hello\n", [server]]);
});

test.serial("explain names the file or declaration, and the trace has a lane for each thread", async (t) => {
  const repository = new Repository(t, {
    "a/a.go": "package a\n\nconst Size = 1\n\nfunc F() {}\n",
    "main.go": 'package main\n\nimport "example.com/a"\n\nfunc main() { println(a.Size) }\n\nfunc other() {}\n',
  }).withServer();
  await repository.build();
  repository.replace("a/a.go", "= 1", "= 2");
  repository.write("a/b.go", "package a\n\nfunc G() {}\n");
  await repository.build("-p=1");
  t.deepEqual((await repository.simmer("explain")).stdout.split("\n"), [
    "example.com/a: a.go changed, b.go was added (1 function compiled, 1 reused)",
    "example.com: example.com/a.Size changed (1 function compiled, 1 reused)",
    "example.com: linked by Simmer's linker",
    "2 packages compiled, 0 cached; the linker ran",
    "",
  ]);
  const { traceEvents } = JSON.parse(readFileSync(join(repository.outside, "trace.json"), "utf8"));
  t.deepEqual(
    traceEvents.filter(({ tid }) => tid === 1).map(({ ph, name, dur }) => [ph, name, dur > 0]),
    [
      ["M", "thread_name", false],
      ["X", "compile example.com/a", true],
      ["X", "compile example.com", true],
      ["X", "link example.com", true],
    ],
  );
});
