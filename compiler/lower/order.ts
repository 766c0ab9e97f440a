// The order of evaluation within a statement.
//
// The spec orders calls, receives and logical operators, and leaves open when variables are read. Programs rely on
// what gc does (`return v, decode(&v)`), so this follows it: first `prepare` runs the ordered operations from left to
// right and keeps their results, and then `evaluate` does the rest. The second step runs no user code, so it may hold a
// value as a reference to the variable that it came from.

import { layoutOf } from "../abi/layout.ts";
import { type Call, CallKind, type CompositeLiteral, type Expression, NodeKind, Operator } from "../syntax/ast.ts";
import { EntityKind } from "../types/entities.ts";
import { isInterface } from "../types/predicates.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { boolType } from "../types/universe.ts";
import { lowerCall } from "./calls.ts";
import { receive } from "./channels.ts";
import { convertImplicitly, evaluateAs } from "./conversions.ts";
import type { Value } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { localVariableOf } from "./instance.ts";
import { assertWithResult, boxingFunction } from "./interfaces.ts";
import { lookUpWithResult } from "./maps.ts";

/** Whether the operation has its place among the calls. Each of these prepares its own operands. */
function isOrdered(frame: Frame, node: Expression): boolean {
  switch (node.kind) {
    case NodeKind.Call:
      return node.callKind !== CallKind.Conversion || isStringToSlice(frame, node);
    case NodeKind.SliceExpression:
      return true;
    case NodeKind.Unary:
      return node.operator === Operator.Receive;
    case NodeKind.Binary:
      return node.operator <= Operator.LogicalAnd;
    case NodeKind.TypeAssertion:
      return !layoutOf(frame.typeOf(node)).isDirect;
    case NodeKind.CompositeLiteral: {
      const type = underlying(frame.typeOf(node));
      const { kind } = underlying(type.kind === TypeKind.Pointer ? type.element : type);
      return kind === TypeKind.Map || (kind === TypeKind.Slice && isTable(frame, node));
    }
    default:
      return false;
  }
}

const longestPlainLiteral = 32;

/**
 * Whether a literal is so long that each element is stored before the next is prepared. To keep the results of all its
 * calls at once would make the stack maps quadratic. gc does the same for a package's variables; elsewhere it is done
 * only if the second step reads no variable, so that nobody can tell.
 */
export function isTable(frame: Frame, node: CompositeLiteral): boolean {
  if (node.values.length <= longestPlainLiteral) return false;
  if (frame.runsOnce && frame.unit.checked.initializers.some(({ value }) => value === node)) return true;
  return node.values.every((value) => readsNoVariable(frame, value));
}

function readsNoVariable(frame: Frame, node: Expression): boolean {
  if (node.constant !== null || node.kind === NodeKind.FunctionLiteral || isOrdered(frame, node)) return true;
  switch (node.kind) {
    case NodeKind.CompositeLiteral:
      return node.values.every((value) => readsNoVariable(frame, value));
    case NodeKind.Unary:
      return (
        node.operator === Operator.Address &&
        (node.operand.kind === NodeKind.Name ||
          (node.operand.kind === NodeKind.CompositeLiteral && readsNoVariable(frame, node.operand)))
      );
    case NodeKind.Name:
      return node.entity?.kind !== EntityKind.Variable;
    default:
      return false;
  }
}

function isStringToSlice(frame: Frame, call: Call): boolean {
  const kindOf = (node: Expression): TypeKind => underlying(frame.typeOf(node)).kind;
  return kindOf(call) === TypeKind.Slice && kindOf(call.args[0]) === TypeKind.String;
}

export function prepare(frame: Frame, node: Expression | null): void {
  if (node === null || node.constant !== null || node.kind === NodeKind.Name) return;
  if (isOrdered(frame, node)) frame.hoisted.set(node, evaluateOrdered(frame, node));
  else prepareOperands(frame, node);
}

function evaluateOrdered(frame: Frame, node: Expression): Value {
  if (node.kind !== NodeKind.Binary && node.kind !== NodeKind.CompositeLiteral) prepareOperands(frame, node);
  return evaluate(frame, node);
}

function prepareOperands(frame: Frame, node: Expression): void {
  switch (node.kind) {
    case NodeKind.Selector:
      if (node.selection !== null) prepare(frame, node.operand);
      return;
    case NodeKind.Index:
      if (node.instantiates) return;
      prepare(frame, node.operand);
      prepare(frame, node.index);
      return;
    case NodeKind.SliceExpression:
      prepare(frame, node.operand);
      prepare(frame, node.low);
      prepare(frame, node.high);
      prepare(frame, node.max);
      return;
    case NodeKind.TypeAssertion:
    case NodeKind.Unary:
      prepare(frame, node.operand);
      return;
    case NodeKind.Binary:
      prepare(frame, node.left);
      prepare(frame, node.right);
      return;
    case NodeKind.Call:
      if (node.callKind === CallKind.Conversion) prepareAs(frame, node.args[0], frame.typeOf(node));
      return;
    case NodeKind.CompositeLiteral:
      for (const value of node.values) prepare(frame, value);
      return;
  }
}

/** gc copies a local variable into an interface in its turn, unless a by-value helper of the runtime does the copy. */
export function prepareAs(frame: Frame, node: Expression, target: Type): void {
  const variable = localVariableOf(node);
  if (variable === null) prepare(frame, node);
  else if (isInterface(target) && !frame.isInRegisters(variable)) {
    const type = frame.typeOf(variable);
    if (isInterface(type) || boxingFunction(type) !== null) return;
    frame.hoisted.set(node, frame.snapshot(layoutOf(type), evaluate(frame, node)));
  }
}

/** Both steps, for an expression that is evaluated by itself. */
export function evaluateAlone(frame: Frame, node: Expression): Value {
  if (node.constant !== null) return evaluate(frame, node);
  if (isOrdered(frame, node)) return evaluateOrdered(frame, node);
  prepareOperands(frame, node);
  return evaluate(frame, node);
}

export function evaluateAloneAs(frame: Frame, node: Expression, target: Type): Value {
  prepare(frame, node);
  return evaluateAs(frame, node, target);
}

export interface TypedValues {
  readonly values: readonly Value[];
  readonly types: readonly Type[];
}

/** A call with several results, or a comma-ok form. */
export function evaluateSeveral(frame: Frame, node: Expression): TypedValues {
  if (node.kind === NodeKind.Call) return { values: lowerCall(frame, node), types: frame.instance.typesOf([node]) };
  prepareOperands(frame, node);
  const types = [frame.typeOf(node), boolType];
  if (node.kind === NodeKind.Index) return { values: lookUpWithResult(frame, node), types };
  if (node.kind === NodeKind.TypeAssertion) return { values: assertWithResult(frame, node), types };
  if (node.kind === NodeKind.Unary) return { values: receive(frame, node, true), types };
  throw new Error("an expression has no second value");
}

/** Runs the ordered operations of a list. The result finishes each value, as its target type. */
export function prepareList(
  frame: Frame,
  nodes: readonly Expression[],
  targets: readonly Type[],
): (index: number) => Value {
  if (nodes.length === targets.length) {
    for (let index = 0; index < nodes.length; index++) prepareAs(frame, nodes[index], targets[index]);
    return (index) => evaluateAs(frame, nodes[index], targets[index]);
  }
  const { values, types } = evaluateSeveral(frame, nodes[0]);
  return (index) => convertImplicitly(frame, values[index], types[index], targets[index], false);
}

export function evaluateList(frame: Frame, nodes: readonly Expression[], targets: readonly Type[]): Value[] {
  const finish = prepareList(frame, nodes, targets);
  return targets.map((_, index) => finish(index));
}
