// Compiles one package: check, analyse, export, generate, archive.
// The interface is handed over before any code is generated, so that importers can start.

import { fingerprintSize } from "./export/format.ts";
import { FrontEnd, type PackageSource } from "./front-end.ts";
import { PackageGenerator } from "./generate.ts";
import type { EmbeddedFiles } from "./generate-options.ts";
import type { ArchiveMember } from "./object/archive.ts";
import { definitionMember, frameExportData, frameObject, objectMember } from "./sdk/archive-header.ts";
import type { Diagnostic } from "./syntax/positions.ts";

export interface CompileOptions extends PackageSource {
  /** The minor version: 22 for go1.22. */
  readonly languageVersion: number;
  /** The package has no assembly, so every function needs a body. */
  readonly complete: boolean;
  /** The first line of the SDK's own objects. */
  readonly objectHeader: string;
  readonly embeddedFiles: EmbeddedFiles | null;
  readonly symbolAbis: string | null;
  readonly wantAssemblyHeader: boolean;
  readonly printEscapes: boolean;
  readonly printIr: boolean;
  readonly verify: boolean;
  readonly onInterface: ((interfaceFile: Uint8Array) => void) | null;
}

export interface CompiledPackage {
  /** The archive's first members. Objects from assembly may follow them. */
  readonly members: ArchiveMember[];
  readonly assemblyHeader: string;
  /** What `printEscapes` and `printIr` asked for. */
  readonly remarks: string[];
  /** How many function declarations have a body. */
  readonly functions: number;
}

export interface CompileErrors {
  /** Each as `file:line:col: message`. */
  readonly errors: string[];
}

/** Throws for a fault of the compiler's own. */
export function compilePackage(options: CompileOptions): CompiledPackage | CompileErrors {
  const frontEnd = new FrontEnd(options, { languageVersion: options.languageVersion, complete: options.complete });
  const { checked } = frontEnd;
  const describeAll = (diagnostics: readonly Diagnostic[]): string[] => [
    ...new Set(diagnostics.map((diagnostic) => frontEnd.describe(diagnostic))),
  ];
  const inSourceOrder = (diagnostics: readonly Diagnostic[]): string[] =>
    describeAll(diagnostics.toSorted((left, right) => left.position - right.position));
  if (checked.diagnostics.length > 0) return { errors: describeAll(checked.diagnostics) };

  const decisions: Diagnostic[] = [];
  const listings: string[] = [];
  const generator = new PackageGenerator(checked, {
    packagePath: options.path,
    imports: frontEnd.linkedImports(),
    loadBody: (generic) => frontEnd.loadBody(generic),
    recordedFileName: (fileName) => frontEnd.recordedFileName(fileName),
    embeddedFiles: options.embeddedFiles,
    symbolAbis: options.symbolAbis,
    onEscapeDecision: options.printEscapes ? (position, message) => decisions.push({ position, message }) : null,
    verify: options.verify,
    onFunctionIr: options.printIr ? (_name, text) => listings.push(text) : null,
  });

  const facts = { fingerprint: new Uint8Array(fingerprintSize), hasInitTask: generator.analyse().hasInitTask };
  if (generator.diagnostics.length > 0) return { errors: inSourceOrder(generator.diagnostics) };
  options.onInterface?.(frontEnd.exportData(facts, false));
  const exportData = frontEnd.exportData(facts, true);

  const object = generator.generate();
  if (generator.diagnostics.length > 0) return { errors: inSourceOrder(generator.diagnostics) };
  const isMain = checked.pkg.name === "main";
  return {
    members: [
      { name: definitionMember, data: frameExportData(options.objectHeader, isMain, exportData) },
      { name: objectMember, data: frameObject(options.objectHeader, isMain, object) },
    ],
    assemblyHeader: options.wantAssemblyHeader ? generator.assemblyHeader() : "",
    remarks: [...inSourceOrder(decisions), ...listings],
    functions: [...checked.functions, ...checked.initFunctions].filter((func) => func.declaration?.body).length,
  };
}
