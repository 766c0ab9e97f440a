// Mutates a real module, and compares the verdicts that `simmer test` gives with and without its cache.

import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "../generated/random.ts";
import { corpusFolder, moduleFolder } from "../support/corpus.ts";
import { execute, modeFlags, simmerBin } from "../support/process.ts";
import { alteredSimmer } from "../support/running.ts";
import { libraryFiles, mutate } from "./mutations.ts";

export interface Tally {
  mutations: number;
  /** Of packages. */
  verdicts: number;
  failures: number;
  cached: number;
  readonly mismatches: string[];
}

export interface Settings {
  readonly module: string;
  readonly seed: number;
  readonly count: number;
  /** The control: a Simmer that forgets most of the functions that ran. It stops at the first mismatch. */
  readonly breaksRecording?: boolean;
}

export async function compareVerdicts({ module, seed, count, breaksRecording }: Settings): Promise<Tally> {
  const cwd = mkdtempSync(join(tmpdir(), "simmer-mutations-"));
  const edited = join(cwd, "edited");
  execFileSync("cp", ["-R", "--no-preserve=mode", moduleFolder(module), edited]);
  cpSync(join(corpusFolder, "go.sum"), join(cwd, "go.sum"));
  writeFileSync(join(cwd, "go.mod"), `${readFileSync(join(corpusFolder, "go.mod"))}\nreplace ${module} => ./edited\n`);
  const bin = breaksRecording
    ? alteredSimmer(join(cwd, ".simmer"), /areLinesRead \|\| hits/, "at % 32 === 0 && hits", "link-thread.js")
    : simmerBin;
  const env = { SIMMER_SERVER: "on", SIMMER_CACHE: join(cwd, ".cache"), GOMEMLIMIT: "1GiB" };
  const verdicts = async (...flags: string[]) => {
    const words = ["test", ...modeFlags, "-short", "-timeout=20s", ...flags, `${module}/...`];
    // A mutation may allocate without end. The server gets this limit too, and V8 reserves 3 GB beyond what it uses.
    const limited = ["-c", 'ulimit -d 7000000; exec "$@"', "sh", bin, ...words];
    const { stdout, stderr } = await execute("sh", limited, { cwd, env });
    if (!/^(ok|FAIL)/m.test(stdout)) throw new Error(`simmer test gave no verdict:\n${stderr}`);
    return Array.from(stdout.matchAll(/^(ok|FAIL) *\t(\S+)[\t ](.*)/gm), ([, verdict, path, rest]) => ({
      path,
      verdict: /^\[(build|setup) failed/.test(rest) ? "broken" : verdict,
      isCached: rest.startsWith("(cached)"),
    }));
  };

  const tally: Tally = { mutations: 0, verdicts: 0, failures: 0, cached: 0, mismatches: [] };
  const random = new Random(seed);
  const files = libraryFiles(edited);
  try {
    const start = await verdicts();
    const failingIn = (list: typeof start) => list.filter(({ verdict }) => verdict !== "ok").length;
    const brokenIn = (list: typeof start) => list.filter(({ verdict }) => verdict === "broken").length;
    if (failingIn(start) === start.length) throw new Error(`no test of ${module} passes`);
    while (tally.mutations < count && !(breaksRecording && tally.mismatches.length > 0)) {
      const { kind, file, text } = mutate(edited, files, random);
      const before = readFileSync(join(edited, file));
      writeFileSync(join(edited, file), text);
      const actual = await verdicts();
      const compiles = brokenIn(actual) === brokenIn(start);
      const expected = compiles ? await verdicts("-count=1") : [];
      tally.mutations += Number(compiles);
      for (const { path, verdict } of expected) {
        const own = actual.find((entry) => entry.path === path);
        tally.verdicts++;
        tally.failures += Number(verdict === "FAIL");
        tally.cached += Number(own?.isCached ?? false);
        if (own?.verdict !== verdict)
          tally.mismatches.push(
            `${path} is ${own?.verdict}${own?.isCached ? " (cached)" : ""}, not ${verdict}, after mutation ${tally.mutations} (${kind}) of ${file}`,
          );
      }
      // Some harmless ones stay, so that passes are used across several edits.
      if (!compiles || failingIn(expected) > failingIn(start) || !random.oneIn(4))
        writeFileSync(join(edited, file), before);
    }
  } finally {
    await execute(bin, ["shutdown"], { cwd, env });
    rmSync(cwd, { recursive: true, force: true });
  }
  return tally;
}
