// Conversions: the written ones, and those that an assignment implies.

import { elementOf, layoutOf } from "../abi/layout.ts";
import { VariableFact } from "../analysis/escapes.ts";
import { localVariableOf } from "../analysis/instance.ts";
import { Comparison, Conversion, ValueType } from "../ir/model.ts";
import { type Call, CallKind, type CompositeLiteral, type Expression, NodeKind } from "../syntax/ast.ts";
import { isInterface, Trait, traitOf } from "../types/predicates.ts";
import { sizeOf } from "../types/sizes.ts";
import { ArrayOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { addressAs } from "./cgo.ts";
import { isBuiltInPlace, isLargeZeroLiteral } from "./composites.ts";
import type { Value } from "./emitter.ts";
import { constantValue, evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { box, convertInterface, interfaceWord } from "./interfaces.ts";
import { convertNumber, widen } from "./numbers.ts";
import { concatenateToBytes, stringBuffer } from "./operators.ts";
import { Place } from "./place.ts";
import { checkAlignment, checkConvertedInteger } from "./pointer-checks.ts";
import { hoistTerms } from "./pointer-integers.ts";
import { reportBytesRead } from "./race.ts";
import { constantBox, StaticData } from "./static-data.ts";

/** The expression's value, as it is assigned to a `target`. */
export function evaluateAs(frame: Frame, node: Expression, target: Type): Value {
  const type = frame.typeOf(node);
  if (type.kind === TypeKind.UntypedNil) return frame.zeroValue(layoutOf(target));
  if (type === target || !isInterface(target)) return evaluate(frame, node);
  if (isLargeZeroLiteral(frame, node)) return [interfaceWord(frame, type, target), frame.zeroBytes(sizeOf(type))];
  const literal = staticLiteralIn(frame, node, type);
  if (literal !== null) {
    const data = new StaticData(frame, false).elements(literal, type, false);
    return [interfaceWord(frame, type, target), frame.pointerTo(data)];
  }
  if (node.constant === null)
    return convertImplicitly(frame, evaluate(frame, node), type, target, frame.escapes.boxedInFrame.has(node));
  return [interfaceWord(frame, type, target), frame.pointerTo(constantBox(frame.unit, node.constant, type))];
}

/** The literal of constants that an operand is, or is a variable for, if an interface would hold a copy of it. */
function staticLiteralIn(frame: Frame, node: Expression, type: Type): CompositeLiteral | null {
  const { escapes } = frame;
  const variable = localVariableOf(node);
  const isFixed = variable !== null && !escapes.has(variable, VariableFact.Addressed | VariableFact.Reassigned);
  const literal = isFixed ? escapes.boxedLiterals?.get(node) : node;
  if (literal === undefined || !isBuiltInPlace(literal, type) || layoutOf(type).isDirect || sizeOf(type) === 0)
    return null;
  return new StaticData(frame, false).hasStaticElements(literal, type) ? literal : null;
}

export function convertImplicitly(frame: Frame, value: Value, from: Type, to: Type, isBoxInFrame: boolean): Value {
  if (!isInterface(to)) return value;
  if (isInterface(from)) return convertInterface(frame, value, from, to);
  return [interfaceWord(frame, from, to), box(frame, from, value, isBoxInFrame)];
}

/** As `evaluate`, for a value that is only read at once: `string(bytes)` then needs no copy. */
export function evaluateBorrowing(frame: Frame, node: Expression): Value {
  const borrows = node.kind === NodeKind.Call && isBytesToString(frame, node) && !frame.hoisted.has(node);
  if (!borrows) return evaluate(frame, node);
  const [start, length] = evaluate(frame, node.args[0]);
  reportBytesRead(frame, start, length);
  return [start, length];
}

export function isBytesToString(frame: Frame, call: Call): boolean {
  if (call.callKind !== CallKind.Conversion || traitOf(frame.typeOf(call)) !== Trait.String) return false;
  const from = underlying(frame.typeOf(call.args[0]));
  return from.kind === TypeKind.Slice && isByte(from.element);
}

function isByte(type: Type): boolean {
  return underlying(type).kind === TypeKind.Uint8;
}

export function lowerConversion(frame: Frame, call: Call): Value {
  const [operand] = call.args;
  const target = frame.typeOf(call);
  const to = underlying(target);
  // Where a type parameter is the target, the operand may be a constant while the conversion is not.
  if (operand.constant !== null && traitOf(to) !== 0) return constantValue(frame, operand.constant, to);
  const from = underlying(frame.typeOf(operand));
  if (to.kind === TypeKind.Slice && traitOf(from) === Trait.String) return stringToSlice(frame, call, to.element);
  if (to.kind === TypeKind.Interface || from.kind === TypeKind.UntypedNil) return evaluateAs(frame, operand, target);
  if (to.kind === TypeKind.UnsafePointer && from.kind === TypeKind.Uintptr) hoistTerms(frame, operand);
  const value = evaluate(frame, operand);
  if (frame.checksPointers && to.kind === TypeKind.Pointer && from.kind === TypeKind.UnsafePointer) {
    frame.at(call.position);
    checkAlignment(frame, value[0], to.element);
  }
  if (to.kind === TypeKind.Pointer || to.kind === TypeKind.UnsafePointer) {
    if (from.kind === TypeKind.Pointer || from.kind === TypeKind.UnsafePointer)
      return [addressAs(frame, layoutOf(to), value[0])];
  }
  if (
    frame.unit.options.fusesMultiplyAdd &&
    from.kind === to.kind &&
    (traitOf(to) & (Trait.Float | Trait.Complex)) !== 0
  )
    return value.map((part) => frame.builder.convert(Conversion.FloatToFloat, frame.builder.typeOf(part), part));
  if (from.kind === to.kind) return value;
  if ((traitOf(from) & Trait.Numeric) !== 0 && (traitOf(to) & Trait.Numeric) !== 0)
    return convertNumber(frame, value, from, to);
  frame.at(call.position);
  const { builder } = frame;
  if (to.kind === TypeKind.String) {
    const buffer = stringBuffer(frame, frame.isInFrame(call));
    if (from.kind !== TypeKind.Slice) return frame.runtime("intstring", buffer, widen(frame, value[0], from));
    if (isByte(from.element)) return frame.runtime("slicebytetostring", buffer, value[0], value[1]);
    return frame.runtime("slicerunetostring", buffer, ...value);
  }
  if (from.kind === TypeKind.Slice) {
    const array = (to.kind === TypeKind.Array ? to : underlying(elementOf(to))) as ArrayOf;
    const length = frame.word(array.exactLength);
    frame.guard(
      builder.compare(Comparison.LessOrEqualUnsigned, length, value[1]),
      "goPanicSliceConvert",
      length,
      value[1],
    );
    return to.kind === TypeKind.Array
      ? Place.inMemory(array, value[0]).read(frame)
      : [addressAs(frame, layoutOf(to), value[0])];
  }
  if (to.kind === TypeKind.Uintptr) return [builder.convert(Conversion.PointerToInteger, ValueType.I64, value[0])];
  if (from.kind !== TypeKind.Uintptr) return value;
  const pointer = builder.convert(Conversion.IntegerToPointer, ValueType.Pointer, value[0]);
  if (frame.checksPointers) checkConvertedInteger(frame, pointer, operand);
  return [pointer];
}

function stringToSlice(frame: Frame, call: Call, element: Type): Value {
  const [operand] = call.args;
  const isInFrame = frame.isInFrame(call);
  const isShared = frame.escapes.sharedBytes?.has(call) ?? false;
  const isSum = operand.kind === NodeKind.Binary && operand.constant === null && !frame.hoisted.has(operand);
  if (isSum && isByte(element) && !isShared) return concatenateToBytes(frame, operand, isInFrame);
  const [start, length] = evaluate(frame, operand);
  frame.at(call.position);
  // The result is never nil.
  const { builder } = frame;
  if (isShared) return [builder.select(frame.isZero(start), frame.runtimeVariable("zerobase"), start), length, length];
  if (isByte(element) && typeof operand.constant === "string") {
    const size = operand.constant.length;
    const array = frame.allocate(new ArrayOf(element, size), isInFrame && size > 0);
    if (size > 0) builder.copy(array, start, size);
    return [array, length, length];
  }
  const buffer = stringBuffer(frame, isInFrame, layoutOf(element));
  return frame.runtime(isByte(element) ? "stringtoslicebyte" : "stringtoslicerune", buffer, start, length);
}
