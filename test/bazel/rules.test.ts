// The rules on real Bazel, in a copy of the checkout and in a workspace that uses that copy.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import test from "ava";
import { execute, projectRoot, simmerBin, succeeds } from "../support/process.ts";

const hasBazel = spawnSync("sh", ["-c", "command -v bazel"]).status === 0;
// In CI the tests run regardless, and fail.
const bazelTest = hasBazel || process.env.CI ? test.serial : test.serial.skip;
if (!hasBazel) console.error("Bazel is not installed: `apt-get install bazel-bootstrap` lets its tests run.");

const scratch = mkdtempSync(join(tmpdir(), "simmer-bazel-"));
const checkout = join(scratch, "checkout");
const consumer = join(scratch, "consumer");

function bazel(workspace, command, ...words) {
  const startup = ["--nohome_rc", `--output_user_root=${join(scratch, "output")}`, "--max_idle_secs=120"];
  const offline = command === "shutdown" ? [] : ["--experimental_repository_disable_download"];
  return execute("bazel", [...startup, command, ...offline, ...words], { cwd: workspace });
}

/** Builds, and gives the runner of each compile action that ran. */
async function compileRunners(workspace, ...words) {
  const log = join(scratch, "actions.json");
  await succeeds(bazel(workspace, "build", `--execution_log_json_file=${log}`, ...words));
  const actions = JSON.parse(`[${readFileSync(log, "utf8").replace(/^\}\s*\{/gm, "},{")}]`);
  return actions.filter(({ mnemonic }) => mnemonic === "SimmerCompile").map(({ runner }) => runner);
}

function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

function edit(file, from, to) {
  writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
}

test.before(() => {
  for (const name of ["WORKSPACE", "BUILD.bazel", "package.json", "rules", "examples"]) {
    cpSync(join(projectRoot, name), join(checkout, name), { recursive: true });
  }
  cpSync(dirname(simmerBin), join(checkout, "dist"), { recursive: true });
  write(consumer, {
    WORKSPACE: `local_repository(name = "rules_simmer", path = ${JSON.stringify(checkout)})
load("@rules_simmer//rules:repositories.bzl", "simmer_toolchain")
simmer_toolchain()
`,
    "app/BUILD.bazel": `load("@rules_simmer//rules:defs.bzl", "go_binary", "go_library")
genrule(name = "generate", outs = ["generated.go"], cmd = "echo 'package sum; const step = 40' > $@")
go_library(name = "sum", srcs = ["sum.go", "sum_amd64.s", "generated.go"], importpath = "example.com/sum")
go_library(name = "app_lib", srcs = ["main.go"], importpath = "example.com/app", deps = [":sum"])
go_binary(name = "app", embed = [":app_lib"], data = ["note.txt"], gc_linkopts = ["-X", "main.version=1.2"])
go_binary(name = "undeclared", srcs = ["main.go"])
`,
    "app/note.txt": "note",
    "app/sum.go": "package sum\n\nfunc Add(x int) int\n",
    "app/sum_amd64.s": `#include "textflag.h"
#include "go_asm.h"

TEXT ·Add(SB), NOSPLIT, $0-16
	MOVQ x+0(FP), AX
	ADDQ $const_step, AX
	MOVQ AX, ret+8(FP)
	RET
`,
    "app/main.go": `package main

import (
	"fmt"
	"os"

	"example.com/sum"
)

var version string

func main() {
	note, _ := os.ReadFile("app/note.txt")
	fmt.Println(sum.Add(2), version, string(note))
}
`,
  });
});

test.after.always(async () => {
  if (hasBazel) for (const workspace of [checkout, consumer]) await bazel(workspace, "shutdown");
  spawnSync("chmod", ["-R", "u+w", scratch]);
  rmSync(scratch, { recursive: true, force: true });
});

const shorten = join(checkout, "bazel-bin/examples/cmd/shorten/shorten");

bazelTest("the examples are compiled on the worker, and a body edit runs one compile action", async (t) => {
  t.deepEqual(await compileRunners(checkout, "//examples/..."), Array(6).fill("worker"));
  t.regex((await succeeds(execute(shorten, []))).stdout, /^\w+ -> https:/);
  edit(join(checkout, "examples/links/links.go"), '" -> "', '" leads to "');
  t.deepEqual(await compileRunners(checkout, "//examples/..."), ["worker"]);
  t.regex((await succeeds(execute(shorten, []))).stdout, /^\w+ leads to https:/);
});

bazelTest("the program has the same bytes without a worker", async (t) => {
  const fromWorker = readFileSync(shorten);
  await succeeds(bazel(checkout, "clean"));
  t.false((await compileRunners(checkout, "--spawn_strategy=sandboxed", "//examples/cmd/shorten")).includes("worker"));
  t.true(readFileSync(shorten).equals(fromWorker));
});

bazelTest("another workspace builds assembly, generated sources, embed, data and linker flags", async (t) => {
  t.is((await succeeds(bazel(consumer, "run", "//app"))).stdout, "42 1.2 note\n");
});

bazelTest("an import that is not in deps says what to add", async (t) => {
  const { exitCode, stderr } = await bazel(consumer, "build", "//app:undeclared");
  t.is(exitCode, 1);
  t.regex(stderr, /app\/main.go:7:2: import "example.com\/sum" is not a dependency of @*\/\/app:undeclared\n\tadd /);
});
