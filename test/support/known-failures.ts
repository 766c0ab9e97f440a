// The one list of known failures. Each line is `name: cause`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./process.ts";

export function knownFailures(): Set<string> {
  const lines = readFileSync(join(projectRoot, "test/known-failures.txt"), "utf8").split("\n");
  return new Set(lines.filter((line) => /^[^#].*: ./.test(line)).map((line) => line.slice(0, line.indexOf(": "))));
}

/** What is wrong with a run: failures that are not listed, and listed ones that passed. */
export function surprises(ran: readonly string[], failures: ReadonlyMap<string, string>): string[] {
  const known = knownFailures();
  return ran.flatMap((name) => {
    if (failures.has(name) === known.has(name)) return [];
    return known.has(name)
      ? `${name} passes: take it off test/known-failures.txt`
      : `${name} fails: ${failures.get(name)}`;
  });
}
