// `npm run sweep [-- PATTERN]`: tests the modules in modules.txt under go and Simmer, and prints the differences.
// Each module's results are stored as they come, so a run that was stopped goes on where it was.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { writeAtomically } from "../../host/files.ts";
import { execute, modeFlags, projectRoot, simmer, simmerBin, succeeds } from "../support/process.ts";
import { judge } from "../support/test-verdicts.ts";
import { askGo, type Comparison, compare, confinement, type Place } from "./compare.ts";
import { checkOut, type Module, readModules } from "./modules.ts";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    list: { type: "string", default: join(import.meta.dirname, "modules.txt") },
    folder: { type: "string", default: join(projectRoot, "node_modules/.cache/simmer-sweep") },
    jobs: { type: "string" },
    "go-only": { type: "boolean" },
    differing: { type: "boolean" },
  },
});
const root = resolve(options.folder);
const env = { SIMMER_CACHE: process.env.SIMMER_CACHE ?? join(root, "cache"), SIMMER_SERVER: "on" };
const goVersion = (await succeeds(execute("go", ["env", "GOVERSION"]))).stdout.trim();
const bundle = readFileSync(join(dirname(simmerBin), "identity"), "utf8");

interface Stored<Value> {
  key: string;
  bundle?: string;
  value: Value;
}

function recall<Value>(file: string, key: string): Stored<Value> | undefined {
  const stored = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
  return stored?.key === key ? stored : undefined;
}

function problemsOf({ passed, differences }: Comparison): string[] {
  return judge(passed, new Map(differences));
}

async function sweep(module: Module): Promise<Comparison | null> {
  const folder = join(root, `${module.path.replaceAll("/", "_")}@${module.version}`);
  const place: Place = { folder, flags: options.jobs ? [`-p=${options.jobs}`] : [], env };
  const key = [goVersion, ...module.packages].join(" ");
  const [goFile, simmerFile] = [join(folder, "go.json"), join(folder, `simmer${modeFlags.join("")}.json`)];
  let expected = recall(goFile, key);
  if (expected === undefined) {
    await checkOut(module, folder);
    expected = { key, value: [...(await askGo(place, module.packages))] };
    writeAtomically(goFile, JSON.stringify(expected));
  }
  if (options["go-only"]) return null;

  const last = recall<Comparison>(simmerFile, key);
  if (last && (options.differing ? problemsOf(last.value).length === 0 : last.bundle === bundle)) return last.value;
  await checkOut(module, folder);
  const value = await compare(place, new Map(expected.value));
  writeAtomically(simmerFile, JSON.stringify({ key, bundle, value }));
  return value;
}

function show(text: string): void {
  const lines = text.trimEnd().split("\n").slice(0, 16);
  console.log(`    ${lines.map((line) => line.slice(0, 200)).join("\n        ")}`);
}

const isolation = await execute(confinement, ["1", "true"]);
const modules = readModules(options.list).filter(({ path }) => new RegExp(positionals[0] ?? "").test(path));
if (isolation.exitCode !== 0 || modules.length === 0) {
  const needs = `the sweep needs unshare, ip and the right to make namespaces: ${isolation.stderr}`;
  console.error(isolation.exitCode === 0 ? "no module matches" : needs);
  process.exit(2);
}

const totals = { passed: 0, failed: 0, flaky: 0, unreliable: 0 };
for (const module of modules) {
  const name = `${module.path}@${module.version}`;
  try {
    const result = await sweep(module);
    if (result === null) {
      console.log(`${name}: go's verdicts are stored`);
      continue;
    }
    const problems = problemsOf(result);
    console.log(`${name}: ${result.passed.length} pass${problems.length > 0 ? `, ${problems.length} DIFFER` : ""}`);
    problems.slice(0, 5).forEach(show);
    for (const [test, output] of result.flaky) show(`${test} is flaky, and passed the second time: ${output}`);
    if (result.unreliable.length > 0) show(`${result.unreliable.length} do not pass again under go either`);
    totals.passed += result.passed.length;
    totals.failed += problems.length;
    totals.flaky += result.flaky.length;
    totals.unreliable += result.unreliable.length;
  } catch (error) {
    console.log(`${name}: ERROR`);
    show(error.message);
    totals.failed++;
  }
}
await simmer(["shutdown"], { env });
console.log(`${modules.length} modules; ${totals.flaky} flaky tests, and ${totals.unreliable} left out as unreliable`);
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
