// gc's `-d=checkptr`, which `-race` turns on: the runtime checks each pointer that package unsafe makes.

import { elementOf, pointerLayout, repeatedLayout } from "../abi/layout.ts";
import { isReflectHeader } from "../analysis/escape/calls.ts";
import type { ValueId } from "../ir/model.ts";
import { type Call, CallKind, type Expression, NodeKind, Operator, type SliceExpression } from "../syntax/ast.ts";
import { alignmentOf, sizeOf, wordSize } from "../types/sizes.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import type { Emitter } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { convertedPointer } from "./pointer-integers.ts";

/** That `count` elements, or else one, are aligned and lie in one object. */
export function checkAlignment(emitter: Emitter, pointer: ValueId, element: Type, count?: ValueId): void {
  if (alignmentOf(element) === 1 && (count === undefined || sizeOf(element) <= 1)) return;
  emitter.runtime("checkptrAlignment", pointer, emitter.memoryDescriptor(element), count ?? emitter.word(1));
}

/** That a computed pointer is into the object of one of those that it came from. */
export function checkArithmetic(emitter: Emitter, pointer: ValueId, originals: readonly ValueId[]): void {
  const count = emitter.word(originals.length);
  const list =
    originals.length > 0 ? emitter.temporary(repeatedLayout(pointerLayout, originals.length)) : emitter.nil();
  originals.forEach((original, index) => {
    emitter.builder.store(list, index * wordSize, original);
  });
  emitter.runtime("checkptrArithmetic", pointer, list, count, count);
}

/** For `unsafe.Pointer(integer)`, whose terms have been hoisted. */
export function checkConvertedInteger(frame: Frame, pointer: ValueId, integer: Expression): void {
  // These may be reflect's addresses, which package unsafe allows.
  if (integer.kind === NodeKind.Call && integer.callKind === CallKind.Ordinary) return;
  if (integer.kind === NodeKind.Selector && integer.name === "Data" && integer.selection !== null) {
    if (isReflectHeader(frame.typeOf(integer.operand))) return;
  }
  const originals = originalsOf(frame, integer).map((node) => evaluate(frame, node)[0]);
  checkArithmetic(frame, pointer, originals);
}

function originalsOf(frame: Frame, node: Expression): Expression[] {
  if (node.constant !== null) return [];
  if (node.kind !== NodeKind.Binary) return [convertedPointer(frame, node) ?? []].flat();
  if (node.operator === Operator.Add) return [...originalsOf(frame, node.left), ...originalsOf(frame, node.right)];
  return node.operator === Operator.Subtract || node.operator === Operator.AndNot ? originalsOf(frame, node.left) : [];
}

/** The conversion in `(*[huge]T)(p)[:n:n]`, of which only n elements are checked. */
export function limitedConversion(frame: Frame, { operand, max }: SliceExpression): Call | null {
  if (max === null || operand.kind !== NodeKind.Call || operand.callKind !== CallKind.Conversion) return null;
  const isUnsafe = underlying(frame.typeOf(operand.args[0])).kind === TypeKind.UnsafePointer;
  return isUnsafe && underlying(elementOf(frame.typeOf(operand))).kind === TypeKind.Array ? operand : null;
}
