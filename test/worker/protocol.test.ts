// The worker protocol at its edges: JSON, cancellation, digests, damaged frames and long runs.

import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import fc from "fast-check";
import { jsonProtocol } from "../../worker/protocol/json.ts";
import { Repository } from "../support/repository.ts";
import { frame, startWorker } from "./client.ts";

const lib = "package lib\n\nconst N = 1\n\nfunc F() int { return 42 }\n";
const header = "-objectheader=go object linux amd64 go1.26.8";
const compile = (source, output, ...flags) => ["compile", "-p=lib", header, `-o=${output}`, ...flags, source];
const success = (requestId = 0) => ({ exitCode: 0, output: "", requestId });

test("JSON requests may be spread over lines, and have unknown or snake-case fields, or no id", async (t) => {
  const repository = new Repository(t, { "bö}x/lib.go": lib, "lib.go": lib });
  const { child, receive, ask } = startWorker(t, repository, "json");
  const request = { arguments: compile("lib.go", "lib.a"), request_id: "7", sandbox_dir: "bö}x", later: [{ a: '"{' }] };
  child.stdin.write(`\n${JSON.stringify(request, null, 2)}\n`);
  t.deepEqual(await receive(), success(7));
  t.deepEqual(await ask(compile("lib.go", "lib.a"), { inputs: null }), success());
  t.deepEqual(readFileSync(repository.path("bö}x/lib.a")), readFileSync(repository.path("lib.a")));
});

test("JSON objects are found however the stream is cut", async (t) => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue()), { maxLength: 5 });
  const property = fc.asyncProperty(objects, fc.integer({ min: 1, max: 50 }), async (sent, step) => {
    const texts = sent.map((value) => JSON.stringify(value));
    const stream = Buffer.from(texts.join(step % 2 ? "" : "\n"));
    const chunks = Array.from({ length: Math.ceil(stream.length / step) }, (_, at) =>
      stream.subarray(at * step, (at + 1) * step),
    );
    const received = [];
    for await (const object of jsonProtocol.frames(Readable.from(chunks))) received.push(String(object).trim());
    t.deepEqual(received, texts);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

for (const [protocol, bytes] of [
  ["proto", Buffer.from([4, 0x18, 9, 0x0a, 0x7f])],
  ["json", '{"arguments": "compile", "requestId": 9}'],
]) {
  test(`a malformed ${protocol} request whose id is legible fails alone`, async (t) => {
    const { child, receive, ask } = startWorker(t, new Repository(t, { "lib.go": lib }), protocol);
    child.stdin.write(bytes);
    const { requestId, exitCode, output } = await receive();
    t.deepEqual([requestId, exitCode, output.split(":")[0]], [9, 2, "the input is not a WorkRequest"]);
    t.deepEqual(await ask(compile("lib.go", "lib.a")), success());
  });
}

for (const [name, protocol, bytes, message, answers] of [
  ["an oversized frame", "proto", Buffer.from([0xff, 0xff, 0xff, 0xff, 0x7f]), /its length is over/, false],
  ["a frame with no legible id", "proto", Buffer.from([2, 0x0a, 0x7f]), /is not a WorkRequest/, true],
  ["protobuf in place of JSON", "json", frame({ arguments: ["compile"] }), /unexpected/, false],
  ["an object that runs into the next", "json", '{"arguments": ["a"\n{"arguments": []}', /unexpected "\{"/, false],
  ["an object that is not JSON", "json", "{arguments}", /is not a WorkRequest/, true],
]) {
  test(`${name} ends the worker with a message, though its input stays open`, async (t) => {
    const { child, ended, receive } = startWorker(t, new Repository(t, {}), protocol);
    child.stdin.write(bytes);
    t.is((await receive())?.exitCode, answers ? 2 : undefined);
    t.is((await ended).exitCode, 1);
    t.regex((await ended).log, message);
  });
}

for (const [protocol, bytes] of [
  ["proto", Buffer.from([10, 1, 2])],
  ["json", '{"argu'],
]) {
  test(`a truncated ${protocol} frame ends the worker with a message`, async (t) => {
    const { child, ended } = startWorker(t, new Repository(t, {}), protocol);
    child.stdin.end(bytes);
    t.deepEqual(await ended, { exitCode: 1, log: "simmer: the input ended in the middle of a WorkRequest\n" });
  });
}

test("a long compile is stopped by its cancellation, and touches no file afterwards", async (t) => {
  const functions = Array.from(
    { length: 200_000 },
    (_, index) => `func F${index}(s []string) { for _, v := range s { println(v + v) } }`,
  );
  const repository = new Repository(t, { "lib.go": lib, "slow.go": `package lib\n${functions.join("\n")}\n` });
  const { send, receive, ask } = startWorker(t, repository);
  send({ requestId: 5, arguments: compile("slow.go", "out/slow.a") });
  await setTimeout(300);
  send({ requestId: 5, cancel: true });
  t.deepEqual(await receive(), { ...success(5), wasCancelled: true });
  // This one comes late.
  send({ requestId: 5, cancel: true });
  t.deepEqual(await ask(compile("lib.go", "lib.a"), { requestId: 6 }), success(6));
  t.false(existsSync(repository.path("out")));
});

test("digests name the imports in memory, verbosity logs the reuse, and unread imports are listed", async (t) => {
  const repository = new Repository(t, {
    "lib.go": lib,
    "top.go": 'package top\n\nimport "lib"\n\nvar _ [1]int = [lib.N]int{}\n\nfunc G() {}\n',
    importcfg: "packagefile lib=lib.x\npackagefile other=other.x\n",
  });
  const { child, ended, ask } = startWorker(t, repository);
  const compileLib = () => ask(compile("lib.go", "lib.a", "-interface=lib.x"));
  const words = ["compile", "-p=top", header, "-o=top.a", "-importcfg=importcfg", "-unusedinputs=unused", "top.go"];
  const compileTop = (digest) =>
    ask(words, { verbosity: 10, inputs: [{ path: "lib.x", digest: Buffer.from(digest) }] });
  await compileLib();
  for (const digest of ["one", "one", "one", ""]) t.deepEqual(await compileTop(digest), success());
  t.is(repository.read("unused"), "other.x");

  repository.replace("lib.go", "N = 1", "N = 2");
  await compileLib();
  for (const digest of ["two", ""]) t.regex((await compileTop(digest)).output, /\[2\]int/);
  repository.replace("lib.go", "N = 2", "N = 1");
  await compileLib();
  const declared = ["top.a", "unused"].map((name) => repository.path(name));
  for (const file of declared) rmSync(file);
  t.deepEqual(await compileTop("one"), success());
  t.true(declared.every(existsSync));
  child.stdin.end();
  t.regex((await ended).log, /0 functions compiled, 1 reused, 1 imports known by digest/);
});

test.serial("5,000 interleaved requests each get one right answer, in level memory", async (t) => {
  const sources = Array.from({ length: 10 }, (_, index) => [
    `${index}.go`,
    lib.replace("42", index < 8 ? index : `bad${index}`),
  ]);
  const repository = new Repository(t, Object.fromEntries(sources));
  const { child, send, receive } = startWorker(t, repository);
  const choices = fc.sample(fc.tuple(fc.nat(9), fc.nat(5)), { seed: 1, numRuns: 5000, unbiased: true });
  const megabytes = () => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1]) / 1024;
  const archives = new Map();
  const answered = new Set();
  const memory = [];
  let cancelled = 0;
  const check = ({ requestId, exitCode, output, wasCancelled }) => {
    const [source, fate] = choices[requestId - 1];
    const file = repository.path(`out/${requestId}.a`);
    const archive = existsSync(file) ? readFileSync(file, "latin1") : null;
    rmSync(file, { force: true });
    if (archive !== null && !archives.has(source)) archives.set(source, archive);
    const expected =
      source < 8 ? [0, "", archives.get(source)] : [2, `${source}.go:5:23: undefined: bad${source}\n`, null];
    if (wasCancelled) cancelled++;
    t.deepEqual(wasCancelled ? fate : [exitCode, output, archive], wasCancelled ? 0 : expected);
    t.false(answered.has(requestId));
    answered.add(requestId);
    if (answered.size % 100 === 0) memory.push(megabytes());
  };
  for (const [index, [source]] of choices.entries()) {
    send({ requestId: index + 1, arguments: compile(`${source}.go`, `out/${index + 1}.a`) });
    // Cancellations come at once, a little later, and too late.
    for (const delay of [0, 20, 60])
      if (choices[index - delay]?.[1] === 0 && (index - delay) % 3 === [0, 20, 60].indexOf(delay))
        send({ requestId: index - delay + 1, cancel: true });
    if (index >= 30) check(await receive());
  }
  while (answered.size < choices.length) check(await receive());
  child.stdin.end();
  t.is(await receive(), undefined);
  t.deepEqual([new Set(archives.values()).size, readdirSync(repository.path("out"))], [8, []]);
  t.true(cancelled > 100);
  t.log(`${cancelled} cancelled; megabytes: ${memory.filter((_, index) => index % 5 === 4).map(Math.round)}`);
  // Garbage adds about a fifth between two full collections.
  t.true(Math.min(...memory.slice(40)) < 1.35 * Math.max(...memory.slice(0, 30)));
});
