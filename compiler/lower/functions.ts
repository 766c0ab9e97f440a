// Whole functions: their parameters, their results and their ways out. Also function literals and what they capture.

import { callLayoutOf } from "../abi/call-layout.ts";
import { DataWriter } from "../abi/data.ts";
import { type Layout, layoutOf, pointerLayout, type RecordLayout, recordLayout, wordLayout } from "../abi/layout.ts";
import { middleDot } from "../abi/names.ts";
import { type SlotId, type ValueId, ValueType } from "../ir/model.ts";
import { type LinkSymbol, SymbolKind } from "../object/symbol.ts";
import { parametersOf } from "../opt/escape/analysis.ts";
import { type ClosureNode, type Escapes, VariableFact } from "../opt/escape/escapes.ts";
import type { Block, FunctionDeclaration, FunctionLiteral, Return } from "../syntax/ast.ts";
import { type Func, Pragma, type Variable } from "../types/entities.ts";
import { wordSize } from "../types/sizes.ts";
import { instantiate } from "../types/substitute.ts";
import { type Named, Pointer, type Signature } from "../types/types.ts";
import { declareContiguously } from "./cgo.ts";
import type { Value } from "./emitter.ts";
import { type Context, Frame, InnerNames } from "./frame.ts";
import type { Instance } from "./instance.ts";
import { evaluateList } from "./order.ts";
import { Place } from "./place.ts";
import { leaveLoopBody } from "./range-function.ts";
import { lowerInScope } from "./statements.ts";
import type { Unit } from "./unit.ts";

export function lowerFunction(unit: Unit, instance: Instance, symbol: LinkSymbol): void {
  unit.escapeAnalysis.analyse(instance);
  const func = instance.func as Func;
  const declaration = func.declaration as FunctionDeclaration;
  const callLayout = callLayoutOf(instance.signature, receiverLayout(instance));
  const context = { unit, instance, names: new InnerNames(symbol.name, false) };
  const noSplit = (func.pragmas & Pragma.NoSplit) !== 0;
  const frame = new Frame(context, symbol, callLayout, { position: declaration.position, noSplit });
  const [values, parameters, body] = [frame.parameters(), parametersOf(instance), declaration.body as Block];
  if ((func.pragmas & Pragma.CgoUnsafeArguments) === 0) {
    lowerBody(frame, null, values, parameters, declaration.results, body);
    return;
  }
  declareContiguously(frame, parameters, values, declaration.results);
  lowerInScope(frame, body.statements);
  frame.at(body.end);
  returnResultVariables(frame);
  frame.finish();
}

export function receiverLayout({ func, typeArguments }: Instance): Layout | null {
  const { receiver, pointerReceiver } = func as Func;
  if (receiver === null) return null;
  const named: Named = typeArguments.length === 0 ? receiver : instantiate(receiver, typeArguments);
  return layoutOf(pointerReceiver ? new Pointer(named) : named);
}

function lowerBody(
  frame: Frame,
  node: FunctionLiteral | null,
  values: readonly Value[],
  parameters: readonly Variable[],
  results: readonly Variable[],
  body: Block,
): void {
  frame.debugging?.expect(parameters, results);
  parameters.forEach((parameter, index) => {
    frame.adopt(parameter, values[index]);
  });
  lowerBlock(frame, node, results, body);
  frame.finish();
}

/** A function's body, once its parameters have places. */
export function lowerBlock(
  frame: Frame,
  node: FunctionLiteral | null,
  results: readonly Variable[],
  body: Block,
): void {
  const { builder, escapes } = frame;
  const defers = escapes.deferring.has(node);
  frame.results = results;
  frame.assignsResults =
    defers || frame.unit.options.isUnoptimized || results.some((result) => escapes.has(result, VariableFact.Addressed));
  const slots = defers ? results.map((result) => declarePinnedResult(frame, result)) : [];
  if (defers) frame.deferredExit = builder.newBlock();
  else if (frame.assignsResults || results.some(({ name }) => name !== "")) {
    for (const result of results) frame.declare(result, null);
  } else if (frame.inlinedExit === null) for (const result of results) frame.debugging?.bindNowhere(result);

  frame.debugging?.enterBody();
  lowerInScope(frame, body.statements);
  if (frame.inlinedExit?.isPassed) return;
  frame.at(body.end);
  if (results.length === 0) returnResultVariables(frame);
  else builder.unreachable();

  if (frame.deferredExit !== null) {
    builder.startBlock(frame.deferredExit);
    builder.setRecoveryBlock(frame.deferredExit);
    frame.runtime("deferreturn");
    frame.return(results.map((result, index) => pinnedResultPlace(frame, result, slots[index]).read(frame)));
  }
}

/** After a recovered panic no register holds anything, so results are found through the frame alone. */
function declarePinnedResult(frame: Frame, result: Variable): SlotId {
  const { builder } = frame;
  const type = frame.typeOf(result);
  const isOnHeap = frame.escapes.has(result, VariableFact.OnHeap);
  const slot = builder.newSlot(isOnHeap ? pointerLayout : layoutOf(type));
  builder.pinSlot(slot);
  if (isOnHeap) builder.store(builder.slotAddress(slot), 0, frame.allocate(type, false));
  frame.bind(result, pinnedResultPlace(frame, result, slot));
  return slot;
}

function pinnedResultPlace(frame: Frame, result: Variable, slot: SlotId): Place {
  const address = frame.builder.slotAddress(slot);
  const isOnHeap = frame.escapes.has(result, VariableFact.OnHeap);
  return Place.inMemory(frame.typeOf(result), isOnHeap ? frame.builder.load(ValueType.Pointer, address, 0) : address);
}

export function lowerReturn(frame: Frame, node: Return): void {
  const { results } = frame;
  if (node.values.length > 0) {
    const types = results.map((result) => frame.typeOf(result));
    let values = evaluateList(frame, node.values, types);
    frame.at(node.position);
    if (!frame.assignsResults) {
      leave(frame, values, node);
      return;
    }
    if (values.length > 1) values = values.map((value, index) => frame.snapshot(layoutOf(types[index]), value));
    results.forEach((result, index) => {
      frame.placeOf(result).write(frame, values[index]);
    });
  }
  returnResultVariables(frame, node);
}

/** Returns whatever the result variables hold. */
export function returnResultVariables(frame: Frame, node: Return | null = null): void {
  if (frame.loopBody !== null) leaveLoopBody(frame, node as Return);
  else if (frame.deferredExit !== null) frame.builder.jump(frame.deferredExit);
  else
    leave(
      frame,
      frame.results.map((result) => frame.placeOf(result).read(frame)),
      node,
    );
}

function leave(frame: Frame, values: readonly Value[], node: Return | null): void {
  if (frame.inlinedExit === null) frame.return(values);
  else frame.inlinedExit.take(frame, values, node);
}

/** The record that a func value points at: the code's address, any `header` members, then the captured variables. */
export class ClosureRecord {
  readonly record: RecordLayout;
  private readonly captures: readonly Variable[];
  private readonly escapes: Escapes;

  constructor({ instance }: Context, node: ClosureNode, header: readonly Layout[] = []) {
    this.escapes = instance.escapes as Escapes;
    this.captures = this.escapes.captures.get(node) as Variable[];
    const members = this.captures.map((variable) =>
      this.isShared(variable) ? pointerLayout : layoutOf(instance.typeOf(variable)),
    );
    this.record = recordLayout([wordLayout, ...header, ...members]);
  }

  get isEmpty(): boolean {
    return this.record.offsets.length === 1;
  }

  create(frame: Frame, code: LinkSymbol, isInFrame: boolean): ValueId {
    const closure = frame.allocateRecord(this.record.layout, isInFrame);
    frame.builder.store(closure, 0, frame.wordOf(code));
    this.captures.forEach((variable, index) => {
      const place = frame.placeOf(variable);
      if (this.isShared(variable)) frame.store(pointerLayout, closure, this.offsetOf(index), [place.address(frame)]);
      else frame.store(layoutOf(place.type), closure, this.offsetOf(index), place.read(frame));
    });
    return closure;
  }

  /** Gives the closure's own frame its captured variables. */
  open(frame: Frame): void {
    const { builder } = frame;
    this.captures.forEach((variable, index) => {
      const type = frame.typeOf(variable);
      const offset = this.offsetOf(index);
      const isShared = this.isShared(variable);
      const value = frame.load(isShared ? pointerLayout : layoutOf(type), builder.context(), offset);
      frame.bindCaptured(
        variable,
        isShared ? Place.inMemory(type, value[0]) : Place.holding(type, value),
        offset,
        value,
      );
    });
  }

  private isShared(variable: Variable): boolean {
    return this.escapes.has(variable, VariableFact.Shared);
  }

  private offsetOf(capture: number): number {
    const { offsets } = this.record;
    return offsets[offsets.length - this.captures.length + capture];
  }
}

function compileLiteral(outer: Context, node: FunctionLiteral, closure: ClosureRecord): LinkSymbol {
  const { unit, instance } = outer;
  const symbol = unit.symbols.private(outer.names.next(".func"));
  const callLayout = callLayoutOf(instance.typeOf(node) as Signature, null);
  const context = { unit, instance, names: new InnerNames(symbol.name, true) };
  const frame = new Frame(context, symbol, callLayout, { position: node.position, needsContext: !closure.isEmpty });
  const values = frame.parameters();
  closure.open(frame);
  lowerBody(frame, node, values, node.parameters, node.results, node.body);
  return symbol;
}

/** The func value of a literal that captures nothing. */
export function staticLiteral(context: Context, node: FunctionLiteral): LinkSymbol {
  const code = compileLiteral(context, node, new ClosureRecord(context, node));
  const closure = context.unit.symbols.private(`${code.name}${middleDot}f`);
  new DataWriter(closure, SymbolKind.ReadOnlyData, wordSize).address(0, code);
  return closure;
}

export function lowerFunctionLiteral(frame: Frame, node: FunctionLiteral): ValueId {
  if (frame.escapes.captures.get(node)?.length === 0) return frame.pointerTo(staticLiteral(frame, node));
  const closure = new ClosureRecord(frame, node);
  const code = compileLiteral(frame, node, closure);
  frame.at(node.position);
  return closure.create(frame, code, frame.isInFrame(node));
}
