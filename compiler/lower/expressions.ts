// The value, or the place, of an expression whose ordered operations have run.

import { staticClosure } from "../abi/data.ts";
import { componentsOf, elementOf, layoutOf } from "../abi/layout.ts";
import { entityOf, withoutInstantiation } from "../analysis/instance.ts";
import { encodeRune, maximumRune, replacementCharacter } from "../base/text.ts";
import { type Constant, imaginaryPart, toFloat32, toFloat64, toInteger } from "../constant/value.ts";
import { ValueType } from "../ir/model.ts";
import type { LinkSymbol } from "../object/symbol.ts";
import { CallKind, type Expression, type Index, NodeKind, Operator, type Unary } from "../syntax/ast.ts";
import { EntityKind } from "../types/entities.ts";
import { SelectionKind } from "../types/lookup.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { byteType } from "../types/universe.ts";
import { lowerCall, lowerMethodValue, markReflectiveUse } from "./calls.ts";
import { addressAs } from "./cgo.ts";
import { receive } from "./channels.ts";
import { allocateLiteral, lowerCompositeLiteral } from "./composites.ts";
import { lowerConversion } from "./conversions.ts";
import type { Emitter, Value } from "./emitter.ts";
import type { Context, Frame } from "./frame.ts";
import { lowerFunctionLiteral } from "./functions.ts";
import { lowerAssertion } from "./interfaces.ts";
import { lookUp } from "./maps.ts";
import { lowerBinary, lowerUnary } from "./operators.ts";
import { Place } from "./place.ts";
import { checkedElement, evaluateIndex, lowerSliceExpression, sequenceOf } from "./slices.ts";
import { methodFunction } from "./wrappers.ts";

/** A constant in the form of a basic type. It differs from its own only where a type parameter was its context. */
export function constantScalars(constant: Constant, type: Type): (number | bigint)[] {
  if (typeof constant === "boolean") return [constant ? 1 : 0];
  const trait = traitOf(type);
  if ((trait & Trait.Integer) !== 0) return [toInteger(constant) as number | bigint];
  const round = componentsOf(layoutOf(type))[0].type === ValueType.F32 ? toFloat32 : toFloat64;
  return trait === Trait.Float ? [round(constant)] : [round(constant), round(imaginaryPart(constant))];
}

export function constantText(constant: Constant): string {
  if (typeof constant === "string") return constant;
  const rune = toInteger(constant) as number | bigint;
  return encodeRune(rune < 0 || rune > maximumRune ? replacementCharacter : Number(rune));
}

/** The same text for equal constants of one type. */
export function constantKey(constant: Constant, type: Type): string {
  return traitOf(type) === Trait.String ? constantText(constant) : constantScalars(constant, type).join();
}

export function constantValue(emitter: Emitter, constant: Constant, type: Type): Value {
  const trait = traitOf(type);
  if (trait === Trait.String) return emitter.string(constantText(constant));
  const { builder } = emitter;
  const valueType = componentsOf(layoutOf(type))[0].type;
  if (valueType < ValueType.F32 && typeof constant === "number") return [builder.integer(valueType, constant)];
  return constantScalars(constant, type).map((scalar) =>
    valueType >= ValueType.F32 ? builder.float(valueType, scalar as number) : builder.integer(valueType, scalar),
  );
}

/** The code that a function's name or a method expression stands for. */
export function functionOf({ unit, instance }: Context, written: Expression): LinkSymbol | null {
  const node = withoutInstantiation(written);
  if (node.kind === NodeKind.Selector && node.selection?.kind === SelectionKind.MethodExpression) {
    return methodFunction(unit, instance.typeOf(node.operand), instance.selectionOf(node));
  }
  const named = unit.instances.named(node, instance);
  return named === null ? null : unit.functionSymbol(named);
}

export function evaluate(frame: Frame, node: Expression): Value {
  if (node.constant !== null) return constantValue(frame, node.constant, frame.typeOf(node));
  if (frame.pendingCopies.length > 0) frame.pendingCopies.length = 0;
  if (frame.hoisted.size > 0) {
    const hoisted = frame.hoisted.get(node);
    if (hoisted !== undefined) return hoisted;
  }
  switch (node.kind) {
    case NodeKind.Name:
      if (node.entity?.kind === EntityKind.Nil) return frame.zeroValue(layoutOf(frame.typeOf(node)));
      return node.entity?.kind === EntityKind.Variable ? placeOf(frame, node).read(frame) : functionValue(frame, node);
    case NodeKind.Selector:
      if (node.selection?.kind === SelectionKind.MethodValue) return [lowerMethodValue(frame, node)];
      if (node.selection?.kind === SelectionKind.Field || node.entity?.kind === EntityKind.Variable) {
        return placeOf(frame, node).read(frame);
      }
      if (node.selection !== null) markReflectiveUse(frame, node, null);
      return functionValue(frame, node);
    case NodeKind.Index:
      return node.instantiates ? evaluate(frame, node.operand) : placeOf(frame, node).read(frame);
    case NodeKind.SliceExpression:
      return lowerSliceExpression(frame, node);
    case NodeKind.TypeAssertion:
      return lowerAssertion(frame, node);
    case NodeKind.Call:
      return node.callKind === CallKind.Conversion ? lowerConversion(frame, node) : (lowerCall(frame, node)[0] ?? []);
    case NodeKind.Unary:
      return evaluateUnary(frame, node);
    case NodeKind.Binary:
      return lowerBinary(frame, node);
    case NodeKind.CompositeLiteral:
      return lowerCompositeLiteral(frame, node);
    case NodeKind.FunctionLiteral:
      return [lowerFunctionLiteral(frame, node)];
    default:
      throw new Error("a type was used as a value");
  }
}

function functionValue(frame: Frame, node: Expression): Value {
  return [frame.pointerTo(staticClosure(frame.unit.symbols, functionOf(frame, node) as LinkSymbol))];
}

function evaluateUnary(frame: Frame, node: Unary): Value {
  const { operand } = node;
  switch (node.operator) {
    case Operator.Dereference:
      return placeOf(frame, node).read(frame);
    case Operator.Receive:
      return receive(frame, node, false)[0];
    case Operator.Address:
      if (operand.kind !== NodeKind.CompositeLiteral)
        return [addressAs(frame, layoutOf(frame.typeOf(node)), placeOf(frame, operand).address(frame))];
      return [allocateLiteral(frame, operand, frame.typeOf(operand), node)];
    default:
      return lowerUnary(frame, node);
  }
}

/** Any expression has a place, so that a field or an element is read without the rest. */
export function placeOf(frame: Frame, node: Expression): Place {
  if (frame.pendingCopies.length > 0) frame.pendingCopies.length = 0;
  if (frame.hoisted.size > 0 && frame.hoisted.has(node))
    return Place.holding(frame.typeOf(node), evaluate(frame, node));
  const entity = entityOf(node);
  if (entity !== null && entity.kind === EntityKind.Variable) {
    if (entity.index >= 0) return frame.placeOf(entity);
    return Place.inMemory(entity.type, frame.pointerTo(frame.unit.variableSymbol(entity)));
  }
  if (node.kind === NodeKind.Selector && node.selection?.kind === SelectionKind.Field) {
    const operand = placeOf(frame, node.operand);
    if (node.selection.indirect) frame.at(node.position);
    return operand.along(frame, node.selection.path);
  }
  if (node.kind === NodeKind.Index && !node.instantiates) return elementPlace(frame, node);
  if (node.kind === NodeKind.Unary && node.operator === Operator.Dereference) {
    const pointer = placeOf(frame, node.operand);
    frame.at(node.position);
    return pointer.pointee(frame);
  }
  return Place.holding(frame.typeOf(node), evaluate(frame, node));
}

function elementPlace(frame: Frame, node: Index): Place {
  const type = underlying(frame.typeOf(node.operand));
  if (type.kind === TypeKind.Map) return lookUp(frame, node);
  const sequence = sequenceOf(frame, placeOf(frame, node.operand));
  const index = evaluateIndex(frame, node.index);
  frame.at(node.position);
  return checkedElement(frame, sequence, index);
}

/** The element of a string, slice, array, or pointer to an array. */
export function sequenceElement(type: Type): Type {
  if (traitOf(type) === Trait.String) return byteType;
  return elementOf(underlying(type).kind === TypeKind.Pointer ? elementOf(type) : type);
}
