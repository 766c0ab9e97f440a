// A part of the SDK's run and compile tests: the folders that cover the most ground, and every known failure.

import test from "ava";
import { knownFailures, surprises } from "../support/known-failures.ts";
import { Workshop } from "../support/workshop.ts";
import { listTests, runTests } from "./suite.ts";

test("the SDK's programs pass, but for the known failures", async (t) => {
  const workshop = await Workshop.open();
  t.teardown(() => workshop.close());
  const known = knownFailures();
  const tests = listTests(workshop.goRoot).filter(
    ({ name }, index) => /^sdk\/(ken|interface|abi)\//.test(name) || index % 10 === 0 || known.has(name),
  );
  t.true(tests.length > 200);
  t.deepEqual(
    surprises(
      tests.map(({ name }) => name),
      await runTests(workshop, tests),
    ),
    [],
  );
});
