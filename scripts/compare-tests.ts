// Runs packages' own tests under `go test -short` and `simmer test -short`, and lists each test that passes only
// under go. The packages are the arguments, or those in test/corpus/tested.txt. `-C FOLDER` names another module.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { corpusFolder } from "../test/support/corpus.ts";
import { failureOf, judge, runTests } from "../test/support/test-verdicts.ts";

const words = process.argv.slice(2);
const cwd = words[0] === "-C" ? resolve(words.splice(0, 2)[1]) : corpusFolder;
// The user's module is built with the user's settings.
const env = { GOFLAGS: process.env.GOFLAGS ?? "", GOWORK: process.env.GOWORK ?? "" };

const corpus = readFileSync(join(corpusFolder, "tested.txt"), "utf8").trim().split("\n");
let passed = 0;
let failed = 0;
for (const pattern of words.length > 0 ? words : corpus) {
  const expected = [...(await runTests("go", [pattern], { cwd, env }))].filter(([, { verdict }]) => verdict === "pass");
  const actual = await runTests("simmer", [pattern], { cwd, env });
  const passing: string[] = [];
  const failures = new Map<string, string>();
  for (const [name, outcome] of expected) {
    if (actual.get(name)?.verdict === "pass") passing.push(name);
    else failures.set(name, failureOf(actual, name, outcome.package));
  }
  const problems = expected.length === 0 ? ["nothing passes under go test"] : judge(passing, failures);
  console.log(`${pattern}: ${passing.length} of ${expected.length}`);
  for (const problem of problems.slice(0, 20)) console.log(problem.trimEnd().replace(/^/gm, "    "));
  passed += passing.length;
  failed += problems.length;
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
