// `defer` and `go`. The runtime takes a func(), so any other call is wrapped in a closure that holds its operands.

import { emptyCallLayout } from "../abi/call-layout.ts";
import { staticClosure } from "../abi/data.ts";
import { type Layout, layoutOf, pointerLayout, recordLayout, wordLayout } from "../abi/layout.ts";
import type { ValueId } from "../ir/model.ts";
import { type Call, CallKind, type Defer, type Go, NodeKind } from "../syntax/ast.ts";
import { applyBuiltin, operandTypes } from "./builtins.ts";
import { makeCall, prepareCall } from "./calls.ts";
import { CalleeKind, Emitter, type Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { evaluateList } from "./order.ts";
import { deferFrameOf } from "./range-function.ts";

export function lowerGo(frame: Frame, node: Go): void {
  frame.runtime("newproc", postponedCall(frame, node));
}

export function lowerDefer(frame: Frame, node: Defer): void {
  const { builder } = frame;
  const closure = postponedCall(frame, node);
  if (frame.deferrals?.add(node, closure)) return;
  if (frame.loopBody !== null) frame.runtime("deferprocat", closure, ...deferFrameOf(frame));
  else if (!frame.isInFrame(node)) frame.runtime("deferproc", closure);
  else {
    const slot = builder.newSlot(frame.unit.records.defer);
    builder.pinSlot(slot);
    builder.store(builder.slotAddress(slot), frame.unit.release.runtime._defer.fn, closure);
    frame.runtime("deferprocStack", builder.slotAddress(slot));
  }
}

/** Evaluates the operands now, and gives a func() that makes the call. */
function postponedCall(frame: Frame, node: Defer | Go): ValueId {
  const call = node.call as Call;
  if (call.callKind === CallKind.Builtin) {
    const types = operandTypes(frame, call);
    const operands = evaluateList(frame, call.args, types);
    return wrap(frame, node, types.map(layoutOf), operands, (emitter, saved) =>
      applyBuiltin(emitter, call, types, saved),
    );
  }
  const { callee, layout, values, uintptrArguments } = prepareCall(frame, call, true);
  frame.at(node.position);
  if (layout.parameters.length === 0 && layout.results.length === 0) {
    return callee.kind === CalleeKind.Symbol
      ? frame.pointerTo(staticClosure(frame.unit.symbols, callee.symbol))
      : callee.value;
  }
  const pointers = [...(uintptrArguments ?? [])];
  const layouts = [...layout.parameters.map((parameter) => parameter.layout), ...pointers.map(() => pointerLayout)];
  const operands = [...values, ...pointers.map(([, pointer]) => [pointer])];
  if (callee.kind !== CalleeKind.Symbol) {
    layouts.push(callee.kind === CalleeKind.Closure ? pointerLayout : wordLayout);
    operands.push([callee.value]);
  }
  return wrap(frame, node, layouts, operands, (emitter, saved) => {
    makeCall(emitter, {
      callee: callee.kind === CalleeKind.Symbol ? callee : { kind: callee.kind, value: saved[saved.length - 1][0] },
      layout,
      values: saved,
      uintptrArguments: new Map(pointers.map(([index], position) => [index, saved[values.length + position][0]])),
    });
  });
}

function wrap(
  frame: Frame,
  node: Defer | Go,
  layouts: readonly Layout[],
  operands: readonly Value[],
  run: (emitter: Emitter, saved: readonly Value[]) => void,
): ValueId {
  const { layout, offsets } = recordLayout([wordLayout, ...layouts]);
  const symbol = frame.unit.symbols.private(frame.names.next(node.kind === NodeKind.Go ? ".gowrap" : ".deferwrap"));
  const wrapper = new Emitter(frame.unit, symbol, emptyCallLayout, {
    position: node.position,
    needsContext: true,
    isWrapper: true,
  });
  run(
    wrapper,
    layouts.map((member, index) => wrapper.load(member, wrapper.builder.context(), offsets[index + 1])),
  );
  wrapper.return([]);
  wrapper.finish();

  frame.at(node.position);
  const closure = frame.allocateRecord(layout, frame.isInFrame(node));
  frame.builder.store(closure, 0, frame.wordOf(symbol));
  layouts.forEach((member, index) => {
    frame.store(member, closure, offsets[index + 1], operands[index]);
  });
  return closure;
}
