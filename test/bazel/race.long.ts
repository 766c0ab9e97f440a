// `npm run test-monorepo` runs this, since gc takes minutes over the standard library for the race detector.

import { succeeds } from "../support/process.ts";
import { testsOn } from "./suite.ts";

const { test, workspace } = testsOn(9, {
  "go.mod": "module example.com\n\ngo 1.26\n",
  "count/BUILD.bazel": `load("@rules_simmer//rules:defs.bzl", "go_library", "go_test")
go_library(name = "count", srcs = ["count.go", "race.go"], importpath = "example.com/count")
[go_test(name = race, srcs = ["count_test.go"], embed = [":count"], race = race) for race in ["auto", "on", "off"]]
`,
  "count/count.go": "package count\n\nvar N int\n\nfunc Add() { N++ }\n",
  "count/race.go": '//go:build race\n\npackage count\n\nfunc init() { println("tagged") }\n',
  "count/count_test.go": `package count
import ("testing"; "time")
func TestAdd(t *testing.T) { go Add(); time.Sleep(100 * time.Millisecond); Add() }
`,
});

test("the attribute decides, and else the setting", async (t) => {
  await succeeds(workspace.bazel("test", "//count:auto", "//count:off"));
  const failing = async (...words) => {
    const { stdout, stderr } = await workspace.bazel("test", "--test_output=errors", ...words, "//count:all");
    t.regex(stdout, /tagged\n[\s\S]*DATA RACE[\s\S]*count\.Add\(\)/, stderr);
    return Array.from(stdout.matchAll(/^\/\/count:(\w+) +FAILED/gm), ([, name]) => name).sort();
  };
  t.deepEqual(await failing(), ["on"]);
  t.deepEqual(await failing("--@rules_simmer//rules/config:race"), ["auto", "on"]);
});
