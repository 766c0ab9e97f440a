// The types of Go. Aliases never appear: wherever a type is stored, it is the alias's target.
// A type is complete when it is constructed, except a Named, whose parts load on demand; every cycle goes through one.
// The predeclared types are shared by all compilations, so nothing of one compilation may be cached on them.

import type { Position } from "../base/positions.ts";
import type { Integer } from "../constant/value.ts";
import type { Func, Package, TypeName } from "./entities.ts";
import type { Selection } from "./lookup.ts";
import type { TypeSet } from "./type-set.ts";

export const enum TypeKind {
  Invalid,
  Bool,
  Int,
  Int8,
  Int16,
  Int32,
  Int64,
  Uint,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Uintptr,
  Float32,
  Float64,
  Complex64,
  Complex128,
  String,
  UnsafePointer,
  UntypedBool,
  UntypedInt,
  UntypedRune,
  UntypedFloat,
  UntypedComplex,
  UntypedString,
  UntypedNil,
  Pointer,
  Slice,
  Array,
  Map,
  Channel,
  Struct,
  Signature,
  Interface,
  Named,
  TypeParameter,
  Tuple,
  Union,
}

export type BasicKind = Exclude<TypeKind, Composite["kind"]>;

export type Type = Basic | Composite;

type Composite =
  Pointer | Slice | ArrayOf | MapOf | Channel | Struct | Signature | Interface | Named | TypeParameter | Tuple | Union;

/** The shared empty list. */
export const none: readonly never[] = [];

function anyParameterized(types: readonly Type[]): boolean {
  for (let index = 0; index < types.length; index++) if (types[index].parameterized) return true;
  return false;
}

/** `byte` and `uint8` are two objects of one kind, as `rune` and `int32` are. Compare kinds, not objects. */
export class Basic {
  /** On every type: whether it mentions a type parameter, so that substitution could change it. */
  readonly parameterized: boolean = false;
  constructor(
    readonly kind: BasicKind,
    readonly name: string,
  ) {}
}

export const invalidType: Type = new Basic(TypeKind.Invalid, "invalid type");

export class Pointer {
  readonly kind = TypeKind.Pointer;
  readonly parameterized: boolean;
  constructor(readonly element: Type) {
    this.parameterized = element.parameterized;
  }
}

export class Slice {
  readonly kind = TypeKind.Slice;
  readonly parameterized: boolean;
  constructor(readonly element: Type) {
    this.parameterized = element.parameterized;
  }
}

export class ArrayOf {
  readonly kind = TypeKind.Array;
  readonly parameterized: boolean;
  /** Differs from `exactLength` only past 2**53, which needs elements of size zero. */
  readonly length: number;
  /** Caches, for sizes.ts and abi/layout.ts. */
  size: number | null = null;
  machineLayout: object | null = null;
  constructor(
    readonly element: Type,
    readonly exactLength: Integer,
  ) {
    this.parameterized = element.parameterized;
    this.length = Number(exactLength);
  }
}

export class MapOf {
  readonly kind = TypeKind.Map;
  readonly parameterized: boolean;
  constructor(
    readonly key: Type,
    readonly element: Type,
  ) {
    this.parameterized = key.parameterized || element.parameterized;
  }
}

/** The values are those of `reflect.ChanDir`. */
export const enum ChannelDirection {
  Receive = 1,
  Send = 2,
  Both = 3,
}

export class Channel {
  readonly kind = TypeKind.Channel;
  readonly parameterized: boolean;
  constructor(
    readonly element: Type,
    readonly direction: ChannelDirection,
  ) {
    this.parameterized = element.parameterized;
  }
}

export class Field {
  constructor(
    readonly name: string,
    /** The declaring package. It is part of the field's identity when the name is not exported. */
    readonly pkg: Package | null,
    readonly type: Type,
    readonly embedded: boolean,
    readonly tag: string,
    readonly position: Position,
  ) {}
}

export interface StructLayout {
  readonly size: number;
  readonly alignment: number;
  readonly offsets: readonly number[];
}

export class Struct {
  readonly kind = TypeKind.Struct;
  readonly parameterized: boolean;
  /** Caches, for sizes.ts, abi/layout.ts, not-in-heap.ts and lookup.ts. */
  layout: StructLayout | null = null;
  machineLayout: object | null = null;
  isNotInHeap: boolean | null = null;
  fieldIndices: Map<string, number> | null = null;
  selections: (Selection | undefined)[] | null = null;
  /** The literal that this one was made from by substitution; otherwise itself. */
  readonly origin: Struct;
  /** On an origin: the stable name that its members' owners start with. See export/owners.ts. */
  owner: string | null = null;
  constructor(
    readonly fields: readonly Field[],
    origin: Struct | null = null,
  ) {
    this.origin = origin ?? this;
    this.parameterized = fields.some((field) => field.type.parameterized);
  }
}

/** A function's type. A method's receiver is no part of it: see `Func`. */
export class Signature {
  readonly kind = TypeKind.Signature;
  readonly parameterized: boolean;
  constructor(
    /** The last one of a variadic function is a Slice. */
    readonly parameters: readonly Type[],
    readonly results: readonly Type[],
    readonly variadic: boolean,
    /** Empty when they are unnamed. */
    readonly parameterNames: readonly string[] = none,
    readonly resultNames: readonly string[] = none,
    /** Only the type of a generic function's entity has any. */
    readonly typeParameters: readonly TypeParameter[] = none,
  ) {
    this.parameterized = anyParameterized(parameters) || anyParameterized(results);
  }
}

/** `interfaceMethods` in type-set.ts gives all the methods, embedded ones included. */
export class Interface {
  readonly kind = TypeKind.Interface;
  readonly parameterized: boolean;
  /** A cache, for type-set.ts. */
  typeSet: TypeSet | null = null;
  /** As for a Struct. */
  readonly origin: Interface;
  owner: string | null = null;
  constructor(
    /** In source order. */
    readonly explicitMethods: readonly Func[],
    readonly embeddeds: readonly Type[],
    /** Wraps a constraint that was written without `interface{}`, as in `[T ~int]`. */
    readonly implicit = false,
    origin: Interface | null = null,
  ) {
    this.origin = origin ?? this;
    this.parameterized = anyParameterized(embeddeds) || explicitMethods.some((method) => method.type.parameterized);
  }
}

/** Supplies the parts of a defined type. Each is asked for at most once, unless the request leads back to itself. */
export interface NamedLoader {
  typeParameters(named: Named): readonly TypeParameter[];
  /** Never returns a Named. */
  underlying(named: Named): Type;
  methods(named: Named): readonly Func[];
}

/**
 * A defined type, or an instance of a generic one; `instantiate` makes those, one object for identical arguments.
 * So two Named types are identical only when they are the same object.
 *
 * A type declared inside a generic function is generic itself: the function's type parameters come first in its own,
 * and every use of its name is an instance.
 */
export class Named {
  readonly kind = TypeKind.Named;
  readonly parameterized: boolean;
  /** The generic type of an instance; otherwise this type itself. */
  readonly origin: Named;
  /** How many leading type parameters (or arguments) come from the enclosing function. */
  implicitCount = 0;
  /** For a type declared in a function: its number within the package, from 1, as in gc's `T·1`. Otherwise 0. */
  ordinal = 0;
  /** Caches, for substitute.ts, identity.ts and lookup.ts. */
  instances: Map<number, Named[]> | null = null;
  hash = 0;
  methodsByName: Map<string, Func> | null = null;
  loadedTypeParameters: readonly TypeParameter[] | null = null;
  loadedUnderlying: Type | null = null;
  loadedMethods: readonly Func[] | null = null;

  constructor(
    /** An instance shares its origin's entity. */
    readonly entity: TypeName,
    readonly loader: NamedLoader,
    origin: Named | null = null,
    readonly typeArguments: readonly Type[] = none,
  ) {
    this.parameterized = anyParameterized(typeArguments);
    this.origin = origin ?? this;
  }

  /** An instance reports its origin's. */
  get typeParameters(): readonly TypeParameter[] {
    this.loadedTypeParameters ??= this.loader.typeParameters(this);
    return this.loadedTypeParameters;
  }

  get underlying(): Type {
    this.loadedUnderlying ??= this.loader.underlying(this);
    return this.loadedUnderlying;
  }

  /** The declared methods in source order, without blank ones. */
  get methods(): readonly Func[] {
    this.loadedMethods ??= this.loader.methods(this);
    return this.loadedMethods;
  }
}

/**
 * The methods of a generic type use the type's own TypeParameter objects, whatever their receivers call them.
 * So one substitution serves an instance and all its methods.
 */
export class TypeParameter {
  readonly kind = TypeKind.TypeParameter;
  readonly parameterized: boolean = true;
  /** Its underlying type is an Interface. It is set after construction, since it may mention this parameter. */
  constraint: Type = invalidType;
  /** The declared one, of which this may be a copy. */
  origin: TypeParameter = this;
  constructor(
    readonly name: string,
    /** Its place in the list that declares it. A method's own are counted after its receiver's. */
    readonly index: number,
    readonly pkg: Package | null,
    readonly position: Position,
  ) {}
}

/** The type of a call with no result or several. */
export class Tuple {
  readonly kind = TypeKind.Tuple;
  readonly parameterized: boolean;
  constructor(readonly elements: readonly Type[]) {
    this.parameterized = anyParameterized(elements);
  }
}

export interface Term {
  readonly tilde: boolean;
  readonly type: Type;
}

/** `A | ~B`, or a lone `~B`. It appears only among an interface's embeddeds. */
export class Union {
  readonly kind = TypeKind.Union;
  readonly parameterized: boolean;
  constructor(readonly terms: readonly Term[]) {
    this.parameterized = terms.some((term) => term.type.parameterized);
  }
}

/** A type parameter is its own underlying type here. */
export function underlying(type: Type): Type {
  return type.kind === TypeKind.Named ? type.underlying : type;
}

export function isBasic(type: Type): type is Basic {
  return type.kind <= TypeKind.UntypedNil;
}
