// Times cold builds of the corpus's programs against `go build`, and prints Markdown.
// Usage: npm run bench -- [-rounds N] [-w] [-chart FILE] [PROGRAM]…. docs/performance.md gives the method.

import { availableParallelism } from "node:os";
import { parseFlags } from "../host/flags.ts";
import type { CorpusProgram } from "../test/support/corpus.ts";
import { type Bar, drawChart } from "./chart.ts";
import { coldPrograms, largePrograms } from "./cold-programs.ts";
import { type Measurement, residentMegabytes } from "./measure.ts";
import { Workbench } from "./workbench.ts";

interface Round {
  readonly ours: Measurement;
  readonly theirs: Measurement;
  readonly serverMegabytes: number;
  /** Of `-a`, by the server that made the cold build. */
  readonly warmSeconds: number;
}

const programs = { ...coldPrograms, ...largePrograms };
const editsBeforeWeighing = 5;

async function measureRound(program: CorpusProgram, linkerFlags: string): Promise<Round> {
  const bench = new Workbench(program, linkerFlags);
  bench.warmStandardLibrary();
  const [ours, theirs] = [await bench.build("simmer"), await bench.build("go")];
  for (let edit = 0; edit < editsBeforeWeighing; edit++) {
    bench.edit("body");
    await bench.build("simmer");
  }
  const serverMegabytes = residentMegabytes(bench.server);
  const { seconds: warmSeconds } = await bench.build("simmer", "-a");
  bench.close();
  return { ours, theirs, serverMegabytes, warmSeconds };
}

/** Each tool's round with the median time. */
function median(rounds: readonly Round[]): Round {
  const middle = (tool: "ours" | "theirs"): Round =>
    rounds.toSorted((left, right) => left[tool].seconds - right[tool].seconds)[rounds.length >> 1];
  return { ...middle("ours"), theirs: middle("theirs").theirs };
}

function cells({ seconds, busyProcessors, peakMegabytes }: Measurement): string {
  return `${seconds.toFixed(2)} s | ${busyProcessors.toFixed(1)} | ${peakMegabytes.toFixed(0)} MB`;
}

const table = {
  rounds: { kind: "text", help: "" },
  w: { kind: "switch", help: "" },
  chart: { kind: "text", help: "" },
} as const;
const { flags, operands } = parseFlags(table, process.argv.slice(2));
const rounds = Number(flags.rounds ?? 1);
const names = operands.length > 0 ? operands : Object.keys(coldPrograms);
if (!(rounds >= 1) || !names.every((name) => Object.hasOwn(programs, name))) {
  console.error(`usage: npm run bench -- [-rounds N] [-w] [-chart FILE] [${Object.keys(programs).join("] [")}]`);
  process.exit(2);
}

console.log(`The median of ${rounds} on ${availableParallelism()} processors.\n`);
console.log("| Program | go / Simmer | With a warm server | Simmer | Busy | Memory | go | Busy | Memory | Server |");
console.log("|---|---|---|---|---|---|---|---|---|---|");
const bars: Bar[] = [];
for (const [group, name] of names.entries()) {
  const results: Round[] = [];
  while (results.length < rounds) results.push(await measureRound(programs[name], flags.w ? "-w" : ""));
  const { ours, theirs, serverMegabytes, warmSeconds } = median(results);
  const ratio = theirs.seconds / ours.seconds;
  bars.push({ label: name, ratio, group });
  console.log(
    `| ${name} | ${ratio.toFixed(1)} | ${(theirs.seconds / warmSeconds).toFixed(1)} | ${cells(ours)} | ${cells(theirs)} | ${serverMegabytes.toFixed(0)} MB |`,
  );
}
if (flags.chart !== undefined) drawChart(flags.chart, "How many times as fast as go build, from cold", bars);
