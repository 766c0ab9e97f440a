import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const main = `package main
type pair struct { small int8; rest [2]uint16; none struct{} }
type deep struct{ a struct{ b struct{ c struct{ d struct{ e int } } } } }
//go:noinline
func leaf(list []int, onStack [2]int) int { return list[0] + onStack[1] }
//go:noinline
func (p pair) method(z complex64, d deep, f func()) { defer println(); f() }
//go:noinline
func many(a int, b string, c bool, d any, e [3]byte, f float64, g, h int) { pair{-1, [2]uint16{2, 3}, struct{}{}}.method(1i, deep{}, nil) }
func main() {
  defer leaf(nil, [2]int{7, 8})
  many(1, "", true, nil, [3]byte{4, 5, 6}, 0.5, 9, 10)
}
`;

test("a traceback shows the words that gc's shows without optimisation, also for reused functions", async (t) => {
  const repository = new Repository(t, { "main.go": main }).withOwnCache();
  const calls = async () => (await repository.run().catch((error) => error.message)).match(/^main\..*\(.+\)$/gm);
  await succeeds(repository.go("build", "-trimpath", "-gcflags=-N -l", "-o", repository.program));
  const [, ...expected] = await calls();
  t.is(expected.length, 2);
  await repository.build();
  repository.replace("main.go", "9, 10", "9, 11");
  t.is((await repository.build()).packages[0].functionsReused, 3);
  t.deepEqual(await calls(), ["main.leaf({_, _, _}, {0x7, 0x8})", ...expected]);
});
