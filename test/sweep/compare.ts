// Compares one module's tests under go and Simmer, and tells differences from slow and flaky tests.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { failureOf, type Outcomes, packageOutput, runTests, successes, type Tool } from "../support/test-verdicts.ts";

export interface Place {
  folder: string;
  flags: string[];
  env: Record<string, string>;
}

export interface Comparison {
  passed: string[];
  /** What each printed. */
  differences: [name: string, message: string][];
  /** These failed once and then passed. */
  flaky: [name: string, message: string][];
  /** These do not pass again under go either, so they show nothing. */
  unreliable: string[];
}

/** Processor seconds for one test binary. Tests that go does not finish in its time are left out. */
const seconds = { go: 4, stressed: 20, retry: 60 };
export const confinement: string = join(import.meta.dirname, "confine.sh");
const stress = "GOGC=10 GODEBUG=clobberfree=1";
const runtimeFault = /^(fatal error: |runtime: |SIG[A-Z]+: |unexpected fault)/m;
const outOfTime = /signal: (killed|CPU time limit exceeded)|panic: test timed out/;

async function run(tool: Tool, place: Place, limits: string, words: string[]): Promise<Outcomes> {
  const temporary = mkdtempSync(join(tmpdir(), "sweep-"));
  const confine = `-exec='${confinement}' ${limits} 'TMPDIR=${temporary}'`;
  try {
    return await runTests(tool, [...place.flags, confine, ...words], {
      cwd: place.folder,
      env: { ...place.env, GOPROXY: "off" },
    });
  } finally {
    rmSync(temporary, { recursive: true, force: true });
  }
}

export async function askGo(place: Place, packages: string[]): Promise<Outcomes> {
  const outcomes = await run("go", place, `${seconds.go}`, ["-timeout=1m", ...packages]);
  for (const path of new Set([...outcomes.values()].map((outcome) => outcome.package))) {
    if (!outOfTime.test(packageOutput(outcomes, path))) continue;
    // One slow test must not hide all those after it. A paused test has not had its turn.
    const tried = [...outcomes.values()].filter(
      (outcome) => outcome.package === path && /^[^/]+$/.test(outcome.test) && !/=== PAUSE \S+\n$/.test(outcome.output),
    );
    const skip = `-skip=^(${tried.map(({ test }) => test).join("|")})$`;
    for (const [name, outcome] of await run("go", place, `${seconds.go}`, ["-timeout=1m", skip, path])) {
      if (name !== path) outcomes.set(name, outcome);
    }
  }
  const broken = [...outcomes.values()].find(({ output }) => /\[(build|setup) failed\]/.test(output));
  if (broken) throw new Error(`go cannot build ${broken.package}:\n${broken.output}`);
  if (!successes(outcomes).some((name) => outcomes.get(name).test !== "")) {
    const output = [...outcomes.values()].map((outcome) => outcome.output).join("");
    throw new Error(`no test passes under go:\n${output.slice(-1000)}`);
  }
  return outcomes;
}

/** The words that run just the top-level tests that hold these, which are all of one package. */
function selecting(expected: Outcomes, names: string[]): string[] {
  const tests = new Set(names.map((name) => expected.get(name).test.split("/")[0]));
  const path = expected.get(names[0]).package;
  return tests.has("") ? [path] : [`-run=^(${[...tests].join("|")})$`, path];
}

export async function compare(place: Place, expected: Outcomes): Promise<Comparison> {
  const wanted = successes(expected).filter((name) => {
    const { package: path, test } = expected.get(name);
    // A subtest is reached only through its top-level test, which may never end.
    return test === "" || expected.get(`${path}/${test.split("/")[0]}`)?.verdict !== "unfinished";
  });
  const paths = [...new Set(wanted.map((name) => expected.get(name).package))];
  const namesIn = (path: string) => wanted.filter((name) => expected.get(name).package === path);
  const missing = (names: string[], outcomes: Outcomes) =>
    names.filter((name) => outcomes.get(name)?.verdict !== expected.get(name).verdict);

  const whole = paths.filter((path) => wanted.includes(path));
  const first: Outcomes = new Map();
  const partial = paths.filter((path) => !whole.includes(path)).map((path) => selecting(expected, namesIn(path)));
  for (const words of whole.length > 0 ? [whole, ...partial] : partial) {
    const outcomes = await run("simmer", place, `${seconds.stressed} ${stress}`, ["-timeout=3m", ...words]);
    for (const [name, outcome] of outcomes) first.set(name, outcome);
  }

  const result: Comparison = { passed: [], differences: [], flaky: [], unreliable: [] };
  for (const path of paths) {
    let failing = missing(namesIn(path), first);
    if (failing.length === 0) continue;
    const firstOutput = packageOutput(first, path);
    // The package fails because its tests do, and then only they are tried again.
    if (failing.length > 1) failing = failing.filter((name) => name !== path);
    const retry = (tool: Tool, names: string[], settings: string) =>
      run(tool, place, `${seconds.retry} ${settings}`, ["-timeout=5m", ...selecting(expected, names)]);
    const record = (names: string[], outcomes: Outcomes) => {
      for (const name of names) result.differences.push([name, failureOf(outcomes, name, path)]);
    };
    // Some subtests are named in a map's order, or race a timer, so one pass under go shows little.
    const failingUnderGo = async (names: string[], settings: string) => {
      const failed = new Set<string>();
      for (let tries = 0; tries < 6 && failed.size < names.length; tries++) {
        for (const name of missing(names, await retry("go", names, settings))) failed.add(name);
      }
      return failed;
    };
    const second = await retry("simmer", failing, stress);
    const twice = missing(failing, second);
    if (twice.length === 0) {
      // A fault of memory comes and goes, so one is enough.
      if (runtimeFault.test(firstOutput)) result.differences.push([path, firstOutput]);
      else if (!outOfTime.test(firstOutput)) result.flaky.push([failing[0], failureOf(first, failing[0], path)]);
      continue;
    }
    const goFails = await failingUnderGo(twice, stress);
    record(
      twice.filter((name) => !goFails.has(name)),
      second,
    );
    if (goFails.size === 0) continue;
    // The stress is too much for these even under go, so they are compared without it.
    const calm = await retry("simmer", [...goFails], "");
    const stillFailing = missing([...goFails], calm);
    if (stillFailing.length === 0) continue;
    const unreliable = await failingUnderGo(stillFailing, "");
    result.unreliable = result.unreliable.concat([...unreliable]);
    record(
      stillFailing.filter((name) => !unreliable.has(name)),
      calm,
    );
  }
  const others = new Set([...result.unreliable, ...result.differences.map(([name]) => name)]);
  result.passed = wanted.filter((name) => expected.get(name).test !== "" && !others.has(name));
  return result;
}
