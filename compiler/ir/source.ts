// What lowering tells about one function's source: its scopes, its variables, and each value that a variable gets.
// Recording adds nothing to the IR, so the code is the same with and without it.

import type { LinkSymbol } from "../object/symbol.ts";
import type { FunctionIr } from "./function.ts";
import type { ValueLayout } from "./model.ts";

export const enum Role {
  Local,
  Parameter,
  Result,
}

export const noSlot = -1;
export const notInlined = -1;

export class SourceVariable {
  role = Role.Local;
  /** The IR variables that hold its scalars, or its address if it `isIndirect`. */
  cells: readonly number[] = [];
  /** Under -N, the slot that holds it throughout, or its address if it `isIndirect`. */
  slot = noSlot;
  isIndirect = false;
  /** For a captured variable, its place in the closure. */
  closureOffset = 0;
  /** How a parameter arrives: at an offset in the argument area, or in the register arguments from an index on. */
  stackOffset = -1;
  firstArgument = -1;

  constructor(
    readonly name: string,
    readonly descriptor: LinkSymbol,
    readonly layout: ValueLayout,
    readonly line: number,
    readonly scope: number,
  ) {}
}

/** An assignment is these integers in `FunctionSource.assignments`. */
export const enum AssignmentField {
  Block,
  /** It holds for the instructions from this index on. A phi's is 0. */
  Start,
  Variable,
  Value,
  Count,
}

export class FunctionSource {
  readonly variables: SourceVariable[] = [];
  /** The descriptors that this object must hold, since the linker describes a type by reading its descriptor. */
  readonly descriptors = new Set<LinkSymbol>();
  readonly assignments: number[] = [];
  /** Under -N, the instruction at which the parameters are in their slots. */
  bodyMark = 0;

  /** Scope 0 is the function, and each comes after its parent. */
  readonly scopeParents = [0];
  /** The IR's inlined call that a scope stands for. */
  readonly scopeCalls = [notInlined];
  /** Pairs of an instruction's index and the scope that holds from there on. */
  readonly scopeChanges: number[] = [];
  scope = 0;

  constructor(private readonly ir: FunctionIr) {}

  assign(block: number, start: number, variable: number, value: number): void {
    this.assignments.push(block, start, variable, value);
  }

  /** Returns the scope to go back to. */
  openScope(inlinedCall = notInlined): number {
    const outer = this.scope;
    this.scopeCalls.push(inlinedCall);
    this.scope = this.scopeParents.push(outer) - 1;
    this.scopeChanges.push(this.ir.valueCount, this.scope);
    return outer;
  }

  /** Closes all the scopes inside `outer`. */
  closeScopes(outer: number): void {
    this.scope = outer;
    this.scopeChanges.push(this.ir.valueCount, outer);
  }

  scopeAt(instruction: number): number {
    const { scopeChanges } = this;
    let low = 0;
    for (let high = scopeChanges.length >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (scopeChanges[2 * middle] <= instruction) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? 0 : scopeChanges[2 * low - 1];
  }

  closeInlinedCall(): void {
    let scope = this.scope;
    while (this.scopeCalls[scope] === notInlined) scope = this.scopeParents[scope];
    this.closeScopes(this.scopeParents[scope]);
  }

  /** Call it after the last pass that replaces values, and before dead code goes, which forgets the replacements. */
  resolveValues(): void {
    const { assignments, ir } = this;
    for (let at = AssignmentField.Value; at < assignments.length; at += AssignmentField.Count) {
      assignments[at] = ir.resolve(assignments[at]);
    }
  }
}
