// Generic code that doubles at each of many steps is refused, and the same code with fewer steps is not.

import test from "ava";
import { Repository } from "../support/repository.ts";

function doubling(step: (here: number, next: number) => string, last: string, use: string) {
  return (depth: number) => ({
    "main.go": `package main
type Left[T any] struct{}
type Right[T any] struct{}
type Pair[A, B any] struct{}
var sink any
${Array.from({ length: depth }, (_, index) => step(index, index + 1)).join("\n")}
${last.replace("#", String(depth))}
func main() { ${use}; println("done") }
`,
  });
}

const cases = {
  functions: [
    doubling((n, m) => `func F${n}[T any]() { F${m}[[1]T](); F${m}[[2]T]() }`, "func F#[T any]() {}", "F0[int]()"),
    /more than 200000 instances of generic functions, among them main\.F\d+/,
  ],
  "types behind pointers": [
    doubling(
      (n, m) => `type T${n}[T any] struct { a *T${m}[Left[T]]; b *T${m}[Right[T]] }`,
      "type T#[T any] struct{}",
      "sink = T0[int]{}",
    ),
    /more than 200000 instances of generic types/,
  ],
  "types by value": [
    doubling(
      (n, m) => `type T${n}[T any] struct { a T${m}[Left[T]]; b T${m}[Right[T]] }`,
      "type T#[T any] struct{}",
      "sink = T0[int]{}",
    ),
    /more than 200000 instances of generic types/,
  ],
  names: [
    doubling((n, m) => `func F${n}[T any]() { F${m}[Pair[T, T]]() }`, "func F#[T any]() {}", "F0[int]()"),
    /type arguments of an instance of main\.\w+ take more than 1048576 bytes/,
  ],
};

for (const [kind, [sources, message]] of Object.entries(cases)) {
  test(`a fan-out of ${kind} is refused past the limit`, async (t) => {
    const small = new Repository(t, sources(6));
    t.like(await small.simmer("run", "."), { exitCode: 0, stderr: "done\n" });
    const { exitCode, stderr } = await new Repository(t, sources(kind === "names" ? 40 : 20)).simmer("build");
    t.is(exitCode, 1);
    t.regex(stderr, /^# example.com\npackage main is too large to compile: [^\n]*\n$/);
    t.regex(stderr, message);
  });
}
