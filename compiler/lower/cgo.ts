// What cgo's generated code asks of the compiler: arguments that C can find, and functions that C can call.

import { type Layout, layoutOf, recordLayout, repeatedLayout, wordLayout } from "../abi/layout.ts";
import type { CheckedPackage } from "../check/api.ts";
import { Conversion, type ValueId, ValueType } from "../ir/model.ts";
import { EntityKind, type Variable } from "../types/entities.ts";
import type { Emitter, Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { Place } from "./place.ts";

const wordBoundary = repeatedLayout(wordLayout, 0);

/**
 * For `//go:cgo_unsafe_args`. C gets the address of the first variable and reaches the others from there, so they share
 * one slot, laid out as assembly's arguments are. The function itself is called as any other.
 */
export function declareContiguously(
  frame: Frame,
  parameters: readonly Variable[],
  values: readonly Value[],
  results: readonly Variable[],
): void {
  const layouts = (variables: readonly Variable[]): Layout[] => variables.map((each) => layoutOf(frame.typeOf(each)));
  const { layout, offsets } = recordLayout([...layouts(parameters), wordBoundary, ...layouts(results)]);
  const slot = frame.builder.newSlot(layout);
  frame.builder.pinSlot(slot);
  const address = frame.builder.slotAddress(slot);
  frame.builder.zero(address, layout.size);
  const bind = (variable: Variable, member: number): Place => {
    const place = Place.inMemory(frame.typeOf(variable), address, offsets[member]);
    frame.bind(variable, place);
    return place;
  };
  for (const [index, parameter] of parameters.entries()) bind(parameter, index).write(frame, values[index]);
  for (const [index, result] of results.entries()) bind(result, parameters.length + 1 + index);
  frame.results = results;
  frame.assignsResults = true;
}

/** An address as a value of this layout: a pointer to a type that is not in the heap is an integer. */
export function addressAs(emitter: Emitter, layout: Layout, address: ValueId): ValueId {
  const { builder } = emitter;
  if (layout.hasPointers === (builder.typeOf(address) === ValueType.Pointer)) return address;
  return layout.hasPointers
    ? builder.convert(Conversion.IntegerToPointer, ValueType.Pointer, address)
    : builder.convert(Conversion.PointerToInteger, ValueType.I64, address);
}

export function isExportedToC({ linkerDirectives }: CheckedPackage, symbolName: string): boolean {
  return linkerDirectives.some(([verb, local]) => verb.startsWith("cgo_export_") && local === symbolName);
}

/** The linker must be told the calling convention of each Go function that is exported. */
export function linkerDirectivesOf({ pkg, linkerDirectives }: CheckedPackage): (readonly string[])[] {
  return linkerDirectives.map((directive) => {
    const [verb, local, remote = local] = directive;
    const entity = verb.startsWith("cgo_export_") ? pkg.scope.get(local) : undefined;
    return entity?.kind === EntityKind.Func && entity.linkName === local
      ? [verb, local, remote, "ABIInternal"]
      : directive;
  });
}
