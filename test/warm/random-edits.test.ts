// Random edits to a repository: after each, the server's program is a cold build's, or both fail alike.

import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { choiceCount, textsFor } from "../reuse/fixture.ts";
import { execute, simmerBin } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { alteredSimmer } from "../support/running.ts";

/** Further edits, which change the graph. Each switches a file on or off. */
const optionalFiles = [
  ["base/added.go", 'package base\n\nfunc init() { println("added") }\n'],
  ["middle/imports.go", 'package middle\n\nimport _ "example.com/side"\n'],
];
const fixedFiles = {
  "side/side.go": 'package side\n\nfunc init() { println("side") }\n',
  "main.go":
    'package main\n\nimport "example.com/top"\n\nfunc main() { println(top.Run(), top.Any(), top.Closes(), top.Switch(top.Local())); top.Generic("") }\n',
};

function layOut(repository, picks) {
  const texts = textsFor(picks);
  const imports = new RegExp(`^(import [. ]*|\\t)"(${Object.keys(texts).join("|")})"$`, "gm");
  for (const [path, text] of Object.entries(texts)) {
    repository.write(`${path}/${path}.go`, text.replace(imports, '$1"example.com/$2"'));
  }
  for (const [index, [name, text]] of optionalFiles.entries()) {
    if (picks[choiceCount + index] % 2) repository.write(name, text);
    else rmSync(repository.path(name), { force: true });
  }
}

/** Gives the first edit after which the builds differ, or else how many programs were compared. */
async function compare(t, bin, edits, flags = []) {
  const repository = new Repository(t, fixedFiles).withServer();
  const build = async (name, env) => {
    const program = join(repository.outside, name);
    const words = [bin, "build", ...flags, "-o", program, ...(name === "cold" ? ["-a"] : [])];
    const { exitCode, stderr } = await execute(process.execPath, words, { cwd: repository.folder, env });
    return exitCode === 0 ? readFileSync(program, "latin1") : `failed: ${stderr}`;
  };
  // With -a, only the standard library comes from this cache.
  const cold = { SIMMER_CACHE: join(repository.outside, "cold-cache") };
  const picks = new Array(choiceCount + optionalFiles.length).fill(0);
  let programs = 0;
  for (const edit of [[], ...edits]) {
    for (const choice of edit) picks[choice]++;
    layOut(repository, picks);
    const [actual, expected] = await Promise.all([build("warm", repository.env), build("cold", cold)]);
    if (actual !== expected) return { differsAfter: edit };
    if (!expected.startsWith("failed")) programs++;
    // A broken state is left again, so that most edits get compared as programs.
    else for (const choice of edit) picks[choice]--;
  }
  return { programs };
}

const choices = fc.noBias(fc.nat(choiceCount + optionalFiles.length - 1));
const edits = fc.sample(fc.array(choices, { minLength: 1, maxLength: 3 }), {
  seed: Number(process.env.SIMMER_TEST_SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? 24),
});

const warmEqualsCold = test.macro(async (t, flags) => {
  const { differsAfter, programs } = await compare(t, simmerBin, edits, flags);
  t.is(differsAfter, undefined);
  t.true(programs > edits.length / 2);
});

test.serial(
  "after each edit, the warm program equals a cold one byte for byte, or both fail alike",
  warmEqualsCold,
  [],
);
test.serial("the same holds with -O", warmEqualsCold, ["-O"]);

test.serial("control: it does not when escape notes are left out of the fingerprints", async (t) => {
  const folder = join(new Repository(t, {}).outside, "altered");
  const bin = alteredSimmer(folder, /this\.withNotes && \w+\.escapeNotes/, "null");
  // Whatever the seed, these end by trying every choice.
  const thorough = [...edits, ...Array.from({ length: choiceCount }, (_, choice) => [choice])];
  t.truthy((await compare(t, bin, thorough)).differsAfter?.length);
});

test.serial("-checkreuse passes a right build, and names the function that a faulty one leaves stale", async (t) => {
  const repository = new Repository(t, {}).withOwnCache();
  // Its fingerprints leave out the values of constants.
  const faulty = alteredSimmer(join(repository.outside, "altered"), /`\$\{typeof (\w+)\}\$\{\1\}`/, '""');
  const afterEdit = async (bin: string) => {
    const results = [];
    for (const value of [1, 2]) {
      repository.write("p/p.go", `package p\n\nconst c = ${value}\n\nfunc Same() {}\nfunc Stale() int { return c }\n`);
      const words = [bin, "build", "-gcflags=all=-checkreuse", "./p"];
      results.push(await execute(process.execPath, words, { cwd: repository.folder, env: repository.env }));
    }
    return results[1];
  };
  t.like(await afterEdit(simmerBin), { exitCode: 0, stderr: "" });
  repository.env.SIMMER_CACHE += "-faulty";
  t.regex((await afterEdit(faulty)).stderr, /reuse has changed example\.com\/p\.Stale\n/);
});
