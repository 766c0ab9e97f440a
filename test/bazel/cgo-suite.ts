// cgo and coverage on real Bazel. Bazel 9 has no C rules without the real rules_cc.

import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { succeeds } from "../support/process.ts";
import { head } from "./fixture.ts";
import { standIns } from "./releases.ts";
import { testsOn } from "./suite.ts";
import { goDeps, type Workspace } from "./workspace.ts";

const constant = (name: string, value: number) =>
  `//go:build cgo\n\n.section .rodata\n.globl ${name}\n${name}: .long ${value}\n.section .note.GNU-stack,"",@progbits\n`;

const files = {
  "MODULE.bazel": goDeps("org_example_third"),
  "go.mod": "module example.com\ngo 1.26\nrequire example.org/third v1.0.0\nreplace example.org/third => ./third\n",
  "third/go.mod": "module example.org/third\ngo 1.26\n",
  "third/include/third.h": "#define THIRD 3\n",
  "third/c/c.go": `package c

// #cgo CFLAGS: -I../include
// #include "third.h"
import "C"

const Third = C.THIRD
`,
  "third/c/pure.go": "//go:build !cgo\n\npackage c\n\nconst Third = -3\n",
  "clib/BUILD.bazel": `${head}
cc_library(name = "base", srcs = ["base.cc"], hdrs = ["include/base.h"], includes = ["include"], defines = ["UNIT=1"])
cc_library(name = "clib", srcs = ["clib.c"], hdrs = ["clib.h"], deps = [":base"])
`,
  "clib/include/base.h": "#define BASE 10\n",
  "clib/base.cc": '#include <string>\nextern "C" int base(int n) { return std::to_string(n).size(); }\n',
  "clib/clib.h": "#include <base.h>\nint clib(void);\n",
  "clib/clib.c": "int base(int);\nint clib(void) { return base(1000); }\n",
  "sum/BUILD.bazel": `${head}
go_library(
    name = "sum",
    srcs = ["sum.go", "plain.go", "pure.go", "back.c", "alone.c", "alone_windows.c", "local.h"] + glob(["*.s"]),
    cgo = True,
    cdeps = ["//clib"],
    copts = ["-DFIRST=100 -DSECOND=(200)"],
    importpath = "example.com/sum",
)
go_test(name = "sum_test", srcs = ["sum_test.go"], embed = [":sum"])
go_library(name = "undeclared", srcs = ["sum.go"])
`,
  "sum/sum.go": `package sum

/*
#cgo linux,amd64 CFLAGS: -DLINE=1000
#cgo windows CFLAGS: -DLINE=1
#cgo LDFLAGS: -lm
#include <math.h>
#include "clib/clib.h"
#include "local.h"
int back(void), alone(void);
*/
import "C"

//export Seven
func Seven() C.int { return 7 }

func Values() []int {
	if offset > 100 {
		return nil
	}
	return []int{int(C.clib()) + offset, C.BASE, C.UNIT, C.LINE, int(C.back()), int(C.alone()), int(C.cbrt(8))}
}
`,
  "sum/plain.go": "package sum\n\nvar offset = 0\n\nfunc unused() int {\n\treturn 1\n}\n",
  "sum/pure.go": "//go:build !cgo\n\npackage sum\n\nfunc Values() []int { return nil }\n",
  "sum/local.h": "#define LOCAL 20\n",
  "sum/stray.h": "",
  "sum/back.c": '#include "_cgo_export.h"\nint back(void) { return Seven() + LOCAL; }\n',
  "sum/alone.c": `#ifndef FROM_BAZEL
#define FROM_BAZEL 0
#endif
extern const int plus, minus;
int alone(void) { return FIRST + SECOND + FROM_BAZEL + plus + minus; }
`,
  "sum/plus.s": constant("plus", 4),
  "sum/minus.s": constant("minus", -4),
  "sum/minus_windows.s": "another platform\n",
  "sum/alone_windows.c": "#error another platform\n",
  "sum/sum_test.go": 'package sum\n\nimport "testing"\n\nfunc TestValues(t *testing.T) { Values(); Values() }\n',
  "app/BUILD.bazel": `${head}
go_binary(name = "app", srcs = ["main.go"], deps = ["//sum", "@org_example_third//c"])
go_binary(name = "pure", srcs = ["main.go"], deps = ["//sum", "@org_example_third//c"], pure = "on")
go_test(name = "app_test", srcs = ["main_test.go"], embed = [":app"])
`,
  "app/main.go": `package main

import (
	"fmt"

	"example.com/sum"
	"example.org/third/c"
)

func main() { fmt.Println(sum.Values(), c.Third) }
`,
  "app/main_test.go": 'package main\n\nimport "testing"\n\nfunc TestRun(t *testing.T) { main() }\n',
};

/** For cc_library, Bazel 4 loads its own built-in rules through two repositories that it would download. */
function addForwardingRules(workspace: Workspace) {
  const macro = (rule) => `def java_${rule}(**all):\n    native.java_${rule}(**all)\n`;
  const declare = (name) => `local_repository(name = "${name}", path = "${name}")\n`;
  cpSync(join(standIns, "rules_cc"), workspace.path("rules_cc"), { recursive: true });
  workspace.write({
    WORKSPACE: declare("rules_cc") + declare("rules_java") + workspace.read("WORKSPACE"),
    "rules_cc/WORKSPACE": "",
    "rules_java/WORKSPACE": "",
    "rules_java/java/BUILD": "",
    "rules_java/java/defs.bzl": ["binary", "import", "library", "runtime", "toolchain"].map(macro).join(""),
  });
}

export function testCgo(major: 4 | 7) {
  const { test, workspace } = testsOn(major, files);
  if (workspace && major === 4) addForwardingRules(workspace);

  /** Builds the program, and names the actions that ran cgo or compiled C. */
  async function cSteps(): Promise<string[]> {
    const log = join(workspace.scratch, "actions.json");
    await succeeds(workspace.bazel("build", `--execution_log_json_file=${log}`, "//app"));
    const outputs = readFileSync(log, "utf8").match(/"listedOutputs": \[[^\]]*/g) ?? [];
    return outputs.flatMap((list) => list.match(/go\.json|[\w.]+\.objects/) ?? []).sort();
  }

  test("cdeps, #cgo lines, options, C files, callbacks and a module with C work together", async (t) => {
    t.is(await workspace.run("//app"), "[4 10 1 1000 27 300 2] 3\n");
    t.is(await workspace.run("//app:pure"), "[] -3\n");
  });

  test("an edit to Go compiles no C, and a header compiles what includes it", async (t) => {
    workspace.replace("sum/plain.go", "= 0", "= 1");
    t.deepEqual(await cSteps(), []);
    workspace.replace("sum/sum.go", "return 7", "return 8");
    t.deepEqual(await cSteps(), ["go.json"]);
    workspace.replace("sum/local.h", "20", "30");
    t.deepEqual(await cSteps(), ["back.c.objects", "cgo.objects", "go.json"]);
    workspace.replace("clib/include/base.h", "10", "11");
    t.is(await workspace.run("//app"), "[5 11 1 1000 38 300 2] 3\n");
  });

  test("errors name the user's line, or the attribute to set", async (t) => {
    const original = workspace.read("sum/sum.go");
    const failure = async (from: string, to: string) => {
      workspace.write({ "sum/sum.go": original.replace(from, to) });
      return (await workspace.bazel("build", "//sum")).stderr;
    };
    t.regex(await failure("local.h", "absent.h"), /^sum\/sum.go:9:\d+: .*absent.h: No such file/m);
    t.regex(await failure("C.BASE", "C.ABSENT"), /^sum\/sum.go:21:\d+: could not determine .*C.ABSENT/m);
    t.regex(await failure("return nil", "return 0"), /^sum\/sum.go:19:10: cannot use 0/m);
    t.regex(await failure("-lm", "-Wl,-T,x"), /invalid flag in #cgo LDFLAGS: -Wl,-T,x/);
    // The worker can read it, but Bazel would miss an edit to it.
    t.regex(
      await failure("<math.h>", '<math.h>\n#include "stray.h"'),
      /\/\/sum:sum includes sum\/stray.h without declaring it/,
    );
    workspace.write({ "sum/sum.go": original });
    t.regex((await workspace.bazel("build", "//sum:undeclared")).stderr, /set cgo = True on \/\/sum:undeclared/);
  });

  test("a pkg-config entry that is missing is passed over, as by rules_go", async (t) => {
    const original = workspace.read("sum/sum.go");
    t.teardown(() => workspace.write({ "sum/sum.go": original }));
    workspace.replace("sum/sum.go", "windows CFLAGS: -DLINE=1", "pkg-config: no-such-entry");
    const { stdout, stderr } = await succeeds(workspace.bazel("run", "//app"));
    t.regex(stdout, /^\[5 11 1 1000 /);
    t.regex(stderr, /going on without its "#cgo pkg-config" lines: .*no-such-entry/);
  });

  if (major !== 4)
    test("C is compiled and linked by Bazel's toolchain, with its flags", async (t) => {
      const flags = ["--copt=-DFROM_BAZEL=5", "--linkopt=-Wl,--defsym=linked_by_bazel=7", "//app"];
      t.regex(await workspace.run(...flags), / 305 2\]/);
      t.true(readFileSync(workspace.path("bazel-bin/app/app_/app")).includes("linked_by_bazel"));
    });

  test("bazel coverage writes lcov for each test, and for all together", async (t) => {
    const flags = ["--combined_report=lcov", "--coverage_report_generator=@rules_simmer//rules:lcov"];
    await succeeds(workspace.bazel("coverage", "--test_output=errors", ...flags, "//sum:sum_test", "//app:app_test"));
    const report = (calls: number) =>
      "SF:sum/plain.go\nDA:5,0\nDA:6,0\nDA:7,0\nLH:0\nLF:3\nend_of_record\n" +
      `SF:sum/sum.go\nDA:15,${calls}\nDA:17,${calls}\nDA:18,${calls}\nDA:19,0\nDA:20,0\nDA:21,${calls}\nLH:4\nLF:6\nend_of_record\n`;
    t.is(workspace.read("bazel-testlogs/sum/sum_test/coverage.dat"), report(2));
    t.is(
      workspace.read("bazel-out/_coverage/_coverage_report.dat"),
      `SF:app/main.go\nDA:10,1\nLH:1\nLF:1\nend_of_record\n${report(3)}`,
    );
  });
}
