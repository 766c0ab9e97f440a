// Line directives in the bodies that importers compile: generic ones, and with -O small ones.

import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

function filesIn(root: string): Record<string, string> {
  // Each is tried before a function, and inside one.
  const directives = [
    ...["", "\n//line gram.y:30\n", "\n//line gram.y:30:2\n", "\n//line :40\n", "\n//line :40:1\n", "/*line :7:7*/"],
    ...["/*line ../up/gram.y:3:4*/", "/*line a:b c.y:5*/", "\n//line /abs/x.rl:50\r\n", "\n//line a.y:1:2:3\n"],
    ...[`\n//line ${root}/lib/own.y:60\n`, `/*line ${root}/shared.y:70:1*/`, "\n //line indented.y:9\n"],
  ];
  const library = directives.map((directive, n): [string, string] => [
    `lib/f${n}.go`,
    `package lib
func Inside${n}[T any]() { At(); ${directive} At(); /*line :99:1*/ At() }
func Small${n}() { ${directive} At() }
//line reset.go:1
${directive} func After${n}[T any]() { At(); /*line :98:1*/ At() }
${directive} func SmallAfter${n}() { At() }
`,
  ]);
  const calls = directives.map((_, n) => `Inside${n}[T](); Small${n}(); After${n}[T](); SmallAfter${n}()`).join("\n");
  return {
    ...Object.fromEntries(library),
    "lib/at.go": `package lib
import "runtime"
//go:noinline
func At() { _, file, line, _ := runtime.Caller(1); println(file, line) }
`,
    "mid/mid.go": `package mid\nimport . "example.com/lib"\nfunc All[T any]() {\n${calls}\n}\n`,
    "main.go": `package main
import (. "example.com/lib"; "example.com/mid")
type T int
func main() {
${calls}
mid.All[string]()
/*line ${root}/shared.y:1*/ At()
/*line gram.y:2*/ At()
}
`,
  };
}

const namesAsGo = test.macro(async (t, flags: string[]) => {
  const repository = new Repository(t, {});
  for (const [name, text] of Object.entries(filesIn(repository.folder))) repository.write(name, text);
  const { stderr } = await succeeds(repository.go("run", ...flags, "."));
  t.regex(stderr, /^gram\.y 30$/m);
  for (const mode of [[], ["-O"]])
    t.like(await repository.simmer("run", ...flags, ...mode, "."), { exitCode: 0, stderr });
});

test("line directives in imported bodies name the files that they do with gc", namesAsGo, []);
test("also under -trimpath", namesAsGo, ["-trimpath"]);
