// The state of escape analysis in one body: its variables, allocations, closures and calls.

import { layoutOf } from "../../abi/layout.ts";
import {
  largestCopiedCapture,
  largestFrameAllocation,
  largestFrameVariable,
  notedResults,
} from "../../sdk/gc-limits.ts";
import { type Expression, type FunctionLiteral, NodeKind, type Range, type Statement } from "../../syntax/ast.ts";
import type { Variable } from "../../types/entities.ts";
import { sizeOf } from "../../types/sizes.ts";
import type { Type } from "../../types/types.ts";
import { type ClosureNode, Escapes, VariableFact } from "../escapes.ts";
import type { Inliner } from "../inline/inliner.ts";
import type { Instance, Instances } from "../instance.ts";
import { FlowGraph, functionDepth, heap, type Location, mutator, nowhere, resultDepth } from "./graph.ts";
import { markSharedOnlyInPlace } from "./inlined-by-gc.ts";
import { heapFlow, mutationFlow, resultFlow } from "./notes.ts";
import type { SliceUses } from "./slice-buffers.ts";

/** A function, or the body of a loop over a function, while it is being walked. */
export interface Scope {
  readonly node: ClosureNode | null;
  readonly depth: number;
  /** The depth at which the closure is made. */
  readonly creationDepth: number;
  /** Those that a `return` here assigns. */
  readonly results: readonly Variable[];
  readonly captures: Set<Variable>;
  returnCount: number;
}

/** Receives a call's arguments (the receiver first) and gives its results. `nowhere` stands for one without pointers. */
export interface CallSite {
  /** A variable is known to hold one function literal only when the whole body has been seen. */
  readonly callee: Instance | Variable | FunctionLiteral;
  readonly argumentLocations: readonly Location[];
  readonly resultLocations: readonly Location[];
  /** For a method of an interface. Unless that turns out to hold only this type, any method might be called. */
  readonly through?: DynamicType | null;
}

/** What an interface holds, if the variables that it was read from hold nothing else. A null type stands for nil. */
export interface DynamicType {
  readonly type: Type | null;
  readonly sources: readonly VariableState[];
}

export interface Allocation {
  readonly location: Location;
  readonly node: Expression | Range;
  /** Receives the node if the allocation does not escape. */
  readonly decisions: Set<Expression | Statement>;
}

export interface Closure {
  readonly node: ClosureNode;
  readonly location: Location;
  readonly captures: readonly Variable[];
}

export class VariableState {
  /** Assigned after a closure could have copied it. */
  isAssignedAfterCapture = false;
  /** What it is declared with. */
  initialValue: Expression | null = null;
  /** For an interface: all that has been assigned to it so far. Null if that may be anything. */
  dynamicType: DynamicType | null = null;
  uses = 0;
  sliceUses: SliceUses | null = null;
  constructor(
    readonly body: BodyAnalysis,
    readonly variable: Variable,
    readonly location: Location,
    /** The index of its scope. */
    readonly level: number,
  ) {}

  get literal(): FunctionLiteral | null {
    return this.initialValue?.kind === NodeKind.FunctionLiteral ? this.initialValue : null;
  }
}

export class BodyAnalysis {
  readonly graph: FlowGraph;
  readonly escapes: Escapes;
  readonly variables: (VariableState | undefined)[] = [];
  readonly allocations: Allocation[];
  readonly calls: CallSite[] = [];
  /** This body, and all that are inlined in it at any depth. */
  readonly parts: BodyAnalysis[];
  readonly scopes: Scope[] = [];
  readonly closures: Closure[] = [];
  /** How often each function literal, and each local variable, is called by the function that makes it. */
  callCounts: Map<FunctionLiteral | Variable, number> | null = null;
  /** The interfaces that were taken to hold one type. */
  readonly guesses: { readonly through: DynamicType; readonly receiver: Location }[] = [];
  /** The conversions of strings to bytes. */
  readonly byteCopies: { readonly node: Expression; readonly location: Location }[] = [];
  /** The call of the `defer` statement that is being walked. */
  deferredCall: Expression | null = null;
  depth = 0;
  /** Whether a callee may be analysed as a part of this body. */
  readonly mayInline: boolean;

  constructor(
    readonly instance: Instance,
    readonly instances: Instances,
    readonly inliner: Inliner,
    variableCount: number,
    /** The body that this one is inlined in. They share one graph. */
    host: BodyAnalysis | null = null,
  ) {
    this.graph = host?.graph ?? new FlowGraph();
    this.allocations = host?.allocations ?? [];
    this.parts = host?.parts ?? [];
    this.parts.push(this);
    // Every copy of a specialised function must have the same notes, whatever bodies its package can see.
    this.mayInline = host !== null || (instance.typeArguments.length === 0 && instance.mayInline);
    this.escapes = new Escapes(variableCount);
  }

  get scope(): Scope {
    return this.scopes[this.scopes.length - 1];
  }

  hasPointers(node: Expression | Variable): boolean {
    return layoutOf(this.instance.typeOf(node)).hasPointers;
  }

  enter(node: ClosureNode | null, results: readonly Variable[]): void {
    const depth = this.depth + functionDepth;
    this.scopes.push({ node, depth, creationDepth: this.depth, results, captures: new Set(), returnCount: 0 });
    this.depth = depth;
  }

  /** Returns what the closure captures, in the order of first use. */
  leave(): readonly Variable[] {
    const { node, creationDepth, captures } = this.scopes.pop() as Scope;
    const captured = [...captures];
    this.depth = creationDepth;
    if (node !== null) this.escapes.captures.set(node, captured);
    return captured;
  }

  declare(variable: Variable, holdingDepth = this.depth, ownDepth = this.depth): Location {
    const location = this.graph.add(holdingDepth, ownDepth);
    this.variables[variable.index] = new VariableState(this, variable, location, this.scopes.length - 1);
    if (sizeOf(this.instance.typeOf(variable)) > largestFrameVariable) this.graph.connect(heap, location, -1);
    return location;
  }

  declareResults(results: readonly Variable[]): void {
    results.forEach((result, index) => {
      const location = this.declare(result, resultDepth);
      // The callers of a function literal are unknown, and notes cover only the first results.
      if (this.scopes.length > 1 || index >= notedResults) this.graph.connect(heap, location, 0);
    });
  }

  stateOf(variable: Variable): VariableState {
    return this.variables[variable.index] as VariableState;
  }

  /** The variable's location. A use in an inner function captures it. */
  use(variable: Variable): Location {
    const state = this.stateOf(variable);
    const scopes = this.scopes;
    state.uses++;
    if (state.level === scopes.length - 1) return state.location;
    if (!this.escapes.has(variable, VariableFact.Captured)) {
      this.escapes.variables[variable.index] |= VariableFact.Captured;
      // With no loop between the declaration and the closure, earlier assignments cannot come after it.
      const isStraight = scopes[state.level + 1].creationDepth === this.graph.ownDepth(state.location);
      if (isStraight) state.isAssignedAfterCapture = false;
    }
    if (scopes[state.level].results.includes(variable)) state.isAssignedAfterCapture = true;
    for (let level = state.level + 1; level < scopes.length; level++) scopes[level].captures.add(variable);
    return state.location;
  }

  markAssigned(variable: Variable): void {
    const state = this.stateOf(variable);
    state.isAssignedAfterCapture = true;
    state.dynamicType = null;
    this.escapes.variables[variable.index] |= VariableFact.Reassigned;
  }

  /** Makes a location for what `node` allocates, and lets `sink` have its address. Returns where its contents go. */
  allocate(
    node: Expression | Range,
    size: number,
    sink: Location,
    dereferences: number,
    decisions: Set<Expression | Statement> = this.escapes.inFrame,
  ): Location {
    if ((sink === heap && dereferences === 0) || size > largestFrameAllocation) {
      this.allocations.push({ location: heap, node, decisions });
      return heap;
    }
    const location = this.graph.add(this.depth);
    this.graph.connect(sink, location, dereferences - 1);
    this.allocations.push({ location, node, decisions });
    return location;
  }

  /** Completes the graph with what depends on the whole body: how closures capture, and which literals are called. */
  finish(): void {
    const facts = this.escapes.variables;
    if (this.callCounts !== null) markSharedOnlyInPlace(this, this.callCounts);
    for (const { location, captures } of this.closures) {
      for (const variable of captures) {
        const state = this.stateOf(variable);
        const isShared =
          state.isAssignedAfterCapture ||
          this.escapes.has(variable, VariableFact.Addressed) ||
          sizeOf(this.instance.typeOf(variable)) > largestCopiedCapture;
        if (isShared) facts[variable.index] |= VariableFact.Shared | VariableFact.Addressed;
        this.graph.connect(location, state.location, isShared ? -1 : 0);
      }
    }
  }

  connectLiteralCall(callee: Variable | FunctionLiteral, argumentLocations: readonly Location[]): void {
    const literal = "signature" in callee ? callee : this.mayChange(callee) ? null : this.stateOf(callee).literal;
    argumentLocations.forEach((argument, index) => {
      if (argument === nowhere) return;
      this.graph.connect(literal === null ? heap : this.stateOf(literal.parameters[index]).location, argument, 0);
    });
  }

  connectNotes({ argumentLocations, resultLocations }: CallSite, notes: readonly string[]): void {
    argumentLocations.forEach((argument, index) => {
      if (argument === nowhere) return;
      const toHeap = heapFlow(notes[index]);
      if (toHeap >= 0) this.graph.connect(heap, argument, toHeap);
      const toMutator = toHeap === 0 ? -1 : mutationFlow(notes[index]);
      if (toMutator >= 0) this.graph.connect(mutator, argument, toMutator);
      resultLocations.forEach((result, resultIndex) => {
        const flow = resultFlow(notes[index], resultIndex);
        if (flow >= 0) this.graph.connect(result, argument, flow);
      });
    });
  }

  mayChange(variable: Variable): boolean {
    return this.escapes.has(variable, VariableFact.Addressed | VariableFact.Reassigned);
  }
}
