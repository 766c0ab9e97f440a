// A sample of `npm run mutated-tests`.

import test from "ava";
import { compareVerdicts } from "./compare.ts";

test.serial("after a mutation, each verdict is that of -count=1", async (t) => {
  const { mismatches, cached, failures } = await compareVerdicts({
    module: "github.com/spf13/cobra",
    seed: 1,
    count: 12,
  });
  t.deepEqual(mismatches, []);
  t.true(cached > 0 && failures > 0);
});

test.serial("the check fails when recording is broken", async (t) => {
  const { mismatches } = await compareVerdicts({
    module: "github.com/google/go-cmp",
    seed: 0,
    count: 100,
    breaksRecording: true,
  });
  t.regex(mismatches[0], /is ok \(cached\), not FAIL/);
});
