// Expression switches, type switches and select.

import { Complex } from "../constant/value.ts";
import {
  type CaseClause,
  type Expression,
  Mode,
  Name,
  NodeKind,
  Operator,
  type Select,
  type SelectClause,
  type Statement,
  type Switch,
  type TypeSwitch,
} from "../syntax/ast.ts";
import { expressionString, startOf } from "../syntax/print.ts";
import { EntityKind } from "../types/entities.ts";
import { TypeMap } from "../types/identity.ts";
import { hasNil, isComparable, isInterface } from "../types/predicates.ts";
import { none, TypeKind } from "../types/types.ts";
import { boolType, untypedNil } from "../types/universe.ts";
import { whyImpossible } from "./assignability.ts";
import { assign } from "./assignments.ts";
import { type Checker, invalidate, isBroken, isInvalid, setResult } from "./checker.ts";
import { describe } from "./describe.ts";
import { checkAny, checkValue } from "./expressions.ts";
import { comparisonProblem, matchOperands } from "./operations.ts";
import { declareLocal, findEntity, newLocalVariable } from "./scope.ts";
import { checkStatement, checkStatements, isReceive, lastStatement } from "./statements.ts";
import { checkVariableType } from "./type-expressions.ts";
import { ConstantSet } from "./untyped.ts";

function checkSingleDefault(checker: Checker, defaults: readonly (CaseClause | SelectClause)[], keyword: string): void {
  for (const { position } of defaults.slice(1)) {
    checker.error(
      position,
      `multiple defaults in ${keyword}; first at ${checker.fileSet.describe(defaults[0].position)}`,
    );
  }
}

/** Checks a clause's statements in the current scope. */
function checkClauseBody(checker: Checker, statement: Switch | TypeSwitch | Select, index: number): void {
  const { statements, position } = statement.clauses[index];
  const isFinal = index === statement.clauses.length - 1;
  const last = statement.kind === NodeKind.Select ? null : lastStatement(statements);
  if (last?.kind === NodeKind.Fallthrough) {
    if (statement.kind === NodeKind.TypeSwitch) checker.error(last.position, "cannot fallthrough in type switch");
    else if (isFinal) checker.error(last.position, "cannot fallthrough final case in switch");
  }
  checkStatements(checker, statements, position, isFinal ? statement.end : statement.clauses[index + 1].position, last);
}

function checkTag(checker: Checker, statement: Switch): Expression {
  const tag = statement.tag;
  if (tag === null) {
    const implicit = new Name(statement.position, "true");
    setResult(implicit, Mode.Value, boolType);
    return implicit;
  }
  if (
    checkValue(checker, tag) &&
    assign(checker, tag, null, "switch expression") &&
    !isComparable(tag.type) &&
    !hasNil(tag.type)
  ) {
    checker.reject(tag, `cannot switch on ${describe(checker, tag)}`);
  }
  return tag;
}

export function checkSwitch(checker: Checker, statement: Switch): void {
  const { context } = checker;
  if (statement.init !== null) checkStatement(checker, statement.init);
  const tag = checkTag(checker, statement);
  const seen = new ConstantSet();
  checkSingleDefault(
    checker,
    statement.clauses.filter((clause) => clause.cases === null),
    "switch",
  );
  statement.clauses.forEach((clause, index) => {
    for (const value of clause.cases ?? none) {
      if (!checkValue(checker, value) || isInvalid(tag) || !matchOperands(checker, Operator.Equal, value, tag))
        continue;
      const problem = comparisonProblem(checker, Operator.Equal, value, tag);
      if (problem !== null) {
        const subject = statement.tag === null ? "" : ` on ${expressionString(tag)}`;
        checker.error(value, `invalid case ${expressionString(value)} in switch${subject} (${problem.cause})`);
      } else if (
        value.constant !== null &&
        typeof value.constant !== "boolean" &&
        !(value.constant instanceof Complex)
      ) {
        const other = seen.add(value);
        if (other !== null)
          reportDuplicateCase(checker, value, `${describe(checker, value)} in expression switch`, other);
      }
    }
    const mark = context.open();
    checkClauseBody(checker, statement, index);
    context.close(mark);
  });
}

function reportDuplicateCase(checker: Checker, at: Expression, what: string, other: Expression): void {
  checker.error(at, `duplicate case ${what}\n\t${checker.fileSet.describe(startOf(other))}: previous case`);
}

function checkTypeCase(checker: Checker, expression: Expression, operand: Expression, seen: TypeMap<Expression>): void {
  if (expression.kind === NodeKind.Name && findEntity(checker, expression.name)?.kind === EntityKind.Nil)
    checkAny(checker, expression);
  else checkVariableType(checker, expression);
  const type = expression.type;
  if (isInvalid(expression)) return;
  const other = seen.get(type);
  if (other !== undefined) {
    reportDuplicateCase(
      checker,
      expression,
      `${type === untypedNil ? "nil" : checker.show(type)} in type switch`,
      other,
    );
    return;
  }
  seen.set(type, expression);
  const cause = type === untypedNil || isInvalid(operand) ? null : whyImpossible(checker, type, operand.type);
  if (cause !== null) {
    checker.error(
      expression,
      `impossible type switch case: ${expressionString(expression)}\n\t${describe(checker, operand)} cannot have dynamic type ${checker.show(type)} ${cause}`,
    );
  }
}

export function checkTypeSwitch(checker: Checker, statement: TypeSwitch): void {
  const { context } = checker;
  const { init, binding, operand, clauses } = statement;
  if (init !== null) checkStatement(checker, init);
  if (binding?.name === "_") checker.error(binding, "no new variable on left side of :=");
  if (checkValue(checker, operand) && !isInterface(operand.type)) {
    const text = describe(checker, operand);
    if (isBroken(operand.type)) invalidate(operand);
    else
      checker.reject(
        operand,
        operand.type.kind === TypeKind.TypeParameter
          ? `cannot use type switch on type parameter value ${text}`
          : `${text} is not an interface`,
      );
  }
  const seen = new TypeMap<Expression>();
  checkSingleDefault(
    checker,
    clauses.filter((clause) => clause.cases === null),
    "switch",
  );
  clauses.forEach((clause, index) => {
    const cases = clause.cases ?? none;
    for (const expression of cases) checkTypeCase(checker, expression, operand, seen);
    const mark = context.open();
    if (binding !== null) {
      const type = cases.length === 1 && cases[0].type !== untypedNil ? cases[0].type : operand.type;
      clause.variable = newLocalVariable(checker, binding.name, binding.position, type);
      declareLocal(checker, clause.variable);
    }
    checkClauseBody(checker, statement, index);
    context.close(mark);
  });
  if (binding !== null && binding.name !== "_" && !clauses.some((clause) => clause.variable?.used)) {
    checker.error(binding, `declared and not used: ${binding.name}`);
  }
}

function isCommunication(statement: Statement): boolean {
  if (statement.kind === NodeKind.ExpressionStatement) return isReceive(statement.expression);
  if (statement.kind !== NodeKind.Assignment) return statement.kind === NodeKind.Send;
  return statement.operator === Operator.None && statement.values.length === 1 && isReceive(statement.values[0]);
}

export function checkSelect(checker: Checker, statement: Select): void {
  checkSingleDefault(
    checker,
    statement.clauses.filter((clause) => clause.communication === null),
    "select",
  );
  statement.clauses.forEach(({ communication }, index) => {
    if (communication !== null && !isCommunication(communication)) {
      checker.error(communication.position, "select case must be receive, send or assign recv");
      return;
    }
    const mark = checker.context.open();
    if (communication !== null) checkStatement(checker, communication);
    checkClauseBody(checker, statement, index);
    checker.context.close(mark);
  });
}
