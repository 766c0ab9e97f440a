// `npm run bench-embedding [-- MEGABYTES]`: the peak memory of building and testing a package that embeds one large file.
// The go command keeps nine copies of the file in its cache, until `go clean -cache`.

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serversOf, until } from "../test/support/running.ts";
import { measure } from "./measure.ts";
import { plainEnvironment, simmer } from "./workbench.ts";

const megabytes = Number(process.argv[2] ?? 300);
const folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
const [module, cache] = [join(folder, "module"), join(folder, "cache")];
const environment = { ...plainEnvironment(), SIMMER_CACHE: cache };
const shutDown = (): unknown => execFileSync(simmer[0], [simmer[1], "shutdown"], { env: environment, stdio: "ignore" });
process.on("exit", () => {
  shutDown();
  rmSync(folder, { recursive: true, force: true });
});

const sizes = {
  string: "len(data)",
  "[]byte": "len(data)",
  "embed.FS": 'func() int { f, _ := data.Open("data"); s, _ := f.Stat(); return int(s.Size()) }()',
};
const tools = [
  { name: "go", command: ["go"], server: "off" },
  { name: "simmer", command: simmer, server: "on" },
  { name: "no server", command: simmer, server: "off" },
];

mkdirSync(module);
writeFileSync(join(module, "go.mod"), "module example.com/large\n\ngo 1.26\n");
// Preparing the standard library is done once, whatever is embedded.
writeFileSync(join(module, "main_test.go"), 'package main\nimport _ "embed"\n');
execFileSync(simmer[0], [simmer[1], "test"], { cwd: module, env: { ...environment, SIMMER_SERVER: "off" } });
const block = randomBytes(2 ** 20);
for (let count = 0; count < megabytes; count++) appendFileSync(join(module, "data"), block);
const test = `package main
import "testing"
func TestSize(t *testing.T) { if *pointer == nil || size() != ${megabytes} << 20 { t.Fail() } }
`;
writeFileSync(join(module, "main_test.go"), test);

console.log(`Peak memory of all processes together, as a multiple of the file's ${megabytes} MB`);
console.log(`| Variable | Command | ${tools.map(({ name }) => name).join(" | ")} |\n|---|---|---|---|---|`);
for (const [type, size] of Object.entries(sizes)) {
  for (const words of [
    ["build", "-o", "../program"],
    ["test", "-vet=off"],
  ]) {
    const cells: string[] = [];
    for (const { command, server } of tools) {
      // The time in the source keeps every cache from helping, and the pointer keeps the data in the program.
      const source = `package main
import "embed"
var _ embed.FS
//go:embed data
var data ${type}
var pointer = &[]any{&data, ${Date.now()}}
func size() int { return ${size} }
func main() { println(size(), pointer) }
`;
      writeFileSync(join(module, "main.go"), source);
      const env = { ...environment, SIMMER_SERVER: server };
      const { peakMegabytes, seconds } = await measure([...command, ...words], module, env, () => serversOf(cache)[0]);
      cells.push(`${(peakMegabytes / megabytes).toFixed(2)} (${seconds.toFixed(1)} s)`);
      shutDown();
      await until("the server to end", () => serversOf(cache).length === 0);
      // A full cache would evict the standard library.
      execFileSync("find", [cache, "-type", "f", "-size", "+20M", "-delete"]);
    }
    console.log(`| \`${type}\` | \`${words[0]}\` | ${cells.join(" | ")} |`);
  }
}
