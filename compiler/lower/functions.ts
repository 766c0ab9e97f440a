// Whole functions: their parameters, their results and their ways out. Also function literals and what they capture.

import { argumentList } from "../abi/argument-list.ts";
import { DataWriter } from "../abi/data.ts";
import { type Layout, layoutOf, pointerLayout, type RecordLayout, recordLayout, wordLayout } from "../abi/layout.ts";
import { middleDot } from "../abi/names.ts";
import { parametersOf } from "../analysis/escape/analysis.ts";
import { type ClosureNode, type Escapes, VariableFact } from "../analysis/escapes.ts";
import { type Instance, localVariableOf } from "../analysis/instance.ts";
import type { ValueId } from "../ir/model.ts";
import { type LinkSymbol, SymbolKind } from "../object/symbol.ts";
import type { Block, FunctionDeclaration, FunctionLiteral, Return, Statement } from "../syntax/ast.ts";
import { declarationOf } from "../syntax/ast.ts";
import { type Func, Pragma, type Variable } from "../types/entities.ts";
import { wordSize } from "../types/sizes.ts";
import { instantiate } from "../types/substitute.ts";
import { type Named, Pointer, type Signature } from "../types/types.ts";
import { declareContiguously } from "./cgo.ts";
import { Deferrals } from "./deferrals.ts";
import type { Value } from "./emitter.ts";
import { type Context, Frame, InnerNames } from "./frame.ts";
import { evaluateList } from "./order.ts";
import { Place } from "./place.ts";
import { leaveLoopBody } from "./range-function.ts";
import { lowerInScope } from "./statements.ts";
import type { Unit } from "./unit.ts";

export function lowerFunction(unit: Unit, instance: Instance, symbol: LinkSymbol): void {
  unit.escapeAnalysis.analyse(instance);
  const func = instance.func as Func;
  const declaration = declarationOf(func) as FunctionDeclaration;
  const callLayout = unit.callLayouts.of(instance.signature, receiverLayout(instance));
  const context = { unit, instance, names: new InnerNames(symbol.name, false) };
  const noSplit = (func.pragmas & Pragma.NoSplit) !== 0;
  const frame = new Frame(context, symbol, callLayout, {
    position: declaration.position,
    noSplit,
    pragmas: func.pragmas,
  });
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
  const count = receiver.typeParameters.length;
  const named: Named =
    typeArguments.length === 0 || count === 0 ? receiver : instantiate(receiver, typeArguments.slice(0, count));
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
  const types = parameters.map((parameter) => frame.typeOf(parameter));
  if (types.length > 0)
    frame.builder.attributes.argumentList = argumentList.bind(null, frame.unit.release, types, frame.callLayout);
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
  const defers = escapes.defers.get(node);
  frame.results = results;
  frame.assignsResults =
    defers !== undefined ||
    frame.unit.options.isUnoptimized ||
    results.some((result) => escapes.has(result, VariableFact.Addressed));
  if (defers !== undefined) frame.deferrals = new Deferrals(frame, defers);
  else if (frame.assignsResults || results.some(({ name }) => name !== "")) {
    for (const result of results) frame.declare(result, null);
  } else if (frame.inlinedExit === null) for (const result of results) frame.debugging?.bindNowhere(result);

  frame.debugging?.enterBody();
  lowerInScope(frame, body.statements);
  if (frame.inlinedExit?.isPassed) return;
  frame.at(body.end);
  if (results.length === 0) returnResultVariables(frame);
  else builder.unreachable();
  frame.deferrals?.finish(body.end);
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
      // To the race detector, even the same value would be a write.
      if (node.values.length === results.length && localVariableOf(node.values[index]) === result) return;
      frame.placeOf(result).write(frame, values[index]);
    });
  }
  returnResultVariables(frame, node);
}

/** Returns whatever the result variables hold. */
export function returnResultVariables(frame: Frame, node: Return | null = null): void {
  if (frame.loopBody !== null) leaveLoopBody(frame, node as Return);
  else if (frame.deferrals !== null) frame.deferrals.leave();
  else
    leave(
      frame,
      frame.results.map((result) => frame.placeOf(result).read(frame)),
      node,
    );
}

/** `node` is null at the closing brace. */
export function leave(frame: Frame, values: readonly Value[], node: Statement | null): void {
  if (frame.inlinedExit === null) frame.return(values);
  else frame.inlinedExit.take(frame, values, node);
}

/** The record that a func value points at: the code's address, any `header` members, then the captured variables. */
export class ClosureRecord {
  readonly record: RecordLayout;
  private readonly captures: readonly Variable[];
  private readonly escapes: Escapes;

  constructor({ instance, escapes }: Context, node: ClosureNode, header: readonly Layout[] = []) {
    this.escapes = (escapes ?? instance.escapes) as Escapes;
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

  /** Call it where the closure is made. The result gives the captured variables to a frame that inlines it. */
  captureForInlining(maker: Frame, closure: ValueId): (frame: Frame) => void {
    const places = this.captures.map((variable, index) => {
      const place = maker.placeOf(variable);
      if (this.isShared(variable)) return place;
      const isScalars = layoutOf(place.type).isScalars;
      return isScalars
        ? Place.holding(place.type, place.read(maker))
        : Place.inMemory(place.type, closure, this.offsetOf(index));
    });
    return (frame) => {
      for (const [index, variable] of this.captures.entries()) frame.bind(variable, places[index]);
    };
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
  const { unit, instance, escapes } = outer;
  const symbol = unit.symbols.private(outer.names.literal(node.ordinal));
  const callLayout = unit.callLayouts.of(instance.typeOf(node) as Signature, null);
  const context = { unit, instance, escapes, names: outer.names.withinLiteral(symbol.name) };
  const frame = new Frame(context, symbol, callLayout, { position: node.position, needsContext: !closure.isEmpty });
  const values = frame.parameters();
  closure.open(frame);
  lowerBody(frame, node, values, node.parameters, node.results, node.body);
  return symbol;
}

/** The func value of a literal that captures nothing. */
export function staticLiteral(context: Context, node: FunctionLiteral): LinkSymbol {
  return staticClosureOf(context, compileLiteral(context, node, new ClosureRecord(context, node)));
}

function staticClosureOf(context: Context, code: LinkSymbol): LinkSymbol {
  const closure = context.unit.symbols.private(`${code.name}${middleDot}f`);
  new DataWriter(closure, SymbolKind.ReadOnlyData, wordSize).address(0, code);
  return closure;
}

export function lowerFunctionLiteral(frame: Frame, node: FunctionLiteral): ValueId {
  const record = new ClosureRecord(frame, node);
  const code = compileLiteral(frame, node, record);
  if (!record.isEmpty) frame.at(node.position);
  const closure = record.isEmpty
    ? frame.pointerTo(staticClosureOf(frame, code))
    : record.create(frame, code, frame.isInFrame(node));
  const bindCaptured = record.captureForInlining(frame, closure);
  const { position, parameters, results, body } = node;
  const resultTypes = (frame.typeOf(node) as Signature).results;
  frame.knownClosures.set(closure, {
    ...{ context: frame, symbol: code, position, parameters, results, resultTypes, body },
    lower(inner) {
      bindCaptured(inner);
      lowerBlock(inner, node, results, body);
    },
  });
  return closure;
}
