// Real programs, with gc's builds of them as the oracle.

import { appendFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { copyForEditing, corpusFolder, insertLine, programs } from "../support/corpus.ts";
import { execute, projectRoot, succeeds } from "../support/process.ts";
import { Repository, temporaryFolder } from "../support/repository.ts";

const collectorStress = { GOGC: "5", GODEBUG: "clobberfree=1" };

async function builtByGc(t, main) {
  const program = join(temporaryFolder(t), "program");
  await succeeds(execute("go", ["build", "-trimpath", "-o", program, main], { cwd: corpusFolder }));
  return program;
}

async function behavesAlike(t, ours, theirs, commandLines) {
  for (const words of commandLines) {
    const expected = await execute(theirs, words, { cwd: projectRoot });
    t.not(expected.stdout + expected.stderr, "");
    t.deepEqual(await execute(ours, words, { cwd: projectRoot }), expected);
    t.deepEqual(await execute(ours, words, { cwd: projectRoot, env: collectorStress }), expected);
  }
}

test.serial("starlark runs scripts as gc's build does", async (t) => {
  const repository = new Repository(t, {});
  await repository.build("-C", corpusFolder, programs.starlark.main);
  t.regex(await repository.run(join(corpusFolder, "workout.star")), /^6057 \[59971, 59981, 59999\]/);
  await behavesAlike(t, repository.program, await builtByGc(t, programs.starlark.main), [
    [join(corpusFolder, "workout.star")],
    ["-c", "def f(x):\n  return [1][x]\nf(3)"],
    ["-c", "x = (1,"],
  ]);
});

test.serial(
  "esbuild bundles as gc's build does, and an edit to its logger compiles at most one function",
  async (t) => {
    const { esbuild } = programs;
    const repository = new Repository(t, {}).withServer();
    copyForEditing(esbuild, repository.folder);
    const cold = await repository.build(esbuild.main);
    const listed = await succeeds(
      repository.go("list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", esbuild.main),
    );
    t.deepEqual(cold.compiled.toSorted(), listed.stdout.trim().split("\n").sort());

    await behavesAlike(t, repository.program, await builtByGc(t, esbuild.main), [
      ["actions/pool/thread.ts", "--bundle", "--platform=node", "--minify", "--sourcemap=inline", "--log-level=error"],
      ["node_modules/zod/mini/index.js", "--bundle", "--target=es2017", "--format=cjs", "--log-level=error"],
      ["test/corpus/workout.star", "--loader:.star=js"],
    ]);

    t.like(await repository.build(esbuild.main), { compiled: [], linked: false });
    const logger = "github.com/evanw/esbuild/internal/logger";
    const functionsCompiled = async () => {
      const compiled = (await repository.build(esbuild.main)).packages.filter((entry) => entry.compiled);
      return Object.fromEntries(compiled.map((entry) => [entry.path, entry.functionsCompiled]));
    };
    insertLine(esbuild, repository.folder, "// A comment.");
    t.deepEqual(await functionsCompiled(), { [logger]: 0 });
    insertLine(esbuild, repository.folder, 'println("edited")');
    t.deepEqual(await functionsCompiled(), { [logger]: 1 });
    appendFileSync(repository.path(`edited/${esbuild.file}`), "\nfunc Added() int { return 1 }\n");
    t.deepEqual(await functionsCompiled(), { [logger]: 1 });
    // The edited function runs when a flag is refused.
    t.regex((await execute(repository.program, ["--unknown"])).stderr, /^edited$/m);
  },
);
