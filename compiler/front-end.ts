// Checks one package against its imports' export data, and writes its own.

import { enterPhase, Phase } from "./base/phases.ts";
import { type Diagnostic, FileSet, type Place, type Position } from "./base/positions.ts";
import { quote } from "./base/text.ts";
import { type BodySummary, declarationName } from "./check/bodies.ts";
import {
  type CheckedPackage,
  type CheckOptions,
  checkImportedFunction,
  checkPackage,
  type SourceInput,
} from "./check/index.ts";
import type { CodeSettings } from "./code-settings.ts";
import { AliasSpellings } from "./export/alias-spellings.ts";
import { ExportDataError } from "./export/encoding.ts";
import { openExportData } from "./export/export-file.ts";
import { type FingerprintSource, Fingerprints } from "./export/fingerprints.ts";
import { bodyOfDeclaration, type GenericBody } from "./export/generic-body.ts";
import { Imports } from "./export/imports.ts";
import { assignOwners } from "./export/owners.ts";
import type { ImportReads } from "./export/reads.ts";
import { ExportWriter } from "./export/writer.ts";
import type { LinkedImport } from "./lower/options.ts";
import { FunctionCache } from "./reuse/function-cache.ts";
import { exportsInlineBodies } from "./sdk/inlining.ts";
import { releaseOf } from "./sdk/release.ts";
import { declarationOf } from "./syntax/ast.ts";
import { type Func, Package } from "./types/entities.ts";

export interface PackageSource {
  /** The package's path in symbol names: "main" for a command. */
  readonly path: string;
  readonly files: readonly SourceInput[];
  /** The first line of the SDK's own objects. */
  readonly objectHeader: string;
  /** The interface file or Simmer's archive for an import path as written, or else why there is none. */
  readonly findImport: (path: string) => Uint8Array | string;
  readonly recordedFileName: (fileName: string) => string;
}

export type CheckSettings = Pick<
  CheckOptions,
  "languageVersion" | "skipBodies" | "complete" | "standard" | "recordsMentions" | "hasBlankSummaries"
>;

/** What the linker must know about a package, and so its importers too. */
export type LinkFacts = Omit<LinkedImport, "path">;

const blankSummary: BodySummary = { names: [], dependencies: [] };

function qualifiedName(func: Func): string {
  return `${func.pkg?.path}.${declarationName(func)}`;
}

export class FrontEnd {
  readonly fileSet: FileSet;
  readonly checked: CheckedPackage;
  readonly functionCache: FunctionCache | null;
  private readonly pkg: Package;
  private readonly fingerprints: Fingerprints;
  private writer: ExportWriter | null = null;
  private readonly imports = new Imports();
  private readonly importsAsWritten = new Map<string, Package | string>();
  private readonly linked = new Map<string, LinkedImport>();
  private readonly bodies = new Map<Func, GenericBody | null>();
  /** The package's own functions that importers may inline. */
  private inlinable: ReadonlySet<Func> = new Set();
  private readonly passesBodiesOn: boolean;

  constructor(
    private readonly source: PackageSource,
    settings: CheckSettings,
    /** `stored` is from the last compilation, or null to start a function cache. Without this, none is kept. */
    reuse?: { readonly stored: Uint8Array | null; readonly settings: CodeSettings },
  ) {
    this.fileSet = new FileSet(releaseOf(source.objectHeader).minorVersion);
    this.passesBodiesOn = settings.standard === true && exportsInlineBodies(source.path);
    const importer = (path: string): Package | string => {
      const imported = this.importsAsWritten.get(path) ?? this.import(path);
      this.importsAsWritten.set(path, imported);
      return imported;
    };
    const pkg = new Package(source.path, "");
    this.pkg = pkg;
    const declarations: FingerprintSource = {
      pkg,
      importedFingerprint: (entity) => this.imports.fingerprintOf(entity),
      bodyOf: (generic) => this.bodyOf(generic),
      inlineBodyOf: (func) => this.inlineBodyOf(func),
    };
    this.fingerprints = new Fingerprints(declarations, true);
    const cache =
      reuse === undefined
        ? null
        : new FunctionCache(reuse.stored, new Fingerprints(declarations, false), {
            settings: reuse.settings,
            recordedFileName: source.recordedFileName,
            bodySourcesOf: (path) => this.bodySourcesOf(path),
          });
    this.functionCache = cache;
    const cached: CheckOptions["unchangedBody"] =
      cache === null || cache.isEmpty ? undefined : (func, bodies) => cache.unchangedBody(func, bodies);
    this.checked = checkPackage(source.files, {
      ...settings,
      pkg,
      fileSet: this.fileSet,
      importer,
      recordsNames: cache !== null,
      unchangedBody: settings.hasBlankSummaries ? () => blankSummary : cached,
    });
    if (this.checked.diagnostics.length === 0) assignOwners(this.checked.files);
  }

  /** What has been read of each direct import so far. */
  reads(): ImportReads[] {
    return [...this.importsAsWritten].flatMap(([path, pkg]) =>
      typeof pkg === "string" ? [] : this.imports.readsOf(path, pkg),
    );
  }

  /** The direct imports, sorted by path. */
  linkedImports(): LinkedImport[] {
    return [...this.linked.keys()].sort().map((path) => this.linked.get(path) as LinkedImport);
  }

  /** For the package's own files, and the names in their line directives, which may be empty. */
  recordedFileName(fileName: string): string {
    return fileName === "" ? "??" : this.source.recordedFileName(fileName);
  }

  describe({ position, message }: Diagnostic): string {
    return position === 0 ? message : `${this.fileSet.describe(position)}: ${message}`;
  }

  /** Parses and checks an imported generic function, which sets its `declaration`. */
  loadBody(generic: Func): void {
    if (generic.declaration !== null) return;
    const body = this.bodyOf(generic);
    if (body === null) throw new Error(`the export data has no body for ${qualifiedName(generic)}`);
    this.checkBody(generic, body);
  }

  /** As `loadBody`, for any other imported function. It does nothing unless an import exports the body. */
  loadInlineBody(func: Func): void {
    this.functionCache?.noteBodyRequest((func.pkg as Package).path);
    const body = func.declaration === null ? this.imports.inlineBodyOf(func) : null;
    if (body !== null) this.checkBody(func, body);
  }

  /** Call it before `exportData`. The bodies must have been checked with `recordsMentions`. */
  exportInlineBodies(functions: Iterable<Func>): void {
    this.inlinable = new Set(functions);
  }

  private checkBody(func: Func, body: GenericBody): void {
    const text = Buffer.from(body.text, "latin1");
    const [problem] = checkImportedFunction(func, { ...body, text, column: 1 }, this.fileSet);
    if (problem)
      throw new Error(`the imported body of ${qualifiedName(func)} does not check: ${this.describe(problem)}`);
  }

  /** Ask for the form without positions first: the other is written on top of it. */
  exportData(facts: LinkFacts, withPositions: boolean): Uint8Array {
    enterPhase(Phase.Export);
    this.writer ??= new ExportWriter({
      ...facts,
      pkg: this.pkg,
      bodyOf: (generic) => this.bodyOf(generic),
      inlineBodyOf: (func) => this.inlineBodyOf(func),
      fingerprintOf: (entity) => this.fingerprints.of(entity),
    });
    const recordedNames = new Map<string, string>();
    const placeOf = (position: Position): Place => {
      const { file, line, column } = this.fileSet.place(position);
      if (!recordedNames.has(file)) recordedNames.set(file, this.recordedFileName(file));
      return { file: recordedNames.get(file) as string, line, column };
    };
    if (withPositions) this.writer.addDetails({ placeOf, spellings: new AliasSpellings(this.checked.files) });
    return this.writer.assemble();
  }

  private inlineBodyOf(func: Func): GenericBody | null {
    if (this.inlinable.has(func)) return this.bodyOf(func);
    return this.passesBodiesOn && func.pkg !== this.pkg ? this.imports.inlineBodyOf(func) : null;
  }

  /** A package's own file has all its inline bodies, and the standard library's files have some of each other's. */
  private bodySourcesOf(path: string): string {
    return this.linked.has(path) ? path : this.imports.sourcesOf(path).filter(exportsInlineBodies).sort().join();
  }

  private bodyOf(generic: Func): GenericBody | null {
    let body = this.bodies.get(generic);
    if (body === undefined) {
      const declaration = declarationOf(generic);
      if (generic.pkg !== this.pkg) body = this.imports.bodyOf(generic);
      else if (!declaration?.body) body = null;
      else body = bodyOfDeclaration(declaration, this.fileSet, (name) => this.recordedFileName(name));
      this.bodies.set(generic, body);
    }
    return body;
  }

  private import(path: string): Package | string {
    const content = this.source.findImport(path);
    if (typeof content === "string") return content;
    try {
      const file = openExportData(content);
      const ownPath = file.tables[0].path;
      if (ownPath === "main") return `import ${quote(path)} is a program, not an importable package`;
      if (ownPath === this.source.path) return `import ${quote(path)} while compiling that package (import cycle)`;
      this.linked.set(ownPath, { path: ownPath, fingerprint: file.fingerprint, hasInitTask: file.hasInitTask });
      return this.imports.add(file);
    } catch (error) {
      if (!(error instanceof ExportDataError)) throw error;
      return `could not import ${path} (its export data is unusable: ${error.message})`;
    }
  }
}
