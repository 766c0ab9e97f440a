// Decides which variables and allocations outlive their frame, and writes each function's escape notes.
//
// Callees go first. Functions that call each other start by assuming that nothing leaks, and are solved again until no
// note changes. That result depends only on the functions themselves, so every package that specialises a generic one
// reaches the same notes, and the linker may keep any of the copies.

import type { Initializer } from "../../check/api.ts";
import { notedResults } from "../../sdk/gc-limits.ts";
import { declarationOf } from "../../syntax/ast.ts";
import { type Func, Pragma, type Variable } from "../../types/entities.ts";
import { isByteSlice } from "../../types/predicates.ts";
import { VariableFact } from "../escapes.ts";
import type { Inliner } from "../inline/inliner.ts";
import { Instance, type Instances } from "../instance.ts";
import { BodyAnalysis, type CallSite } from "./body.ts";
import { flowValues } from "./calls.ts";
import { heap, type Location, mutator } from "./graph.ts";
import { isCertain } from "./known-values.ts";
import { encodeNote, leaksNothing, leaksToHeap, onlyRead } from "./notes.ts";
import { bufferSlices } from "./slice-buffers.ts";
import { walkStatements } from "./statements.ts";

interface Unsettled {
  readonly body: BodyAnalysis;
  /** The calls whose callee's notes may still change, and the notes that each was last connected with. */
  readonly calls: Map<CallSite, readonly string[] | null>;
}

export class EscapeAnalysis {
  private readonly unsettled = new Map<Instance, Unsettled>();

  constructor(
    private readonly instances: Instances,
    private readonly inliner: Inliner,
    private readonly onSettled: ((body: BodyAnalysis) => void) | null,
  ) {}

  /** Sets `escapes` and `notes`, also on all that the function calls. */
  analyse(instance: Instance): void {
    // Notes alone are those of an earlier compilation.
    if (instance.escapes === null) instance.notes = null;
    this.visit(instance);
    this.settle();
  }

  analyseInitializers(instance: Instance, initializers: readonly Initializer[], variableCount: number): void {
    const body = new BodyAnalysis(instance, this.instances, this.inliner, variableCount);
    body.enter(null, []);
    for (const { variables, value } of initializers) {
      flowValues(
        body,
        [value],
        variables.map(({ type }) => type),
        variables.map(() => heap),
      );
    }
    this.connectCalls(body);
    this.settle();
  }

  private visit(instance: Instance): void {
    if (!instance.isCompiledHere || instance.notes !== null) return;
    const func = instance.func as Func;
    this.instances.loadCheckedBody(func);
    const declaration = declarationOf(func);
    const parameterCount = func.type.parameters.length + (func.receiver === null ? 0 : 1);
    const isOpaque = declaration?.body == null && (func.pragmas & Pragma.NoEscape) === 0;
    instance.notes = new Array<string>(parameterCount).fill(isOpaque ? leaksToHeap : leaksNothing);
    if (declaration?.body == null) return;
    instance.notes = parametersOf(instance).map((each) =>
      isByteSlice(instance.typeOf(each)) ? onlyRead : leaksNothing,
    );

    const body = new BodyAnalysis(instance, this.instances, this.inliner, declaration.variableCount);
    body.enter(null, declaration.results);
    for (const parameter of parametersOf(instance)) body.declare(parameter);
    body.declareResults(declaration.results);
    walkStatements(body, declaration.body.statements);
    this.connectCalls(body);
  }

  private connectCalls(body: BodyAnalysis): void {
    const entry: Unsettled = { body, calls: new Map() };
    this.unsettled.set(body.instance, entry);
    for (const part of body.parts) part.finish();
    for (const part of body.parts) {
      for (const { through, receiver } of part.guesses) if (!isCertain(through)) body.graph.connect(heap, receiver, 0);
      for (const call of part.calls) {
        const { callee } = call;
        if (!(callee instanceof Instance)) {
          part.connectLiteralCall(callee, call.argumentLocations);
          continue;
        }
        if (call.through != null && !isCertain(call.through)) {
          body.connectNotes(
            call,
            call.argumentLocations.map(() => leaksToHeap),
          );
          continue;
        }
        this.visit(callee);
        body.connectNotes(call, callee.notes as string[]);
        if (this.unsettled.has(callee)) entry.calls.set(call, callee.notes);
      }
    }
    solve(body);
    if (entry.calls.size === 0) this.conclude(body);
  }

  private settle(): void {
    // Callers were entered before their callees, so the reverse order converges soonest.
    const entries = [...this.unsettled.values()].reverse();
    for (let hasChanged = true; hasChanged; ) {
      hasChanged = false;
      for (const { body, calls } of entries) {
        let isStale = false;
        for (const [call, connected] of calls) {
          const notes = (call.callee as Instance).notes as string[];
          if (notes === connected) continue;
          body.connectNotes(call, notes);
          calls.set(call, notes);
          isStale = true;
        }
        if (isStale) solve(body);
        hasChanged ||= isStale;
      }
    }
    for (const { body } of entries) this.conclude(body);
  }

  private conclude(body: BodyAnalysis): void {
    const { graph, escapes, instance } = body;
    for (const part of body.parts) {
      for (const state of part.variables) {
        if (state !== undefined && graph.escapes(state.location))
          part.escapes.variables[state.variable.index] |= VariableFact.OnHeap;
      }
    }
    for (const { location, node, decisions } of body.allocations) if (!graph.escapes(location)) decisions.add(node);
    for (const part of body.parts) {
      shareBytes(part);
      bufferSlices(part);
    }
    instance.escapes = escapes;
    this.unsettled.delete(instance);
    this.onSettled?.(body);
  }
}

function shareBytes({ byteCopies, graph, escapes }: BodyAnalysis): void {
  const inFrame = byteCopies.filter(({ location }) => !graph.escapes(location));
  if (inFrame.length === 0) return;
  const writes = graph.flowsTo(
    mutator,
    inFrame.map(({ location }) => location),
  );
  escapes.sharedBytes = new Set(inFrame.filter((_, index) => writes[index] !== 0).map(({ node }) => node));
}

/** The receiver first. */
export function parametersOf(instance: Instance): readonly Variable[] {
  const declaration = declarationOf(instance.func);
  if (declaration == null) return [];
  return declaration.receiver === null ? declaration.parameters : [declaration.receiver, ...declaration.parameters];
}

/** Solves the graph and renews the notes. They stay the same array unless one changes. */
function solve(body: BodyAnalysis): void {
  const { graph, instance } = body;
  graph.solve();
  const parameters = parametersOf(instance);
  if (!parameters.some((parameter) => body.hasPointers(parameter))) return;
  const locationOf = (variable: Variable): Location => body.stateOf(variable).location;
  const sources = parameters.map(locationOf);
  const results = body.scope.results.slice(0, notedResults).map((result) => graph.flowsTo(locationOf(result), sources));
  // Only of these does a note tell, so that an edit which begins to write through another parameter changes none.
  const areBytes = parameters.map((parameter) => isByteSlice(instance.typeOf(parameter)));
  const writes = areBytes.includes(true) ? graph.flowsTo(mutator, sources) : [];
  const notes = parameters.map((parameter, index) =>
    body.hasPointers(parameter)
      ? encodeNote(
          graph.heapFlow(sources[index]),
          results.map((flows) => flows[index]),
          areBytes[index] && writes[index] !== 0,
        )
      : leaksNothing,
  );
  if (notes.some((note, index) => note !== instance.notes?.[index])) instance.notes = notes;
}
