// Builds packages in this process, with both kinds of reuse, and checks each result against a compilation without any.

import { type CompiledPackage, type CompileOptions, compilePackage } from "../../compiler/compile.ts";
import { ExportFile } from "../../compiler/export/export-file.ts";
import { firstChange } from "../../compiler/export/reads.ts";
import { sdkVersion } from "../support/sdk.ts";
import { processor } from "../support/target.ts";

export interface SourcePackage {
  readonly path: string;
  /** Texts by file name. */
  readonly files: Readonly<Record<string, string>>;
  readonly languageVersion?: number;
}

export type Mode = Partial<Pick<CompileOptions, "inlining" | "isUnoptimized" | "isStripped" | "objectHeader">>;

export function optionsFor({ path, files, languageVersion = 26 }: SourcePackage, interfaces): CompileOptions {
  return {
    path,
    files: Object.entries(files).map(([name, text]) => ({ name, bytes: Buffer.from(text) })),
    findImport: (name) => interfaces.get(name) ?? `could not import ${name}`,
    recordedFileName: (name) => `${path}/${name}`,
    languageVersion,
    complete: false,
    objectHeader: `go object linux ${processor} go1.${sdkVersion}`,
    embeddedFiles: null,
    symbolAbis: null,
    wantAssemblyHeader: false,
    printEscapes: false,
    printedStage: null,
    verify: false,
    onInterface: null,
  };
}

interface Built extends CompiledPackage {
  readonly source: string;
  readonly interfaceFile: Uint8Array;
  /** The imports' interfaces with which the outputs were last found right. */
  checkedWith: Uint8Array[];
}

function bytesOf({ interfaceFile, members }): Buffer {
  return Buffer.concat([interfaceFile, ...members.map(({ data }) => data)]);
}

export class CheckingBuilder {
  /** Packages that were kept although an import's interface changed, and functions, summed over all builds. */
  readonly counts = { packagesKept: 0, functionsReused: 0, functionsCompiled: 0 };
  private readonly last = new Map<string, Built>();

  constructor(
    private readonly mode: Mode,
    private readonly standard: ReadonlyMap<string, Uint8Array> = new Map(),
  ) {}

  /** Each package follows its imports. Gives the errors in the source, and throws if reuse has changed anything. */
  build(packages: readonly SourcePackage[]): string[] {
    const interfaces = new Map(this.standard);
    return packages.flatMap((pkg) => {
      const built =
        this.kept(pkg, interfaces) ?? this.compile(pkg, interfaces, this.last.get(pkg.path)?.functionCache ?? null);
      if (Array.isArray(built)) return built;
      this.last.set(pkg.path, built);
      interfaces.set(pkg.path, built.interfaceFile);
      return [];
    });
  }

  /** The objects of a package that has been built. */
  membersOf(path: string): CompiledPackage["members"] {
    return this.last.get(path).members;
  }

  /** The last result, if all that it read is unchanged. */
  private kept(pkg: SourcePackage, interfaces): Built | null {
    const built = this.last.get(pkg.path);
    if (built?.source !== JSON.stringify(pkg)) return null;
    const imported = built.reads.map(({ path }) => interfaces.get(path));
    if (imported.includes(undefined)) return null;
    if (imported.every((file, index) => Buffer.compare(file, built.checkedWith[index]) === 0)) return built;
    if (built.reads.some((reads, index) => firstChange(reads, new ExportFile(imported[index])) !== null)) return null;
    const cold = this.compile(pkg, interfaces, undefined);
    if (Array.isArray(cold) || !bytesOf(cold).equals(bytesOf(built)))
      throw new Error(`${pkg.path} is out of date, although all that it read is unchanged`);
    built.checkedWith = imported;
    this.counts.packagesKept++;
    return built;
  }

  private compile(pkg: SourcePackage, interfaces, functionCache: CompileOptions["functionCache"]): Built | string[] {
    let interfaceFile: Uint8Array = new Uint8Array(0);
    const result = compilePackage({
      ...optionsFor(pkg, interfaces),
      ...this.mode,
      functionCache,
      checksReuse: true,
      onInterface: (content) => {
        interfaceFile = content;
      },
    });
    if ("errors" in result) {
      if (result.errors[0].startsWith("internal compiler error")) throw new Error(result.errors[0]);
      return result.errors;
    }
    if (functionCache) {
      this.counts.functionsReused += result.functionsReused;
      this.counts.functionsCompiled += result.functionsCompiled;
    }
    const checkedWith = result.reads.map(({ path }) => interfaces.get(path));
    return { ...result, source: JSON.stringify(pkg), interfaceFile, checkedWith };
  }
}
