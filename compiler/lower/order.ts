// The order of evaluation within a statement.
//
// The spec orders calls, receives and logical operators, and leaves open when variables are read. Programs rely on
// what gc does (`return v, decode(&v)`), so this follows it: first `prepare` runs the ordered operations from left to
// right and keeps their results, and then `evaluate` does the rest. The second step runs no user code, so it may hold a
// value as a reference to the variable that it came from.
//
// gc also copies some operands in their turn; order-rules.ts says which. Only a later ordered operation can tell, so
// such an operand is left pending, and is copied just before that operation if there is one.

import { layoutOf } from "../abi/layout.ts";
import {
  type Binary,
  CallKind,
  type CompositeLiteral,
  type Expression,
  type Index,
  isComparison,
  NodeKind,
} from "../syntax/ast.ts";
import { isInterface } from "../types/predicates.ts";
import { type MapOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { boolType } from "../types/universe.ts";
import { lowerCall } from "./calls.ts";
import { receive } from "./channels.ts";
import { eachElement } from "./composites.ts";
import { convertImplicitly, evaluateAs } from "./conversions.ts";
import type { Value } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { assertWithResult } from "./interfaces.ts";
import { lookUpWithResult } from "./maps.ts";
import {
  borrowsBytes,
  buildsInTurn,
  isConvertedTypeParameter,
  isCopiedForInterface,
  isCopiedForRuntime,
  isCopiedKey,
  isOrdered,
  isPlainName,
  preparesItself,
  readsNoVariable,
} from "./order-rules.ts";

export function prepare(frame: Frame, node: Expression | null): void {
  if (node === null || node.constant !== null || node.kind === NodeKind.Name) return;
  if (isOrdered(frame, node)) frame.hoisted.set(node, evaluateOrdered(frame, node));
  else prepareOperands(frame, node);
}

/** For a value that is assigned to a `target`. */
export function prepareAs(frame: Frame, node: Expression, target: Type): void {
  if (node.constant !== null) return;
  prepare(frame, node);
  if (isInterface(target) && isCopiedForInterface(frame, node)) copyInTurn(frame, node);
}

/** For an operand that is assigned to, as opposed to read. */
export function prepareTarget(frame: Frame, node: Expression): void {
  if (node.kind === NodeKind.Index) prepareIndex(frame, node, true);
  else prepare(frame, node);
}

/** Keeps a prepared operand from the effects of the ordered operations that follow it. */
export function copyInTurn(frame: Frame, node: Expression): void {
  if (!readsNoVariable(frame, node)) frame.pendingCopies.push(node);
}

/** Call it before an operation that may change variables. */
export function makePendingCopies(frame: Frame): void {
  if (frame.pendingCopies.length === 0) return;
  for (const node of frame.pendingCopies.splice(0)) {
    if (!frame.hoisted.has(node))
      frame.hoisted.set(node, frame.snapshot(layoutOf(frame.typeOf(node)), evaluate(frame, node)));
  }
}

function evaluateOrdered(frame: Frame, node: Expression): Value {
  makePendingCopies(frame);
  if (!preparesItself(node)) prepareOperands(frame, node);
  return evaluate(frame, node);
}

function prepareOperands(frame: Frame, node: Expression): void {
  switch (node.kind) {
    case NodeKind.Selector:
      if (node.selection !== null) prepare(frame, node.operand);
      return;
    case NodeKind.Index:
      if (node.instantiates) prepare(frame, node.operand);
      else prepareIndex(frame, node, false);
      return;
    case NodeKind.SliceExpression:
      prepare(frame, node.operand);
      prepareBound(frame, node.low);
      prepareBound(frame, node.high);
      prepare(frame, node.max);
      return;
    case NodeKind.TypeAssertion:
    case NodeKind.Unary:
      prepare(frame, node.operand);
      return;
    case NodeKind.Binary:
      prepareBinary(frame, node);
      return;
    case NodeKind.Call:
      if (node.callKind === CallKind.Conversion) prepareAs(frame, node.args[0], frame.typeOf(node));
      else for (const argument of node.args) prepare(frame, argument);
      return;
    case NodeKind.CompositeLiteral:
      if (!buildsInTurn(frame, node)) prepareElements(frame, node);
      return;
  }
}

function prepareBound(frame: Frame, node: Expression | null): void {
  if (node === null) return;
  prepare(frame, node);
  if (!isPlainName(node)) copyInTurn(frame, node);
}

function prepareIndex(frame: Frame, node: Index, isAssigned: boolean): void {
  prepare(frame, node.operand);
  const type = underlying(frame.typeOf(node.operand));
  if (type.kind !== TypeKind.Map) prepare(frame, node.index);
  else if (isAssigned || !borrowsBytes(frame, node.index, type.key)) prepareKey(frame, node.index, node.operand, type);
  else {
    prepare(frame, node.index);
    copyInTurn(frame, node);
  }
}

export function prepareKey(frame: Frame, node: Expression, mapNode: Expression, map: MapOf): void {
  if (node.constant !== null) return;
  prepare(frame, node);
  if (isCopiedKey(frame, node, map) || isConvertedTypeParameter(node, mapNode)) copyInTurn(frame, node);
}

/** For any but a logical operator. */
export function prepareBinary(frame: Frame, { operator, left, right }: Binary): void {
  if (!isComparison(operator)) {
    prepare(frame, left);
    prepare(frame, right);
    return;
  }
  const leftType = frame.typeOf(left);
  const rightType = frame.typeOf(right);
  prepareAs(frame, left, rightType);
  prepareAs(frame, right, leftType);
  const { kind } = underlying(leftType);
  if ((kind !== TypeKind.Struct && kind !== TypeKind.Array) || isInterface(rightType)) return;
  // Where the two types differ, it is the left operand that is converted.
  if (isCopiedForRuntime(frame, left, rightType)) copyInTurn(frame, left);
  if (isCopiedForRuntime(frame, right, rightType)) copyInTurn(frame, right);
}

function prepareElements(frame: Frame, node: CompositeLiteral): void {
  const type = underlying(frame.typeOf(node));
  eachElement(node, type.kind === TypeKind.Pointer ? type.element : type, (value, target) => {
    prepareAs(frame, value, target);
  });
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
  makePendingCopies(frame);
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
