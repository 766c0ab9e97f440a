// The flows of expressions. Each function takes the location that receives the value, and how many times the value
// is dereferenced on the way there: -1 stands for its address.

import { elementOf, layoutOf } from "../../abi/layout.ts";
import { largestFrameVariable } from "../../sdk/gc-limits.ts";
import {
  type CompositeLiteral,
  type Expression,
  type FunctionLiteral,
  type Index,
  NodeKind,
  Operator,
  type Selector,
} from "../../syntax/ast.ts";
import type { Variable } from "../../types/entities.ts";
import { fieldsAlong, type Selection, SelectionKind } from "../../types/lookup.ts";
import { isInterface } from "../../types/predicates.ts";
import { sizeOf } from "../../types/sizes.ts";
import { type Field, type Struct, type Type, TypeKind, underlying } from "../../types/types.ts";
import { VariableFact } from "../escapes.ts";
import { localVariableOf } from "../instance.ts";
import type { BodyAnalysis } from "./body.ts";
import { flowCall, flowMethodValue } from "./calls.ts";
import { heap, type Location, mutator, nowhere } from "./graph.ts";
import { noteAccess } from "./slice-buffers.ts";
import { walkStatements } from "./statements.ts";

export function discard(body: BodyAnalysis, node: Expression | null): void {
  if (node !== null) flow(body, node, nowhere, 0);
}

/** The value is assigned to a `target`, which may be an interface. */
export function flowAs(body: BodyAnalysis, node: Expression, target: Type, sink: Location, dereferences: number): void {
  if (node.constant !== null) return;
  const type = body.instance.typeOf(node);
  if (isBoxed(type, target)) {
    const variable = localVariableOf(node);
    const literal = variable && body.stateOf(variable).initialValue;
    if (literal?.kind === NodeKind.CompositeLiteral && body.instance.typeOf(literal) === type) {
      body.escapes.boxedLiterals ??= new Map();
      body.escapes.boxedLiterals.set(node, literal);
    }
    flow(body, node, body.allocate(node, sizeOf(type), sink, dereferences, body.escapes.boxedInFrame), 0);
  } else flow(body, node, sink, dereferences);
}

/** Whether the assignment copies the value to where an interface can point at it. */
export function isBoxed(type: Type, target: Type): boolean {
  return isInterface(target) && !isInterface(type) && !layoutOf(type).isDirect;
}

export function flow(body: BodyAnalysis, node: Expression, receiver: Location, dereferences: number): void {
  if (node.constant !== null) return;
  const sink = receiver === nowhere || dereferences < 0 || body.hasPointers(node) ? receiver : nowhere;
  switch (node.kind) {
    case NodeKind.Name: {
      const variable = localVariableOf(node);
      if (variable !== null) body.graph.connect(sink, body.use(variable), dereferences);
      return;
    }
    case NodeKind.Selector:
      if (node.selection === null || node.selection.kind === SelectionKind.MethodExpression) return;
      if (node.selection.kind === SelectionKind.MethodValue) flowMethodValue(body, node, sink, dereferences);
      else flow(body, node.operand, sink, dereferences + pointersOnPath(body, node, node.selection.path));
      return;
    case NodeKind.Index:
      if (node.instantiates) flow(body, node.operand, sink, dereferences);
      else flowElement(body, node, sink, dereferences);
      return;
    case NodeKind.SliceExpression:
      if (kindOf(body, node.operand) === TypeKind.Array) flowAddress(body, node.operand, sink, dereferences);
      else flow(body, node.operand, sink, dereferences);
      discard(body, node.low);
      discard(body, node.high);
      discard(body, node.max);
      return;
    case NodeKind.TypeAssertion:
      flow(body, node.operand, sink, dereferences + unboxing(body.instance.typeOf(node)));
      return;
    case NodeKind.Call:
      flowCall(body, node, [sink], dereferences, nowhere);
      return;
    case NodeKind.Unary:
      if (node.operator === Operator.Address && isReference(body, node.operand))
        flow(
          body,
          node.operand,
          body.allocate(node, sizeOf(body.instance.typeOf(node.operand)), sink, dereferences),
          0,
        );
      else if (node.operator === Operator.Address) flowAddress(body, node.operand, sink, dereferences);
      else if (node.operator === Operator.Dereference) flow(body, node.operand, sink, dereferences + 1);
      else discard(body, node.operand);
      return;
    case NodeKind.Binary:
      // Only a sum of strings has pointers. It copies its operands.
      if (node.operator === Operator.Add && body.hasPointers(node)) body.allocate(node, 0, sink, dereferences);
      discard(body, node.left);
      discard(body, node.right);
      return;
    case NodeKind.CompositeLiteral: {
      const type = body.instance.typeOf(node);
      if (underlying(type).kind === TypeKind.Pointer)
        flowAllocatedLiteral(body, node, elementOf(type), sink, dereferences);
      else if (sizeOf(type) > largestFrameVariable) flowElements(body, node, type, heap, 0);
      else flowElements(body, node, type, sink, dereferences);
      return;
    }
    case NodeKind.FunctionLiteral:
      flowFunctionLiteral(body, node, sink, dereferences);
      return;
  }
}

/** Whether it is a slice or map literal, whose address takes a second allocation. */
function isReference(body: BodyAnalysis, node: Expression): boolean {
  return node.kind === NodeKind.CompositeLiteral && [TypeKind.Slice, TypeKind.Map].includes(kindOf(body, node));
}

export function kindOf(body: BodyAnalysis, node: Expression): TypeKind {
  return underlying(body.instance.typeOf(node)).kind;
}

/** The dereferences that take a value of this type out of an interface. */
export function unboxing(type: Type): number {
  return isInterface(type) || layoutOf(type).isDirect ? 0 : 1;
}

/** How many pointers lie between a selector's operand and the last field on `path`. */
export function pointersOnPath(body: BodyAnalysis, node: Selector, path: readonly number[]): number {
  let pointers = 0;
  let type = underlying(body.instance.typeOf(node.operand));
  for (const index of path) {
    if (type.kind === TypeKind.Pointer) {
      pointers++;
      type = underlying(type.element);
    }
    type = underlying((type as Struct).fields[index].type);
  }
  return pointers;
}

function flowElement(body: BodyAnalysis, node: Index, sink: Location, dereferences: number): void {
  const type = underlying(body.instance.typeOf(node.operand));
  if (type.kind === TypeKind.Map) {
    // All that a map holds has escaped already.
    discard(body, node.operand);
    flowAs(body, node.index, type.key, nowhere, 0);
    return;
  }
  if (type.kind === TypeKind.Slice && (dereferences >= 0 || sink === mutator)) noteAccess(body, node.operand);
  flow(body, node.operand, sink, dereferences + (type.kind === TypeKind.Array ? 0 : 1));
  discard(body, node.index);
}

/** The local variable that an addressable expression is a part of, if it is not reached through a pointer. */
export function enclosingVariable(body: BodyAnalysis, node: Expression): Variable | null {
  if (node.kind === NodeKind.Selector && node.selection !== null) {
    return (node.selection as Selection).indirect ? null : enclosingVariable(body, node.operand);
  }
  if (node.kind === NodeKind.Index && kindOf(body, node.operand) === TypeKind.Array) {
    return enclosingVariable(body, node.operand);
  }
  return localVariableOf(node);
}

export function flowAddress(body: BodyAnalysis, node: Expression, sink: Location, dereferences: number): void {
  if (node.kind === NodeKind.CompositeLiteral) {
    flowAllocatedLiteral(body, node, body.instance.typeOf(node), sink, dereferences);
    return;
  }
  const variable = enclosingVariable(body, node);
  if (variable !== null) body.escapes.variables[variable.index] |= VariableFact.Addressed;
  flow(body, node, sink, dereferences - 1);
}

function flowAllocatedLiteral(
  body: BodyAnalysis,
  node: CompositeLiteral,
  type: Type,
  sink: Location,
  dereferences: number,
): void {
  // With its `&` implied, `&[]T{…}` is two allocations with one node, so both stay on the heap.
  const isHeader = underlying(type).kind === TypeKind.Slice || underlying(type).kind === TypeKind.Map;
  flowElements(body, node, type, isHeader ? heap : body.allocate(node, sizeOf(type), sink, dereferences), 0);
}

function flowElements(
  body: BodyAnalysis,
  node: CompositeLiteral,
  type: Type,
  sink: Location,
  dereferences: number,
): void {
  const structure = underlying(type);
  const { values, keys, indices, paths } = node;
  switch (structure.kind) {
    case TypeKind.Struct:
      values.forEach((value, index) => {
        const field = paths
          ? (fieldsAlong(structure, paths[index]).at(-1) as Field)
          : structure.fields[indices?.[index] ?? index];
        flowAs(body, value, field.type, sink, dereferences);
      });
      return;
    case TypeKind.Array:
      for (const value of values) flowAs(body, value, structure.element, sink, dereferences);
      return;
    case TypeKind.Slice: {
      const array = body.allocate(node, node.length * sizeOf(structure.element), sink, dereferences);
      for (const value of values) flowAs(body, value, structure.element, array, 0);
      return;
    }
    case TypeKind.Map:
      body.allocate(node, 0, sink, dereferences);
      values.forEach((value, index) => {
        flowAs(body, keys?.[index] as Expression, structure.key, heap, 0);
        flowAs(body, value, structure.element, heap, 0);
      });
      return;
  }
}

function flowFunctionLiteral(body: BodyAnalysis, node: FunctionLiteral, sink: Location, dereferences: number): void {
  const location = body.allocate(node, 0, sink, dereferences);
  body.enter(node, node.results);
  for (const parameter of node.parameters) body.declare(parameter);
  body.declareResults(node.results);
  walkStatements(body, node.body.statements);
  body.closures.push({ node, location, captures: body.leave() });
}
