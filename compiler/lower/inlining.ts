// Lowers a callee's body in place of a call.

import type { CallLayout } from "../abi/call-layout.ts";
import { componentsOf, type Layout, layoutOf } from "../abi/layout.ts";
import { parametersOf } from "../analysis/escape/analysis.ts";
import { keepsPromise, leaksToHeap } from "../analysis/escape/notes.ts";
import { type Escapes, type InlinedBody, VariableFact } from "../analysis/escapes.ts";
import type { Instance } from "../analysis/instance.ts";
import type { Position } from "../base/positions.ts";
import { type BlockId, isFloat, type SlotId, type ValueId, type VariableId } from "../ir/model.ts";
import type { LinkSymbol } from "../object/symbol.ts";
import type { Block, Call, FunctionDeclaration, Statement } from "../syntax/ast.ts";
import { declarationOf } from "../syntax/ast.ts";
import type { Func, Variable } from "../types/entities.ts";
import type { Type } from "../types/types.ts";
import { CalleeKind, type Value } from "./emitter.ts";
import { type Context, Frame } from "./frame.ts";
import { lowerBlock } from "./functions.ts";
import { Place } from "./place.ts";

/** A function, a function literal, or the body of a loop over a function. */
export interface Inlinee {
  readonly context: Context;
  /** Its code when it is not inlined, which gives it a name. */
  readonly symbol: LinkSymbol;
  readonly position: Position;
  readonly parameters: readonly Variable[];
  readonly results: readonly Variable[];
  readonly resultTypes: readonly Type[];
  readonly body: Block;
  /** `parameters` have their places by now. */
  lower(frame: Frame, values: readonly Value[]): void;
}

/** A closure can be given itself as an argument, so its inlining must stop somewhere. */
const deepestClosure = 5;
/** Such a body is hardly more code than a call. */
const cheapCost = 16;

/** Where the returns of an inlined body lead. */
export class InlinedExit {
  private readonly layouts: readonly Layout[];
  /** For the results that are not scalars. They are taken first, so as to outlast the body's statements. */
  private readonly slots: readonly (SlotId | null)[];
  private readonly lastStatement: Statement | null;
  /** Null while there has been no return before the end. */
  private meeting: { readonly block: BlockId; readonly variables: readonly VariableId[][] } | null = null;
  private soleResults: Value[] | null = null;

  constructor(frame: Frame, { resultTypes, body }: Inlinee) {
    this.layouts = resultTypes.map(layoutOf);
    this.slots = this.layouts.map((layout) => (layout.isScalars ? null : frame.temporaries.take(layout)));
    this.lastStatement = body.statements.at(-1) ?? null;
  }

  /** `node` is null at the closing brace. */
  take(frame: Frame, values: readonly Value[], node: Statement | null): void {
    const { builder } = frame;
    const results = values.map((value, index) => {
      const slot = this.slots[index];
      if (slot === null) return value;
      builder.defineSlot(slot);
      frame.store(this.layouts[index], builder.slotAddress(slot), 0, value);
      return [builder.slotAddress(slot)];
    });
    if (this.meeting === null && (node === null || node === this.lastStatement)) {
      this.soleResults = results;
      return;
    }
    const { block, variables } = this.meet(frame);
    variables.forEach((scalars, index) => {
      for (let part = 0; part < scalars.length; part++) builder.write(scalars[part], results[index][part]);
    });
    builder.jump(block);
  }

  /** Whether the body has returned without leaving its block. */
  get isPassed(): boolean {
    return this.soleResults !== null;
  }

  results(frame: Frame): Value[] {
    if (this.soleResults !== null) return this.soleResults;
    const { builder } = frame;
    const { block, variables } = this.meet(frame);
    builder.startBlock(block);
    return this.slots.map((slot, index) =>
      slot === null ? variables[index].map((variable) => builder.read(variable)) : [builder.slotAddress(slot)],
    );
  }

  private meet({ builder }: Frame): NonNullable<InlinedExit["meeting"]> {
    this.meeting ??= {
      block: builder.newBlock(),
      variables: this.layouts.map((layout) =>
        layout.isScalars ? componentsOf(layout).map(({ type }) => builder.newVariable(type)) : [],
      ),
    };
    return this.meeting;
  }
}

/** Whether a product is fused depends on the constants and sums around the call, once gc has inlined it. */
function mayRoundDifferently({ unit }: Frame, { signature }: Instance): boolean {
  const holdsFloats = (layout: Layout): boolean =>
    layout.isScalars && componentsOf(layout).some(({ type }) => isFloat(type));
  return unit.options.fusesMultiplyAdd && signature.results.map(layoutOf).some(holdsFloats);
}

/** The body to put in place of a call, if any. */
export function bodyToInline(frame: Frame, call: Call, callee: Instance, values: readonly Value[]): InlinedBody | null {
  const analysed = frame.escapes.inlined?.get(call);
  if (analysed !== undefined) return analysed;
  const plan = frame.mayInline && !frame.runsOnce ? frame.unit.inliner.planFor(callee) : null;
  // A copy of a function literal pays only where it can stay in the frame.
  if (plan === null || plan.copiedCost > 0) return null;
  const pays = plan.cost <= cheapCost || frame.isHot || values.some(([first]) => frame.knownClosures.has(first));
  if (!pays && !mayRoundDifferently(frame, callee)) return null;
  const { body } = plan;
  if (body.escapes === null) frame.unit.escapeAnalysis.analyse(body);
  // The caller was analysed with the notes of another compilation, which may have seen more.
  const isSafe =
    body === callee || body.notes?.every((note, index) => keepsPromise(note, callee.notes?.[index] ?? leaksToHeap));
  return isSafe ? { instance: body, escapes: body.escapes as Escapes } : null;
}

export function inlineFunction(host: Frame, callee: Instance, inlined: InlinedBody, values: readonly Value[]): Value[] {
  const { unit } = host;
  const { instance, escapes } = inlined;
  const func = instance.func as Func;
  const { position, results, body } = declarationOf(func) as FunctionDeclaration & { body: Block };
  const hasLiterals = escapes.captures.size > 0;
  const onName = (name: string): unknown => unit.copiedFrom.set(name, callee.name);
  const names = hasLiterals ? host.names.withinInlined(func.name, onName) : host.names;
  const inlinee: Inlinee = {
    context: { unit, instance, names, escapes },
    symbol: unit.functionSymbol(callee),
    position,
    parameters: parametersOf(instance),
    results,
    resultTypes: instance.signature.results,
    body,
    lower: (frame) => lowerBlock(frame, null, results, body),
  };
  return inline(host, inlinee, values);
}

/** Calls a func value, in place if it is a small closure that this function has made. */
export function callClosure(frame: Frame, closure: ValueId, layout: CallLayout, values: readonly Value[]): Value[] {
  const known = frame.unit.options.isUnoptimized ? undefined : frame.knownClosures.get(closure);
  const isCandidate = known !== undefined && frame.mayInline && frame.inliningDepth < deepestClosure;
  if (isCandidate && frame.unit.inliner.fitsClosure(known.context.instance, known.body, known.parameters))
    return inline(frame, known, values);
  return frame.call({ kind: CalleeKind.Closure, value: closure }, layout, values);
}

/** `values` are the receiver and the arguments. */
function inline(host: Frame, inlinee: Inlinee, values: readonly Value[]): Value[] {
  const { builder } = host;
  const frame = new Frame(inlinee.context, host.symbol, host.callLayout, host.options, host);
  const exit = new InlinedExit(frame, inlinee);
  frame.inlinedExit = exit;
  builder.enterInlined(inlinee.symbol);
  frame.at(inlinee.position);
  frame.debugging?.expect(inlinee.parameters, inlinee.results);
  inlinee.parameters.forEach((parameter, index) => {
    const type = frame.typeOf(parameter);
    const layout = layoutOf(type);
    if (parameter.name === "" || parameter.name === "_") return;
    // A result may point at a parameter, which must then last longer than a temporary.
    if (layout.isScalars || frame.escapes.has(parameter, VariableFact.Addressed | VariableFact.OnHeap))
      frame.declare(parameter, values[index]);
    else frame.bind(parameter, Place.inMemory(type, frame.copyToTemporary(layout, values[index])));
  });
  inlinee.lower(frame, values);
  builder.leaveInlined();
  return exit.results(frame);
}
