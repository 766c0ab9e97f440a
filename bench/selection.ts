// Counts and times the test binaries that `test -short ./...` runs after seeded edits to the bodies of a module's
// library functions, against the go command's, and prints Markdown. Edits accumulate, as a developer's do.
// Usage: npm run bench-selection -- [-edits N] [-without-go] [starlark | esbuild | caddy]

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseFlags } from "../host/flags.ts";
import { Random } from "../test/generated/random.ts";
import { libraryFiles } from "../test/selection/mutations.ts";
import { programs } from "../test/support/corpus.ts";
import { Checkout } from "./checkout.ts";
import type { Tool } from "./workbench.ts";

const table = { edits: { kind: "text", help: "" }, "without-go": { kind: "switch", help: "" } } as const;
const { flags, operands } = parseFlags(table, process.argv.slice(2));
const [name = "caddy"] = operands;
const edits = Number(flags.edits ?? 30);
if (!(edits >= 1) || !Object.hasOwn(programs, name)) {
  console.error(`usage: npm run bench-selection -- [-edits N] [-without-go] [${Object.keys(programs).join(" | ")}]`);
  process.exit(2);
}
const tools: Tool[] = flags["without-go"] ? ["simmer"] : ["simmer", "go"];
// Some tests write in their testdata, so in one checkout each tool would spoil the other's cached passes.
const checkouts = tools.map(() => new Checkout(programs[name as keyof typeof programs]));
const files = libraryFiles(checkouts[0].module);
const random = new Random(1);

/** Every function is equally likely. Gives the file. */
function editBody(serial: number): string {
  const bodies = files.flatMap((file) => {
    const text = readFileSync(join(checkouts[0].module, file), "utf8");
    return Array.from(text.matchAll(/^func .*\{\n/gm), (match) => ({ file, text, at: match.index + match[0].length }));
  });
  const { file, text, at } = random.pick(bodies);
  const statement = `\tif len(make(chan int)) == 1 { panic("edit ${serial}") }\n`;
  for (const { module } of checkouts) writeFileSync(join(module, file), text.slice(0, at) + statement + text.slice(at));
  return file;
}

function runTests(tool: Tool, packages: readonly string[]): { milliseconds: number; ran: string[]; failed: string[] } {
  const { milliseconds, output } = checkouts[tools.indexOf(tool)].run(tool, [
    "test",
    "-short",
    "-vet=off",
    ...packages,
  ]);
  const matching = (pattern: RegExp): string[] => Array.from(output.matchAll(pattern), ([, path]) => path);
  return { milliseconds, ran: matching(/^(?:ok|FAIL) *\t(\S+)\t[\d.]+s/gm), failed: matching(/^FAIL\t(\S+)/gm) };
}

// A package that fails, as some do without a network, would run every time under both tools.
const first = runTests("simmer", ["./..."]);
const packages = first.ran.filter((path) => !first.failed.includes(path));
if (tools.includes("go")) runTests("go", packages);
console.log(`${packages.length} packages have tests that pass. Left out: ${first.failed.join(" ") || "none"}\n`);

console.log(`| Edit to | ${tools.map((tool) => `${tool}: binaries | ${tool}: seconds`).join(" | ")} |`);
console.log(`${"|---".repeat(1 + 2 * tools.length)}|`);
const totals = tools.flatMap(() => [0, 0]);
for (let serial = 1; serial <= edits; serial++) {
  const file = editBody(serial);
  const figures = tools.flatMap((tool) => {
    const { ran, failed, milliseconds } = runTests(tool, packages);
    if (failed.length > 0) console.error(`${tool}: ${failed.join(" ")} failed`);
    return [ran.length, milliseconds / 1000];
  });
  for (const [index, figure] of figures.entries()) totals[index] += figure;
  console.log(`| ${file} | ${figures.map((figure, index) => figure.toFixed(index % 2)).join(" | ")} |`);
}
console.log(`| all | ${totals.map((figure, index) => figure.toFixed(index % 2)).join(" | ")} |`);
if (tools.includes("go")) {
  const [binaries, time] = [0, 1].map((index) => (totals[index] / totals[index + 2]).toFixed(3));
  console.log(`\nSimmer / go: ${binaries} of the binaries, in ${time} of the time.`);
}
for (const checkout of checkouts) checkout.close();
