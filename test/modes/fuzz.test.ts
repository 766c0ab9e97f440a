import { readdirSync } from "node:fs";
import test from "ava";
import { Repository } from "../support/repository.ts";

test("the fuzzer finds a magic prefix, and keeps the input where go does", async (t) => {
  const repository = new Repository(t, {
    "magic.go": `package magic
func Is(b []byte) bool { return len(b) >= 4 && b[0] == 0x7f && b[1] == 'E' && b[2] == 'L' && b[3] == 'F' }
`,
    "magic_test.go": `package magic
import "testing"
func FuzzIs(f *testing.F) {
  f.Add([]byte("seed"))
  f.Fuzz(func(t *testing.T, b []byte) { if Is(b) { t.Fatal("found it") } })
}
`,
    "other/other.go": "package other\n",
  });
  // Without guidance it would take about 2^32 inputs.
  const { stdout, stderr, exitCode } = await repository.simmer("test", "-fuzz=Is", "-fuzztime=20000000x");
  t.is(exitCode, 1, stderr);
  t.regex(stdout, /Failing input written to testdata\/fuzz\/FuzzIs\//);
  const [name] = readdirSync(repository.path("testdata/fuzz/FuzzIs"));
  t.is(repository.read(`testdata/fuzz/FuzzIs/${name}`), 'go test fuzz v1\n[]byte("\\x7fELF")\n');
  t.regex((await repository.simmer("test")).stdout, /--- FAIL: FuzzIs\//);
  t.regex(
    (await repository.simmer("test", "-fuzz=Is", "./...")).stderr,
    /cannot use -fuzz flag with multiple packages/,
  );
});
