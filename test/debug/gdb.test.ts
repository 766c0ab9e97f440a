import ava from "ava";
import { canRunGdb, gdb, placeOf, repositoryOf, unoptimized } from "./debuggers.ts";

const test = canRunGdb ? ava.serial : ava.serial.skip;

test("gdb shows the arguments and the local variables of a build with -N -l", async (t) => {
  const repository = repositoryOf(t, "session");
  await repository.build(unoptimized);
  const stop = (label) => [`tbreak ${placeOf(repository, label)}`, "continue", `echo <${label}>\\n`];
  const output = await gdb(repository, [
    ...["tbreak main.describe", "run", "info args", "next", "next", "step", "backtrace"],
    ...[...stop("before shadow"), "info locals", ...stop("after shadow"), "print name"],
    ...[...stop("stack moved"), "info locals"],
  ]);
  t.regex(output, /^rect = \{Name = .*"door.*, Width = 2, Height = 3\}\nsizes = \{array = \w+, len = 3, cap = 3\}/m);
  t.regex(output, /^#0 +main\.scale \(value=10, factor=0, ~r0=0\).*\n#1 .* main\.describe \(.*ratio=0\.5/m);
  const [, before, after, last] = output.split(/^<[\w ]+>\n/m);
  t.regex(before, /^escaping = 5$/m);
  t.regex(before, /^local = \{Name = .*"local.*, Width = 1, Height = 2\}$/m);
  t.regex(before, /^name = .*"outer/m);
  t.is(before.match(/^name = /gm).length, 1);
  t.regex(after, /^\$1 = .*"inner/m);
  t.regex(last, /^count = 8\nstep = 3$/m);
  t.notRegex(output, /optimized out|error/);
});

test("gdb shows an inlined call as a frame, and a dead variable as optimised out", async (t) => {
  const repository = repositoryOf(t, "session");
  await repository.build();
  const output = await gdb(repository, [
    ...[`tbreak ${placeOf(repository, "in scale")}`, "run", "backtrace"],
    ...[`break ${placeOf(repository, "stack moved")}`, "continue", "info locals"],
  ]);
  t.regex(output, /^#0 +main\.scale \(value=10, factor=0\).*\n#1 +main\.describe \(/m);
  t.regex(output, /^local = <optimized out>$/m);
  t.regex(output, /^count = 8$/m);
});

test("under GOEXPERIMENT=nodwarf5, gdb reads DWARF 4, also of functions that were reused", async (t) => {
  const repository = repositoryOf(t, "session");
  // The second one changes the export data that Simmer reads of the standard library.
  repository.env.GOEXPERIMENT = "nodwarf5,newinliner";
  await repository.build();
  repository.replace("main.go", "package main", `// ${Math.random()}\npackage main`);
  t.true((await repository.build()).packages[0].functionsReused > 0);
  const output = await gdb(repository, [
    ...[`tbreak ${placeOf(repository, "in scale")}`, "run", "info source", "backtrace"],
    ...[`break ${placeOf(repository, "stack moved")}`, "continue", "info locals"],
  ]);
  t.regex(output, /DWARF 4/);
  t.regex(output, /^#0 +main\.scale \(value=10, factor=0\).*\n#1 +main\.describe \(/m);
  t.regex(output, /^count = 8$/m);
});
