// Chains of generated edits to a whole program. After each, the file that a warm linker has patched must equal that of
// a new linker. The compiler's reuse is checked on the way.

import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ProgramFile } from "../../actions/link/program-file.ts";
import { readArchive } from "../../compiler/object/archive.ts";
import { readArchiveHeader } from "../../compiler/object/archive-header.ts";
import { platformOf } from "../../compiler/sdk/platform.ts";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { type BlockDigest, blockDigestOf } from "../../host/block-digest.ts";
import { Linker } from "../../linker/linker.ts";
import type { LinkOptions } from "../../linker/options.ts";
import { exportStandardPackages } from "../../toolchain/standard-library.ts";
import { findToolchain } from "../../toolchain/toolchain.ts";
import { Random } from "../generated/random.ts";
import { CheckingBuilder, type SourcePackage } from "../reuse/builder.ts";
import { GeneratedProgram } from "../reuse/generated-program.ts";
import { standardInterfaces } from "../reuse/standard.ts";
import { standardPackages } from "../reuse/templates.ts";

/** Statements that bring a standard package in, some of which keep methods alive or load libc. */
const usesOfImports: Record<string, string> = {
  fmt: "fmt.Println(kept...)",
  reflect: "reflect.ValueOf(kept[0]).MethodByName(name).Call(nil)",
  "os/user": "user.Current()",
  "container/list": "list.New().PushBack(kept)",
  "crypto/sha256": "_ = sha256.Sum256([]byte(name))",
};

/** A main package that keeps a changing part of the other packages alive. */
class MainPackage {
  /** As `-X` sets them. */
  readonly strings = new Map<string, string>();
  private readonly imports = new Set<string>();
  /** A declaration is used if its name's hash picks one of these. */
  private readonly used = new Set<number>([0, 1, 2]);
  private statements = 0;
  private readonly sizes = [1, 1, 1];

  constructor(private readonly random: Random) {}

  edit(): void {
    const { random } = this;
    const toggle = <Item>(set: Set<Item>, item: Item) => set.delete(item) || set.add(item);
    const size = () => 1 + random.below(1 << random.below(18));
    random.pick([
      () => toggle(this.imports, random.pick(Object.keys(usesOfImports))),
      () => toggle(this.used, random.below(16)),
      () => toggle(this.used, random.below(16)),
      () => this.strings.delete("main.name") || this.strings.set("main.name", "x".repeat(size())),
      () => this.sizes.splice(random.below(3), 1, size()),
      () => {
        this.statements = random.below(1 << random.below(9));
      },
    ])();
  }

  source(packages: readonly SourcePackage[]): SourcePackage {
    const isUsed = (name: string) => this.used.has(createHash("md5").update(name).digest()[0] % 16);
    const values = packages.flatMap(({ path, files }) => {
      const declarations = Object.values(files)
        .join("")
        .matchAll(/^(?:func ([A-Z]\w*)\(|type ([A-Z]\w*) struct)/gm);
      const qualifier = path.replace(/.*\//, "");
      return Array.from(declarations, ([, name, type]) =>
        name ? `${qualifier}.${name}` : `new(${qualifier}.${type})`,
      );
    });
    const kept = values.filter(isUsed);
    const paths = packages.map(({ path }) => path);
    const isNamed = (path: string) => kept.some((value) => value.includes(`${path.replace(/.*\//, "")}.`));
    const [text, pointers, numbers] = this.sizes;
    const lines = [
      "package main",
      ...paths.map((path) => `import ${isNamed(path) ? "" : "_ "}"${path}"`),
      ...Array.from(this.imports, (path) => `import "${path}"`),
      `var kept = []any{${[0, ...kept].join(", ")}}`,
      `var name, pointers, numbers = "${"n".repeat(text)}", [${pointers}]*int{}, [${numbers}]byte{1}`,
      "func main() {",
      "println(len(kept), name, &pointers, &numbers)",
      ...Array.from({ length: this.statements }, (_, index) => `println(${index})`),
      ...Array.from(this.imports, (path) => usesOfImports[path]),
      "}",
    ];
    return { path: "main", files: { "main.go": lines.join("\n") } };
  }
}

/** Nothing here would define a function that has no body, and one that does not split may be recursive. */
function linkable({ path, files }: SourcePackage): SourcePackage {
  const complete = (text: string) =>
    text.replace(/^(\/\/go:noescape\n)?(func Foreign\(p \*int\))$/m, "$2 {}").replaceAll("//go:nosplit", "");
  return { path, files: Object.fromEntries(Object.entries(files).map(([name, text]) => [name, complete(text)])) };
}

/** By seed, in turn. */
const formats = [
  { hasDwarf: true, hasSymbols: true, hasProbes: false },
  { hasDwarf: false, hasSymbols: true, hasProbes: true },
  { hasDwarf: true, hasSymbols: true, hasProbes: false },
  { hasDwarf: false, hasSymbols: false, hasProbes: false },
];

export interface ChainCounts {
  edits: number;
  /** The links that wrote only a part of the file, and those that carried the last one's reachable symbols over. */
  patched: number;
  keptMarks: number;
  grew: number;
  shrank: number;
  newImports: number;
}

async function standardLibrary() {
  const paths = [...standardPackages, ...Object.keys(usesOfImports)];
  const listed = await exportStandardPackages(await findToolchain(), [], [...paths, "runtime", "runtime/cgo"]);
  const files = new Map(listed.map(({ ImportPath, Export }) => [ImportPath, Export]));
  const { objectHeader } = readArchiveHeader(readFileSync(files.get("runtime")));
  return { files, objectHeader, interfaces: await standardInterfaces(paths) };
}

/** Throws at the first edit after which the files differ. */
export async function runRelinkChain(seed: number, length: number): Promise<ChainCounts> {
  const { files, objectHeader, interfaces } = await standardLibrary();
  const builder = new CheckingBuilder(
    { objectHeader, ...(seed % 3 === 0 && { inlining: "crossPackage" }) },
    interfaces,
  );
  const random = new Random(seed);
  const program = new GeneratedProgram(seed);
  const main = new MainPackage(random);
  const sources = (path: string) => {
    if (files.has(path))
      return { name: path, identity: path, members: () => readArchive(readFileSync(files.get(path))).slice(1) };
    const members = builder.membersOf(path);
    const identity = members.reduce((sum, { data }) => sum.update(data), createHash("sha256")).digest("hex");
    return { name: path, identity, members: () => members };
  };
  const options: Omit<LinkOptions, "strings"> = {
    ...formats[seed % formats.length],
    objectHeader,
    goBuildId: "id",
    gnuBuildId: "",
    checksLinkNames: true,
    detectsRaces: false,
    interpreter: "/lib/ld.so",
    folders: null,
  };
  const link = (linker: Linker, name: string, blocks?: BlockDigest) => {
    const file = new ProgramFile(name, blocks);
    const summary = linker.link("program", sources, { ...options, strings: main.strings }, file);
    const digest = file.digest();
    file.close();
    return { ...summary, digest, blocks: file.blocks };
  };

  const folder = mkdtempSync(join(tmpdir(), "simmer-relinks-"));
  const [warmFile, coldFile] = [join(folder, "warm"), join(folder, "cold")];
  const warm = new Linker(releaseOf(objectHeader), platformOf(objectHeader).processor);
  const counts = { edits: 0, patched: 0, keptMarks: 0, grew: 0, shrank: 0, newImports: 0 };
  let text = "";
  const compiles = (): boolean => {
    const packages = program.packages().map(linkable);
    const all = [...packages, main.source(packages)];
    text = JSON.stringify([all, ...main.strings]);
    return builder.build(all).length === 0;
  };
  while (!compiles()) program.restart();
  let last = link(warm, warmFile);
  for (let attempts = 0; counts.edits < length; attempts++) {
    if (attempts > 50 + 5 * length) throw new Error(`seed ${seed}: too few programs are valid`);
    const before = text;
    const isInMain = random.oneIn(2);
    (isInMain ? main : program).edit();
    if (!compiles()) {
      program.undo();
      if (!compiles()) throw new Error(`seed ${seed}: the main package is invalid`);
    }
    if (text === before) continue;
    const now = link(warm, warmFile, last.blocks);
    link(new Linker(warm.release, warm.processor), coldFile);
    if (!readFileSync(warmFile).equals(readFileSync(coldFile)) || now.digest !== blockDigestOf(coldFile))
      throw new Error(`seed ${seed}, edit ${counts.edits + 1}: the programs in ${folder} differ`);
    const importsIn = (source: string) => source.split("import ").length;
    counts.edits++;
    counts.patched += Number(now.bytesWritten < now.size / 2);
    counts.keptMarks += Number(now.keptMarks);
    counts.grew += Number(now.size > last.size);
    counts.shrank += Number(now.size < last.size);
    counts.newImports += Number(importsIn(text) > importsIn(before));
    last = now;
  }
  rmSync(folder, { recursive: true });
  return counts;
}
