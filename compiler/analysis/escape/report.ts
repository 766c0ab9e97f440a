// Says what escape analysis decided, for `-m`.

import type { Position } from "../../base/positions.ts";
import { notedResults } from "../../sdk/gc-limits.ts";
import { type Expression, NodeKind } from "../../syntax/ast.ts";
import { expressionString } from "../../syntax/print.ts";
import { Builtin } from "../../types/entities.ts";
import { VariableFact } from "../escapes.ts";
import { parametersOf } from "./analysis.ts";
import type { BodyAnalysis } from "./body.ts";
import { heapFlow, resultFlow } from "./notes.ts";

export function reportDecisions(body: BodyAnalysis, report: (position: Position, message: string) => void): void {
  const { instance, escapes } = body;
  for (const state of body.variables) {
    if (state !== undefined && escapes.has(state.variable, VariableFact.OnHeap)) {
      report(state.variable.position, `moved to heap: ${state.variable.name}`);
    }
  }
  parametersOf(instance).forEach((parameter, index) => {
    const { name, position } = parameter;
    if (!body.hasPointers(parameter) || name === "" || name === "_" || escapes.has(parameter, VariableFact.OnHeap))
      return;
    const note = (instance.notes as string[])[index];
    const leaks = heapFlow(note) < 0 ? [] : [`leaking param${heapFlow(note) > 0 ? " content" : ""}: ${name}`];
    body.scope.results.slice(0, notedResults).forEach((result, resultIndex) => {
      const level = resultFlow(note, resultIndex);
      if (level >= 0)
        leaks.push(`leaking param: ${name} to result ${result.name || `~r${resultIndex}`} level=${level}`);
    });
    for (const message of leaks.length > 0 ? leaks : [`${name} does not escape`]) report(position, message);
  });
  for (const { node, decisions } of body.allocations) {
    if (node.kind === NodeKind.Range) continue;
    const verdict = decisions.has(node) ? "does not escape" : "escapes to heap";
    report(node.position, `${describe(node, decisions === escapes.argumentsInFrame)} ${verdict}`);
  }
}

function describe(node: Expression, isVariadic: boolean): string {
  if (isVariadic) return "... argument";
  if (node.kind === NodeKind.Call && node.builtin === Builtin.Append) return "append";
  return node.kind === NodeKind.FunctionLiteral ? "func literal" : expressionString(node);
}
