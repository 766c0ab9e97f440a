// Analyses a callee as a part of its caller, so that what it allocates and returns can stay in the caller's frame.

import { isEmptyInterface } from "../../abi/itabs.ts";
import type { Call, FunctionDeclaration } from "../../syntax/ast.ts";
import { declarationOf } from "../../syntax/ast.ts";
import { isInterface } from "../../types/predicates.ts";
import type { Type } from "../../types/types.ts";
import type { Instance } from "../instance.ts";
import { parametersOf } from "./analysis.ts";
import { BodyAnalysis, type CallSite, type DynamicType } from "./body.ts";
import { pairsArguments } from "./calls.ts";
import { heap, nowhere } from "./graph.ts";
import { dynamicTypeOf, holdsNil } from "./known-values.ts";
import { walkStatements } from "./statements.ts";

/** For each argument. Null if none is of a known type and becomes an interface with methods. */
function dynamicTypesOf(host: BodyAnalysis, call: Call): (DynamicType | null)[] | null {
  const signature = host.instance.signatureOf(call);
  const hasMethods = (type: Type): boolean => isInterface(type) && !isEmptyInterface(type);
  if (!signature.parameters.some(hasMethods) || !pairsArguments(call, signature)) return null;
  const types = call.args.map((node, index) =>
    hasMethods(signature.parameters[index]) ? dynamicTypeOf(host, node) : null,
  );
  return types.some((known) => known?.type) ? types : null;
}

/** Returns false, and does nothing, where the callee's notes say all that there is to know. */
export function flowInlined(
  host: BodyAnalysis,
  call: Call,
  { argumentLocations, resultLocations }: CallSite,
  callee: Instance,
  returnsPointers: boolean,
): boolean {
  const { graph } = host;
  // A package's initialisers keep all their results.
  if (!host.mayInline || (host.instance.func === null && host.scopes.length === 1)) return false;
  const dynamicTypes = dynamicTypesOf(host, call);
  const mayKeepResult = returnsPointers && resultLocations.some((location) => location !== heap);
  const plan = mayKeepResult || dynamicTypes !== null ? host.inliner.planFor(callee) : null;
  if (plan === null || !((mayKeepResult && plan.allocates) || (dynamicTypes !== null && plan.callsInterface)))
    return false;
  const { variableCount, results, body: block } = declarationOf(plan.body.func) as FunctionDeclaration;
  const body = new BodyAnalysis(plan.body, host.instances, host.inliner, variableCount, host);
  body.depth = host.depth;
  body.scopes.push({ ...host.scope, node: null, results, returnCount: 0 });
  parametersOf(plan.body).forEach((parameter, index) => {
    const location = body.declare(parameter);
    if (argumentLocations[index] !== nowhere) graph.connect(location, argumentLocations[index], 0);
    body.stateOf(parameter).dynamicType = dynamicTypes?.[index - argumentLocations.length + call.args.length] ?? null;
  });
  results.forEach((result, index) => {
    graph.connect(resultLocations[index] ?? nowhere, body.declare(result), 0);
    body.stateOf(result).dynamicType = holdsNil;
  });
  walkStatements(body, block?.statements ?? []);
  host.escapes.inlined ??= new Map();
  host.escapes.inlined.set(call, body);
  return true;
}
