// `npm run mutated-tests -- [COUNT] [MODULE...]`: after each of COUNT mutations, spread over the modules, every
// package's verdict must be that of -count=1. A control with broken recording must then fail the same check.

import { compareVerdicts } from "./compare.ts";

const [given = "500", ...named] = process.argv.slice(2);
const modules =
  named.length > 0 ? named : ["github.com/google/go-cmp", "github.com/spf13/cobra", "github.com/yuin/goldmark"];
const count = Math.ceil(Number(given) / modules.length);

let failed = 0;
for (const [seed, module] of modules.entries()) {
  const { mutations, verdicts, failures, cached, mismatches } = await compareVerdicts({ module, seed, count });
  console.log(
    `${module}: ${mutations} mutations, ${verdicts} verdicts, ${failures} failures, ${cached} cached, ${mismatches.length} wrong`,
  );
  for (const line of mismatches) console.log(`    ${line}`);
  failed += mismatches.length;
}
const control = await compareVerdicts({ module: modules[0], seed: 0, count: 200, breaksRecording: true });
console.log(`with recording broken: ${control.mismatches[0] ?? "nothing was noticed"}`);
process.exitCode = failed > 0 || control.mismatches.length === 0 ? 1 : 0;
