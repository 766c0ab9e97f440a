// The declaration nodes of the syntax tree, and the file that holds them.

import type { Diagnostic, Position, SourceFile } from "../base/positions.ts";
import type { Entity, Func, Package, Variable } from "../types/entities.ts";
import { type Named, none } from "../types/types.ts";
import type { Expression, FieldSyntax, FunctionType, Name } from "./expressions.ts";
import { NodeKind } from "./node-kind.ts";
import type { Block } from "./statements.ts";

/** A `//go:` comment. */
export interface Directive {
  /** Just past the slashes. */
  readonly position: Position;
  /** The comment without its slashes, such as `go:linkname a b`. */
  readonly text: string;
  /** Only blanks precede it on its line. */
  readonly startsLine: boolean;
}

/** One line of a `const`. A line that repeats an earlier one shares its expressions. */
export class ConstantDeclaration {
  readonly kind = NodeKind.ConstantDeclaration;
  constructor(
    readonly position: Position,
    readonly names: readonly Name[],
    readonly typeExpression: Expression | null,
    readonly values: readonly Expression[],
    readonly iota: number,
    readonly repeats: boolean,
  ) {}
}

/** One line of a `var`. */
export class VariableDeclaration {
  readonly kind = NodeKind.VariableDeclaration;
  constructor(
    readonly position: Position,
    readonly names: readonly Name[],
    readonly typeExpression: Expression | null,
    readonly values: readonly Expression[],
    readonly directives: readonly Directive[],
  ) {}
}

export class TypeDeclaration {
  readonly kind = NodeKind.TypeDeclaration;
  constructor(
    readonly position: Position,
    readonly name: Name,
    readonly typeParameters: readonly FieldSyntax[],
    readonly isAlias: boolean,
    readonly typeExpression: Expression,
    /** See `Named.ordinal`. */
    readonly ordinal: number,
  ) {}
}

/** At the token after `func`, as in gc. */
export class FunctionDeclaration {
  readonly kind = NodeKind.FunctionDeclaration;
  /** Set only when there is a body, as `parameters` and `results` are. Unnamed and blank ones have variables too. */
  receiver: Variable | null = null;
  parameters: readonly Variable[] = none;
  results: readonly Variable[] = none;
  /** The bound on `Variable.index` in this declaration, its function literals included. */
  variableCount = 0;
  /** For a body that is generic or may be exported: the package-level entities and imports that it names. */
  mentions: Set<Entity> | null = null;
  /** The defined types that the body declares, in source order. */
  localTypes: Named[] | null = null;
  /** The ordinal that the first of them takes. */
  firstTypeOrdinal = 0;
  declaresTypes = false;
  /** For a body that was put off: parses it, sets `body`, and gives its syntax errors. */
  parseDeferredBody: (() => readonly Diagnostic[]) | null = null;
  /** When asked for: the names that the body takes from outside the function; see `BodySummary`. */
  outerNames: Set<string> | null = null;
  constructor(
    readonly position: Position,
    readonly name: Name,
    readonly receiverSyntax: FieldSyntax | null,
    readonly typeParameters: readonly FieldSyntax[],
    readonly signature: FunctionType,
    /** Null when there is none, or when it was skipped. */
    public body: Block | null,
    /** The opening brace of a body that was skipped, or 0. */
    readonly skippedBody: Position,
    readonly directives: readonly Directive[],
    readonly file: File,
    /** The `func` keyword. Subtract `file.source.base` for a byte offset. */
    readonly start: Position,
    /** Just past the last token. */
    readonly end: Position,
  ) {}

  get hasBody(): boolean {
    return this.body !== null || this.skippedBody !== 0;
  }
}

export type Declaration = ConstantDeclaration | VariableDeclaration | TypeDeclaration | FunctionDeclaration;

export class Import {
  package: Package | null = null;
  constructor(
    readonly position: Position,
    /** The name as written, `.` and `_` included. */
    readonly localName: string | null,
    readonly path: string,
    readonly pathPosition: Position,
  ) {}
}

export class File {
  packageName = "";
  packageNamePosition: Position = 0;
  readonly imports: Import[] = [];
  readonly declarations: Declaration[] = [];
  /** The directives that precede no function or package-level variable. */
  readonly directives: Directive[] = [];
  /** The minor version that a `//go:build` line implies, or 0. */
  buildVersion = 0;
  /** The minor version that governs this file: 22 for go1.22. The checker sets it. */
  languageVersion = 0;
  constructor(readonly source: SourceFile) {}
}

/** Null for an imported function whose body has not been loaded, and for a method of an interface. */
export function declarationOf(func: Func | null): FunctionDeclaration | null {
  return func === null ? null : (func.declaration as FunctionDeclaration | null);
}
