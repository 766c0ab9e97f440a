// The predeclared types and names, and package unsafe. All compilations share them, and none changes them.

import { Builtin, BuiltinFunction, type Entity, Func, NamedConstant, Nil, Package, TypeName } from "./entities.ts";
import {
  Basic,
  type BasicKind,
  Interface,
  invalidType,
  Named,
  none,
  Signature,
  Tuple,
  type Type,
  TypeKind,
} from "./types.ts";

export const boolType = new Basic(TypeKind.Bool, "bool");
export const intType = new Basic(TypeKind.Int, "int");
export const int8Type = new Basic(TypeKind.Int8, "int8");
export const int16Type = new Basic(TypeKind.Int16, "int16");
export const int32Type = new Basic(TypeKind.Int32, "int32");
export const int64Type = new Basic(TypeKind.Int64, "int64");
export const uintType = new Basic(TypeKind.Uint, "uint");
export const uint8Type = new Basic(TypeKind.Uint8, "uint8");
export const uint16Type = new Basic(TypeKind.Uint16, "uint16");
export const uint32Type = new Basic(TypeKind.Uint32, "uint32");
export const uint64Type = new Basic(TypeKind.Uint64, "uint64");
export const uintptrType = new Basic(TypeKind.Uintptr, "uintptr");
export const float32Type = new Basic(TypeKind.Float32, "float32");
export const float64Type = new Basic(TypeKind.Float64, "float64");
export const complex64Type = new Basic(TypeKind.Complex64, "complex64");
export const complex128Type = new Basic(TypeKind.Complex128, "complex128");
export const stringType = new Basic(TypeKind.String, "string");
export const unsafePointerType = new Basic(TypeKind.UnsafePointer, "unsafe.Pointer");
export const byteType = new Basic(TypeKind.Uint8, "byte");
export const runeType = new Basic(TypeKind.Int32, "rune");
export const untypedBool = new Basic(TypeKind.UntypedBool, "untyped bool");
export const untypedInt = new Basic(TypeKind.UntypedInt, "untyped int");
export const untypedRune = new Basic(TypeKind.UntypedRune, "untyped rune");
export const untypedFloat = new Basic(TypeKind.UntypedFloat, "untyped float");
export const untypedComplex = new Basic(TypeKind.UntypedComplex, "untyped complex");
export const untypedString = new Basic(TypeKind.UntypedString, "untyped string");
export const untypedNil = new Basic(TypeKind.UntypedNil, "untyped nil");

const typedBasics = [
  boolType,
  intType,
  int8Type,
  int16Type,
  int32Type,
  int64Type,
  uintType,
  uint8Type,
  uint16Type,
  uint32Type,
  uint64Type,
  uintptrType,
  float32Type,
  float64Type,
  complex64Type,
  complex128Type,
  stringType,
];
const basics = [
  invalidType,
  ...typedBasics,
  unsafePointerType,
  untypedBool,
  untypedInt,
  untypedRune,
  untypedFloat,
  untypedComplex,
  untypedString,
  untypedNil,
];

export function basicType(kind: BasicKind): Type {
  return basics[kind];
}

function predeclaredInterface(name: string, type: Interface): Named {
  const entity = new TypeName(name, null, 0);
  const named = new Named(entity, { typeParameters: () => none, underlying: () => type, methods: () => none });
  entity.type = named;
  return named;
}

export const emptyTuple = new Tuple(none);
/** The target of `any`. A written `interface{}` is another, identical object. */
export const anyType = new Interface(none, none);
const errorInterface = new Interface([new Func("Error", null, 0, new Signature(none, [stringType], false))], none);
errorInterface.owner = "error";
export const errorType = predeclaredInterface("error", errorInterface);
const comparableInterface = new Interface(none, none);
comparableInterface.typeSet = { methods: none, terms: null, comparable: true };
export const comparableType = predeclaredInterface("comparable", comparableInterface);

export const iotaEntity = new NamedConstant("iota", null, 0, untypedInt, 0);

function alias(name: string, type: Type): TypeName {
  const entity = new TypeName(name, null, 0, type);
  entity.isAlias = true;
  return entity;
}

const universalBuiltins = {
  append: Builtin.Append,
  cap: Builtin.Cap,
  clear: Builtin.Clear,
  close: Builtin.Close,
  complex: Builtin.Complex,
  copy: Builtin.Copy,
  delete: Builtin.Delete,
  imag: Builtin.Imag,
  len: Builtin.Len,
  make: Builtin.Make,
  max: Builtin.Max,
  min: Builtin.Min,
  new: Builtin.New,
  panic: Builtin.Panic,
  print: Builtin.Print,
  println: Builtin.Println,
  real: Builtin.Real,
  recover: Builtin.Recover,
};

const predeclared: Entity[] = [
  ...typedBasics.map((type) => new TypeName(type.name, null, 0, type)),
  alias("byte", byteType),
  alias("rune", runeType),
  alias("any", anyType),
  errorType.entity,
  comparableType.entity,
  new NamedConstant("true", null, 0, untypedBool, true),
  new NamedConstant("false", null, 0, untypedBool, false),
  iotaEntity,
  new Nil(),
  ...Object.entries(universalBuiltins).map(([name, builtin]) => new BuiltinFunction(name, null, builtin)),
];

export const universe: ReadonlyMap<string, Entity> = new Map(predeclared.map((entity) => [entity.name, entity]));

const unsafeBuiltins = {
  Add: Builtin.Add,
  Alignof: Builtin.Alignof,
  Offsetof: Builtin.Offsetof,
  Sizeof: Builtin.Sizeof,
  Slice: Builtin.Slice,
  SliceData: Builtin.SliceData,
  String: Builtin.String,
  StringData: Builtin.StringData,
};

/** The checker resolves `import "unsafe"` to this without asking the importer. */
export const unsafePackage = new Package("unsafe", "unsafe");
unsafePackage.scope.set("Pointer", new TypeName("Pointer", unsafePackage, 0, unsafePointerType));
for (const [name, builtin] of Object.entries(unsafeBuiltins)) {
  unsafePackage.scope.set(name, new BuiltinFunction(name, unsafePackage, builtin));
}
