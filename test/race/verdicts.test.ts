// The SDK's own tests of the race detector, read where they lie. A name says whether its test has a race.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { simmer } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { goRoot } from "../support/sdk.ts";

const folder = join(goRoot, "src/runtime/race/testdata");
// With more threads, or with reports of equal stacks merged, gc's verdicts vary too.
const runtimeSettings = "env GOMAXPROCS=1 'GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0'";

function verdictsOf(output: string): Record<string, boolean> {
  const parts = output.split(/^=== RUN +(?=Test\w+$)/m).slice(1);
  return Object.fromEntries(parts.map((part) => [part.slice(0, part.indexOf("\n")), part.includes("DATA RACE")]));
}

test("each test has the verdict of gc's build", async (t) => {
  const { folder: cwd, env } = new Repository(t, {});
  const files = readdirSync(folder).filter((name) => name.endsWith("_test.go"));
  const words = ["test", "-race", "-v", `-exec=${runtimeSettings}`, ...files.map((name) => join(folder, name))];
  const { stdout, stderr } = await simmer(words, { cwd, env });
  t.regex(stdout, /ALL TESTS COMPLETE/, stderr + stdout.slice(-3000));
  const verdicts = Object.entries(verdictsOf(stdout)).filter(([name]) => /^Test(No)?Race/.test(name));
  t.true(verdicts.length > 300);
  const skipped = new Set(Array.from(stdout.matchAll(/--- SKIP: (\w+)/g), ([, name]) => name));
  // gc's builds get those with "Failing" in their names wrong.
  const wrong = verdicts.filter(
    ([name, raced]) => raced !== (name.startsWith("TestRace") !== name.includes("Failing")),
  );
  t.deepEqual(
    wrong.filter(([name]) => !skipped.has(name)),
    [],
  );
});
