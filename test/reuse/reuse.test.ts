// The compiler's two kinds of reuse: of a whole package whose reads are unchanged, and of single functions.

import test from "ava";
import fc from "fast-check";
import { compilePackage, helpWithPackage } from "../../compiler/compile.ts";
import { ExportFile } from "../../compiler/export/export-file.ts";
import { Fingerprints } from "../../compiler/export/fingerprints.ts";
import { firstChange } from "../../compiler/export/reads.ts";
import { optionsFor } from "./builder.ts";
import { choiceCount, textsFor } from "./fixture.ts";

/** `takers` says who takes each batch: 0 is the leader, 1 and 2 are helpers, and 3 is one that fails. */
function helpersFor(options, takers: number[]) {
  const batchesOf = (taker: number) => {
    const batches = Array.from({ length: 99 }, (_, batch) => batch);
    const own = batches.filter((batch) => takers[batch % takers.length] === taker);
    return { take: () => own.shift() ?? Number.POSITIVE_INFINITY };
  };
  const helpers = [1, 2];
  const nextPart = () => {
    const helper = helpers.shift();
    return helper === undefined ? null : (helpWithPackage(options, batchesOf(helper)) ?? nextPart());
  };
  return { ...batchesOf(0), nextPart };
}

function compile(path, text, interfaces, functionCache, inlining = "on", takers: number[] | null = null) {
  let interfaceFile: Uint8Array | undefined;
  const options = {
    ...optionsFor({ path, files: { [`${path}.go`]: text } }, new Map(Object.entries(interfaces))),
    functionCache,
    inlining,
    onInterface: (content) => {
      interfaceFile = content;
    },
  };
  const result = compilePackage({ ...options, helpers: takers === null ? undefined : helpersFor(options, takers) });
  return { ...result, text, interfaceFile };
}

/** Builds the packages in order, up to the first error, reusing what it can of its earlier builds. */
class Builder {
  private readonly last = {};
  compiled: Record<string, number> = {};

  constructor(
    private readonly inlining = "on",
    private readonly takers: number[] | null = null,
  ) {}

  build(texts, isWarm = true) {
    const interfaces = {};
    const outputs: string[] = [];
    this.compiled = {};
    for (const [path, text] of Object.entries(texts)) {
      let result = this.last[path];
      const isCurrent =
        result?.text === text &&
        result.reads.every((reads) => firstChange(reads, new ExportFile(interfaces[reads.path])) === null);
      if (!isCurrent) {
        result = compile(
          path,
          text,
          interfaces,
          isWarm ? (result?.functionCache ?? null) : undefined,
          this.inlining,
          this.takers,
        );
        if (result.errors) return [...outputs, ...result.errors];
        this.last[path] = result;
        this.compiled[path] = result.functionsCompiled;
      }
      interfaces[path] = result.interfaceFile;
      outputs.push(Buffer.concat([result.interfaceFile, ...result.members.map(({ data }) => data)]).toString("latin1"));
    }
    return outputs;
  }
}

const editLists = fc.array(fc.noBias(fc.nat(choiceCount - 1)), { minLength: 12, maxLength: 12 });
const takerLists = fc.option(fc.array(fc.nat(3), { minLength: 1, maxLength: 4 }), { freq: 2 });
const warmEqualsCold = fc.property(
  editLists,
  fc.constantFrom("on", "crossPackage"),
  takerLists,
  (edits, inlining, takers) => {
    const picks = new Array(choiceCount).fill(0);
    const warm = new Builder(inlining, takers);
    warm.build(textsFor(picks));
    return edits.every((edit) => {
      picks[edit]++;
      const texts = textsFor(picks);
      const [actual, expected] = [warm.build(texts), new Builder(inlining).build(texts, false)];
      // A broken state is left again, so that most of the edits get compared as code.
      if (expected.some((output) => /^\w+\.go:\d+/.test(output))) picks[edit]++;
      return actual.length === expected.length && actual.every((output, index) => output === expected[index]);
    });
  },
);

test.serial("after any edits, a warm build equals a cold one byte for byte, or fails alike", (t) => {
  t.notThrows(() => fc.assert(warmEqualsCold, { seed: 1, numRuns: Number(process.env.RUNS ?? 25) }));
});

test.serial("control: it does not when constants are left out of the fingerprints", (t) => {
  const { of } = Fingerprints.prototype;
  t.teardown(() => Object.assign(Fingerprints.prototype, { of }));
  Fingerprints.prototype.of = function (entity) {
    return "value" in entity ? "0123456789abcdef" : of.call(this, entity);
  };
  t.true(fc.check(warmEqualsCold, { seed: 1, numRuns: 25, endOnFailure: true }).failed);
});

/** The number of functions compiled in each package that is compiled at all. */
const compiles = test.macro((t, path, from, to, expected) => {
  const texts = textsFor([]);
  const builder = new Builder();
  builder.build(texts);
  t.true(texts[path].includes(from));
  const edited = { ...texts, [path]: texts[path].replace(from, to) };
  t.deepEqual(builder.build(edited), new Builder().build(edited, false));
  t.deepEqual(builder.compiled, expected);
});

test("a comment inside a function compiles none", compiles, "top", "n := limit", "// Why.\n\nn := limit", { top: 0 });
test("a body edit compiles that function", compiles, "top", "n := limit", "n := -limit", { top: 1 });
test("and those that inline it", compiles, "top", "return s[limit]", "return -s[limit]", { top: 2 });
test("but not those that inline a function which only moves", compiles, "top", "func wrap", "\n\nfunc wrap", {
  top: 0,
});
test("nor the callers of a longer function with a loop", compiles, "top", "v < -9", "v < -8", { top: 1 });
test("a new function compiles it alone", compiles, "base", "type Alias", "func New() {}\ntype Alias", {
  base: 1,
  middle: 0,
});
test("a constant compiles its users", compiles, "top", "limit = 3", "limit = 4", { top: 3 });
test(
  "a parameter that now escapes compiles the callers",
  compiles,
  "top",
  "return ping(p, n)",
  "sink = p; return ping(p, n)",
  { top: 4 },
);
test("an unexported declaration compiles no importer", compiles, "base", "unused = 1", "unused = 2", { base: 0 });

test("a damaged function cache counts as empty", (t) => {
  const { base } = textsFor([]);
  const first = compile("base", base, {}, null);
  for (const damaged of [
    first.functionCache.subarray(0, 200),
    first.functionCache.map((byte, index) => (index === 300 ? ~byte : byte)),
    new Uint8Array(3),
  ]) {
    t.like(compile("base", base, {}, damaged), { functionsReused: 0, members: first.members });
  }
  t.is(compile("base", base, {}, first.functionCache).functionsCompiled, 0);
});

test("a package's bytes are the same whoever compiles its functions", (t) => {
  const alone = new Builder().build(textsFor([]), false);
  t.is(alone.filter((output) => output.includes("go120ld")).length, 3);
  for (const takers of [[1], [1, 2], [0, 1], [2, 3, 0]])
    t.deepEqual(new Builder("on", takers).build(textsFor([]), false), alone);
});
