// `npm run sdk-tests [PATTERN]`: all the SDK's run and compile tests, or those whose name matches.

import { knownFailures, surprises } from "../support/known-failures.ts";
import { Workshop } from "../support/workshop.ts";
import { listTests, runTests } from "./suite.ts";

const workshop = await Workshop.open();
const pattern = new RegExp(process.argv[2] ?? "");
const tests = listTests(workshop.goRoot).filter(({ name }) => pattern.test(name));
const known = knownFailures();
const failures = await runTests(workshop, tests, (name, message) => {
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
console.log(
  `${tests.length - failures.size} of ${tests.length} pass; ${unexpected.length} results differ from the list of known failures`,
);
process.exitCode = unexpected.length === 0 ? 0 : 1;
