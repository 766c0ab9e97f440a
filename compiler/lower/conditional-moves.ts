// An `if` that only picks an integer for one variable needs no branch, which the processor might guess wrong.

import { localVariableOf } from "../analysis/instance.ts";
import { type Expression, type If, isComparison, NodeKind, Operator, type Statement } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { evaluateAlone } from "./order.ts";

/** Both values are computed every time, so they must be cheap. */
const mostOperators = 2;

function isInteger(frame: Frame, node: Expression): boolean {
  return (traitOf(frame.typeOf(node)) & Trait.Integer) !== 0;
}

function integerVariable(frame: Frame, node: Expression): Variable | null {
  const variable = localVariableOf(node);
  return variable !== null && frame.isInRegisters(variable) && isInteger(frame, node) ? variable : null;
}

/** Whether evaluating it reads no memory and cannot panic. */
function isHarmless(frame: Frame, node: Expression, depth: number): boolean {
  if (node.constant !== null || integerVariable(frame, node) !== null) return true;
  if (depth === 0) return false;
  if (node.kind === NodeKind.Unary) return node.operator === Operator.Negate && isHarmless(frame, node.operand, 0);
  if (node.kind !== NodeKind.Binary || node.operator < Operator.Add || node.operator > Operator.Xor) return false;
  return isHarmless(frame, node.left, depth - 1) && isHarmless(frame, node.right, 0);
}

function soleAssignment(frame: Frame, block: Statement): [Variable, Expression] | null {
  if (block.kind !== NodeKind.Block || block.statements.length !== 1) return null;
  const [node] = block.statements;
  if (node.kind !== NodeKind.Assignment || node.operator !== Operator.None || node.defines) return null;
  const variable = node.targets.length === 1 ? integerVariable(frame, node.targets[0]) : null;
  return variable !== null && isHarmless(frame, node.values[0], mostOperators) ? [variable, node.values[0]] : null;
}

/** Emits nothing, and returns false, unless the statement has that form. Its `init` has been lowered. */
export function lowerAsConditionalMove(frame: Frame, { condition, consequent, alternative }: If): boolean {
  if (condition.kind !== NodeKind.Binary || !isComparison(condition.operator)) return false;
  const first = frame.unit.options.isUnoptimized || frame.edges !== null ? null : soleAssignment(frame, consequent);
  if (first === null || !isInteger(frame, condition.left) || !isInteger(frame, condition.right)) return false;
  const second = alternative && soleAssignment(frame, alternative);
  if (alternative !== null && second?.[0] !== first[0]) return false;
  const place = frame.placeOf(first[0]);
  const [holds] = evaluateAlone(frame, condition);
  const [whenTrue] = evaluate(frame, first[1]);
  const [whenFalse] = second === null ? place.read(frame) : evaluate(frame, second[1]);
  place.write(frame, [frame.builder.select(holds, whenTrue, whenFalse)]);
  return true;
}
