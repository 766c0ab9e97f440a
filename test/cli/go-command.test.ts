// What lets `GO=simmer` work in a Makefile.

import { existsSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const hello = 'package main\nfunc main() { println("hello") }\n';

test("other commands go to go unchanged, also after -C", async (t) => {
  const repository = new Repository(t, { "tool/main.go": hello });
  for (const words of [
    ["env", "GOMOD", "GOOS"],
    ["-C", "tool", "list", "-f", "{{.ImportPath}} $HOME 'x'"],
    ["list", "./missing"],
    ["mod", "nonsense"],
    ["help", "mod"],
    ["version", "-m", "go.mod"],
  ])
    t.deepEqual(await repository.simmer(...words), await repository.go(...words), words.join(" "));
});

test("what Simmer cannot build goes to go whole, with one line, unless that is turned off", async (t) => {
  const repository = new Repository(t, {
    "main.go": hello,
    "bad/bad.go": "package bad\nvar _ = missing\n",
  }).withServer();
  const words = ["build", "-n", "."];
  t.like(await repository.simmer(...words), {
    exitCode: 1,
    stderr: "simmer: -n is not supported: -x prints the commands as they run\n",
  });

  repository.env.SIMMER_FALLBACK = "";
  const handedOver = await repository.simmer(...words);
  t.is(handedOver.exitCode, 0);
  t.deepEqual(handedOver.stderr.match(/^simmer.*/gm), ["simmer: -n is not supported, so the go command takes over"]);
  t.regex(handedOver.stderr, /\/compile -o /);
  t.like(await repository.simmer("build", "-n", "-report", "report.json"), { exitCode: 1 });
  const versioned = await repository.simmer("install", "-O", "-mod=vendor", "example.org/tool@v1.0.0");
  t.regex(versioned.stderr, /^simmer: .* with PACKAGE@VERSION: use the go command for such a build\n$/);
  t.notRegex((await repository.simmer("build", "./bad")).stderr, /takes over/);

  repository.env.GOOS = "windows";
  const foreign = await repository.simmer("build", "./missing");
  const expected = await repository.go("build", "./missing");
  t.regex(foreign.stderr, /^simmer: .* windows\/amd64, so the go command takes over\n/);
  t.deepEqual({ ...foreign, stderr: foreign.stderr.replace(/.*\n/, "") }, expected);
});

test("build -json prints go's events", async (t) => {
  const repository = new Repository(t, { "bad.go": "package bad\nvar _ = missing\n" });
  const [ours, theirs] = [await repository.simmer("build", "-json"), await repository.go("build", "-json")];
  const merged = ({ stdout }) => {
    const events = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    return [events.map(({ Output = "" }) => Output).join(""), events.at(-1)];
  };
  t.deepEqual([merged(ours), ours.stderr, ours.exitCode], [merged(theirs), "", 1]);
});

const printing = {
  "a.go": 'package a\nimport "fmt"\nfunc F() { fmt.Printf("%d", "text") }\n',
  "a_test.go": 'package a\nimport "testing"\nfunc TestA(t *testing.T) {}\n',
};

test("an explicit -vet runs those checks", async (t) => {
  const repository = new Repository(t, printing);
  for (const flags of [[], ["-vet=off"], ["-vet=atomic"]]) await succeeds(repository.simmer("test", ...flags, "."));
  const { stdout, stderr, exitCode } = await repository.simmer("test", "-vet=printf,atomic", ".");
  t.deepEqual([stdout, exitCode], ["FAIL\texample.com [build failed]\nFAIL\n", 1]);
  t.regex(stderr, /^# example.com\n.*a\.go:3:\d+: fmt.Printf format %d has arg "text" of wrong type string\n$/);
});

test("clean -testcache forgets passes, and nothing else", async (t) => {
  const repository = new Repository(t, printing).withOwnCache();
  const isCached = async () => (await succeeds(repository.simmer("test", "."))).stdout.includes("(cached)");
  t.deepEqual([await isCached(), await isCached()], [false, true]);
  await succeeds(repository.simmer("clean", "-testcache"));
  await succeeds(repository.simmer("test", "-c", "-o", "/dev/null", "-report", "report.json"));
  t.false(JSON.parse(repository.read("report.json")).packages.some(({ compiled }) => compiled));
  t.deepEqual([await isCached(), await isCached()], [false, true]);
});

const git = (repository, ...words) =>
  succeeds(
    execute("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...words], { cwd: repository.folder }),
  );
const buildInfo = async (repository, program) => (await succeeds(repository.go("version", "-m", program))).stdout;

test("the main module's version comes from its tags", async (t) => {
  const repository = new Repository(t, {
    "main.go": hello,
    "tool/v2/go.mod": "module example.com/tool/v2\n\ngo 1.26\n",
    "tool/v2/main.go": hello,
  });
  repository.env.GOFLAGS = "-buildvcs=true";
  const seen = new Set();
  const compare = async (folder = ".") => {
    const versions = [];
    for (const tool of ["go", "simmer"]) {
      await succeeds(repository[tool]("build", "-C", folder, "-trimpath", "-o", repository.program));
      versions.push(/\tmod\t.*/.exec(await buildInfo(repository, repository.program))[0]);
    }
    t.is(versions[1], versions[0]);
    seen.add(versions[0]);
  };
  await git(repository, "init");
  await git(repository, "add", ".");
  for (const steps of [
    ["commit -m 1"],
    ["tag v1.9.0", "tag -a -m 1 v1.10.0-rc.1", "tag v3.0.0", "tag v1.11", "tag tool/v2.1.0"],
    ["commit --allow-empty -m 2"],
    ["tag v1.10.0 HEAD~"],
  ]) {
    for (const step of steps) await git(repository, ...step.split(" "));
    await compare();
  }
  repository.write("new.txt", "");
  await compare("tool/v2");
  t.is(seen.size, 5);
});

test("run and install take a version, and ignore the working folder's module", async (t) => {
  const repository = new Repository(t, { "go.mod": "not a module file", "input.txt": "read here" });
  const tool = new Repository(t, {
    "go.mod": "module example.org/tool\n\ngo 1.22\n",
    "main.go": 'package main\nimport "os"\nfunc main() { text, _ := os.ReadFile(os.Args[1]); println(string(text)) }\n',
    "lib/lib.go": "package lib\n",
  });
  const proxy = join(tool.outside, "proxy");
  const versions = "../proxy/example.org/tool/@v";
  tool.write(`${versions}/list`, "v1.2.0\n");
  tool.write(`${versions}/v1.2.0.info`, '{"Version":"v1.2.0"}');
  tool.write(`${versions}/v1.2.0.mod`, tool.read("go.mod"));
  await git(tool, "init");
  await git(tool, "add", ".");
  await git(tool, "commit", "-m", "1");
  await git(tool, "archive", "--prefix=example.org/tool@v1.2.0/", "-o", `${versions}/v1.2.0.zip`, "HEAD");
  const GOBIN = join(repository.outside, "bin");
  Object.assign(repository.env, { GOPROXY: `file://${proxy}`, GOSUMDB: "off", GOBIN });
  Object.assign(repository.env, { GOMODCACHE: join(repository.outside, "modules"), GOFLAGS: "-modcacherw -trimpath" });

  t.like(await repository.simmer("run", "example.org/tool@latest", "input.txt"), { stderr: "read here\n" });
  await succeeds(repository.simmer("install", "example.org/tool@v1.2.0"));
  const ours = await buildInfo(repository, join(GOBIN, "tool"));
  await succeeds(repository.go("install", "example.org/tool@v1.2.0"));
  t.is(ours, await buildInfo(repository, join(GOBIN, "tool")));
  t.regex((await repository.simmer("install", "example.org/tool/lib@v1.2.0")).stderr, /is not a main package/);
  t.false(existsSync(repository.path("go.sum")));
});
