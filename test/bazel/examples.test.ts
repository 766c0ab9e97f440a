// The examples on Bazel 4, in a copy of the checkout, with every kind of worker.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { execute, succeeds } from "../support/process.ts";
import { testsOn } from "./suite.ts";

const { test, workspace } = testsOn(4);

const shorten = () => succeeds(execute(workspace.path("bazel-bin/examples/cmd/shorten/shorten_/shorten"), []));

/** The archives, interfaces and programs. */
function outputs() {
  const folder = workspace.path("bazel-bin/examples");
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.[ax]$|_\/\w+$/.test(name));
  return names.sort().map((name) => [name, readFileSync(`${folder}/${name}`)]);
}

const digests = () => outputs().map(([name, bytes]) => `${name} ${createHash("sha256").update(bytes).digest("hex")}`);

test("the examples' tests pass, and no output names a folder of this machine", async (t) => {
  t.regex((await succeeds(workspace.bazel("test", "//examples/..."))).stdout, /2 tests pass/);
  const goRoot = (await execute("go", ["env", "GOROOT"])).stdout.trim();
  t.true(outputs().length > 20);
  for (const [name, bytes] of outputs())
    t.false(
      [workspace.scratch, "bazel-out", `${goRoot}/src`].some((text) => bytes.includes(text)),
      name,
    );
});

test("a body edit runs one compile action, on the worker", async (t) => {
  t.regex((await shorten()).stdout, /^\w+ -> https:/);
  workspace.replace("examples/links/links.go", '" -> "', '" leads to "');
  t.deepEqual(await workspace.compiles("//examples/..."), [{ archive: "examples/links/links.a", runner: "worker" }]);
  t.regex((await shorten()).stdout, /^\w+ leads to https:/);
});

test("--strip and -c dbg decide on DWARF and on optimisation, as with rules_go", async (t) => {
  const producerWith = async (...flags: string[]) => {
    await succeeds(workspace.bazel("build", ...flags, "//examples/cmd/shorten"));
    const program = readFileSync(workspace.path("bazel-bin/examples/cmd/shorten/shorten_/shorten"));
    const archive = readFileSync(workspace.path("bazel-bin/examples/links/links.a"), "latin1");
    return [program.includes(".debug_info"), /(-N )?(-l )?regabi/.exec(archive.slice(archive.indexOf("go120ld")))?.[0]];
  };
  t.deepEqual(await producerWith("-c", "dbg"), [true, "-N -l regabi"]);
  t.deepEqual(await producerWith("--strip=never"), [true, "regabi"]);
  t.deepEqual(await producerWith(), [false, undefined]);
  await succeeds(workspace.bazel("build", "//examples/..."));
});

const singleplex = "--noexperimental_worker_multiplex";
const json = ["--experimental_worker_allow_json_protocol", "--//rules/config:worker_protocol=json"];

for (const [mode, flags, announcement] of [
  ["singleplex workers", [singleplex], /Created new non-sandboxed Simmer worker/],
  ["JSON workers", json, /Created new non-sandboxed Simmer worker/],
  ["sandboxed workers", [singleplex, "--worker_sandboxing"], /Created new sandboxed Simmer worker/],
  ["no worker", [...json, "--spawn_strategy=sandboxed"], /\d+ \w+-sandbox/],
]) {
  test(`the outputs have the same bytes with ${mode}`, async (t) => {
    const before = digests();
    await succeeds(workspace.bazel("clean"));
    const { stderr } = await succeeds(workspace.bazel("build", "--worker_verbose", ...flags, "//examples/..."));
    t.regex(stderr, announcement);
    t.notRegex(stderr, /Created new .*multiplex/);
    t.deepEqual(digests(), before);
  });
}
