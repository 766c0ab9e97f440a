// Measures packages' coverage under `go test -short` and `simmer test -short`, and lists the lines of the profiles that
// differ. The arguments are flags and packages for both, and run in test/corpus.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { withScratchFolder } from "../host/files.ts";
import { corpusFolder } from "../test/support/corpus.ts";
import { simmerBin } from "../test/support/process.ts";

/** Their tests take the same paths in every run. */
const steadyPackages = [
  "go.starlark.net/syntax",
  "github.com/evanw/esbuild/internal/css_parser",
  "github.com/cespare/xxhash/v2",
];
const words = process.argv.length > 2 ? process.argv.slice(2) : steadyPackages;

function profileOf([program, ...leading]: string[], file: string): Set<string> {
  const flags = ["test", "-short", "-count=1", "-vet=off", `-coverprofile=${file}`];
  // A test that fails still adds to the profile.
  spawnSync(program, [...leading, ...flags, ...words], { cwd: corpusFolder, stdio: "inherit" });
  return new Set(readFileSync(file, "utf8").trimEnd().split("\n"));
}

await withScratchFolder(async (folder) => {
  const expected = profileOf(["go"], join(folder, "go.out"));
  const actual = profileOf([process.execPath, simmerBin], join(folder, "simmer.out"));
  const missing = [...expected].filter((line) => !actual.has(line)).map((line) => `only go: ${line}`);
  const extra = [...actual].filter((line) => !expected.has(line)).map((line) => `only simmer: ${line}`);
  for (const line of [...missing.slice(0, 20), ...extra.slice(0, 20)]) console.log(line);
  console.log(`${expected.size - missing.length} passed, ${missing.length + extra.length} failed`);
  process.exitCode = missing.length + extra.length > 0 || expected.size === 1 ? 1 : 0;
});
