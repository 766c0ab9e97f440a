// Finds the slice variables that can grow in the frame although they escape, as in a loop that appends to a list and
// then returns it. Such a variable is the only reference to its array, up to the one statement that copies it.
// The rules are gc's, since they decide the slice's capacity too.

import { elementOf } from "../../abi/layout.ts";
import { smallSliceBytes } from "../../sdk/gc-limits.ts";
import { type Call, type Expression, NodeKind, type Statement } from "../../syntax/ast.ts";
import { Builtin } from "../../types/entities.ts";
import { sizeOf } from "../../types/sizes.ts";
import { TypeKind, underlying } from "../../types/types.ts";
import { VariableFact } from "../escapes.ts";
import { Instance, localVariableOf } from "../instance.ts";
import type { BodyAnalysis, CallSite, VariableState } from "./body.ts";
import { heapFlow, resultFlow } from "./notes.ts";

export class SliceUses {
  /** Those that are known to leave no second reference, and the copies. */
  understood = 0;
  showsCapacity = false;
  isRangedOver = false;
  readonly appends: Call[] = [];
  /** An `append` in a loop counts for more. */
  weight = 0;
  readonly copies: Statement[] = [];
  /** By a copy in a loop, or by a value that may have other references. */
  isRuledOut = false;
  /** These leave none if the callee's note says so. */
  readonly arguments: { readonly site: CallSite; readonly index: number }[] = [];
}

function sliceOf(body: BodyAnalysis, node: Expression): VariableState | null {
  const variable = localVariableOf(node);
  if (variable === null || underlying(body.instance.typeOf(variable)).kind !== TypeKind.Slice) return null;
  return body.stateOf(variable);
}

function usesOf(state: VariableState): SliceUses {
  state.sliceUses ??= new SliceUses();
  return state.sliceUses;
}

function loopsAround(body: BodyAnalysis, { location }: VariableState): number {
  return body.depth - body.graph.ownDepth(location);
}

/** For an operand whose elements or length are read or written. */
export function noteAccess(body: BodyAnalysis, node: Expression, showsCapacity = false): void {
  const state = sliceOf(body, node);
  if (state === null) return;
  const uses = usesOf(state);
  uses.understood++;
  uses.showsCapacity ||= showsCapacity;
}

export function noteRange(body: BodyAnalysis, node: Expression): void {
  const state = sliceOf(body, node);
  if (state === null) return;
  noteAccess(body, node);
  usesOf(state).isRangedOver = true;
}

export function noteArgument(body: BodyAnalysis, node: Expression, site: CallSite, index: number): void {
  const state = sliceOf(body, node);
  if (state === null) return;
  noteAccess(body, node, true);
  usesOf(state).arguments.push({ site, index });
}

function noteCopy(body: BodyAnalysis, state: VariableState, statement: Statement): void {
  const uses = usesOf(state);
  uses.copies.push(statement);
  uses.isRuledOut ||= loopsAround(body, state) > 0;
}

/** `statement` is null where nothing can be put before it. */
export function noteAssignment(
  body: BodyAnalysis,
  target: Expression,
  value: Expression,
  statement: Statement | null,
  isAlone: boolean,
): void {
  const source = sliceOf(body, value);
  if (source !== null && statement !== null) {
    noteAccess(body, value);
    noteCopy(body, source, statement);
  }
  const state = sliceOf(body, target);
  if (state === null) return;
  const uses = usesOf(state);
  const isSelf = (node: Expression): boolean => isAlone && localVariableOf(node) === state.variable;
  if (value.kind === NodeKind.Call && value.builtin === Builtin.Append && isSelf(value.args[0])) {
    uses.understood++;
    uses.appends.push(value);
    uses.weight += 1 + loopsAround(body, state);
  } else if (value.kind === NodeKind.SliceExpression && value.max === null && isSelf(value.operand)) {
    noteAccess(body, value.operand, true);
  } else if (value.kind === NodeKind.CompositeLiteral) uses.showsCapacity = true;
  else if (value.type.kind !== TypeKind.UntypedNil) {
    uses.isRuledOut = true;
    return;
  }
  if (target.kind === NodeKind.Name && !target.defines) uses.understood++;
}

export function noteReturn(body: BodyAnalysis, node: Statement, values: readonly Expression[]): void {
  for (const result of body.scope.results) {
    const state = body.stateOf(result);
    if (underlying(body.instance.typeOf(result)).kind !== TypeKind.Slice) continue;
    usesOf(state).understood++;
    if (values.length === 0) noteCopy(body, state, node);
  }
  for (const value of values) {
    const state = sliceOf(body, value);
    if (state === null) continue;
    noteAccess(body, value);
    noteCopy(body, state, node);
  }
}

function keepsNoReference({ site, index }: SliceUses["arguments"][number]): boolean {
  const note = site.callee instanceof Instance && !site.through ? site.callee.notes?.[index] : undefined;
  if (note === undefined || heapFlow(note) === 0) return false;
  return site.resultLocations.every((_, result) => resultFlow(note, result) !== 0);
}

/** Call it once the notes and the allocations are settled. */
export function bufferSlices(body: BodyAnalysis): void {
  const { escapes, instance } = body;
  for (const state of body.variables) {
    const uses = state?.sliceUses;
    if (!state || !uses || uses.weight < 2 || uses.understood !== state.uses) continue;
    const { variable } = state;
    const size = sizeOf(elementOf(instance.typeOf(variable)));
    if (uses.copies.length !== 1 || uses.isRuledOut || size === 0 || size > smallSliceBytes) continue;
    if (escapes.has(variable, VariableFact.Addressed | VariableFact.Captured)) continue;
    // A recovered panic returns a result as it is.
    if (escapes.defers.size > 0 && body.graph.isResult(state.location)) continue;
    const appends = uses.appends.filter(({ spread }) => spread === 0);
    if (appends.every((call) => escapes.inFrame.has(call)) || !uses.arguments.every(keepsNoReference)) continue;
    const slice = { variable, showsCapacity: uses.showsCapacity, isRangedOver: uses.isRangedOver };
    escapes.bufferedSlices ??= new Map();
    escapes.movedSlices ??= new Map();
    for (const call of appends) escapes.bufferedSlices.set(call, slice);
    escapes.movedSlices.set(uses.copies[0], [...(escapes.movedSlices.get(uses.copies[0]) ?? []), slice]);
  }
}
