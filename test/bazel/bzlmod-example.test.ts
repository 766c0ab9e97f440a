// The example with a MODULE.bazel, on Bazel 7.

import { join } from "node:path";
import { succeeds } from "../support/process.ts";
import { testsOn } from "./suite.ts";

const { test, workspace } = testsOn(7);

test("the example's test passes and its program runs, with no entry in the lock file", async (t) => {
  workspace.folder = join(workspace.checkout, "examples/bzlmod");
  t.regex((await succeeds(workspace.bazel("test", "//..."))).stdout, /1 test passes/);
  t.is(await workspace.run("//:bucket", "a"), "a 11\n");
  t.notRegex(workspace.lockFile, /simmer/);
});
