// What names denote: constants, variables, functions, type names, imports and built-ins, and the packages holding them.

import type { Position } from "../base/positions.ts";
import type { Constant } from "../constant/value.ts";
import { invalidType, type Named, none, type Signature, type Type, type TypeParameter } from "./types.ts";

export const enum EntityKind {
  Constant,
  Variable,
  Func,
  TypeName,
  PackageName,
  Builtin,
  Nil,
}

export type Entity = NamedConstant | Variable | Func | TypeName | PackageName | BuiltinFunction | Nil;

export const enum Builtin {
  None,
  Append,
  Cap,
  Clear,
  Close,
  Complex,
  Copy,
  Delete,
  Imag,
  Len,
  Make,
  Max,
  Min,
  New,
  Panic,
  Print,
  Println,
  Real,
  Recover,
  // Package unsafe.
  Add,
  Alignof,
  Offsetof,
  Sizeof,
  Slice,
  SliceData,
  String,
  StringData,
}

/** The `//go:` directives on a function, as bits. */
export const enum Pragma {
  None = 0,
  NoInline = 1 << 0,
  NoSplit = 1 << 1,
  NoEscape = 1 << 2,
  NoRace = 1 << 3,
  NoCheckPointer = 1 << 4,
  UintptrEscapes = 1 << 5,
  UintptrKeepAlive = 1 << 6,
  CgoUnsafeArguments = 1 << 7,
  RegisterParameters = 1 << 8,
  SystemStack = 1 << 9,
  NoWriteBarrier = 1 << 10,
}

/** Decodes an imported package's declarations on demand. */
export interface PackageLoader {
  /** Asked at most once for a name that exists. It serves unexported names too, as far as generic bodies need them. */
  lookup(name: string): Entity | null;
  /** At least the exported names. */
  names(): Iterable<string>;
}

/** A compilation has one object for each package, so packages compare with `===`. */
export class Package {
  /** The package-level entities that are declared or decoded so far. */
  readonly scope = new Map<string, Entity>();
  loader: PackageLoader | null = null;

  constructor(
    readonly path: string,
    public name: string,
  ) {}

  lookup(name: string): Entity | null {
    const known = this.scope.get(name);
    if (known !== undefined) return known;
    const loaded = this.loader === null ? null : this.loader.lookup(name);
    if (loaded !== null) this.scope.set(name, loaded);
    return loaded;
  }

  names(): Iterable<string> {
    return this.loader === null ? this.scope.keys() : this.loader.names();
  }
}

// Every entity has `name`, `pkg` (null in the universe) and `position` (0 when it is not known).

export class NamedConstant {
  readonly kind = EntityKind.Constant;
  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly position: Position,
    public type: Type = invalidType,
    /** Null only after an error. */
    public value: Constant | null = null,
  ) {}
}

export class Variable {
  readonly kind = EntityKind.Variable;
  /**
   * -1 for a package-level variable. Otherwise dense from 0 within the top-level function declaration, receiver and
   * parameters first. The function literals of all package-level initialisers share one numbering.
   */
  index = -1;
  used = false;
  /** The symbol that //go:linkname gives it. With one argument, that is its own `path.name`. */
  linkName: string | null = null;
  embedPatterns: string[] | null = null;
  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly position: Position,
    public type: Type = invalidType,
  ) {}
}

/** A function, a declared method or an interface's method. */
export class Func {
  readonly kind = EntityKind.Func;
  /** For a declared method: the defined type (or the instance) that has it, without any `*`. */
  receiver: Named | null = null;
  pointerReceiver = false;
  receiverName = "";
  /** For a method of an instance: the generic type's method, which holds all the fields below. Otherwise itself. */
  origin: Func = this;
  /** For a generic method that has been given them: the arguments for its own type parameters. */
  typeArguments: readonly Type[] = none;
  /** Its syntax, if this compilation has it. The tree refers to entities, so read this through `declarationOf`. */
  declaration: object | null = null;
  pragmas: Pragma = Pragma.None;
  /** As for a Variable. */
  linkName: string | null = null;
  escapeNotes: string[] | null = null;
  loadedType: Signature | null;
  private readonly loadType: ((func: Func) => Signature) | null;

  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly position: Position,
    /** The signature, or a function that supplies it on first use. */
    type: Signature | ((func: Func) => Signature),
  ) {
    this.loadedType = typeof type === "function" ? null : type;
    this.loadType = typeof type === "function" ? type : null;
  }

  get type(): Signature {
    this.loadedType ??= (this.loadType as (func: Func) => Signature)(this);
    return this.loadedType;
  }

  /** The type parameters that its body may mention: those of its receiver's generic type, and then its own. */
  get typeParameters(): readonly TypeParameter[] {
    const own = this.type.typeParameters;
    const outer = this.receiver?.typeParameters ?? none;
    return outer.length === 0 ? own : own.length === 0 ? outer : [...outer, ...own];
  }

  /** Such a method is in no method set. */
  get isGenericMethod(): boolean {
    return this.receiver !== null && this.origin.type.typeParameters.length > 0;
  }
}

/** Names a defined type, a type parameter or an alias. */
export class TypeName {
  readonly kind = EntityKind.TypeName;
  isAlias = false;
  /** Those of a generic alias, which `type` then mentions. */
  aliasTypeParameters: readonly TypeParameter[] = none;
  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly position: Position,
    public type: Type = invalidType,
  ) {}
}

/** The name under which a file imports a package. */
export class PackageName {
  readonly kind = EntityKind.PackageName;
  used = false;
  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly position: Position,
    /** Null when the import failed, or is "C". */
    readonly imported: Package | null,
  ) {}
}

export class BuiltinFunction {
  readonly kind = EntityKind.Builtin;
  readonly position: Position = 0;
  constructor(
    readonly name: string,
    readonly pkg: Package | null,
    readonly builtin: Builtin,
  ) {}
}

export class Nil {
  readonly kind = EntityKind.Nil;
  readonly name = "nil";
  readonly pkg: Package | null = null;
  readonly position: Position = 0;
}
