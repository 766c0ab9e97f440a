// Third-party modules and the choice of tools, under MODULE.bazel. The modules come from a proxy in a folder.

import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execute, succeeds } from "../support/process.ts";
import { head } from "./fixture.ts";
import { testsOn } from "./suite.ts";
import { goDeps } from "./workspace.ts";

const library = (name, value, imports = "") => `package ${name}\n\n${imports}\n\nconst Value = ${value}\n`;
const published = [
  ["host.example", "v1.0.0", library("host", '"host " + versioned.Value', 'import "short.example/v3"')],
  ["short.example/v3", "v3.0.0", library("versioned", '"3.0"')],
  ["short.example/v3", "v3.1.0", library("versioned", '"3.1"')],
];
const requirements = "require host.example v1.0.0\nrequire short.example/v3 v3.0.0\n";

const { test, workspace } = testsOn(9, {
  "MODULE.bazel": goDeps("example_host", "example_local_lib", "example_short_v3"),
  "go.mod": `module example.com\ngo 1.26\n${requirements}require local.example/lib v1.0.0\nreplace local.example/lib => ./local\n`,
  ".bazelignore": "local\n",
  "local/go.mod": "module local.example/lib\ngo 1.26\n",
  "local/lib.go": "package lib\n\nvar Value = 1\n",
  "app/BUILD.bazel": `${head}
go_binary(name = "app", srcs = ["main.go"], deps = ["@example_host//:host.example", "@example_local_lib//:lib", "@example_short_v3//:v3"])
go_binary(name = "other_names", srcs = ["main.go"], deps = ["@example_host//:host_example", "@example_local_lib//:go_default_library", "@example_short_v3//:short_example"])
`,
  "app/main.go": `package main

import ("fmt"; "host.example"; "local.example/lib"; _ "short.example/v3")

func main() { fmt.Println(host.Value, lib.Value) }
`,
});

const inScratch = (name) => join(workspace.scratch, name);
const go = (...words) => succeeds(execute("go", words, { cwd: workspace.folder, env: workspace.env }));

/** The modules that a build of the program fetched. */
async function fetched() {
  const log = inScratch("repositories.log");
  await succeeds(workspace.bazel("build", `--experimental_workspace_rules_log_file=${log}`, "//app"));
  return [
    ...new Set(workspace.read("../repositories.log").match(/(?<=go_deps\+)example_(host|local_lib|short_v3)/g)),
  ].sort();
}

test("targets have Gazelle's names, also where the path is little more than a host", async (t) => {
  for (const [path, version, source] of published) {
    const [folder, entry] = [`${path}@${version}`, `../proxy/${path}/@v/${version}`];
    const goMod = `module ${path}\ngo 1.26\n`;
    workspace.write({ [`../zips/${folder}/go.mod`]: goMod, [`../zips/${folder}/lib.go`]: source });
    workspace.write({ [`${entry}.mod`]: goMod, [`${entry}.info`]: JSON.stringify({ Version: version }) });
    const archive = ["--format=zip", `--prefix=${folder}/`, `--output=${workspace.path(`${entry}.zip`)}`];
    const git = (...words) => execFileSync("git", words, { cwd: inScratch(`zips/${folder}`), stdio: "pipe" });
    git("init");
    git("add", ".");
    git("archive", ...archive, git("write-tree").toString().trim());
  }
  Object.assign(workspace.env, {
    GOPROXY: `file://${inScratch("proxy")}`,
    GOMODCACHE: inScratch("downloads"),
    GOSUMDB: "off",
  });
  await go("mod", "tidy");
  t.is(await workspace.run("//app"), "host 3.0 1\n");
  t.is(await workspace.run("//app:other_names"), "host 3.0 1\n");
});

test("the lock file holds nothing of Simmer's, and use_repo is checked against go.mod", async (t) => {
  t.notRegex(workspace.lockFile, /simmer/);
  const original = workspace.read("MODULE.bazel");
  const advice = async () => (await workspace.bazel("build", "@example_host//:host.example")).stderr;
  t.teardown(() => workspace.write({ "MODULE.bazel": original }));
  t.notRegex(await advice(), /bazel mod tidy/);
  workspace.replace("MODULE.bazel", ', "example_short_v3"', "");
  t.regex(
    await advice(),
    /Not imported, but reported as direct dependencies[^\n]*\n +example_short_v3\n.*bazel mod tidy/s,
  );
});

test("a new file in a replacing folder is seen, with its imports", async (t) => {
  workspace.write({
    "local/new.go": 'package lib\n\nimport "short.example/v3"\n\nfunc init() { Value = len(versioned.Value) }\n',
  });
  t.is(await workspace.run("//app"), "host 3.0 3\n");
});

test("an edit to go.mod fetches only the module that it changed", async (t) => {
  workspace.replace("go.mod", "module", "// A comment.\nmodule");
  t.deepEqual(await fetched(), []);
  workspace.replace("go.mod", "v3.0.0", "v3.1.0");
  await go("mod", "tidy");
  t.deepEqual(await fetched(), ["example_short_v3"]);
  t.is(await workspace.run("//app"), "host 3.1 3\n");
});

test("a failed download or a wrong checksum is an error, and the next build tries again", async (t) => {
  const sums = workspace.read("go.sum");
  workspace.replace("go.sum", /(?<=v3.1.0 h1:).{8}/, "AAAAAAAA");
  t.regex(
    (await workspace.bazel("build", "//app")).stderr,
    /could not fetch the module short.example\/v3:\n.*checksum mismatch/,
  );
  workspace.write({ "go.sum": sums });

  workspace.replace("go.mod", "v3.1.0", "v3.0.0");
  await go("mod", "tidy");
  await go("clean", "-modcache");
  renameSync(inScratch("proxy"), inScratch("away"));
  t.regex(
    (await workspace.bazel("build", "//app")).stderr,
    /could not fetch the module short.example\/v3:\n.*no such file/,
  );
  renameSync(inScratch("away"), inScratch("proxy"));
  t.is(await workspace.run("//app"), "host 3.0 3\n");
});

test("go.work selects versions across its modules", async (t) => {
  workspace.write({
    "go.work": "go 1.26\nuse .\nuse ./second\n",
    "second/go.mod": "module example.com/second\ngo 1.26\nrequire short.example/v3 v3.1.0\n",
    "second/second.go": 'package second\n\nimport _ "short.example/v3"\n',
  });
  await go("-C", "second", "mod", "tidy");
  workspace.replace("MODULE.bazel", 'go_mod = "//:go.mod"', 'go_work = "//:go.work"');
  t.is(await workspace.run("//app"), "host 3.1 3\n");
  workspace.replace("second/go.mod", "v3.1.0", "v3.0.0");
  t.is(await workspace.run("//app"), "host 3.0 3\n");
});

test("the SDK and Node can be labels, and a pinned version is never replaced by another", async (t) => {
  const setUp = workspace.read("MODULE.bazel");
  workspace.write({ "MODULE.bazel": `${setUp}toolchain.configure(go_version = "1.26.999")\n` });
  t.regex((await workspace.bazel("build", "//app")).stderr, /could not set up Simmer's toolchain:\n.*go1.26.999/);

  mkdirSync(workspace.path("tools"));
  symlinkSync((await go("env", "GOROOT")).stdout.trim(), workspace.path("tools/sdk"));
  symlinkSync(process.execPath, workspace.path("tools/node"));
  workspace.write({
    "tools/BUILD.bazel": "",
    "MODULE.bazel": `${setUp}toolchain.configure(go = "//tools:sdk/bin/go", node = "//tools:node")\n`,
    "../hidden/go": "#!/bin/sh\nexit 1\n",
    "../hidden/node": "#!/bin/sh\nexit 1\n",
  });
  execFileSync("chmod", ["-R", "+x", inScratch("hidden")]);
  t.is(await workspace.run(`--repo_env=PATH=${inScratch("hidden")}:${process.env.PATH}`, "//app"), "host 3.0 3\n");
});
