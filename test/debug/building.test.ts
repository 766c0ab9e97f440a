// Which programs get DWARF, and that it leaves their code alone.

import { readFileSync } from "node:fs";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { repositoryOf } from "./debuggers.ts";

const hasDwarf = (repository) => readFileSync(repository.program).includes(".debug_info");

/** Each function's instructions, without the addresses that they hold. */
async function codeOf(repository) {
  const { stdout } = await succeeds(repository.go("tool", "objdump", "-s", "^main\\.", repository.program));
  const functions = stdout.split("\n\n").map((text) => text.replace(/\t0x\w+\t+\w+|0x\w+\(IP\)|0x\w{6}\b| +/g, ""));
  return functions.sort();
}

for (const [mode, ...flags] of [["optimised"], ["unoptimised", "-gcflags=-N"]]) {
  test.serial(`-ldflags=-w leaves out the DWARF, and ${mode} code stays the same`, async (t) => {
    const repository = repositoryOf(t, "values");
    await repository.build(...flags);
    t.true(hasDwarf(repository));
    const code = await codeOf(repository);
    t.true(code.length > 10);
    const { packages } = await repository.build("-ldflags=-w", ...flags);
    t.false(hasDwarf(repository));
    t.false(readFileSync(packages[0].archive).includes("go:info."));
    t.deepEqual(await codeOf(repository), code);
  });
}

test.serial("-s leaves it out too, unless -w=false asks for it", async (t) => {
  const repository = repositoryOf(t, "session");
  await repository.build("-ldflags=-s");
  t.false(hasDwarf(repository));
  await repository.build("-ldflags=-s -w=false");
  t.true(hasDwarf(repository));
});

test.serial("a package without DWARF in a program with it is a clear error", async (t) => {
  const { exitCode, stderr } = await repositoryOf(t, "session").simmer("build", "-gcflags=-stripped");
  t.is(exitCode, 1);
  t.regex(stderr, /compiled with -stripped, so the program must be linked with -w\n$/);
});

test.serial("run and test link without DWARF, but share the packages that build compiled", async (t) => {
  const report = `package library
import ("debug/elf"; "os")
func HasDwarf() bool { name, _ := os.Executable(); file, _ := elf.Open(name); return file.Section(".debug_info") != nil }
`;
  const repository = new Repository(t, {
    "main.go": 'package main\nimport "example.com/library"\nfunc main() { println(library.HasDwarf()) }\n',
    "library/library.go": `${report}// ${Math.random()}\n`,
    "library/library_test.go": 'package library\nimport "testing"\nfunc Test(t *testing.T) { t.Log(HasDwarf()) }\n',
  });
  t.is((await succeeds(repository.simmer("run", "."))).stderr, "false\n");
  t.deepEqual((await repository.build()).compiled, []);
  t.is(await repository.run(), "true\n");
  t.regex((await succeeds(repository.simmer("test", "-v", "./library"))).stdout, /: false\n/);
  await succeeds(repository.simmer("test", "-c", "-o", repository.program, "./library"));
  t.regex(await repository.run("-test.v"), /: true\n/);
});
