// The names by which the linker and the runtime know types and functions.
// A type's must be gc's to the byte: descriptors merge by name, and the name's hash is stored in them.

import { isExported, quote } from "../base/text.ts";
import { symbolPrefix as pathPrefix } from "../check/directives.ts";
import type { Entity, Func, Package, Variable } from "../types/entities.ts";
import { checkTypeArgumentsLength } from "../types/generic-limits.ts";
import { interfaceMethods } from "../types/type-set.ts";
import {
  type Basic,
  ChannelDirection,
  type Field,
  type Named,
  type Signature,
  type Slice,
  type Type,
  TypeKind,
} from "../types/types.ts";
import { basicType } from "../types/universe.ts";

export const middleDot = "\xc2\xb7";

const prefixes = new WeakMap<Package, string>();

/** A package's path as symbols spell it. */
export function symbolPrefix(pkg: Package): string {
  let prefix = prefixes.get(pkg);
  if (prefix === undefined) {
    prefix = pathPrefix(pkg.path);
    prefixes.set(pkg, prefix);
  }
  return prefix;
}

/** Unique to the type in the whole program. */
export function linkString(type: Type): string {
  return spell(type, true);
}

/** What `reflect.Type.String` gives. */
export function reflectString(type: Type): string {
  return spell(type, false);
}

function qualified(pkg: Package | null, name: string, unique: boolean): string {
  return pkg === null ? name : `${unique ? symbolPrefix(pkg) : pkg.name}.${name}`;
}

function typeArgumentList(generic: Entity, typeArguments: readonly Type[], implicitCount: number): string {
  let list = "";
  typeArguments.forEach((argument, index) => {
    if (index > 0) list += index === implicitCount ? ";" : ",";
    list += linkString(argument);
    checkTypeArgumentsLength(list.length, generic);
  });
  return list;
}

function ownName(type: Named, unique: boolean): string {
  let name = type.entity.name;
  if (type.typeArguments.length > 0)
    name += `[${typeArgumentList(type.entity, type.typeArguments, type.implicitCount)}]`;
  return unique && type.ordinal > 0 ? `${name}${middleDot}${type.ordinal}` : name;
}

function spell(type: Type, unique: boolean): string {
  switch (type.kind) {
    case TypeKind.Named:
      return qualified(type.entity.pkg, ownName(type, unique), unique);
    case TypeKind.Pointer:
      return `*${spell(type.element, unique)}`;
    case TypeKind.Slice:
      return `[]${spell(type.element, unique)}`;
    case TypeKind.Array:
      return `[${type.exactLength}]${spell(type.element, unique)}`;
    case TypeKind.Map:
      return `map[${spell(type.key, unique)}]${spell(type.element, unique)}`;
    case TypeKind.Channel: {
      const element = spell(type.element, unique);
      if (type.direction === ChannelDirection.Receive) return `<-chan ${element}`;
      if (type.direction === ChannelDirection.Send) return `chan<- ${element}`;
      return element.startsWith("<-") ? `chan (${element})` : `chan ${element}`;
    }
    case TypeKind.Signature:
      return `func${spellSignature(type, unique)}`;
    case TypeKind.Struct:
      return `struct ${braces(type.fields.map((field) => spellField(field, unique)))}`;
    case TypeKind.Interface: {
      const methods = interfaceMethods(type).map(
        ({ pkg, name, type: signature }) =>
          qualified(isExported(name) ? null : pkg, name, unique) + spellSignature(signature, unique),
      );
      return `interface ${braces(methods)}`;
    }
    case TypeKind.TypeParameter:
    case TypeKind.Tuple:
    case TypeKind.Union:
      throw new Error("a type that is not concrete has no name at run time");
    default:
      // This turns byte into uint8, and rune into int32.
      return (basicType(type.kind) as Basic).name;
  }
}

function braces(members: readonly string[]): string {
  return members.length === 0 ? "{}" : `{ ${members.join("; ")} }`;
}

function spellSignature({ parameters, results, variadic }: Signature, unique: boolean): string {
  const inputs = parameters.map((parameter, index) =>
    variadic && index === parameters.length - 1
      ? `...${spell((parameter as Slice).element, unique)}`
      : spell(parameter, unique),
  );
  const outputs = results.map((result) => spell(result, unique)).join(", ");
  return `(${inputs.join(", ")})${results.length === 0 ? "" : results.length === 1 ? ` ${outputs}` : ` (${outputs})`}`;
}

function spellField(field: Field, unique: boolean): string {
  const name = qualified(unique && !isExported(field.name) ? field.pkg : null, field.name, unique);
  const label = !field.embedded ? `${name} ` : unique && !isNamedAfterItsType(field) ? `${name} = ` : "";
  return `${label}${spell(field.type, unique)}${field.tag === "" ? "" : ` ${quote(field.tag)}`}`;
}

/** False for a field that embeds an alias, an instance, a local type or a predeclared type. */
function isNamedAfterItsType(field: Field): boolean {
  const base = field.type.kind === TypeKind.Pointer ? field.type.element : field.type;
  if (base.kind !== TypeKind.Named || ownName(base, true) !== field.name) return false;
  return isExported(field.name) || base.entity.pkg === field.pkg;
}

/**
 * The type arguments in the name of a specialised function. The dot keeps the name apart from gc's for the same
 * instance: the linker would pick either, and callers rely on the escape notes of this one.
 */
function specialisation(generic: Entity, typeArguments: readonly Type[]): string {
  return typeArguments.length === 0 ? "" : `[${middleDot}${typeArgumentList(generic, typeArguments, 0)}]`;
}

export function variableSymbolName(variable: Variable): string {
  return variable.linkName ?? qualified(variable.pkg, variable.name, true);
}

export function functionSymbolName(func: Func, typeArguments: readonly Type[]): string {
  return func.linkName ?? qualified(func.pkg, func.name + specialisation(func, typeArguments), true);
}

/** The function that is `method` on a receiver of this type, whether declared so or wrapped. */
export function methodSymbolName(receiver: Type, method: Func): string {
  const base = receiver.kind === TypeKind.Pointer ? receiver.element : receiver;
  const pkg = base.kind === TypeKind.Named ? base.entity.pkg : null;
  let name: string;
  if (base.kind !== TypeKind.Named) name = linkString(base);
  else {
    name = base.entity.name + specialisation(base.entity, base.typeArguments);
    if (base.ordinal > 0) name += middleDot + base.ordinal;
  }
  if (base !== receiver) name = `(*${name})`;
  const member = qualified(isExported(method.name) || method.pkg === pkg ? null : method.pkg, method.name, true);
  const prefix = pkg === null ? "go:" : `${symbolPrefix(pkg)}.`;
  return `${prefix}${name}.${member}${specialisation(method, method.typeArguments)}`;
}
