// `npm run chained-edits [COUNT [FIRST-SEED]]`: checks reuse over chains of generated edits.
// Without a seed it takes a new one. A failure leaves the program before and after the edit in a folder.

import { randomInt } from "node:crypto";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ChainFailure, runChain } from "./edit-chains.ts";

const chainLength = 50;

function save({ states }: ChainFailure): string {
  const root = mkdtempSync(join(tmpdir(), "simmer-edit-"));
  for (const [index, state] of ["before", "after"].entries()) {
    for (const { path, files } of states[index]) {
      mkdirSync(join(root, state, path), { recursive: true });
      for (const [name, text] of Object.entries(files)) writeFileSync(join(root, state, path, name), text);
    }
  }
  return root;
}

const [count = 5000, firstSeed = randomInt(1 << 30)] = process.argv.slice(2).map(Number);
const totals = { edits: 0, invalid: 0, packagesKept: 0, functionsReused: 0, functionsCompiled: 0 };
console.log(`the first seed is ${firstSeed}`);
for (let chain = 0; chain * chainLength < count; chain++) {
  try {
    const counts = await runChain(firstSeed + chain, Math.min(chainLength, count - chain * chainLength));
    for (const [name, number] of Object.entries(counts)) totals[name] += number;
    if (chain % 5 === 4) console.log(`${totals.edits} edits so far`);
  } catch (error) {
    if (!(error instanceof ChainFailure)) throw error;
    console.log(`${error.message}\n\tsee ${save(error)}`);
    process.exitCode = 1;
  }
}
console.log(`${totals.edits} of ${count} edits gave the cold build's bytes, and ${totals.invalid} more its errors`);
console.log(`${totals.functionsReused} functions were reused and ${totals.functionsCompiled} compiled`);
console.log(`${totals.packagesKept} packages were kept after a change to an import's interface`);
