// `range` over a function. The body becomes the yield function, and its closure holds the loop's state.
// A jump out of the body stores a code there and returns false; the outer function makes the jump after the call.

import { callLayoutOf } from "../abi/call-layout.ts";
import { interfaceLayout, wordLayout } from "../abi/layout.ts";
import { Comparison, type ValueId, ValueType } from "../ir/model.ts";
import { RangeState } from "../sdk/runtime.ts";
import {
  type Break,
  type Continue,
  type Goto,
  NodeKind,
  type Range,
  type Return,
  type Statement,
} from "../syntax/ast.ts";
import { type Signature, underlying } from "../types/types.ts";
import { unsafePointerType } from "../types/universe.ts";
import { assignValues } from "./assignments.ts";
import { calleeOf } from "./calls.ts";
import { dispatchInteger } from "./dispatch.ts";
import type { Value } from "./emitter.ts";
import { Frame } from "./frame.ts";
import { ClosureRecord, returnResultVariables } from "./functions.ts";
import { prepare } from "./order.ts";
import { lowerInScope, lowerJump } from "./statements.ts";

type Jump = Break | Continue | Goto | Return;

export interface LoopBody {
  readonly node: Range;
  /** The jumps that leave the loop. The code of each is its index plus one. */
  readonly exits: Jump[];
}

/** Offsets in the closure, after the code's address. */
const stateOffset = 8;
const exitOffset = 16;
const deferFrameOffset = 24;

export function isInsideLoopBody({ node }: LoopBody, target: Statement): boolean {
  return target.position > node.body.position && target.position < node.body.end;
}

function setState(frame: Frame, closure: ValueId, state: RangeState): void {
  frame.builder.store(closure, stateOffset, frame.word(state));
}

function yieldResult(frame: Frame, goesOn: boolean): void {
  setState(frame, frame.builder.context(), goesOn ? RangeState.Ready : RangeState.Done);
  frame.return([[frame.bool(goesOn)]]);
}

export function leaveLoopBody(frame: Frame, jump: Jump): void {
  const { node, exits } = frame.loopBody as LoopBody;
  const isOwn = jump.kind !== NodeKind.Return && jump.target === node;
  if (!isOwn) frame.builder.store(frame.builder.context(), exitOffset, frame.word(exits.push(jump)));
  yieldResult(frame, isOwn && jump.kind === NodeKind.Continue);
}

/** What `deferprocat` takes to add a call to the function that the loop is in. */
export function deferFrameOf(frame: Frame): Value {
  return frame.load(interfaceLayout, frame.builder.context(), deferFrameOffset);
}

export function lowerRangeOverFunction(frame: Frame, node: Range): void {
  const { builder, unit } = frame;
  const iterator = underlying(frame.typeOf(node.operand)) as Signature;
  const signature = underlying(iterator.parameters[0]) as Signature;
  const defers = frame.escapes.deferring.has(node);
  const record = new ClosureRecord(
    frame,
    node,
    defers ? [wordLayout, wordLayout, interfaceLayout] : [wordLayout, wordLayout],
  );
  prepare(frame, node.operand);
  const callee = calleeOf(frame, node.operand);

  const symbol = unit.symbols.private(frame.names.next("-range"));
  const body = new Frame(frame, symbol, callLayoutOf(signature, null), { position: node.position, needsContext: true });
  const exits = lowerYieldFunction(body, frame, node, record, signature);

  frame.at(node.position);
  const closure = record.create(frame, symbol, frame.isInFrame(node));
  if (!frame.isInFrame(node)) frame.debugging?.expose("#yield", signature, closure);
  setState(frame, closure, RangeState.Ready);
  if (defers) {
    frame.store(
      interfaceLayout,
      closure,
      deferFrameOffset,
      frame.loopBody === null ? frame.runtime("deferrangefunc") : deferFrameOf(frame),
    );
  }
  frame.call(callee, callLayoutOf(iterator, null), [[closure]]);
  frame.at(node.body.end);
  const state = builder.load(ValueType.I64, closure, stateOffset);
  const hasReturned = builder.compare(Comparison.NotEqual, state, frame.word(RangeState.Running));
  frame.guard(hasReturned, "panicrangestate", frame.word(RangeState.MissingPanic));
  setState(frame, closure, RangeState.Exhausted);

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

function lowerYieldFunction(
  frame: Frame,
  outer: Frame,
  node: Range,
  record: ClosureRecord,
  signature: Signature,
): Jump[] {
  const { builder } = frame;
  const values = frame.parameters();
  frame.loopBody = { node, exits: [] };
  record.open(frame);
  // By this and `#yield`, Delve finds the frame that a body belongs to.
  frame.debugging?.expose(".closureptr", unsafePointerType, builder.context());
  frame.results = outer.results;
  frame.assignsResults = true;
  const state = builder.load(ValueType.I64, builder.context(), stateOffset);
  setState(frame, builder.context(), RangeState.Running);
  frame.guard(builder.compare(Comparison.Equal, state, frame.word(RangeState.Ready)), "panicrangestate", state);
  assignValues(frame, node.targets, { values, types: signature.parameters });
  frame.debugging?.enterBody();
  lowerInScope(frame, node.body.statements);
  frame.at(node.body.end);
  yieldResult(frame, true);
  frame.finish();
  return frame.loopBody.exits;
}
