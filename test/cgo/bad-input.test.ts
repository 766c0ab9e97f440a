// A build with C that fails says why, at the user's own line.

import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

function program(preamble: string, body = ""): string {
  return `package main\n\n/*\n${preamble}\n*/\nimport "C"\n\nfunc main() {\n\t${body}\n}\n`;
}

const cases: [string, Record<string, string>, RegExp, Record<string, string>?][] = [
  [
    "a missing compiler",
    { "main.go": program("") },
    /C compiler "no-such-cc" not found|cannot find no-such-cc/,
    { CC: "no-such-cc" },
  ],
  [
    "a missing C++ compiler",
    { "main.go": program(""), "a.cc": "" },
    /cannot find no-such-cxx\n.*C\+\+ compiler/,
    { CXX: "no-such-cxx" },
  ],
  ["a missing header", { "main.go": program('#include "absent.h"') }, /^\.\/main.go:4:\d+: .*absent.h: No such file/m],
  ["a missing pkg-config entry", { "main.go": program("#cgo pkg-config: no-such-entry") }, /no-such-entry.* not found/],
  [
    "a missing pkg-config",
    { "main.go": program("#cgo pkg-config: zlib") },
    /cannot find no-such-tool\n.*PKG_CONFIG/,
    { PKG_CONFIG: "no-such-tool" },
  ],
  ["an error in a C file", { "main.go": program(""), "a.c": "\nint f() { return x; }\n" }, /^\.\/a.c:2:18: error/m],
  ["an unknown C name", { "main.go": program("", "C.absent()") }, /^\.\/main.go:9:2: could not determine .*C.absent/m],
  [
    "a type error",
    { "main.go": program("#include <stdlib.h>", "var s string = C.abs(C.int(1)); println(s)") },
    /^\.\/main.go:9:1\d: cannot use .*C\.abs.* C\.int.* as string/m,
  ],
  [
    "allocating an incomplete type",
    { "main.go": program("struct thing;", "println(new(struct{ n int; t C.struct_thing }))") },
    /^\.\/main.go:9:\d+: .*C.struct_thing.* can't be allocated in Go/m,
  ],
  [
    "a method on a C type",
    { "main.go": `${program("")}func (C.int) M() {}\n` },
    /^\.\/main.go:11:\d+: cannot define new methods on non-local type C.int/m,
  ],
  ["a plugin flag", { "main.go": program("#cgo CFLAGS: -fplugin=x.so") }, /invalid flag in #cgo CFLAGS: -fplugin=x.so/],
  [
    "a file of flags",
    { "main.go": program("#cgo CFLAGS: -include @flags") },
    /invalid flag in #cgo CFLAGS: -include @flags/,
  ],
  ["a linker script", { "main.go": program("#cgo LDFLAGS: -Wl,-T,x") }, /invalid flag in #cgo LDFLAGS: -Wl,-T,x/],
  [
    "a disallowed flag",
    { "main.go": program("#cgo CFLAGS: -O1") },
    /invalid flag in #cgo CFLAGS: -O1/,
    { CGO_CFLAGS_DISALLOW: "-O.*" },
  ],
  ["Go assembly beside C", { "main.go": program(""), "a.s": "TEXT ·f(SB),0,$0\n" }, /has Go assembly file a.s/],
];

for (const [title, files, message, env] of cases) {
  test(`${title} is named`, async (t) => {
    const repository = new Repository(t, files);
    Object.assign(repository.env, { CGO_ENABLED: "1" }, env);
    const { exitCode, stderr } = await repository.simmer("build");
    t.is(exitCode, 1);
    t.regex(stderr, message);
    t.notRegex(stderr, /cgo1|scratch|_Ctype|interrupted|\n\s+at /);
  });
}

test("a flag that the user allows reaches the compiler as one word, and no shell", async (t) => {
  const repository = new Repository(t, { "main.go": program('#cgo CFLAGS: -fwrapv "-DWORDS=1 + $HOME"', "") });
  repository.write("a.c", "int $HOME = 2;\nint f(void) { return WORDS; }\n");
  t.regex((await repository.simmer("build")).stderr, /invalid flag in #cgo CFLAGS: -fwrapv/);
  repository.env.CGO_CFLAGS_ALLOW = "-fwrapv";
  await repository.build();
  t.true(existsSync(repository.program));
});

test("files that are left out for lack of a compiler are explained", async (t) => {
  const repository = new Repository(t, { "main.go": program("") });
  const tools = join(repository.outside, "bin");
  mkdirSync(tools);
  symlinkSync(join((await succeeds(repository.go("env", "GOROOT"))).stdout.trim(), "bin/go"), join(tools, "go"));
  Object.assign(repository.env, { PATH: tools, CC: "", CGO_ENABLED: "" });
  t.regex((await repository.simmer("build")).stderr, /exclude all Go files.*\nnote: cannot find gcc/);
});

test("a byte order mark and Windows line ends are taken, with coverage too", async (t) => {
  const source = program("#cgo CFLAGS: -DFOUR=4", "println(C.FOUR)").replaceAll("\n", "\r\n");
  const repository = new Repository(t, { "main.go": `\uFEFF${source}` });
  for (const flag of ["-cover=false", "-cover"]) t.regex((await repository.simmer("run", flag, ".")).stderr, /^4$/m);
});
