// The server's package graph: kept while nothing that it is made from changes, and never stale.

import { rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";
import { summaryOf } from "../../driver/inputs/source-summary.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const says = (name, text = name) => `package ${name}\n\nfunc init() { println("${text}") }\n`;
const main = (...paths) => `package main\n\n${paths.map((path) => `import _ "${path}"\n`).join("")}\nfunc main() {}\n`;

/** Each step makes an edit, and then the program must print what is given. */
async function follows(t, files, steps, ...words) {
  const repository = new Repository(t, files).withServer();
  await repository.build(...words);
  for (const [edit, printed] of steps) {
    // Only then is the graph that the edit must outdate sure to be kept.
    while ((await repository.build(...words)).listed);
    await edit(repository);
    if (printed instanceof RegExp)
      t.regex((await repository.simmer("build", "-o", "/dev/null", ...words)).stderr, printed);
    else {
      await repository.build(...words);
      t.is((await repository.run()).trim().replaceAll("\n", " "), printed);
    }
  }
}

test.serial("edits to bodies, comments and declarations do not run the go command", async (t) => {
  const repository = new Repository(t, { "main.go": main("example.com/a"), "a/a.go": says("a") }).withServer();
  t.true((await repository.build()).listed);
  repository.write("a/a.go", `// Package a.\n${says("a", "edited")}\n// More.\nfunc More() {}\n`);
  repository.write("a/notes.txt", "");
  const { steps, compiled } = await repository.build();
  t.deepEqual([steps.filter((name) => name.startsWith("go ")), compiled], [[], ["example.com/a"]]);
  t.is(await repository.run(), "edited\n");
});

test.serial("files, constraints, imports and the environment", (t) =>
  follows(
    t,
    { "main.go": main("example.com/a"), "a/a.go": says("a"), "b/b.go": says("b"), "linked.txt": says("a", "linked") },
    [
      [(r) => r.write("a/new.go", says("a", "new")), "a new"],
      [(r) => r.replace("a/new.go", "package", "//go:build extra\n\npackage"), "a"],
      [(r) => Object.assign(r.env, { GOFLAGS: "-buildvcs=false -tags=extra" }), "a new"],
      [(r) => r.replace("a/new.go", "extra", "other"), "a"],
      [(r) => r.replace("a/new.go", "other", "extra"), "a new"],
      [(r) => rmSync(r.path("a/new.go")), "a"],
      [(r) => r.replace("a/a.go", "func", 'import _ "example.com/b"\n\nfunc'), "b a"],
      [(r) => symlinkSync("../linked.txt", r.path("a/link.go")), "b a linked"],
      [(r) => r.write("b/go.mod", "module other\n"), /no required module provides package example.com\/b/],
    ],
  ),
);

test.serial("an import that changes with the file's size and time kept", async (t) => {
  const files = { "main.go": main("example.com/a"), "a/a.go": says("a"), "b/b.go": says("b") };
  for (const server of ["on", "off"]) {
    const repository = new Repository(t, files).withServer();
    repository.env.SIMMER_SERVER = server;
    // The go command indexes only the folders whose files are old.
    const age = () => ["main.go", "go.mod"].map((name) => utimesSync(repository.path(name), 1e9, 1e9));
    age();
    await repository.build();
    const { size } = statSync(repository.path("main.go"));
    repository.replace("main.go", "example.com/a", "example.com/b");
    age();
    await repository.build();
    t.deepEqual([await repository.run(), statSync(repository.path("main.go")).size], ["b\n", size]);
  }
});

test.serial("embed patterns and the files that they match", (t) => {
  const program = `package main

import "embed"

//go:embed data
var files embed.FS

func main() { show(".") }

func show(folder string) {
	entries, _ := files.ReadDir(folder)
	for _, entry := range entries {
		name := (folder + "/" + entry.Name())[len(folder)+1:]
		if folder != "." {
			name = folder + "/" + name
		}
		if text, err := files.ReadFile(name); err == nil {
			println(string(text))
		}
		show(name)
	}
}
`;
  return follows(t, { "main.go": program, "data/deep/1": "one", "x.txt": "x" }, [
    [(r) => r.write("data/deep/1", "uno"), "uno"],
    [(r) => r.write("data/deep/er/2", "two"), "uno two"],
    [(r) => r.replace("main.go", "embed data", "embed data *.txt"), "uno two x"],
    [(r) => r.write("y.txt", "y"), "uno two x y"],
    [(r) => r.write("data/deep/er/go.mod", ""), "uno x y"],
  ]);
});

test.serial("go.mod, go.work and vendor", (t) => {
  const library = (folder) => ({
    [`${folder}/go.mod`]: "module lib.test\n\ngo 1.26\n",
    [`${folder}/lib.go`]: says("lib", folder),
  });
  const files = {
    "go.mod": "module example.com\n\ngo 1.26\n\nrequire lib.test v0.0.0\n\nreplace lib.test => ./first\n",
    "main.go": main("lib.test"),
    ...{ ...library("first"), ...library("second"), ...library("third") },
  };
  const vendor = async (r) => {
    await succeeds(r.go("mod", "vendor"));
    r.write("vendor/lib.test/lib.go", says("lib", "vendored"));
  };
  return follows(t, files, [
    [(r) => r.replace("go.mod", "first", "second"), "second"],
    [vendor, "vendored"],
    [(r) => rmSync(r.path("vendor"), { recursive: true }), "second"],
    [(r) => Object.assign(r.env, { GOWORK: "" }), "second"],
    [(r) => r.write("../go.work", "go 1.26\n\nuse repository\nuse repository/third\n"), "third"],
    [(r) => r.replace("third/go.mod", "1.26", "1.26\n\nrequire"), /go.mod:5/],
  ]);
});

test.serial("a wildcard finds a new package, and a test binary a new test", async (t) => {
  const suite = (...names) =>
    `package a\n\nimport "testing"\n\n${names.map((name) => `func Test${name}(*testing.T) {}\n`).join("")}`;
  const repository = new Repository(t, { "a/a_test.go": suite("One"), "deep/notes.txt": "" }).withServer();
  const listed = async () => {
    await delay(30);
    return (await repository.simmer("test", "-list", ".", "./...")).stdout.match(/^(Test\w+|\?\s+\S+)/gm).join(" ");
  };
  t.is(await listed(), "TestOne");
  repository.write("a/a_test.go", suite("One", "Two"));
  t.is(await listed(), "TestOne TestTwo");
  repository.write("deep/er/b.go", says("b"));
  t.is(await listed(), "TestOne TestTwo ?   \texample.com/deep/er");
});

test.serial("an example starts to count once its output is a comment of its own", async (t) => {
  const example = "package a\n\nfunc Example() {\n\t// A remark.\n\t// Output: something\n}\n";
  const repository = new Repository(t, { "a_test.go": example }).withServer();
  for (let run = 0; run < 2; run++) t.regex((await repository.simmer("test", ".")).stdout, /no tests to run/);
  repository.replace("a_test.go", "remark.", "remark.\n");
  t.regex((await repository.simmer("test", ".")).stdout, /--- FAIL: Example/);
});

test.serial("a syntax error in the body of a test fails the set-up, as in a new listing", async (t) => {
  const suite = 'package a\n\nimport "testing"\n\nfunc Test(t *testing.T) { _ = 1 }\n';
  const repository = new Repository(t, { "a_test.go": suite }).withServer();
  const lists = async () => (await succeeds(repository.simmer("test", "-x", "."))).stderr.includes("go list");
  while (await lists());
  repository.replace("a_test.go", "1", "2");
  t.false(await lists());
  repository.replace("a_test.go", "2", "2 +");
  t.regex((await repository.simmer("test", ".")).stdout, /\[setup failed\]/);
});

test.serial("files that assembly includes, by any name", (t) =>
  follows(
    t,
    {
      "main.go": "package main\n\nfunc value() int\n\nfunc main() { println(value()) }\n",
      "value.s":
        '#include "textflag.h"\n#include "sub/first.h"\nTEXT ·value(SB), NOSPLIT, $0-8\n\tMOVQ $(A+B), ret+0(FP)\n\tRET\n',
      "sub/first.h": '#define A 10\n#include "second.inc"\n',
      "second.inc": "#define B 1\n",
    },
    [
      [(r) => r.replace("sub/first.h", "10", "20"), "21"],
      [(r) => r.replace("second.inc", "1", "2"), "22"],
      [(r) => r.write("textflag.h", "#error hidden\n"), /textflag.h/],
    ],
  ),
);

test("the summary of a file is what the go command reads of it", (t) => {
  const text = `// A licence.

package a // Here.

import (
	"fmt" // Why.
	. "os"
)
import "io"

// TestOne is a test.
func TestOne(t *testing.T) { fmt.Println("func TestInText(", '}') }

func helper() {}

func Example() {
	// Output: one
}

//go:embed a.txt
var text string
`;
  const differs = ([from, to]) =>
    summaryOf("a_test.go", text, true) !== summaryOf("a_test.go", text.replace(from, to), true);
  const harmless = [
    ["licence", "notice"],
    ["Why", "So"],
    ["is a test", "tests"],
    ["InText", "Other"],
    ["helper()", "aid()"],
  ];
  const significant = [
    ["A licence.", "+build ignore"],
    ["// A licence.", "//go:debug panicnil=1"],
    ["package a", "package a_test"],
    ["Here.", 'import "x"'],
    ['"io"', '"io/fs"'],
    ['"io"', '"io"; import "os"'],
    ["func helper", "func TestHelper"],
    ["t *testing.T", "m *testing.M"],
    [/func TestOne.*/, "/* $& */"],
    ["Output: one", "Output: two"],
    ["a.txt", "b.txt"],
    ["\t// Output: one", "\t// Output: one\n"],
    ["// Output: one", "//\r Output: one"],
    [')\nimport "io"', ') import "io"'],
    ["Why", "\xff"],
    ["is a test", "\0"],
  ];
  t.deepEqual([harmless.filter(differs), significant.filter((edit) => !differs(edit))], [[], []]);
});
