// Simmer's rules beside a stand-in for rules_go's, whose own compile actions fail.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { succeeds } from "../support/process.ts";
import { head } from "./fixture.ts";
import { standIns } from "./releases.ts";
import { testsOn } from "./suite.ts";

const theirs = `load("@my_rules_go//go:def.bzl", "go_binary", "go_library", "go_proto_library", "go_source")
package(default_visibility = ["//visibility:public"])
`;

const { test, workspace } = testsOn(9, {
  "MODULE.bazel": 'include("//:go.MODULE.bazel")\n',
  "go.MODULE.bazel": `bazel_dep(
    name = "rules_go",  # (a stand-in)
    repo_name = "my_rules_go",
)
local_path_override(module_name = "rules_go", path = ${JSON.stringify(join(standIns, "rules_go"))})
`,
  "old/BUILD.bazel": `${theirs}
go_library(name = "wire", srcs = ["wire.go", "loud.go", "quiet.go"], importpath = "example.com/wire", x_defs = {"Version": "v2"}, data = ["note.txt"])
go_source(name = "compiler", deps = [":wire"])
go_proto_library(
    name = "message_proto",
    compilers = [":compiler"],
    importpath = "example.com/message",
    text = 'package message\\nimport "example.com/wire"\\nfunc Generated() string { return wire.Version + wire.Volume }',
)
go_library(name = "message", srcs = ["message.go"], embed = [":message_proto"], deps = ["//moved"], embedsrcs = ["note.txt"])
go_library(name = "c", srcs = ["c.go"], cgo = True, copts = ["-DGIVEN=4"], importpath = "example.com/c")
go_library(name = "app_lib", srcs = ["main.go"], deps = [":c", ":message"], importpath = "example.com/app")
go_binary(name = "listing", embed = [":app_lib"])
`,
  "old/note.txt": "note",
  "old/wire.go": 'package wire\n\nvar Version = "unset"\n',
  "old/loud.go": '//go:build loud\n\npackage wire\n\nconst Volume = "!"\n',
  "old/quiet.go": '//go:build !loud\n\npackage wire\n\nconst Volume = "."\n',
  "old/message.go": `package message

import (_ "embed"; "moved")

//go:embed note.txt
var note string

func Text() string { return Generated() + note + moved.Name() }
`,
  "old/c.go": `package c

// #cgo pkg-config: no-such-entry
// #cgo CFLAGS: -Werror -DGIVEN=5
import "C"

const Given = C.GIVEN
`,
  "old/main.go": `package main

import ("fmt"; "os"; "example.com/c"; "example.com/message")

func main() {
	note, _ := os.ReadFile("old/note.txt")
	fmt.Println(message.Text(), c.Given, string(note))
}
`,
  "moved/BUILD.bazel": `${head}
go_library(name = "moved", srcs = ["moved.go"], deps = ["//old:wire"])
go_test(name = "moved_test", srcs = ["inner_test.go", "outer_test.go"], embed = [":moved"], deps = ["//old:message"])
go_binary(name = "app", embed = ["//old:app_lib"])
go_binary(name = "proto", srcs = ["main.go"], deps = [":with_proto"])
go_library(name = "with_proto", embed = ["//old:message_proto"])
`,
  "moved/moved.go":
    'package moved\n\nimport _ "example.com/wire"\n\nvar name = " moved"\n\nfunc Name() string { return name }\n',
  "moved/inner_test.go": 'package moved\n\nfunc init() { name = " tested" }\n',
  "moved/outer_test.go": `package moved_test

import ("fmt"; "example.com/message")

func Example() {
	fmt.Println(message.Text())
	// Output: v2.note tested
}
`,
  "moved/main.go":
    'package main\n\nimport ("fmt"; "example.com/message")\n\nfunc main() { fmt.Println(message.Generated()) }\n',
});

test("a program is made of rules_go's libraries, with their generated code, C, x_defs and data", async (t) => {
  t.is(await workspace.run("//moved:app"), "v2.note moved 4 note\n");
  t.is(await workspace.run("//moved:proto"), "v2.\n");
  t.true(existsSync(workspace.path("used")), "the SDK is the one that rules_go registered");
});

test("a body edit in one of them compiles that package alone", async (t) => {
  workspace.replace("old/message.go", "+ note +", '+ note + "" +');
  t.deepEqual(await workspace.compiles("//moved:app"), [{ archive: "old/message.simmer.a", runner: "worker" }]);
});

test("one of them that imports the package under test is compiled against its test files", async (t) => {
  t.regex((await succeeds(workspace.bazel("test", "--test_output=errors", "//moved:all"))).stdout, /1 test passes/);
});

test("a library that has moved serves rules_go's targets, under its own label", async (t) => {
  await succeeds(workspace.bazel("build", "//old:listing"));
  t.regex(workspace.read("bazel-bin/old/listing.txt"), /^moved \["moved.go"\]\nwire /m);
});

test("rules_go's build tags hold", async (t) => {
  t.is(await workspace.run("--@my_rules_go//go:tags=loud", "//moved:proto"), "v2!\n");
});
