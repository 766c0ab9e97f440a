// Runs the programs in the SDK's `test` folder, where they lie. The first comment of each says what to do with it.

import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { simmer, succeeds } from "../support/process.ts";
import { inParallel, runProgram, type Workshop } from "../support/workshop.ts";

export interface SdkTest {
  /** As in the list of known failures. */
  name: string;
  path: string;
  action: string;
  words: string[];
}

const actions = /^(run|compile|build|buildrun|runoutput|runindir|(run|compile|build|buildrun)dir)$/;

const frameTooLarge = "stack frame too large";

export function isForThisPlatform(text: string): boolean {
  const constraint = /^\/\/go:build (.*)/m.exec(text.split(/^package /m)[0])?.[1];
  const holds = (tag: string) =>
    String(/^(linux|unix|amd64|gc|cgo|go1\.(1?\d|2[0-6])|goexperiment\.regabi\w*)$/.test(tag));
  return constraint === undefined || new Function(`return ${constraint.replace(/[^!&|() ]+/g, holds)}`)();
}

export function listTests(goRoot: string): SdkTest[] {
  const root = join(goRoot, "test");
  const paths = (readdirSync(root, { recursive: true }) as string[]).filter(
    (name) => name.endsWith(".go") && !name.includes(".dir/"),
  );
  return paths.sort().flatMap((file) => {
    const path = join(root, file);
    const text = readFileSync(path, "latin1");
    const recipe = text.split("\n").find((line) => line.trim() !== "" && !/^\/\/(go:build| \+build)/.test(line)) ?? "";
    const [action, ...words] = recipe.slice(2).match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g) ?? [];
    // These need another build of the standard library.
    const isVariant = words.some((word) => /^-(race|goexperiment)/.test(word));
    // The other error tests need only the front end, and are in test/front.
    const needsCode = actions.test(action ?? "") || (action === "errorcheck" && text.includes(frameTooLarge));
    return needsCode && isForThisPlatform(text) && !isVariant
      ? [{ name: `sdk/${relative(root, path)}`, path, action, words }]
      : [];
  });
}

/** The flags that mean something to Simmer. The others steer gc's optimiser. */
function compilerFlags({ words }: SdkTest): string[] {
  return words.flatMap((word) => /-lang=go[\d.]+|^-complete$|(?<![\w-])-l(?![\w=])/.exec(word) ?? []);
}

function operands({ words }: SdkTest): string[] {
  return words.slice(words.findLastIndex((word) => word.startsWith("-")) + 1);
}

async function check(workshop: Workshop, test: SdkTest, program: string, words: string[], cwd: string) {
  const { exitCode, output } = await runProgram(program, words, {
    cwd,
    env: { GOROOT: workshop.goRoot, STDLIB_IMPORTCFG: workshop.standardConfig },
  });
  const expectedFile = test.path.replace(/\.go$/, ".out");
  const expected = existsSync(expectedFile) ? readFileSync(expectedFile, "latin1") : "";
  if (exitCode !== 0 || output !== expected) throw new Error(`exit code ${exitCode}, output:\n${output}`);
}

/** Builds the test with any files that its recipe names. Returns the program and its arguments. */
async function buildFile(workshop: Workshop, test: SdkTest, folder: string): Promise<[string, string[]]> {
  const rest = operands(test);
  const files = [
    test.path,
    ...rest.filter((word) => word.endsWith(".go")).map((name) => join(dirname(test.path), name)),
  ];
  if (/^import "C"/m.test(readFileSync(test.path, "latin1"))) {
    const program = join(folder, "program");
    await succeeds(simmer(["build", "-trimpath=false", "-gcflags=-verify", "-o", program, ...files], { cwd: folder }));
    return [program, []];
  }
  await workshop.compile("main", join(folder, "main.a"), [...compilerFlags(test), ...files]);
  const linkerFlags = /-ldflags[= ]["']?([^"']*)/.exec(test.words.join(" "))?.[1].split(" ") ?? [];
  return [
    await workshop.link(folder, join(folder, "main.a"), linkerFlags),
    rest.filter((word) => !word.endsWith(".go")),
  ];
}

/** The packages of a test's folder import each other as `./name`, each named after its first file. */
async function buildPackages(workshop: Workshop, test: SdkTest, folder: string): Promise<[string, string]> {
  const source = test.path.replace(/\.go$/, ".dir");
  const packages = new Map<string, string[]>();
  for (const name of readdirSync(source)
    .filter((file) => file.endsWith(".go"))
    .sort()) {
    const text = readFileSync(join(source, name), "latin1");
    const key = test.words.includes("-s") ? name : (/^package (\w+)/m.exec(text)?.[1] ?? "");
    packages.set(key, [...(packages.get(key) ?? []), join(source, name)]);
  }
  const config = join(folder, "importcfg");
  let [lines, archive] = ["", ""];
  for (const [name, files] of packages) {
    const path = name === "main" ? name : `test/${basename(files[0], ".go")}`;
    archive = join(folder, `${basename(files[0], ".go")}.a`);
    writeFileSync(config, lines);
    await workshop.compile(path, archive, ["-importcfg", config, "-D", "test", ...compilerFlags(test), ...files]);
    lines += `packagefile ${path}=${archive}\n`;
  }
  return [archive, config];
}

async function runTest(workshop: Workshop, test: SdkTest, folder: string) {
  const source = test.path.replace(/\.go$/, ".dir");
  const testRoot = join(workshop.goRoot, "test");
  switch (test.action) {
    case "compile":
      return workshop.compile("p", join(folder, "p.a"), [...compilerFlags(test), test.path]);
    case "errorcheck": {
      const output = await workshop.compile("p", join(folder, "p.a"), ["-e", test.path]).then(
        () => "",
        (error) => error.message,
      );
      const actual = [...new Set([...output.matchAll(/\.go:(\d+):/g)].map(([, line]) => Number(line)))];
      const expected = readFileSync(test.path, "latin1")
        .split("\n")
        .flatMap((line, index) => (/\/\/ (GC_)?ERROR/.test(line) ? index + 1 : []));
      if (actual.join() !== expected.join())
        throw new Error(`expected errors on lines ${expected}, but got:\n${output}`);
      return;
    }
    case "build":
      return succeeds(simmer(["build", "-gcflags=-verify", "-o", join(folder, "program"), test.path], { cwd: folder }));
    case "run":
    case "buildrun":
      return check(workshop, test, ...(await buildFile(workshop, test, folder)), testRoot);
    case "runoutput": {
      const { exitCode, output } = await runProgram(...(await buildFile(workshop, test, folder)), { cwd: testRoot });
      if (exitCode !== 0) throw new Error(output);
      writeFileSync(join(folder, "tmp__.go"), output, "latin1");
      return check(workshop, test, await workshop.build(folder, [join(folder, "tmp__.go")]), [], folder);
    }
    case "compiledir":
      return buildPackages(workshop, test, folder);
    case "rundir": {
      const [archive, config] = await buildPackages(workshop, test, folder);
      return check(workshop, test, await workshop.link(folder, archive, ["-importcfg", config]), [], folder);
    }
    case "runindir": {
      const module = join(folder, basename(source));
      cpSync(source, module, { recursive: true });
      const version = /-gomodversion "(.*)"/.exec(test.words.join(" "))?.[1] ?? "1.14";
      writeFileSync(join(module, "go.mod"), `module ${basename(source)}\ngo ${version}\n`);
      await succeeds(simmer(["build", "-gcflags=all=-verify", "-o", join(folder, "program"), "."], { cwd: module }));
      return check(workshop, test, join(folder, "program"), [], module);
    }
    default: {
      const files = readdirSync(source).filter((name) => /\.(go|s)$/.test(name));
      const program = await workshop.build(
        folder,
        files.map((name) => join(source, name)),
      );
      return test.action === "builddir" ? undefined : check(workshop, test, program, [], folder);
    }
  }
}

/** The failures, by name. */
export async function runTests(
  workshop: Workshop,
  tests: SdkTest[],
  onFailure = (_name: string, _message: string) => {},
) {
  const failures = new Map<string, string>();
  await inParallel(tests, async (test) => {
    await workshop
      .inFolder((folder) => runTest(workshop, test, folder))
      .catch((error) => {
        failures.set(test.name, error.message);
        onFailure(test.name, error.message);
      });
  });
  return failures;
}
