// Describes operands for diagnostics, in the words that Go programmers know: `x (variable of type int)`.

import { constantString } from "../constant/print.ts";
import { type Expression, Mode } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { type Entity, EntityKind } from "../types/entities.ts";
import { hasTrait, isUntyped, Trait } from "../types/predicates.ts";
import { isBasic, type Type, TypeKind, underlying } from "../types/types.ts";
import type { Checker } from "./checker.ts";
import { aliasedText, isAliasName } from "./written-types.ts";

const modeNames: Partial<Record<Mode, string>> = {
  [Mode.Constant]: "constant",
  [Mode.Variable]: "variable",
  [Mode.MapIndex]: "map index expression",
  [Mode.CommaOk]: "comma, ok expression",
};

const kindNames: Partial<Record<TypeKind, string>> = {
  [TypeKind.Pointer]: "pointer",
  [TypeKind.Slice]: "slice",
  [TypeKind.Array]: "array",
  [TypeKind.Map]: "map",
  [TypeKind.Channel]: "chan",
  [TypeKind.Struct]: "struct",
  [TypeKind.Signature]: "func",
  [TypeKind.Interface]: "interface",
};

/** A word for a type's structure, such as `slice` or `int`. */
export function kindName(type: Type): string {
  const structure = underlying(type);
  return isBasic(structure) ? structure.name : (kindNames[structure.kind] ?? "type parameter");
}

export function describe(checker: Checker, operand: Expression): string {
  const { type, mode, constant } = operand;
  const text = expressionString(operand);
  if (type.kind === TypeKind.UntypedNil) return "nil";
  if (mode === Mode.NoValue) return `${text} (no value)`;
  if (mode === Mode.Builtin) return `${text} (built-in)`;
  if (mode === Mode.Type) return `${text} (type)`;
  const value = constant === null ? text : constantString(constant);
  const what = (modeNames[mode] ?? "value") + (value === text ? "" : ` ${value}`);
  if (isUntyped(type)) return `${text} (${checker.show(type)} ${what})`;
  if (type.kind === TypeKind.TypeParameter) {
    return `${text} (${what} of type ${type.name} constrained by ${checker.show(type.constraint)})`;
  }
  const written = checker.written.ofOperand(operand);
  const hasName = type.kind === TypeKind.Named || (written?.type === type && isAliasName(written));
  return `${text} (${what} of ${hasName ? `${kindName(type)} ` : ""}type ${showTypeOf(checker, operand)})`;
}

export function showTypeOf(checker: Checker, operand: Expression): string {
  return aliasedText(operand.type, checker.written.ofOperand(operand)) ?? checker.show(operand.type);
}

/** The types of a list of values, for `have (...)`. */
export function describeTypes(checker: Checker, types: readonly Type[], isVariadic = false): string {
  const words = types.map((type, index) => {
    if (type.kind === TypeKind.Invalid) return "unknown type";
    if (isVariadic && index === types.length - 1 && type.kind === TypeKind.Slice)
      return `...${checker.show(type.element)}`;
    if (!isUntyped(type)) return checker.show(type);
    return hasTrait(type, Trait.Numeric) ? "number" : checker.show(type).replace("untyped ", "");
  });
  return `(${words.join(", ")})`;
}

/** `: cause`, or nothing when there is none. */
export function because(cause: string): string {
  return cause === "" ? "" : `: ${cause}`;
}

export function entityKindName(entity: Entity): string {
  switch (entity.kind) {
    case EntityKind.Variable:
      return entity.index < 0 ? "package-level variable" : "local variable";
    case EntityKind.Constant:
      return "constant";
    case EntityKind.Func:
      return "function";
    case EntityKind.PackageName:
      return "package name";
    case EntityKind.Builtin:
      return "built-in";
    case EntityKind.Nil:
      return "untyped nil";
    case EntityKind.TypeName:
      return "type";
  }
}
