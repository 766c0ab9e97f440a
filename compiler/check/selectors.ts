// Selectors: qualified names, fields, method values and method expressions.

import { isExported } from "../base/text.ts";
import { Mode, NodeKind, type Selector } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { EntityKind, type Func, type PackageName } from "../types/entities.ts";
import { needsAddress, type Selection, SelectionKind, searchMember } from "../types/lookup.ts";
import { isInterface } from "../types/predicates.ts";
import { interfaceMethods } from "../types/type-set.ts";
import { Field, none, Signature, type Type, TypeKind, underlying } from "../types/types.ts";
import { hasBrokenMembers } from "./assignability.ts";
import { type Checker, invalidate, isInvalid, setResult } from "./checker.ts";
import { describe, kindName } from "./describe.ts";
import { applyEntity, checkAny, denote, requireValue } from "./expressions.ts";
import { findEntity, mention, useDeclared } from "./scope.ts";
import { rejectGenericType } from "./type-expressions.ts";

export function checkSelector(checker: Checker, selector: Selector): void {
  const { operand, name } = selector;
  if (operand.kind === NodeKind.Name && operand.parenthesis === 0) {
    const entity = findEntity(checker, operand.name);
    if (entity !== null && entity.kind === EntityKind.PackageName) {
      operand.entity = entity;
      checkQualifiedName(checker, selector, entity);
      return;
    }
    applyEntity(checker, operand, entity);
  } else {
    checkAny(checker, operand);
  }
  if (operand.mode === Mode.Type) rejectGenericType(checker, operand);
  else if (operand.mode === Mode.Builtin)
    checker.reject(operand, `invalid use of ${describe(checker, operand)} in selector expression`, selector.position);
  else requireValue(checker, operand);
  if (isInvalid(operand)) {
    invalidate(selector);
    return;
  }
  const selection = searchMember(operand.type, name, checker.pkg);
  if (selection === null || selection === "ambiguous") {
    invalidate(selector);
    if (selection === "ambiguous")
      checker.error(selector.namePosition, `ambiguous selector ${expressionString(selector)}`);
    else if (!hasBrokenMembers(operand.type))
      checker.error(
        selector.namePosition,
        `${expressionString(selector)} undefined (${whyNoMember(checker, operand.type, name)})`,
      );
    return;
  }
  selector.selection = selection;
  if (selection.method !== null) {
    selectMethod(checker, selector, selection, selection.method);
  } else if (operand.mode === Mode.Type) {
    checker.reject(
      selector,
      `${expressionString(selector)} undefined (type ${checker.show(operand.type)} has no method ${name})`,
      selector.namePosition,
    );
  } else {
    setResult(
      selector,
      operand.mode === Mode.Variable || selection.indirect ? Mode.Variable : Mode.Value,
      (selection.field as Field).type,
    );
  }
}

function checkQualifiedName(checker: Checker, selector: Selector, qualifier: PackageName): void {
  const { name, namePosition } = selector;
  const pkg = qualifier.imported;
  const entity = pkg === null ? null : pkg.lookup(name);
  qualifier.used = true;
  checker.context.func?.outerNames?.add(`${qualifier.name}.${name}`);
  if (entity !== null && isExported(name)) {
    selector.entity = entity;
    mention(checker, entity);
    denote(checker, selector, entity);
    return;
  }
  invalidate(selector);
  if (pkg === null) return;
  if (entity !== null) {
    checker.error(namePosition, `name ${name} not exported by package ${pkg.name}`);
    return;
  }
  const similar = [...pkg.names()].find((other) => isExported(other) && other.toLowerCase() === name.toLowerCase());
  checker.error(
    namePosition,
    `undefined: ${expressionString(selector)}${similar === undefined ? "" : ` (but have ${similar})`}`,
  );
}

function selectMethod(checker: Checker, selector: Selector, selection: Selection, method: Func): void {
  const { operand, name } = selector;
  // Unlike the spec, gc lets no method of a generic type's instance order initialisers, or close a cycle of them.
  const declared = method.pkg === checker.pkg ? checker.declared.get(method) : undefined;
  if (declared !== undefined) useDeclared(checker, declared);
  if (needsAddress(selection) && operand.mode !== Mode.Variable) {
    const type = checker.show(operand.type);
    const message =
      operand.mode === Mode.Type
        ? `invalid method expression ${type}.${name} (needs pointer receiver (*${type}).${name})`
        : `cannot call pointer method ${name} on ${type}`;
    checker.reject(selector, message, selector.namePosition);
  } else if (operand.mode === Mode.Type) {
    const { parameters, results, variadic, typeParameters } = method.type;
    selection.kind = SelectionKind.MethodExpression;
    setResult(
      selector,
      Mode.Value,
      new Signature([operand.type, ...parameters], results, variadic, none, none, typeParameters),
    );
  } else {
    setResult(selector, Mode.Value, method.type);
  }
}

/** One of the type's own members whose name differs only in case, or belongs to another package. */
export function similarMember(type: Type, name: string): Field | Func | null {
  const base = type.kind === TypeKind.Pointer ? type.element : type;
  const structure = underlying(base);
  const members: readonly (Field | Func)[] = [
    ...(base.kind === TypeKind.Named ? base.methods : none),
    ...(structure.kind === TypeKind.Struct ? structure.fields : none),
    ...(structure.kind === TypeKind.Interface ? interfaceMethods(structure) : none),
  ];
  return members.find((member) => name !== "_" && member.name.toLowerCase() === name.toLowerCase()) ?? null;
}

/** A hint at a member that was perhaps meant, or null. */
export function similarMemberHint(checker: Checker, type: Type, name: string): string | null {
  const similar = similarMember(type, name);
  if (similar === null) return null;
  const what = similar instanceof Field ? "field" : "method";
  const isHidden = similar.pkg !== checker.pkg && !isExported(similar.name);
  if (similar.name === name) return isHidden ? `cannot refer to unexported ${what} ${name}` : null;
  return `but does have ${isHidden ? "unexported " : ""}${what} ${similar.name}`;
}

function whyNoMember(checker: Checker, type: Type, name: string): string {
  const structure = underlying(type);
  const shown = checker.show(type);
  if (
    structure.kind === TypeKind.Pointer &&
    (isInterface(structure.element) || structure.element.kind === TypeKind.TypeParameter)
  ) {
    const what = kindName(structure.element);
    return `type ${shown} is pointer to ${what}, not ${what}`;
  }
  const hint = similarMemberHint(checker, type, name);
  if (hint?.startsWith("cannot")) return hint;
  return `type ${shown} has no field or method ${name}${hint === null ? "" : `, ${hint}`}`;
}
