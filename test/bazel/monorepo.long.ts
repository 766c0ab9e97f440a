// esbuild under Bazel, and its second checkout on a shared remote cache. `npm run test-monorepo` runs this.

import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import test from "ava";
import { programs } from "../support/corpus.ts";
import { execute, succeeds } from "../support/process.ts";
import { esbuildWorkspace } from "./esbuild-workspace.ts";

/** Bazel's HTTP cache is GET and PUT on any path. */
const stored = new Map();
const cache = createServer(async (request, response) => {
  const body = await buffer(request);
  if (request.method === "PUT") stored.set(request.url, body);
  else if (!stored.has(request.url)) response.statusCode = 404;
  response.end(request.method === "GET" ? stored.get(request.url) : undefined);
}).listen(0, "127.0.0.1");
await once(cache, "listening");
const remote = `--remote_cache=http://127.0.0.1:${cache.address().port}`;
test.after.always(() => cache.close());

test.serial("esbuild builds, its parser's tests pass, and a body edit runs one compile action", async (t) => {
  const workspace = await esbuildWorkspace(remote);
  t.teardown(() => workspace.close());
  t.regex(
    workspace.read("internal/js_parser/BUILD.bazel"),
    /^load\("@rules_simmer\/\/rules:defs.bzl", "go_library", "go_test"\)/,
  );
  await succeeds(workspace.bazel("test", remote, "//cmd/esbuild", "//internal/js_parser:all"));
  const report = workspace.read("bazel-testlogs/internal/js_parser/js_parser_test/test.xml");
  t.true(Number(/tests="(\d+)" failures="0" errors="0"/.exec(report)[1]) > 1000);

  const { file, edited } = programs.esbuild;
  workspace.replace(file, new RegExp(`^func ${edited}\\(.*\\{\\n`, "m"), '$&\tprintln("edited")\n');
  t.deepEqual(await workspace.compiles(remote, "//cmd/esbuild", "//internal/js_parser:all"), [
    { archive: "internal/logger/logger.a", runner: "worker" },
  ]);
  workspace.write({ "input.ts": "let answer: number = 6 * 7" });
  const esbuild = workspace.path("bazel-bin/cmd/esbuild/esbuild_/esbuild");
  t.is((await succeeds(execute(esbuild, ["--minify", workspace.path("input.ts")]))).stdout, "let answer=42;\n");
  t.regex((await execute(esbuild, ["--no-such-flag"])).stderr, /^edited\n/);
});

test.serial(
  "with the manual's directives, Gazelle keeps generated protobuf code and the runfiles module",
  async (t) => {
    const workspace = await esbuildWorkspace(remote);
    t.teardown(() => workspace.close());
    workspace.write({
      "go.mod": `${workspace.read("go.mod")}require github.com/bazelbuild/rules_go v0.0.0\nreplace github.com/bazelbuild/rules_go => ./local\n`,
      "MODULE.bazel": `${workspace.read("MODULE.bazel")}use_repo(go_deps, "com_github_bazelbuild_rules_go")\n`,
      ".bazelignore": "local\n",
      "local/go.mod": "module github.com/bazelbuild/rules_go\n",
      "local/go/runfiles/runfiles.go": 'package runfiles\n\nconst Name = "runfiles"\n',
      "tool/kept.proto": 'syntax = "proto3";\n',
      "tool/kept.pb.go": 'package main\n\nconst kept = "kept"\n',
      "tool/made.proto": 'syntax = "proto3";\n',
      "tool/BUILD.bazel": `genrule(name = "made", outs = ["made.pb.go"], cmd = "echo 'package main; const made = 7' > $@")\n`,
      "tool/main.go":
        'package main\n\nimport ("fmt"; "github.com/bazelbuild/rules_go/go/runfiles")\n\nfunc main() { fmt.Println(runfiles.Name, kept, made) }\n',
    });
    for (const _ of [1, 2]) await workspace.run(remote, "@com_github_bazelbuild_bazel_gazelle//cmd/gazelle");
    t.is(await workspace.run(remote, "//tool"), "runfiles kept 7\n");
  },
);

test.serial("a second checkout in another folder compiles nothing", async (t) => {
  const workspace = await esbuildWorkspace(remote);
  t.teardown(() => workspace.close());
  const runners = (await workspace.compiles(remote, "//cmd/esbuild", "//internal/js_parser:all")).map(
    ({ runner }) => runner,
  );
  t.true(runners.length > 25);
  t.deepEqual([...new Set(runners)], ["remote cache hit"]);
});
