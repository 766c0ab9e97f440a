import test from "ava";
import { parseKnownFailures, surprises } from "./known-failures.ts";
import { judge } from "./test-verdicts.ts";

const known = parseKnownFailures("# A comment.\ncorpus/p/TestA: it counts allocations => \\d+ allocs\n");

test("a known failure excuses only its own cause", (t) => {
  const name = "corpus/p/TestA";
  t.deepEqual(surprises([name], new Map([[name, "got 2 allocs"]]), known), []);
  t.regex(surprises([name], new Map([[name, "SIGSEGV"]]), known)[0], /not for its listed cause: SIGSEGV/);
  t.regex(surprises([name], new Map(), known)[0], /passes/);
  t.deepEqual(surprises(["other"], new Map([["other", "2 allocs"]]), known), ["other fails: 2 allocs"]);
});

test("an entry needs a pattern that can fail", (t) => {
  t.throws(() => parseKnownFailures("a: a cause\n"), { message: /must read/ });
  t.throws(() => parseKnownFailures("a: a cause => .*\n"), { message: /empty message/ });
  t.throws(() => parseKnownFailures("a: one => x\na: two => y\n"), { message: /twice/ });
});

test("a listed Go test answers for its subtests and its package, but not for its siblings", (t) => {
  const failures = new Map(Object.entries({ p: "FAIL", "p/TestA": "", "p/TestA/sub": "3 allocs" }));
  t.deepEqual(judge([], failures, known), []);
  t.deepEqual(judge([], failures.set("p/TestB", "wrong"), known), ["corpus/p/TestB fails: wrong"]);
  t.is(judge(["p/TestA"], new Map(), known).length, 1);
});
