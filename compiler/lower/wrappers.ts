// Reaches a method from an operand, through embedded fields and any implied `&` or `*`.
// A wrapper is a function that does only that, for a receiver on which the method was not declared.

import type { CallLayout } from "../abi/call-layout.ts";
import { isForeign } from "../abi/descriptors.ts";
import { layoutOf, pointerLayout } from "../abi/layout.ts";
import { methodSymbolName } from "../abi/names.ts";
import { ValueType } from "../ir/model.ts";
import { Abi, type LinkSymbol } from "../object/symbol.ts";
import type { Func } from "../types/entities.ts";
import { sameName } from "../types/identity.ts";
import type { Selection } from "../types/lookup.ts";
import { isInterface } from "../types/predicates.ts";
import { wordSize } from "../types/sizes.ts";
import { interfaceMethods } from "../types/type-set.ts";
import { type Interface, Pointer, type Type, TypeKind, underlying } from "../types/types.ts";
import { addressAs } from "./cgo.ts";
import { type Callee, CalleeKind, direct, type Emitter, type Value } from "./emitter.ts";
import { Place } from "./place.ts";
import type { Unit } from "./unit.ts";

export interface BoundMethod {
  readonly callee: Callee;
  readonly layout: CallLayout;
  readonly receiver: Value;
}

/** The receiver, with the type that the method declares. For a method of an interface, that interface. */
export function receiverPlace(emitter: Emitter, operand: Place, { path, method }: Selection): Place {
  const place = operand.along(emitter, path);
  const isPointer = underlying(place.type).kind === TypeKind.Pointer;
  if (isPointer === (method as Func).pointerReceiver) return place;
  if (isPointer) return place.pointee(emitter);
  const pointer = new Pointer(place.type);
  return Place.holding(pointer, [addressAs(emitter, layoutOf(pointer), place.address(emitter))]);
}

export function bindMethod(emitter: Emitter, receiver: Place, method: Func): BoundMethod {
  const { unit, builder } = emitter;
  const value = receiver.read(emitter);
  if (method.receiver !== null) {
    const callee = direct(unit.functionSymbol(unit.instances.of(method)));
    return { callee, layout: unit.callLayouts.of(method.type, layoutOf(receiver.type)), receiver: value };
  }
  const index = interfaceMethods(underlying(receiver.type) as Interface).findIndex((other) => sameName(other, method));
  const offset = unit.release.abi.ITab.Fun + index * wordSize;
  unit.itabs.markMethodCall(emitter.symbol, receiver.type, index);
  if (offset >= unit.release.runtime.minLegalPointer) builder.checkNil(value[0]);
  const callee: Callee = { kind: CalleeKind.Code, value: builder.load(ValueType.I64, value[0], offset) };
  return { callee, layout: unit.callLayouts.of(method.type, pointerLayout), receiver: [value[1]] };
}

/** Calls the method with these arguments, and returns its results. */
export function forwardCall(emitter: Emitter, parameters: readonly Value[], receiver: Place, method: Func): void {
  const bound = bindMethod(emitter, receiver, method);
  emitter.return(emitter.call(bound.callee, bound.layout, [bound.receiver, ...parameters]));
}

/** The function that takes a receiver of exactly this type first, and is the selected method. */
export function methodFunction(unit: Unit, receiver: Type, selection: Selection): LinkSymbol {
  const method = selection.method as Func;
  const isPointer = receiver.kind === TypeKind.Pointer;
  // An interface holds a pointer to a type that is not in the heap as it holds an integer: behind another pointer.
  const isBoxedPointer = isPointer && receiver.element.kind === TypeKind.Pointer;
  const isOwnMethod = selection.path.length === 0 && method.receiver !== null && !isBoxedPointer;
  if (isOwnMethod && isPointer === method.pointerReceiver) return unit.functionSymbol(unit.instances.of(method));
  const name = methodSymbolName(receiver, method);
  const isElsewhere = isForeign(receiver, unit.checked.pkg) && !isInterface(receiver) && !method.isGenericMethod;
  if (isElsewhere) return unit.symbols.named(name, Abi.Internal);
  return unit.glue(
    name,
    () => unit.callLayouts.of(method.type, layoutOf(receiver)),
    {},
    (emitter) => {
      const [operand, ...parameters] = emitter.parameters();
      if (isOwnMethod) emitter.guard(emitter.isNotZero(operand[0]), "panicwrap");
      const held = Place.holding(receiver, operand);
      const place = receiverPlace(emitter, isBoxedPointer ? held.pointee(emitter) : held, selection);
      forwardCall(emitter, parameters, place, method);
    },
  );
}
