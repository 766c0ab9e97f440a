// Times the corpus's tests with and without the recording of what they run, and prints Markdown.
// Usage: npm run bench-recording -- [ROUNDS]. docs/performance.md gives the method.

import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { corpusFolder } from "../test/support/corpus.ts";
import { serversOf } from "../test/support/running.ts";
import { processorSeconds } from "./measure.ts";
import { plainEnvironment, simmer } from "./workbench.ts";

const rounds = Number(process.argv[2] ?? 5);
if (!(rounds >= 1)) {
  console.error("usage: npm run bench-recording -- [ROUNDS]");
  process.exit(2);
}

/** Both sides run at once on this one processor, so that the machine's changes of speed fall on them alike. */
const [processor] = /(?<=Cpus_allowed_list:\s+)\d+/.exec(readFileSync("/proc/self/status", "utf8")) ?? ["0"];

const sides = [["-count=1"], []].map((flags) => {
  const cache = mkdtempSync(join(tmpdir(), "simmer-bench-"));
  const options = { cwd: corpusFolder, env: { ...plainEnvironment(), SIMMER_CACHE: cache, SIMMER_SERVER: "on" } };
  process.on("exit", () => {
    execFileSync(simmer[1], ["shutdown"], options);
    rmSync(cache, { recursive: true, force: true });
  });
  return { flags, cache, options };
});

/** The processor time of the client, the tests and the server. NaN if the tests fail, as some do for root. */
async function seconds({ flags, cache, options }: (typeof sides)[number], words: string[]): Promise<number> {
  const onServer = (): number => processorSeconds(serversOf(cache)[0], true);
  const script = 'TIMEFORMAT="%U %S"; "$1" clean -testcache; time "$@" &> /dev/null';
  const command = ["-c", processor, "bash", "-c", script, "bash", simmer[1], "test", "-short", ...flags, ...words];
  const before = onServer();
  const { stderr } = await promisify(execFile)("taskset", command, options).catch(() => ({ stderr: "NaN" }));
  return stderr.split(" ").reduce((sum, part) => sum + Number(part), onServer() - before);
}

const runBoth = (...words: string[]): Promise<number[]> => Promise.all(sides.map((side) => seconds(side, words)));
const add = (left: readonly number[], right: readonly number[]): number[] => left.map((time, at) => time + right[at]);

function printRow(name: string, sums: readonly number[]): void {
  const [plain, recorded] = sums.map((sum) => sum / rounds);
  console.log(`| ${name} | ${plain.toFixed(2)} s | ${recorded.toFixed(2)} s | ${(recorded / plain).toFixed(3)} |`);
}

console.log("| Package | `-count=1` | Recorded | Ratio |\n|---|---|---|---|");
let totals = [0, 0];
for (const path of readFileSync(join(corpusFolder, "tested.txt"), "utf8").trim().split("\n")) {
  await runBoth("-run=^$", path);
  let sums = [0, 0];
  for (let round = 0; round < rounds; round++) sums = add(sums, await runBoth(path));
  if (sums.some(Number.isNaN)) {
    console.log(`| ${path} | fails | | |`);
    continue;
  }
  totals = add(totals, sums);
  printRow(path, sums);
}
printRow("all", totals);
