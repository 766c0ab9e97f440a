// A program that prints sums of products, whose last bits show which were fused.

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
  "w - x*y",
  "blend[F](0.1, 16777217) + w",
  "scaled(x, y) + z",
  "-(x*y) - w",
  "-x*y + z*w",
  "x*y - z*w",
  "-(x*y + z)",
  "(x*y+z)*w + x",
];

export const products = `package main
${["float32", "float64"]
  .flatMap((type) =>
    sums.map((sum, index) =>
      `//go:noinline\nfunc ${type}_${index}(x, y, z, w F) F { return ${sum} }\n`.replace(/\bF\b/g, type),
    ),
  )
  .join("")}
func blend[T float32 | float64](a, b T) T { return a*b + a - T(3) + b - b + b - b }
func scaled[T float32 | float64](a, b T) T { return (a${" + b - b".repeat(7)}) * b }
//go:noinline
func product(a, b complex128) complex128 { return a * b }
func main() {
  for _, v := range [][4]float64{{0.1, 10, -1, 1}, {1.0 / 3, 3, -1.0 / 7, 7}, {1.1, 2.3, -2.53, 0.7}} {
${sums.map((_, index) => `    println(${index}, float64_${index}(v[0], v[1], v[2], v[3]), float32_${index}(float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])))\n`).join("")}
    println(product(complex(v[0], v[2]), complex(v[3], v[1])))
  }
}
`;
