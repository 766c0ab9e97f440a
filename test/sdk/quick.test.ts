// A part of the SDK's run and compile tests: the folders that cover the most ground, and every known failure.

import { readFileSync } from "node:fs";
import test from "ava";
import { knownFailures, surprises } from "../support/known-failures.ts";
import { Workshop } from "../support/workshop.ts";
import { listTests, runTests, underStress } from "./suite.ts";

test("the SDK's programs pass, but for the known failures", async (t) => {
  const workshop = await Workshop.open();
  t.teardown(() => workshop.close());
  const known = knownFailures();
  const tests = listTests().filter(
    ({ name }, index) => /^sdk\/(ken|interface|abi)\//.test(name) || index % 10 === 0 || known.has(name),
  );
  t.true(tests.length > 200);
  t.deepEqual(
    surprises(
      tests.map(({ name }) => name),
      (await runTests(workshop, tests)).failures,
    ),
    [],
  );
});

test("under collector stress, the SDK's programs pass wherever gc's builds do", async (t) => {
  const workshop = await Workshop.open();
  t.teardown(() => workshop.close());
  const all = underStress(listTests(), knownFailures());
  const usesUnsafe = ({ path }) => /uintptr\(unsafe\.Pointer/.test(readFileSync(path, "latin1"));
  const tests = all.filter((each, index) => index % 40 === 5 || usesUnsafe(each));
  const { failures, excused } = await runTests(workshop, tests);
  t.true(tests.length - excused.length > 30);
  t.deepEqual(
    surprises(
      tests.map(({ name }) => name),
      failures,
    ),
    [],
  );
});
