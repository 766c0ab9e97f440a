// Export data as Go's own tools read it, with gc's archives as the oracle.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { corpusFolder, programs } from "../support/corpus.ts";
import { execute, simmer, succeeds } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";

const inCorpus = { cwd: corpusFolder };

test("gcexportdata finds in starlark's and lo's archives what it finds in gc's", async (t) => {
  const folder = temporaryFolder(t);
  const roots = [programs.starlark.main, "github.com/samber/lo"];
  const reportFile = join(folder, "report.json");
  await succeeds(simmer(["build", "-report", reportFile, ...roots], inCorpus));
  const { packages } = JSON.parse(readFileSync(reportFile, "utf8"));
  const libraries = packages.filter(({ path }) => path !== programs.starlark.main);

  const reader = join(folder, "declarations");
  await succeeds(execute("go", ["build", "-trimpath", "-o", reader, "./declarations"], inCorpus));
  const listWords = ["list", "-export", "-trimpath", "-f", "{{.ImportPath}}={{.Export}}"];
  const listed = await succeeds(execute("go", [...listWords, ...libraries.map(({ path }) => path)], inCorpus));
  const declarationsIn = async (archives) => (await succeeds(execute(reader, archives))).stdout.split("\n");

  const expected = await declarationsIn(listed.stdout.trim().split("\n"));
  t.true(expected.some((line) => line.includes("func github.com/samber/lo.Map[T, R any]")));
  t.deepEqual(await declarationsIn(libraries.map(({ path, archive }) => `${path}=${archive}`)), expected);
});
