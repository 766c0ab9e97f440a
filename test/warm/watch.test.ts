import { existsSync, renameSync, rmSync } from "node:fs";
import test from "ava";
import { Repository } from "../support/repository.ts";

const library = (text) => `package lib\n\nconst Text = "${text}"\n`;

test.serial("watch run follows renames, new files, errors and a branch switch, one program at a time", async (t) => {
  const repository = new Repository(t, {
    "lib/lib.go": library("first"),
    "main.go": `package main

import (
	"syscall"

	"example.com/lib"
)

func main() {
	println("running", lib.Text, syscall.Getpid(), "now")
	syscall.Creat("log.txt", 0o600)
	for {
		syscall.Pause()
	}
}
`,
  }).withServer();
  const watching = repository.start("watch", "run", ".");
  let last = "none";
  const runs = async (text) => {
    const [, pid] = await watching.sees(new RegExp(`running ${text} (\\d+) now`));
    t.false(existsSync(`/proc/${last}`));
    last = pid;
  };
  await runs("first");
  repository.write("lib/.lib.go.swap", library("renamed"));
  renameSync(repository.path("lib/.lib.go.swap"), repository.path("lib/lib.go"));
  await runs("renamed");
  repository.write("new.go", 'package main\n\nimport _ "example.com/later"\n');
  await watching.sees(/run failed/);
  repository.write("later/later.go", "package later\n");
  await runs("renamed");
  // As Git does when a branch has other folders.
  rmSync(repository.path("lib"), { recursive: true });
  repository.write("lib/other.go", library("switched"));
  await runs("switched");
  repository.write("lib/other.go", library("again"));
  await runs("again");
  t.is(await watching.stop("SIGINT"), 130);
  t.false(existsSync(`/proc/${last}`));
});

test.serial("watch test follows test data, and watch build is not set off by its own output", async (t) => {
  const repository = new Repository(t, {
    "testdata/name": "one",
    "main.go": "package main\n\nfunc main() { println(1) }\n",
    "main_test.go":
      'package main\n\nimport (\n\t"os"\n\t"testing"\n)\n\nfunc TestName(t *testing.T) {\n\ttext, _ := os.ReadFile("testdata/name")\n\tt.Fatal(string(text))\n}\n',
  });
  const [testing, building] = [repository.start("watch", "test"), repository.start("watch", "build", "-o", "out")];
  await building.sees(/build succeeded/);
  await testing.sees(/: one\n.*test failed/s);
  repository.write("testdata/name", "two");
  await testing.sees(/testdata\/name changed.*: two\n/s);
  repository.replace("main.go", "1", "2");
  await building.sees(/main.go changed\n.*build succeeded/);
  t.is(building.output.match(/succeeded/g).length, 2);
});

test.serial("watch test starts with the packages that failed last", async (t) => {
  const suite = (name, body) => `package ${name}\n\nimport "testing"\n\nfunc TestIt(t *testing.T) { ${body} }\n`;
  const repository = new Repository(t, { "a/a_test.go": suite("a", ""), "z/z_test.go": suite("z", "t.Fail()") });
  const watching = repository.start("watch", "test", "./...");
  await watching.sees(/ok +\texample.com\/a.*FAIL\texample.com\/z.*test failed/s);
  repository.write("z/z_test.go", suite("z", "t.Log()"));
  await watching.sees(/ok +\texample.com\/z.*ok +\texample.com\/a.*test succeeded/s);
  repository.write("z/z_test.go", suite("z", "t.Log(1)"));
  const [output] = await watching.sees(/.*test succeeded/s);
  t.regex(output, /example.com\/a.*example.com\/z/s);
});
