// The actions on a real remote executor. `npm run test-monorepo` runs this.

import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { execute, succeeds } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";
import { files } from "./fixture.ts";
import { startExecutor } from "./remote-executor.ts";
import { testsOn } from "./suite.ts";

const { test, workspace } = testsOn(9, {
  ...files,
  "c/BUILD.bazel":
    'load("@rules_simmer//rules:defs.bzl", "go_binary")\ngo_binary(name = "c", srcs = ["main.go"], cgo = True)\n',
  "c/main.go":
    'package main\n\n// int seven() { return 7; }\nimport "C"\nimport "fmt"\n\nfunc main() { fmt.Println(C.seven()) }\n',
});

test("an executor without Go, Node or the workspace runs every action, and gives the same programs", async (t) => {
  const targets = ["//app", "//user", "//c", "//shape:shape_test"];
  const programs = () =>
    ["app", "user"].map((name) => readFileSync(workspace.path(`bazel-bin/${name}/${name}_/${name}`)));
  await succeeds(workspace.bazel("build", ...targets));
  const local = programs();
  await succeeds(workspace.bazel("clean"));

  const goRoot = (await execute("go", ["env", "GOROOT"])).stdout.trim();
  const hidden = [goRoot, realpathSync(process.execPath), workspace.scratch];
  const executor = await startExecutor(join(temporaryFolder(t), "executor"), hidden);
  t.teardown(executor.stop);
  const remote = [`--remote_executor=${executor.address}`, "--spawn_strategy=remote", "--jobs=2"];
  const { stdout, stderr } = await succeeds(workspace.bazel("test", ...remote, ...targets));
  t.regex(stdout, /1 test passes/);
  t.regex(stderr, /processes: \d+ internal, \d\d+ remote\.\n/);
  t.true(programs().every((program, index) => program.equals(local[index])));
  t.is(await workspace.run(...remote, "//c"), "7\n");
});
