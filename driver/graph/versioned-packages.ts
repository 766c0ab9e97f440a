// `run` and `install` of PACKAGE@VERSION, which ignore the working folder's module.
// `go list` takes no version, so a module is made up whose only requirement is that one.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as z from "zod/mini";
import type { Caller } from "../../host/process/caller.ts";
import { runProcess } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";

/** `go get` raises it to the required module's, from which the defaults of GODEBUG follow. Older ones mean the same. */
const oldestLanguage = "1.20";
const moduleFile = z.object({ Replace: z.nullish(z.array(z.unknown())), Exclude: z.nullish(z.array(z.unknown())) });

export function isVersioned(pattern: string): boolean {
  return /^[^./].*@/.test(pattern) && !pattern.endsWith(".go");
}

function withoutVersions(patterns: readonly string[]): string[] {
  const version = patterns.find(isVersioned)?.replace(/^.*?@/, "@") as string;
  const other = patterns.find((pattern) => !isVersioned(pattern) || !pattern.endsWith(version));
  if (other)
    throw new UserError(
      `${other}: all arguments must refer to packages in the same module at the same version (${version})`,
    );
  return patterns.map((pattern) => pattern.slice(0, -version.length));
}

async function requireModule(origin: Caller, patterns: readonly string[], paths: readonly string[]): Promise<void> {
  const go = async (...words: string[]): Promise<string> => {
    const { exitCode, stdout, stderr } = await runProcess("go", words, { origin });
    if (exitCode !== 0) throw new UserError(stderr.trim());
    return stdout;
  };
  writeFileSync(join(origin.folder, "go.mod"), `module simmer.invalid/versioned\n\ngo ${oldestLanguage}\n`);
  await go("get", "--", ...patterns);
  const listed = await go("list", "-f={{.ImportPath}}\t{{.Name}}\t{{with .Module}}{{.GoMod}}{{end}}", "--", ...paths);
  const packages = listed.split("\n").flatMap((line) => (line === "" ? [] : [line.split("\t")]));
  const library = packages.find(([path, name]) => name !== "main" && paths.includes(path));
  if (library) throw new UserError(`package ${library[0]} is not a main package`);
  const [file, second] = new Set(packages.map(([, , goMod]) => goMod));
  if (!file || second !== undefined)
    throw new UserError(`${patterns.join(" ")}: all packages must be provided by one module`);
  const { Replace, Exclude } = moduleFile.parse(JSON.parse(await go("mod", "edit", "-json", file)));
  if (Replace || Exclude) {
    const directive = Replace ? "replace" : "exclude";
    throw new UserError(
      `${patterns[0]}: the module's go.mod has ${directive} directives, which apply only where it is the main module`,
    );
  }
}

/** `work` gets a caller in the made-up module, and the patterns without their version. */
export async function inVersionedModule<Result>(
  caller: Caller,
  patterns: readonly string[],
  work: (caller: Caller, paths: string[]) => Promise<Result>,
): Promise<Result> {
  const paths = withoutVersions(patterns);
  const folder = mkdtempSync(join(caller.environment.TMPDIR || tmpdir(), "simmer-"));
  const goflags = (caller.environment.GOFLAGS ?? "").replace(/(^|\s)--?mod(file)?=\S*/g, " ");
  const environment = { ...caller.environment, PWD: folder, GOWORK: "off", GOFLAGS: goflags };
  try {
    const inModule = { ...caller, folder, environment };
    await requireModule(inModule, patterns, paths);
    return await work(inModule, paths);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
