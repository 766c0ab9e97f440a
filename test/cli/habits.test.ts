// What the go command's users expect of any command that builds Go.

import { existsSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { commands } from "../../cli/commands/commands.ts";
import { execute, simmer, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const usesWord = 'package main\n\nimport "example.org/word"\n\nfunc main() { println(word.Word) }\n';
const word = (text: string) => `package word\n\nconst Word = "${text}"\n`;
const wordModule = { "word/go.mod": "module example.org/word\n\ngo 1.26\n", "word/word.go": word("folder") };
const printed = async (repository: Repository, ...words: string[]) =>
  (await succeeds(repository.simmer("run", ...words))).stderr;

test("go.work joins modules, and GOWORK=off parts them", async (t) => {
  const repository = new Repository(t, {
    ...wordModule,
    "main.go": usesWord,
    "go.work": "go 1.26\nuse .\nuse ./word\n",
  });
  repository.env.GOWORK = "";
  t.is(await printed(repository, "."), "folder\n");
  t.regex((await succeeds(repository.simmer("test", "-C", "word", "work"))).stdout, /example.com.*\n.*example.org/);
  repository.env.GOWORK = "off";
  t.regex((await repository.simmer("build")).stderr, /no required module provides package example.org\/word/);
});

test("vendor is used unless -mod or GOFLAGS says otherwise, and is recorded as go records it", async (t) => {
  const repository = new Repository(t, {
    ...wordModule,
    "main.go": usesWord,
    "go.mod": "module example.com\ngo 1.26\nrequire example.org/word v1.0.0\nreplace example.org/word => ./word\n",
  }).withServer();
  await succeeds(repository.go("mod", "vendor"));
  repository.write("vendor/example.org/word/word.go", word("vendored"));
  t.is(await printed(repository, "."), "vendored\n");
  t.is(await printed(repository, "-mod=mod", "."), "folder\n");

  const information = async () => (await succeeds(repository.go("version", "-m", repository.program))).stdout;
  await repository.build();
  const ours = await information();
  await succeeds(repository.go("build", "-trimpath", "-o", repository.program));
  t.is(ours, await information());
  repository.env.GOFLAGS = "-buildvcs=false -mod=mod";
  t.is(await printed(repository, "."), "folder\n");
});

test("-overlay replaces, adds and removes files, and a warm server follows it", async (t) => {
  const repository = new Repository(t, {
    "main.go": `package main

import (
	_ "embed"
	"runtime"
)

//go:embed text.txt
var text string

func number() int

func main() {
	_, file, _, _ := runtime.Caller(0)
	println(name, text, number(), file)
}
`,
    "name.go": 'package main\n\nconst name = "disk"\n',
    "text.txt": "disk",
    "number.h": "#define NUMBER $1\n",
    "number.s": '#include "number.h"\nTEXT ·number(SB),0,$0-8\n\tMOVQ NUMBER, ret+0(FP)\n\tRET\n',
  }).withServer();
  const outside = (name: string, text: string) => {
    writeFileSync(join(repository.outside, name), text);
    return join(repository.outside, name);
  };
  const overlaid = async (Replace: Record<string, string>) => {
    await repository.build("-overlay", outside("overlay.json", JSON.stringify({ Replace })));
    return repository.run();
  };
  const replace = {
    "main.go": outside("a", repository.read("main.go")),
    "name.go": "",
    "added.go": outside("b", 'package main\n\nconst name = "added"\n'),
    "text.txt": outside("c", "text"),
    "number.h": outside("d", "#define NUMBER $2\n"),
  };
  t.is(await overlaid(replace), "added text 2 example.com/main.go\n");
  outside("b", 'package main\n\nimport "strings"\n\nvar name = strings.ToUpper("edited")\n');
  t.is(await overlaid(replace), "EDITED text 2 example.com/main.go\n");
  t.is(await overlaid({}), "disk disk 1 example.com/main.go\n");

  const refusal = async (file: string) => (await repository.simmer("build", "-overlay", file)).stderr;
  t.regex(await refusal("absent.json"), /^simmer: open absent.json: no such file/);
  t.regex(await refusal(outside("list.json", "[]")), /list.json: expected \{"Replace"/);
  const standard = join((await repository.go("env", "GOROOT")).stdout.trim(), "src/fmt/print.go");
  t.regex(await refusal(outside("e", JSON.stringify({ Replace: { [standard]: "" } }))), /in the standard library/);
});

test("an overlay and a pattern mean what they do to go, through a linked folder too", async (t) => {
  const repository = new Repository(t, {
    "main.go": "package main\n\nfunc main() { println(1) }\n",
    "broken.go": "package other\n",
    "edited.txt": "package main\n\nfunc main() { println(2) }\n",
    "overlay.json": '{"replace": {"main.go": "edited.txt", "broken.go": null}}',
  });
  const link = join(repository.outside, "link");
  symlinkSync(repository.folder, link);
  const words = ["run", "-overlay", "overlay.json", "."];
  for (const cwd of [repository.folder, link]) {
    const options = { cwd, env: { PWD: cwd } };
    t.is((await execute("go", words, options)).stderr, "2\n");
    t.is((await simmer(words, options)).stderr, "2\n");
    const { stderr } = await simmer(["run", "-gcflags=./...=-zap", ...words.slice(1)], options);
    t.regex(stderr, /not defined: -zap\n\trun "simmer help compile"/);
  }
});

test("install puts programs where go install does", async (t) => {
  const main = "package main\n\nfunc main() { println(1) }\n";
  const repository = new Repository(t, {
    "cmd/a/main.go": main,
    "cmd/b/v2/main.go": main,
    "lib/lib.go": "package lib\n",
  });
  const [GOBIN, GOPATH] = ["bin", "path"].map((name) => join(repository.outside, name));
  Object.assign(repository.env, { GOBIN, GOPATH });
  await succeeds(repository.simmer("install", "./..."));
  for (const name of ["a", "b"]) t.is((await execute(join(GOBIN, name), [])).stderr, "1\n");
  rmSync(GOBIN, { recursive: true });
  repository.env.GOBIN = "";
  await succeeds(repository.simmer("-C", "cmd/a", "install"));
  t.true(existsSync(join(GOPATH, "bin/a")));
  repository.env.GOBIN = "relative";
  t.regex((await repository.simmer("install", "./cmd/a")).stderr, /GOBIN must be an absolute path/);
});

test("-x prints the commands, and run -exec wraps the program", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nimport "os"\n\nfunc main() { println(os.Getenv("A")) }\n',
  });
  const text = await printed(repository, "-a", "-x", "-exec", "env 'A=b c'", ".");
  t.regex(text, /^cd .*\n(.*\n)*.*go list .*\n(.*\n)*simmer compile -p=main .*main.go\nsimmer link .*\nb c\n$/);
});

test("each of go's flags that is not supported is refused with a remedy", async (t) => {
  const repository = new Repository(t, { "main.go": "package main\n\nfunc main() {}\n" });
  const flags = ["-n", "-work", "-toolexec=x", "-buildmode=plugin", "-linkshared", "-compiler=gccgo", "-pkgdir=x"];
  for (const flag of flags) {
    const { exitCode, stderr } = await repository.simmer("build", flag);
    t.regex(stderr, new RegExp(`^simmer: ${flag.split("=")[0]}\\S* is not supported.*: \\S+ `));
    t.is(exitCode, 1);
  }
});

test("each command's help ends with an example of it", async (t) => {
  for (const { name } of commands)
    t.regex((await succeeds(simmer([name, "--help"]))).stdout, new RegExp(`\nExample:\n.*simmer ${name}.*\n$`));
});

test("help spells flags as go does, in aligned rows, and leaves out those that are only refused", async (t) => {
  const { stdout } = await succeeds(simmer(["help", "build"]));
  t.regex(stdout, /\nOptions:\n {2}-o {12}the file to write/);
  t.regex(stdout, /\n {2}-debug-trace {2}write that timeline/);
  t.notRegex(stdout, /--|-msan/);
});

test("bash completes commands and flags", async (t) => {
  const script = (await succeeds(simmer(["completion", "bash"]))).stdout;
  const complete = async (...words: string[]) => {
    const ask = `COMP_WORDS=(simmer "$@"); COMP_CWORD=$#; _simmer; echo "\${COMPREPLY[*]}"`;
    return (await succeeds(execute("bash", ["-c", script + ask, "bash", ...words]))).stdout.trim();
  };
  t.is(await complete("in"), "install");
  t.is(await complete("watch", ""), "build run test");
  t.is(await complete("watch", "test", "-coverp"), "-coverpkg -coverprofile");
  t.is(await complete("-C", "x", "build", "-coverp"), "-coverpkg");
  t.is(await complete("build", "./"), "");
});
