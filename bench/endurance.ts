// Long runs of edits through one server. docs/performance.md gives the method.
// `npm run endurance -- bytes [COUNT]` compares with a cold build after each random edit to esbuild.
// `npm run endurance -- memory [COUNT]` follows the server's memory.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { programs } from "../test/support/corpus.ts";
import { residentMegabytes } from "./measure.ts";
import { Workbench } from "./workbench.ts";

/** Most keep the program valid. */
const changes: readonly [pattern: RegExp, replacement: (serial: number) => string][] = [
  [/^func .*\{\n/gm, (serial) => `$&\t// Edit ${serial}.\n`],
  [/^func .*\{\n/gm, (serial) => `$&\tif len(make(chan int)) == 1 { panic(${serial}) }\n`],
  [/^func \w+\((\w+) \*.*\{\n/gm, (serial) => `var kept${serial} interface{}\n\n$&\tkept${serial} = $1\n`],
  [/^func /gm, (serial) => `func Added${serial}() int { return ${serial} }\n\n$&`],
  [/^func /gm, (serial) => `func init() { _ = make(chan int, ${serial}) }\n\n$&`],
  [/^type (\w+) struct \{\n/gm, (serial) => `func (*$1) Added${serial}() {}\n\n$&`],
  [/^type (Loc|Range|Msg|Source|Symbol|Options) struct \{\n/gm, (serial) => `$&\tadded${serial} [3]byte\n`],
  [/^\t\w+ \w+ = iota\n/gm, (serial) => `$&\tAdded${serial}\n`],
];
const editedPackages = ["logger", "ast", "js_ast", "config", "helpers", "js_lexer", "css_ast", "compat", "fs"];

/** Makes edits one after another, in the order that the seed gives, and tells how to undo each. */
function* randomEdits(bench: Workbench, seed: number): Generator<{ file: string; before: string }> {
  const files = editedPackages.flatMap((name) =>
    readdirSync(bench.path(`internal/${name}`))
      .filter((file) => /(?<!_test|_windows|_darwin|_other|_wasm)\.go$/.test(file))
      .map((file) => bench.path(`internal/${name}/${file}`)),
  );
  const numbers = fc.sample(fc.noBias(fc.tuple(fc.nat(), fc.nat(), fc.nat())), { seed, numRuns: 100_000 });
  for (const [serial, [fileChoice, changeChoice, placeChoice]] of numbers.entries()) {
    const file = files[fileChoice % files.length];
    const [pattern, replacement] = changes[changeChoice % changes.length];
    const before = readFileSync(file, "utf8");
    const places = [...before.matchAll(pattern)];
    if (places.length === 0) continue;
    const { index } = places[placeChoice % places.length];
    const changed = before.slice(index).replace(new RegExp(pattern.source, "m"), replacement(serial));
    writeFileSync(file, before.slice(0, index) + changed);
    yield { file, before };
  }
}

async function compareBytes(bench: Workbench, count: number): Promise<boolean> {
  let compared = 0;
  for (const { file, before } of randomEdits(bench, Number(process.env.SIMMER_TEST_SEED ?? 1))) {
    const builds = await bench.build("simmer").then(Boolean, () => false);
    if (!bench.agreesWithColdBuild(builds)) {
      console.log(`after ${compared} edits, the one to ${file} gave another result than a cold build`);
      return false;
    }
    if (!builds) writeFileSync(file, before);
    else if (++compared === count) break;
  }
  console.log(`after each of ${compared} edits, the warm program equalled a cold one`);
  return true;
}

async function followMemory(bench: Workbench, count: number): Promise<boolean> {
  const { server } = bench;
  const file = bench.path(bench.program.file);
  const original = readFileSync(file);
  const fifths: number[][] = [[], [], [], [], []];
  for (let edit = 0; edit < count; edit++) {
    // The program must not grow.
    writeFileSync(file, original);
    bench.edit((["comment", "body", "new function"] as const)[edit % 3]);
    await bench.build("simmer");
    fifths[Math.floor((5 * edit) / count)].push(residentMegabytes(server));
  }
  const peaks = fifths.map((sizes) => Math.max(...sizes));
  console.log(
    `the server's peak in each fifth of ${count} edits: ${peaks.map((peak) => `${peak.toFixed(0)} MB`).join(", ")}`,
  );
  return bench.server === server && peaks[4] <= 1.15 * Math.max(peaks[0], peaks[1]);
}

const [mode, count = mode === "bytes" ? "50" : "500"] = process.argv.slice(2);
if (!["bytes", "memory"].includes(mode) || !(Number(count) >= 5)) {
  console.error("usage: npm run endurance -- bytes|memory [COUNT]");
  process.exit(2);
}
const bench = new Workbench(programs.esbuild);
await bench.build("simmer");
process.exitCode = (await (mode === "bytes" ? compareBytes : followMemory)(bench, Number(count))) ? 0 : 1;
