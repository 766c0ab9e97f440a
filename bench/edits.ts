// Times the way from an edit to the binary, or to a test's result, against the go command's, and prints Markdown.
// Each command starts the moment that its edit is saved.
// Usage: npm run bench-edits -- [-rounds N] [-without-go] [starlark] [esbuild] [caddy]

import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { parseFlags } from "../host/flags.ts";
import { programs } from "../test/support/corpus.ts";
import { Checkout, type Edit } from "./checkout.ts";
import { geometricMean } from "./measure.ts";
import { parts, timeShares } from "./time-shares.ts";
import type { Tool } from "./workbench.ts";

type Name = keyof typeof programs;

interface Row {
  readonly title: string;
  readonly edit: Edit | null;
  readonly command: (tool: Tool) => string[];
}

const quickTests: Record<Name, string> = { starlark: "TestQuote", esbuild: "TestMsgIDs", caddy: "TestParseDuration" };
/** The go command gets no further round of a row once it has taken this many milliseconds. */
const goBudget = 8000;
const tracedRounds = 3;

function rowsOf(name: Name, folder: string): Row[] {
  const { main, file } = programs[name];
  const build = (tool: Tool): string[] => ["build", "-o", join(folder, tool), main];
  const test = (...words: string[]): Row["command"] => {
    return (tool) => ["test", ...(tool === "go" ? ["-vet=off"] : []), ...words];
  };
  const rows: Row[] = [
    { title: "add a statement to a library", edit: "statement", command: build },
    { title: "change a literal in it", edit: "literal", command: build },
    { title: "add a statement to main", edit: "main", command: build },
    { title: "nothing to do", edit: null, command: build },
    {
      title: "add a statement, run one test",
      edit: "statement",
      command: test(`-run=^${quickTests[name]}$`, `./${dirname(file)}`),
    },
  ];
  if (name === "esbuild") {
    const command = test("-race", "-run=^$", "./internal/js_parser");
    return [...rows, { title: "add a statement, start the parser's tests with -race", edit: "statement", command }];
  }
  if (name !== "caddy") return rows;
  return [
    ...rows,
    { title: "add a statement, start every test", edit: "statement", command: test("-run=^$", "./...") },
  ];
}

function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

const table = { rounds: { kind: "text", help: "" }, "without-go": { kind: "switch", help: "" } } as const;
const { flags, operands } = parseFlags(table, process.argv.slice(2));
const rounds = Number(flags.rounds ?? 5);
const tools: Tool[] = flags["without-go"] ? ["simmer"] : ["simmer", "go"];
const names = operands.length > 0 ? operands : Object.keys(programs);
if (!(rounds >= 1) || !names.every((name) => Object.hasOwn(programs, name))) {
  console.error(`usage: npm run bench-edits -- [-rounds N] [-without-go] [${Object.keys(programs).join("] [")}]`);
  process.exit(2);
}

/** The go command's rounds come last, so that the next row finds its cache up to date. */
function measureRow(checkout: Checkout, { edit, command }: Row): { ours: number; theirs: number; shares: number[] } {
  const afterEdit = (...words: string[]): number => {
    if (edit !== null) checkout.edit(edit);
    return checkout.time("simmer", command("simmer").toSpliced(1, 0, ...words));
  };
  for (const tool of tools) checkout.time(tool, command(tool));
  const ours = Array.from({ length: rounds }, () => afterEdit());
  const trace = join(checkout.folder, "trace.json");
  const traced = Array.from({ length: tracedRounds }, () => timeShares(trace, afterEdit(`-debug-trace=${trace}`)));
  // Otherwise the server would compile the go command's edits too, and slow it down.
  checkout.time("simmer", command("simmer"), { SIMMER_PRECOMPILE: "off" });
  const theirs: number[] = [];
  for (let spent = 0; tools.includes("go") && theirs.length < rounds && spent < goBudget; ) {
    if (edit !== null) checkout.edit(edit);
    theirs.push(checkout.time("go", command("go")));
    spent += theirs[theirs.length - 1];
  }
  const shares = parts.map((_, index) => median(traced.map((round) => round[index])));
  return { ours: median(ours), theirs: median(theirs), shares };
}

console.log(`Medians of ${rounds} on ${availableParallelism()} processors, in milliseconds.\n`);
console.log(`| Program | Edit | go / Simmer | go | Simmer | ${parts.join(" | ")} |`);
console.log(`${"|---".repeat(5 + parts.length)}|`);
const ratios = new Map<string, number[]>();
for (const name of names as Name[]) {
  const checkout = new Checkout(programs[name]);
  for (const row of rowsOf(name, checkout.folder)) {
    const { ours, theirs, shares } = measureRow(checkout, row);
    ratios.set(row.title, [...(ratios.get(row.title) ?? []), theirs / ours]);
    const comparison = tools.includes("go") ? [(theirs / ours).toFixed(1), theirs.toFixed(0)] : ["", ""];
    const cells = [name, row.title, ...comparison, ...[ours, ...shares].map((time) => time.toFixed(0))];
    console.log(`| ${cells.join(" | ")} |`);
  }
  checkout.close();
}
if (tools.includes("go")) {
  console.log("\n| Edit | Geometric mean of go / Simmer |\n|---|---|");
  for (const [title, values] of ratios) console.log(`| ${title} | ${geometricMean(values).toFixed(1)} |`);
}
