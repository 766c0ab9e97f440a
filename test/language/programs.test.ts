// Each program in programs/ must print what gc's build of it prints. The oracles with longer forms run a part here.

import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { compareSeeds, failuresAmong } from "../generated/compare.ts";
import { generateProgram } from "../generated/programs.ts";
import { shrink, text } from "../generated/statement.ts";
import { runProgram, Workshop } from "../support/workshop.ts";
import { compareDescriptors } from "./descriptors.ts";

const workshop = await Workshop.open();
test.after.always(() => workshop.close());

const folder = join(import.meta.dirname, "programs");
for (const name of readdirSync(folder)) {
  test(`${name} prints what gc's build prints`, (t) =>
    workshop.inFolder(async (scratch) => {
      // Where gc inlines UnsafeAddr, its build reads freed memory.
      const gcFlags = name === "unsafe.go" ? ["-l"] : [];
      const run = (program) => runProgram(program, [], { env: { GODEBUG: "clobberfree=1" } });
      const expected = await run(await workshop.buildWithGc(scratch, [...gcFlags, join(folder, name)]));
      t.like(expected, { exitCode: 0 });
      t.deepEqual(await run(await workshop.build(scratch, [join(folder, name)])), expected);
    }));
}

// gc's build of this loses the update.
test("a pointer in address arithmetic survives a term that moves the stack", (t) =>
  workshop.inFolder(async (scratch) => {
    const file = join(scratch, "main.go");
    writeFileSync(
      file,
      `package main

import "unsafe"

func main() {
	var key any
	for range 2000 {
		key = [1]any{key}
	}
	offsets := map[any]uintptr{0: 0}
	for i := range 20 {
		offsets[i] = 0
	}
	local := [4]int{3: 9}
	*(*int)(unsafe.Pointer(uintptr(unsafe.Pointer(&local)) + 24 + offsets[key])) += 1
	println(local[3])
}
`,
    );
    t.deepEqual(await runProgram(await workshop.build(scratch, [file])), { exitCode: 0, output: "10\n" });
  }));

test("descriptors of generated types equal gc's", async (t) => {
  const { compared, differences } = await compareDescriptors(workshop, 1, 200);
  t.true(compared > 1000);
  t.deepEqual(differences, []);
});

test("generated programs agree with gc", async (t) => {
  t.deepEqual(
    (await compareSeeds(workshop, 0, 75)).map(({ program }) => program.name),
    [],
  );
});

test("a generated program that gc cannot build is reported, and the others are still compared", async (t) => {
  const programs = [0, 1].map(generateProgram);
  programs[1].concrete.push("var _ = undeclared");
  const failures = await failuresAmong(workshop, programs);
  t.deepEqual(
    failures.map(({ program, lacksOracle }) => [program.name, lacksOracle]),
    [["P1", true]],
  );
  t.regex(failures[0].message, /undefined: undeclared/);
});

test("shrinking keeps only the statements that a failure needs", async (t) => {
  const program = generateProgram(3);
  const count = () => text(program.values).match(/; deepen\(/g)?.length ?? 0;
  t.true(count() > 1);
  await shrink(program.values, async () => count() > 0);
  t.is(count(), 1);
});
