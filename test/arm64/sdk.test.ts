import "./select.ts";
import test from "ava";
import { listTests, runTests } from "../sdk/suite.ts";
import { surprises } from "../support/known-failures.ts";
import { Workshop } from "../support/workshop.ts";

test("a sample of the SDK's programs pass wherever gc's builds do", async (t) => {
  const workshop = await Workshop.open();
  t.teardown(() => workshop.close());
  const tests = listTests().filter(({ name }, index) => name.startsWith("sdk/abi/") || index % 25 === 3);
  const { failures, excused } = await runTests(workshop, tests);
  t.true(tests.length - excused.length > 100);
  t.deepEqual(
    surprises(
      tests.map(({ name }) => name),
      failures,
    ),
    [],
  );
});
