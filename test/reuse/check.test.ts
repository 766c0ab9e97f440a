// The check of reuse: that it can fail, and that it passes on edits which once gave stale results and on generated ones.

import test from "ava";
import { Fingerprints } from "../../compiler/export/fingerprints.ts";
import { FunctionCache } from "../../compiler/reuse/function-cache.ts";
import { CheckingBuilder, type Mode } from "./builder.ts";
import { runChain } from "./edit-chains.ts";

/** Builds the text, and again after each replacement. Gives the last errors, and the number of functions reused. */
function afterEdits(text: string, edits: [from: string, to: string][], mode: Mode = {}) {
  const builder = new CheckingBuilder(mode);
  const build = (body: string) => builder.build([{ path: "p", files: { "a.go": `package p\n${body}` } }]);
  let errors = build(text);
  let edited = text;
  for (const [from, to] of edits) {
    if (errors.length > 0 || !edited.includes(from)) throw new Error(`cannot edit ${from}: ${errors}`);
    edited = edited.replace(from, to);
    errors = build(edited);
  }
  return { errors, reused: builder.counts.functionsReused };
}

const staysRight = test.macro((t, text: string, ...edits: [string, string][]) => {
  for (const inlining of ["on", "crossPackage"] as const) {
    const { errors, reused } = afterEdits(text, edits, { inlining });
    t.deepEqual(errors, []);
    t.true(reused > 0);
  }
});

const writers = `type W interface{ Put(p *int) }
type A struct{ n int }
type B struct{ n int }
var kept *int
//go:noinline
func (a *A) Put(p *int) { a.n = *p }
//go:noinline
func (b *B) Put(p *int) { b.n = *p }
func newW() W { return &A{} }
`;
const devirtualised = `${writers}func f() { x := 1; w := newW(); w.Put(&x) }`;

test.serial(
  "a call that an edit devirtualises to another method follows that method's escapes",
  staysRight,
  devirtualised,
  ["&A{}", "&B{}"],
  ["b.n = *p", "kept = p"],
);

test.serial(
  "so does one that is devirtualised only where its function is inlined",
  staysRight,
  `${writers}func second() W { return &B{} }
//go:nosplit
func g(p *int) *A { v := second(); v.Put(p); return &A{} }
func f() int { return 0 }`,
  ["return 0", "x := 1; return g(&x).n"],
  ["b.n = *p", "kept = p"],
);

test.serial(
  "the closures copied from f twice and from f2 keep their own lines",
  staysRight,
  `func f(n int) func() int { return func() int { return 1 / n } }
func f2(n int) func() int { return func() int { return 2 / n } }
func g(n int) int { return f(n)() + f(n)() + f2(n)() }`,
  ["func f2", "\n\nfunc f2"],
);

test.serial(
  "a constant that starts to measure a variable orders the initialisers",
  staysRight,
  `var first = read()
var second = [8]int{count()}
const size = 8
func read() int { println(); return size }
func count() int { println(); return 1 }`,
  ["size = 8", "size = len(second)"],
);

test.serial("a control character in an otherwise unchanged body is an error", (t) => {
  t.deepEqual(afterEdits("func f() { println() }", [["{ ", "{ \f"]]).errors, ["a.go:2:12: invalid character U+000C"]);
});

function replaceMethod(t, prototype, name: string, wrap: (original) => unknown): void {
  const original = prototype[name];
  t.teardown(() => Object.assign(prototype, { [name]: original }));
  prototype[name] = wrap(original);
}

test.serial("control: the check names a function whose reused code is stale", (t) => {
  replaceMethod(t, Fingerprints.prototype, "of", () => () => "0123456789abcdef");
  const text = "const c = 1\nfunc same() int { return 1 }\nfunc stale() int { return c }";
  t.throws(() => afterEdits(text, [["c = 1", "c = 2"]]), { message: /package p: reuse has changed p\.stale$/ });
});

function keepOldCallees(t): void {
  replaceMethod(
    t,
    FunctionCache.prototype,
    "entryFor",
    (entryFor) =>
      function (unit, instance) {
        const entry = entryFor.call(this, unit, instance);
        return { ...entry, callees: this.unchanged.get(instance.func)?.callees ?? entry.callees };
      },
  );
}

test.serial("control: it names a function whose entry is stale, before that gives wrong code", (t) => {
  keepOldCallees(t);
  t.throws(() => afterEdits(devirtualised, [["&A{}", "&B{}"]]), { message: /the recorded callees of f$/ });
});

const firstSeed = Number(process.env.SIMMER_TEST_SEED ?? 0);

for (const seed of [firstSeed, firstSeed + 1]) {
  test.serial(`generated edits give the cold build's bytes, from seed ${seed}`, async (t) => {
    const { functionsReused, functionsCompiled } = await runChain(seed, 40);
    t.true(functionsReused > functionsCompiled);
  });
}

test.serial("control: they do not when a recompiled function keeps its old callees", async (t) => {
  keepOldCallees(t);
  await t.throwsAsync(runChain(1, 200), { message: /reuse has changed the recorded callees/ });
});
