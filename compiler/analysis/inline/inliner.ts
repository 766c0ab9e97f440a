// Decides which functions are inlined. A decision follows from the callee's syntax and that of its own callees, so it
// is the same at every call, whichever function is asked about first.

import { findComponents } from "../../check/graph.ts";
import type { Block } from "../../syntax/ast.ts";
import { declarationOf } from "../../syntax/ast.ts";
import { type Func, Pragma, type Variable } from "../../types/entities.ts";
import { none, TypeKind, underlying } from "../../types/types.ts";
import { Instance, type Instances } from "../instance.ts";
import { callCost, Measure, type Rules } from "./measure.ts";

export interface InlinePlan {
  /** The callee itself. For another package's function: a copy that is analysed here. */
  readonly body: Instance;
  readonly cost: number;
  /** That of the function literals, of which each inlined call needs its own copies. */
  readonly copiedCost: number;
  /** Whether analysing it as a part of its caller might keep something off the heap. */
  readonly allocates: boolean;
  /** The same, where the caller knows what an interface that it passes holds. */
  readonly callsInterface: boolean;
}

/** A function whose own text fits the budget. */
interface Candidate {
  readonly body: Instance;
  readonly own: Measure;
  readonly literals: readonly Measure[];
  /** Those of all the measures. */
  readonly callees: readonly Instance[];
}

const functionRules: Rules = { budget: 80, keepsFrame: false, allowsLiterals: false };
/** An iterator's closure can stay in the frame only if the function that makes it is inlined. */
const closureMakerRules: Rules = { ...functionRules, allowsLiterals: true };
const closureRules: Rules = { ...functionRules, budget: 120 };
const copiedRules: Rules = { budget: 400, keepsFrame: true, allowsLiterals: true };
/** Past this, a loop's work dwarfs a call's, and the body is of the kind that people edit. */
const largestLoopingCost = 40;

const pragmasThatNeedACall =
  Pragma.NoInline | Pragma.UintptrEscapes | Pragma.UintptrKeepAlive | Pragma.CgoUnsafeArguments | Pragma.SystemStack;

/** From the race detector or from checkptr. gc instruments neither the runtime's packages nor those that synchronise. */
function isExemptFromChecks({ pragmas, pkg }: Func): boolean {
  const exempting = Pragma.NoRace | Pragma.NoCheckPointer | Pragma.NoSplit;
  return (pragmas & exempting) !== 0 || /^(runtime|sync|internal)(\/|$)/.test(pkg?.path ?? "");
}

export class Inliner {
  private readonly candidates = new Map<Instance, Candidate>();
  private readonly plans = new Map<Instance, InlinePlan | null>();
  private readonly recursive = new Set<Instance>();

  constructor(
    private readonly instances: Instances,
    /** Sets `declaration` on an imported function, if its package exports the body. Null turns inlining off. */
    private readonly loadInlineBody: ((func: Func) => void) | null,
    /** Gives up the least useful inlining of the package's own functions, so that their edits compile no caller. */
    private readonly favoursEdits = false,
    /** Then a function that is exempt from the checks must not become a part of one that has them. */
    private readonly isChecked = false,
  ) {}

  planFor(callee: Instance): InlinePlan | null {
    if (!this.isSmall(callee)) return null;
    if (!this.plans.has(callee)) this.plan(callee);
    return this.plans.get(callee) ?? null;
  }

  /** Whether an edit to the function's body can change what is inlined elsewhere. */
  affectsInlining(callee: Instance): boolean {
    return this.planFor(callee) !== null || this.recursive.has(callee);
  }

  /** Whether the function's own text fits the budget. */
  private isSmall(callee: Instance): boolean {
    if (callee.isSmall === false) return false;
    callee.isSmall = this.candidates.has(callee) || this.measure(callee);
    return callee.isSmall;
  }

  /** Generic functions are left out, since importers have their bodies anyway. */
  inlinableAmong(functions: readonly Func[]): Func[] {
    return functions.filter(
      (func) => func.typeParameters.length === 0 && this.planFor(this.instances.of(func)) !== null,
    );
  }

  /** For the body of a function literal, or of a loop over a function, that is called where it is known. */
  fitsClosure(owner: Instance, body: Block, parameters: readonly Variable[]): boolean {
    if (this.loadInlineBody === null) return false;
    const measure = new Measure(owner, this.instances, closureRules, body, parameters);
    if (!measure.fits) return false;
    // Even a call that is never made, as in `unsafe.Sizeof`, counts here.
    for (const callee of measure.callees) if (callee.isCompiledHere) owner.callees.add(callee);
    const cost = measure.callees.reduce((sum, callee) => sum + (this.planFor(callee)?.cost ?? callCost), measure.cost);
    return cost <= closureRules.budget;
  }

  private measure(callee: Instance): boolean {
    const func = callee.func as Func;
    if (this.loadInlineBody === null || (func.pragmas & pragmasThatNeedACall) !== 0) return false;
    if (this.instances.isIntrinsic(callee.name) || (this.isChecked && isExemptFromChecks(func))) return false;
    if (callee.isCompiledHere) this.instances.loadCheckedBody(func);
    else this.loadInlineBody(func);
    const declaration = declarationOf(func);
    if (declaration?.body == null) return false;
    const kinds = declaration.results.map((result) => underlying(callee.typeOf(result)).kind);
    const rules = kinds.includes(TypeKind.Signature) ? closureMakerRules : functionRules;
    const own = new Measure(callee, this.instances, rules, declaration.body, declaration.parameters);
    if (!own.fits || this.isBetterCalled(callee, own)) return false;
    own.allocates ||= kinds.includes(TypeKind.Interface);
    const literals = own.literals.map(({ body }) => new Measure(callee, this.instances, copiedRules, body, none));
    if (!literals.every(({ fits }) => fits)) return false;
    const body = callee.isCompiledHere ? callee : new Instance(func, none, callee.name, true);
    const callees = [own, ...literals].flatMap((measure) => measure.callees);
    for (const inner of callees) if (inner.isCompiledHere) body.callees.add(inner);
    this.candidates.set(callee, { body, own, literals, callees });
    return true;
  }

  private isBetterCalled(callee: Instance, { loops, cost, callsParameter, literals }: Measure): boolean {
    const isOwn = callee.isCompiledHere && callee.typeArguments.length === 0;
    return this.favoursEdits && isOwn && loops && cost > largestLoopingCost && !callsParameter && literals.length === 0;
  }

  /** Small functions that call each other are not inlined. */
  private plan(root: Instance): void {
    const candidateOf = (instance: Instance): Candidate => this.candidates.get(instance) as Candidate;
    const components = findComponents([root], (instance) =>
      candidateOf(instance).callees.filter((callee) => this.isSmall(callee) && !this.plans.has(callee)),
    );
    // A component is listed after all those that it reaches.
    for (const [instance, members] of components) {
      const candidate = candidateOf(instance);
      const isRecursive = candidate.callees.some((callee) => members.includes(callee));
      if (isRecursive) this.recursive.add(instance);
      this.plans.set(instance, isRecursive ? null : this.planWithCallees(candidate));
    }
  }

  private planWithCallees({ body, own, literals }: Candidate): InlinePlan | null {
    let { cost, allocates } = own;
    let copiedCost = 0;
    for (const callee of own.callees) {
      const inner = this.plans.get(callee);
      cost += inner?.cost ?? callCost;
      copiedCost += inner?.copiedCost ?? 0;
      allocates ||= inner?.allocates ?? false;
    }
    for (const literal of literals) {
      copiedCost += 1 + literal.cost;
      for (const inner of literal.callees.map((callee) => this.plans.get(callee)))
        if (inner) copiedCost += inner.cost + inner.copiedCost;
    }
    return cost > functionRules.budget || copiedCost > copiedRules.budget
      ? null
      : { body, cost, copiedCost, allocates, callsInterface: own.callsInterface };
  }
}
