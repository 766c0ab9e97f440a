// The flows of calls, conversions and built-in functions.

import { holdsKind } from "../../abi/comparison.ts";
import { elementOf, layoutOf } from "../../abi/layout.ts";
import {
  type Call,
  CallKind,
  type CompositeLiteral,
  type Expression,
  Mode,
  NodeKind,
  Operator,
  type Selector,
} from "../../syntax/ast.ts";
import { Builtin, EntityKind, type Func, Pragma } from "../../types/entities.ts";
import { SelectionKind } from "../../types/lookup.ts";
import { isByteSlice } from "../../types/predicates.ts";
import { sizeOf, wordSize } from "../../types/sizes.ts";
import { type MapOf, type Signature, type Struct, type Type, TypeKind, underlying } from "../../types/types.ts";
import { anyType } from "../../types/universe.ts";
import { entityOf, Instance, isMethodValue, localVariableOf, withoutInstantiation } from "../instance.ts";
import type { BodyAnalysis, CallSite, DynamicType } from "./body.ts";
import { discard, flow, flowAddress, flowAs, isBoxed, kindOf, pointersOnPath } from "./expressions.ts";
import { heap, type Location, mutator, nowhere } from "./graph.ts";
import { flowInlined } from "./inlined.ts";
import { countCall } from "./inlined-by-gc.ts";
import { devirtualize } from "./known-values.ts";
import { noteAccess, noteArgument } from "./slice-buffers.ts";

/** What hashes by an address must not move, as a stack does. */
const hashedByAddress = [TypeKind.Pointer, TypeKind.UnsafePointer, TypeKind.Channel, TypeKind.Interface];

/** `retainer` also gets the function and its arguments: the heap for `go`, and for a `defer` that may repeat. */
export function flowCall(
  body: BodyAnalysis,
  call: Call,
  sinks: readonly Location[],
  dereferences: number,
  retainer: Location,
): void {
  if (call.callKind === CallKind.Conversion) flowConversion(body, call, sinks[0] ?? nowhere, dereferences);
  else if (call.callKind === CallKind.Ordinary) flowOrdinaryCall(body, call, sinks, dereferences, retainer);
  else if (retainer === heap) flowOperands(body, call.args, () => heap);
  else flowBuiltin(body, call, sinks[0] ?? nowhere, dereferences);
}

function flowOrdinaryCall(
  body: BodyAnalysis,
  call: Call,
  sinks: readonly Location[],
  dereferences: number,
  retainer: Location,
): void {
  const { instance, graph } = body;
  const node = withoutInstantiation(call.callee);
  const signature = instance.signatureOf(call);
  const hasReceiver = isMethodValue(node);
  const isDeferred = call === body.deferredCall;
  const receiver = hasReceiver ? graph.addJunction() : nowhere;
  if (hasReceiver) flowReceiver(body, node as Selector, receiver);
  else flow(body, node, retainer, 0);
  const { callee, through, receiverArgument } = resolveCallee(body, node, receiver, retainer === heap);
  countCall(body, call, 1);
  const parameterSinks = signature.parameters.map((type) => {
    if (callee === null) return heap;
    return layoutOf(type).hasPointers ? graph.addJunction() : nowhere;
  });
  const func = callee instanceof Instance ? callee.func : null;
  flowArguments(body, call, signature, parameterSinks);
  if (callee === null) return;
  const passesPointers = receiverArgument !== nowhere || parameterSinks.some(isSomewhere);
  const returnsPointers = signature.results.some(holdsPointers);
  if (!passesPointers && !returnsPointers) return;
  const isEscapeIntrinsic = func?.name === "EscapeNonString" && func.pkg?.path === "internal/abi";
  if (isEscapeIntrinsic && holdsKind(signature.parameters[0], hashedByAddress))
    graph.connect(heap, parameterSinks[0], 0);

  const resultLocations = sinks.map((sink) => {
    if (sink === nowhere || dereferences === 0) return sink;
    const junction = graph.addJunction();
    graph.connect(sink, junction, dereferences);
    return junction;
  });
  const argumentLocations = hasReceiver ? [receiverArgument].concat(parameterSinks) : parameterSinks;
  const site = { callee, argumentLocations, resultLocations, through };
  if (!isDeferred && through === null && callee instanceof Instance) {
    if (flowInlined(body, call, site, callee, returnsPointers)) return;
    if (passesPointers && pairsArguments(call, signature))
      call.args.forEach((argument, index) => void noteArgument(body, argument, site, index + Number(hasReceiver)));
  }
  if (passesPointers) body.calls.push(site);
}

function isSomewhere(location: Location): boolean {
  return location !== nowhere;
}

function holdsPointers(type: Type): boolean {
  return layoutOf(type).hasPointers;
}

/** Whether each argument is one parameter's. */
export function pairsArguments(call: Call, { parameters, variadic }: Signature): boolean {
  return call.args.length === parameters.length && (!variadic || call.spread !== 0);
}

interface Resolved {
  /** Null when any function might be called, so that the arguments escape. */
  readonly callee: CallSite["callee"] | null;
  readonly through: DynamicType | null;
  readonly receiverArgument: Location;
}

/** `node` has been walked, and any receiver has gone to `receiver`. */
function resolveCallee(body: BodyAnalysis, node: Expression, receiver: Location, isUnknown: boolean): Resolved {
  const { graph } = body;
  let callee: Resolved["callee"] = null;
  let through: DynamicType | null = null;
  let receiverArgument = receiver;
  if (isUnknown) callee = null;
  else if (node.kind === NodeKind.FunctionLiteral) callee = node;
  else if (node.kind !== NodeKind.Selector || node.selection === null)
    callee = body.instances.named(node, body.instance) ?? localVariableOf(node);
  else if (node.selection.kind === SelectionKind.MethodValue) {
    callee = body.instances.selectedBy(node, body.instance);
    const method = callee === null && kindOf(body, node.operand) === TypeKind.Interface && devirtualize(body, node);
    if (method) {
      ({ callee, through } = method);
      receiverArgument = graph.addJunction();
      graph.connect(receiverArgument, receiver, method.dereferences);
      body.guesses.push({ through, receiver });
    }
  }
  if (callee instanceof Instance && callee.isCompiledHere) body.instance.callees.add(callee);
  else if (callee instanceof Instance && callee.notes === null) callee = null;
  if (callee === null && receiver !== nowhere) graph.connect(heap, receiver, 0);
  return { callee, through, receiverArgument };
}

/** The receiver as the method gets it, after embedded fields and any implied `&` or `*`. */
function flowReceiver(body: BodyAnalysis, node: Selector, sink: Location): void {
  const { path, method } = body.instance.selectionOf(node);
  let type = body.instance.typeOf(node.operand);
  for (const index of path) {
    const outer = underlying(type);
    type = (underlying(outer.kind === TypeKind.Pointer ? outer.element : outer) as Struct).fields[index].type;
  }
  const isPointer = underlying(type).kind === TypeKind.Pointer;
  const wantsPointer = (method as Func).pointerReceiver;
  const dereferences = pointersOnPath(body, node, path) + Number(isPointer) - Number(wantsPointer);
  if (dereferences < 0) flowAddress(body, node.operand, sink, 0);
  else if (wantsPointer || layoutOf(isPointer ? elementOf(type) : type).hasPointers)
    flow(body, node.operand, sink, dereferences);
  else discard(body, node.operand);
}

export function flowMethodValue(body: BodyAnalysis, node: Selector, sink: Location, dereferences: number): void {
  const receiver = body.graph.addJunction();
  body.graph.connect(body.allocate(node, 0, sink, dereferences), receiver, 0);
  flowReceiver(body, node, receiver);
  const { callee, through, receiverArgument } = resolveCallee(body, node, receiver, false);
  if (callee === null) return;
  const { results } = underlying(body.instance.typeOf(node)) as Signature;
  body.calls.push({ callee, argumentLocations: [receiverArgument], resultLocations: results.map(() => heap), through });
}

function flowArguments(body: BodyAnalysis, call: Call, signature: Signature, sinks: readonly Location[]): void {
  if (pairsArguments(call, signature) && !integersEscape(call))
    flowValues(body, call.args, signature.parameters, sinks);
  else flowUnusualArguments(body, call, signature, sinks);
}

function flowUnusualArguments(body: BodyAnalysis, call: Call, signature: Signature, sinks: readonly Location[]): void {
  const { parameters } = signature;
  const fixed = signature.variadic && call.spread === 0 ? parameters.length - 1 : parameters.length;
  const types = body.instance.typesOf(call.args);
  const element = fixed < parameters.length ? elementOf(parameters[fixed]) : null;
  const rest =
    element !== null && types.length > fixed
      ? body.allocate(call, (types.length - fixed) * sizeOf(element), sinks[fixed], 0, body.escapes.argumentsInFrame)
      : nowhere;
  const targets = types.map((_, index) => (index < fixed ? parameters[index] : (element as Type)));
  const argumentSinks = types.map((_, index) => (index < fixed ? sinks[index] : rest));
  if (types.length > call.args.length || !integersEscape(call)) flowValues(body, call.args, targets, argumentSinks);
  else {
    call.args.forEach((argument, index) => {
      if (underlying(targets[index]).kind === TypeKind.Uintptr) flowEscapingInteger(body, argument);
      else if (isSliceOfIntegers(body, argument)) {
        body.allocate(argument, argument.length * wordSize, argumentSinks[index], 0);
        for (const element of argument.values) flowEscapingInteger(body, element);
      } else flowAs(body, argument, targets[index], argumentSinks[index], 0);
    });
  }
}

function isSliceOfIntegers(body: BodyAnalysis, node: Expression): node is CompositeLiteral {
  const type = underlying(body.instance.typeOf(node));
  const isSliceLiteral = node.kind === NodeKind.CompositeLiteral && type.kind === TypeKind.Slice;
  return isSliceLiteral && underlying(type.element).kind === TypeKind.Uintptr;
}

/** Whether the callee is marked as turning its uintptr arguments back into pointers. */
function integersEscape({ callee }: Call): boolean {
  const method = callee.kind === NodeKind.Selector ? callee.selection?.method : null;
  const func = method ?? entityOf(withoutInstantiation(callee));
  return func?.kind === EntityKind.Func && (func.origin.pragmas & Pragma.UintptrEscapes) !== 0;
}

/** Values that are assigned to `targets`. A sole call or comma-ok form may supply several. */
export function flowValues(
  body: BodyAnalysis,
  values: readonly Expression[],
  targets: readonly Type[],
  sinks: readonly Location[],
): void {
  if (values.length === targets.length) {
    for (let index = 0; index < values.length; index++) flowAs(body, values[index], targets[index], sinks[index], 0);
    return;
  }
  // No node stands for the copy that an interface would need here, so it is on the heap.
  const unboxed = body.instance
    .typesOf(values)
    .map((type, index) => (isBoxed(type, targets[index]) ? heap : sinks[index]));
  if (values[0].kind === NodeKind.Call) flowCall(body, values[0], unboxed, 0, nowhere);
  else flow(body, values[0], unboxed[0], 0);
}

function flowConversion(body: BodyAnalysis, call: Call, sink: Location, dereferences: number): void {
  const operand = call.args[0];
  const target = body.instance.typeOf(call);
  const from = kindOf(body, operand);
  const to = underlying(target).kind;
  if (to === TypeKind.Interface) flowAs(body, operand, target, sink, dereferences);
  else if (to === TypeKind.UnsafePointer && from === TypeKind.Uintptr)
    flowPointerInInteger(body, operand, sink, dereferences);
  else if (from === TypeKind.Slice && to === TypeKind.Array) flow(body, operand, sink, dereferences + 1);
  else if (from !== to && (to === TypeKind.String || (to === TypeKind.Slice && from !== TypeKind.UntypedNil))) {
    const isBytes = isByteSlice(target);
    const size = isBytes && typeof operand.constant === "string" ? operand.constant.length : 0;
    const location = body.allocate(call, size, sink, dereferences);
    if (isBytes) body.byteCopies.push({ node: call, location });
    discard(body, operand);
  } else if (from === TypeKind.UnsafePointer && to === TypeKind.Uintptr) flow(body, operand, mutator, 0);
  else flow(body, operand, sink, dereferences);
}

/** Follows a pointer through the arithmetic that the rules of `unsafe.Pointer` allow. */
function flowPointerInInteger(body: BodyAnalysis, node: Expression, sink: Location, dereferences: number): void {
  if (node.constant !== null) return;
  if (
    node.kind === NodeKind.Call &&
    node.callKind === CallKind.Conversion &&
    kindOf(body, node.args[0]) === TypeKind.UnsafePointer
  ) {
    flow(body, node.args[0], sink, dereferences);
  } else if (node.kind === NodeKind.Binary && node.operator >= Operator.Add) {
    flowPointerInInteger(body, node.left, sink, dereferences);
    flowPointerInInteger(body, node.right, sink, dereferences);
  } else if (node.kind === NodeKind.Unary && node.operator <= Operator.Complement) {
    flowPointerInInteger(body, node.operand, sink, dereferences);
  } else if (node.kind === NodeKind.Selector && isHeaderData(body, node))
    flowHeaderData(body, node, sink, dereferences);
  else discard(body, node);
}

/** The `Data` of a `reflect.SliceHeader` or `StringHeader`, which is a pointer in all but its type. */
export function isHeaderData(body: BodyAnalysis, node: Selector): boolean {
  return node.name === "Data" && isReflectHeader(body.instance.typeOf(node.operand));
}

export function isReflectHeader(type: Type): boolean {
  const base = type.kind === TypeKind.Pointer ? type.element : type;
  if (base.kind !== TypeKind.Named || base.entity.pkg?.path !== "reflect") return false;
  return base.entity.name === "SliceHeader" || base.entity.name === "StringHeader";
}

function flowHeaderData(body: BodyAnalysis, node: Selector, sink: Location, dereferences: number): void {
  if (kindOf(body, node.operand) === TypeKind.Pointer) flow(body, node.operand, sink, dereferences + 1);
  else discard(body, node.operand);
}

/** An integer that is kept where it will be taken for a pointer. */
export function flowEscapingInteger(body: BodyAnalysis, node: Expression): void {
  flowPointerInInteger(body, node, heap, 0);
}

/** The operands of a built-in function, when all that matters is where each goes. */
function flowOperands(body: BodyAnalysis, operands: readonly Expression[], sinkAt: (index: number) => Location): void {
  const types = body.instance.typesOf(operands);
  flowValues(
    body,
    operands,
    types,
    types.map((_, index) => sinkAt(index)),
  );
}

function flowBuiltin(body: BodyAnalysis, call: Call, sink: Location, dereferences: number): void {
  const { instance, graph } = body;
  const { args } = call;
  const towards = (target: Location, extra: number): Location => {
    if (target === nowhere || extra === 0) return target;
    const junction = graph.addJunction();
    graph.connect(target, junction, extra);
    return junction;
  };
  const contentsOf = (slice: Type): Location => towards(layoutOf(elementOf(slice)).hasPointers ? heap : nowhere, 1);
  switch (call.builtin) {
    case Builtin.Append: {
      const type = instance.typeOf(call);
      // The result is the old array, or a copy of it on the heap.
      const old = graph.addJunction();
      graph.connect(sink, old, dereferences);
      graph.connect(contentsOf(type), old, 0);
      graph.connect(mutator, old, 0);
      if (call.spread !== 0) flowOperands(body, args, (index) => (index === 0 ? old : contentsOf(type)));
      else {
        // The first array may be a buffer in the frame. That is used at most once, so no loop shortens its life.
        const depth = body.depth;
        body.depth = body.scope.depth;
        body.allocate(call, 0, sink, dereferences);
        body.depth = depth;
        const targets = instance.typesOf(args).map((_, index) => (index === 0 ? type : elementOf(type)));
        flowValues(
          body,
          args,
          targets,
          targets.map((_, index) => (index === 0 ? old : heap)),
        );
      }
      return;
    }
    case Builtin.Copy:
      flowOperands(body, args, (index) => (index === 0 ? mutator : contentsOf(instance.typesOf(args)[0])));
      return;
    case Builtin.Clear:
      flowOperands(body, args, () => mutator);
      return;
    case Builtin.Len:
    case Builtin.Cap:
      noteAccess(body, args[0], call.builtin === Builtin.Cap);
      discard(body, args[0]);
      return;
    case Builtin.Delete: {
      const [map] = instance.typesOf(args);
      flowValues(body, args, [map, (underlying(map) as MapOf).key], [nowhere, nowhere]);
      return;
    }
    case Builtin.Panic:
      flowAs(body, args[0], anyType, heap, 0);
      return;
    case Builtin.New: {
      const type = elementOf(instance.typeOf(call));
      const location = body.allocate(call, sizeOf(type), sink, dereferences);
      if (args[0].mode !== Mode.Type) flow(body, args[0], location, 0);
      return;
    }
    case Builtin.Make: {
      const type = underlying(instance.typeOf(call));
      const capacity = args[args.length - 1].constant;
      if (type.kind === TypeKind.Map) body.allocate(call, 0, sink, dereferences);
      else if (type.kind === TypeKind.Slice) {
        body.allocate(call, typeof capacity === "number" ? capacity * sizeOf(type.element) : 0, sink, dereferences);
      }
      for (const size of args.slice(1)) discard(body, size);
      return;
    }
    case Builtin.Min:
    case Builtin.Max:
    case Builtin.Add:
    case Builtin.Slice:
    case Builtin.SliceData:
    case Builtin.String:
    case Builtin.StringData:
      flowOperands(body, args, () => towards(sink, dereferences));
      return;
    case Builtin.Alignof:
    case Builtin.Offsetof:
    case Builtin.Sizeof:
      return;
    default:
      flowOperands(body, args, () => nowhere);
  }
}
