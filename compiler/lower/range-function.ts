// `range` over a function. The body becomes the yield function, and its closure holds the loop's state.
// A jump out of the body stores a code there and returns false; the outer function makes the jump after the call.

import { interfaceLayout, wordLayout } from "../abi/layout.ts";
import { Comparison, type ValueId, ValueType } from "../ir/model.ts";
import {
  type Break,
  type Continue,
  type Goto,
  NodeKind,
  type Range,
  type Return,
  type Statement,
} from "../syntax/ast.ts";
import { none, type Signature, underlying } from "../types/types.ts";
import { unsafePointerType } from "../types/universe.ts";
import { assignValues } from "./assignments.ts";
import { calleeOf } from "./calls.ts";
import { dispatchInteger } from "./dispatch.ts";
import { CalleeKind, type Value } from "./emitter.ts";
import { Frame } from "./frame.ts";
import { ClosureRecord, leave, returnResultVariables } from "./functions.ts";
import { callClosure } from "./inlining.ts";
import { prepare, type TypedValues } from "./order.ts";
import { lowerInScope, lowerJump } from "./statements.ts";

type Jump = Break | Continue | Goto | Return;

export interface LoopBody {
  readonly node: Range;
  /** The jumps that leave the loop. The code of each is its index plus one. */
  readonly exits: Jump[];
  readonly closure: ValueId;
}

/** Offsets in the closure, after the code's address. */
const stateOffset = 8;
const exitOffset = 16;
const deferFrameOffset = 24;

export function isInsideLoopBody({ node }: LoopBody, target: Statement): boolean {
  return target.position > node.body.position && target.position < node.body.end;
}

function setState(frame: Frame, closure: ValueId, state: number): void {
  frame.builder.store(closure, stateOffset, frame.word(state));
}

/** `jump` is null at the closing brace. */
function yieldResult(frame: Frame, goesOn: boolean, jump: Jump | null): void {
  const { abi } = frame.unit.release;
  setState(frame, (frame.loopBody as LoopBody).closure, goesOn ? abi.RF_READY : abi.RF_DONE);
  leave(frame, [[frame.bool(goesOn)]], jump);
}

export function leaveLoopBody(frame: Frame, jump: Jump): void {
  const { node, exits, closure } = frame.loopBody as LoopBody;
  const isOwn = jump.kind !== NodeKind.Return && jump.target === node;
  if (!isOwn) frame.builder.store(closure, exitOffset, frame.word(exits.push(jump)));
  yieldResult(frame, isOwn && jump.kind === NodeKind.Continue, jump);
}

/** What `deferprocat` takes to add a call to the function that the loop is in. */
export function deferFrameOf(frame: Frame): Value {
  return frame.load(interfaceLayout, (frame.loopBody as LoopBody).closure, deferFrameOffset);
}

export function lowerRangeOverFunction(frame: Frame, node: Range): void {
  const { builder, unit } = frame;
  const { abi } = unit.release;
  const iterator = underlying(frame.typeOf(node.operand)) as Signature;
  const signature = underlying(iterator.parameters[0]) as Signature;
  const defers = frame.escapes.defers.has(node);
  const record = new ClosureRecord(
    frame,
    node,
    defers ? [wordLayout, wordLayout, interfaceLayout] : [wordLayout, wordLayout],
  );
  prepare(frame, node.operand);
  const callee = calleeOf(frame, node.operand);

  const symbol = unit.symbols.private(frame.names.next("-range"));
  const body = new Frame(frame, symbol, unit.callLayouts.of(signature, null), {
    position: node.position,
    needsContext: true,
    pragmas: frame.options.pragmas,
  });
  const exits: Jump[] = [];
  const parameters = body.parameters();
  body.loopBody = { node, exits, closure: body.builder.context() };
  record.open(body);
  // By this and `#yield`, Delve finds the frame that a body belongs to.
  body.debugging?.expose(".closureptr", unsafePointerType, body.builder.context());
  lowerLoopBody(body, frame, { values: parameters, types: signature.parameters });
  body.finish();

  frame.at(node.position);
  const closure = record.create(frame, symbol, frame.isInFrame(node));
  if (!frame.isInFrame(node)) frame.debugging?.expose("#yield", signature, closure);
  setState(frame, closure, abi.RF_READY);
  if (defers) {
    frame.store(
      interfaceLayout,
      closure,
      deferFrameOffset,
      frame.loopBody === null ? frame.runtime("deferrangefunc") : deferFrameOf(frame),
    );
  }
  const bindCaptured = record.captureForInlining(frame, closure);
  frame.knownClosures.set(closure, {
    ...{ context: frame, symbol, position: node.position, body: node.body },
    ...{ parameters: none, results: none, resultTypes: signature.results },
    lower(inner, values) {
      inner.loopBody = { node, exits, closure };
      bindCaptured(inner);
      lowerLoopBody(inner, frame, { values, types: signature.parameters });
    },
  });
  if (callee.kind === CalleeKind.Closure)
    callClosure(frame, callee.value, unit.callLayouts.of(iterator, null), [[closure]]);
  else frame.call(callee, unit.callLayouts.of(iterator, null), [[closure]]);
  // Its jumps are about to be fixed.
  frame.knownClosures.delete(closure);
  frame.at(node.body.end);
  const state = builder.load(ValueType.I64, closure, stateOffset);
  const hasReturned = builder.compare(Comparison.NotEqual, state, frame.word(abi.RF_PANIC));
  frame.guard(hasReturned, "panicrangestate", frame.word(abi.RF_MISSING_PANIC));
  setState(frame, closure, abi.RF_EXHAUSTED);

  const done = builder.newBlock();
  const cases = exits.map((_, index) => ({ key: index + 1, target: builder.newBlock() }));
  dispatchInteger(frame, builder.load(ValueType.I64, closure, exitOffset), true, cases, done);
  exits.forEach((jump, index) => {
    builder.startBlock(cases[index].target);
    if (jump.kind === NodeKind.Return) returnResultVariables(frame, jump);
    else lowerJump(frame, jump);
  });
  builder.startBlock(done);
}

function lowerLoopBody(frame: Frame, outer: Frame, yielded: TypedValues): void {
  const { builder } = frame;
  const { abi } = frame.unit.release;
  const { node, closure } = frame.loopBody as LoopBody;
  frame.results = outer.results;
  frame.assignsResults = frame.isHot = true;
  const state = builder.load(ValueType.I64, closure, stateOffset);
  setState(frame, closure, abi.RF_PANIC);
  frame.guard(builder.compare(Comparison.Equal, state, frame.word(abi.RF_READY)), "panicrangestate", state);
  // Unlike any other loop's, these are assigned one after the other.
  node.targets.forEach((target, index) => {
    assignValues(frame, [target], () => ({ values: [yielded.values[index]], types: [yielded.types[index]] }));
  });
  frame.debugging?.enterBody();
  lowerInScope(frame, node.body.statements);
  if (frame.inlinedExit?.isPassed) return;
  frame.at(node.body.end);
  yieldResult(frame, true, null);
}
