// The packages of one build, and how they import each other.

import { posix } from "node:path";
import type { ListedPackage } from "../../toolchain/go-list.ts";

/** The path that the go command gives to a package made of the files on its command line. */
export const commandLinePackage = "command-line-arguments";

/** With its imports, all that counters and their hooks need. */
export const coveragePackage = "runtime/coverage";

export class PackageNode {
  /** The import path, without the `[TESTED.test]` of a package that is compiled again for a test. */
  readonly path: string;
  /** Without `unsafe` and `C`, which are not compiled. */
  readonly imports: PackageNode[] = [];
  /** For an external test and a test's main package, the package under test. */
  tested: PackageNode | undefined;

  constructor(readonly listed: ListedPackage) {
    this.path = withoutVariant(listed.ImportPath);
  }

  /** A main package under test is an ordinary library to its test's main package. */
  get isProgram(): boolean {
    return this.listed.Name === "main" && this.listed.ForTest === "";
  }

  /** False for a folder that holds only tests. */
  get hasCode(): boolean {
    return this.listed.GoFiles.length + this.listed.CgoFiles.length > 0;
  }

  get isExternalTest(): boolean {
    return this.path === `${this.listed.ForTest}_test`;
  }

  /** The main package that the go command generates for a package's tests. */
  get isTestMain(): boolean {
    return this.isProgram && this.path.endsWith(".test") && this.listed.Imports.includes("testing/internal/testdeps");
  }

  /** The package's folder as `go build -trimpath` records it. */
  get recordedFolder(): string {
    const { Module, ForTest } = this.listed;
    const path = this.isExternalTest ? ForTest : this.path;
    if (path === commandLinePackage) return ".";
    return Module?.Version ? `${Module.Path}@${Module.Version}${path.slice(Module.Path.length)}` : path;
  }

  /** The name that the go command gives to the program: `tool` for `example.com/tool/v2`. */
  get programName(): string {
    if (this.path === commandLinePackage)
      return posix.basename(this.listed.GoFiles[0] ?? this.listed.CgoFiles[0] ?? "main", ".go");
    const isMajorVersion = this.listed.Module !== undefined && /\/v([2-9]|[1-9]\d+)$/.test(this.path);
    return posix.basename(isMajorVersion ? posix.dirname(this.path) : this.path);
  }
}

export function withoutVariant(importPath: string): string {
  return importPath.replace(/ \[.*\]$/, "");
}

/** The given packages and all that they import, each after its imports. */
export function closureOf(roots: Iterable<PackageNode>): PackageNode[] {
  const seen = new Set<PackageNode>();
  const ordered: PackageNode[] = [];
  const visit = (node: PackageNode): void => {
    if (seen.has(node)) return;
    seen.add(node);
    for (const imported of node.imports) visit(imported);
    ordered.push(node);
  };
  for (const root of roots) visit(root);
  return ordered;
}

export class Graph {
  readonly nodes: readonly PackageNode[];
  /** The packages that the command line names. */
  readonly roots: readonly PackageNode[];
  private readonly byImportPath = new Map<string, PackageNode>();

  /** `words` are those that `go list` was given. */
  constructor(
    listing: readonly ListedPackage[],
    private readonly words: readonly string[] = [],
  ) {
    this.nodes = listing.filter((entry) => entry.ImportPath !== "unsafe").map((entry) => new PackageNode(entry));
    for (const node of this.nodes) this.byImportPath.set(node.listed.ImportPath, node);
    for (const node of this.nodes) {
      // An external test's embed patterns are listed only with the package that it tests.
      const tested = node.isExternalTest ? this.find(node.listed.ForTest) : undefined;
      if (tested) node.listed.EmbedPatterns = tested.listed.XTestEmbedPatterns;
      node.tested = node.isTestMain ? this.find(node.path.slice(0, -".test".length)) : tested;
      // The listing leaves out what cgo's generated files import.
      const implicit = node.listed.CgoFiles.length > 0 && node.path !== "runtime/cgo" ? ["runtime/cgo", "syscall"] : [];
      for (const path of new Set([...node.listed.Imports, ...implicit])) {
        const imported = this.byImportPath.get(path);
        if (imported) node.imports.push(imported);
      }
    }
    this.roots = this.nodes.filter((node) => !node.listed.DepOnly);
  }

  get hasTests(): boolean {
    return this.words.includes("-test");
  }

  find(importPath: string): PackageNode | undefined {
    return this.byImportPath.get(importPath);
  }

  /** Every package that goes into a program. */
  linkedInto(main: PackageNode, withCgo = false): PackageNode[] {
    const implicit = [
      "runtime",
      withCgo ? "runtime/cgo" : "",
      this.words.includes("-cover") ? coveragePackage : "",
      this.words.includes("-race") ? "runtime/race" : "",
    ];
    return closureOf([...implicit.flatMap((path) => this.find(path) ?? []), main]);
  }
}
