import test from "ava";
import { execute } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { askGo, compare, confinement } from "./compare.ts";

const canConfine = (await execute(confinement, ["1", "true"])).exitCode === 0;
const confined = canConfine ? test : test.skip;

const tests = `package p
import ("net"; "os"; "runtime/debug"; "strings"; "testing")
func TestAlone(t *testing.T) {
	all, _ := net.Interfaces()
	for _, each := range all { if each.Flags&net.FlagUp != 0 && each.Name != "lo" { t.Error(each) } }
}
//go:noinline
func leaf(p *int) int { return *p }
// Only gc prints the arguments of a function that makes no call.
func TestDiffers(t *testing.T) {
	defer func() { if recover(); strings.Contains(string(debug.Stack()), "leaf(_)") { t.Error("no arguments") } }()
	leaf(nil)
}
func TestHatesStress(t *testing.T) { if os.Getenv("GOGC") != "" { t.Fail() } }
func TestOnlyOnce(t *testing.T) { if os.Mkdir("once", 0o777) != nil { t.Fail() } }
`;
const flaky = `package flaky
import ("os"; "testing")
func TestFlaky(t *testing.T) { if os.Getenv("GODEBUG") == "clobberfree=1" && os.Mkdir("failed", 0o777) == nil { t.Fail() } }
`;

confined("the sweep tells a difference from a flaky test, and from one that go fails too", async (t) => {
  const { folder } = new Repository(t, { "p_test.go": tests, "flaky/flaky_test.go": flaky });
  const place = { folder, flags: [], env: {} };
  const result = await compare(place, await askGo(place, ["./..."]));
  t.deepEqual(
    result.differences.map(([name]) => name),
    ["example.com/TestDiffers"],
  );
  t.regex(result.differences[0][1], /no arguments/);
  t.deepEqual(
    result.flaky.map(([name]) => name),
    ["example.com/flaky/TestFlaky"],
  );
  t.deepEqual(result.unreliable, ["example.com/TestOnlyOnce"]);
  t.deepEqual(result.passed.sort(), [
    "example.com/TestAlone",
    "example.com/TestHatesStress",
    "example.com/flaky/TestFlaky",
  ]);
});

confined("a module that tests nothing is an error", async (t) => {
  const { folder } = new Repository(t, { "p.go": "package p\n" });
  await t.throwsAsync(askGo({ folder, flags: [], env: {} }, ["."]), { message: /no test passes under go/ });
});
