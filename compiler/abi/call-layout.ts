// Assigns a signature's arguments and results to registers and the stack, by Go's two calling conventions.

import { floatArgumentRegisters, integerArgumentRegisters } from "../amd64/registers.ts";
import type { CallShape, ValueType } from "../ir/model.ts";
import { alignUp, wordSize } from "../types/sizes.ts";
import type { Signature } from "../types/types.ts";
import { isFloatType, type Layout, layoutOf } from "./layout.ts";

export interface Assignment {
  readonly layout: Layout;
  /** The offset in the argument area, or -1 for a value in registers. */
  readonly stackOffset: number;
}

export class CallLayout implements CallShape {
  /** The receiver comes first. */
  readonly parameters: Assignment[];
  readonly results: Assignment[];
  readonly argumentTypes: ValueType[] = [];
  readonly spillOffsets: number[] = [];
  readonly resultTypes: ValueType[] = [];
  argumentAreaSize = 0;

  constructor(parameters: readonly Layout[], results: readonly Layout[], usesRegisters = true) {
    this.parameters = this.assign(parameters, this.argumentTypes, usesRegisters);
    this.results = this.assign(results, this.resultTypes, usesRegisters);
    for (const { layout, stackOffset } of this.parameters) {
      if (stackOffset >= 0) continue;
      const start = this.reserve(layout);
      for (const { offset } of layout.components ?? []) this.spillOffsets.push(start + offset);
    }
    this.argumentAreaSize = alignUp(this.argumentAreaSize, wordSize);
  }

  private assign(values: readonly Layout[], registers: ValueType[], usesRegisters: boolean): Assignment[] {
    let integers = 0;
    let floats = 0;
    const assignments = values.map((layout) => {
      const components = usesRegisters && layout.size > 0 ? layout.components : null;
      if (components !== null) {
        let floatCount = 0;
        for (const { type } of components) if (isFloatType(type)) floatCount++;
        const integerCount = components.length - floatCount;
        if (integers + integerCount <= integerArgumentRegisters && floats + floatCount <= floatArgumentRegisters) {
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
    return new CallLayout(layouts(this.parameters), layouts(this.results), false);
  }
}

export const emptyCallLayout = new CallLayout([], []);

export function callLayoutOf(signature: Signature, receiver: Layout | null): CallLayout {
  const known = receiver === null ? signature.plainLayout : signature.methodLayout;
  if (known !== null && (receiver === null || known.parameters[0].layout === receiver)) return known;
  const parameters = receiver === null ? [] : [receiver];
  for (const parameter of signature.parameters) parameters.push(layoutOf(parameter));
  const layout = new CallLayout(parameters, signature.results.map(layoutOf));
  if (receiver === null) signature.plainLayout = layout;
  else signature.methodLayout = layout;
  return layout;
}
