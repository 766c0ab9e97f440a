// The flows of statements, and the depth that loops give to what is declared in them.

import { elementOf } from "../../abi/layout.ts";
import {
  type Call,
  type Defer,
  type Expression,
  type For,
  NodeKind,
  Operator,
  type Range,
  type Return,
  type Statement,
  type TypeSwitch,
} from "../../syntax/ast.ts";
import type { Variable } from "../../types/entities.ts";
import { isInterface } from "../../types/predicates.ts";
import { type MapOf, type Type, TypeKind, underlying } from "../../types/types.ts";
import { isBlank, localVariableOf } from "../instance.ts";
import type { BodyAnalysis, DynamicType } from "./body.ts";
import { flowCall, flowEscapingInteger, flowValues, isHeaderData } from "./calls.ts";
import { discard, enclosingVariable, flow, flowAs, isBoxed, kindOf, unboxing } from "./expressions.ts";
import { heap, type Location, mutator, nowhere } from "./graph.ts";
import { countCall } from "./inlined-by-gc.ts";
import { dynamicTypeOf, eitherType, holdsNil, yieldParameterOf } from "./known-values.ts";
import { noteAssignment, noteRange, noteReturn } from "./slice-buffers.ts";

export function walkStatements(body: BodyAnalysis, statements: readonly Statement[]): void {
  const depth = body.depth;
  for (const statement of statements) walkStatement(body, statement);
  body.depth = depth;
}

function walkStatement(body: BodyAnalysis, node: Statement | null): void {
  if (node === null) return;
  switch (node.kind) {
    case NodeKind.ExpressionStatement:
      discard(body, node.expression);
      return;
    case NodeKind.Send:
      discard(body, node.channel);
      flowAs(body, node.value, elementOf(body.instance.typeOf(node.channel)), heap, 0);
      return;
    case NodeKind.Assignment:
      if (node.operator === Operator.None) walkAssignment(body, node.targets, node.values, body.depth, node);
      else walkUpdate(body, node.targets[0], node.values[0]);
      return;
    case NodeKind.Increment:
      walkUpdate(body, node.target, null);
      return;
    case NodeKind.DeclarationStatement:
      for (const declaration of node.declarations) {
        if (declaration.kind === NodeKind.VariableDeclaration) {
          const statement = node.declarations.length === 1 ? node : null;
          walkAssignment(body, declaration.names, declaration.values, body.depth, statement);
        }
      }
      return;
    case NodeKind.Go:
      flowCall(body, node.call as Call, [], 0, heap);
      countCall(body, node.call as Call, -1);
      return;
    case NodeKind.Defer:
      walkDefer(body, node);
      return;
    case NodeKind.Return:
      walkReturn(body, node);
      return;
    case NodeKind.Labeled:
      // A goto may make a loop of the rest of the block.
      if (node.isGotoTarget) body.depth++;
      walkStatement(body, node.statement);
      return;
    case NodeKind.Block:
      walkStatements(body, node.statements);
      return;
    case NodeKind.If:
      walkStatement(body, node.init);
      discard(body, node.condition);
      if (node.condition.constant !== false) walkStatement(body, node.consequent);
      if (node.condition.constant !== true) walkStatement(body, node.alternative);
      return;
    case NodeKind.For:
      walkFor(body, node);
      return;
    case NodeKind.Range:
      if (kindOf(body, node.operand) === TypeKind.Signature) walkRangeOverFunction(body, node);
      else walkRange(body, node);
      return;
    case NodeKind.Switch:
      walkStatement(body, node.init);
      discard(body, node.tag);
      for (const clause of node.clauses) {
        for (const value of clause.cases ?? []) discard(body, value);
        walkStatements(body, clause.statements);
      }
      return;
    case NodeKind.TypeSwitch:
      walkTypeSwitch(body, node);
      return;
    case NodeKind.Select:
      for (const clause of node.clauses) {
        walkStatement(body, clause.communication);
        walkStatements(body, clause.statements);
      }
      return;
  }
}

function walkReturn(body: BodyAnalysis, node: Return): void {
  const { values } = node;
  const { results } = body.scope;
  body.scope.returnCount++;
  const sinks = results.map((result) => body.use(result));
  noteReturn(body, node, values);
  if (values.length === 0) return;
  const types = results.map((result) => body.instance.typeOf(result));
  flowValues(body, values, types, sinks);
  results.forEach((result, index) => {
    const state = body.stateOf(result);
    if (state.dynamicType !== null && isInterface(types[index]))
      state.dynamicType = eitherType(state.dynamicType, assignedType(body, values, index, results.length));
  });
}

function assignedType(
  body: BodyAnalysis,
  values: readonly Expression[],
  index: number,
  count: number,
): DynamicType | null {
  return values.length === count ? dynamicTypeOf(body, values[index]) : dynamicTypeOf(body, values[0], index);
}

/** Where a value goes that is assigned to `target`. A variable that the assignment declares lasts for `ownDepth`. */
function sinkOf(body: BodyAnalysis, target: Expression, ownDepth: number): Location {
  if (isBlank(target)) return nowhere;
  if (target.kind === NodeKind.Name && target.defines)
    return body.declare(target.entity as Variable, body.depth, ownDepth);
  if (target.kind === NodeKind.Index && kindOf(body, target.operand) === TypeKind.Map) {
    discard(body, target.operand);
    flowAs(body, target.index, (underlying(body.instance.typeOf(target.operand)) as MapOf).key, heap, 0);
    return heap;
  }
  const variable = enclosingVariable(body, target);
  if (variable === null) flow(body, target, mutator, -1);
  else if (target.kind !== NodeKind.Name) discard(body, target);
  return variable === null ? heap : body.use(variable);
}

function markAssigned(body: BodyAnalysis, target: Expression): void {
  if (target.kind === NodeKind.Name && target.defines) return;
  const variable = enclosingVariable(body, target);
  if (variable !== null) body.markAssigned(variable);
}

function walkAssignment(
  body: BodyAnalysis,
  targets: readonly Expression[],
  values: readonly Expression[],
  ownDepth: number,
  statement: Statement | null,
): void {
  const { instance } = body;
  const sinks = targets.map((target) => sinkOf(body, target, ownDepth));
  if (values.length === 0) {
    for (const target of targets)
      if (!isBlank(target)) body.stateOf(localVariableOf(target) as Variable).dynamicType = holdsNil;
    return;
  }
  const [first] = targets;
  if (targets.length === 1 && reslicesItself(body, first, values[0])) sinks[0] = nowhere;
  const valueTypes = instance.typesOf(values);
  const types = targets.map((target, index) => targetType(body, target, valueTypes[index] ?? valueTypes[0]));
  if (values.length < targets.length) flowValues(body, values, types, sinks);
  else {
    targets.forEach((target, index) => {
      if (target.kind === NodeKind.Selector && isHeaderData(body, target)) flowEscapingInteger(body, values[index]);
      else flowAs(body, values[index], types[index], sinks[index], 0);
    });
  }
  targets.forEach((target, index) => {
    const variable = isBlank(target) ? null : localVariableOf(target);
    const state = variable && body.stateOf(variable);
    const isDeclared = target.kind === NodeKind.Name && target.defines;
    const old = isDeclared ? holdsNil : (state?.dynamicType ?? null);
    const added = state && old && isInterface(types[index]) ? assignedType(body, values, index, targets.length) : null;
    markAssigned(body, target);
    if (state) state.dynamicType = eitherType(old, added);
    if (values.length < targets.length) return;
    if (state && isDeclared) state.initialValue = values[index];
    noteAssignment(body, target, values[index], statement, targets.length === 1);
  });
}

function targetType(body: BodyAnalysis, target: Expression, valueType: Type): Type {
  return isBlank(target) ? valueType : body.instance.typeOf(localVariableOf(target) ?? target);
}

/** `p.a = p.b[i:j]` and `*p = (*p)[i:j]` store no pointer that `*p` did not hold already. */
function reslicesItself(body: BodyAnalysis, target: Expression, value: Expression): boolean {
  if (value.kind !== NodeKind.SliceExpression || kindOf(body, value.operand) === TypeKind.Array) return false;
  const pointerOf = (node: Expression): Variable | null => {
    const isField = node.kind === NodeKind.Selector && node.selection?.path.length === 1;
    const isThrough = isField || (node.kind === NodeKind.Unary && node.operator === Operator.Dereference);
    return isThrough && kindOf(body, node.operand) === TypeKind.Pointer ? localVariableOf(node.operand) : null;
  };
  const pointer = pointerOf(target);
  // An index that calls a function could change the pointer between its two uses.
  const isSimple = [value.low, value.high, value.max].every(
    (index) => index?.kind !== NodeKind.Call || index.builtin !== 0,
  );
  return (
    pointer !== null && pointer === pointerOf(value.operand) && isSimple && kindOf(body, target) === kindOf(body, value)
  );
}

function walkUpdate(body: BodyAnalysis, target: Expression, value: Expression | null): void {
  sinkOf(body, target, body.depth);
  discard(body, value);
  markAssigned(body, target);
}

function walkDefer(body: BodyAnalysis, node: Defer): void {
  const { defers } = body.escapes;
  for (let level = body.scopes.length - 1; level >= 0; level--) {
    const closure = body.scopes[level].node;
    if (defers.get(closure)?.push(node) === undefined) defers.set(closure, [node]);
    if (closure?.kind !== NodeKind.Range) break;
  }
  const runsOnce = body.depth === body.scope.depth && body.scope.node?.kind !== NodeKind.Range;
  if (runsOnce) body.escapes.inFrame.add(node);
  body.deferredCall = node.call;
  flowCall(body, node.call as Call, [], 0, runsOnce ? nowhere : heap);
  countCall(body, node.call as Call, -1);
}

function loopVariableDepth(body: BodyAnalysis, node: For | Range): number {
  return body.depth + (body.instances.hasIterationVariables(body.instance, node) ? 1 : 0);
}

function walkFor(body: BodyAnalysis, node: For): void {
  const { init } = node;
  if (init?.kind === NodeKind.Assignment && init.defines) {
    walkAssignment(body, init.targets, init.values, loopVariableDepth(body, node), null);
  } else walkStatement(body, init);
  body.depth++;
  discard(body, node.condition);
  // The post statement changes the next iteration's variables, so a closure in the body may still copy them.
  walkStatement(body, node.post);
  walkStatement(body, node.body);
  body.depth--;
}

function walkRange(body: BodyAnalysis, node: Range): void {
  const ownDepth = loopVariableDepth(body, node);
  const sinks = node.targets.map((target) => sinkOf(body, target, ownDepth));
  const type = underlying(body.instance.typeOf(node.operand));
  const array = type.kind === TypeKind.Pointer ? underlying(type.element) : type;
  // The operand is kept for the whole loop.
  const operand = body.graph.add(body.depth);
  flow(body, node.operand, operand, 0);
  noteRange(body, node.operand);
  if (sinks.length === 2 && (array.kind === TypeKind.Array || array.kind === TypeKind.Slice)) {
    const isCopied = isBoxed(array.element, targetType(body, node.targets[1], array.element));
    body.graph.connect(isCopied ? heap : sinks[1], operand, type.kind === TypeKind.Array ? 0 : 1);
  }
  body.depth++;
  for (const target of node.targets) {
    const variable = enclosingVariable(body, target);
    if (variable !== null && !(node.defines && ownDepth === body.depth)) body.markAssigned(variable);
  }
  walkStatement(body, node.body);
  body.depth--;
}

function walkRangeOverFunction(body: BodyAnalysis, node: Range): void {
  const { operand } = node;
  const callee = body.instances.named(operand, body.instance);
  const isKnown = callee !== null && (callee.isCompiledHere || callee.notes !== null);
  discard(body, operand);
  const argument = isKnown ? body.graph.addJunction() : yieldParameterOf(body, operand);
  if (callee?.isCompiledHere) body.instance.callees.add(callee);
  if (isKnown) body.calls.push({ callee, argumentLocations: [argument], resultLocations: [] });
  const location = body.allocate(node, 0, argument, 0);
  body.enter(node, body.scope.results);
  // The iterator calls the body as an unknown function, so all that the values point at has escaped.
  for (const target of node.targets) sinkOf(body, target, body.depth);
  for (const target of node.targets) markAssigned(body, target);
  walkStatement(body, node.body);
  body.closures.push({ node, location, captures: body.leave() });
}

function walkTypeSwitch(body: BodyAnalysis, node: TypeSwitch): void {
  walkStatement(body, node.init);
  const operand = body.graph.addJunction();
  flow(body, node.operand, operand, 0);
  for (const { variable, statements } of node.clauses) {
    if (variable !== null) {
      const location = body.declare(variable);
      if (body.hasPointers(variable)) body.graph.connect(location, operand, unboxing(body.instance.typeOf(variable)));
    }
    walkStatements(body, statements);
  }
}
