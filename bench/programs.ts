// Times the programs that Simmer builds against gc's, and prints Markdown.
// Usage: npm run bench-programs -- [-rounds N] [-v] [-race] [-chart FILE] [NAME...]. docs/performance.md gives the method.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseFlags } from "../host/flags.ts";
import { corpusFolder, programs } from "../test/support/corpus.ts";
import { type Bar, drawChart } from "./chart.ts";
import { geometricMean } from "./measure.ts";
import { plainEnvironment, simmer } from "./workbench.ts";

interface Workload {
  readonly package: string;
  /** A program's arguments. */
  readonly words?: readonly string[];
  /** For a package's own benchmarks: those that need no download, and do not only repeat another. */
  readonly benchmarks?: string;
}

const root = resolve(import.meta.dirname, "..");
const bundled = ["zod/index.js", "yargs/index.mjs", "protobufjs/index.js", "fast-check/lib/fast-check.js"];
const workloads: Record<string, Workload> = {
  starlark: { package: programs.starlark.main, words: [join(root, "bench/workload.star")] },
  esbuild: {
    package: programs.esbuild.main,
    words: [
      ...bundled.map((entry) => join(root, "node_modules", entry)),
      "--bundle",
      "--minify",
      "--sourcemap",
      "--platform=node",
      "--log-level=silent",
      "--format=esm",
      "--outdir=.",
    ],
  },
  btree: { package: "github.com/google/btree", benchmarks: "(Insert|Seek|Delete|Get|Ascend|DescendRange)G?$" },
  yaml: { package: "go.yaml.in/yaml/v3", benchmarks: "100Aliases|IndentLines|10+KBMaps|DeepFlow" },
  protobuf: {
    package: "google.golang.org/protobuf/proto",
    benchmarks:
      "EqualWith(Small|Large|DeeplyNestedEqual)|(Encode|Decode)$/^(basic_scalar_types|basic_repeated_types|messages|maps)_..test(3?).TestAllTypes",
  },
  zstd: {
    package: "github.com/klauspost/compress/zstd",
    benchmarks: "EncodeAll(Simple4K|HTML|Twain|Pi)$|Random4KEncodeAll|Decoder_DecodeAll$|BuildDtable",
  },
};

const builders = { gc: ["go"], default: simmer, "-O": simmer } as const;
type Mode = keyof typeof builders;
const modes = Object.keys(builders) as Mode[];
const folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const env = { ...plainEnvironment(), SIMMER_SERVER: "off" };

function build(workload: Workload, mode: Mode): void {
  const [program, ...leading] = builders[mode];
  const command = workload.benchmarks === undefined ? ["build"] : ["test", "-c", "-vet=off"];
  const chosen = [...(flags.race ? ["-race"] : []), ...(mode === "-O" ? [mode] : [])];
  const words = [...command, "-trimpath", "-ldflags=-w", ...chosen, "-o", join(folder, mode)];
  execFileSync(program, [...leading, ...words, workload.package], { cwd: corpusFolder, env });
}

/** The time of each of the workload's parts. */
function run({ package: path, words, benchmarks }: Workload, mode: Mode): [part: string, time: number][] {
  const options = {
    env: { ...env, GOMAXPROCS: "1", GORACE: "atexit_sleep_ms=0" },
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 1 << 28,
  } as const;
  if (benchmarks === undefined) {
    const start = performance.now();
    execFileSync(join(folder, mode), words, { ...options, cwd: folder });
    return [["all", performance.now() - start]];
  }
  const cwd = execFileSync("go", ["list", "-f", "{{.Dir}}", path], { ...options, cwd: corpusFolder }).trim();
  const flags = ["-test.run=^$", `-test.bench=${benchmarks}`, "-test.benchtime=50ms"];
  const printed = execFileSync(join(folder, mode), flags, { ...options, cwd });
  return Array.from(printed.matchAll(/^(Benchmark\S+)\s+\d+\s+([\d.]+) ns\/op/gm), ([, part, time]) => [part, +time]);
}

const table = {
  rounds: { kind: "text", help: "" },
  v: { kind: "switch", help: "" },
  race: { kind: "switch", help: "" },
  chart: { kind: "text", help: "" },
} as const;
const { flags, operands } = parseFlags(table, process.argv.slice(2));
const rounds = Number(flags.rounds ?? 3);
const names = operands.length > 0 ? operands : Object.keys(workloads);
if (!(rounds >= 1) || !names.every((name) => Object.hasOwn(workloads, name))) {
  console.error(
    `usage: npm run bench-programs -- [-rounds N] [-v] [-race] [-chart FILE] [${Object.keys(workloads).join("] [")}]`,
  );
  process.exit(2);
}

const bars: Bar[] = [];

function printRow(name: string, ratios: readonly number[]): void {
  if (!name.startsWith("-"))
    bars.push(...ratios.map((ratio, group) => ({ label: group === 0 ? name : "with -O", ratio, group })));
  console.log(`| ${name} | ${ratios.map((ratio) => ratio.toFixed(2)).join(" | ")} |`);
}

console.log("| Program | Simmer / gc | With `-O` |\n|---|---|---|");
const results = names.map((name) => {
  const workload = workloads[name];
  for (const mode of modes) build(workload, mode);
  const best = modes.map(() => new Map<string, number>());
  // A whole program's run is short, and so more easily disturbed.
  for (let round = 0; round < (workload.benchmarks === undefined ? 3 * rounds : rounds); round++) {
    for (const [index, mode] of modes.entries()) {
      for (const [part, time] of run(workload, mode))
        best[index].set(part, Math.min(time, best[index].get(part) ?? time));
    }
  }
  const [reference, ...ours] = best;
  const parts = Array.from(reference, ([part, time]) => {
    const ratios = ours.map((times) => (times.get(part) ?? Number.NaN) / time);
    if (flags.v) printRow(`- ${part}`, ratios);
    return ratios;
  });
  const ratios = ours.map((_, index) => geometricMean(parts.map((part) => part[index])));
  printRow(name, ratios);
  return ratios;
});
printRow(
  "geometric mean",
  [0, 1].map((index) => geometricMean(results.map((ratios) => ratios[index]))),
);
if (flags.chart !== undefined) drawChart(flags.chart, "The time that a program takes, over that of gc's build", bars);
