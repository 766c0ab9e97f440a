// Finds the variables that gc keeps out of memory although a closure assigns them, because it inlines that closure.
// It reads such a variable at another point of a statement than one in memory, and lowering does the same.

import { closureBudget, closureBudgetWhenCalledOnce } from "../../sdk/gc-limits.ts";
import { type Call, type FunctionLiteral, NodeKind } from "../../syntax/ast.ts";
import type { Variable } from "../../types/entities.ts";
import { VariableFact } from "../escapes.ts";
import { callCost, Measure } from "../inline/measure.ts";
import { localVariableOf } from "../instance.ts";
import { parametersOf } from "./analysis.ts";
import type { BodyAnalysis } from "./body.ts";

/** `change` is -1 for a call that turns out to be postponed by `go` or `defer`. */
export function countCall(body: BodyAnalysis, { callee }: Call, change: 1 | -1): void {
  const target = callee.kind === NodeKind.FunctionLiteral ? callee : localVariableOf(callee);
  if (target === null || (!("signature" in target) && body.stateOf(target).level !== body.scopes.length - 1)) return;
  body.callCounts ??= new Map();
  body.callCounts.set(target, (body.callCounts.get(target) ?? 0) + change);
}

/** Call it before captured variables are marked as addressed. */
export function markSharedOnlyInPlace(body: BodyAnalysis, counts: Map<FunctionLiteral | Variable, number>): void {
  const inlined = new Set<unknown>();
  for (const [target, calls] of counts) {
    const literal = "signature" in target ? target : onlyCalledLiteral(body, target, calls);
    if (literal !== null && calls > 0 && fitsBudget(body, literal, calls)) inlined.add(literal);
  }
  const inMemory = new Set([...parametersOf(body.instance), ...body.scopes[0].results]);
  for (const { node, captures } of body.closures) {
    if (!inlined.has(node)) for (const variable of captures) inMemory.add(variable);
  }
  for (const variable of body.closures.flatMap(({ captures }) => captures)) {
    if (!inMemory.has(variable) && !body.escapes.has(variable, VariableFact.Addressed))
      body.escapes.variables[variable.index] |= VariableFact.SharedOnlyInPlace;
  }
}

function onlyCalledLiteral(body: BodyAnalysis, variable: Variable, calls: number): FunctionLiteral | null {
  const { literal, uses } = body.stateOf(variable);
  return uses === calls && !body.mayChange(variable) ? literal : null;
}

function fitsBudget({ instance, instances }: BodyAnalysis, literal: FunctionLiteral, calls: number): boolean {
  const budget = calls === 1 ? closureBudgetWhenCalledOnce : closureBudget;
  const rules = { budget, keepsFrame: false, allowsLiterals: true };
  const { cost, callees } = new Measure(instance, instances, rules, literal.body, literal.parameters);
  return cost + callees.length * callCost <= budget;
}
