// What crosses between packages, or depends on the module: each program must print what `go run` prints.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { packagesWithInlineBodies } from "../../compiler/sdk/inlining.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

async function printsAsWithGo(t, expected: string, files: Record<string, string>) {
  const repository = new Repository(t, files);
  const [ours, theirs] = await Promise.all([
    repository.simmer("run", "-gcflags=all=-verify", "."),
    succeeds(repository.go("run", ".")),
  ]);
  t.is(theirs.stderr, expected);
  t.like(ours, { exitCode: 0, stderr: expected });
}

test("packages are initialised in gc's order", printsAsWithGo, "a\nb 2 1\nmain\n", {
  "z/z.go": "package z\n\nvar Static = []int{1}\n",
  "a/a.go": 'package a\n\nimport _ "example.com/z"\n\nfunc init() { println("a") }\n',
  "b/b.go":
    'package b\n\nvar late, early = early + 1, one()\n\nfunc one() int { return 1 }\nfunc init() { println("b", late, early) }\n',
  "main.go":
    'package main\n\nimport (\n\t_ "example.com/b"\n\t_ "example.com/a"\n)\n\nfunc main() { println("main") }\n',
});

test("a generic type is one type in all packages, local ones included", printsAsWithGo, "true true false 3\n", {
  "lib/lib.go": `package lib
var calls int
type Box[T any] struct{ Value T }
func (b Box[T]) Get() T { calls++; return b.Value }
func Local[T any]() any { type hidden struct{ _ T }; return hidden{} }
func Calls() int { return calls }`,
  "mid/mid.go": `package mid
import "example.com/lib"
var Boxed interface{ Get() int } = lib.Box[int]{Value: 1}
var Hidden = lib.Local[int]()`,
  "main.go": `package main
import ("example.com/lib"; "example.com/mid")
func main() {
	box := lib.Box[int]{Value: 1}
	println(mid.Boxed == box, mid.Hidden == lib.Local[int](), mid.Hidden == lib.Local[uint](), box.Get()+mid.Boxed.Get()+lib.Calls()-1)
}`,
});

test("an embedded alias names its field after the alias in other packages", printsAsWithGo, "Text Text false\n", {
  "lib/lib.go": 'package lib\n\nimport "bytes"\n\ntype Text = bytes.Buffer\n\nvar Holder struct{ Text }\n',
  "main.go": `package main
import ("bytes"; "reflect"; "example.com/lib")
func main() {
	lib.Holder.Text.WriteString("Text")
	_, same := any(lib.Holder).(struct{ bytes.Buffer })
	println(reflect.TypeOf(lib.Holder).Field(0).Name, lib.Holder.String(), same)
}`,
});

test(
  "a go1.13 module shares loop variables, and may use an interface with overlapping methods",
  printsAsWithGo,
  "2 2 1\n",
  {
    "go.mod": "module example.com\n\ngo 1.13\n\nrequire newer v0.0.0\n\nreplace newer => ./newer\n",
    "newer/go.mod": "module newer\n\ngo 1.14\n",
    "newer/newer.go": 'package newer\n\nimport "io"\n\ntype Both interface {\n\tio.ReadCloser\n\tio.WriteCloser\n}\n',
    "main.go": `package main
import ("newer"; "os")
var _ newer.Both = os.Stdin
func main() {
	var counted, ranged []*int
	for i := 0; i < 2; i++ { counted = append(counted, &i) }
	for i := range [2]int{} { ranged = append(ranged, &i) }
	println(*counted[0], *counted[1], *ranged[0])
}`,
  },
);

test("assembly and Go call each other, and the collector sees the arguments", printsAsWithGo, "45 7\n", {
  "main.go": `package main
import "runtime"
const bias = 3
type pair struct{ first, second int }
func sum(p *pair, name string) (total int, length int32)
func collect() { runtime.GC() }
var kept *pair
func main() { kept = &pair{40, 2}; println(sum(kept, "seven!!")) }`,
  "sum_amd64.s": `#include "go_asm.h"
#include "funcdata.h"
TEXT ·sum(SB), 0, $8-36
	NO_LOCAL_POINTERS
	CALL ·collect(SB)
	MOVQ p+0(FP), AX
	MOVQ pair_first(AX), BX
	ADDQ pair_second(AX), BX
	ADDQ $const_bias, BX
	MOVQ BX, total+24(FP)
	MOVQ name_len+16(FP), AX
	MOVL AX, length+32(FP)
	PCMPEQB X15, X15
	RET
`,
});

test("link names join functions and variables across packages", printsAsWithGo, "5 true\n", {
  "lib/lib.go": "package lib\n\nvar hidden = 4\n\nfunc next() int { return hidden + 1 }\n",
  "main.go": `package main
import (_ "unsafe"; _ "example.com/lib")
//go:linkname next example.com/lib.next
func next() int
//go:linkname hidden example.com/lib.hidden
var hidden int
//go:linkname now runtime.nanotime
func now() int64
func main() { println(next(), hidden == 4 && now() > 0) }`,
});

test(
  "files are embedded as a string, as bytes and as a file system",
  printsAsWithGo,
  "one Two a/b/two.txt a/b.txt \n",
  {
    "a/b.txt": "one",
    "a/b/two.txt": "two",
    "main.go": `package main
import ("embed"; "io/fs")
//go:embed a/b.txt
var text string
//go:embed a/b/two.txt
var bytes []byte
//go:embed a
var files embed.FS
func main() {
	bytes[0] = 'T'
	print(text, " ", string(bytes), " ")
	fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() { print(path, " ") }
		return nil
	})
	println()
}`,
  },
);

test("//go:cgo_import_dynamic reaches the linker", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\n//go:cgo_import_dynamic _ _ "libm.so.6"\n\nfunc main() {}\n',
  });
  await repository.build();
  t.true(readFileSync(repository.program).includes("libm.so.6"));
});

test("with -O, a function of another package is inlined and keeps its place in tracebacks", async (t) => {
  const repository = new Repository(t, {
    "shape/shape.go": `package shape
import "runtime"
type Point struct{ x, y int }
var scale = 3
func New(x int) *Point { return &Point{x, scaled(x)} }
func scaled(x int) int { return x * scale }
func (p *Point) Sum() int { return p.x + p.y }
func Where() (string, int) { _, file, line, _ := runtime.Caller(0); return file, line }`,
    "main.go": `package main
import ("example.com/shape"; "testing")
func main() {
	sum := 0
	println(int(testing.AllocsPerRun(1, func() { sum = shape.New(2).Sum() })), sum)
	println(shape.Where())
}`,
  });
  const place = `${repository.path("shape/shape.go")} 8\n`;
  t.like(await repository.simmer("run", "-O", "."), { stderr: `0 8\n${place}` });
  t.like(await repository.simmer("run", "-O", "-gcflags=-l", "."), { stderr: `1 8\n${place}` });
});

test("every body that the standard library exports compiles and links", async (t) => {
  const paths = [...packagesWithInlineBodies].filter((path) => !path.includes("internal/"));
  const repository = new Repository(t, {});
  const { stdout } = await succeeds(repository.go("run", join(import.meta.dirname, "standard-calls.go"), ...paths));
  repository.write("main.go", stdout);
  await repository.build("-gcflags=-verify");
  t.regex(await repository.run(), /^\d{4} true\n$/);
});

test("an inlined function of the standard library has its real file name", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nimport "sync"\n\nfunc main() { new(sync.Mutex).Unlock() }\n',
  });
  t.regex((await repository.simmer("run", ".")).stderr, /\(\.\.\.\)\n\t\/.*\/src\/internal\/sync\/mutex.go:\d+\n/);
});

test("a new import that makes a body available gives a cold build's program", async (t) => {
  const repository = new Repository(t, {
    "held/held.go": 'package held\n\nimport "bytes"\n\nvar Buffer bytes.Buffer\n',
    "main.go": 'package main\n\nimport "example.com/held"\n\nfunc main() { println(held.Buffer.Len()) }\n',
  });
  await repository.build();
  repository.write("more.go", 'package main\n\nimport _ "bytes"\n');
  await repository.build();
  const warm = readFileSync(repository.program);
  await repository.build("-a");
  t.true(warm.equals(readFileSync(repository.program)));
});

test("-gcflags=-m says what escapes", async (t) => {
  const repository = new Repository(t, {
    "p.go": "package p\n\nfunc F(a, b *int) (*int, *int) {\n\tx := *b + *new(int)\n\treturn a, &x\n}\n",
  });
  const { stdout, stderr } = await succeeds(repository.withOwnCache().simmer("build", "-gcflags=-m"));
  t.deepEqual((stdout + stderr).match(/p\.go.*/g), [
    "p.go:3:8: leaking param: a to result ~r0 level=0",
    "p.go:3:11: b does not escape",
    "p.go:4:2: moved to heap: x",
    "p.go:4:16: new(int) does not escape",
  ]);
});

test("a sum of 20,000 terms, a map of 100,000 entries and a switch of 10,000 cases run", async (t) => {
  const repeat = (count: number, make: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => make(index));
  const repository = new Repository(t, {
    "main.go": `package main
var table = map[string][]int{${repeat(100_000, (index) => `"k${index}": {${index}}`).join(",\n")}}
func sum(x int) int { return ${repeat(20_000, () => "x").join(" +\n")} }
func pick(x int) int { switch x { ${repeat(10_000, (index) => `case ${index * 7}: return ${index}`).join("\n")} }; return -1 }
func main() { println(table["k99999"][0], sum(len(table)), pick(7*9876), pick(8)) }`,
  });
  await repository.build();
  t.is(await repository.run(), "99999 2000000000 9876 -1\n");
});

test("printing a struct through a type parameter is an error", async (t) => {
  const repository = new Repository(t, {
    "main.go": "package main\n\nfunc show[T any](v T) { println(v) }\n\nfunc main() { show(struct{}{}) }\n",
  });
  const { exitCode, stderr } = await repository.simmer("build");
  t.is(exitCode, 1);
  t.regex(stderr, /main\.go:3:\d+: illegal types for operand: print/);
});
