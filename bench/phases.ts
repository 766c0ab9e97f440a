// Splits a cold build into phases, with the lines a second and the bytes allocated of each, and prints Markdown.
// Usage: npm run bench-phases -- [starlark] [esbuild] [caddy] [nats]. docs/performance.md gives the method.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Phase } from "../compiler/base/phases.ts";
import { bundle } from "../scripts/bundle.ts";
import { type CorpusProgram, copyForEditing } from "../test/support/corpus.ts";
import { coldPrograms as programs } from "./cold-programs.ts";
import type { TaskCosts } from "./phase-thread.ts";
import { plainEnvironment } from "./workbench.ts";

const titles = new Map([
  [Phase.Parse, "scan and parse"],
  [Phase.Check, "check"],
  [Phase.Escape, "analyse escapes"],
  [Phase.Export, "export"],
  [Phase.Lower, "lower"],
  [Phase.BackEnd, "optimise and emit"],
  [Phase.Object, "write the object"],
  [Phase.FunctionCache, "function cache"],
  [Phase.Outside, "files and assembler"],
]);

const names = process.argv.length > 2 ? process.argv.slice(2) : ["starlark", "esbuild"];
if (!names.every((name) => Object.hasOwn(programs, name))) {
  console.error(`usage: npm run bench-phases -- [${Object.keys(programs).join("] [")}]`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
await bundle(join(folder, "bundle"), "bench/phase-thread.ts");
const traceFile = join(folder, "trace.json");

const sum = (amounts: readonly number[]): number => amounts.reduce((total, amount) => total + amount, 0);

/** Compiles every package outside the standard library, in a new process. */
function build({ main }: CorpusProgram, cwd: string, meter: "seconds" | "bytes"): TaskCosts[] {
  const log = join(folder, "log");
  rmSync(log, { force: true });
  const own = { SIMMER_CACHE: join(folder, "cache"), SIMMER_SERVER: "off", PHASES_LOG: log, PHASES_METER: meter };
  const flags = ["-a", "-trimpath", "-ldflags=-w", "-trace", traceFile, "-o", join(folder, "program")];
  const env = { ...plainEnvironment(), ...own };
  execFileSync(process.execPath, [join(folder, "bundle/simmer.js"), "build", ...flags, main], { cwd, env });
  return JSON.parse(`[${readFileSync(log, "utf8").trim().replaceAll("\n", ",")}]`);
}

function spanSeconds(prefix: string): string {
  const events: { name: string; dur: number }[] = JSON.parse(readFileSync(traceFile, "utf8")).traceEvents;
  return `${(sum(events.filter(({ name }) => name.startsWith(prefix)).map(({ dur }) => dur)) / 1e6).toFixed(2)} s`;
}

for (const name of names) {
  const program = programs[name];
  const module = join(folder, name);
  copyForEditing(program, module);
  // This one prepares the standard library too.
  build(program, module, "seconds");
  const allocations = build(program, module, "bytes");
  const times = build(program, module, "seconds");
  const lines = sum(times.map((task) => task.lines));
  const total = (tasks: readonly TaskCosts[], phases: readonly Phase[]): number =>
    sum(tasks.flatMap(({ costs }) => phases.map((phase) => costs[phase])));
  const all = [...titles.keys()];
  const printRow = (title: string, phases: readonly Phase[]): void => {
    const [seconds, bytes] = [total(times, phases), total(allocations, phases)];
    const share = ((100 * seconds) / total(times, all)).toFixed(0);
    const speed = (Math.round(lines / seconds / 1000) * 1000).toLocaleString("en");
    const memory = `${(bytes / 2 ** 20).toFixed(0)} MB | ${(bytes / lines).toFixed(0)}`;
    console.log(`| ${title} | ${seconds.toFixed(2)} s | ${share}% | ${speed} | ${memory} |`);
  };
  const around = `go list ${spanSeconds("go list")} and the linker ${spanSeconds("link ")}`;
  console.log(`${name}: ${lines.toLocaleString("en")} lines in ${spanSeconds("command")}, of which ${around}.\n`);
  console.log(
    "| Phase | Threads' time | Share | Lines a second | Allocated | Bytes a line |\n|---|---|---|---|---|---|",
  );
  for (const [phase, title] of titles) printRow(title, [phase]);
  printRow("all", all);
  console.log();
}
