// Compares compiling for arm64 with compiling for amd64, and prints Markdown.
// Usage: npm run bench-processors. docs/performance.md gives the method.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { programs } from "../test/support/corpus.ts";
import { Checkout } from "./checkout.ts";

const { main, module } = programs.esbuild;
const checkout = new Checkout(programs.esbuild);
const output = join(checkout.folder, "program");
const processors = ["amd64", "arm64"];
const build = (tool: "go" | "simmer", GOARCH: string, ...flags: string[]): number =>
  checkout.time(tool, ["build", ...flags, "-o", output, main], { GOARCH, CGO_ENABLED: "0", SIMMER_PRECOMPILE: "off" });

/** The best of several, taken in turn. */
function printTimes(title: string, rounds: number, measure: (processor: string) => number): void {
  const all = Array.from({ length: rounds }, () => processors.map(measure));
  const [first, second] = processors.map((_, index) => Math.min(...all.map((round) => round[index])));
  console.log(`| ${title} | ${first.toFixed(0)} ms | ${second.toFixed(0)} ms | ${(second / first).toFixed(2)} |`);
}

function codeSize(tool: "go" | "simmer", processor: string): number {
  build(tool, processor, "-trimpath");
  const symbols = execFileSync("go", ["tool", "nm", "-size", output], { encoding: "utf8", maxBuffer: 1 << 28 });
  const functions = Array.from(symbols.matchAll(/ (\d+) [Tt] (.*)/g)).filter(([, , name]) => name.includes(module));
  return functions.reduce((sum, [, size]) => sum + Number(size), 0);
}

for (const processor of processors) build("simmer", processor);
console.log("| | amd64 | arm64 | Ratio |\n|---|---|---|---|");
printTimes("all packages, in a new server", 3, (processor) => {
  checkout.time("simmer", ["shutdown"]);
  return build("simmer", processor, "-a");
});
printTimes("add a statement to a library", 15, (processor) => {
  checkout.edit("statement");
  return build("simmer", processor);
});
const sizes = processors.map((processor) => (codeSize("simmer", processor) / codeSize("go", processor)).toFixed(2));
console.log(`| the size of its code, over \`gc\`'s | ${sizes.join(" | ")} | |`);
checkout.close();
