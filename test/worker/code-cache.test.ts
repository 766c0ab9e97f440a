import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";

/** Notes, for each bundle that a process or thread loads, whether V8 took its bytecode. */
const spy = `
const vm = require("node:vm");
vm.Script = class extends vm.Script {
  constructor(text, options) {
    super(text, options);
    const line = require("node:path").basename(options.filename) + " " + (this.cachedDataRejected === false) + "\\n";
    require("node:fs").appendFileSync(__dirname + "/loaded", line);
  }
};`;

async function compileWith(t, change = (_cacheFile: string) => {}) {
  const folder = temporaryFolder(t);
  const caches = join(folder, "bundle/code-cache");
  cpSync(dirname(simmerBin), join(folder, "bundle"), { recursive: true });
  for (const name of readdirSync(caches)) change(join(caches, name));
  writeFileSync(join(folder, "spy.cjs"), spy);
  writeFileSync(join(folder, "p.go"), "package p\n\nfunc Double(n int) int { return 2 * n }\n");
  const words = ["-r", "./spy.cjs", "bundle/simmer.js", "compile", "-p=p", "-o=p.a", `-trimpath=${folder}`, "p.go"];
  await succeeds(execute(process.execPath, words, { cwd: folder }));
  return { loaded: readFileSync(join(folder, "loaded"), "utf8"), archive: readFileSync(join(folder, "p.a")) };
}

test("the command and its thread start from bytecode, and do without it if it is damaged or gone", async (t) => {
  const cached = await compileWith(t);
  t.is(cached.loaded, "main.js true\nthread.js true\n");
  const damaged = await compileWith(t, (file) => writeFileSync(file, readFileSync(file).fill(7, 5000, 6000)));
  const gone = await compileWith(t, rmSync);
  for (const { loaded, archive } of [damaged, gone]) {
    t.is(loaded, "main.js false\nthread.js false\n");
    t.true(archive.equals(cached.archive));
  }
});
