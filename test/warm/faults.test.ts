// Crashes, damage and full disks may fail a build, but never give a stale or damaged program.

import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { alteredSimmer, Running, serversOf, until } from "../support/running.ts";

const library = (value) => `package lib\n\nfunc Value() int { return ${value} }\n`;
const files = {
  "lib/lib.go": library(0),
  "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.Value()) }\n',
};

function cacheFiles({ env }): string[] {
  const entries = readdirSync(env.SIMMER_CACHE, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
}

async function prints(repository): Promise<number> {
  await repository.build();
  return Number(await repository.run());
}

test.serial("kill -9 of the client or the server, at any moment", async (t) => {
  const repository = new Repository(t, files).withServer();
  await repository.build();
  const start = performance.now();
  await repository.build("-a");
  const duration = performance.now() - start;
  for (let value = 1; value <= 10; value++) {
    repository.write("lib/lib.go", library(value));
    const [server] = serversOf(repository.env.SIMMER_CACHE);
    const running = repository.start("build", "-o", repository.program);
    await delay((duration * value) / 10);
    if (value % 2) process.kill(server, "SIGKILL");
    else await running.stop("SIGKILL");
    // A client whose server has died starts another.
    if (value % 2) t.is(await running.exitCode, 0);
    t.true([value - 1, value].includes(Number(await repository.run())));
    t.is(await prints(repository), value);
  }
  await repository.simmer("shutdown");
  t.deepEqual(readdirSync(join(repository.env.SIMMER_CACHE, "simmer-v1/scratch")), []);
});

test.serial("edits that land during builds", async (t) => {
  const repository = new Repository(t, files).withServer();
  for (let round = 1; round <= 4; round++) {
    let turn = 0;
    const editor = setInterval(() => repository.write("lib/lib.go", library(round * 10 + (turn++ % 2))), 3);
    await repository.simmer("build", "-o", repository.program);
    clearInterval(editor);
    for (const value of [round * 10, round * 10 + 1]) {
      repository.write("lib/lib.go", library(value));
      t.is(await prints(repository), value);
    }
  }
});

test.serial("a fault in the compiler, or a thread that dies, fails that action alone", async (t) => {
  const repository = new Repository(t, {
    ...files,
    "faulty/a.go": "package faulty\n\nfunc Trips() {}\n",
    "fatal/a.go": "package fatal\n\nfunc Exits() {}\n",
  }).withServer();
  const faults = 'if (name.endsWith("Exits")) process.exit(9); if (name.endsWith("Trips")) $1 = () => null.field;';
  const bin = alteredSimmer(
    join(repository.outside, "altered"),
    /function whileCompiling\(name, (\w+)\) \{/,
    `$&${faults}`,
  );
  const start = (...words) => new Running(["build", ...words], { cwd: repository.folder, env: repository.env }, bin);
  const all = start("-report", "report.json", "./...");
  t.is(await all.exitCode, 1);
  t.regex(all.output, /internal compiler error in package example.com\/faulty: while compiling \S*Trips/);
  t.regex(all.output, /the thread compiling example.com\/fatal stopped/);
  const { packages, linked } = JSON.parse(repository.read("report.json"));
  t.deepEqual([packages.map(({ path }) => path), linked], [["example.com/lib", "example.com"], true]);
  t.deepEqual([await start("-a", "-o", repository.program).exitCode, await repository.run()], [0, "0\n"]);
});

test.serial("cache entries that are truncated, altered or swapped", async (t) => {
  const repository = new Repository(t, files).withServer();
  await repository.build();
  const good = readFileSync(repository.program);
  const flip = (file) => {
    const bytes = readFileSync(file);
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(file, bytes);
  };
  const damages = [
    (file) => truncateSync(file, statSync(file).size >> 1),
    flip,
    (file, next) => writeFileSync(file, next),
  ];
  for (const damage of damages) {
    for (const kind of [/records|functions/, /blobs|functions/]) {
      repository.write("lib/lib.go", library(1));
      await repository.build();
      repository.write("lib/lib.go", library(0));
      const chosen = cacheFiles(repository).filter((file) => kind.test(file) && !file.includes(".simmer-"));
      const contents = chosen.map((file) => readFileSync(file));
      for (const [index, file] of chosen.entries()) damage(file, contents.at(index - 1));
      await repository.build();
      t.true(readFileSync(repository.program).equals(good));
    }
  }
});

/** Runs a shell script in which `mount` affects nothing else, and `simmer` is the command. */
function withOwnMounts(repository, script) {
  const prelude = 'node=$0 bin=$1; simmer() { "$node" "$bin" "$@"; };';
  const { folder: cwd, env } = repository;
  return execute("unshare", ["-rm", "sh", "-c", prelude + script, process.execPath, simmerBin], { cwd, env });
}
const needsMounts = spawnSync("unshare", ["-rm", "true"]).status === 0 ? test.serial : test.skip;

needsMounts("a read-only cache is read, and builds work", async (t) => {
  const repository = new Repository(t, files).withServer();
  await repository.build();
  await repository.simmer("shutdown");
  repository.write("lib/lib.go", library(7));
  const script = 'mount --bind -o ro "$SIMMER_CACHE" "$SIMMER_CACHE" && simmer run -v .';
  t.like(await withOwnMounts(repository, script), {
    exitCode: 0,
    stderr: "simmer: the cache is read-only, so new results are not kept\nexample.com/lib\n7\n",
  });
});

needsMounts("a full disk fails the build with its cause, and leaves the last program", async (t) => {
  const repository = new Repository(t, files).withServer();
  mkdirSync(repository.env.SIMMER_CACHE);
  repository.write("next.txt", library(7));
  const { stdout, stderr } = await withOwnMounts(
    repository,
    `mount -t tmpfs -o size=8m none "$SIMMER_CACHE"; trap 'simmer shutdown' EXIT
    simmer build -o out; cp next.txt lib/lib.go
    for room in 0 4K 16K 200K; do
      cat /dev/zero > "$SIMMER_CACHE/filler" 2> /dev/null; truncate -s -$room "$SIMMER_CACHE/filler"
      simmer build -o out || ./out 2>&1
    done
    rm "$SIMMER_CACHE/filler"; simmer build -o out && ./out 2>&1`,
  );
  t.is(stdout, "0\n0\n0\n0\n7\n");
  t.is(stderr.match(/no space left/g)?.length >= 4, true, stderr);
  t.notRegex(stderr, /internal|\n\s+at /);
});

test.serial("two builds at once, in one server and beside it", async (t) => {
  const { env } = new Repository(t, {}).withServer();
  const repositories = ["on", "on", "off"].map((SIMMER_SERVER, index) => {
    const repository = new Repository(t, { ...files, "lib/lib.go": library(index % 2) });
    Object.assign(repository.env, env, { SIMMER_SERVER });
    return repository;
  });
  t.deepEqual(await Promise.all(repositories.map(prints)), [0, 1, 0]);
});

test.serial("over its limit, the cache drops what was used least recently", async (t) => {
  const large = (letter) => `package lib\n\nvar Text = "${letter.repeat(500_000)}"\n`;
  const repository = new Repository(t, {}).withOwnCache();
  const archiveOf = async (letter) => {
    for (const file of existsSync(repository.env.SIMMER_CACHE) ? cacheFiles(repository) : []) {
      const earlier = statSync(file).mtimeMs / 1000 - 3600;
      utimesSync(file, earlier, earlier);
    }
    repository.write("lib.go", large(letter));
    return (await repository.build()).packages[0].archive;
  };
  const archives = [await archiveOf("a"), await archiveOf("b"), await archiveOf("a")];
  const size = () => cacheFiles(repository).reduce((sum, file) => sum + statSync(file).blocks * 512, 0);
  const limit = Math.round((size() + 200_000) / 0.9);
  repository.env.SIMMER_CACHE_LIMIT = String(limit);
  archives.push(await archiveOf("c"));
  t.deepEqual(archives.map(existsSync), [true, false, true, true]);
  t.true(size() <= limit);
});

test.serial("clean stops the server, and removes only what Simmer wrote", async (t) => {
  const repository = new Repository(t, files).withServer();
  await succeeds(repository.simmer("run", "."));
  const own = ["mine", "blobs/mine", "simmer-v1/blobs/mine"].map((name) => join(repository.env.SIMMER_CACHE, name));
  for (const file of own) repository.write(`../cache/${file.slice(repository.env.SIMMER_CACHE.length)}`, "mine");
  await succeeds(repository.simmer("clean"));
  await until("the server to exit", () => serversOf(repository.env.SIMMER_CACHE).length === 0);
  t.deepEqual(cacheFiles(repository).sort(), own.sort());
});
