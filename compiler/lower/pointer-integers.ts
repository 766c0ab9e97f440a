// Pointers that pass through a uintptr, in the ways that package unsafe allows.
// The collector does not see an integer, and a moving stack does not adjust one, so no call may come between the
// conversion of a pointer and its use.

import { CallKind, type Expression, NodeKind, Operator } from "../syntax/ast.ts";
import { TypeKind, underlying } from "../types/types.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";

/** The `p` of `uintptr(p)`, where it is an `unsafe.Pointer`. */
export function convertedPointer(frame: Frame, node: Expression): Expression | null {
  if (node.kind !== NodeKind.Call || node.callKind !== CallKind.Conversion) return null;
  const [from, to] = [node.args[0], node].map((side) => underlying(frame.typeOf(side)).kind);
  return from === TypeKind.UnsafePointer && to === TypeKind.Uintptr ? node.args[0] : null;
}

/**
 * Evaluates the terms of address arithmetic, and leaves the pointers among them as pointers. A term such as `m[k]`
 * calls the runtime; what is left does not.
 */
export function hoistTerms(frame: Frame, node: Expression): void {
  const terms = addTerms(frame, node, []);
  // The `Data` of a reflect header is an integer as soon as it is read, so fields come last.
  const isField = (term: Expression): number => Number(term.kind === NodeKind.Selector && term.name === "Data");
  terms.sort((left, right) => isField(left) - isField(right));
  for (const term of terms) frame.hoisted.set(term, evaluate(frame, term));
}

function addTerms(frame: Frame, node: Expression, terms: Expression[]): Expression[] {
  if (node.constant !== null || frame.hoisted.has(node)) return terms;
  if (node.kind === NodeKind.Binary) return addTerms(frame, node.right, addTerms(frame, node.left, terms));
  if (node.kind === NodeKind.Unary && node.operator <= Operator.Complement) return addTerms(frame, node.operand, terms);
  terms.push(convertedPointer(frame, node) ?? node);
  return terms;
}
