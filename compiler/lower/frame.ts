// The state of lowering one function, function literal or inlined call: its variables, its jump targets and its pending operands.

import type { CallLayout } from "../abi/call-layout.ts";
import { componentsOf, layoutOf } from "../abi/layout.ts";
import { type BufferedSlice, type Escapes, VariableFact } from "../analysis/escapes.ts";
import type { Instance } from "../analysis/instance.ts";
import type { BlockId, ValueId, VariableId } from "../ir/model.ts";
import type { LinkSymbol } from "../object/symbol.ts";
import type { CompositeLiteral, Expression, Statement } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { none, type Type } from "../types/types.ts";
import { FrameDebugging } from "./debugging.ts";
import type { Deferrals } from "./deferrals.ts";
import { EdgeCounters } from "./edge-counters.ts";
import { Emitter, type Value } from "./emitter.ts";
import type { InlinedExit, Inlinee } from "./inlining.ts";
import { Place } from "./place.ts";
import type { LoopBody } from "./range-function.ts";
import type { SliceBuffer } from "./slice-buffers.ts";
import type { FunctionOptions, Unit } from "./unit.ts";

/** Names the functions that are made inside one function, as gc does, since tracebacks and profiles show them. */
export class InnerNames {
  private readonly counts = new Map<string, number>();
  private readonly literalNumbers = new Set<number>();

  constructor(
    private readonly outer: string,
    private readonly isLiteral: boolean,
    /** Told of each name that is made inside an inlined function. */
    private readonly onName: ((name: string) => void) | null = null,
  ) {}

  withinLiteral(name: string): InnerNames {
    return new InnerNames(name, true, this.onName);
  }

  /** `onName` is for the copies of the function's literals. */
  withinInlined(functionName: string, onName: (name: string) => void): InnerNames {
    // The second copy of `f` must not get the name of the first of `f2`: the function cache tells copies by name.
    let label = functionName;
    while (this.count(`(${label})`) > 1) label = `${functionName}${1 + this.count(functionName)}`;
    return new InnerNames(`${this.outer}.${label}`, false, onName);
  }

  /** As gc does, this numbers literals in the order of the source, which is not that of lowering. */
  literal(ordinal: number): string {
    let number = this.onName === null ? ordinal : 0;
    while (number === 0 || this.literalNumbers.has(number)) number = this.count(".func");
    this.literalNumbers.add(number);
    return this.named(`${this.isLiteral ? "." : ".func"}${number}`);
  }

  next(kind: "-range" | ".deferwrap" | ".gowrap"): string {
    return this.named(`${kind}${this.count(kind)}`);
  }

  private named(suffix: string): string {
    const name = this.outer + suffix;
    this.onName?.(name);
    return name;
  }

  private count(kind: string): number {
    const count = (this.counts.get(kind) ?? 0) + 1;
    this.counts.set(kind, count);
    return count;
  }
}

/** What an expression needs in order to be lowered, or to be written as data. */
export interface Context {
  readonly unit: Unit;
  readonly instance: Instance;
  readonly names: InnerNames;
  /** In place of the instance's own. */
  readonly escapes?: Escapes;
}

export class Frame extends Emitter implements Context {
  readonly instance: Instance;
  readonly names: InnerNames;
  readonly escapes: Escapes;
  /** Null if the code is optimised and gets no DWARF. */
  readonly debugging: FrameDebugging | null;
  /** The operands of the current statement that were evaluated ahead of the rest; see order.ts. */
  readonly hoisted = new Map<Expression, Value>();
  /** The operands to hoist if an ordered operation comes before the second step begins. */
  readonly pendingCopies: Expression[] = [];
  /** In a package's initialisers: the literals whose elements are statements of their own. */
  staticLiterals: Set<CompositeLiteral> | null = null;
  readonly breakTargets = new Map<Statement, BlockId>();
  /** Loops by their continue block, and labelled statements by their start. */
  readonly jumpTargets = new Map<Statement, BlockId>();
  results: readonly Variable[] = none;
  /** Whether `return` must assign the result variables, because something else can see them. */
  assignsResults = false;
  /** Set in a function that defers calls. */
  deferrals: Deferrals | null = null;
  /** The closures that were made in this function, and so can be inlined where they are called. */
  readonly knownClosures: Map<ValueId, Inlinee>;
  /** How many inlined bodies this one is in, itself included. */
  readonly inliningDepth: number;
  /** Set in the body of a loop over a function. */
  loopBody: LoopBody | null = null;
  /** Set in an inlined body. */
  inlinedExit: InlinedExit | null = null;
  /** Whether a call that escape analysis left as a call may be inlined all the same. */
  readonly mayInline: boolean;
  /** In the body of `for b.Loop()`, whose work must be done even if nothing uses it. */
  keepsValues = false;
  sliceBuffers: Map<BufferedSlice, SliceBuffer> | null = null;
  /** Whether a call here is likely to be worth more code. */
  isHot: boolean;
  /** The package's initialisers run once, so what they allocate can be static data. */
  runsOnce = false;
  /** Null unless the code is for the fuzzer. */
  readonly edges: EdgeCounters | null;
  /** By `Variable.index`. An IR variable holds the address of a loop's variable that moves for each iteration. */
  private readonly places = new Map<number, Place | VariableId>();

  constructor(
    context: Context,
    symbol: LinkSymbol,
    callLayout: CallLayout,
    options: FunctionOptions,
    host: Frame | null = null,
  ) {
    super(context.unit, symbol, callLayout, options, host);
    this.instance = context.instance;
    this.names = context.names;
    this.escapes = (context.escapes ?? context.instance.escapes) as Escapes;
    this.knownClosures = host?.knownClosures ?? new Map();
    this.inliningDepth = host === null ? 0 : host.inliningDepth + 1;
    this.isHot = host !== null || context.unit.options.inlinesEverywhere;
    this.mayInline = host?.mayInline ?? context.instance.mayInline;
    const { isStripped, isUnoptimized, countsEdges } = context.unit.options;
    this.edges = host?.edges ?? (countsEdges ? new EdgeCounters() : null);
    this.debugging = isStripped && !isUnoptimized ? null : new FrameDebugging(this);
  }

  typeOf(node: Expression | Variable): Type {
    return this.instance.typeOf(node);
  }

  isInFrame(node: Expression | Statement): boolean {
    return this.escapes.inFrame.has(node);
  }

  bind(variable: Variable, place: Place | VariableId): void {
    this.places.set(variable.index, place);
    this.debugging?.bind(variable, place);
  }

  /** `value` is what the closure holds at `offset`. */
  bindCaptured(variable: Variable, place: Place, offset: number, value: Value): void {
    this.places.set(variable.index, this.debugging?.capture(variable, place, offset, value) ?? place);
  }

  /** Starts a block of the source, for a debugger. Returns what `closeScope` takes. */
  openScope(): number {
    return this.builder.source?.openScope() ?? 0;
  }

  closeScope(outer: number): void {
    this.builder.source?.closeScopes(outer);
  }

  /** Under -N, gives the current line code of its own, so that a breakpoint can be set there. */
  allowStop(): void {
    if (this.debugging?.isUnoptimized) this.builder.stop();
  }

  placeOf(variable: Variable): Place {
    const place = this.places.get(variable.index);
    if (place === undefined) throw new Error(`the variable ${variable.name} has no place`);
    return typeof place === "number" ? Place.inMemory(this.typeOf(variable), this.builder.read(place)) : place;
  }

  isInRegisters(variable: Variable): boolean {
    return (
      layoutOf(this.typeOf(variable)).isScalars &&
      !this.escapes.has(variable, VariableFact.Addressed | VariableFact.OnHeap)
    );
  }

  /** Makes a fresh variable that holds `value`, or zero. */
  declare(variable: Variable, value: Value | null): Place {
    const type = this.typeOf(variable);
    const layout = layoutOf(type);
    this.requireAllocatable(type);
    let place: Place;
    const isInRegisters = this.isInRegisters(variable) && !this.debugging?.isUnoptimized;
    if (isInRegisters && value !== null && !this.escapes.has(variable, VariableFact.Reassigned)) {
      // Its uses then see the value itself, and so whether it is a constant or a known closure.
      place = Place.holding(type, value);
    } else if (isInRegisters) {
      place = Place.inVariables(
        type,
        componentsOf(layout).map((component) => this.builder.newVariable(component.type)),
      );
      place.write(this, value ?? this.zeroValue(layout));
    } else place = Place.inMemory(type, this.newCell(type, value, !this.escapes.has(variable, VariableFact.OnHeap)));
    this.bind(variable, place);
    return place;
  }

  /** As `declare`, but memory that holds `value`, and that nothing else uses, becomes the variable's. */
  adopt(variable: Variable, value: Value): void {
    const type = this.typeOf(variable);
    if (layoutOf(type).isScalars || this.escapes.has(variable, VariableFact.OnHeap)) this.declare(variable, value);
    else {
      this.temporaries.keep(value[0]);
      this.bind(variable, Place.inMemory(type, value[0]));
    }
  }

  /** The address of new memory that holds `value`, or zero. */
  newCell(type: Type, value: Value | null, isInFrame: boolean): ValueId {
    if (value !== null && isInFrame) return this.reserveCopy(layoutOf(type), value);
    const address = this.allocate(type, isInFrame);
    if (value !== null) Place.inMemory(type, address).write(this, value);
    return address;
  }
}
