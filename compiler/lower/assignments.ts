// Assignments and variable declarations.

import { layoutOf } from "../abi/layout.ts";
import { isReflectHeader } from "../analysis/escape/calls.ts";
import { isBlank, localVariableOf } from "../analysis/instance.ts";
import type { Position } from "../base/positions.ts";
import { Conversion, type ValueId, ValueType } from "../ir/model.ts";
import { CallKind, type Expression, NodeKind, Operator } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { SelectionKind } from "../types/lookup.ts";
import { defaultType } from "../types/predicates.ts";
import { type MapOf, type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { boolType, unsafePointerType } from "../types/universe.ts";
import { evaluateElements, fill, isBuiltInPlace } from "./composites.ts";
import { convertImplicitly, evaluateAs } from "./conversions.ts";
import type { Value } from "./emitter.ts";
import { constantValue, evaluate, placeOf } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { appendInMap, appendInPlace } from "./idioms.ts";
import { entryForWriting, findEntry } from "./maps.ts";
import { arithmetic } from "./numbers.ts";
import { operatorWith } from "./operators.ts";
import { evaluateAlone, prepare, prepareList, prepareTarget, type TypedValues } from "./order.ts";
import { Place } from "./place.ts";
import { hoistTerms } from "./pointer-integers.ts";
import { reportAccess } from "./race.ts";
import { checkedElement, evaluateIndex, sequenceOf } from "./slices.ts";

/** A larger literal is stored element by element, and not built in the frame first. */
const largestCopiedLiteral = 1024;

function declaredVariable(target: Expression): Variable | null {
  return target.kind === NodeKind.Name && target.defines ? localVariableOf(target) : null;
}

function targetType(frame: Frame, target: Expression, valueType: Type): Type {
  return isBlank(target) ? defaultType(valueType) : frame.typeOf(localVariableOf(target) ?? target);
}

function mapTypeOf(frame: Frame, target: Expression): MapOf | null {
  if (target.kind !== NodeKind.Index) return null;
  const type = underlying(frame.typeOf(target.operand));
  return type.kind === TypeKind.Map ? type : null;
}

/**
 * Evaluates the operands of a target, which later assignments in the statement must not change.
 * The result finds the place, and panics if there is none, when its turn comes.
 */
function pin(frame: Frame, node: Expression): () => Place {
  const held = (place: Place): Place => Place.holding(place.type, place.read(frame));
  if (node.kind === NodeKind.Selector && node.selection?.kind === SelectionKind.Field) {
    const { path, indirect } = node.selection;
    if (!indirect) {
      const outer = pin(frame, node.operand);
      return () => outer().along(frame, path);
    }
    const direct = path.length - stepsAfterLastPointer(frame.typeOf(node.operand), path);
    const pointer = held(placeOf(frame, node.operand).along(frame, path.slice(0, direct)));
    return () => {
      frame.at(node.position);
      return pointer.along(frame, path.slice(direct));
    };
  }
  if (node.kind === NodeKind.Unary) {
    const pointer = held(placeOf(frame, node.operand));
    return () => {
      frame.at(node.position);
      return pointer.pointee(frame);
    };
  }
  if (node.kind !== NodeKind.Index) return () => placeOf(frame, node);
  const mapType = mapTypeOf(frame, node);
  if (mapType !== null) {
    const [map] = evaluate(frame, node.operand);
    const key = frame.snapshot(layoutOf(mapType.key), evaluateAs(frame, node.index, mapType.key));
    return () => {
      frame.at(node.position);
      return entryForWriting(frame, mapType, map, key);
    };
  }
  const isArray = underlying(frame.typeOf(node.operand)).kind === TypeKind.Array;
  const reference = isArray ? null : held(placeOf(frame, node.operand));
  const sequence = reference === null ? pin(frame, node.operand) : () => reference;
  const index = evaluateIndex(frame, node.index);
  return () => {
    const elements = sequenceOf(frame, sequence());
    frame.at(node.position);
    return checkedElement(frame, elements, index);
  };
}

function stepsAfterLastPointer(operand: Type, path: readonly number[]): number {
  let type = underlying(operand);
  let steps = 0;
  for (const index of path) {
    if (type.kind === TypeKind.Pointer) [type, steps] = [underlying(type.element), 0];
    type = underlying((type as Struct).fields[index].type);
    steps++;
  }
  return steps;
}

/** Returns the function that stores into the target. */
function pinTarget(frame: Frame, target: Expression): (value: Value) => void {
  if (isBlank(target)) return () => {};
  const variable = declaredVariable(target);
  if (variable !== null) return (value) => frame.declare(variable, value);
  const find = pin(frame, target);
  if (!isHeaderData(frame, target)) return (value) => find().write(frame, value);
  // The header may be a real slice or string, whose pointer needs a barrier.
  return (value) => {
    const place = find();
    const pointer = asPointer(frame, value);
    if (place.isInMemory) Place.inMemory(unsafePointerType, place.address(frame)).write(frame, pointer);
    else place.write(frame, [frame.builder.convert(Conversion.PointerToInteger, ValueType.I64, pointer[0])]);
  };
}

function isHeaderData(frame: Frame, target: Expression): boolean {
  return target.kind === NodeKind.Selector && target.name === "Data" && isReflectHeader(frame.typeOf(target.operand));
}

function asPointer({ builder }: Frame, [word]: Value): Value {
  const isPointer = builder.typeOf(word) === ValueType.Pointer;
  return [isPointer ? word : builder.convert(Conversion.IntegerToPointer, ValueType.Pointer, word)];
}

export function lowerAssignment(
  frame: Frame,
  targets: readonly Expression[],
  values: readonly Expression[],
  position: Position,
): void {
  if (values.length === 0) {
    for (const target of targets) if (!isBlank(target)) frame.declare(localVariableOf(target) as Variable, null);
  } else if (targets.length === 1) assignOne(frame, targets[0], values[0], position);
  else assignList(frame, targets, values, position);
}

function assignList(
  frame: Frame,
  targets: readonly Expression[],
  values: readonly Expression[],
  position: Position,
): void {
  for (const target of targets) prepareTarget(frame, target);
  const valueTypes = frame.instance.typesOf(values);
  const types = targets.map((target, index) => targetType(frame, target, valueTypes[index] ?? boolType));
  const finish = prepareList(frame, values, types);
  const evaluated = targets.map((target, index) => {
    if (!isHeaderData(frame, target)) return finish(index);
    // It is an address, and the other values and targets may call the runtime before it is stored.
    if (values.length === targets.length) hoistTerms(frame, values[index]);
    return asPointer(frame, finish(index));
  });
  frame.at(position);
  storeAll(frame, targets, types, evaluated, values.length === 1 && values[0].kind === NodeKind.Call);
}

function storeAll(
  frame: Frame,
  targets: readonly Expression[],
  types: readonly Type[],
  values: readonly Value[],
  areStable: boolean,
): void {
  const stores = targets.map((target) => pinTarget(frame, target));
  const isSafe = areStable || targets.every((target) => isBlank(target) || declaredVariable(target) !== null);
  const stable = isSafe ? values : values.map((value, index) => frame.snapshot(layoutOf(types[index]), value));
  stores.forEach((store, index) => {
    store(stable[index]);
  });
}

/** Assigns values that a `range` or a `select` produced. There may be more of them than targets. */
export function assignValues(frame: Frame, targets: readonly Expression[], read: () => TypedValues): void {
  for (const target of targets) prepareTarget(frame, target);
  const { values, types } = read();
  const targetTypes = targets.map((target, index) => targetType(frame, target, types[index]));
  const converted = targetTypes.map((type, index) =>
    convertImplicitly(frame, values[index], types[index], type, false),
  );
  storeAll(frame, targets, targetTypes, converted, targets.length === 1);
}

function assignOne(frame: Frame, target: Expression, node: Expression, position: Position): void {
  if (isBlank(target)) {
    if (node.constant === null) evaluateAlone(frame, node);
    return;
  }
  const type = targetType(frame, target, node.type);
  const variable = declaredVariable(target);
  const isInMemory = !layoutOf(type).isScalars;
  if (variable === null && (appendInPlace(frame, target, node) || appendInMap(frame, target, node))) return;
  if (variable === null && isHeaderData(frame, target)) {
    assignList(frame, [target], [node], position);
    return;
  }
  prepareTarget(frame, target);
  prepare(frame, node);
  if (isInMemory && isBuiltInPlace(node, type)) {
    if (variable !== null) {
      fill(frame, frame.declare(variable, null).address(frame), node, type);
      return;
    }
    if (node.values.length === 0 || layoutOf(type).size > largestCopiedLiteral) {
      const store = evaluateElements(frame, node, type);
      store(addressToWrite(frame, target));
      return;
    }
  }
  const value = evaluateAs(frame, node, type);
  frame.at(position);
  if (isInMemory && mayOverlapInPart(type, target, node)) {
    frame.runtime("typedmemmove", frame.memoryDescriptor(type), addressToWrite(frame, target), value[0]);
  } else if (variable === null) pinTarget(frame, target)(value);
  else if (node.kind === NodeKind.Call && node.callKind === CallKind.Ordinary) frame.adopt(variable, value);
  else frame.declare(variable, value);
}

function addressToWrite(frame: Frame, target: Expression): ValueId {
  const place = pin(frame, target)();
  const address = place.address(frame);
  reportAccess(frame, "write", place.type, address);
  return address;
}

/** Two arrays that were cut from one slice can share some of their elements. */
function mayOverlapInPart(type: Type, target: Expression, node: Expression): boolean {
  const isCut = (side: Expression): boolean =>
    side.kind === NodeKind.Unary || (side.kind === NodeKind.Call && side.callKind === CallKind.Conversion);
  return underlying(type).kind === TypeKind.Array && isCut(target) && isCut(node);
}

/** `target op= operand`, or with no operand, `++` or `--`. */
export function lowerUpdate(
  frame: Frame,
  target: Expression,
  operator: Operator,
  operand: Expression | null,
  position: Position,
): void {
  const type = frame.typeOf(target);
  prepareTarget(frame, target);
  prepare(frame, operand);
  const apply =
    operand === null
      ? (value: Value): Value => arithmetic(frame, operator, type, value, constantValue(frame, 1, type))
      : operatorWith(frame, operator, type, operand);
  const mapType = mapTypeOf(frame, target);
  const mayPanic = operator === Operator.Divide || operator === Operator.Remainder || operator >= Operator.ShiftLeft;
  if (mapType === null || target.kind !== NodeKind.Index || !mayPanic) {
    const place = mapType === null ? placeOf(frame, target) : pin(frame, target)();
    frame.at(position);
    place.write(frame, apply(place.read(frame)));
    return;
  }
  // A panic must not leave the key in the map.
  const [map] = evaluate(frame, target.operand);
  const key = evaluateAs(frame, target.index, mapType.key);
  frame.at(position);
  const result = apply(frame.load(layoutOf(type), findEntry(frame, mapType, map, key, false)[0]));
  entryForWriting(frame, mapType, map, key).write(frame, result);
}
