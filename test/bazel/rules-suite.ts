// The rules on real Bazel, in a workspace outside the checkout.

import { chmodSync } from "node:fs";
import ava from "ava";
import { execute, succeeds } from "../support/process.ts";
import { emulator } from "../support/target.ts";
import { files, refusals } from "./fixture.ts";
import type { Major } from "./releases.ts";
import { testsOn } from "./suite.ts";

export function testRules(major: Major) {
  const { test, workspace } = testsOn(major, files);
  const report = (name) => workspace.read(`bazel-testlogs/shape/${name}/test.xml`);
  const casesIn = (name) =>
    [...report(name).matchAll(/<testcase .*? name="(.*?)".*?>\s*<(\w*)/g)].map(([, test, result]) =>
      `${test} ${result}`.trim(),
    );

  test("assembly, constraints, generated sources and embedsrcs, importmap, x_defs and data work together", async (t) => {
    t.is(
      await workspace.run("//app"),
      '42 1.2✓ note [assets/kept assets/made.txt] made "é\\n\\"b\\"" quiet vendor/old unstamped\n',
    );
  });

  test("an edit to a file that assembly includes by another suffix is noticed", async (t) => {
    workspace.replace("app/step.inc", "const_step", "5");
    t.regex(await workspace.run("//app"), /^7 /);
    workspace.write({ "app/step.inc": files["app/step.inc"] });
    t.regex(await workspace.run("//app"), /^42 /);
  });

  test("a change to an interface that was never read compiles nothing else", async (t) => {
    workspace.replace("app/spare.go", "1", "2");
    t.deepEqual(await workspace.compiles("//app"), [{ archive: "app/spare.a", runner: "worker" }]);
    workspace.replace("app/main.go", 'old "example', '"example.com/spare"; old "example');
    workspace.replace("app/main.go", "sum.Add(2)", "sum.Add(spare.Unread)");
    t.regex(await workspace.run("//app"), /^42 /);
    workspace.replace("app/spare.go", "2", "3");
    t.regex(await workspace.run("//app"), /^43 /);
    workspace.write({ "app/main.go": files["app/main.go"] });
  });

  test("after an error and its revert, the program is built again", async (t) => {
    workspace.replace("app/old.go", "struct{}", "missing");
    t.regex((await workspace.bazel("build", "//app")).stderr, /app\/old.go:3:8: undefined: missing/);
    workspace.replace("app/old.go", "missing", "struct{}");
    t.regex(await workspace.run("//app"), /^42 /);
  });

  test("gotags reach the dependencies, a test may embed a binary, and out names the program", async (t) => {
    await succeeds(workspace.bazel("test", "//app:tagged", "//app:app_test"));
    t.regex((await execute(workspace.path("bazel-bin/app/bin/loud"), [])).stdout, /made .* loud /);
  });

  test("a missing dependency or embedded file says what to add, though the worker has seen it", async (t) => {
    const { exitCode, stderr } = await workspace.bazel("build", "-k", "//app:undeclared", "//app:unembedded");
    t.is(exitCode, 1);
    t.regex(
      stderr,
      /main.go:11:2: import "example.com\/sum" is not a dependency of \/\/app:undeclared\n\tadd "\/\/app:sum" to/,
    );
    t.regex(stderr, /go:embed assets: no matching files\n\tadd them to the embedsrcs of \/\/app:unembedded/);
  });

  test("an attribute that cannot be honoured fails with the reason", async (t) => {
    const { stderr } = await workspace.bazel("build", "-k", "//refused:all");
    for (const [index, [, , reason]] of refusals.entries())
      t.true(stderr.includes(`//refused:r${index}: cannot honour ${reason}`), reason);
  });

  test("go.mod gives targets for modules, with their own language versions", async (t) => {
    t.is(await workspace.run("//user"), "15154266338359012955 2\n");
  });

  test("internal and external tests run in their folder, from before any init, and are reported", async (t) => {
    await succeeds(workspace.bazel("test", "--test_output=errors", "//shape:shape_test", "//shape:sharded_test"));
    t.deepEqual(casesIn("shape_test"), ["TestSetting", "TestChild", "FuzzNothing skipped", "Example"]);
    const shards = [1, 2, 3].map((shard) => casesIn(`sharded_test/shard_${shard}_of_3`));
    t.deepEqual(shards, [["TestA", "TestD"], ["TestB"], ["TestC"]]);
  });

  const failing = (...words) => workspace.bazel("test", "//shape:failing_test", ...words);

  test("failures and an early exit are reported, whatever the test prints", async (t) => {
    t.is((await failing()).exitCode, 3);
    t.deepEqual(casesIn("failing_test"), ["TestFirst failure", "TestSecond", "TestSecond/sub", "TestExit error"]);
    t.regex(report("failing_test"), /\uFFFD no newline.*a &lt; b \]\]&gt;/);
  });

  test("filters select and skip, and fail-fast stops", async (t) => {
    await succeeds(failing("--test_filter=First,Second,-TestFirst"));
    t.deepEqual(casesIn("failing_test"), ["TestSecond", "TestSecond/sub"]);
    await failing("--test_runner_fail_fast");
    t.deepEqual(casesIn("failing_test"), ["TestFirst failure"]);
  });

  test("a test that times out shows where it hangs", async (t) => {
    t.regex((await failing("--test_filter=Hang", "--test_timeout=1")).stdout, /TIMEOUT/);
    t.regex(workspace.read("bazel-testlogs/shape/failing_test/test.log"), /TestHang.*\n\tshape\/failing_test.go:13/);
    t.deepEqual(casesIn("failing_test"), ["TestHang error"]);
  });

  test("--stamp fills in the workspace status, and -c opt means -O", async (t) => {
    chmodSync(workspace.path("status.sh"), 0o755);
    const flags = ["-c", "opt", "--stamp", `--workspace_status_command=${workspace.path("status.sh")}`, "//app"];
    t.regex(await workspace.run(...flags), /^42 .* abc 123\n$/);
    t.regex((await workspace.bazel("aquery", ...flags)).stdout, /^ +-O \\$/m);
  });

  test("an upgrade of Simmer replaces the running worker", async (t) => {
    workspace.replace("../checkout/dist/thread.js", "no matching files", "upgraded");
    workspace.write({ "../checkout/dist/identity": "upgraded" });
    t.regex((await workspace.bazel("build", "//app:unembedded")).stderr, /go:embed assets: upgraded/);
  });

  test("a platform that Simmer lacks is an error", async (t) => {
    const { exitCode, stderr } = await workspace.bazel("build", "--platforms=//platform:s390x", "//shape");
    t.is(exitCode, 1);
    t.regex(stderr, /Simmer compiles only for linux\/amd64/);
  });

  const withQemu = process.env.SIMMER_TEST_ARM64 === "off" ? ava.skip : test;
  withQemu("--platforms and goarch build for arm64, beside the machine's own programs", async (t) => {
    const run = async (target, ...flags) => {
      const { stdout } = await succeeds(workspace.bazel("run", `--run_under=${emulator}`, ...flags, target));
      return stdout;
    };
    t.is(await run("//platform:which", "--platforms=//platform:arm64"), "arm64 by select 64\n");
    t.is(await run("//platform:always_arm64"), "arm64 by select 64\n");
    t.is(await workspace.run("//platform:which"), "amd64 by default 86\n");
    t.is(await run("//user", "--platforms=//platform:arm64"), await workspace.run("//user"));
  });

  test("one worker serves every mnemonic", async (t) => {
    await succeeds(workspace.bazel("clean"));
    const { stderr } = await succeeds(workspace.bazel("build", "--worker_verbose", "//user"));
    const kinds = stderr.matchAll(/Created new [\w-]+ (?:multiplex )?(Simmer\w*)/g);
    t.deepEqual([...new Set(Array.from(kinds, ([, key]) => key))], ["Simmer"]);
  });
}
