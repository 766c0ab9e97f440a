// `npm run chained-releases [MODULE VERSION...]`: checks reuse over successive releases of a module, with and without -O.
// Without operands it takes the modules in releases.txt.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { listPackages } from "../front/source-importer.ts";
import { CheckingBuilder, type SourcePackage } from "./builder.ts";
import { standardInterfaces } from "./standard.ts";

/** The module's packages with all that they import, and the standard ones among those. */
function packagesOf(module: string, version: string): { packages: SourcePackage[]; standard: string[] } {
  const folder = mkdtempSync(join(tmpdir(), "simmer-release-"));
  try {
    writeFileSync(join(folder, "go.mod"), "module releases\n\ngo 1.26\n");
    execFileSync("go", ["get", `${module}@${version}`], { cwd: folder, stdio: "pipe" });
    const listed = listPackages([`${module}/...`], folder).filter(({ GoFiles }) => GoFiles !== undefined);
    const packages = listed
      .filter(({ Standard }) => !Standard)
      .map(({ ImportPath, Dir, GoFiles = [], Module }) => ({
        path: ImportPath,
        files: Object.fromEntries(GoFiles.map((name) => [name, readFileSync(join(Dir, name), "utf8")])),
        languageVersion: Number((Module?.GoVersion ?? "1.16").split(".")[1]),
      }));
    return { packages, standard: listed.filter(({ Standard }) => Standard).map(({ ImportPath }) => ImportPath) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function check([module, ...versions]: string[]): Promise<void> {
  const standard = await standardInterfaces(["errors"]);
  const builders = [new CheckingBuilder({}, standard), new CheckingBuilder({ inlining: "crossPackage" }, standard)];
  for (const version of versions) {
    const release = packagesOf(module, version);
    await standardInterfaces(release.standard);
    for (const [index, builder] of builders.entries()) {
      try {
        // A package is left out if it embeds files, or imports a module that `go get` has not fetched.
        const errors = builder.build(release.packages);
        const unexpected = errors.find((error) => !/could not import|go:embed|undefined: /.test(error));
        if (unexpected !== undefined) throw new Error(unexpected);
      } catch (error) {
        console.log(`${module}@${version}${index === 0 ? "" : " (-O)"}: ${(error as Error).message}`);
        process.exitCode = 1;
        return;
      }
    }
  }
  const [reused, compiled] = ["functionsReused", "functionsCompiled"].map(
    (name) => builders[0].counts[name] + builders[1].counts[name],
  );
  console.log(`${module}: ${versions.length} releases agree; ${reused} functions reused, ${compiled} compiled`);
}

const listed = readFileSync(join(import.meta.dirname, "releases.txt"), "utf8")
  .trim()
  .split("\n");
const given = process.argv.slice(2);
for (const words of given.length > 0 ? [given] : listed.map((line) => line.split(" "))) await check(words);
