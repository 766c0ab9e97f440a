// Calls of functions, methods and func values, and method values.

import type { CallLayout } from "../abi/call-layout.ts";
import { elementOf, layoutOf, recordLayout, wordLayout } from "../abi/layout.ts";
import { methodSymbolName } from "../abi/names.ts";
import { isMethodValue, withoutInstantiation } from "../analysis/instance.ts";
import { Conversion, type ValueId, ValueType } from "../ir/model.ts";
import { Relocation, SymbolFlag } from "../object/symbol.ts";
import { type Call, CallKind, type Expression, NodeKind, type Selector } from "../syntax/ast.ts";
import type { Func } from "../types/entities.ts";
import { ArrayOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { lowerBuiltin } from "./builtins.ts";
import { type Callee, CalleeKind, direct, type Emitter, type Value } from "./emitter.ts";
import { evaluate, functionOf, placeOf } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { bodyToInline, callClosure, inlineFunction } from "./inlining.ts";
import { intrinsicFor } from "./intrinsics.ts";
import { copyInTurn, prepare, prepareList } from "./order.ts";
import { callsOrReceives, isDevirtualizedInTurn } from "./order-rules.ts";
import { Place } from "./place.ts";
import { convertedPointer } from "./pointer-integers.ts";
import { bindMethod, forwardCall, receiverPlace } from "./wrappers.ts";

/** A call with everything evaluated, ready to be made now, later, or on another goroutine. */
export interface PreparedCall {
  readonly callee: Callee;
  readonly layout: CallLayout;
  readonly values: readonly Value[];
  /** The pointers that were turned into uintptr arguments, by their index in `values`; negative for variadic ones. */
  readonly uintptrArguments: ReadonlyMap<number, ValueId> | null;
}

export function lowerCall(frame: Frame, call: Call): Value[] {
  if (call.callKind === CallKind.Builtin) return lowerBuiltin(frame, call);
  const prepared = prepareCall(frame, call);
  const results = callOrInline(frame, call, prepared);
  if (frame.keepsValues) frame.keepAlive(results.length > 0 ? results : prepared.values);
  return results;
}

function callOrInline(frame: Frame, call: Call, prepared: PreparedCall): Value[] {
  const { callee } = prepared;
  frame.at(call.position);
  if (callee.kind === CalleeKind.Closure)
    return withArguments(frame, prepared, (values) => callClosure(frame, callee.value, prepared.layout, values));
  const intrinsic =
    callee.kind === CalleeKind.Symbol ? intrinsicFor(callee.symbol.name, frame.unit.options.detectsRaces) : undefined;
  if (intrinsic !== undefined) return intrinsic(frame, prepared.values.flat());
  const instance = callee.kind === CalleeKind.Symbol ? frame.unit.instances.calledBy(call, frame.instance) : null;
  const body = instance && bodyToInline(frame, call, instance, prepared.values);
  if (instance === null || body === null) return makeCall(frame, prepared);
  return withArguments(frame, prepared, (values) => inlineFunction(frame, instance, body, values));
}

export function makeCall(frame: Emitter, prepared: PreparedCall): Value[] {
  const { callee, layout, values, uintptrArguments } = prepared;
  if (uintptrArguments === null) return frame.call(callee, layout, values);
  return withArguments(frame, prepared, (passed) => frame.call(callee, layout, passed));
}

/** A pointer that is passed as a uintptr stays a pointer until the last moment, and alive until the call returns. */
function withArguments(
  { builder }: Emitter,
  { values, uintptrArguments }: PreparedCall,
  run: (values: readonly Value[]) => Value[],
): Value[] {
  if (uintptrArguments === null) return run(values);
  const passed = values.slice();
  for (const [index, pointer] of uintptrArguments) {
    if (index >= 0) passed[index] = [builder.convert(Conversion.PointerToInteger, ValueType.I64, pointer)];
  }
  const results = run(passed);
  for (const pointer of uintptrArguments.values()) builder.keepAlive(pointer);
  return results;
}

export function prepareCall(frame: Frame, call: Call, isPostponed = false): PreparedCall {
  const node = withoutInstantiation(call.callee);
  const signature = frame.instance.signatureOf(call);
  const { parameters } = signature;
  const fixed = signature.variadic && call.spread === 0 ? parameters.length - 1 : parameters.length;
  const targets =
    fixed === parameters.length
      ? parameters
      : frame.instance
          .typesOf(call.args)
          .map((_, index) => (index < fixed ? parameters[index] : elementOf(parameters[fixed])));

  const early = prepareCallee(frame, node, isPostponed);
  const finish = prepareList(frame, call.args, targets);
  const values: Value[] = [];
  let callee: Callee;
  let layout: CallLayout;
  if (node.kind === NodeKind.Selector && isMethodValue(node)) {
    const receiver = early ?? receiverOf(frame, node);
    frame.at(call.position);
    const bound = bindMethod(frame, receiver, frame.instance.selectionOf(node).method as Func);
    ({ callee, layout } = bound);
    values.push(bound.receiver);
    markReflectiveUse(frame, node, call.args[0] ?? null);
  } else {
    callee = calleeOf(frame, node);
    layout = frame.unit.callLayouts.of(signature, null);
  }

  let uintptrArguments: Map<number, ValueId> | null = null;
  const argumentAt = (index: number): Value => {
    const isInteger = targets.length === call.args.length && underlying(targets[index]).kind === TypeKind.Uintptr;
    const pointer = isInteger ? convertedPointer(frame, call.args[index]) : null;
    if (pointer === null) return finish(index);
    const [value] = evaluate(frame, pointer);
    uintptrArguments ??= new Map();
    uintptrArguments.set(index < fixed ? values.length : -1 - index, value);
    return [frame.builder.convert(Conversion.PointerToInteger, ValueType.I64, value)];
  };
  // Pointers in a written slice of uintptr stay alive like those in an implied one.
  const last = call.args.at(-1);
  if (last?.kind === NodeKind.CompositeLiteral && targets.length === call.args.length && !frame.hoisted.has(last)) {
    last.values.forEach((element, index) => {
      const pointer = convertedPointer(frame, element);
      if (pointer === null) return;
      const value = evaluate(frame, pointer);
      frame.hoisted.set(pointer, value);
      uintptrArguments ??= new Map();
      uintptrArguments.set(-1 - targets.length - index, value[0]);
    });
  }
  for (let index = 0; index < fixed; index++) values.push(argumentAt(index));
  if (fixed < parameters.length) {
    const rest = targets.slice(fixed).map((_, index) => argumentAt(fixed + index));
    values.push(packArguments(frame, call, elementOf(parameters[fixed]), rest));
  }
  return { callee, layout, values, uintptrArguments };
}

/**
 * gc finds a func value, or the interface whose method is called, before the arguments only if that takes a call or
 * a type assertion. Returns such an interface.
 */
function prepareCallee(frame: Frame, node: Expression, isPostponed: boolean): Place | null {
  if (node.kind !== NodeKind.Selector || !isMethodValue(node)) {
    prepare(frame, node);
    if (callsOrReceives(node, false)) copyInTurn(frame, node);
    return null;
  }
  prepare(frame, node.operand);
  const isDynamic = node.selection?.method?.receiver === null && node.operand.type.kind !== TypeKind.TypeParameter;
  if (!isDynamic) return null;
  if (!callsOrReceives(node.operand, false) && (isPostponed || !isDevirtualizedInTurn(node.operand))) return null;
  const receiver = receiverOf(frame, node);
  return Place.holding(receiver.type, receiver.read(frame));
}

function receiverOf(frame: Frame, node: Selector): Place {
  const operand = placeOf(frame, node.operand);
  frame.at(node.position);
  return receiverPlace(frame, operand, frame.instance.selectionOf(node));
}

export function calleeOf(frame: Frame, node: Expression): Callee {
  if (node.kind === NodeKind.Selector && node.selection !== null) markReflectiveUse(frame, node, null);
  const symbol = functionOf(frame, node);
  return symbol !== null ? direct(symbol) : { kind: CalleeKind.Closure, value: evaluate(frame, node)[0] };
}

function packArguments(frame: Frame, call: Call, element: Type, values: readonly Value[]): Value {
  const count = frame.word(values.length);
  if (values.length === 0) return [frame.nil(), count, count];
  const layout = layoutOf(element);
  const array = frame.allocate(new ArrayOf(element, values.length), frame.escapes.argumentsInFrame.has(call));
  values.forEach((value, index) => {
    frame.store(layout, array, index * layout.size, value);
  });
  return [array, count, count];
}

/** The linker drops methods that nothing calls, unless it is told that reflect may look them up. */
export function markReflectiveUse(frame: Frame, node: Selector, name: Expression | null): void {
  if ((node.name !== "Method" && node.name !== "MethodByName") || node.selection?.method == null) return;
  const result = (frame.instance.selectionOf(node).method as Func).type.results[0];
  if (result?.kind !== TypeKind.Named || result.entity.pkg?.path !== "reflect") return;
  if (typeof name?.constant !== "string") frame.symbol.flags |= SymbolFlag.ReflectMethod;
  else frame.symbol.addRelocation(0, Relocation.UseNamedMethod, frame.unit.stringData(name.constant));
}

export function lowerMethodValue(frame: Frame, node: Selector): ValueId {
  const method = frame.instance.selectionOf(node).method as Func;
  const place = receiverOf(frame, node);
  const receiver = place.read(frame);
  if (method.receiver === null) frame.builder.checkNil(receiver[0]);
  markReflectiveUse(frame, node, null);

  const { type } = place;
  const { layout, offsets } = recordLayout([wordLayout, layoutOf(type)]);
  const callLayout = (): CallLayout => frame.unit.callLayouts.of(method.type, null);
  const code = frame.unit.glue(
    `${methodSymbolName(type, method)}-fm`,
    callLayout,
    { needsContext: true },
    (emitter) => {
      forwardCall(emitter, emitter.parameters(), Place.inMemory(type, emitter.builder.context(), offsets[1]), method);
    },
  );
  const closure = frame.allocateRecord(layout, frame.isInFrame(node));
  frame.builder.store(closure, 0, frame.wordOf(code));
  frame.store(layoutOf(type), closure, offsets[1], receiver);
  return closure;
}
