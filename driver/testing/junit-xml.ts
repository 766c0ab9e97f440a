// Writes test results as JUnit XML: a suite for each package, and a case for each test and subtest.

import type { PackageResults, TestResult } from "./junit-results.ts";

type Attributes = Readonly<Record<string, string | number>>;

const entities: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
/** XML 1.0 has no way to hold these, not even as references. */
const forbidden = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escaped(text: string, special: RegExp): string {
  return text
    .replace(forbidden, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .replace(special, (character) => entities[character] ?? `&#${character.charCodeAt(0)};`);
}

function element(name: string, attributes: Attributes, content: string): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(`${value}`, /[&<>"\t\n\r]/g)}"`);
  return `<${name}${pairs.join("")}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

function textElement(name: string, attributes: Attributes, text: string): string {
  return element(name, attributes, escaped(text, /[&<>\r]/g));
}

function nested(children: readonly string[], depth: number): string {
  if (children.length === 0) return "";
  return `${children.map((child) => `\n${"  ".repeat(depth + 1)}${child}`).join("")}\n${"  ".repeat(depth)}`;
}

interface Case {
  readonly name: string;
  readonly seconds: number;
  readonly problem: "failure" | "error" | "skipped" | null;
  readonly message: string;
  readonly output: string;
}

function caseOf({ name, state, seconds, output }: TestResult): Case {
  const problem = ({ pass: null, fail: "failure", skip: "skipped", running: "failure" } as const)[state];
  const firstLine = output.trimStart().split("\n", 1)[0].slice(0, 200);
  const message = state === "running" ? "did not finish" : firstLine || (state === "skip" ? "skipped" : "failed");
  return { name, seconds, problem, message, output };
}

/** A package that fails outside its tests gets a case of its own, so that no reader takes it for a pass. */
function casesOf({ tests, failed, output, buildErrors, summary }: PackageResults): Case[] {
  const cases = tests.map(caseOf);
  if (!failed || cases.some(({ problem }) => problem === "failure")) return cases;
  const stage = /\[((?:build|setup) failed)\]\n$/.exec(summary)?.[1];
  const [name, message] = stage ? [`[${stage}]`, stage] : ["TestMain", "failed outside any test"];
  return [...cases, { name, seconds: 0, problem: "error", message, output: buildErrors + output }];
}

function counts(cases: readonly Case[], seconds: number): Attributes {
  const count = (wanted: Case["problem"]): number => cases.filter(({ problem }) => problem === wanted).length;
  const [failures, errors, skipped] = [count("failure"), count("error"), count("skipped")];
  return { tests: cases.length, failures, errors, skipped, time: seconds.toFixed(3) };
}

function caseElement(classname: string, { name, seconds, problem, message, output }: Case): string {
  const logged = output === "" ? [] : [textElement("system-out", {}, output)];
  const children = problem ? [textElement(problem, { message }, output)] : logged;
  return element("testcase", { classname, name, time: seconds.toFixed(3) }, nested(children, 2));
}

function suiteElement(results: PackageResults): string {
  const { path, seconds, started, output } = results;
  const cases = casesOf(results);
  const children = [...cases.map((entry) => caseElement(path, entry)), textElement("system-out", {}, output)];
  const timestamp = started.toISOString().replace(/\.\d+Z$/, "");
  return element("testsuite", { name: path, ...counts(cases, seconds), timestamp }, nested(children, 1));
}

export function junitXml(packages: readonly PackageResults[]): string {
  const seconds = packages.reduce((sum, results) => sum + results.seconds, 0);
  const suites = nested(packages.map(suiteElement), 0);
  const root = element("testsuites", counts(packages.flatMap(casesOf), seconds), suites);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}
