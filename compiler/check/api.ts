// What goes into the checker, and what comes out.

import type { Diagnostic, FileSet } from "../base/positions.ts";
import type { Expression, File } from "../syntax/ast.ts";
import type { Func, Package, Variable } from "../types/entities.ts";
import type { Named } from "../types/types.ts";
import type { Bodies, BodySummary } from "./bodies.ts";

export interface SourceInput {
  /** As positions are to show it. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Gives the package for an import path as written, or a whole error message. It is never asked for "unsafe". */
export type Importer = (path: string) => Package | string;

export interface CheckOptions {
  /** The new, empty package to fill. The checker sets its name. */
  readonly pkg: Package;
  readonly fileSet: FileSet;
  readonly importer: Importer;
  /** The module's minor version: 22 for go1.22. The default is the SDK's. */
  readonly languageVersion?: number;
  /** Skips the bodies of non-generic functions, does not report unused imports, and tolerates `import "C"`. */
  readonly skipBodies?: boolean;
  /** `unchangedBody` does not tell which names the bodies use, so unused imports are not reported. */
  readonly hasBlankSummaries?: boolean;
  /** The package has no assembly, so a function without a body is an error unless it has a link name. */
  readonly complete?: boolean;
  /** Allows the directives that are reserved for the standard library. */
  readonly standard?: boolean;
  /** Keeps what `Bodies.summaryOf` needs. */
  readonly recordsNames?: boolean;
  /** Sets `mentions` for functions that are not generic too. */
  readonly recordsMentions?: boolean;
  /**
   * Gives a function's summary if neither its text nor the meaning of its names has changed, and its body is then left
   * unchecked. Diagnostics are exact only without this.
   */
  readonly unchangedBody?: (func: Func, bodies: Bodies) => BodySummary | null;
}

/** `variables = value`. Several variables share a call or a comma-ok form. */
export interface Initializer {
  /** Blank ones are named `_`, and are not among the package's variables. */
  readonly variables: readonly Variable[];
  readonly value: Expression;
  readonly file: File;
}

/** When there are diagnostics, the rest is incomplete and must not be compiled. */
export interface CheckedPackage {
  readonly pkg: Package;
  readonly fileSet: FileSet;
  readonly files: readonly File[];
  /** All functions and methods in source order, generic and bodiless ones included, but not blank ones or `init`. */
  readonly functions: readonly Func[];
  readonly initFunctions: readonly Func[];
  readonly variables: readonly Variable[];
  /** In the order in which they run. */
  readonly initializers: readonly Initializer[];
  /** The bound on `Variable.index` in the initialisers' function literals. */
  readonly initializerVariableCount: number;
  /** Each directly imported package once, in source order, without unsafe. */
  readonly imports: readonly Package[];
  /** The defined types, generic and local ones included. */
  readonly namedTypes: readonly Named[];
  readonly bodies: Bodies;
  /** The words of each directive that is meant for the linker. */
  readonly linkerDirectives: readonly (readonly string[])[];
  /** In source order. */
  readonly diagnostics: readonly Diagnostic[];
}

/** The declaration of another package's generic function, or of a method of its generic type. */
export interface ImportedFunctionSource {
  /** From `func` to the closing brace. */
  readonly text: Uint8Array;
  readonly fileName: string;
  readonly line: number;
  readonly column: number;
  readonly languageVersion: number;
  /** `FunctionDeclaration.firstTypeOrdinal` in its home package. */
  readonly firstTypeOrdinal: number;
  /** By local name. Those that the text uses are enough. */
  readonly imports: ReadonlyMap<string, Package>;
  readonly dotImports: readonly Package[];
}
