// Links one program's archives with Simmer's linker and with the SDK's, and lists how the results differ.

import { execFileSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../compiler/base/text.ts";
import { shownName } from "../../compiler/codegen/dwarf/function-writer.ts";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import { exportStandardPackages } from "../../toolchain/standard-library.ts";
import { findToolchain } from "../../toolchain/toolchain.ts";
import { simmer, succeeds } from "../support/process.ts";
import { compareContents } from "./compare-contents.ts";
import { Executable } from "./executable.ts";

export interface Subject {
  /** The module's folder, and the main package. */
  readonly cwd: string;
  readonly main: string;
  readonly buildFlags?: readonly string[];
  readonly env?: Record<string, string>;
}

/** Builds the program, and gives its archives by import path. */
export async function archivesOf({ cwd, main, buildFlags = [], env }: Subject, scratch: string) {
  const report = join(scratch, "report.json");
  const program = join(scratch, "built");
  await succeeds(simmer(["build", ...buildFlags, "-o", program, "-report", report, main], { cwd, env }));
  const { packages } = JSON.parse(readFileSync(report, "utf8"));
  const origin = { folder: cwd, environment: { ...process.env, ...env } };
  const cover = buildFlags.filter((flag) => flag === "-cover");
  const words = ["list", "-deps", ...cover, "-f", "{{if .Standard}}{{.ImportPath}}{{end}}", main];
  const paths = execFileSync("go", words, { cwd, env: origin.environment, encoding: "utf8" }).trim().split(/\s+/);
  const standard = await exportStandardPackages(await findToolchain(origin), [], paths, origin);
  return new Map<string, string>([
    ...standard.map(({ ImportPath, Export }) => [ImportPath, Export]),
    ...packages.map(({ path, archive }) => [path, archive]),
    ["main", packages.at(-1).archive],
  ]);
}

/** From a kind and a name, such as `Variable\tos.Args`, to what the program says of it. */
type Facts = Map<string, Set<string>>;

function describe(program: string): Facts {
  const words = ["run", join(import.meta.dirname, "describe/main.go"), program];
  const facts: Facts = new Map();
  for (const line of execFileSync("go", words, {
    env: { ...process.env, GOARCH: "", CC: "" },
    encoding: "latin1",
    maxBuffer: 2 ** 29,
  }).split("\n")) {
    const subject = line.split("\t", 2).join("\t");
    facts.set(subject, (facts.get(subject) ?? new Set<string>()).add(line));
  }
  return facts;
}

/** Which types and constants to describe beyond those in use is a linker's choice. So are C's variables. */
const isOptional = /^(\w*Type|Typedef|Constant)\t|^Variable\t[^.]*$/;

function compareFacts(ours: Facts, theirs: Facts, uncertain: ReadonlySet<string>): string[] {
  const differences: string[] = [];
  const names = new Set([...uncertain].flatMap((name) => [name, shownName({ name })]));
  for (const subject of new Set([...ours.keys(), ...theirs.keys()])) {
    const sides = [ours, theirs].map((facts) => [...(facts.get(subject) ?? [])].sort().join("\n"));
    if (sides[0] === sides[1] || names.has(subject.split("\t")[1])) continue;
    const mayLack = isOptional.test(subject) && !subject.startsWith("Constant");
    if ((sides[0] === "" && mayLack) || (sides[1] === "" && isOptional.test(subject))) continue;
    differences.push(`${subject}: ours ${sides[0]}, the SDK's ${sides[1]}`);
  }
  return differences;
}

export async function compareLinkers(subject: Subject, scratch: string) {
  const archives = await archivesOf(subject, scratch);
  const config = join(scratch, "importcfg");
  const modinfo = `${"<".repeat(16)}path\texample.com\nbuild\t-compiler=gc\n${">".repeat(16)}`;
  writeFileSync(config, `${formatImportConfig(archives)}modinfo ${quote(modinfo)}\n`);
  const link = async (SIMMER_LINKER: string, ...flags: string[]) => {
    const program = join(scratch, SIMMER_LINKER + flags.join(""));
    const words = ["link", "-buildid=a/b", ...flags, "-o", program, "-importcfg", config, archives.get("main")];
    // Without an SDK, Simmer's linker cannot hand the job on.
    if (SIMMER_LINKER === "simmer") words.splice(1, 0, `-goroot=${join(scratch, "no-sdk")}`);
    await succeeds(simmer(words, { env: { ...subject.env, SIMMER_LINKER } }));
    return program;
  };
  const [ours, theirs] = [await link("simmer"), await link("sdk")];
  const { symbols, differences, uncertain } = compareContents(new Executable(ours), new Executable(theirs), archives);
  const [ourFacts, theirFacts] = [ours, theirs].map(describe);
  const allDifferences = [...differences, ...compareFacts(ourFacts, theirFacts, uncertain)];
  const sizeRatio = statSync(await link("simmer", "-w")).size / statSync(await link("sdk", "-w")).size;
  return { symbols, facts: ourFacts.size, differences: allDifferences, sizeRatio };
}
