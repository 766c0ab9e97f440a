// Times `simmer build` against `go build` on the corpus's programs, and prints Markdown.
// Usage: npm run bench -- [-rounds N] [-chart FILE] [starlark] [esbuild] [caddy]. docs/performance.md gives the method.

import { availableParallelism } from "node:os";
import { parseFlags } from "../host/flags.ts";
import { programs } from "../test/support/corpus.ts";
import { type Bar, drawChart } from "./chart.ts";
import { geometricMean, type Measurement } from "./measure.ts";
import { type EditKind, Workbench } from "./workbench.ts";

interface Round {
  readonly ours: Measurement;
  readonly theirs: Measurement;
  readonly linkSeconds: number;
}

/** The edits to a package low in the graph, which the mean is taken over. */
const libraryEdits: readonly EditKind[] = ["comment", "body", "new function"];
const idleRounds = 5;
const bars: Bar[] = [];

async function measureRound(bench: Workbench): Promise<Round> {
  const ours = await bench.build("simmer");
  return { ours, linkSeconds: bench.linkSeconds(), theirs: await bench.build("go") };
}

/** Each tool's round with the median time. */
function median(rounds: readonly Round[]): Round {
  const middle = (tool: "ours" | "theirs"): Round =>
    rounds.toSorted((left, right) => left[tool].seconds - right[tool].seconds)[rounds.length >> 1];
  return { ...middle("ours"), theirs: middle("theirs").theirs };
}

async function repeat(bench: Workbench, count: number, kind: EditKind | null): Promise<Round> {
  const results: Round[] = [];
  while (results.length < count) {
    if (kind !== null) bench.edit(kind);
    results.push(await measureRound(bench));
  }
  return median(results);
}

function cells({ seconds, busyProcessors, peakMegabytes }: Measurement): string {
  return `${seconds.toFixed(2)} s | ${busyProcessors.toFixed(1)} | ${peakMegabytes.toFixed(0)} MB`;
}

function printRow(name: string, step: string, { ours, theirs, linkSeconds }: Round): void {
  bars.push({
    label: `${name}: ${step}`,
    ratio: theirs.seconds / ours.seconds,
    group: Object.keys(programs).indexOf(name),
  });
  const share = `${((100 * linkSeconds) / ours.seconds).toFixed(0)}%`;
  console.log(
    `| ${name} | ${step} | ${(theirs.seconds / ours.seconds).toFixed(1)} | ${share} | ${cells(ours)} | ${cells(theirs)} |`,
  );
}

const table = { rounds: { kind: "text", help: "" }, chart: { kind: "text", help: "" } } as const;
const { flags, operands } = parseFlags(table, process.argv.slice(2));
const rounds = Number(flags.rounds ?? 1);
const names = operands.length > 0 ? operands : Object.keys(programs);
if (!(rounds >= 1) || !names.every((name) => Object.hasOwn(programs, name))) {
  console.error(`usage: npm run bench -- [-rounds N] [-chart FILE] [${Object.keys(programs).join("] [")}]`);
  process.exit(2);
}

/** Each round needs new caches. Returns the last round's workbench. */
async function startCold(name: string, step: string, linkerFlags: string): Promise<Workbench> {
  for (const results: Round[] = []; ; ) {
    const bench = new Workbench(programs[name as keyof typeof programs], linkerFlags);
    bench.warmStandardLibrary();
    if (results.push(await measureRound(bench)) >= rounds) {
      printRow(name, step, median(results));
      return bench;
    }
    bench.close();
  }
}

console.log(`The median of ${rounds} on ${availableParallelism()} processors.\n`);
console.log("| Program | Build | go / Simmer | Linker's share | Simmer | Busy | Memory | go | Busy | Memory |");
console.log("|---|---|---|---|---|---|---|---|---|---|");
const speedups: number[] = [];
const notes: string[] = [];
for (const name of names) {
  const bench = await startCold(name, "cold", "-w");
  printRow(name, "nothing to do", await repeat(bench, idleRounds, null));
  for (const kind of [...libraryEdits, "main package"] as const) {
    const round = await repeat(bench, rounds, kind);
    printRow(name, kind, round);
    if (kind !== "main package") speedups.push(round.theirs.seconds / round.ours.seconds);
    const besideLink = (round.ours.seconds - round.linkSeconds) / round.linkSeconds;
    if (kind === "body")
      notes.push(`- ${name}: for a body edit, all but the link takes ${besideLink.toFixed(2)} of the link's time.`);
  }
  bench.close();

  const withDwarf = await startCold(name, "cold, with DWARF", "");
  printRow(name, "body, with DWARF", await repeat(withDwarf, rounds, "body"));
  withDwarf.close();
}
const mean = geometricMean(speedups);
console.log(
  `\n- The geometric mean of go / Simmer over the ${speedups.length} edits to a library is ${mean.toFixed(1)}.`,
);
console.log(notes.join("\n"));
if (flags.chart !== undefined) drawChart(flags.chart, "How many times as fast as go build", bars);
