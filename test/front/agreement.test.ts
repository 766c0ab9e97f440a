// The checker accepts what gc accepts, and no more.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { compilePackage } from "../../compiler/compile.ts";
import { Random } from "../generated/random.ts";
import { optionsFor } from "../reuse/builder.ts";
import { execute } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";
import { cycleLine, inferenceLine, prelude, statementLine } from "./random-lines.ts";

/** The errors of gc, then those of Simmer. */
async function errorsOfBoth(t, text: string, languageVersion = 26): Promise<string[][]> {
  const cwd = temporaryFolder(t);
  writeFileSync(join(cwd, "a.go"), text);
  const { stdout } = await execute("go", ["tool", "compile", "-e", "-p=p", `-lang=go1.${languageVersion}`, "a.go"], {
    cwd,
  });
  const ours = compilePackage(optionsFor({ path: "p", files: { "a.go": text }, languageVersion }, new Map()));
  return [stdout.split(/\n(?!\t)/).filter(Boolean), "errors" in ours ? ours.errors : []];
}

/** What the errors on a line say: that it is valid, with any type arguments that were inferred, or that it is not. */
function verdictOf(errors: readonly string[] = []): string {
  const inferred = errors.length === 1 ? /type (Out\[.*\])\) as Verdict value/.exec(errors[0])?.[1] : undefined;
  return (
    inferred?.replaceAll("interface{}", "any").replace(/Pair\[.*|struct\{A .*/, "a pair") ??
    (errors.length === 0 ? "valid" : "invalid")
  );
}

const agreeOnLines = test.macro(async (t, lineOf: (random: Random, index: number) => string, languageVersion = 26) => {
  const random = new Random(Number(process.env.SIMMER_TEST_SEED ?? 1));
  const lines = [
    languageVersion < 23 ? prelude.replace("= struct", "struct") : prelude,
    ...Array.from({ length: Number(process.env.RUNS ?? 3000) }, (_, index) => lineOf(random, index)),
  ];
  const [theirs, ours] = (await errorsOfBoth(t, lines.join("\n"), languageVersion)).map((errors) => {
    const byLine: string[][] = lines.map(() => []);
    // gc reports some overflows without a position.
    for (const error of errors.filter((each) => !each.includes("overflows uintptr")))
      byLine[Number(/^a\.go:(\d+)/.exec(error)?.[1] ?? 1) - 1].push(error);
    return byLine;
  });
  t.deepEqual([...theirs[0], ...theirs.flat().filter((error) => error.includes("syntax error"))], []);
  const validCount = theirs.filter((errors) => verdictOf(errors) !== "invalid").length;
  t.true(validCount > lines.length / 20 && validCount < lines.length * 0.8, `${validCount} lines are valid`);
  const differences = lines.flatMap((line, index) =>
    verdictOf(theirs[index]) === verdictOf(ours[index])
      ? []
      : `${line}\n  gc: ${theirs[index]}\n  Simmer: ${ours[index]}`,
  );
  t.is(differences.length, 0, differences.slice(0, 25).join("\n"));
});

test("random calls of generic functions infer gc's type arguments, or fail as with gc", agreeOnLines, inferenceLine);
test("also by the rules of go1.20", agreeOnLines, inferenceLine, 20);
test("random statements are valid exactly where gc finds them so", agreeOnLines, statementLine);
test("also in go1.20", agreeOnLines, statementLine, 20);
test("random declarations form a forbidden cycle exactly where gc finds one", agreeOnLines, cycleLine);

const refused = test.macro(async (t, text: string, message: RegExp, languageVersion?: number) => {
  const imports = text.includes("unsafe.") ? 'import "unsafe"\n' : "";
  const [theirs, ours] = await errorsOfBoth(t, `package p\n${imports}${text}\n`, languageVersion);
  t.regex(theirs.join("\n"), message);
  t.regex(ours.join("\n"), message);
});

const accepted = test.macro(async (t, text: string) => {
  t.deepEqual(await errorsOfBoth(t, `package p\nimport "unsafe"\nvar _ unsafe.Pointer\n${text}\n`), [[], []]);
});

test(
  "the methods of a solution that names another unknown infer nothing",
  refused,
  `type cell struct{}
  func (*cell) Get() int8 { return 0 }
  func f[T any, P interface{ *T; Get() E }, E any](T) {}
  func _() { f(cell{}) }`,
  /cannot infer E/,
);
test(
  "before go1.21, a partly instantiated operand gets no help from the call",
  refused,
  "func g[A, B any](A, B) {}\nfunc f[T any](T, func(int, T)) {}\nfunc _() { f(1, g[int]) }",
  /cannot infer B/,
  20,
);
test(
  "nor may it be assigned",
  refused,
  "func g[A any, B *A](A, B) {}\nvar _ func(int, *int) = g[int]",
  /partially instantiated function in assignment requires go1.21/,
  20,
);
test(
  "a generic operand may follow from its constraints alone",
  accepted,
  "func g[T int]() {}\nfunc f(any) {}\nfunc _() { f(g) }",
);

test(
  "a type may not measure a pointer to its variable",
  refused,
  "var v T\ntype T [unsafe.Sizeof(&v)]byte",
  /cycle|recursive/,
);
test("nor an array of pointers to itself", refused, "type T struct{ p *[len(v)]int }\nvar v [3]*T", /cycle|recursive/);
test(
  "a signature may measure a variable whose type is known",
  accepted,
  "var v int = f()[0]\nfunc f() (_ [unsafe.Sizeof(v)]int) { return }",
);
test(
  "but it may measure a value whose type is complete by then",
  accepted,
  "type A struct{ b *B; n [unsafe.Sizeof(v)]byte }\ntype B struct{ a *A }\nvar v *B",
);
test(
  "a constant may not be named in a literal that it measures",
  refused,
  "const c = unsafe.Sizeof(func() { _ = c })",
  /initialization cycle/,
);
test(
  "nor in a function that the literal calls",
  refused,
  "const c = unsafe.Sizeof(func() { f() })\nfunc f() { _ = c }",
  /initialization cycle/,
);

test(
  "a local type may not be an operand in its own declaration",
  refused,
  "func _() { type T [unsafe.Sizeof(new(T))]int }",
  /invalid recursive type/,
);

const arrays = (first: number): string => Array.from({ length: 51 }, (_, index) => `[${first + index}]int`).join(" | ");
test(
  "the terms of embedded unions count towards the limit",
  refused,
  `type A interface{ ${arrays(0)} }\ntype B interface{ ${arrays(51)} }\ntype _ interface{ A | B }`,
  /more than 100 union terms/,
);
test(
  "but repeated ones count once",
  accepted,
  `type A interface{ ${arrays(0)} }\ntype B interface{ A }\ntype _ interface{ A | B }`,
);
test(
  "a receiver may not reach its type through an instance of a generic alias",
  refused,
  "type S struct{}\ntype G[P any] = S\ntype A = *G[int]\nfunc (A) m() {}",
  /cannot define new methods on instantiated type G\[int\]/,
);
test(
  "inference does not reach into parentheses",
  refused,
  "func f[T any](T) {}\nvar _ func(int) = (f)",
  /without instantiation/,
);
test(
  "an instance's methods close no cycle of initialisers",
  accepted,
  "var a int = G[int]{}.m()\ntype G[P any] struct{}\nfunc (G[P]) m() int { return a }",
);
test("a variable has a largest size", refused, "var x [1 << 31]byte", /p\.x: symbol too large/);
test(
  "so has the element of a generic channel type",
  refused,
  "type C[T any] chan T\nvar c C[[1 << 16]byte]",
  /element type too large/,
);
test(
  "also in a specialised function",
  refused,
  "func f[T any]() any { return make(chan T) }\nvar _ = f[[1 << 16]byte]()",
  /element type too large/,
);
test(
  "a directive for WebAssembly must be well-formed",
  refused,
  "//go:wasmimport a\nfunc f() {}",
  /usage: \/\/go:wasmimport/,
);
