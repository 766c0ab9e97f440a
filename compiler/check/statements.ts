// Statements, and which of them end a function.

import type { Position } from "../base/positions.ts";
import {
  type Block,
  CallKind,
  type Expression,
  type If,
  NodeKind,
  Operator,
  type Send,
  type Statement,
} from "../syntax/ast.ts";
import { Builtin } from "../types/entities.ts";
import { hasTrait, Trait } from "../types/predicates.ts";
import { ChannelDirection, invalidType } from "../types/types.ts";
import { boolType } from "../types/universe.ts";
import { checkAssigned, checkAssignment, checkIncrement, checkReturn } from "./assignments.ts";
import { type Breakable, checkBranch, declareLabel } from "./branches.ts";
import { mayStandAlone } from "./builtins.ts";
import { type Checker, isBroken, isInvalid } from "./checker.ts";
import { checkLocalDeclaration } from "./declarations.ts";
import { describe } from "./describe.ts";
import { checkAny, checkValue, requireValue } from "./expressions.ts";
import type { FunctionState } from "./functions.ts";
import { channelElement } from "./operations.ts";
import { checkRange } from "./range.ts";
import { checkSelect, checkSwitch, checkTypeSwitch } from "./switches.ts";
import { requireConversion } from "./untyped.ts";

/** Checks a statement list in the current scope. `start` and `end` bound its block. */
export function checkStatements(
  checker: Checker,
  statements: readonly Statement[],
  start: Position,
  end: Position,
  last: Statement | null = null,
): void {
  const state = checker.context.body as FunctionState;
  const { blockStart, blockEnd } = state;
  state.blockStart = start;
  state.blockEnd = end;
  for (let index = 0; index < statements.length; index++) checkStatement(checker, statements[index], last);
  state.blockStart = blockStart;
  state.blockEnd = blockEnd;
}

export function checkBlock(checker: Checker, block: Block): void {
  const mark = checker.context.open();
  checkStatements(checker, block.statements, block.position, block.end);
  checker.context.close(mark);
}

/** `fallthrough` is the one such statement that the enclosing switch has already judged. */
export function checkStatement(checker: Checker, statement: Statement, fallthrough: Statement | null = null): void {
  switch (statement.kind) {
    case NodeKind.EmptyStatement:
      break;
    case NodeKind.ExpressionStatement:
      checkExpressionStatement(checker, statement.expression);
      break;
    case NodeKind.Assignment:
      checkAssignment(checker, statement);
      break;
    case NodeKind.Increment:
      checkIncrement(checker, statement);
      break;
    case NodeKind.Return:
      checkReturn(checker, statement);
      break;
    case NodeKind.Block:
      checkBlock(checker, statement);
      break;
    case NodeKind.If:
      checkIf(checker, statement);
      break;
    case NodeKind.Send:
      checkSend(checker, statement);
      break;
    case NodeKind.Go:
      checkSuspendedCall(checker, statement.call, "go");
      break;
    case NodeKind.Defer:
      checkSuspendedCall(checker, statement.call, "defer");
      break;
    case NodeKind.Break:
    case NodeKind.Continue:
    case NodeKind.Goto:
      checkBranch(checker, statement);
      break;
    case NodeKind.Fallthrough:
      if (statement !== fallthrough) checker.error(statement.position, "fallthrough statement out of place");
      break;
    case NodeKind.Labeled:
      declareLabel(checker, statement);
      checkStatement(checker, statement.statement, fallthrough);
      break;
    case NodeKind.DeclarationStatement:
      for (const declaration of statement.declarations) checkLocalDeclaration(checker, declaration);
      break;
    default:
      checkBreakable(checker, statement);
  }
}

function checkBreakable(checker: Checker, statement: Breakable): void {
  const context = checker.context;
  const { breakables } = context.body as FunctionState;
  const mark = context.open();
  breakables.push(statement);
  switch (statement.kind) {
    case NodeKind.For:
      if (statement.init !== null) checkStatement(checker, statement.init);
      if (statement.condition !== null) checkCondition(checker, statement.condition, "for");
      if (statement.post !== null) checkStatement(checker, statement.post);
      checkBlock(checker, statement.body);
      break;
    case NodeKind.Range:
      checkRange(checker, statement);
      break;
    case NodeKind.Switch:
      checkSwitch(checker, statement);
      break;
    case NodeKind.TypeSwitch:
      checkTypeSwitch(checker, statement);
      break;
    case NodeKind.Select:
      checkSelect(checker, statement);
      break;
  }
  breakables.pop();
  context.close(mark);
}

export function isReceive(expression: Expression): boolean {
  return expression.kind === NodeKind.Unary && expression.operator === Operator.Receive;
}

function checkExpressionStatement(checker: Checker, expression: Expression): void {
  checkAny(checker, expression);
  if (isInvalid(expression) || (expression.kind === NodeKind.Call ? mayStandAlone(expression) : isReceive(expression)))
    return;
  if (requireValue(checker, expression)) checker.error(expression, `${describe(checker, expression)} is not used`);
}

function checkSuspendedCall(checker: Checker, call: Expression, keyword: string): void {
  checkAny(checker, call);
  if (call.kind !== NodeKind.Call) {
    checker.error(call, `expression in ${keyword} must be function call`);
  } else if (!isInvalid(call) && !mayStandAlone(call)) {
    const problem =
      call.callKind === CallKind.Conversion ? "requires function call, not conversion" : "discards result of";
    checker.error(call, `${keyword} ${problem} ${describe(checker, call)}`);
  }
}

function checkSend(checker: Checker, { channel, value, position }: Send): void {
  const element = checkValue(checker, channel)
    ? channelElement(checker, channel, ChannelDirection.Send, position)
    : invalidType;
  checkAssigned(checker, value, element, "send");
}

function checkCondition(checker: Checker, condition: Expression, keyword: string): void {
  if (!checkValue(checker, condition) || isBroken(condition.type)) return;
  if (hasTrait(condition.type, Trait.Boolean)) requireConversion(checker, condition, boolType);
  else checker.error(condition, `non-boolean condition in ${keyword} statement`);
}

function checkIf(checker: Checker, statement: If): void {
  const mark = checker.context.open();
  if (statement.init !== null) checkStatement(checker, statement.init);
  checkCondition(checker, statement.condition, "if");
  checkBlock(checker, statement.consequent);
  if (statement.alternative !== null) checkStatement(checker, statement.alternative);
  checker.context.close(mark);
}

/** The last statement of a list, without its labels. */
export function lastStatement(statements: readonly Statement[]): Statement | null {
  let last = statements.at(-1) ?? null;
  while (last?.kind === NodeKind.Labeled) last = last.statement;
  return last;
}

/** Whether a checked list ends in a terminating statement. */
export function endsInTerminator(statements: readonly Statement[]): boolean {
  const last = lastStatement(statements);
  switch (last?.kind) {
    case NodeKind.Return:
    case NodeKind.Goto:
    case NodeKind.Fallthrough:
      return true;
    case NodeKind.ExpressionStatement:
      return last.expression.kind === NodeKind.Call && last.expression.builtin === Builtin.Panic;
    case NodeKind.Block:
      return endsInTerminator(last.statements);
    case NodeKind.If:
      return (
        last.alternative !== null &&
        endsInTerminator(last.consequent.statements) &&
        endsInTerminator([last.alternative])
      );
    case NodeKind.For:
      return last.condition === null && !last.hasBreak;
    case NodeKind.Switch:
    case NodeKind.TypeSwitch:
      return (
        !last.hasBreak &&
        last.clauses.some((clause) => clause.cases === null) &&
        last.clauses.every((clause) => endsInTerminator(clause.statements))
      );
    case NodeKind.Select:
      return !last.hasBreak && last.clauses.every((clause) => endsInTerminator(clause.statements));
    default:
      return false;
  }
}
