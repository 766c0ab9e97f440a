// Analyses a callee as a part of its caller, so that what it allocates and returns can stay in the caller's frame.

import type { Call, FunctionDeclaration } from "../../syntax/ast.ts";
import { declarationOf } from "../../syntax/ast.ts";
import type { Instance } from "../instance.ts";
import { parametersOf } from "./analysis.ts";
import { BodyAnalysis, type CallSite } from "./body.ts";
import { heap, nowhere } from "./graph.ts";
import { walkStatements } from "./statements.ts";

/** Returns false, and does nothing, where the callee's notes say all that there is to know. */
export function flowInlined(host: BodyAnalysis, call: Call, site: CallSite, callee: Instance): boolean {
  const { graph } = host;
  const { argumentLocations, resultLocations } = site;
  // A package's initialisers keep all their results.
  const isInitializer = host.instance.func === null && host.scopes.length === 1;
  if (!host.mayInline || isInitializer || resultLocations.every((location) => location === heap)) return false;
  const plan = host.inliner.planFor(callee);
  if (plan === null || !plan.allocates) return false;
  const { variableCount, results, body: block } = declarationOf(plan.body.func) as FunctionDeclaration;
  const body = new BodyAnalysis(plan.body, host.instances, host.inliner, variableCount, host);
  body.depth = host.depth;
  body.scopes.push({ ...host.scope, node: null, results, returnCount: 0 });
  parametersOf(plan.body).forEach((parameter, index) => {
    const location = body.declare(parameter);
    if (argumentLocations[index] !== nowhere) graph.connect(location, argumentLocations[index], 0);
  });
  results.forEach((result, index) => {
    graph.connect(resultLocations[index] ?? nowhere, body.declare(result), 0);
  });
  walkStatements(body, block?.statements ?? []);
  host.escapes.inlined ??= new Map();
  host.escapes.inlined.set(call, body);
  return true;
}
