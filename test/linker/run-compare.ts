// Compares Simmer's linker with the SDK's on the corpus.
// Usage: npm run compare-linkers -- [starlark] [esbuild] [caddy]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { corpusFolder, programs } from "../support/corpus.ts";
import { compareLinkers } from "./both-linkers.ts";

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(programs);
for (const name of names) {
  for (const buildFlags of [[], ["-O"]]) {
    const scratch = mkdtempSync(join(tmpdir(), "simmer-linkers-"));
    const subject = { cwd: corpusFolder, main: programs[name].main, buildFlags };
    const { symbols, facts, differences, sizeRatio } = await compareLinkers(subject, scratch).finally(() =>
      rmSync(scratch, { recursive: true, force: true }),
    );
    for (const difference of differences) console.log(difference.slice(0, 1000));
    const counts = `${symbols} symbols, ${facts} facts, ${differences.length} differences`;
    console.log(`${[name, ...buildFlags].join(" ")}: ${counts}; without DWARF, ${sizeRatio.toFixed(3)} times the size`);
    if (differences.length > 0) process.exitCode = 1;
  }
}
