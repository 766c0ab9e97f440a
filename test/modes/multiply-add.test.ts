import { readFileSync } from "node:fs";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const sums = [
  "x*y + z",
  "z + x*y",
  "x*y - w",
  "x*y + z*w",
  "F(x*y) + z",
  "func() F { p := x * y; return p + z }()",
  "func() F { s := z; for range 3 { s += x * y }; return s }()",
  "func() F { a, b := F(0.1), F(10); return a*b + z }()",
  "x*0.1 + z",
  "x*x + x",
  "(x*y+z)*w + x",
];

const main = `package main
${["float32", "float64"]
  .flatMap((type) =>
    sums.map((sum, index) =>
      `//go:noinline\nfunc ${type}_${index}(x, y, z, w F) F { return ${sum} }\n`.replace(/\bF\b/g, type),
    ),
  )
  .join("")}
//go:noinline
func product(a, b complex128) complex128 { return a * b }
func main() {
  for _, v := range [][4]float64{{0.1, 10, -1, 1}, {1.0 / 3, 3, -1.0 / 7, 7}, {1.1, 2.3, -2.53, 0.7}} {
${sums.map((_, index) => `    println(${index}, float64_${index}(v[0], v[1], v[2], v[3]), float32_${index}(float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])))\n`).join("")}
    println(product(complex(v[0], v[2]), complex(v[3], v[1])))
  }
}
`;

const whereSupported = /\bfma\b/.test(readFileSync("/proc/cpuinfo", "latin1")) ? test : test.skip;

whereSupported("with GOAMD64=v3, products are fused where gc fuses them", async (t) => {
  const repository = new Repository(t, { "main.go": main });
  const plain = await succeeds(repository.simmer("run", "."));
  repository.env.GOAMD64 = "v3";
  const expected = await succeeds(repository.go("run", "-trimpath", "."));
  t.not(expected.stderr, plain.stderr);
  t.deepEqual(await repository.simmer("run", "-gcflags=-verify", "."), expected);
});
