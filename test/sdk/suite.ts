// Runs the programs in the SDK's `test` folder, where they lie. The first comment of each says what to do with it.

import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { type KnownFailures, knownFailures } from "../support/known-failures.ts";
import { sdkTestFolder } from "../support/sdk.ts";
import { launcher, processor } from "../support/target.ts";
import { inParallel, type Workshop } from "../support/workshop.ts";
import { gcTools, simmerTools, type Tools } from "./tools.ts";

const testFolder = sdkTestFolder();

export interface SdkTest {
  /** As in the list of known failures. */
  name: string;
  path: string;
  action: string;
  words: string[];
  isStressed?: boolean;
}

const actions = /^(run|compile|build|buildrun|runoutput|runindir|(run|compile|build|buildrun)dir)$/;

const frameTooLarge = "stack frame too large";

export function isForThisPlatform(text: string): boolean {
  const constraint = /^\/\/go:build (.*)/m.exec(text.split(/^package /m)[0])?.[1];
  const holds = (tag: string) =>
    String(tag === processor || /^(linux|unix|gc|cgo|go1\.(1?\d|2[0-6])|goexperiment\.regabi\w*)$/.test(tag));
  return constraint === undefined || new Function(`return ${constraint.replace(/[^!&|() ]+/g, holds)}`)();
}

export function listTests(): SdkTest[] {
  const root = testFolder;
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

/** The program was built, and did not do what it should. */
class WrongRun extends Error {}

async function check(tools: Tools, test: SdkTest, program: string, words: string[], cwd: string) {
  const { exitCode, output } = await tools.run(program, words, cwd);
  const expectedFile = test.path.replace(/\.go$/, ".out");
  const expected = existsSync(expectedFile) ? readFileSync(expectedFile, "latin1") : "";
  if (exitCode !== 0 || output !== expected) throw new WrongRun(`exit code ${exitCode}, output:\n${output}`);
}

/** Builds the test with any files that its recipe names. Returns the program and its arguments. */
async function buildFile(tools: Tools, test: SdkTest, folder: string): Promise<[string, string[]]> {
  const rest = operands(test);
  const files = [
    test.path,
    ...rest.filter((word) => word.endsWith(".go")).map((name) => join(dirname(test.path), name)),
  ];
  if (/^import "C"/m.test(readFileSync(test.path, "latin1"))) {
    const program = join(folder, "program");
    await tools.buildCommand(folder, ["-trimpath=false", "-o", program, ...files]);
    return [program, []];
  }
  await tools.compile("main", join(folder, "main.a"), [...compilerFlags(test), ...files]);
  const linkerFlags = /-ldflags[= ]["']?([^"']*)/.exec(test.words.join(" "))?.[1].split(" ") ?? [];
  return [await tools.link(folder, join(folder, "main.a"), linkerFlags), rest.filter((word) => !word.endsWith(".go"))];
}

/** The packages of a test's folder import each other as `./name`, each named after its first file. */
async function buildPackages(tools: Tools, test: SdkTest, folder: string): Promise<[string, string]> {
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
    await tools.compile(path, archive, ["-importcfg", config, "-D", "test", ...compilerFlags(test), ...files]);
    lines += `packagefile ${path}=${archive}\n`;
  }
  return [archive, config];
}

async function runTest(tools: Tools, test: SdkTest, folder: string) {
  const source = test.path.replace(/\.go$/, ".dir");
  switch (test.action) {
    case "compile":
      return tools.compile("p", join(folder, "p.a"), [...compilerFlags(test), test.path]);
    case "errorcheck": {
      const output = await tools.compile("p", join(folder, "p.a"), ["-e", test.path]).then(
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
      return tools.buildCommand(folder, ["-o", join(folder, "program"), test.path]);
    case "run":
    case "buildrun":
      return check(tools, test, ...(await buildFile(tools, test, folder)), testFolder);
    case "runoutput": {
      const { exitCode, output } = await tools.run(...(await buildFile(tools, test, folder)), testFolder);
      if (exitCode !== 0) throw new WrongRun(output);
      writeFileSync(join(folder, "tmp__.go"), output, "latin1");
      return check(tools, test, await tools.build(folder, [join(folder, "tmp__.go")]), [], folder);
    }
    case "compiledir":
      return buildPackages(tools, test, folder);
    case "rundir": {
      const [archive, config] = await buildPackages(tools, test, folder);
      return check(tools, test, await tools.link(folder, archive, ["-importcfg", config]), [], folder);
    }
    case "runindir": {
      const module = join(folder, basename(source));
      cpSync(source, module, { recursive: true });
      const version = /-gomodversion "(.*)"/.exec(test.words.join(" "))?.[1] ?? "1.14";
      writeFileSync(join(module, "go.mod"), `module ${basename(source)}\ngo ${version}\n`);
      await tools.buildCommand(module, ["-o", join(folder, "program"), "."]);
      return check(tools, test, join(folder, "program"), [], module);
    }
    default: {
      const files = readdirSync(source).filter((name) => /\.(go|s)$/.test(name));
      const program = await tools.build(
        folder,
        files.map((name) => join(source, name)),
      );
      return test.action === "builddir" ? undefined : check(tools, test, program, [], folder);
    }
  }
}

/** gc's build may pass by luck, so it is tried a few times. */
const triesOfGc = 3;

/** Whether gc's build of the test fails in the same setting. If gc cannot build it, that excuses nothing. */
async function failsWithGc(workshop: Workshop, test: SdkTest): Promise<boolean> {
  for (let count = 0; count < triesOfGc; count++) {
    try {
      await workshop.inFolder((folder) => runTest(gcTools(workshop, test.isStressed), test, folder));
    } catch (error) {
      return error instanceof WrongRun;
    }
  }
  return false;
}

/**
 * The tests that run, as `stress/NAME`. Left out are those that fail without stress, and those that start the go
 * command, since it is gc's tools that they would stress.
 */
export function underStress(tests: SdkTest[], known: KnownFailures): SdkTest[] {
  const startsGo = (path: string) => /"os\/exec".*("go"|goTool)/s.test(readFileSync(path, "latin1"));
  return tests
    .filter(({ name, path, action }) => action.includes("run") && !known.has(name) && !startsGo(path))
    .map((test) => ({ ...test, name: test.name.replace("sdk/", "stress/"), isStressed: true }));
}

/** The failures, by name, and the stressed or emulated tests that gc's builds fail too. */
export async function runTests(
  workshop: Workshop,
  tests: SdkTest[],
  onFailure = (_name: string, _message: string) => {},
) {
  const failures = new Map<string, string>();
  const excused: string[] = [];
  const known = knownFailures();
  await inParallel(tests, async (test) => {
    try {
      await workshop.inFolder((folder) => runTest(simmerTools(workshop, test.isStressed), test, folder));
    } catch (error) {
      // qemu cannot start a program's copy of itself, for one.
      const mayBeExcused = test.isStressed || (launcher.length > 0 && !known.has(test.name));
      if (mayBeExcused && error instanceof WrongRun && (await failsWithGc(workshop, test))) {
        excused.push(test.name);
        return;
      }
      failures.set(test.name, error.message);
      onFailure(test.name, error.message);
    }
  });
  return { failures, excused };
}
