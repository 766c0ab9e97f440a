// Builds generated programs at two sizes, one ten times the other, and fails if the cost grows more than twelvefold.
// Usage: npm run bench-scaling -- [PROGRAM...]. docs/performance.md gives the method.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeAtomically } from "../host/files.ts";
import { type Measurement, measure } from "./measure.ts";
import { type Sources, stressPrograms } from "./stress-programs.ts";
import { plainEnvironment, simmer } from "./workbench.ts";

const growth = 10;
const mostGrowth = 12;

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(stressPrograms);
if (!names.every((name) => Object.hasOwn(stressPrograms, name))) {
  console.error(`usage: npm run bench-scaling -- [${Object.keys(stressPrograms).join("] [")}]`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

function build(sources: Sources): Promise<Measurement> {
  const module = mkdtempSync(join(folder, "module-"));
  writeAtomically(join(module, "go.mod"), "module example.com/grown\n\ngo 1.26\n");
  for (const [name, text] of Object.entries(sources)) writeAtomically(join(module, name), text);
  const env = { ...plainEnvironment(), SIMMER_CACHE: join(folder, "cache"), SIMMER_SERVER: "off" };
  return measure([...simmer, "build", "-a", "-trimpath", "-ldflags=-w"], module, env, () => undefined);
}

const processorSeconds = ({ seconds, busyProcessors }: Measurement): number => seconds * busyProcessors;

// The first build finds the standard library.
await build({ "main.go": "package main\n\nfunc main() {}\n" });
console.log("| Grows | To | Time | Ratio | Processor time | Ratio | Memory | Ratio | Busy |");
console.log("|---|---|---|---|---|---|---|---|---|");
for (const name of names) {
  const { size, sources } = stressPrograms[name];
  const small = await build(sources(size / growth));
  const large = await build(sources(size));
  const cells = (cost: (measurement: Measurement) => number, digits: number, unit: string): string => {
    const ratio = cost(large) / cost(small);
    if (ratio > mostGrowth) process.exitCode = 1;
    return `${cost(large).toFixed(digits)} ${unit} | ${ratio.toFixed(1)}`;
  };
  const time = cells(({ seconds }) => seconds, 1, "s");
  const memory = cells(({ peakMegabytes }) => peakMegabytes, 0, "MB");
  const work = cells(processorSeconds, 1, "s");
  console.log(`| ${name} | ${size} | ${time} | ${work} | ${memory} | ${large.busyProcessors.toFixed(1)} |`);
}
if (process.exitCode) console.error(`A cost grew more than ${mostGrowth} times.`);
