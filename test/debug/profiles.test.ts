import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { placeOf, repositoryOf } from "./debuggers.ts";

// On a busy machine the profiler's signal tends to arrive with the one that preempts, whose handler then gets the blame.
const withoutPreemption = "asyncpreemptoff=1";

/** The first row of a profile's table, from its function on. */
async function top(repository, ...words: string[]) {
  const { stdout } = await succeeds(repository.go("tool", "pprof", "-top", ...words));
  return /cum%\n.*%\s+(.*)/.exec(stdout)?.[1];
}

test.serial("profiles and traces name the right functions and lines", async (t) => {
  const repository = repositoryOf(t, "profiled");
  await repository.build();
  repository.env.GODEBUG = withoutPreemption;
  await repository.run();
  const at = (label) => `example.com/${placeOf(repository, label)}`;
  t.is(await top(repository, "-noinlines", "cpu.prof"), "main.hot");
  t.is(await top(repository, "-lines", "cpu.prof"), `main.scramble ${at("inlined and hot")} (inline)`);
  t.is(await top(repository, "-lines", "heap.prof"), `main.hoard ${at("allocates")}`);
  const { stdout } = await succeeds(repository.go("tool", "trace", "-d=parsed", "trace.out"));
  t.regex(stdout, new RegExp(`main\\.blocked @ \\w+\\s+${at("blocks")}\\s`));
});

test.serial("a test's profiles are written beside its binary, which has DWARF", async (t) => {
  const repository = new Repository(t, {
    "spin_test.go": `package spin
import "testing"
var total int
var kept []byte
//go:noinline
func spin() { for i := range 1 << 16 { total += total%(i+1) + 1 } }
func BenchmarkSpin(b *testing.B) { kept = make([]byte, 32<<20); for b.Loop() { spin() } }
`,
  });
  repository.env.GODEBUG = withoutPreemption;
  const profiles = ["-cpuprofile=cpu.prof", "-memprofile=heap.prof", "-blockprofile=block.prof", "-trace=trace.out"];
  await succeeds(repository.simmer("test", "-bench=.", "-benchtime=500ms", ...profiles));
  t.is(await top(repository, "example.com.test", "cpu.prof"), "example%2ecom.spin");
  t.is(await top(repository, "-sample_index=alloc_space", "heap.prof"), "example%2ecom.BenchmarkSpin");
  t.true(repository.read("block.prof").length > 0 && repository.read("trace.out").length > 0);
  t.true(repository.read("example.com.test").includes(".debug_info"));
});
