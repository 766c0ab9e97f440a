// Common patterns that have a cheaper translation than their parts add up to.
// Each function emits nothing, and returns null or false, unless its pattern is there.
// Those that would hide an access from the race detector are off in its builds.

import { holdsKind } from "../abi/comparison.ts";
import { elementOf, layoutOf, pointerLayout } from "../abi/layout.ts";
import { entityOf, localVariableOf } from "../analysis/instance.ts";
import { BinaryOperator, Comparison } from "../ir/model.ts";
import { type Call, CallKind, type Expression, NodeKind, Operator, type Range } from "../syntax/ast.ts";
import { Builtin, EntityKind } from "../types/entities.ts";
import { identical } from "../types/identity.ts";
import { SelectionKind } from "../types/lookup.ts";
import { isInterface, Trait, traitOf } from "../types/predicates.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { applyBuiltin, operandTypes } from "./builtins.ts";
import { evaluateAs, isBytesToString } from "./conversions.ts";
import type { Value } from "./emitter.ts";
import { constantKey, evaluate, placeOf } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { entryForWriting } from "./maps.ts";
import { copyInTurn, evaluateAlone, evaluateList, prepare, prepareTarget } from "./order.ts";
import { isPlainKey, isPlainName } from "./order-rules.ts";
import { clearSlice, evaluateIndex, extend, growthOf } from "./slices.ts";

function isBuiltinCall(node: Expression | undefined, builtin: Builtin): node is Call {
  return node?.kind === NodeKind.Call && node.builtin === builtin;
}

/** Whether both are the same variable, or the same field of one. Evaluating such a path has no effect but a panic. */
export function isSamePath(left: Expression, right: Expression): boolean {
  const entity = entityOf(left);
  if (entity !== null) return entity.kind === EntityKind.Variable && entity === entityOf(right);
  if (left.kind === NodeKind.Unary && right.kind === NodeKind.Unary) {
    return (
      left.operator === Operator.Dereference &&
      right.operator === left.operator &&
      isSamePath(left.operand, right.operand)
    );
  }
  if (left.kind !== NodeKind.Selector || right.kind !== NodeKind.Selector) return false;
  return (
    left.selection?.kind === SelectionKind.Field && left.name === right.name && isSamePath(left.operand, right.operand)
  );
}

/** The string `s` of `[]rune(s)`. */
function convertedString(frame: Frame, node: Expression): Expression | null {
  if (node.kind !== NodeKind.Call || node.callKind !== CallKind.Conversion) return null;
  const type = underlying(frame.typeOf(node));
  const isMatch = type.kind === TypeKind.Slice && sizeOf(type.element) === 4;
  return isMatch && underlying(frame.typeOf(node.args[0])).kind === TypeKind.String ? node.args[0] : null;
}

/** `len([]rune(s))` and `len(string(b))`. */
export function lengthOfConversion(frame: Frame, { args: [operand] }: Call): Value | null {
  if (operand.kind === NodeKind.Call && isBytesToString(frame, operand))
    return [evaluateAlone(frame, operand.args[0])[1]];
  const text = convertedString(frame, operand);
  return text && frame.runtime("countrunes", ...evaluateAlone(frame, text));
}

/** `append(s, make([]E, n)...)`. */
export function appendOfMake(frame: Frame, call: Call): Value | null {
  const [head, tail] = call.args;
  if (frame.detectsRaces || call.spread === 0 || !isBuiltinCall(tail, Builtin.Make) || tail.args.length !== 2)
    return null;
  const { builder } = frame;
  const element = elementOf(frame.typeOf(call));
  prepare(frame, head);
  prepare(frame, tail.args[1]);
  const count = evaluateIndex(frame, tail.args[1]).value;
  frame.at(tail.position);
  frame.guard(builder.compare(Comparison.LessOrEqual, frame.word(0), count), "panicmakeslicelen");
  const slice = evaluate(frame, head);
  frame.at(call.position);
  const result = extend(frame, element, slice, count);
  frame.replaceIf([], frame.isNotZero(count), () => {
    const oldLength = builder.binary(BinaryOperator.Subtract, result[1], count);
    clearSlice(frame, element, [builder.element(result[0], oldLength, sizeOf(element)), count]);
    return [];
  });
  return result;
}

/** `s = append(s, v)` for an `s` in memory: unless it grows, only its length is stored, which needs no barrier. */
export function appendInPlace(frame: Frame, target: Expression, node: Expression): boolean {
  if (!isBuiltinCall(node, Builtin.Append) || node.spread !== 0 || node.args.length !== 2) return false;
  if (frame.detectsRaces) return false;
  const variable = localVariableOf(target);
  if (!isSamePath(target, node.args[0]) || (variable !== null && frame.isInRegisters(variable))) return false;
  const { builder } = frame;
  const [, element] = operandTypes(frame, node);
  const [value] = evaluateList(frame, [node.args[1]], [element]);
  const place = placeOf(frame, target);
  const slice = place.read(frame);
  frame.at(node.position);
  const layout = layoutOf(element);
  const onGrowth = ([start, , capacity]: Value): void => {
    if (!place.isInMemory) return;
    frame.store(pointerLayout, place.address(frame), 0, [start]);
    builder.store(place.address(frame), 2 * wordSize, capacity);
  };
  const grown = extend(frame, element, slice, frame.word(1), { ...growthOf(frame, node), onGrowth });
  frame.store(layout, builder.element(grown[0], builder.offset(grown[1], -1), layout.size), 0, value);
  if (place.isInMemory) builder.store(place.address(frame), wordSize, grown[1]);
  else place.write(frame, grown);
  return true;
}

/** Whether gc takes the two for one value: they are spelled alike, and neither has an effect. */
function isSameOperand(frame: Frame, leftNode: Expression, rightNode: Expression): boolean {
  const [left, right] = [withoutRetyping(frame, leftNode), withoutRetyping(frame, rightNode)];
  const type = frame.typeOf(left);
  if (!identical(type, frame.typeOf(right))) return false;
  if (left.constant !== null || right.constant !== null) {
    if (left.constant === null || right.constant === null) return false;
    return constantKey(left.constant, type) === constantKey(right.constant, type);
  }
  if (entityOf(left) !== null) return entityOf(left) === entityOf(right);
  const same = (one: Expression, other: Expression): boolean => isSameOperand(frame, one, other);
  if (left.kind === NodeKind.Selector && right.kind === NodeKind.Selector)
    return (
      left.selection?.kind === SelectionKind.Field && left.name === right.name && same(left.operand, right.operand)
    );
  if (left.kind === NodeKind.Unary && right.kind === NodeKind.Unary) {
    const isPure = left.operator !== Operator.Address && left.operator !== Operator.Receive;
    return isPure && left.operator === right.operator && same(left.operand, right.operand);
  }
  if (left.kind === NodeKind.Binary && right.kind === NodeKind.Binary) {
    const isArithmetic = (traitOf(type) & Trait.Numeric) !== 0 && left.operator === right.operator;
    return isArithmetic && same(left.left, right.left) && same(left.right, right.right);
  }
  if (left.kind === NodeKind.Index && right.kind === NodeKind.Index && !left.instantiates) {
    const map = underlying(frame.typeOf(left.operand));
    const isBoxed = map.kind === TypeKind.Map && isInterface(map.key) && !identical(frame.typeOf(left.index), map.key);
    return !isBoxed && same(left.operand, right.operand) && same(left.index, right.index);
  }
  if (!isConversion(left) || !isConversion(right)) return false;
  return (traitOf(type) & Trait.Numeric) !== 0 && same(left.args[0], right.args[0]);
}

function isConversion(node: Expression): node is Call {
  return node.kind === NodeKind.Call && node.callKind === CallKind.Conversion && node.constant === null;
}

/** Without the conversions that change the type alone. */
function withoutRetyping(frame: Frame, node: Expression): Expression {
  if (!isConversion(node)) return node;
  const [operand] = node.args;
  const isSame = identical(underlying(frame.typeOf(node)), underlying(frame.typeOf(operand)));
  return isSame ? withoutRetyping(frame, operand) : node;
}

/** `m[k] = append(m[k], …)` finds the entry once. gc fixes the map and the key first, unless they are plain names. */
export function appendInMap(frame: Frame, target: Expression, node: Expression): boolean {
  if (target.kind !== NodeKind.Index || !isBuiltinCall(node, Builtin.Append)) return false;
  const map = underlying(frame.typeOf(target.operand));
  if (map.kind !== TypeKind.Map || !identical(map.element, frame.typeOf(node))) return false;
  if (!isSameOperand(frame, target, node.args[0])) return false;
  prepareTarget(frame, target);
  if (!isPlainName(target.operand)) copyInTurn(frame, target.operand);
  if (!isPlainKey(frame, target.index, map)) copyInTurn(frame, target.index);
  const types = operandTypes(frame, node);
  const values = evaluateList(frame, node.args.slice(1), types.slice(1));
  const [header] = evaluate(frame, target.operand);
  const key = evaluateAs(frame, target.index, map.key);
  // A value may be an element of a map, which a new entry can move.
  const stable = values.map((value, index) => frame.snapshot(layoutOf(types[index + 1]), value));
  frame.at(node.position);
  const entry = entryForWriting(frame, map, header, key);
  entry.write(frame, applyBuiltin(frame, node, types, [entry.read(frame), ...stable]));
  return true;
}

function isZeroValue(frame: Frame, node: Expression, type: Type): boolean {
  if (entityOf(node)?.kind === EntityKind.Nil) return true;
  if (isInterface(type)) return false;
  if (node.kind !== NodeKind.CompositeLiteral)
    return node.constant === 0 || node.constant === "" || node.constant === false;
  const { kind } = underlying(frame.typeOf(node));
  return node.values.length === 0 && (kind === TypeKind.Struct || kind === TypeKind.Array);
}

/** A NaN is never found again, so deleting each key would leave it in the map. */
const mayHoldNaN = [TypeKind.Float32, TypeKind.Float64, TypeKind.Complex64, TypeKind.Complex128, TypeKind.Interface];

/** `for i := range s { s[i] = zero }` and `for k := range m { delete(m, k) }`. */
export function lowerClearingLoop(frame: Frame, { targets, defines, operand, body }: Range): boolean {
  if (frame.detectsRaces || !defines || targets.length !== 1 || body.statements.length !== 1) return false;
  const [statement] = body.statements;
  const type = underlying(frame.typeOf(operand));
  if (type.kind === TypeKind.Map && statement.kind === NodeKind.ExpressionStatement) {
    const call = statement.expression;
    if (!isBuiltinCall(call, Builtin.Delete) || call.args.length !== 2 || holdsKind(type.key, mayHoldNaN)) return false;
    if (!isSamePath(operand, call.args[0]) || !isSamePath(targets[0], call.args[1])) return false;
    frame.runtime("mapclear", frame.descriptor(type), evaluate(frame, operand)[0]);
    return true;
  }
  if (
    (type.kind !== TypeKind.Slice && type.kind !== TypeKind.Array) ||
    statement.kind !== NodeKind.Assignment ||
    statement.operator !== Operator.None
  )
    return false;
  const [element] = statement.targets;
  if (
    statement.targets.length !== 1 ||
    element.kind !== NodeKind.Index ||
    !isZeroValue(frame, statement.values[0], type.element)
  )
    return false;
  // A loop over an empty array does not even evaluate it.
  if (type.kind === TypeKind.Array && layoutOf(type).isScalars) return false;
  if (!isSamePath(operand, element.operand) || !isSamePath(targets[0], element.index)) return false;
  if (type.kind === TypeKind.Slice) clearSlice(frame, type.element, evaluate(frame, operand));
  else clearSlice(frame, type.element, [placeOf(frame, element.operand).address(frame), frame.word(type.length)]);
  return true;
}
