// What each kind of edit compiles again, through a warm server.

import { chmodSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { execute, simmer, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const files = {
  "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.Value()) }\n',
  "lib/lib.go": `package lib

// #cgo CFLAGS: -I\${SRCDIR}/../first -I\${SRCDIR}/../second
// #include "shared.h"
// int value(void);
import "C"

func Value() (int, int) { return int(C.value()) + plain, C.SHARED }
`,
  "lib/plain.go": "package lib\n\nconst plain = 0\n",
  "lib/value.c": `#include "shared.h"
#ifndef EXTRA
#define EXTRA 0
#endif
int other(void);
int value(void) { return SHARED + EXTRA + other(); }
`,
  "lib/other.c": "int other(void) { return 100; }\n",
  "second/shared.h": "#define SHARED 1\n",
};

/** Builds, and gives the program's output with the steps that ran the C tools. */
async function rebuilt(repository: Repository, ...flags: string[]): Promise<[string, string[]]> {
  const { steps } = await repository.build(...flags);
  const cSteps = steps.flatMap((step) => /^(cgo|cc \S+)/.exec(step)?.[0] ?? []);
  return [(await repository.run()).trim(), cSteps.sort()];
}

test("only the C that an edit reaches is compiled again", async (t) => {
  const repository = new Repository(t, files).withServer();
  t.is((await rebuilt(repository))[0], "101 1");
  t.deepEqual(await rebuilt(repository), ["101 1", []]);

  repository.replace("lib/plain.go", "0", "1000");
  t.deepEqual(await rebuilt(repository), ["1101 1", []]);
  repository.replace("lib/lib.go", "+ plain", "+ plain*\n2");
  t.deepEqual(await rebuilt(repository), ["2101 1", ["cgo"]]);
  repository.replace("lib/other.c", "100", "200");
  t.deepEqual(await rebuilt(repository), ["2201 1", ["cc other.c"]]);

  const usersOfShared = ["cc lib.cgo2.c", "cc value.c", "cgo"];
  repository.replace("second/shared.h", "1", "2");
  t.deepEqual(await rebuilt(repository), ["2202 2", usersOfShared]);
  repository.write("first/shared.h", "#define SHARED 3\n");
  t.deepEqual(await rebuilt(repository), ["2203 3", usersOfShared]);

  repository.env.CGO_CFLAGS = "-DEXTRA=10";
  t.is((await rebuilt(repository))[0], "2213 3");
  repository.env.CGO_CFLAGS = "";
  repository.replace("lib/lib.go", "CFLAGS:", "CFLAGS: -DEXTRA=20");
  t.is((await rebuilt(repository))[0], "2223 3");

  const overlay = join(repository.outside, "overlay.json");
  const replacement = join(repository.outside, "replacement");
  writeFileSync(overlay, JSON.stringify({ Replace: { "lib/shared.h": replacement } }));
  for (const value of [4, 5]) {
    writeFileSync(replacement, `#define SHARED ${value}\n`);
    t.is((await rebuilt(repository, "-overlay", overlay))[0], `222${value} ${value}`);
  }
  t.deepEqual(await rebuilt(repository), ["2223 3", []]);
});

test("a changed compiler, pkg-config entry or library is noticed", async (t) => {
  const repository = new Repository(t, {
    "main.go": `package main

// #cgo pkg-config: answer
// int answer(void);
// static int sum(void) { return answer() + FROM_ENTRY + FROM_COMPILER; }
import "C"

func main() { println(C.sum()) }
`,
    "main_test.go": 'package main\n\nimport "testing"\n\nfunc TestMain_(t *testing.T) { main() }\n',
  }).withServer();
  const outside = (name: string) => join(repository.outside, name);
  const compiler = (value: number) => {
    writeFileSync(outside("cc"), `#!/bin/sh\nexec gcc -DFROM_COMPILER=${value} "$@"\n`);
    chmodSync(outside("cc"), 0o755);
  };
  const entry = (value: number) => {
    const libs = `-L${repository.outside} -Wl,-rpath,${repository.outside} -lanswer`;
    const text = `Name: answer\nDescription: none\nVersion: 1\nCflags: -DFROM_ENTRY=${value}\nLibs: ${libs}\n`;
    writeFileSync(outside("answer.pc"), text);
  };
  const library = async (value: number) => {
    writeFileSync(outside("answer.c"), `int answer(void) { return ${value}; }\n`);
    await succeeds(execute("gcc", ["-shared", "-o", outside("libanswer.so"), outside("answer.c")]));
  };
  const tested = async () => (await succeeds(repository.simmer("test", "-v", "."))).stdout;
  Object.assign(repository.env, { CC: outside("cc"), PKG_CONFIG_PATH: repository.outside });
  compiler(100);
  entry(10);
  await library(1);
  t.is((await rebuilt(repository))[0], "111");
  compiler(200);
  t.is((await rebuilt(repository))[0], "211");
  entry(20);
  t.is((await rebuilt(repository))[0], "221");
  t.regex(await tested(), /^221$/m);
  t.regex(await tested(), /\(cached\)/);
  await library(2);
  t.regex(await tested(), /^222$/m);
});

test("another checkout gets the same program, from the cache or without it", async (t) => {
  const repository = new Repository(t, files);
  await repository.build();
  const [copy, program] = [join(repository.outside, "a copy"), join(repository.outside, "second")];
  cpSync(repository.folder, copy, { recursive: true });
  const { stderr } = await succeeds(simmer(["build", "-x", "-o", program], { cwd: copy }));
  t.notRegex(stderr, / -c |simmer compile/);
  t.true(readFileSync(program).equals(readFileSync(repository.program)));
  await succeeds(simmer(["build", "-a", "-o", program], { cwd: copy }));
  t.true(readFileSync(program).equals(readFileSync(repository.program)));
});

test("watch follows a header outside the package, also through an error", async (t) => {
  const repository = new Repository(t, files);
  const watching = repository.start("watch", "run", ".");
  await watching.sees(/101 1/);
  repository.write("second/shared.h", "#error unfinished\n");
  await watching.sees(/shared.h:1:\d+: error: #error unfinished[\s\S]*waiting for changes/);
  repository.write("second/shared.h", "#define SHARED 2\n");
  await watching.sees(/102 2/);
  t.pass();
});

test("watch notices a header that a failed build never named", async (t) => {
  const repository = new Repository(t, {
    "app/main.go": 'package main\n\n// #include "../include/a.h"\nimport "C"\n\nfunc main() { println(C.A) }\n',
  });
  const watching = repository.start("watch", "run", "./app");
  await watching.sees(/a.h: No such file[\s\S]*waiting for changes/);
  repository.write("include/a.h", "#define B 1\n");
  await watching.sees(/what C.A refers to[\s\S]*waiting for changes/);
  repository.write("include/a.h", "#define A 4242\n");
  await watching.sees(/4242/);
  t.pass();
});

test("a library in -extldflags is noticed however it is named, and so is a file that assembly reads", async (t) => {
  const repository = new Repository(t, {
    "main.go": `package main

// int answer(void);
// extern const char blob;
import "C"

func main() { println(C.answer(), C.blob) }
`,
    "blob.c": '__asm__(".section .rodata\\n.globl blob\\nblob: .incbin \\"data/blob\\"\\n.text");\n',
    "data/blob": "A",
    "lib/libscript.so": "INPUT(libanswer.a)\n",
  }).withServer();
  let value = 0;
  const library = async () => {
    repository.write("lib/answer.txt", `int answer(void) { return ${++value}; }\n`);
    const script = "gcc -c -x c answer.txt -o answer.o && ar rc libanswer.a answer.o";
    await succeeds(execute("sh", ["-c", script], { cwd: repository.path("lib") }));
  };
  const printed = async (flags) => {
    await repository.build(`-ldflags=-w -extldflags '${flags}'`);
    return repository.run();
  };
  await library();
  for (const flags of ["-L lib -Wl,-Bstatic,-lanswer,-Bdynamic", "lib/libanswer.a", "-Llib -lscript"]) {
    await printed(flags);
    await library();
    t.is(await printed(flags), `${value} 65\n`);
  }
  repository.write("data/blob", "B");
  t.is(await printed("-Llib -lscript"), `${value} 66\n`);
});
