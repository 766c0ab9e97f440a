// `npm run chained-links [COUNT [FIRST-SEED]]`: checks warm links over chains of generated edits.
// Without a seed it takes a new one.

import { randomInt } from "node:crypto";
import { runRelinkChain } from "./relink-chains.ts";

const chainLength = 100;
const [count = 1000, firstSeed = randomInt(1 << 30)] = process.argv.slice(2).map(Number);
const totals = { edits: 0, patched: 0, keptMarks: 0, grew: 0, shrank: 0, newImports: 0 };
console.log(`the first seed is ${firstSeed}`);
for (let chain = 0; totals.edits < count; chain++) {
  const counts = await runRelinkChain(firstSeed + chain, Math.min(chainLength, count - totals.edits));
  for (const [name, number] of Object.entries(counts)) totals[name] += number;
  console.log(`${totals.edits} edits have given the cold build's bytes`);
}
console.log(`${totals.patched} links patched the file, and ${totals.keptMarks} kept the reachable symbols`);
console.log(`${totals.grew} programs grew, ${totals.shrank} shrank, and ${totals.newImports} gained an import`);
