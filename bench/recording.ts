// Times the corpus's tests with and without the recording of what they run, and prints Markdown.
// Usage: npm run bench-recording -- [ROUNDS]. docs/performance.md gives the method.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { corpusFolder } from "../test/support/corpus.ts";
import { plainEnvironment, simmer } from "./workbench.ts";

const rounds = Number(process.argv[2] ?? 3);
if (!(rounds >= 1)) {
  console.error("usage: npm run bench-recording -- [ROUNDS]");
  process.exit(2);
}
const cache = mkdtempSync(join(tmpdir(), "simmer-bench-"));
const options = { cwd: corpusFolder, env: { ...plainEnvironment(), SIMMER_CACHE: cache, SIMMER_SERVER: "on" } };
process.on("exit", () => {
  execFileSync(simmer[1], ["shutdown"], options);
  rmSync(cache, { recursive: true, force: true });
});

/** Null if the tests fail, as some do without a network or a writable folder. */
function seconds(...words: string[]): number | null {
  execFileSync(simmer[1], ["clean", "-testcache"], options);
  const start = performance.now();
  const { status } = spawnSync(simmer[1], ["test", "-short", ...words], { ...options, stdio: "ignore" });
  return status === 0 ? (performance.now() - start) / 1000 : null;
}

function printRow(name: string, [plain, recorded]: readonly number[]): void {
  console.log(`| ${name} | ${plain.toFixed(2)} s | ${recorded.toFixed(2)} s | ${(recorded / plain).toFixed(3)} |`);
}

console.log("| Package | `-count=1` | Recorded | Ratio |\n|---|---|---|---|");
const totals = [0, 0];
for (const path of readFileSync(join(corpusFolder, "tested.txt"), "utf8").trim().split("\n")) {
  seconds("-run=^$", path);
  const times: (number | null)[][] = [];
  while (times.length < rounds && !times.flat().includes(null)) times.push([seconds("-count=1", path), seconds(path)]);
  if (times.flat().includes(null)) {
    console.log(`| ${path} | fails | | |`);
    continue;
  }
  const best = totals.map((_, index) => Math.min(...times.map((round) => round[index] as number)));
  for (const [index, time] of best.entries()) totals[index] += time;
  printRow(path, best);
}
printRow("all", totals);
