// `npm run sdk-tests -- [--stress] [PATTERN]`: all the SDK's run and compile tests, or those whose name matches.
// With `--stress`, the run tests under collector stress, which must pass wherever gc's builds do.

import { parseArgs } from "node:util";
import { knownFailures, surprises } from "../support/known-failures.ts";
import { Workshop } from "../support/workshop.ts";
import { listTests, runTests, underStress } from "./suite.ts";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { stress: { type: "boolean" } } });
const workshop = await Workshop.open();
const pattern = new RegExp(positionals[0] ?? "");
const known = knownFailures();
const matching = listTests().filter(({ name }) => pattern.test(name));
const tests = values.stress ? underStress(matching, known) : matching;
const { failures, excused } = await runTests(workshop, tests, (name, message) => {
  if (!known.get(name)?.test(message))
    console.log(
      `${name}: ${message
        .split("\n")
        .slice(0, 8)
        .map((line) => line.slice(0, 200))
        .join("\n\t")}`,
    );
});
workshop.close();
const unexpected = surprises(
  tests.map(({ name }) => name),
  failures,
);
for (const line of unexpected) console.log(line.split("\n")[0].slice(0, 100));
if (excused.length > 0) console.log(`gc's builds of these ${excused.length} fail too: ${excused.sort().join(" ")}`);
console.log(
  `${tests.length - failures.size - excused.length} of ${tests.length} pass; ${unexpected.length} results differ from the list of known failures`,
);
process.exitCode = unexpected.length === 0 && tests.length > 0 ? 0 : 1;
