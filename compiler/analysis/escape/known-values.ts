// Func values and interfaces whose origin is in sight, so that a call through one need not send its arguments to the heap.

import { layoutOf } from "../../abi/layout.ts";
import { CallKind, declarationOf, type Expression, NodeKind, type Selector } from "../../syntax/ast.ts";
import type { Func } from "../../types/entities.ts";
import { identical } from "../../types/identity.ts";
import { lookupMember } from "../../types/lookup.ts";
import { isInterface } from "../../types/predicates.ts";
import { none, TypeKind } from "../../types/types.ts";
import { VariableFact } from "../escapes.ts";
import { type Instance, localVariableOf } from "../instance.ts";
import { BodyAnalysis, type DynamicType, type VariableState } from "./body.ts";
import { heap, type Location } from "./graph.ts";

export const holdsNil: DynamicType = { type: null, sources: none };

function inlinedBodyOf(host: BodyAnalysis, node: Expression): BodyAnalysis | null {
  const body = node.kind === NodeKind.Call ? host.escapes.inlined?.get(node) : undefined;
  return body instanceof BodyAnalysis ? body : null;
}

/** The expression that a value comes from, through the inlined calls that have only one `return`. */
function originOf(host: BodyAnalysis, node: Expression): [BodyAnalysis, Expression] {
  const body = inlinedBodyOf(host, node);
  if (body === null || body.scope.returnCount > 1) return [host, node];
  const last = declarationOf(body.instance.func)?.body?.statements.at(-1);
  return last?.kind === NodeKind.Return && last.values.length === 1 ? originOf(body, last.values[0]) : [host, node];
}

/** Where the body of a loop over this operand goes. The operand has been walked. */
export function yieldParameterOf(host: BodyAnalysis, operand: Expression): Location {
  const [body, value] = originOf(host, operand);
  return value.kind === NodeKind.FunctionLiteral ? body.stateOf(value.parameters[0]).location : heap;
}

function readFrom(state: VariableState): DynamicType | null {
  return state.dynamicType && { type: state.dynamicType.type, sources: [state] };
}

/** What an interface holds once this expression, which has been walked, is assigned to it. Null if that is unknown. */
export function dynamicTypeOf(body: BodyAnalysis, node: Expression, resultIndex = 0): DynamicType | null {
  const whole = body.instance.typeOf(node);
  const type = whole.kind === TypeKind.Tuple ? whole.elements[resultIndex] : whole;
  if (whole.kind !== TypeKind.Tuple && resultIndex > 0) return null;
  if (type.kind === TypeKind.UntypedNil) return holdsNil;
  if (!isInterface(type)) return { type, sources: none };
  if (node.kind === NodeKind.TypeAssertion) return dynamicTypeOf(body, node.operand);
  if (node.kind === NodeKind.Call && node.callKind === CallKind.Conversion) return dynamicTypeOf(body, node.args[0]);
  const inlined = inlinedBodyOf(body, node);
  if (inlined !== null) return readFrom(inlined.stateOf(inlined.scope.results[resultIndex]));
  const variable = localVariableOf(node);
  return variable && readFrom(body.stateOf(variable));
}

/** What a variable may hold after one more assignment. */
export function eitherType(old: DynamicType | null, added: DynamicType | null): DynamicType | null {
  if (old === null || added === null) return null;
  if (old.type !== null && added.type !== null && !identical(old.type, added.type)) return null;
  return { type: old.type ?? added.type, sources: [...old.sources, ...added.sources] };
}

/** Call it once the whole body has been seen. */
export function isCertain({ type, sources }: DynamicType): boolean {
  const states = new Set(sources);
  for (const { body, variable, dynamicType } of states) {
    if (dynamicType === null || body.escapes.has(variable, VariableFact.Addressed)) return false;
    if (dynamicType.type !== null && !(type !== null && identical(dynamicType.type, type))) return false;
    for (const source of dynamicType.sources) states.add(source);
  }
  return true;
}

export interface Devirtualized {
  readonly callee: Instance;
  readonly through: DynamicType;
  /** The fewest from the interface's pointer to the method's receiver. */
  readonly dereferences: number;
}

/** The method that is selected from an interface, which has been walked. */
export function devirtualize(body: BodyAnalysis, node: Selector): Devirtualized | null {
  const through = dynamicTypeOf(body, node.operand);
  if (through?.type == null) return null;
  const { type } = through;
  const { name, pkg } = body.instance.selectionOf(node).method as Func;
  const method = lookupMember(type, name, pkg)?.method;
  // The itab of a generic type may lead to gc's copy of a method, which has other notes.
  if (method?.receiver?.typeArguments.length !== 0) return null;
  const isCopied = type.kind === TypeKind.Pointer ? !method.pointerReceiver : !layoutOf(type).isDirect;
  return { callee: body.instances.of(method), through, dereferences: Number(isCopied) };
}
