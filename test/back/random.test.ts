import test from "ava";
import { Program } from "./harness.ts";
import { checkSeeds } from "./random-functions.ts";

test("random functions compute what an interpreter of their operators computes", (t) => {
  t.deepEqual(checkSeeds(new Program(), Number(process.env.SIMMER_TEST_SEED ?? 0), 300), []);
});
