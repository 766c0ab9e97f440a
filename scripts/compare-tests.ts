// Runs packages' own tests under `go test -short` and `simmer test -short`, and lists each test that passes only
// under go. The packages are the arguments, or those in test/corpus/tested.txt. `-C FOLDER` names another module.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { corpusFolder } from "../test/support/corpus.ts";
import { knownFailures } from "../test/support/known-failures.ts";
import { modeFlags, simmerBin } from "../test/support/process.ts";

const words = process.argv.slice(2);
const folder = words[0] === "-C" ? resolve(words.splice(0, 2)[1]) : corpusFolder;

/** The verdict of each test, as `corpus/PACKAGE/TEST`, and of each package. */
function verdicts(program: string, leading: string[], pattern: string): Map<string, string> {
  const { stdout } = spawnSync(program, [...leading, "-short", "-json", "-count=1", "-vet=off", pattern], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 1 << 30,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const found = new Map<string, string>();
  for (const line of stdout.split("\n").filter((text) => text.startsWith("{"))) {
    const { Action, Package, Test, Output } = JSON.parse(line);
    if (Action === "build-output") process.stderr.write(Output);
    // Some tests put addresses into the names of their subtests.
    const name = `corpus/${Package}${Test ? `/${Test.replace(/0x[0-9a-f]{6,}/g, "0x")}` : ""}`;
    if (["pass", "fail", "skip"].includes(Action) && found.get(name) !== "fail") found.set(name, Action);
  }
  return found;
}

const known = [...knownFailures()];
const isAtOrBelow = (name: string, ancestor: string): boolean => `${name}/`.startsWith(`${ancestor}/`);
/** A listed test excuses its subtests, and the tests and the package that fail because of it. */
const isKnown = (name: string): boolean => known.some((entry) => isAtOrBelow(name, entry) || isAtOrBelow(entry, name));

const corpus = readFileSync(join(corpusFolder, "tested.txt"), "utf8").trim().split("\n");
let passed = 0;
let failed = 0;
for (const pattern of words.length > 0 ? words : corpus) {
  const expected = [...verdicts("go", ["test"], pattern)]
    .filter(([, verdict]) => verdict === "pass")
    .map(([name]) => name);
  const actual = verdicts(process.execPath, [simmerBin, "test", ...modeFlags], pattern);
  const failing = expected.filter((name) => actual.get(name) !== "pass");
  const problems = [
    ...(expected.length === 0 ? ["nothing passes under go test"] : []),
    ...failing.filter((name) => !isKnown(name)).map((name) => `${actual.get(name) ?? "did not finish"}: ${name}`),
    ...known
      .filter((name) => actual.get(name) === "pass")
      .map((name) => `listed as a known failure, but passes: ${name}`),
  ];
  console.log(`${pattern}: ${expected.length - failing.length} of ${expected.length}`);
  for (const problem of problems.slice(0, 20)) console.log(`    ${problem}`);
  passed += expected.length - failing.length;
  failed += problems.length;
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
