// `npm start`: builds and runs a copy of the example, edits a library under it, and shows what is compiled again.

import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const root = resolve(import.meta.dirname, "..");
const folder = mkdtempSync(join(tmpdir(), "simmer-example-"));
// A cache of its own, so that every run shows a first build.
const env = { ...process.env, SIMMER_CACHE: join(folder, ".cache"), GOWORK: "off" };
process.on("exit", () => {
  spawnSync(process.execPath, [join(root, "dist/simmer.js"), "shutdown"], { env });
  rmSync(folder, { recursive: true, force: true });
});

function show(label: string, program: string, words: string[]): void {
  console.log(`$ ${[label, ...words].join(" ")}`);
  const simmer = label === "simmer" ? [join(root, "dist/simmer.js")] : [];
  const { status } = spawnSync(program, [...simmer, ...words], { cwd: folder, env, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

function buildAndRun(heading: string): void {
  console.log(`\n${heading}`);
  const start = performance.now();
  show("simmer", process.execPath, ["build", "-v", "-o", "bin/", "./cmd/..."]);
  console.log(`(${((performance.now() - start) / 1000).toFixed(1)} s)`);
  show("bin/shorten", join(folder, "bin/shorten"), ["https://go.dev/ref/spec"]);
}

cpSync(join(root, "examples"), folder, { recursive: true });
buildAndRun("The first build prepares the standard library and compiles every package.");

const library = join(folder, "links/links.go");
writeFileSync(library, readFileSync(library, "utf8").replace('" -> "', '" leads to "'));
buildAndRun("After an edit to a function in links/links.go, only that package is compiled, not its three importers.");
show("simmer", process.execPath, ["explain"]);
