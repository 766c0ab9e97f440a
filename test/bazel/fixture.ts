// A user's workspace that needs every feature of the rules.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { corpusFolder } from "../support/corpus.ts";
import { goDeps } from "./workspace.ts";

const load = 'load("@rules_simmer//rules:defs.bzl", "go_binary", "go_library", "go_test")\n';
export const head = `${load}package(default_visibility = ["//visibility:public"])\n`;

const app = {
  "app/BUILD.bazel": `${head}
genrule(name = "generate", outs = ["generated.go"], cmd = "echo 'package sum; const step = 40' > $@")
genrule(name = "asset", outs = ["assets/made.txt"], cmd = "printf made > $@")
go_library(name = "sum", srcs = glob(["step.inc", "sum*"]) + ["generated.go"], importpath = "example.com/sum", x_defs = {"Note": "é\\n\\"b\\""})
go_library(name = "old", srcs = ["old.go"], importpath = "example.com/old", importmap = "vendor/old", importpath_aliases = ["example.com/older"])
go_library(name = "spare", srcs = ["spare.go"], importpath = "example.com/spare")
go_library(name = "elsewhere", srcs = ["sum_windows.go"], importpath = "example.com/elsewhere")
go_library(
    name = "app_lib",
    srcs = ["main.go"],
    embedsrcs = ["assets/kept", "assets/.hidden", "assets/made.txt"],
    importpath = "example.com/app",
    x_defs = {"commit": "{STABLE_COMMIT}"},
    deps = [":old", ":spare", ":elsewhere"] + select({
        "@io_bazel_rules_go//go/platform:linux_amd64": [":sum"],
        "@io_bazel_rules_go//go/platform:linux": [],
        "@io_bazel_rules_go//go/platform:windows": [":missing"],
    }),
)
go_binary(name = "app", embed = [":app_lib"], data = ["note.txt"], gc_linkopts = ["-X", "main.version=1.2✓"], pure = "on", static = "on")
go_test(name = "app_test", srcs = ["main_test.go"], embed = [":app"], gotags = ["loud"])
go_binary(name = "tagged", embed = [":app_lib"], gotags = ["loud"], out = "bin/loud")
go_binary(name = "undeclared", srcs = ["main.go"], deps = [":app_lib"])
go_binary(name = "unembedded", srcs = ["main.go"], deps = [":old", ":sum"])
`,
  "status.sh": "echo STABLE_COMMIT abc 123\n",
  "app/main_test.go": `package main

import ("fmt"; "example.com/sum")

func Example() {
	fmt.Println(sum.Volume, commit)
	// Output: loud unstamped
}
`,
  "app/note.txt": "note",
  "app/assets/kept/a.txt": "kept",
  "app/assets/.hidden": "hidden",
  "app/spare.go": "package spare\n\nconst Unread = 1\n",
  "app/old.go": "package old\n\ntype T struct{}\n",
  "app/sum.go": "package sum\n\nvar Note string\n\nfunc Add(x int) int\n",
  "app/sum_windows.go": "not even Go",
  "app/sum_arm64.s": "not even assembly",
  "app/sum_quièt.go": '//go:build !loud && (linux || plan9)\n\npackage sum\n\nconst Volume = "quiet"\n',
  "app/sum_loud.go": '// +build loud\n\npackage sum\n\nconst Volume = "loud"\n',
  "app/step.inc": '#include "go_asm.h"\n#define STEP const_step\n',
  "app/sum_amd64.s": `#include "textflag.h"
#include "step.inc"

TEXT ·Add(SB), NOSPLIT, $0-16
	MOVQ x+0(FP), AX
	ADDQ $STEP, AX
	MOVQ AX, ret+8(FP)
	RET
`,
  "app/main.go": `package main

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"reflect"

	old "example.com/older"
	"example.com/sum"
)

var version, commit = "", "unstamped"

//go:embed assets
var assets embed.FS

func main() {
	note, _ := os.ReadFile("app/note.txt")
	names, _ := fs.Glob(assets, "assets/*")
	made, _ := assets.ReadFile("assets/made.txt")
	fmt.Printf("%d %s %s %s %s %q %s %s %s\\n", sum.Add(2), version, note, names, made, sum.Note, sum.Volume,
		reflect.TypeFor[old.T]().PkgPath(), commit)
}
`,
};

const tests = {
  "shape/BUILD.bazel": `${head}
go_library(name = "early", srcs = ["early.go"], importpath = "a")
go_library(name = "shape", srcs = ["shape.go"], importpath = "example.com/shape", deps = [":early"], x_defs = {"linked": "$(COMPILATION_MODE) $$ $(rootpath shape.go)"})
go_library(name = "helper", srcs = ["helper.go"], importpath = "example.com/helper", deps = [":shape"])
go_test(
    name = "shape_test",
    srcs = ["inner_test.go", "outer_test.go", "other_plan9_test.go"],
    embed = [":shape"],
    deps = [":helper"],
    data = ["testdata/size.txt"],
    env = {"SIZE_FILE": "$(rootpath testdata/size.txt)"},
)
go_test(name = "sharded_test", srcs = ["many_test.go"], shard_count = 3, rundir = ".")
go_test(name = "failing_test", srcs = ["failing_test.go"])
`,
  "shape/testdata/size.txt": "7",
  "shape/early.go": `package a

import "syscall"

var Problem = syscall.Access("testdata/size.txt", 0)
`,
  "shape/shape.go": 'package shape\n\nimport "a"\n\nvar problem, linked = a.Problem, ""\n\ntype Square struct{}\n',
  "shape/helper.go": `package helper

import "example.com/shape"

type Framed struct{ shape.Square }

func New() any { return Framed{} }
`,
  "shape/other_plan9_test.go": "package shape\n\nfunc TestPlan9() {}\n",
  "shape/inner_test.go": `package shape

import (
	"os"
	"os/exec"
	"testing"
)

func (Square) String() string { return "square" }

func TestSetting(t *testing.T) {
	if problem != nil || linked != "fastbuild $ shape/shape.go" || os.Getenv("SIZE_FILE") != "shape/testdata/size.txt" || !testing.Testing() {
		t.Fatal(problem, linked, os.Getenv("SIZE_FILE"))
	}
}

func TestChild(t *testing.T) {
	child := exec.Command(os.Args[0], "-test.run=^$")
	child.Dir = "/"
	if output, err := child.Output(); string(output) != "PASS\\n" {
		t.Fatalf("%q %v", output, err)
	}
}

func TestMain(m *testing.M) { m.Run() }
func FuzzNothing(f *testing.F) { f.Skip("not <today>") }
`,
  "shape/outer_test.go": `package shape_test

import (
	"fmt"

	"example.com/helper"
)

func Example() {
	fmt.Println(helper.New())
	// Output: square
}

func Example_notRun() { panic(0) }
`,
  "shape/many_test.go": `package many

import (
	"os"
	"testing"
)

func TestA(t *testing.T) {
	if _, err := os.Stat("shape/sharded_test_"); err != nil {
		t.Fatal(err)
	}
}
func TestB(t *testing.T) {}
func TestC(t *testing.T) {}
func TestD(t *testing.T) {}
`,
  "shape/failing_test.go": `package failing

import (
	"fmt"
	"os"
	"testing"
	"time"
)

func TestFirst(t *testing.T) { fmt.Print("--- PASS: TestFirst (0.00s)\\n\\x00 no newline"); t.Error("a < b ]]>") }
func TestSecond(t *testing.T) { t.Run("sub", func(t *testing.T) { t.Parallel() }) }
func TestExit(t *testing.T) { os.Exit(3) }
func TestHang(t *testing.T) { time.Sleep(time.Hour) }
`,
};

const modules = {
  "go.mod": `module example.com

go 1.26.0

require (
	example.com/local/v2 v2.0.0
	github.com/cespare/xxhash/v2 v2.3.0
)

replace example.com/local/v2 => ./local
`,
  "go.sum": readFileSync(join(corpusFolder, "go.sum"), "utf8"),
  "local/go.mod": "module example.com/local/v2\n\ngo 1.21\n",
  "local/BUILD": "not Starlark",
  "local/sub/sub.go": 'package sub\n\nimport "github.com/cespare/xxhash/v2"\n\nvar Sum = xxhash.Sum64String\n',
  "local/sub/text.txt": "a",
  "local/local.go": `package local

import (
	_ "embed"

	"example.com/local/v2/sub"
)

//go:embed sub/text.txt
var text string

// Before go1.22 a loop has one variable.
func Values() (uint64, int) {
	var first *int
	for i := 0; i < 2; i++ {
		if first == nil {
			first = &i
		}
	}
	return sub.Sum(text), *first
}
`,
  "user/BUILD.bazel": `${head}go_binary(name = "user", srcs = ["main.go"], deps = ["@com_example_local_v2//:go_default_library"])`,
  "user/main.go":
    'package main\n\nimport ("fmt"; "example.com/local/v2")\n\nfunc main() { fmt.Println(local.Values()) }\n',
};

const platforms = {
  "platform/BUILD.bazel": `${head}
[platform(name = name, constraint_values = ["@platforms//os:linux", "@platforms//cpu:" + cpu]) for name, cpu in [("arm64", "aarch64"), ("s390x", "s390x")]]
go_library(
    name = "main",
    srcs = ["main.go"] + select({"@io_bazel_rules_go//go/platform:linux_arm64": ["chosen.go"], "//conditions:default": ["other.go"]}),
    cgo = True,
)
go_binary(name = "which", embed = [":main"])
go_binary(name = "always_arm64", embed = [":main"], goarch = "arm64", tags = ["manual"])
`,
  "platform/main.go": `package main

// #ifdef __aarch64__
// #define KIND 64
// #else
// #define KIND 86
// #endif
// static int kind(void) { return KIND; }
import "C"
import ("fmt"; "runtime")

func main() { fmt.Println(runtime.GOARCH, how, C.kind()) }
`,
  "platform/chosen.go": 'package main\n\nconst how = "by select"\n',
  "platform/other.go": 'package main\n\nconst how = "by default"\n',
};

/** Each as the rule, its attribute, and the start of the reason. */
export const refusals = [
  ["go_library", 'copts = ["-O2"]', "copts: it needs cgo = True"],
  ["go_binary", 'msan = "on"', 'msan = "on": Simmer has no memory sanitizer'],
  ["go_binary", 'goos = "windows"', 'goos = "windows": Simmer compiles only for linux/amd64'],
  ["go_binary", 'pgoprofile = "main.go"', "pgoprofile: Simmer has no profile"],
  ["go_test", 'linkmode = "c-shared"', 'linkmode = "c-shared": Simmer links only'],
];

export const files = {
  "MODULE.bazel": `bazel_dep(name = "platforms", version = "0.0.7")
use_repo(toolchain, "io_bazel_rules_go")
${goDeps("com_example_local_v2", "com_github_cespare_xxhash_v2")}`,
  ...platforms,
  ...app,
  ...tests,
  ...modules,
  "refused/main.go": "package main\n",
  "refused/BUILD.bazel":
    load +
    refusals
      .map(([rule, attribute], index) => `${rule}(name = "r${index}", srcs = ["main.go"], ${attribute})\n`)
      .join(""),
};
