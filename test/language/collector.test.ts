// Generated code under collections and stack growth. Each control breaks the compiler in one way, to show that the
// program would notice.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";
import { runProgram } from "../support/workshop.ts";

async function stress(t, sabotage = (compiler: string) => compiler) {
  const folder = temporaryFolder(t);
  const [bundle, program] = [join(folder, "bundle"), join(folder, "program")];
  cpSync(dirname(simmerBin), bundle, { recursive: true });
  writeFileSync(join(bundle, "thread.js"), sabotage(readFileSync(join(bundle, "thread.js"), "utf8")));
  // A broken compiler must not share a cache with the real one.
  const env = { SIMMER_CACHE: join(folder, "cache"), SIMMER_SERVER: "off" };
  await succeeds(
    execute(
      process.execPath,
      [join(bundle, "simmer.js"), "build", "-o", program, join(import.meta.dirname, "collector.go")],
      { cwd: folder, env },
    ),
  );
  return runProgram(program, [], { env: { GODEBUG: "clobberfree=1", GOMAXPROCS: "4" } });
}

const replacing = (pattern: RegExp, replacement: string) => (compiler: string) => {
  if (!pattern.test(compiler)) throw new Error(`the compiler has nothing like ${pattern} to break`);
  return compiler.replace(pattern, replacement);
};

const lostObject = /freed while in use|found pointer to free object|found bad pointer/;

test("objects survive collections and stack growth", async (t) => {
  t.deepEqual(await stress(t), { exitCode: 0, output: "ok\n" });
});

test("control: without write barriers, objects are lost", async (t) => {
  const { output } = await stress(t, replacing(/\.storeWithBarrier\(/g, ".store("));
  t.regex(output, lostObject);
});

test("control: without the frame's pointers in stack maps, objects are lost", async (t) => {
  const { output } = await stress(
    t,
    replacing(
      /(newSlot\((\w+)\) \{)/,
      "$1 $2 = { size: $2.size, alignment: $2.alignment, pointerMask: null, pointerBytes: 0 };",
    ),
  );
  t.regex(output, lostObject);
});
