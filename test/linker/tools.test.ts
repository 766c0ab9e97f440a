// What reads a program's file, or depends on its layout. The debuggers and pprof are in test/debug.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const files = {
  "main.go": `package main
import ("crypto/fips140"; "crypto/sha256"; "fmt"; _ "net")
var table = [3]int{1, 2, 3}
func main() {
	fmt.Printf("%v %.4x %v\\n", fips140.Enabled(), sha256.Sum256(nil), table)
}
func uncalled() {}
`,
};

test.serial("the go command's tools and strip read the program", async (t) => {
  const repository = new Repository(t, files);
  const { program } = repository;
  const go = async (...words: string[]) => (await succeeds(repository.go(...words, program))).stdout;
  await repository.build();
  t.regex(await go("version", "-m"), /: go1\.26\S*\n\tpath\texample\.com\n\tmod\texample\.com\t\(devel\)/);
  t.regex(await go("tool", "buildid"), /^\w+\/\w+\n$/);
  const symbols = await go("tool", "nm", "-size");
  t.regex(symbols, /^ +\w+ +\d+ T main\.main$/m);
  t.regex(symbols, /^ +\w+ +24 D main\.table$/m);
  t.false(symbols.includes("main.uncalled"));
  t.regex(await go("tool", "objdump", "-s", "^main.main$"), /main\.go:5\s.*CALL crypto\/sha256\.Sum256\(SB\)/);

  const { stderr } = await succeeds(execute("strip", [program]));
  t.is(stderr, "");
  t.false(readFileSync(program).includes(".debug_info"));
  t.is(await repository.run(), "false e3b0c442 [1 2 3]\n");
});

test.serial("the FIPS module passes its check, and fails it once a byte of it has changed", async (t) => {
  const repository = new Repository(t, files);
  await repository.build();
  repository.env.GODEBUG = "fips140=on";
  t.is(await repository.run(), "true e3b0c442 [1 2 3]\n");

  const { stdout } = await succeeds(repository.go("tool", "nm", repository.program));
  const [, address] = /(\w+) T crypto\/internal\/fips140\/sha256\.blockAVX2/.exec(stdout);
  const bytes = readFileSync(repository.program);
  bytes[Number.parseInt(address, 16) - 0x400000 - 1] ^= 1;
  writeFileSync(repository.program, bytes);
  t.regex((await execute(repository.program, [], { env: repository.env })).stderr, /fips140: verification mismatch/);
});

test.serial("sonic, go-json, reflect2, gomonkey and purego work", async (t) => {
  const repository = new Repository(t, {});
  // With cgo, purego has C of its own.
  repository.env.CGO_ENABLED = "0";
  const folder = join(import.meta.dirname, "layout-users");
  const report = repository.path("report.json");
  await succeeds(repository.simmer("build", "-C", folder, "-o", repository.program, "-report", report));
  const { links } = JSON.parse(repository.read("report.json"));
  t.is(links[0].linker, "simmer");
  const order = '{"Item":"tea","Counts":{"a":[1,2]}}';
  t.deepEqual((await repository.run()).split("\n"), [
    "<nil> {tea map[a:[1 2]]}",
    `${order} <nil>`,
    `[${order}] <nil>`,
    "main.Order true",
    "-1 -2",
    "6",
    "7 <nil>",
    "",
  ]);
});
