// What a compile action works out for itself under Bazel, with the go command as the oracle.

import { readdirSync, readFileSync } from "node:fs";
import test from "ava";
import { headerAllows, headerOf, nameAllows, satisfiedTags } from "../../toolchain/sources/constraints.ts";
import { exampleOutput } from "../../toolchain/sources/example-output.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const tags = satisfiedTags("go object linux amd64 go1.26.8 GOAMD64=v1 X:regabiargs", ["mine"]);

test("build constraints select the files that the go command selects", async (t) => {
  const names =
    "linux windows a_windows a_linux_arm64 a_windows_amd64 a_amd64_windows a_unix a_js.pb _a a_linux_x".split(" ");
  const headers = [
    ...[
      "unix && !cgo",
      "!(linux || mine)",
      "go1.26 && !go1.27",
      "ignore",
      "a || b && c || mine",
      "amd64.v1 && !amd64.v2",
    ].map((expression) => `//go:build ${expression}\n`),
    "/* c */\n\n  //go:build windows\r\n\n",
    "/*\n//go:build windows\n*/\n",
    "//go:builder windows\n",
    "//go:build goexperiment.regabiargs\n// +build windows\n\n",
    "// +build windows linux,!mine\n\n",
    "// +build linux\n// +build !mine darwin\n\n",
    "// +build windows\n",
    "/* c */\n// +build windows\n\n",
  ];
  const repository = new Repository(t, {
    ...Object.fromEntries(names.map((name) => [`${name}.go`, "package p\n"])),
    ...Object.fromEntries(headers.map((header, index) => [`h${index}.go`, `${header}package p\n//go:build never\n`])),
  });
  repository.env.CGO_ENABLED = "0";
  const listed = await succeeds(repository.go("list", "-tags=mine", "-f", '{{join .GoFiles " "}}'));
  const selected = readdirSync(repository.folder).filter(
    (name) =>
      name.endsWith(".go") && nameAllows(name, tags) && headerAllows(name, headerOf(repository.read(name)), tags),
  );
  t.is(selected.sort().join(" "), listed.stdout.trim());
});

test("a malformed constraint is an error", (t) => {
  for (const expression of ["", "a &&", "(a", "a b", "!!a", "a & b", "(".repeat(1e5)])
    t.throws(() => headerAllows("a.go", `//go:build ${expression}\n`, tags), {
      message: /^a.go: malformed constraint/,
    });
});

test("an example's output is the one that the go command finds", async (t) => {
  const bodies = [
    "// Output: a\n//   b  \n//\n//\n// c",
    "/* Unordered OUTPUT:\nà\n*/",
    "// Output:",
    "// Output: a\n\n// not the last",
    "// Text.\n// Output: a",
    "_ = `\n// Output: a`",
    "_ = 1 // Text.\n// Output: a\n//go:directive\n//b",
    "// Output: a\n_ = '\"'",
  ];
  const functions = bodies.map((body, index) => `func Example_n${index}() {\n${body}\n}`);
  const repository = new Repository(t, { "p_test.go": `package p\n${functions.join("\n")}\n` });
  const listed = await succeeds(
    repository.go("list", "-test", "-f", '{{if eq .Name "main"}}{{index .GoFiles 0}}{{end}}'),
  );
  const generated = readFileSync(listed.stdout.trim(), "utf8");
  const expected = [...generated.matchAll(/\{"Example_n(\d)", \S+ (".*"), (\w+)\}/g)].map((match) =>
    match.slice(1).map(JSON.parse),
  );
  const found = functions.flatMap((source, index) => {
    const output = exampleOutput(source);
    return output ? [[index, output.text, output.unordered]] : [];
  });
  t.is(expected.length, 5);
  t.deepEqual(found, expected);
});
