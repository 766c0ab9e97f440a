// Runs packages' own tests under `go test` or `simmer test`, and reads the verdict of each.

import { type KnownFailures, knownFailures, surprises } from "./known-failures.ts";
import { execute, type Options, simmer } from "./process.ts";

export type Tool = "go" | "simmer";

export interface Outcome {
  package: string;
  /** Empty for the package as a whole. */
  test: string;
  verdict: "pass" | "fail" | "skip" | "unfinished";
  /** The end of what it printed, if it failed or did not finish. */
  output: string;
}

/** By `PACKAGE/TEST`, and by `PACKAGE`. */
export type Outcomes = Map<string, Outcome>;

const keptOutput = 3000;

/** A crash is named at the start of a long traceback, and a failure at the end of a long log. */
function shorten(text: string): string {
  const crash = text.search(/^(panic: |fatal error: |runtime: |SIG[A-Z]+: |unexpected fault)/m);
  return crash >= 0 ? text.slice(crash, crash + keptOutput) : text.slice(-keptOutput);
}

export function readOutcomes(events: string): Outcomes {
  const outcomes: Outcomes = new Map();
  const buildOutput = new Map<string, string>();
  for (const line of events.split("\n").filter((text) => text.startsWith("{"))) {
    const { Action, Package, Test = "", Output = "", ImportPath, FailedBuild } = JSON.parse(line);
    if (Action === "build-output") buildOutput.set(ImportPath, (buildOutput.get(ImportPath) ?? "") + Output);
    if (Package === undefined) continue;
    // Some tests put addresses into the names of their subtests.
    const test = Test.replace(/0x[0-9a-f]{6,}/g, "0x");
    const name = test ? `${Package}/${test}` : Package;
    const outcome: Outcome = outcomes.get(name) ?? { package: Package, test, verdict: "unfinished", output: "" };
    outcomes.set(name, outcome);
    outcome.output += Output + (buildOutput.get(FailedBuild) ?? "");
    if (["pass", "fail", "skip"].includes(Action) && outcome.verdict !== "fail") outcome.verdict = Action;
  }
  for (const outcome of outcomes.values()) outcome.output = outcome.verdict === "pass" ? "" : shorten(outcome.output);
  return outcomes;
}

export async function runTests(tool: Tool, words: string[], options: Options): Promise<Outcomes> {
  const flags = ["-short", "-json", "-count=1", "-vet=off", ...words];
  const { stdout, stderr } = await (tool === "go"
    ? execute("go", ["test", ...flags], options)
    : simmer(["test", ...flags], options));
  const outcomes = readOutcomes(stdout);
  if (outcomes.size === 0) throw new Error(`${tool} test ran nothing:\n${stderr}${stdout}`.trim());
  return outcomes;
}

/** What Simmer must match: each test and package that passes, and each package that builds but has no tests. */
export function successes(outcomes: Outcomes): string[] {
  return [...outcomes].flatMap(([name, { verdict, test }]) =>
    verdict === "pass" || (verdict === "skip" && test === "") ? name : [],
  );
}

/** What the failed and unfinished tests of a package printed, which tells why another never ran. */
export function packageOutput(outcomes: Outcomes, path: string): string {
  const failed = [...outcomes.values()].filter(
    (outcome) => outcome.package === path && ["fail", "unfinished"].includes(outcome.verdict),
  );
  return shorten(failed.map(({ output }) => output).join(""));
}

/** Why a test has not go's verdict: what it printed, or else what its package did. */
export function failureOf(outcomes: Outcomes, name: string, path: string): string {
  const own = outcomes.get(name);
  if (own?.verdict === "skip") return `skipped:\n${own.output}`;
  return (
    (own?.verdict === "fail" && own.test !== "" && own.output) || packageOutput(outcomes, path) || "it did not run"
  );
}

/**
 * What `surprises` says of these tests, whose known failures are named `corpus/PACKAGE/TEST`. A listed test answers
 * for its subtests, and a test or package that fails because a subtest does is not judged by itself.
 */
export function judge(
  passed: readonly string[],
  failures: ReadonlyMap<string, string>,
  known: KnownFailures = knownFailures(),
): string[] {
  const failed = [...failures.keys()];
  const messages = new Map<string, string>();
  const parents = new Set(failed.flatMap(ancestorsOf));
  for (const name of failed) {
    const listed = [name, ...ancestorsOf(name)].find((ancestor) => known.has(`corpus/${ancestor}`));
    if (listed === undefined && parents.has(name)) continue;
    const key = `corpus/${listed ?? name}`;
    messages.set(key, (messages.get(key) ?? "") + failures.get(name));
  }
  return surprises([...new Set([...messages.keys(), ...passed.map((name) => `corpus/${name}`)])], messages, known);
}

function ancestorsOf(name: string): string[] {
  return Array.from(name.matchAll(/\//g), ({ index }) => name.slice(0, index));
}
