// Compiles one package: check, analyse, export, generate, archive.
// The interface is handed over before any code is generated, so that importers can start.

import { enterPhase, Phase } from "./base/phases.ts";
import type { Diagnostic } from "./base/positions.ts";
import { codeSettingsOf } from "./code-settings.ts";
import { fingerprintSize } from "./export/format.ts";
import type { ImportReads } from "./export/reads.ts";
import { FrontEnd, type PackageSource } from "./front-end.ts";
import { type GenerateOptions, PackageGenerator } from "./generate.ts";
import { linkerDirectivesOf } from "./lower/cgo.ts";
import type { CoverageConfig, EmbeddedFiles, Instrumentation } from "./lower/options.ts";
import type { ArchiveMember } from "./object/archive.ts";
import {
  definitionMember,
  experimentsOf,
  frameExportData,
  frameObject,
  hasMultiplyAdd,
  objectMember,
} from "./object/archive-header.ts";
import type { EmbeddedObject } from "./object/embedded-data.ts";
import type { Batches, Helpers, Part } from "./reuse/sharing.ts";
import { type Compilation, describeDifference } from "./reuse-check.ts";
import { dwarfVersionOf } from "./sdk/dwarf-format.ts";
import { platformOf } from "./sdk/platform.ts";
import { releaseOf } from "./sdk/release.ts";
import { declarationOf } from "./syntax/ast.ts";
import { targetFor } from "./target.ts";
import { LimitExceeded, withinGenericLimits } from "./types/generic-limits.ts";

export interface CompileOptions extends PackageSource, Partial<Instrumentation> {
  /** The minor version: 22 for go1.22. */
  readonly languageVersion: number;
  /** The package has no assembly, so every function needs a body. */
  readonly complete: boolean;
  readonly embeddedFiles: EmbeddedFiles | null;
  readonly coverage?: CoverageConfig;
  readonly symbolAbis: string | null;
  readonly wantAssemblyHeader: boolean;
  /** With `crossPackage`, importers may inline the small functions too. The default is `on`. */
  readonly inlining?: "off" | "on" | "crossPackage";
  /** Leaves out all DWARF, so that the program must be linked with `-w`. */
  readonly isStripped?: boolean;
  /** As `-N`. Nothing is inlined either. */
  readonly isUnoptimized?: boolean;
  /** As `-shared`. */
  readonly isPositionIndependent?: boolean;
  readonly printEscapes: boolean;
  /** One of `stages`, after which each function's IR is printed. */
  readonly printedStage: string | null;
  readonly verify: boolean;
  /** Compiles the package without the function cache too, and fails if that gives anything else. */
  readonly checksReuse?: boolean;
  /** The `functionCache` of the package's last compilation, or null to start one. Leave it out to keep none. */
  readonly functionCache?: Uint8Array | null;
  /** They are of use only where no function keeps its code. */
  readonly helpers?: Helpers;
  readonly onInterface: ((interfaceFile: Uint8Array) => void) | null;
}

export interface CompiledPackage {
  /** The archive's first members. Objects from assembly may follow them. */
  readonly members: ArchiveMember[];
  /** The last member, if the package embeds anything. */
  readonly embedded: EmbeddedObject | null;
  readonly assemblyHeader: string;
  /** What `printEscapes` and `printedStage` asked for. */
  readonly remarks: string[];
  /** Of the functions that have a body and are not generic: those that got new code, and those that kept their old. */
  readonly functionsCompiled: number;
  readonly functionsReused: number;
  readonly functionCache: Uint8Array | null;
  readonly reads: readonly ImportReads[];
}

export interface CompileErrors {
  /** Each as `file:line:col: message`. */
  readonly errors: string[];
}

function frontEndFor(options: CompileOptions, stored: Uint8Array | null | undefined, isHelper = false): FrontEnd {
  const { languageVersion, complete } = options;
  const settings = codeSettingsOf(options);
  return new FrontEnd(
    options,
    { languageVersion, complete, recordsMentions: settings.inlining === "crossPackage", hasBlankSummaries: isHelper },
    stored === undefined ? undefined : { stored, settings },
  );
}

function generatorFor(
  options: CompileOptions,
  frontEnd: FrontEnd,
  decisions: Diagnostic[] = [],
  listings: string[] = [],
): PackageGenerator {
  const { checked, functionCache } = frontEnd;
  const { inlining, isStripped, isUnoptimized, detectsRaces, checksPointers, countsEdges, isPositionIndependent } =
    codeSettingsOf(options);
  const generateOptions: GenerateOptions = {
    release: releaseOf(options.objectHeader),
    packagePath: options.path,
    imports: frontEnd.linkedImports(),
    loadBody: (generic) => frontEnd.loadBody(generic),
    loadInlineBody: inlining === "off" ? null : (func) => frontEnd.loadInlineBody(func),
    inlinesEverywhere: inlining === "crossPackage",
    recordedFileName: (fileName) => frontEnd.recordedFileName(fileName),
    embeddedFiles: options.embeddedFiles,
    coverage: options.coverage,
    symbolAbis: options.symbolAbis,
    onEscapeDecision: options.printEscapes ? (position, message) => decisions.push({ position, message }) : null,
    isStripped,
    dwarfVersion: dwarfVersionOf(experimentsOf(options.objectHeader)),
    isUnoptimized,
    detectsRaces,
    checksPointers,
    countsEdges,
    isPositionIndependent,
    fusesMultiplyAdd: hasMultiplyAdd(options.objectHeader),
    verify: options.verify,
    functionCache,
    printedStage: options.printedStage,
    onFunctionIr: options.printedStage === null ? null : (_name, text) => listings.push(text),
  };
  return new PackageGenerator(checked, generateOptions, targetFor(platformOf(options.objectHeader).processor));
}

/** Helps with another thread's `compilePackage` of the same options. Throws if it meets an error in a body. */
export function helpWithPackage(options: CompileOptions, batches: Batches): Part | null {
  return withinGenericLimits(() => {
    const frontEnd = frontEndFor(options, options.functionCache === undefined ? undefined : null, true);
    return frontEnd.checked.diagnostics.length > 0 ? null : generatorFor(options, frontEnd).generatePart(batches);
  });
}

/** Throws for a fault of the compiler's own. */
export function compilePackage(options: CompileOptions): CompiledPackage | CompileErrors {
  const result = options.checksReuse && options.functionCache ? compileTwice(options) : compile(options);
  return "errors" in result ? result : result.compiled;
}

function compileTwice(options: CompileOptions): Compilation | CompileErrors {
  // Importers get the interface that is known to be right.
  const warm = compile({ ...options, onInterface: options.onInterface && (() => {}) });
  const difference = describeDifference(warm, compile({ ...options, functionCache: null, helpers: undefined }));
  if (difference === null) return warm;
  return { errors: [`internal compiler error in package ${options.path}: reuse has changed ${difference}`] };
}

function compile(options: CompileOptions): Compilation | CompileErrors {
  try {
    return withinGenericLimits(() => runPhases(options));
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
    return { errors: [`package ${options.path} is too large to compile: ${error.message}`] };
  }
}

function runPhases(options: CompileOptions): Compilation | CompileErrors {
  // What is not compiled has nothing to print.
  const prints = options.printEscapes || options.printedStage !== null;
  const stored = prints ? undefined : options.functionCache;
  const frontEnd = frontEndFor(options, stored);
  const { checked, functionCache } = frontEnd;
  // Which errors show depends on the order of checking, so they come from a compilation that skips nothing.
  if (checked.diagnostics.length > 0 && stored) return compile({ ...options, functionCache: null });
  const describeAll = (diagnostics: readonly Diagnostic[]): string[] => [
    ...new Set(diagnostics.map((diagnostic) => frontEnd.describe(diagnostic))),
  ];
  const inSourceOrder = (diagnostics: readonly Diagnostic[]): string[] =>
    describeAll(diagnostics.toSorted((left, right) => left.position - right.position));
  if (checked.diagnostics.length > 0) return { errors: describeAll(checked.diagnostics) };

  const decisions: Diagnostic[] = [];
  const listings: string[] = [];
  const generator = generatorFor(options, frontEnd, decisions, listings);

  const facts = { fingerprint: new Uint8Array(fingerprintSize), hasInitTask: generator.analyse().hasInitTask };
  if (generator.diagnostics.length > 0) return { errors: inSourceOrder(generator.diagnostics) };
  if (codeSettingsOf(options).inlining === "crossPackage") frontEnd.exportInlineBodies(generator.inlinableFunctions());
  options.onInterface?.(frontEnd.exportData(facts, false));
  const exportData = frontEnd.exportData(facts, true);

  const object = generator.generate(prints || functionCache?.isEmpty === false ? null : (options.helpers ?? null));
  if (generator.diagnostics.length > 0) return { errors: inSourceOrder(generator.diagnostics) };
  const withBodies = [...checked.functions, ...checked.initFunctions].filter(
    (func) => declarationOf(func)?.hasBody && func.typeParameters.length === 0,
  );
  const functionsReused = functionCache?.reusedCount ?? 0;
  const isMain = checked.pkg.name === "main";
  const nextCache = generator.storeFunctions(object.bytes);
  const embedded = generator.embeddedObject();
  enterPhase(Phase.Outside);
  const compiled = {
    members: [
      { name: definitionMember, data: frameExportData(options.objectHeader, isMain, exportData) },
      {
        name: objectMember,
        data: frameObject(options.objectHeader, isMain, object.bytes, linkerDirectivesOf(checked)),
      },
    ],
    embedded: embedded && { ...embedded, before: frameObject(options.objectHeader, false, embedded.before) },
    assemblyHeader: options.wantAssemblyHeader ? generator.assemblyHeader() : "",
    remarks: [...inSourceOrder(decisions), ...listings],
    functionsCompiled: withBodies.length - functionsReused,
    functionsReused,
    functionCache: nextCache,
    reads: frontEnd.reads(),
  };
  return { compiled, object };
}
