// What escape analysis tells lowering about one body, its function literals included.

import type { Call, CompositeLiteral, Defer, Expression, FunctionLiteral, Range, Statement } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import type { Instance } from "./instance.ts";

export const enum VariableFact {
  /** Something points at it, so it cannot live in registers. A closure that shares it counts. */
  Addressed = 1,
  OnHeap = 2,
  /** A closure holds its address, and not a copy. */
  Shared = 4,
  Captured = 8,
  /** It is assigned, in whole or in part, after its declaration. */
  Reassigned = 16,
  /** It is shared only with closures that gc inlines, so there it is a plain local. The order of evaluation shows it. */
  SharedOnlyInPlace = 32,
}

/** A function literal, or a loop over a function, whose body becomes one. */
export type ClosureNode = FunctionLiteral | Range;

/** A callee's body, and where its variables live at one call. */
export interface InlinedBody {
  readonly instance: Instance;
  readonly escapes: Escapes;
}

/** A slice variable that grows in the frame although it escapes, since it is moved to the heap just before. */
export interface BufferedSlice {
  readonly variable: Variable;
  /** Whether anything can tell its capacity before the move, which must then be what it would be on the heap. */
  readonly showsCapacity: boolean;
  /** A loop over it holds a second reference for a while. */
  readonly isRangedOver: boolean;
}

export class Escapes {
  /** By `Variable.index`. */
  readonly variables: Uint8Array;
  /** The nodes whose allocation, or defer record, may be in the frame. Every other one uses the heap. */
  readonly inFrame = new Set<Expression | Statement>();
  /** The calls whose slice of variadic arguments may be in the frame. */
  readonly argumentsInFrame = new Set<Expression>();
  /** The operands whose copy for an interface may be in the frame. */
  readonly boxedInFrame = new Set<Expression>();
  readonly captures = new Map<ClosureNode, readonly Variable[]>();
  /** The `defer`s in each closure's body, and in the loops over functions there. Null is the outermost body. */
  readonly defers = new Map<ClosureNode | null, Defer[]>();

  /** The calls whose callees were analysed as a part of this body, and so must be inlined. */
  inlined: Map<Call, InlinedBody> | null = null;
  /** The conversions of strings to bytes that nothing writes to, and that so need no copy. */
  sharedBytes: Set<Expression> | null = null;
  /** The variables that go into an interface, each with the literal that it was declared with. */
  boxedLiterals: Map<Expression, CompositeLiteral> | null = null;
  /** By each call of `append` that grows one. */
  bufferedSlices: Map<Expression, BufferedSlice> | null = null;
  /** By the statement before which they are moved. */
  movedSlices: Map<Statement, BufferedSlice[]> | null = null;

  constructor(variableCount: number) {
    this.variables = new Uint8Array(variableCount);
  }

  has(variable: Variable, fact: VariableFact): boolean {
    return (this.variables[variable.index] & fact) !== 0;
  }
}
