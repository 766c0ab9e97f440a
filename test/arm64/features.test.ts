// What is particular to arm64. gc's build is the oracle.

import "./select.ts";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { products } from "../modes/products.ts";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const program = (name) => readFileSync(join(import.meta.dirname, "programs", name), "utf8");

async function runsAsWithGc(t, files, ...flags) {
  const repository = new Repository(t, files);
  const expected = await succeeds(repository.go("run", "-trimpath", ...flags, "."));
  t.not(expected.stdout + expected.stderr, "");
  t.deepEqual(await repository.simmer("run", "-gcflags=-verify", ...flags, "."), expected);
  return repository;
}

test.serial("products are fused where gc fuses them", (t) => runsAsWithGc(t, { "main.go": products }));

test.serial("shifts, divisions and conversions out of range give gc's results", async (t) => {
  const repository = await runsAsWithGc(t, { "main.go": program("arithmetic.go") });
  t.deepEqual(await repository.simmer("run", "-O", "."), await repository.simmer("run", "."));
});

test.serial("C calls and is called, and assembly calls Go, also in a position-independent program", async (t) => {
  const files = {
    "main.go": `package main
// extern double twice(double);
// static inline double through(double x) { return twice(x) + 1; }
import "C"
import "example.com/assembly"
func main() { println(C.through(2), assembly.Outer(3, 0.5)) }
`,
    "export.go": 'package main\nimport "C"\n//export twice\nfunc twice(x C.double) C.double { return 2 * x }\n',
    "assembly/a.go":
      "package assembly\nfunc Outer(a int, b float64) float64\nfunc inner(a int, b float64) float64 { return float64(a) + b }\n",
    "assembly/a.s": `TEXT ·Outer(SB), 0, $32-24
	MOVD a+0(FP), R0
	FMOVD b+8(FP), F0
	MOVD R0, 8(RSP)
	FMOVD F0, 16(RSP)
	CALL ·inner(SB)
	FMOVD 24(RSP), F0
	FMOVD F0, ret+16(FP)
	RET
`,
  };
  await runsAsWithGc(t, files);
  await runsAsWithGc(t, files, "-buildmode=pie");
});

// qemu on another processor would run the same with no barrier at all.
test.serial("atomics and the runtime's caches use gc's ordered instructions", async (t) => {
  const repository = new Repository(t, { "main.go": program("ordering.go") });
  const ordered = async () => {
    const { stdout } = await succeeds(repository.go("tool", "objdump", "-s", "^main\\.use", repository.program));
    const functions = stdout.split(/^TEXT /m).slice(1);
    const instructions = /\t(LDAX?R|STLX?R|LD(?:ADD|OR|CLR)AL|SWPAL|CASAL|DMB)(\w?) /g;
    const kinds = (text) => [...new Set(Array.from(text.matchAll(instructions), ([, name, size]) => name + size))];
    return Object.fromEntries(functions.map((text) => [text.split("(")[0], kinds(text).sort().join(" ")]));
  };
  await succeeds(repository.go("build", "-trimpath", "-o", repository.program));
  const expected = await ordered();
  t.like(expected, { "main.useLoad": "LDAR LDARW", "main.useAssertion": "LDAR", "main.useSwitch": "LDAR" });
  await repository.build();
  t.deepEqual(await ordered(), expected);
});

test.serial("a program with more code than a call can span links, and relinks to the same bytes", async (t) => {
  const padding = (name) => ({
    [`${name}/a.go`]: `package ${name}\nimport "fmt"\nfunc Padding()\nfunc Call() { fmt.Sprint(Padding); fmt.Println("${name}") }\n`,
    // The assembler is slow, so the bytes come from alignment.
    [`${name}/a.s`]: `TEXT ·Padding(SB), 4, $0\n${"\tPCALIGN $2048\n\tRET\n".repeat(24_000)}`,
  });
  const repository = new Repository(t, {
    ...padding("a"),
    ...padding("b"),
    ...padding("c"),
    "main.go":
      'package main\nimport ("example.com/a"; "example.com/b"; "example.com/c")\nfunc main() { a.Call(); b.Call(); c.Call(); println(1) }\n',
  }).withServer();
  await repository.build();
  t.regex((await repository.simmer("explain")).stdout, /linked by Simmer's linker/);
  t.regex((await repository.go("tool", "nm", repository.program)).stdout, /-tramp\d/);
  t.is(await repository.run(), "a\nb\nc\n1\n");
  repository.replace("main.go", "println(1)", "println(2)");
  await repository.build();
  t.is(await repository.run(), "a\nb\nc\n2\n");
  const warm = readFileSync(repository.program);
  await repository.simmer("shutdown");
  await repository.build("-a");
  t.true(warm.equals(readFileSync(repository.program)));
});

test.serial("both processors share a server and a cache, and each keeps its own programs and passes", async (t) => {
  const repository = new Repository(t, {
    "main.go":
      'package main\nimport "runtime"\nfunc name() string { return runtime.GOARCH }\nfunc main() { print(name()) }\n',
    "main_test.go":
      'package main\nimport "testing"\nfunc TestName(t *testing.T) { if name() != "arm64" { t.Fail() } }\nfunc unused() int { return 1 }\nvar Kept = []any{unused}\n',
  }).withServer();
  const on = (GOARCH, ...words) => {
    Object.assign(repository.env, { GOARCH, CGO_ENABLED: "0" });
    return repository.simmer(...words);
  };
  for (const name of ["arm64", "amd64", "arm64", "amd64"]) {
    t.is((await on(name, "run", ".")).stderr, name);
    t.is((await on(name, "test", ".")).exitCode, name === "arm64" ? 0 : 1);
    await succeeds(on(name, "build", "-o", repository.program));
    t.is(name === "arm64" ? await repository.run() : (await execute(repository.program, [])).stderr, name);
  }
  repository.replace("main_test.go", "return 1", "return 2");
  t.regex((await on("arm64", "test", ".")).stdout, /\(cached\)/);
});

test.serial("darwin is an experiment, whose Mach-O files are like gc's", async (t) => {
  const repository = new Repository(t, { "main.go": program("ordering.go"), "macho/main.go": program("macho.go") });
  const describe = async () => {
    const options = { cwd: repository.folder, env: { GOARCH: "", CGO_ENABLED: "0" } };
    return (await succeeds(execute("go", ["run", "-trimpath", "./macho", repository.program], options))).stdout;
  };
  Object.assign(repository.env, { GOOS: "darwin", CGO_ENABLED: "0" });
  t.regex((await repository.simmer("build")).stderr, /GOOS\/GOARCH is darwin\/arm64: .*SIMMER_EXPERIMENT=darwin/);
  await succeeds(repository.go("build", "-trimpath", "-o", repository.program));
  const expected = await describe();
  t.regex(expected, /^CpuArm64 Exec.*^function main\.useSwitch$/ms);
  repository.env.SIMMER_EXPERIMENT = "darwin";
  t.deepEqual((await repository.build("-a")).compiled, ["example.com"]);
  t.is(await describe(), expected);
});
