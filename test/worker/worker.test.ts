// The persistent worker and the one-shot actions, driven as a build system drives them.

import { existsSync, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import test from "ava";
import fc from "fast-check";
import { WorkRequest } from "../../worker/generated/protocol.js";
import { readFrames } from "../../worker/protocol/frames.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { frame, startWorker } from "./client.ts";

const files = {
  "lib.go": "package lib\n\nfunc Answer() int { return 42 }\n",
  "bad.go": "package lib\n\nvar _ int = missing\n",
  "main.go": 'package main\n\nimport (\n\t"fmt"\n\n\t"lib"\n)\n\nfunc main() { fmt.Println(lib.Answer()) }\n',
};

const compile = (source, output) => ["compile", "-p", "lib", "-o", output, source];

async function writeImportConfig(repository) {
  const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
  const standard = await succeeds(repository.go("list", "-export", "-trimpath", "-deps", "-f", format, "fmt"));
  repository.write("importcfg", `${standard.stdout}packagefile lib=lib.a\n`);
}

test("singleplex requests build a program, and errors do not stop the worker", async (t) => {
  const repository = new Repository(t, files);
  await writeImportConfig(repository);
  const { ask } = startWorker(t, repository);
  const success = { exitCode: 0, output: "", requestId: 0 };
  t.deepEqual(await ask(compile("lib.go", "lib.a")), success);
  const good = readFileSync(repository.path("lib.a"));

  t.like(await ask(compile("bad.go", "lib.a")), { exitCode: 2, output: "bad.go:3:13: undefined: missing\n" });
  t.true(readFileSync(repository.path("lib.a")).equals(good));
  t.like(await ask(["compile", "-o", "x.a", "lib.go"]), { exitCode: 2, output: "compile: missing -p PATH\n" });
  t.regex((await ask([])).output, /must start with compile or link/);

  t.deepEqual(await ask(["compile", "-p", "main", "-o", "main.a", "-importcfg", "importcfg", "main.go"]), success);
  t.deepEqual(await ask(["link", "-importcfg", "importcfg", "-o", repository.program, "main.a"]), success);
  t.is(await repository.run(), "42\n");
});

test("each multiplex request gets exactly one answer, and a warm worker's bytes are a cold one's", async (t) => {
  const repository = new Repository(t, files);
  const { child, send, receive } = startWorker(t, repository);
  const ids = Array.from({ length: 40 }, (_, index) => index + 1);
  for (const requestId of ids) {
    send({ requestId, arguments: compile(requestId % 4 === 0 ? "bad.go" : "lib.go", `${requestId}.a`) });
  }
  child.stdin.end();
  const answers = [];
  for (let response = await receive(); response; response = await receive())
    answers.push([response.requestId, response.exitCode]);
  t.deepEqual(
    answers.sort(([left], [right]) => left - right),
    ids.map((id) => [id, id % 4 === 0 ? 2 : 0]),
  );
  await succeeds(repository.simmer(...compile("lib.go", "cold.a")));
  t.true(readFileSync(repository.path("39.a")).equals(readFileSync(repository.path("cold.a"))));
});

test("a thread that runs out of memory fails its own request alone", async (t) => {
  const repository = new Repository(t, {
    ...files,
    "huge.go": `package lib\n\nvar X = []any{${"[]int{1}, ".repeat(1e6)}}\n`,
  });
  repository.env.NODE_OPTIONS = "--max-old-space-size=64";
  const { ask } = startWorker(t, repository);
  const { exitCode, output } = await ask(compile("huge.go", "lib.a"));
  t.is(exitCode, 2);
  t.regex(output, /^the thread compiling lib stopped: .*memory/);
  t.like(await ask(compile("lib.go", "lib.a")), { exitCode: 0 });
});

test("sandbox_dir is the prefix of every file, and does not reach the output", async (t) => {
  const repository = new Repository(t, { ...files, "box/lib.go": files["lib.go"] });
  const { send, receive, ask } = startWorker(t, repository);
  send({ requestId: 1, sandboxDir: "box", arguments: compile("lib.go", "out.a") });
  await receive();
  t.false(existsSync(repository.path("out.a")));
  await ask(compile("lib.go", "out.a"));
  t.true(readFileSync(repository.path("box/out.a")).equals(readFileSync(repository.path("out.a"))));
});

test("frames are found however the stream is cut", async (t) => {
  const texts = fc.array(fc.string({ maxLength: 300, size: "max" }), { maxLength: 6 });
  const property = fc.asyncProperty(texts, fc.integer({ min: 1, max: 200 }), async (sent, step) => {
    const stream = Buffer.concat(sent.map((text) => frame({ sandboxDir: text })));
    const chunks = Array.from({ length: Math.ceil(stream.length / step) }, (_, at) =>
      stream.subarray(at * step, (at + 1) * step),
    );
    const received = [];
    for await (const message of readFrames(Readable.from(chunks)))
      received.push(WorkRequest.decode(message).sandboxDir);
    t.deepEqual(received, sent);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("an action runs once from @file, and an interface file stands in for its archive", async (t) => {
  const repository = new Repository(t, {
    ...files,
    arguments: "compile\n-p\nlib\n-o\nlib.a\n-interface\nlib.x\nlib.go\n",
  });
  await writeImportConfig(repository);
  await succeeds(repository.simmer("@arguments"));
  repository.write("override", "packagefile lib=lib.x\n");
  const compileMain = ["compile", "-p=main", "-importcfg=importcfg"];
  await succeeds(repository.simmer(...compileMain, "-o=a.a", "main.go"));
  await succeeds(repository.simmer(...compileMain, "-importcfg=override", "-o=b.a", "main.go"));
  t.true(readFileSync(repository.path("a.a")).equals(readFileSync(repository.path("b.a"))));

  repository.write("lib.x", readFileSync(repository.path("lib.x")).subarray(0, 20));
  const { stderr } = await repository.simmer(...compileMain, "-importcfg=override", "-o=b.a", "main.go");
  t.regex(stderr, /^main.go:6:2: could not import lib \(its export data is unusable: .* cut short\)\n$/);
});
