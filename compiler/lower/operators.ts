// Unary and binary operators, as values and as conditions to branch on.

import { byteLayout, layoutOf, repeatedLayout, stringLayout } from "../abi/layout.ts";
import { toInteger } from "../constant/value.ts";
import { type BlockId, Comparison, UnaryOperator, type ValueId, ValueType } from "../ir/model.ts";
import { type Binary, type Expression, isComparison, isShift, NodeKind, Operator, type Unary } from "../syntax/ast.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { type Type, TypeKind } from "../types/types.ts";
import { evaluateBorrowing } from "./conversions.ts";
import type { Emitter, Value } from "./emitter.ts";
import { requireEqualOperands } from "./equality.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { mergedLoad } from "./merged-loads.ts";
import { arithmetic, shift, widen } from "./numbers.ts";
import { evaluateAlone, prepareBinary } from "./order.ts";

export function lowerUnary(frame: Frame, node: Unary): Value {
  const operand = evaluate(frame, node.operand);
  if (node.operator === Operator.Plus) return operand;
  let operator = UnaryOperator.Not;
  if (node.operator !== Operator.Not)
    operator = node.operator === Operator.Negate ? UnaryOperator.Negate : UnaryOperator.Complement;
  return operand.map((part) => frame.builder.unary(operator, part));
}

export function lowerBinary(frame: Frame, node: Binary): Value {
  const { operator } = node;
  if (operator <= Operator.LogicalAnd)
    return [truthOf(frame, (whenTrue, whenFalse) => branchOn(frame, node, whenTrue, whenFalse))];
  if (isComparison(operator)) {
    return [
      directComparison(frame, node) ??
        truthOf(frame, (whenTrue, whenFalse) => branchOnEquality(frame, node, whenTrue, whenFalse)),
    ];
  }
  const type = frame.typeOf(node);
  if (traitOf(type) === Trait.String) {
    const operands = summands(node, []);
    // With a part that is surely not empty, the result is a copy and never one of the other parts.
    const isCopied = operands.some(({ constant }) => constant !== null && constant !== "");
    const parts = operands.map((operand) => (isCopied ? evaluateBorrowing : evaluate)(frame, operand));
    frame.at(node.position);
    return concatenate(frame, parts, frame.isInFrame(node));
  }
  const merged = operator === Operator.Or ? mergedLoad(frame, node) : null;
  if (merged !== null) return merged;
  const left = evaluate(frame, node.left);
  const apply = operatorWith(frame, operator, type, node.right);
  if (operator >= Operator.Divide) frame.at(node.position);
  return apply(left);
}

/** Evaluates the right operand, and gives the operation that waits for the left one. */
export function operatorWith(frame: Frame, operator: Operator, type: Type, right: Expression): (left: Value) => Value {
  if (traitOf(type) === Trait.String) {
    const parts = summands(right, []).map((operand) => evaluate(frame, operand));
    return (left) => concatenate(frame, [left, ...parts], false);
  }
  if (!isShift(operator)) {
    const value = evaluate(frame, right);
    return (left) => arithmetic(frame, operator, type, left, value);
  }
  const countType = frame.typeOf(right);
  const fixed = right.constant === null ? null : (toInteger(right.constant) as number | bigint);
  const count =
    fixed === null ? widen(frame, evaluate(frame, right)[0], countType) : frame.word(Math.min(Number(fixed), 64));
  return (left) => shift(frame, operator, type, left[0], count, fixed === null && traitOf(countType) === Trait.Signed);
}

/** The strings of a whole sum, which are joined in one step. */
function summands(node: Expression, parts: Expression[]): Expression[] {
  if (node.kind === NodeKind.Binary && node.constant === null) {
    summands(node.left, parts);
    summands(node.right, parts);
  } else parts.push(node);
  return parts;
}

/** The buffer that the runtime may use for a short result that does not escape, or nil. */
export function stringBuffer(emitter: Emitter, isInFrame: boolean, element = byteLayout): ValueId {
  return isInFrame
    ? emitter.reserve(repeatedLayout(element, emitter.unit.release.runtime.tmpStringBufSize))
    : emitter.nil();
}

/** `[]byte(a + b)`, which is made in one step. */
export function concatenateToBytes(frame: Frame, sum: Binary, isInFrame: boolean): Value {
  const parts = summands(sum, []).map((operand) => evaluateBorrowing(frame, operand));
  frame.at(sum.position);
  return concatenate(frame, parts, isInFrame, "byte");
}

function concatenate(
  emitter: Emitter,
  parts: readonly Value[],
  isInFrame: boolean,
  result: "string" | "byte" = "string",
): Value {
  const buffer = stringBuffer(emitter, isInFrame);
  if (parts.length <= 4) return emitter.runtime(`concat${result}${parts.length as 2 | 3 | 4}`, buffer, ...parts.flat());
  const list = emitter.temporary(repeatedLayout(stringLayout, parts.length));
  parts.forEach((part, index) => {
    emitter.store(stringLayout, list, index * stringLayout.size, part);
  });
  return emitter.runtime(`concat${result}s`, buffer, list, emitter.word(parts.length), emitter.word(parts.length));
}

/** The bool that says which way `branch` went. */
export function truthOf(emitter: Emitter, branch: (whenTrue: BlockId, whenFalse: BlockId) => void): ValueId {
  const { builder } = emitter;
  const result = builder.newVariable(ValueType.I8);
  const [whenTrue, whenFalse, done] = [builder.newBlock(), builder.newBlock(), builder.newBlock()];
  branch(whenTrue, whenFalse);
  builder.startBlock(whenTrue);
  builder.write(result, emitter.bool(true));
  builder.jump(done);
  builder.startBlock(whenFalse);
  builder.write(result, emitter.bool(false));
  builder.startBlock(done);
  return builder.read(result);
}

/** Evaluates a condition by itself, and ends the block with a jump to one of the two. */
export function branchOn(frame: Frame, node: Expression, whenTrue: BlockId, whenFalse: BlockId): void {
  const { builder } = frame;
  if (node.constant !== null) builder.jump(node.constant ? whenTrue : whenFalse);
  else if (node.kind === NodeKind.Unary && node.operator === Operator.Not)
    branchOn(frame, node.operand, whenFalse, whenTrue);
  else if (node.kind !== NodeKind.Binary) builder.branch(evaluateAlone(frame, node)[0], whenTrue, whenFalse);
  else if (node.operator <= Operator.LogicalAnd) {
    const right = builder.newBlock();
    if (node.operator === Operator.LogicalAnd) branchOn(frame, node.left, right, whenFalse);
    else branchOn(frame, node.left, whenTrue, right);
    builder.startBlock(right);
    frame.edges?.count(frame);
    branchOn(frame, node.right, whenTrue, whenFalse);
  } else {
    prepareBinary(frame, node);
    const condition = directComparison(frame, node);
    if (condition === null) branchOnEquality(frame, node, whenTrue, whenFalse);
    else builder.branch(condition, whenTrue, whenFalse);
  }
}

function branchOnEquality(frame: Frame, node: Binary, whenTrue: BlockId, whenFalse: BlockId): void {
  const [whenEqual, whenDifferent] = node.operator === Operator.Equal ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
  const left = { node: node.left, type: frame.typeOf(node.left), value: evaluateBorrowing(frame, node.left) };
  const right = { node: node.right, type: frame.typeOf(node.right), value: evaluateBorrowing(frame, node.right) };
  frame.at(node.position);
  requireEqualOperands(frame, left, right, whenDifferent);
  frame.builder.jump(whenEqual);
}

/** A comparison that needs no branches of its own. For any other, this evaluates nothing and returns null. */
export function directComparison(frame: Frame, { operator, left, right, position }: Binary): ValueId | null {
  const { builder } = frame;
  const type = frame.typeOf(left);
  if (operator <= Operator.NotEqual) {
    const comparison = operator === Operator.Equal ? Comparison.Equal : Comparison.NotEqual;
    const other = frame.typeOf(right);
    if (type.kind === TypeKind.UntypedNil || other.kind === TypeKind.UntypedNil) {
      const [first] = evaluate(frame, type.kind === TypeKind.UntypedNil ? right : left);
      return builder.compare(comparison, first, frame.zeroScalar(builder.typeOf(first)));
    }
    if (!isOneScalar(type) || !isOneScalar(other)) return null;
    return builder.compare(comparison, evaluate(frame, left)[0], evaluate(frame, right)[0]);
  }
  const operands = [evaluateBorrowing(frame, left), evaluateBorrowing(frame, right)];
  if (operator >= Operator.Greater) operands.reverse();
  if (traitOf(type) === Trait.String) frame.at(position);
  return isLess(
    frame,
    type,
    operands[0],
    operands[1],
    operator === Operator.LessOrEqual || operator === Operator.GreaterOrEqual,
  );
}

function isOneScalar(type: Type): boolean {
  const structure = type.kind === TypeKind.Named ? type.underlying : type;
  return (
    structure.kind !== TypeKind.Struct &&
    structure.kind !== TypeKind.Array &&
    layoutOf(structure).components?.length === 1
  );
}

export function isLess(emitter: Emitter, type: Type, left: Value, right: Value, orEqual: boolean): ValueId {
  const { builder } = emitter;
  const trait = traitOf(type);
  if (trait === Trait.Unsigned) {
    return builder.compare(orEqual ? Comparison.LessOrEqualUnsigned : Comparison.LessUnsigned, left[0], right[0]);
  }
  const comparison = orEqual ? Comparison.LessOrEqual : Comparison.Less;
  if (trait !== Trait.String) return builder.compare(comparison, left[0], right[0]);
  return builder.compare(comparison, emitter.runtime("cmpstring", ...left, ...right)[0], emitter.word(0));
}
