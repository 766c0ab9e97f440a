// Decides which functions are inlined. A decision follows from the callee's syntax and that of its own callees, so it
// is the same at every call, whichever function is asked about first.

import { findComponents } from "../../check/graph.ts";
import { Instance, type Instances } from "../../lower/instance.ts";
import { intrinsicFor } from "../../lower/intrinsics.ts";
import { type Func, Pragma } from "../../types/entities.ts";
import { none } from "../../types/types.ts";
import { budget, callCost, Measure } from "./measure.ts";

export interface InlinePlan {
  /** The callee itself. For another package's function: a copy that is analysed here. */
  readonly body: Instance;
  readonly cost: number;
  /** Whether analysing it as a part of its caller might keep something off the heap. */
  readonly allocates: boolean;
}

const pragmasThatNeedACall =
  Pragma.NoInline | Pragma.UintptrEscapes | Pragma.UintptrKeepAlive | Pragma.CgoUnsafeArguments | Pragma.SystemStack;

export class Inliner {
  private readonly measures = new Map<Instance, { body: Instance; measure: Measure }>();
  private readonly plans = new Map<Instance, InlinePlan | null>();
  private readonly recursive = new Set<Instance>();

  constructor(
    private readonly instances: Instances,
    /** Sets `declaration` on an imported function, if its package offers the body. Null turns inlining off. */
    private readonly loadOfferedBody: ((func: Func) => void) | null,
  ) {}

  planFor(callee: Instance): InlinePlan | null {
    if (!this.isSmall(callee)) return null;
    if (!this.plans.has(callee)) this.plan(callee);
    return this.plans.get(callee) ?? null;
  }

  /** Whether an edit to the function's body can change what is inlined elsewhere. */
  shapesCallers(callee: Instance): boolean {
    return this.planFor(callee) !== null || this.recursive.has(callee);
  }

  /** Whether the function's own text fits the budget. */
  private isSmall(callee: Instance): boolean {
    if (callee.isSmall === false) return false;
    callee.isSmall = this.measures.has(callee) || this.measure(callee);
    return callee.isSmall;
  }

  /** Generic functions are left out, since importers have their bodies anyway. */
  inlinableAmong(functions: readonly Func[]): Func[] {
    return functions.filter(
      (func) => func.typeParameters.length === 0 && this.planFor(this.instances.of(func)) !== null,
    );
  }

  private measure(callee: Instance): boolean {
    const func = callee.func as Func;
    if (this.loadOfferedBody === null || (func.pragmas & pragmasThatNeedACall) !== 0) return false;
    if (intrinsicFor(callee.name) !== undefined) return false;
    if (callee.isCompiledHere) this.instances.loadCheckedBody(func);
    else this.loadOfferedBody(func);
    if (func.declaration?.body == null) return false;
    const measure = new Measure(callee, this.instances, func.declaration);
    if (measure.cost > budget) return false;
    const body = callee.isCompiledHere ? callee : new Instance(func, none, callee.name, true);
    for (const inner of measure.callees) if (inner.isCompiledHere) body.callees.add(inner);
    this.measures.set(callee, { body, measure });
    return true;
  }

  /** Small functions that call each other are not inlined. */
  private plan(root: Instance): void {
    const measured = (instance: Instance) => this.measures.get(instance) as { body: Instance; measure: Measure };
    const components = findComponents([root], (instance) =>
      measured(instance).measure.callees.filter((callee) => this.isSmall(callee) && !this.plans.has(callee)),
    );
    // A component is listed after all those that it reaches.
    for (const [instance, members] of components) {
      const { body, measure } = measured(instance);
      let { cost, allocates } = measure;
      for (const callee of measure.callees) {
        const inner = this.plans.get(callee);
        if (members.includes(callee)) this.recursive.add(instance);
        cost += inner?.cost ?? callCost;
        allocates ||= inner?.allocates ?? false;
      }
      this.plans.set(instance, cost > budget || this.recursive.has(instance) ? null : { body, cost, allocates });
    }
  }
}
