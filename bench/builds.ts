// Times `simmer build` against `go build` on the corpus's programs, and prints a Markdown table.
// Usage: npm run bench -- [-rounds N] [starlark] [esbuild] [caddy]. docs/benchmarks.md gives the method.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type CorpusProgram, copyForEditing, corpusFolder, insertLine, programs } from "../test/support/corpus.ts";
import { parseFlags } from "../worker/flags.ts";
import { type Measurement, measure } from "./measure.ts";

const root = resolve(import.meta.dirname, "..");
const scratch = mkdtempSync(join(tmpdir(), "simmer-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Holds only the standard library. It is kept between runs, since filling it takes gc a minute. */
const standardGoCache = join(root, "node_modules/.cache/simmer-bench");

const tools = {
  simmer: {
    command: [process.execPath, join(root, "dist/simmer.js")],
    cacheVariable: "SIMMER_CACHE",
    warmed: join(scratch, "warmed"),
  },
  go: { command: ["go"], cacheVariable: "GOCACHE", warmed: standardGoCache },
};
type Tool = keyof typeof tools;
const toolNames = Object.keys(tools) as Tool[];

/** Each step follows the one before it, and may first add a line to a function. */
const steps = new Map([
  ["cold", null],
  ["nothing to do", null],
  ["comment edit", "// A comment."],
  ["body edit", 'if len(make(chan int)) == 1 { panic("edited") }'],
]);

function build(tool: Tool, folder: string, cache: string, main: string): Promise<Measurement> {
  const { command, cacheVariable } = tools[tool];
  // With extra certificates, Node takes more than twice as long to start.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  const env = { ...inherited, GOFLAGS: "-buildvcs=false", GOCACHE: standardGoCache, [cacheVariable]: cache };
  return measure([...command, "build", "-trimpath", "-ldflags=-w", "-o", join(folder, tool), main], folder, env);
}

/** Has both tools build a program that imports every standard package that the real one needs. */
async function warmStandardLibrary({ main }: CorpusProgram): Promise<void> {
  const words = ["list", "-deps", "-f", "{{if .Standard}}{{.ImportPath}}{{end}}", main];
  const paths = execFileSync("go", words, { cwd: corpusFolder, encoding: "utf8" }).split("\n");
  const imports = paths.filter((path) => path !== "" && !/(^|\/)(internal|vendor)\b/.test(path));
  const folder = join(scratch, "warming");
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, "main.go"),
    `package main\n${imports.map((path) => `import _ "${path}"\n`).join("")}func main() {}\n`,
  );
  for (const tool of toolNames) await build(tool, folder, tools[tool].warmed, "main.go");
}

async function measureRound(program: CorpusProgram, record: (key: string, result: Measurement) => void): Promise<void> {
  const folder = mkdtempSync(join(scratch, "round-"));
  copyForEditing(program, folder);
  for (const tool of toolNames) cpSync(tools[tool].warmed, join(folder, `${tool}-cache`), { recursive: true });
  for (const [step, line] of steps) {
    if (line !== null) insertLine(program, folder, line);
    for (const tool of toolNames)
      record(`${step} ${tool}`, await build(tool, folder, join(folder, `${tool}-cache`), program.main));
  }
  rmSync(folder, { recursive: true });
}

function median(results: readonly Measurement[] = []): Measurement {
  return results.toSorted((left, right) => left.seconds - right.seconds)[results.length >> 1];
}

function cells({ seconds, busyProcessors, peakMegabytes }: Measurement): string {
  return `${seconds.toFixed(2)} s | ${busyProcessors.toFixed(1)} | ${peakMegabytes.toFixed(0)} MB`;
}

const { flags, operands } = parseFlags({ rounds: { kind: "text", help: "" } } as const, process.argv.slice(2));
const rounds = Number(flags.rounds ?? 3);
const names = operands.length > 0 ? operands : ["starlark", "esbuild"];
if (!(rounds >= 1) || !names.every((name) => Object.hasOwn(programs, name))) {
  console.error(`usage: npm run bench -- [-rounds N] [${Object.keys(programs).join("] [")}]`);
  process.exit(2);
}

console.log(`The median of ${rounds} rounds on ${availableParallelism()} processors.\n`);
console.log("| Program | Build | Simmer / go | Simmer | Busy | Memory | go | Busy | Memory |");
console.log("|---|---|---|---|---|---|---|---|---|");
for (const name of names) {
  const program = programs[name as keyof typeof programs];
  await warmStandardLibrary(program);
  const results = new Map<string, Measurement[]>();
  for (let round = 0; round < rounds; round++) {
    await measureRound(program, (key, result) => results.set(key, [...(results.get(key) ?? []), result]));
  }
  for (const step of steps.keys()) {
    const [ours, theirs] = toolNames.map((tool) => median(results.get(`${step} ${tool}`)));
    console.log(
      `| ${name} | ${step} | ${(ours.seconds / theirs.seconds).toFixed(2)} | ${cells(ours)} | ${cells(theirs)} |`,
    );
  }
}
