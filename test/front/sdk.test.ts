import test from "ava";
import { surprises } from "../support/known-failures.ts";
import { runCheckerTests, runCompilerTests, summarize } from "./sdk-suites.ts";
import { listPackages, messagesOf, SourceImporter } from "./source-importer.ts";

/** The first line says where all the errors differ, so that a known failure can be matched whole. */
function describe(wrongLines: string[]): string {
  const summary = ["unexpected", "missing"].flatMap((kind) => {
    const lines = wrongLines.flatMap((text) => new RegExp(`^\\S+:(\\d+): ${kind}: `).exec(text)?.[1] ?? []);
    return lines.length > 0 ? `${kind} on ${lines}` : [];
  });
  return [summary.join("; "), ...wrongLines].join("\n");
}

function expectKnownFailuresOnly(t, outcomes, fewest) {
  const failures = outcomes.filter(({ wrongLines }) => wrongLines.length > 0);
  t.log(summarize(outcomes));
  t.true(outcomes.length > fewest);
  t.deepEqual(
    surprises(
      outcomes.map(({ name }) => name),
      new Map(failures.map(({ name, wrongLines }) => [name, describe(wrongLines)])),
    ),
    [],
  );
}

test("the SDK's compiler tests are accepted, or rejected on the expected lines", (t) => {
  expectKnownFailuresOnly(t, runCompilerTests(), 2000);
});

test("go/types' test data is accepted, or rejected on the expected lines", (t) => {
  expectKnownFailuresOnly(t, runCheckerTests(), 300);
});

test("the standard library is accepted, bodies included", (t) => {
  const packages = listPackages(["std"]).filter(({ ImportPath, GoFiles }) => ImportPath !== "unsafe" && GoFiles);
  const importer = new SourceImporter(packages, false);
  t.true(packages.length > 300);
  t.deepEqual(
    packages.flatMap(({ ImportPath }) => messagesOf(importer.load(ImportPath))),
    [],
  );
});
