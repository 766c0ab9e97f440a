// Constant and variable declarations, at package level and in functions.

import {
  type ConstantDeclaration,
  type Declaration,
  type Expression,
  Mode,
  type Name,
  NodeKind,
  type VariableDeclaration,
} from "../syntax/ast.ts";
import { expressionString, startOf } from "../syntax/print.ts";
import { NamedConstant, type TypeName, Variable } from "../types/entities.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { invalidType, none, type Type } from "../types/types.ts";
import { assign, initializeVariables, reportMismatch } from "./assignments.ts";
import { type Checker, type Declared, isBroken, Progress, setResult } from "./checker.ts";
import { reportResolutionCycle } from "./cycles.ts";
import { describe } from "./describe.ts";
import { checkValue } from "./expressions.ts";
import { Context, declareLocal, define, newLocalVariable } from "./scope.ts";
import { checkAlias, checkLocalType } from "./type-declarations.ts";
import { checkType, checkVariableType } from "./type-expressions.ts";

/** Gives a constant, variable or alias its type. Functions and defined types resolve when they are looked into. */
export function resolveOnDemand(checker: Checker, declared: Declared): void {
  const { entity, declaration, progress } = declared;
  if (progress === Progress.Resolved || declaration.kind === NodeKind.FunctionDeclaration) return;
  if (declaration.kind === NodeKind.TypeDeclaration && !declaration.isAlias) return;
  if (progress === Progress.Resolving) {
    reportResolutionCycle(checker, entity);
    return;
  }
  checker.resolve(declared, () => {
    if (declaration.kind === NodeKind.ConstantDeclaration) {
      checkConstant(checker, entity as NamedConstant, declaration, declared.nameIndex);
    } else if (declaration.kind === NodeKind.TypeDeclaration) {
      checkAlias(checker, entity as TypeName, declaration);
    } else if (declaration.typeExpression !== null) {
      (entity as Variable).type = checkVariableType(checker, declaration.typeExpression);
      checker.written.note(entity.position, declaration.typeExpression);
      declared.mentionedInType = declared.mentioned?.size ?? 0;
    } else {
      checkGlobalValue(checker, declared, declaration);
    }
  });
}

/** Checks the initialiser of a package-level variable, unless its type has already needed that. */
export function checkInitializer(checker: Checker, declared: Declared, declaration: VariableDeclaration): void {
  if (declared.initialized || declaration.values.length === 0) return;
  for (const member of declared.group ?? none) resolveOnDemand(checker, member);
  const context = new Context(declared.scope, declared, checker.initializerNumbering);
  checker.within(context, () => checkGlobalValue(checker, declared, declaration));
}

function checkGlobalValue(checker: Checker, declared: Declared, declaration: VariableDeclaration): void {
  const { group, nameIndex } = declared;
  if (declared.initialized) {
    // Another variable of the group is resolving, and its value has led here.
    reportResolutionCycle(checker, declared.entity);
    return;
  }
  const members = group ?? [declared];
  for (const member of members) member.initialized = true;
  if (nameIndex >= declaration.values.length && group === null) return;
  const variables = members.map((member) => member.entity as Variable);
  initializeVariables(
    checker,
    variables,
    [declaration.values[group === null ? nameIndex : 0]],
    declaration.typeExpression === null,
    "variable declaration",
  );
  for (const member of members) {
    member.progress = Progress.Resolved;
    // They all wait for whatever the shared value needs.
    for (const dependency of member === declared ? none : (declared.dependencies ?? none)) member.dependOn(dependency);
  }
}

export function checkDeclarationArity(checker: Checker, declaration: ConstantDeclaration | VariableDeclaration): void {
  const { names, values } = declaration;
  if (names.length === values.length) return;
  if (declaration.kind === NodeKind.VariableDeclaration) {
    if (values.length > 1) reportMismatch(checker, names.length, values);
  } else if (names.length > values.length) {
    checker.error(names[values.length], `missing init expr for ${names[values.length].name}`);
  } else if (declaration.repeats) {
    checker.error(
      declaration.position,
      `extra init expr at ${checker.fileSet.describe(values[names.length].position)}`,
    );
  } else {
    checker.error(values[names.length], `extra init expr ${expressionString(values[names.length])}`);
  }
}

function checkConstant(checker: Checker, entity: NamedConstant, declaration: ConstantDeclaration, index: number): void {
  const context = checker.context;
  const outerIota = context.iota;
  const firstError = checker.diagnostics.length;
  context.iota = declaration.iota;
  evaluateConstant(checker, entity, declaration.typeExpression, declaration.values[index]);
  context.iota = outerIota;
  if (!declaration.repeats) return;
  // The expression stands on an earlier line, but the mistake is this constant's.
  for (let error = firstError; error < checker.diagnostics.length; error++) {
    const { position, message } = checker.diagnostics[error];
    const value = declaration.values[index];
    if (value !== undefined && position >= startOf(value) && position < entity.position)
      checker.diagnostics[error] = { position: entity.position, message };
  }
}

function evaluateConstant(
  checker: Checker,
  entity: NamedConstant,
  typeExpression: Expression | null,
  value: Expression | undefined,
): void {
  const type = typeExpression === null ? null : checkType(checker, typeExpression);
  if (type !== null && (traitOf(type) & Trait.Constant) === 0) {
    if (!isBroken(type)) checker.error(typeExpression as Expression, `invalid constant type ${checker.show(type)}`);
    return;
  }
  checker.written.note(entity.position, typeExpression ?? undefined);
  const { declared } = checker.context;
  if (type !== null && declared?.entity === entity) declared.mentionedInType = declared.mentioned?.size ?? 0;
  if (value === undefined || !checkValue(checker, value)) return;
  if (value.constant === null) {
    checker.error(value, `${describe(checker, value)} is not constant`);
  } else if (type === null || assign(checker, value, type, "constant declaration")) {
    entity.type = type ?? value.type;
    entity.value = value.constant;
  }
}

export function checkLocalDeclaration(checker: Checker, declaration: Declaration): void {
  if (declaration.kind === NodeKind.TypeDeclaration) {
    checkLocalType(checker, declaration);
  } else if (declaration.kind === NodeKind.ConstantDeclaration) {
    checkDeclarationArity(checker, declaration);
    const constants = declaration.names.map((name, index) => {
      const entity = new NamedConstant(name.name, checker.pkg, name.position);
      define(name, entity);
      checkConstant(checker, entity, declaration, index);
      return entity;
    });
    for (const entity of constants) declareLocal(checker, entity);
  } else if (declaration.kind === NodeKind.VariableDeclaration) {
    const { names, typeExpression, values } = declaration;
    const type = typeExpression === null ? invalidType : checkVariableType(checker, typeExpression);
    const variables = names.map((name) => defineVariable(checker, name, type));
    for (const { position } of variables) checker.written.note(position, typeExpression ?? undefined);
    if (values.length > 0)
      initializeVariables(checker, variables, values, typeExpression === null, "variable declaration");
    for (const variable of variables) declareLocal(checker, variable);
  }
}

/** Makes a local variable that must be used. The caller brings it into scope. */
export function defineVariable(checker: Checker, name: Name, type: Type): Variable {
  if (name.name === "_") return new Variable("_", checker.pkg, name.position, type);
  const variable = newLocalVariable(checker, name.name, name.position, type);
  define(name, variable);
  setResult(name, Mode.Variable, type);
  checker.context.body?.definitions.push(name);
  return variable;
}
