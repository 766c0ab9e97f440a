// Runs the front end over the SDK's own tests, where they lie: its `test` folder and go/types' test data.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative } from "node:path";
import type { CheckedPackage, CheckOptions, SourceInput } from "../../compiler/check/index.ts";
import type { Package } from "../../compiler/types/entities.ts";
import { isForThisPlatform } from "../sdk/suite.ts";
import { goRoot, sdkTestFolder } from "../support/sdk.ts";
import { listPackages, SourceImporter } from "./source-importer.ts";

export interface Outcome {
  /** `suite/file`, as in the list of known failures. */
  name: string;
  expectsErrors: boolean;
  rejected: boolean;
  /** The lines with an error that should have none, and those that lack theirs. */
  wrongLines: string[];
  /** The lines whose errors do not match the test's pattern. */
  wrongWords: string[];
}

/** For each `file:line`, the patterns that its errors must match. */
type Expectations = Map<string, RegExp[]>;

const testFolder = sdkTestFolder();
const standardLibrary = new SourceImporter(listPackages(["std"]));

let importConfiguration: Buffer | undefined;

function goFilesUnder(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, withFileTypes: true });
  return names
    .filter((entry) => entry.isFile() && entry.name.endsWith(".go"))
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

function read(path: string): SourceInput & { text: string } {
  const bytes = readFileSync(path);
  return { name: path, bytes, text: bytes.toString("latin1") };
}

function languageOf(flags: string): number | undefined {
  const minor = /-lang=go1\.(\d+)/.exec(flags)?.[1];
  return minor === undefined ? undefined : Number(minor);
}

/** Go's regular expressions are JavaScript's, but for a leading flag. */
function pattern(source: string): RegExp {
  return new RegExp(source.replace(/^\(\?[a-z]\)/, ""), "s");
}

function literalPattern(text: string): RegExp {
  return pattern(text.replace(/[^\w ]/g, "\\$&"));
}

function expectationsIn(files: ReturnType<typeof read>[], patternsOn: (line: string) => RegExp[]): Expectations {
  const expected: Expectations = new Map();
  for (const { name, text } of files) {
    text.split("\n").forEach((line, index) => {
      const patterns = patternsOn(line);
      if (patterns.length > 0) expected.set(`${basename(name)}:${index + 1}`, patterns);
    });
  }
  return expected;
}

function judge(name: string, results: CheckedPackage[], expected: Expectations): Outcome {
  const actual = new Map<string, string[]>();
  for (const { position, message } of results.flatMap((result) => result.diagnostics)) {
    const { file, line } = standardLibrary.fileSet.place(position);
    const key = `${basename(file)}:${line}`;
    actual.set(key, [...(actual.get(key) ?? []), message]);
  }
  const wrongLines = [
    ...[...actual].filter(([key]) => !expected.has(key)).map(([key, messages]) => `${key}: unexpected: ${messages[0]}`),
    ...[...expected]
      .filter(([key]) => !actual.has(key))
      .map(([key, patterns]) => `${key}: missing: ${patterns[0].source}`),
  ];
  const wrongWords = [...expected].flatMap(([key, patterns]) => {
    const messages = actual.get(key) ?? [];
    const unmatched = patterns.find((wanted) => !messages.some((message) => wanted.test(message)));
    return messages.length === 0 || unmatched === undefined
      ? []
      : [`${key}: ${messages.join(" / ")} does not match ${unmatched.source}`];
  });
  return { name, expectsErrors: expected.size > 0, rejected: actual.size > 0, wrongLines, wrongWords };
}

function compilerPatterns(line: string): RegExp[] {
  const quoted = line.includes("////") ? undefined : /\/\/ (?:GC_)?ERROR (.*)/.exec(line)?.[1];
  return [...(quoted ?? "").matchAll(/"([^"]*)"/g)].map(([, source]) =>
    pattern(source.replace(/LINE([+-]\d+)?/g, "\\S+:\\d+")),
  );
}

/** Checks the packages of a test's folder in order. They import each other as `./name`. */
function checkFolder(
  files: ReturnType<typeof read>[],
  isOnePerFile: boolean,
  options: Partial<CheckOptions>,
): CheckedPackage[] {
  const groups = new Map<string, SourceInput[]>();
  for (const file of files) {
    const key = isOnePerFile ? file.name : (/^package (\S+)/m.exec(file.text)?.[1] ?? "");
    groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  const siblings = new Map<string, Package>();
  const importer = (path: string): Package | string =>
    siblings.get(/^(?:\.|test)\/(.*)/.exec(path)?.[1] ?? "") ?? standardLibrary.importer(path);
  return [...groups.values()].map((sources) => {
    const name = Buffer.from(basename(sources[0].name, ".go")).toString("latin1");
    const result = standardLibrary.check(`test/${name}`, sources, { ...options, importer });
    siblings.set(name, result.pkg);
    return result;
  });
}

function runCompilerTest(path: string): Outcome | null {
  const file = read(path);
  const recipe =
    file.text.split("\n").find((line) => line.trim() !== "" && !/^\/\/(go:build| \+build)/.test(line)) ?? "";
  const [, action, isFolder, flags] = /^\/\/ (errorcheck|compile|run|build)(dir)?\b(.*)/.exec(recipe) ?? [];
  const testsBackEnd =
    action === "errorcheck" && (/ -(m|live|d=(?!panic)|\+)/.test(flags) || file.text.includes("stack frame too large"));
  if (
    action === undefined ||
    testsBackEnd ||
    /-goexperiment/.test(flags) ||
    /^import "C"|"runtime\/cgo"/m.test(file.text) ||
    !isForThisPlatform(file.text)
  )
    return null;
  const extras = [...flags.matchAll(/ (\w+\.go)/g)].map(([, name]) => read(join(dirname(path), name)));
  const files = isFolder ? goFilesUnder(path.replace(/\.go$/, ".dir")).map(read) : [file, ...extras];
  const options = {
    languageVersion: languageOf(flags),
    standard: flags.includes("-std"),
    complete: flags.includes("-complete"),
  };
  const results = isFolder
    ? checkFolder(
        files.filter(({ text }) => isForThisPlatform(text)),
        flags.includes(" -s"),
        options,
      )
    : [standardLibrary.check("p", files, options)];
  const expected = action === "errorcheck" ? expectationsIn(files, compilerPatterns) : new Map();
  return judge(`front/${relative(testFolder, path)}`, results, expected);
}

function checkerPatterns(line: string): RegExp[] {
  const comments = /^\s*\/\/(?! ERROR)/.test(line)
    ? []
    : [...line.matchAll(/\/[*/] ?ERROR(x?) ("(?:[^"\\]|\\.)*"|`[^`]*`)/g)];
  return comments.map(([, isPattern, literal]) => {
    const text = literal[0] === "`" ? literal.slice(1, -1) : JSON.parse(literal);
    return isPattern ? pattern(text) : literalPattern(text);
  });
}

/** What gc itself reports about a package. */
function gcExpectations(sources: SourceInput[], flags: string): Expectations {
  const folder = mkdtempSync(join(tmpdir(), "simmer-front-"));
  const names = sources.map(({ name }) => basename(name));
  for (const [index, { bytes }] of sources.entries()) writeFileSync(join(folder, names[index]), bytes);
  const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
  importConfiguration ??= execFileSync("go", ["list", "-export", "-trimpath", "-f", format, "std"]);
  writeFileSync(join(folder, "importcfg"), importConfiguration);
  const words = [
    "tool",
    "compile",
    "-e",
    "-p=p",
    "-importcfg=importcfg",
    ...(flags.match(/-lang=\S+/) ?? []),
    ...names,
  ];
  const { stdout } = spawnSync("go", words, { cwd: folder, encoding: "latin1" });
  rmSync(folder, { recursive: true });
  return new Map(
    [...stdout.matchAll(/^(\S+\.go:\d+):\d+: (.*)/gm)].map(([, line, message]) => [line, [literalPattern(message)]]),
  );
}

function runCheckerTest(name: string, paths: string[]): Outcome | null {
  const files = paths.map(read);
  const flags = /^\/\/ -.*/.exec(files[0].text)?.[0] ?? "";
  // These need go/types' own test built-ins or settings.
  const callsHelpers = files.some(({ text }) => /\btrace\(/.test(text.replace(/\/\/.*/g, "")));
  if (/gotypesalias=0|fakeImportC/.test(flags) || callsHelpers) return null;
  const usesAssert = files.some(({ text }) => /\bassert\(/.test(text) && !/func assert\(/.test(text));
  const sources = usesAssert ? files.map(withoutAssert) : files;
  const result = standardLibrary.check("p", sources, { languageVersion: languageOf(flags) });
  const outcome = judge(`types/${name}`, [result], expectationsIn(files, checkerPatterns));
  // The comments describe go/types. gc differs: it stops after a syntax error, and has checks of its own.
  return outcome.wrongLines.length === 0 ? outcome : judge(outcome.name, [result], gcExpectations(sources, flags));
}

/** go/types' tests have a built-in `assert(c)`, a constant that is an error when false. This spells it in Go. */
function withoutAssert(file: ReturnType<typeof read>): SourceInput {
  const argument = String.raw`(?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*`;
  const text = file.text.replace(
    new RegExp(String.raw`(^[ \t]*)?\bassert\((${argument})\)`, "gm"),
    (_, indent, condition) => {
      const constant = `(len([1]map[bool]int{{false: 0, bool(${condition}): 0}}) == 1)`;
      return indent === undefined ? constant : `${indent}_ = ${constant}`;
    },
  );
  return { name: file.name, bytes: Buffer.from(text, "latin1") };
}

export function runCompilerTests(): Outcome[] {
  const paths = goFilesUnder(testFolder).filter((path) => !path.includes(".dir/"));
  return paths.map(runCompilerTest).filter((outcome) => outcome !== null);
}

/** A folder inside one of the four suites is one package. */
export function runCheckerTests(): Outcome[] {
  const root = join(goRoot, "src/internal/types/testdata");
  const tests = new Map<string, string[]>();
  for (const path of goFilesUnder(root)) {
    const name = relative(root, path).split("/").slice(0, 2).join("/");
    tests.set(name, [...(tests.get(name) ?? []), path]);
  }
  return [...tests].map(([name, paths]) => runCheckerTest(name, paths)).filter((outcome) => outcome !== null);
}

export function summarize(outcomes: Outcome[]): string {
  const valid = outcomes.filter((outcome) => !outcome.expectsErrors);
  const invalid = outcomes.filter((outcome) => outcome.expectsErrors);
  const exact = invalid.filter((outcome) => outcome.wrongLines.length === 0);
  return (
    `${valid.filter((outcome) => !outcome.rejected).length} of ${valid.length} valid tests accepted; ` +
    `of ${invalid.length} error tests, ${invalid.filter((outcome) => outcome.rejected).length} rejected, ` +
    `${exact.length} on exactly the expected lines, ${exact.filter((outcome) => outcome.wrongWords.length === 0).length} also in the expected words`
  );
}
