// The state that all parts of the checker share.
// Declarations resolve on demand: naming a defined type does not look inside it, so only a true cycle leads back to itself.

import type { Diagnostic, FileSet, Position } from "../base/positions.ts";
import { quote } from "../base/text.ts";
import type { Constant } from "../constant/value.ts";
import { type Declaration, type Expression, Mode } from "../syntax/ast.ts";
import { startOf } from "../syntax/print.ts";
import type { Entity, Package } from "../types/entities.ts";
import type { TypeMap } from "../types/identity.ts";
import { typeString } from "../types/print.ts";
import { type Interface, invalidType, type Named, type Type, TypeKind, underlying } from "../types/types.ts";
import type { CheckOptions } from "./api.ts";
import type { Containment, TypeFlow } from "./cycles.ts";
import { Context, type FileScope, type Numbering } from "./scope.ts";
import { WrittenTypes } from "./written-types.ts";

export const enum Progress {
  Waiting,
  Resolving,
  Resolved,
}

/** A package-level declaration of one name. */
export class Declared {
  progress = Progress.Waiting;
  /** For a variable: whether its initialiser has been checked. */
  initialized = false;
  /** The variables, functions and constants that its value or body refers to. */
  dependencies: Set<Declared> | null = null;
  /** Outside function bodies, in order: its operands' types, and the declarations that it names, true if as a type. */
  mentioned: Map<Declared | Type, boolean> | null = null;
  /** For a variable or constant with a written type: how many of those belong to that type. */
  mentionedInType = Number.POSITIVE_INFINITY;
  /** For one of several variables that share a value: all of them. */
  group: readonly Declared[] | null = null;

  constructor(
    readonly entity: Entity,
    readonly declaration: Declaration,
    /** Its place among the declaration's names. */
    readonly nameIndex: number,
    readonly scope: FileScope,
  ) {}

  mention(other: Declared | Type, isNamedAsType = false): void {
    this.mentioned ??= new Map();
    if (!this.mentioned.get(other)) this.mentioned.set(other, isNamedAsType);
  }

  dependOn(other: Declared): void {
    this.dependencies ??= new Set();
    this.dependencies.add(other);
  }
}

export class Checker {
  readonly pkg: Package;
  readonly fileSet: FileSet;
  readonly diagnostics: Diagnostic[] = [];
  readonly written = new WrittenTypes();
  /** In source order. */
  readonly declared = new Map<Entity, Declared>();
  readonly linkerDirectives: string[][] = [];
  readonly namedTypes: Named[] = [];
  /** The entities whose declarations are being resolved, outermost first. */
  readonly resolving: Entity[] = [];
  /** The bodies of the function literals outside functions, which may refer to the variable that they initialise. */
  readonly pendingBodies: (() => void)[] = [];
  readonly initializerNumbering: Numbering = { count: 0 };
  readonly inReportedCycles = new Set<Entity>();
  readonly containment = new Map<Named, Containment>();
  /** For `type A B`: the defined type B, through which a cycle may pass. */
  readonly definedFrom = new Map<Named, Named>();
  readonly implementers = new Map<Interface, TypeMap<true>>();
  readonly typeFlows: TypeFlow[] = [];
  /** The type literals that may be too large or refer to themselves, to be examined once all types are valid. */
  readonly typeLiterals: Expression[] = [];
  /** Set when a skipped `import "C"` has left types invalid without an error. */
  hasSilentErrors = false;
  context: Context;
  private readonly delayed: (() => void)[] = [];
  /** In messages, the first package of a name goes by that name, and any other by its path. */
  private readonly packagesByName = new Map<string, Package>();

  constructor(
    readonly options: CheckOptions,
    firstScope: FileScope,
  ) {
    this.pkg = options.pkg;
    this.fileSet = options.fileSet;
    this.context = new Context(firstScope, null, this.initializerNumbering);
  }

  /** Reports at a position, or at the start of an expression. */
  error(at: Position | Expression, message: string): void {
    // A message about an invalid type only repeats the error that made it invalid.
    if ((this.diagnostics.length > 0 || this.hasSilentErrors) && message.indexOf("invalid type") > 0) return;
    this.diagnostics.push({ position: typeof at === "number" ? at : startOf(at), message });
  }

  /** Reports at an expression, and makes it invalid, so that nothing else is said about it. */
  reject(expression: Expression, message: string, at: Position | Expression = expression): void {
    this.error(at, message);
    invalidate(expression);
  }

  /** A type as a message shows it. */
  show(type: Type): string {
    return typeString(type, (pkg) => this.qualifierOf(pkg));
  }

  private qualifierOf(pkg: Package): string {
    if (pkg === this.pkg) return "";
    const first = this.packagesByName.get(pkg.name) ?? pkg;
    this.packagesByName.set(pkg.name, first);
    return first === pkg ? pkg.name : quote(pkg.path);
  }

  get sdkVersion(): number {
    return this.options.fileSet.sdkVersion;
  }

  allows(version: number): boolean {
    return this.context.scope.file.languageVersion >= version;
  }

  requireVersion(at: Position | Expression, version: number, feature: string): boolean {
    if (this.allows(version)) return true;
    this.error(at, this.versionMessage(version, feature));
    return false;
  }

  versionMessage(version: number, feature: string): string {
    const { buildVersion, languageVersion } = this.context.scope.file;
    const cause =
      buildVersion === 0
        ? `-lang was set to go1.${languageVersion}; check go.mod`
        : `file declares //go:build go1.${buildVersion}`;
    return `${feature} requires go1.${version} or later (${cause})`;
  }

  /** Runs a check that looks inside types, once no declaration is half resolved.  */
  later(check: () => void): void {
    if (this.resolving.length === 0) {
      check();
      return;
    }
    const context = this.context;
    this.delayed.push(() => this.within(context, check));
  }

  runDelayed(): void {
    if (this.resolving.length > 0) return;
    while (this.delayed.length > 0) for (const check of this.delayed.splice(0)) check();
  }

  /** Runs `action` in another context, and drops the names that it declares. */
  within<Result>(context: Context, action: () => Result): Result {
    const outer = this.context;
    const mark = context.open();
    this.context = context;
    const result = action();
    context.close(mark);
    this.context = outer;
    return result;
  }

  /** Runs `action` to resolve a package-level declaration. */
  resolve<Result>(declared: Declared, action: () => Result): Result {
    declared.progress = Progress.Resolving;
    this.resolving.push(declared.entity);
    const result = this.within(new Context(declared.scope, declared, this.initializerNumbering), action);
    this.resolving.pop();
    declared.progress = Progress.Resolved;
    return result;
  }
}

export function setResult(expression: Expression, mode: Mode, type: Type): void {
  expression.mode = type.kind === TypeKind.Invalid ? Mode.Invalid : mode;
  expression.type = type;
  expression.constant = null;
}

export function setConstant(expression: Expression, type: Type, value: Constant): void {
  expression.mode = Mode.Constant;
  expression.type = type;
  expression.constant = value;
}

export function invalidate(expression: Expression): void {
  setResult(expression, Mode.Invalid, invalidType);
}

export function isInvalid(expression: Expression): boolean {
  return expression.mode === Mode.Invalid;
}

/** Whether an error has already been reported about the type. */
export function isBroken(type: Type): boolean {
  return underlying(type).kind === TypeKind.Invalid;
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
