// The one list of known failures. Each line is `name: cause => pattern`, and excuses only a failure whose message
// matches the pattern. So a listed test that starts to fail in another way is a new failure.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { modeFlags, projectRoot } from "./process.ts";
import { sdkVersion } from "./sdk.ts";

/** The pattern for each name. */
export type KnownFailures = ReadonlyMap<string, RegExp>;

export function parseKnownFailures(text: string): KnownFailures {
  const known = new Map<string, RegExp>();
  for (const line of text.split("\n").filter((entry) => /^[^#]/.test(entry))) {
    const [, name, cause, source] = /^(\S+): (.+?) => (.+)$/.exec(line) ?? [];
    if (name === undefined) throw new Error(`a known failure must read "name: cause => pattern": ${line}`);
    const pattern = new RegExp(source, "s");
    if (pattern.test("")) throw new Error(`the pattern of the known failure ${name} matches an empty message`);
    if (Number(/^in go1\.(\d+),/.exec(cause)?.[1] ?? sdkVersion) !== sdkVersion) continue;
    if (known.has(name)) throw new Error(`the known failure ${name} is listed twice`);
    if (!(cause.startsWith("without -O") && modeFlags.includes("-O"))) known.set(name, pattern);
  }
  return known;
}

export function knownFailures(): KnownFailures {
  return parseKnownFailures(readFileSync(join(projectRoot, "test/known-failures.txt"), "utf8"));
}

/** What is wrong with a run: failures that are not listed or have another cause, and listed ones that passed. */
export function surprises(
  ran: readonly string[],
  failures: ReadonlyMap<string, string>,
  known: KnownFailures = knownFailures(),
): string[] {
  return ran.flatMap((name) => {
    const [message, pattern] = [failures.get(name), known.get(name)];
    if (message === undefined) return pattern ? `${name} passes: take it off test/known-failures.txt` : [];
    if (pattern === undefined) return `${name} fails: ${message}`;
    return pattern.test(message) ? [] : `${name} fails, but not for its listed cause: ${message}`;
  });
}
