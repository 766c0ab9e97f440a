import { existsSync, readFileSync } from "node:fs";
import test from "ava";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

// A switch makes a table of addresses, and a call of assembly reloads the goroutine from thread-local storage.
const shared = {
  "sum/sum.go": `package sum
func add(a, b int) int
type Namer interface{ Name() string }
type digit int
func (d digit) Name() string {
  switch d { case 0: return "zero"; case 1: return "one"; case 2: return "two"; case 3: return "three"
  case 4: return "four"; case 5: return "five"; case 6: return "six"; case 7: return "seven"; case 8: return "eight" }
  return "many"
}
func Of(a, b int) Namer { done := make(chan digit); go func() { done <- digit(add(a, b)) }(); return <-done }
`,
  "sum/sum.s":
    "TEXT ·add(SB), 4, $0-24\n\tMOVQ a+0(FP), AX\n\tADDQ b+8(FP), AX\n\tADDQ $EXTRA, AX\n\tMOVQ AX, ret+16(FP)\n\tRET\n",
};
const asmflags = "-asmflags=./sum=-D=EXTRA=1";

test.serial("pie gives a program that the loader places", async (t) => {
  const main =
    'package main\nimport "example.com/sum"\nvar place int\nfunc main() { println(sum.Of(2, 3).Name(), &place) }\n';
  const repository = new Repository(t, { ...shared, "main.go": main });
  await repository.build("-buildmode=pie", asmflags);
  const sharedObjectType = 3;
  t.is(readFileSync(repository.program).readUInt16LE(16), sharedObjectType);
  t.regex(await repository.run(), /^six 0x[\da-f]{10,}\n$/);
  const { stdout } = await repository.go("version", "-m", repository.program);
  t.regex(stdout, /-asmflags=\.\/sum=-D=EXTRA=1\n\tbuild\t-buildmode=pie\n/);
});

for (const [mode, library] of [
  ["c-archive", "libsum.a"],
  ["c-shared", "libsum.so"],
]) {
  test.serial(`${mode} gives a library and its header`, async (t) => {
    const repository = new Repository(t, {
      ...shared,
      "main.go":
        'package main\nimport "C"\nimport "example.com/sum"\n//export Name\nfunc Name(a, b C.int) *C.char { return C.CString(sum.Of(int(a), int(b)).Name()) }\nfunc main() {}\n',
      "plain/main.go": "package main\nfunc main() {}\n",
      "c/use.c": '#include <stdio.h>\n#include "../libsum.h"\nint main(void) { puts(Name(3, 3)); }\n',
    });
    await succeeds(repository.simmer("build", `-buildmode=${mode}`, asmflags, "-o", library));
    await succeeds(execute("cc", ["-o", repository.program, repository.path("c/use.c"), repository.path(library)]));
    t.is(await repository.run(), "seven\n");
    await succeeds(repository.simmer("build", `-buildmode=${mode}`, "-o", "plain.out", "./plain"));
    t.false(existsSync(repository.path("plain.h")));
    t.regex((await repository.simmer("build", `-buildmode=${mode}`, "./sum")).stderr, /exactly one main package/);
  });
}

test.serial("-gcflags reach the standard library where their pattern does", async (t) => {
  const repository = new Repository(t, {
    // An inlined caller has no entry of its own.
    "main.go": `package main
import ("runtime"; "strings")
func main() {
  strings.IndexFunc("a", func(rune) bool {
    pcs := make([]uintptr, 1)
    runtime.Callers(2, pcs)
    frame, _ := runtime.CallersFrames(pcs).Next()
    println(frame.Function, frame.Func != nil)
    return true
  })
}
`,
  });
  const run = async (...flags) => (await succeeds(repository.simmer("run", ...flags, "."))).stderr;
  t.is(await run("-gcflags=-l"), "strings.indexFunc false\n");
  t.is(await run("-gcflags=-l", "-gcflags=strings=-l"), "strings.indexFunc true\n");
});
