// Lowers a callee's body in place of a call.

import { componentsOf, type Layout, layoutOf } from "../abi/layout.ts";
import type { BlockId, SlotId, VariableId } from "../ir/model.ts";
import { parametersOf } from "../opt/escape/analysis.ts";
import { type Escapes, type InlinedBody, VariableFact } from "../opt/escape/escapes.ts";
import { keepsPromise, leaksToHeap } from "../opt/escape/notes.ts";
import type { Block, Call, FunctionDeclaration, Return, Statement } from "../syntax/ast.ts";
import type { Value } from "./emitter.ts";
import { Frame } from "./frame.ts";
import { lowerBlock } from "./functions.ts";
import type { Instance } from "./instance.ts";
import { Place } from "./place.ts";

/** Where the returns of an inlined body lead. */
export class InlinedExit {
  private readonly layouts: readonly Layout[];
  /** For the results that are not scalars. They are taken first, so as to outlast the body's statements. */
  private readonly slots: readonly (SlotId | null)[];
  private readonly lastStatement: Statement | null;
  /** Null while there has been no return before the end. */
  private meeting: { readonly block: BlockId; readonly variables: readonly VariableId[][] } | null = null;
  private soleResults: Value[] | null = null;

  constructor(frame: Frame, callee: Instance, body: Block) {
    this.layouts = callee.signature.results.map(layoutOf);
    this.slots = this.layouts.map((layout) => (layout.isScalars ? null : frame.temporaries.take(layout)));
    this.lastStatement = body.statements.at(-1) ?? null;
  }

  /** `node` is null at the closing brace. */
  take(frame: Frame, values: readonly Value[], node: Return | null): void {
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

/** The body to put in place of a call, if any. */
export function bodyToInline(frame: Frame, call: Call, callee: Instance): InlinedBody | null {
  const analysed = frame.escapes.inlined?.get(call);
  if (analysed !== undefined) return analysed;
  const plan = frame.takesCallees && !frame.runsOnce ? frame.unit.inliner.planFor(callee) : null;
  if (plan === null) return null;
  const { body } = plan;
  if (body.escapes === null) frame.unit.escapeAnalysis.analyse(body);
  // The caller was analysed with the notes of another compilation, which may have seen more.
  const isSafe =
    body === callee || body.notes?.every((note, index) => keepsPromise(note, callee.notes?.[index] ?? leaksToHeap));
  return isSafe ? { instance: body, escapes: body.escapes as Escapes } : null;
}

/** `values` are the receiver and the arguments. */
export function lowerInlined(host: Frame, callee: Instance, inlined: InlinedBody, values: readonly Value[]): Value[] {
  const { unit, builder, names } = host;
  const { instance, escapes } = inlined;
  const declaration = instance.func?.declaration as FunctionDeclaration;
  const body = declaration.body as Block;
  const frame = new Frame({ unit, instance, names, escapes }, host.symbol, host.callLayout, host.options, host);
  const exit = new InlinedExit(frame, instance, body);
  frame.inlinedExit = exit;
  builder.enterInlined(unit.functionSymbol(callee));
  frame.at(declaration.position);
  const parameters = parametersOf(instance);
  frame.debugging?.expect(parameters, declaration.results);
  parameters.forEach((parameter, index) => {
    const type = frame.typeOf(parameter);
    const layout = layoutOf(type);
    if (parameter.name === "" || parameter.name === "_") return;
    // A result may point at a parameter, which must then last longer than a temporary.
    if (layout.isScalars || escapes.has(parameter, VariableFact.Addressed | VariableFact.OnHeap))
      frame.declare(parameter, values[index]);
    else frame.bind(parameter, Place.inMemory(type, frame.copyToTemporary(layout, values[index])));
  });
  lowerBlock(frame, null, declaration.results, body);
  builder.leaveInlined();
  return exit.results(frame);
}
