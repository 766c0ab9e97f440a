// Assigns a signature's arguments and results to registers and the stack, by Go's two calling conventions.

import type { MachineSignature, ValueType } from "../ir/model.ts";
import { alignUp, wordSize } from "../types/sizes.ts";
import type { Signature } from "../types/types.ts";
import { isFloatType, type Layout, layoutOf } from "./layout.ts";

export interface Assignment {
  readonly layout: Layout;
  /** The offset in the argument area, or -1 for a value in registers. */
  readonly stackOffset: number;
}

/** How many registers of each kind a calling convention has for arguments, and again for results. */
export interface ArgumentRegisters {
  readonly integers: number;
  readonly floats: number;
}

/** Assembly's convention, ABI 0. */
const noRegisters: ArgumentRegisters = { integers: 0, floats: 0 };

export class CallLayout implements MachineSignature {
  /** The receiver comes first. */
  readonly parameters: Assignment[];
  readonly results: Assignment[];
  readonly argumentTypes: ValueType[] = [];
  readonly spillOffsets: number[] = [];
  /** Each parameter's place in the argument area, which one in registers has too. */
  readonly homeOffsets: number[] = [];
  readonly resultTypes: ValueType[] = [];
  argumentAreaSize = 0;

  constructor(available: ArgumentRegisters, parameters: readonly Layout[], results: readonly Layout[]) {
    this.parameters = this.assign(parameters, this.argumentTypes, available);
    this.results = this.assign(results, this.resultTypes, available);
    for (const { layout, stackOffset } of this.parameters) {
      const start = stackOffset >= 0 ? stackOffset : this.reserve(layout);
      this.homeOffsets.push(start);
      if (stackOffset >= 0) continue;
      for (const { offset } of layout.components ?? []) this.spillOffsets.push(start + offset);
    }
    this.argumentAreaSize = alignUp(this.argumentAreaSize, wordSize);
  }

  private assign(values: readonly Layout[], registers: ValueType[], available: ArgumentRegisters): Assignment[] {
    let integers = 0;
    let floats = 0;
    const assignments = values.map((layout) => {
      const components = layout.size > 0 ? layout.components : null;
      if (components !== null) {
        let floatCount = 0;
        for (const { type } of components) if (isFloatType(type)) floatCount++;
        const integerCount = components.length - floatCount;
        if (integers + integerCount <= available.integers && floats + floatCount <= available.floats) {
          integers += integerCount;
          floats += floatCount;
          for (const { type } of components) registers.push(type);
          return { layout, stackOffset: -1 };
        }
      }
      return { layout, stackOffset: this.reserve(layout) };
    });
    this.argumentAreaSize = alignUp(this.argumentAreaSize, wordSize);
    return assignments;
  }

  private reserve(layout: Layout): number {
    const offset = alignUp(this.argumentAreaSize, layout.alignment);
    this.argumentAreaSize = offset + layout.size;
    return offset;
  }

  /** The same call as assembly makes it: everything on the stack. */
  onStack(): CallLayout {
    const layouts = (assignments: readonly Assignment[]): Layout[] => assignments.map(({ layout }) => layout);
    return new CallLayout(noRegisters, layouts(this.parameters), layouts(this.results));
  }
}

export const emptyCallLayout = new CallLayout(noRegisters, [], []);

/** The layouts of one compilation's calls, in Go's internal ABI. */
export class CallLayouts {
  private readonly ofFunctions = new Map<Signature, CallLayout>();
  private readonly ofMethods = new Map<Signature, CallLayout>();

  constructor(private readonly available: ArgumentRegisters) {}

  of(signature: Signature, receiver: Layout | null): CallLayout {
    const cache = receiver === null ? this.ofFunctions : this.ofMethods;
    const known = cache.get(signature);
    if (known !== undefined && (receiver === null || known.parameters[0].layout === receiver)) return known;
    const parameters = receiver === null ? [] : [receiver];
    for (const parameter of signature.parameters) parameters.push(layoutOf(parameter));
    const layout = this.forValues(parameters, signature.results.map(layoutOf));
    cache.set(signature, layout);
    return layout;
  }

  /** For a function that has no signature in the source. */
  forValues(parameters: readonly Layout[], results: readonly Layout[]): CallLayout {
    return new CallLayout(this.available, parameters, results);
  }
}
