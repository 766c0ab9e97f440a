// Func values and interfaces whose origin is in sight, so that a call through one need not send its arguments to the heap.

import { CallKind, declarationOf, type Expression, NodeKind, type Selector } from "../../syntax/ast.ts";
import type { Func } from "../../types/entities.ts";
import { lookupMember } from "../../types/lookup.ts";
import { isInterface } from "../../types/predicates.ts";
import { type Type, TypeKind } from "../../types/types.ts";
import { type Instance, localVariableOf } from "../instance.ts";
import { BodyAnalysis } from "./body.ts";
import { heap, type Location } from "./graph.ts";

/** The expression that a value comes from, through the inlined calls that have only one `return`. */
function originOf(host: BodyAnalysis, node: Expression): [BodyAnalysis, Expression] {
  const body = node.kind === NodeKind.Call ? host.escapes.inlined?.get(node) : undefined;
  if (!(body instanceof BodyAnalysis) || body.scope.returnCount > 1) return [host, node];
  const last = declarationOf(body.instance.func)?.body?.statements.at(-1);
  return last?.kind === NodeKind.Return && last.values.length === 1 ? originOf(body, last.values[0]) : [host, node];
}

/** Where the body of a loop over this operand goes. The operand has been walked. */
export function yieldParameterOf(host: BodyAnalysis, operand: Expression): Location {
  const [body, value] = originOf(host, operand);
  return value.kind === NodeKind.FunctionLiteral ? body.stateOf(value.parameters[0]).location : heap;
}

/** The type that an interface holds once this has been assigned to it, if that is a known pointer type. */
export function dynamicTypeOf(host: BodyAnalysis, node: Expression): Type | null {
  const [body, value] = originOf(host, node);
  const type = body.instance.typeOf(value);
  if (type.kind === TypeKind.Pointer) return type;
  const isConversion = value.kind === NodeKind.Call && value.callKind === CallKind.Conversion;
  return isConversion && isInterface(type) ? dynamicTypeOf(body, value.args[0]) : null;
}

/** The method that is selected from an interface variable, as long as that keeps its first value. */
export function firstMethodOf(body: BodyAnalysis, node: Selector): Instance | null {
  const variable = localVariableOf(node.operand);
  const type = variable && body.stateOf(variable).dynamicType;
  if (type === null) return null;
  const { name, pkg } = body.instance.selectionOf(node).method as Func;
  const selection = lookupMember(type, name, pkg);
  const method = selection?.path.length === 0 ? selection.method : null;
  // The itab of a generic type may lead to gc's copy of a method, which has other notes.
  return method?.pointerReceiver && method.receiver?.typeArguments.length === 0 ? body.instances.of(method) : null;
}
