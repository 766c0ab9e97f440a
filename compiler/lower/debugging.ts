// Tells a debugger where one frame's variables are. Under -N it also keeps each in a slot that is live throughout,
// or, for one on the heap, its address. That part changes the code, so it does not depend on whether DWARF is wanted.

import type { Assignment } from "../abi/call-layout.ts";
import { isForeign } from "../abi/descriptors.ts";
import { componentsOf, layoutOf, pointerLayout } from "../abi/layout.ts";
import { VariableFact } from "../analysis/escapes.ts";
import type { Position } from "../base/positions.ts";
import type { SlotId, ValueId, VariableId } from "../ir/model.ts";
import { Role, SourceVariable } from "../ir/source.ts";
import { NodeKind, type Statement } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { none, Pointer, type Type } from "../types/types.ts";
import type { Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { Place } from "./place.ts";

function isNameless({ name }: Variable): boolean {
  return name === "" || name === "_";
}

/** Whether what the statement's header declares is gone after it. */
export function isImplicitBlock({ kind }: Statement): boolean {
  const isLoop = kind === NodeKind.For || kind === NodeKind.Range;
  const isSwitch = kind === NodeKind.Switch || kind === NodeKind.TypeSwitch || kind === NodeKind.Select;
  return isLoop || isSwitch || kind === NodeKind.If;
}

/** A breakpoint goes to the first code of its line, which for a `for` without an initialiser should be in the loop. */
export function isStoppedAtFirst(node: Statement): boolean {
  const { kind } = node;
  if (kind === NodeKind.DeclarationStatement) return node.declarations[0]?.kind === NodeKind.VariableDeclaration;
  return (
    kind !== NodeKind.For && kind !== NodeKind.Block && kind !== NodeKind.Labeled && kind !== NodeKind.EmptyStatement
  );
}

export class FrameDebugging {
  readonly isUnoptimized: boolean;
  /** Until the body starts. */
  private parameters: readonly Variable[] = none;
  private results: readonly Variable[] = none;
  /** The variables on the heap, whose address changes if a loop gives each iteration its own. */
  private moving: Map<Variable, { readonly described: SourceVariable | null; readonly slot: SlotId | null }> | null =
    null;
  private names: Set<string> | null = null;

  constructor(private readonly frame: Frame) {
    this.isUnoptimized = frame.unit.options.isUnoptimized;
  }

  /** Call it before these are bound. */
  expect(parameters: readonly Variable[], results: readonly Variable[]): void {
    this.parameters = parameters;
    this.results = results;
  }

  /** The parameters and the results have their places. */
  enterBody(): void {
    const { builder } = this.frame;
    this.parameters = this.results = none;
    if (!this.isUnoptimized) return;
    const mark = builder.stop();
    if (builder.source !== null) builder.source.bodyMark = mark;
  }

  /** For a result that the function returns without ever storing it. */
  bindNowhere(result: Variable): void {
    this.describeDeclared(result);
  }

  bind(variable: Variable, place: Place | VariableId): void {
    if (typeof place === "number") {
      this.bindMoved(variable, place);
      return;
    }
    const described = this.describeDeclared(variable);
    if (!place.isInMemory) {
      if (described !== null)
        described.cells = place.variables ?? place.read(this.frame).map((scalar) => this.noted(scalar));
      return;
    }
    const slot = this.locate(described, place.address(this.frame));
    if (!this.frame.escapes.has(variable, VariableFact.OnHeap)) return;
    this.moving ??= new Map();
    this.moving.set(variable, { described, slot });
  }

  /** Returns the place that the code is to use. `value` is what the closure holds at `offset`. */
  capture(variable: Variable, place: Place, offset: number, value: Value): Place {
    const { frame } = this;
    const isShared = frame.escapes.has(variable, VariableFact.Shared);
    const type = isShared ? new Pointer(place.type) : place.type;
    // Delve knows a shared variable by its ampersand.
    const described = this.describe(isShared ? `&${variable.name}` : variable.name, type, frame.options.position);
    // In the body of a loop over a function, Delve hides these and looks in the outer frame, where they may be dead.
    if (described !== null && (frame.loopBody === null || this.isUnoptimized)) described.closureOffset = offset;
    const copy = this.hold(described, type, value);
    return copy === null || isShared ? place : Place.inMemory(type, copy);
  }

  /** Under -N, adds a variable that only Delve has a use for. */
  expose(name: string, type: Type, value: ValueId): void {
    if (this.isUnoptimized) this.hold(this.describe(name, type, this.frame.options.position), type, [value]);
  }

  /** Returns the address of the copy that -N makes. */
  private hold(described: SourceVariable | null, type: Type, value: Value): ValueId | null {
    const layout = layoutOf(type);
    const copy = this.isUnoptimized ? this.frame.reserveCopy(layout, value) : null;
    if (copy !== null || !layout.isScalars) this.locate(described, copy ?? value[0]);
    else if (described !== null) described.cells = value.map((scalar) => this.noted(scalar));
    return copy;
  }

  /** Under -N, returns the slot that holds the memory, or its address. */
  private locate(described: SourceVariable | null, address: ValueId): SlotId | null {
    const { frame } = this;
    const { builder } = frame;
    if (!this.isUnoptimized) {
      if (described !== null) [described.cells, described.isIndirect] = [[this.noted(address)], true];
      return null;
    }
    const own = builder.slotAt(address);
    const slot = own ?? (builder.slotAt(frame.reserveCopy(pointerLayout, [address])) as SlotId);
    builder.pinSlot(slot);
    if (described !== null) [described.slot, described.isIndirect] = [slot, own === null];
    return slot;
  }

  private bindMoved(variable: Variable, pointer: VariableId): void {
    const { builder } = this.frame;
    const { described, slot } = this.moving?.get(variable) ?? {};
    if (slot != null) builder.store(builder.slotAddress(slot), 0, builder.read(pointer));
    else if (described != null) described.cells = [pointer];
  }

  /** An IR variable that the code knows nothing of. */
  private noted(value: ValueId): VariableId {
    const { builder } = this.frame;
    const variable = builder.newVariable(builder.typeOf(value));
    builder.noteWrite(variable, value);
    return variable;
  }

  private describeDeclared(variable: Variable): SourceVariable | null {
    const { frame } = this;
    if (frame.builder.source === null) return null;
    const parameter = this.parameters.indexOf(variable);
    const result = this.results.indexOf(variable);
    if (parameter < 0 && result < 0) {
      if (isNameless(variable)) return null;
      this.limitVisibility(variable);
      return this.describe(variable.name, frame.typeOf(variable), variable.position);
    }
    const name = !isNameless(variable) ? variable.name : parameter >= 0 ? `~p${parameter}` : `~r${result}`;
    const position = variable.position || frame.options.position;
    const described = this.describe(name, frame.typeOf(variable), position) as SourceVariable;
    described.role = parameter >= 0 ? Role.Parameter : Role.Result;
    if (parameter >= 0 && frame.inlinedExit === null)
      describeArrival(described, frame.callLayout.parameters, parameter);
    return described;
  }

  /**
   * gdb shows a variable from the start of its block. So one that would hide another there, or that has no memory
   * yet, starts a block of its own.
   */
  private limitVisibility(variable: Variable): void {
    const { builder, escapes } = this.frame;
    const isUnborn = this.isUnoptimized && escapes.has(variable, VariableFact.OnHeap);
    if (isUnborn || this.names?.has(variable.name)) builder.source?.openScope();
  }

  private describe(name: string, type: Type, position: Position): SourceVariable | null {
    const { builder, unit } = this.frame;
    const { source } = builder;
    if (source === null) return null;
    const descriptor = unit.descriptors.of(type);
    if (!isForeign(type, unit.checked.pkg)) source.descriptors.add(descriptor);
    const { line } = unit.checked.fileSet.place(position);
    const described = new SourceVariable(name, descriptor, layoutOf(type), line, source.scope);
    source.variables.push(described);
    this.names ??= new Set();
    this.names.add(name);
    return described;
  }
}

function describeArrival(described: SourceVariable, parameters: readonly Assignment[], index: number): void {
  described.stackOffset = parameters[index].stackOffset;
  if (described.stackOffset >= 0) return;
  described.firstArgument = 0;
  for (const { layout, stackOffset } of parameters.slice(0, index)) {
    if (stackOffset < 0) described.firstArgument += componentsOf(layout).length;
  }
}
