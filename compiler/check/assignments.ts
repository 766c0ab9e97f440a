// Assigning values: to one type, and in assignment, declaration and return statements.

import {
  type Assignment,
  Binary,
  type Call,
  CallKind,
  type Expression,
  type Increment,
  Mode,
  type Name,
  NodeKind,
  Operator,
  operatorText,
  type Return,
} from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { EntityKind, type Variable } from "../types/entities.ts";
import { defaultType, hasTrait, isInterface, isUntyped, Trait } from "../types/predicates.ts";
import { invalidType, type Type, TypeKind } from "../types/types.ts";
import { untypedBool } from "../types/universe.ts";
import { isAssignable, whyNotAssignable } from "./assignability.ts";
import { type Checker, countOf, isBroken, isInvalid, setResult } from "./checker.ts";
import { defineVariable } from "./declarations.ts";
import { because, describe, describeTypes } from "./describe.ts";
import { checkOperands, checkPlacedValue, checkValue, isBlank, resultOf, useExpressions } from "./expressions.ts";
import type { FunctionState } from "./functions.ts";
import { instantiateFunction, isGenericFunction } from "./instantiation.ts";
import { applyBinary } from "./operations.ts";
import { declareLocal } from "./scope.ts";
import { convertUntyped, Fit } from "./untyped.ts";
import { aliasedText } from "./written-types.ts";

/**
 * Checks that a checked operand is assignable to the target, and gives it its final type. Without a target, it takes
 * its default type. `context` names the place for a message; a call stands for "argument to" its callee. `written` is how
 * the target's type was spelled, if that is known.
 */
export function assign(
  checker: Checker,
  operand: Expression,
  target: Type | null,
  context: string | Call,
  written?: Expression,
): boolean {
  if (operand.type === target) return true;
  if (isInvalid(operand) || (target !== null && isBroken(target))) return false;
  if (isGenericFunction(operand) && !instantiateFunction(checker, operand, target)) return false;
  let type = target;
  if (isUntyped(operand.type)) {
    if (target === null && operand.type.kind === TypeKind.UntypedNil) {
      checker.reject(operand, `use of untyped nil in ${placeName(context)}`);
      return false;
    }
    type = target ?? defaultType(operand.type);
    const fit = convertUntyped(checker, operand, type);
    if (fit === Fit.Fits && (operand.type === type || operand.type.kind === TypeKind.UntypedNil)) return true;
    if (fit !== Fit.Fits) {
      if (isInterface(type)) type = defaultType(operand.type);
      const detail = fit === Fit.Overflows ? " (overflows)" : fit === Fit.Truncated ? " (truncated)" : "";
      return rejectAssignment(checker, operand, type, context, detail, written);
    }
  }
  if (type === null || isAssignable(checker, operand.type, type)) return true;
  return rejectAssignment(
    checker,
    operand,
    type,
    context,
    because(whyNotAssignable(checker, operand.type, type)),
    written,
  );
}

function placeName(context: string | Call): string {
  return typeof context === "string" ? context : `argument to ${expressionString(context.callee)}`;
}

function rejectAssignment(
  checker: Checker,
  operand: Expression,
  target: Type,
  context: string | Call,
  detail: string,
  written: Expression | undefined,
): false {
  checker.reject(
    operand,
    `cannot use ${describe(checker, operand)} as ${aliasedText(target, written) ?? checker.show(target)} value in ${placeName(context)}${detail}`,
  );
  return false;
}

export function checkAssigned(checker: Checker, expression: Expression, target: Type, context: string): boolean {
  return checkPlacedValue(checker, expression) && assign(checker, expression, target, context);
}

export function reportMismatch(
  checker: Checker,
  count: number,
  values: readonly Expression[],
  have = values.length,
): void {
  const only = values.length === 1 ? values[0] : null;
  const source =
    only?.kind === NodeKind.Call && only.callKind === CallKind.Ordinary
      ? `${expressionString(only.callee)} returns `
      : "";
  checker.error(values[0], `assignment mismatch: ${countOf(count, "variable")} but ${source}${countOf(have, "value")}`);
}

/** Checks the values for `count` targets, and returns one operand for each. Null when the numbers differ. */
function checkValuesFor(checker: Checker, count: number, values: readonly Expression[]): readonly Expression[] | null {
  const operands = checkOperands(checker, values);
  if (operands.length === count) return operands;
  const first = operands[0];
  if (count === 2 && operands.length === 1 && (first.mode === Mode.CommaOk || first.mode === Mode.MapIndex)) {
    return [first, resultOf(first, untypedBool)];
  }
  if (!operands.some(isInvalid)) reportMismatch(checker, count, values, operands.length);
  return null;
}

/** Assigns to a variable. One that `infers` its type takes the operand's. */
export function initializeVariable(
  checker: Checker,
  variable: Variable,
  operand: Expression,
  infers: boolean,
  context: string,
): void {
  const { written } = checker;
  if (!assign(checker, operand, infers ? null : variable.type, context, written.ofDeclared(variable.position)))
    variable.used = true;
  else if (infers) {
    variable.type = operand.type;
    written.note(variable.position, written.ofOperand(operand));
  }
}

export function initializeVariables(
  checker: Checker,
  variables: readonly Variable[],
  values: readonly Expression[],
  infers: boolean,
  context: string,
): void {
  const operands = checkValuesFor(checker, variables.length, values);
  for (let index = 0; index < variables.length; index++) {
    if (operands === null) variables[index].used = true;
    else initializeVariable(checker, variables[index], operands[index], infers, context);
  }
}

/** Checks the left side of an assignment, and returns its type: null for `_`, and the invalid type after an error. */
export function checkTarget(checker: Checker, target: Expression): Type | null {
  if (isBlank(target)) return null;
  // Assigning to a variable is not using it.
  const local = target.kind === NodeKind.Name ? checker.context.findLocal(target.name) : null;
  if (local !== null && local.kind === EntityKind.Variable) {
    (target as Name).entity = local;
    setResult(target, Mode.Variable, local.type);
  } else if (checkValue(checker, target)) {
    requireAssignable(checker, target);
  }
  return target.type;
}

function requireAssignable(checker: Checker, target: Expression): void {
  if (target.mode === Mode.Variable || target.mode === Mode.MapIndex || isInvalid(target)) return;
  if (target.kind === NodeKind.Selector && target.operand.mode === Mode.MapIndex) {
    checker.reject(target, `cannot assign to struct field ${expressionString(target)} in map`);
  } else {
    checker.reject(
      target,
      `cannot assign to ${expressionString(target)} (neither addressable nor a map index expression)`,
    );
  }
}

export function checkAssignment(checker: Checker, statement: Assignment): void {
  const { targets, values } = statement;
  if (statement.defines) {
    checkDefinition(checker, statement);
  } else if (statement.operator !== Operator.None) {
    checkValue(checker, targets[0]);
    checkValue(checker, values[0]);
    const operation = new Binary(statement.position, statement.operator, targets[0], values[0]);
    applyBinary(checker, operation, true);
    if (!isInvalid(operation)) requireAssignable(checker, targets[0]);
  } else {
    const types = targets.map((target) => checkTarget(checker, target));
    const operands = checkValuesFor(checker, targets.length, values);
    for (let index = 0; index < targets.length; index++) {
      const context = types[index] === null ? "assignment to _ identifier" : "assignment";
      if (operands !== null && !isInvalid(operands[index]))
        assign(checker, operands[index], types[index], context, checker.written.ofOperand(targets[index]));
      else markUsed(targets[index]);
    }
  }
}

/** Spares a variable the second error of being unused. */
function markUsed(target: Expression): void {
  if (target.kind === NodeKind.Name && target.entity?.kind === EntityKind.Variable) target.entity.used = true;
}

export function checkIncrement(checker: Checker, { target, operator }: Increment): void {
  if (!checkValue(checker, target) || isBroken(target.type)) return;
  if (hasTrait(target.type, Trait.Numeric)) requireAssignable(checker, target);
  else
    checker.error(
      target,
      `invalid operation: ${expressionString(target)}${operatorText(operator).repeat(2)} (non-numeric type ${checker.show(target.type)})`,
    );
}

/** The variable that one name of a `:=` stands for, old or new. Null for `_`, and after an error. */
function definedVariable(checker: Checker, target: Expression, earlier: readonly (Variable | null)[]): Variable | null {
  if (target.kind !== NodeKind.Name || target.parenthesis !== 0) {
    useExpressions(checker, [target]);
    checker.error(target, `non-name ${expressionString(target)} on left side of :=`);
    return null;
  }
  if (target.name === "_") return null;
  if (earlier.some((variable) => variable?.name === target.name)) {
    checker.error(target, `${target.name} repeated on left side of :=`);
    return null;
  }
  const existing = checker.context.findInBlock(target.name);
  if (existing === null) return defineVariable(checker, target, invalidType);
  if (existing.kind !== EntityKind.Variable) {
    checker.error(target, `cannot assign to ${target.name}`);
    return null;
  }
  target.entity = existing;
  target.defines = false;
  setResult(target, Mode.Variable, existing.type);
  return existing;
}

function checkDefinition(checker: Checker, { targets, values, position }: Assignment): void {
  const errorCount = checker.diagnostics.length;
  const variables = new Array<Variable | null>(targets.length);
  for (let index = 0; index < targets.length; index++)
    variables[index] = definedVariable(checker, targets[index], variables);
  let declaresAny = checker.diagnostics.length > errorCount;
  const operands = checkValuesFor(checker, targets.length, values);
  for (let index = 0; index < targets.length; index++) {
    const variable = variables[index];
    if (variable === null) {
      if (operands !== null) assign(checker, operands[index], null, "assignment");
      continue;
    }
    const isNew = (targets[index] as Name).defines;
    if (operands === null) variable.used = true;
    else initializeVariable(checker, variable, operands[index], isNew, "assignment");
    if (isNew) declareLocal(checker, variable);
    declaresAny ||= isNew;
  }
  if (!declaresAny) checker.error(position, "no new variables on left side of :=");
}

export function checkReturn(checker: Checker, { values, position }: Return): void {
  const { signature, results } = checker.context.body as FunctionState;
  if (values.length === 0 && signature.resultNames.length > 0) {
    for (const { name } of results) {
      const visible = checker.context.findLocal(name);
      if (visible === null || results.includes(visible as Variable)) continue;
      checker.error(
        position,
        `result parameter ${name} not in scope at return\n\t${checker.fileSet.describe(visible.position)}: inner declaration of ${name}`,
      );
    }
    return;
  }
  const operands = checkOperands(checker, values);
  const wanted = signature.results;
  if (operands.length === wanted.length) {
    for (let index = 0; index < wanted.length; index++)
      assign(
        checker,
        operands[index],
        wanted[index],
        "return statement",
        checker.written.inSignature(signature, "results", index),
      );
  } else if (wanted.length === 0 || !operands.some(isInvalid)) {
    const isShort = operands.length < wanted.length;
    const have = describeTypes(
      checker,
      operands.map((operand) => operand.type),
    );
    checker.error(
      isShort ? (operands.at(-1) ?? position) : operands[wanted.length],
      `${isShort ? "not enough" : "too many"} return values\n\thave ${have}\n\twant ${describeTypes(checker, wanted)}`,
    );
  }
}
