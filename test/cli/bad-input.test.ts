// Each mistake gets one clear message and go's exit code, and loses nothing.

import { chmodSync, existsSync, readFileSync } from "node:fs";
import test from "ava";
import { withSourceLines } from "../../cli/terminal/source-lines.ts";
import { Repository } from "../support/repository.ts";

const hello = { "main.go": "package main\n\nfunc main() { println(1) }\n" };

const refused = test.macro(async (t, { files = {}, env = {}, words = ["build"] }, exitCode, message) => {
  const repository = new Repository(t, { ...hello, ...files });
  Object.assign(repository.env, env);
  const result = await repository.simmer(...words);
  t.regex(result.stderr, message);
  t.notRegex(result.stderr, /^\s+at /m);
  t.like(result, { exitCode, stdout: "" });
});

test("no go command", refused, { env: { PATH: "/nonexistent" } }, 1, /^simmer: cannot find the go command on PATH/);
test(
  "another GOOS",
  refused,
  { env: { GOOS: "darwin" } },
  1,
  /only for linux\/amd64 and linux\/arm64, but GOOS\/GOARCH is darwin\/amd64/,
);
test("another GOARCH", refused, { env: { GOARCH: "riscv64" } }, 1, /but GOOS\/GOARCH is linux\/riscv64/);
test(
  "an open quote in CGO_CFLAGS",
  refused,
  { env: { CGO_CFLAGS: "'-x" } },
  1,
  /^simmer: .*CGO_CFLAGS.*unterminated.*\n$/,
);
test("-msan", refused, { words: ["build", "-msan"] }, 1, /^simmer: -msan is not supported/);
test("-msan in GOFLAGS", refused, { env: { GOFLAGS: "-msan" }, words: ["test"] }, 1, /^simmer: -msan is not supported/);
test("an unknown flag", refused, { words: ["build", "-zap"] }, 2, /flag provided but not defined: -zap/);
test("a flag without its value", refused, { words: ["build", "-o"] }, 2, /flag needs an argument: -o/);
test("a bad thread count", refused, { words: ["build", "-p", "0"] }, 2, /invalid value "0" for flag -p/);
test("an unknown command", refused, { words: ["biuld"] }, 2, /unknown command. Did you mean build\?/);
test("an unknown package", refused, { words: ["build", "./nowhere"] }, 1, /nowhere: directory not found/);
test(
  "a cache that is a file",
  refused,
  { env: { SIMMER_CACHE: "go.mod" } },
  1,
  /cannot use the cache.*\n\tset SIMMER_CACHE/,
);
test("an output that is source", refused, { words: ["build", "-o", "main.go"] }, 1, /exists and is not an object file/);
test(
  "a missing source",
  refused,
  { words: ["compile", "-p", "x", "-o", "x.a", "no.go"] },
  2,
  /^open no.go: no such file/,
);
test("a link of something else", refused, { words: ["link", "main.go"] }, 2, /^main.go is not a Go archive/);
test(
  "running a library",
  refused,
  { files: { "lib/lib.go": "package lib\n" }, words: ["run", "./lib"] },
  1,
  /package example.com\/lib is not a main package/,
);
test(
  "bad assembly",
  refused,
  { files: { "a_amd64.s": "TEXT ·f(SB), 0, $0\n\tFROB AX\n" } },
  1,
  /^\.\/a_amd64.s:2: unrecognized instruction "FROB"/m,
);

test("an old SDK is named, with the remedy", async (t) => {
  const repository = new Repository(t, {
    ...hello,
    "bin/go": '#!/bin/sh\necho \'{"GOROOT": "/", "GOVERSION": "go1.19.2"}\'\n',
  });
  chmodSync(repository.path("bin/go"), 0o755);
  repository.env.PATH = repository.path("bin");
  t.like(await repository.simmer("build"), {
    exitCode: 1,
    stderr:
      "simmer: Simmer needs go1.26 or go1.27, but the go command is go1.19.2: install go1.26 or go1.27 from https://go.dev/dl\n",
  });
});

test("only an older SDK that nobody chose gives way, and only where go cannot take over", async (t) => {
  const script = `#!/bin/sh
[ "$GOTOOLCHAIN" = go1.26.8 ] && PATH="$REAL_PATH" GOTOOLCHAIN="$REAL_TOOLCHAIN" exec go "$@"
echo '{"GOROOT": "/", "GOVERSION": "'$FOUND'", "GOTOOLCHAIN": "'$GOTOOLCHAIN'"}'
`;
  const repository = new Repository(t, { ...hello, "bin/go": script });
  chmodSync(repository.path("bin/go"), 0o755);
  const { PATH, GOTOOLCHAIN = "auto" } = process.env;
  Object.assign(repository.env, {
    PATH: repository.path("bin"),
    GOTOOLCHAIN: "auto",
    FOUND: "go1.25.0",
    REAL_PATH: PATH,
    REAL_TOOLCHAIN: GOTOOLCHAIN,
  });
  const run = async (...flags) => (await repository.simmer("run", ...flags, ".")).stderr;
  t.is(await run("-O"), "1\n");
  t.regex(await run("-a"), /but the go command is go1.25.0: /);
  repository.env.GOTOOLCHAIN = "local";
  t.regex(await run("-O"), /but the go command is go1.25.0, with GOTOOLCHAIN=local: /);
  Object.assign(repository.env, { GOTOOLCHAIN: "auto", FOUND: "go1.99.0" });
  t.regex(await run("-O"), /but the go command is go1.99.0: /);
});

test("errors have go's positions, and the last good program stays", async (t) => {
  const repository = new Repository(t, {
    "lib/lib.go": "package lib\n\nfunc F() int { return 1 }\n",
    "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.F()) }\n',
  });
  await repository.build();
  const good = readFileSync(repository.program);
  for (const body of ['return "one"', "return 1 +* }", "return missing"]) {
    repository.write("lib/lib.go", `package lib\n\nfunc F() int { ${body} }\n`);
    const ours = await repository.simmer("build", "-o", repository.program);
    const theirs = await repository.go("build", "-o", "/dev/null");
    const heading = ({ exitCode, stderr }) => [exitCode, /^# .*\n.*?:\d+:\d+: /.exec(stderr)[0]];
    t.deepEqual(heading(ours), heading(theirs));
    t.true(readFileSync(repository.program).equals(good));
  }
});

test("clean removes only what Simmer wrote", async (t) => {
  const repository = new Repository(t, { ...hello, "cache/mine.txt": "mine" });
  repository.env.SIMMER_CACHE = repository.path("cache");
  const { archive } = (await repository.build()).packages[0];
  await repository.simmer("clean");
  t.deepEqual([existsSync(archive), repository.read("cache/mine.txt")], [false, "mine"]);
});

test("the caret stands under a column that counts bytes", (t) => {
  const file = new Repository(t, { "a.go": 'package a\n\t_ = "é" + x\n' }).path("a.go");
  const message = `${file}:2:13: undefined: x\n`;
  t.is(withSourceLines(message), `${message}    \t_ = "é" + x\n    \t          ^\n`);
});

for (const [encoding, content] of [
  ["UTF-16", Buffer.from("\ufeffpackage main\n\nfunc main() {}\n", "utf16le")],
  ["UTF-16", Buffer.from("\ufeffpackage main\n\nfunc main() {}\n", "utf16le").swap16()],
  ["Latin-1", Buffer.from("// Grüße\npackage main\n\nfunc main() {}\n", "latin1")],
  ["Latin-1", Buffer.from('package main\n\nfunc main() {\n\tprintln("Grüße")\n}\n', "latin1")],
] as const) {
  test(`a file in ${encoding} that starts with ${content.toString("hex", 0, 2)} has its encoding named`, async (t) => {
    const repository = new Repository(t, {});
    repository.write("main.go", content);
    for (const words of [["build"], ["run", "main.go"], ["test", "."]]) {
      const { exitCode, stderr } = await repository.simmer(...words);
      t.is(exitCode, 1);
      t.regex(stderr, new RegExp(`main\\.go.*in ${encoding}; save it as UTF-8`));
    }
  });
}
