// Unary and binary operations: which operands they accept, and their constant results.

import type { Position } from "../base/positions.ts";
import { binaryOperation, compareConstants, isZeroConstant, unaryOperation } from "../constant/arithmetic.ts";
import { type Integer, toInteger } from "../constant/value.ts";
import {
  type Binary,
  type Expression,
  isComparison,
  isShift,
  Mode,
  NodeKind,
  Operator,
  operatorText,
  type Unary,
} from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { identical } from "../types/identity.ts";
import {
  defaultType,
  hasNil,
  hasTrait,
  isComparable,
  isInterface,
  isUntyped,
  specificTerms,
  Trait,
  traitOf,
} from "../types/predicates.ts";
import { sizeOf } from "../types/sizes.ts";
import { commonUnderlying } from "../types/structure.ts";
import { constraintTypeSet } from "../types/type-set.ts";
import { ChannelDirection, type Field, invalidType, Pointer, type Type, TypeKind, underlying } from "../types/types.ts";
import { uintType, untypedBool, untypedInt } from "../types/universe.ts";
import { isAssignable } from "./assignability.ts";
import { type Checker, invalidate, isBroken, isInvalid, setConstant, setResult } from "./checker.ts";
import { describe, kindName, showTypeOf } from "./describe.ts";
import { checkAny, checkValue, requireValue } from "./expressions.ts";
import { rejectConstraint, rejectGenericType } from "./type-expressions.ts";
import { checkOverflow, classOf, requireConversion } from "./untyped.ts";

/** The traits that the operands of an arithmetic or logical operator need. */
function requiredTraits(operator: Operator): number {
  switch (operator) {
    case Operator.Add:
      return Trait.Numeric | Trait.String;
    case Operator.Subtract:
    case Operator.Multiply:
    case Operator.Divide:
    case Operator.Plus:
    case Operator.Negate:
      return Trait.Numeric;
    case Operator.LogicalAnd:
    case Operator.LogicalOr:
    case Operator.Not:
      return Trait.Boolean;
    default:
      return Trait.Integer;
  }
}

function acceptsOperand(checker: Checker, operator: Operator, operand: Expression): boolean {
  if (hasTrait(operand.type, requiredTraits(operator))) return true;
  if (!isBroken(operand.type)) {
    checker.error(
      operand,
      `invalid operation: operator ${operatorText(operator)} not defined on ${describe(checker, operand)}`,
    );
  }
  return false;
}

const operationNames: Partial<Record<Operator, string>> = {
  [Operator.Add]: "addition",
  [Operator.Subtract]: "subtraction",
  [Operator.Multiply]: "multiplication",
  [Operator.Xor]: "bitwise XOR",
  [Operator.Complement]: "bitwise complement",
  [Operator.ShiftLeft]: "shift",
};

export function checkUnary(checker: Checker, unary: Unary): void {
  const { operator, operand } = unary;
  if (operator === Operator.Dereference) {
    checkDereference(checker, unary);
    return;
  }
  invalidate(unary);
  if (!checkValue(checker, operand)) return;
  if (operator === Operator.Address) {
    if (operand.mode === Mode.Variable || operand.kind === NodeKind.CompositeLiteral)
      setResult(unary, Mode.Value, new Pointer(operand.type));
    else checker.error(operand, `invalid operation: cannot take address of ${describe(checker, operand)}`);
  } else if (operator === Operator.Receive) {
    checker.context.effects++;
    setResult(unary, Mode.CommaOk, channelElement(checker, operand, ChannelDirection.Receive));
  } else if (operator === Operator.Tilde) {
    const hint = hasTrait(operand.type, Trait.Integer) ? " (use ^ for bitwise complement)" : "";
    checker.error(unary, `cannot use ~ outside of interface or type constraint${hint}`);
  } else if (acceptsOperand(checker, operator, operand)) {
    if (operand.constant === null) {
      setResult(unary, Mode.Value, operand.type);
      return;
    }
    const unsignedBits = traitOf(operand.type) === Trait.Unsigned ? sizeOf(operand.type) * 8 : 0;
    setConstant(unary, operand.type, unaryOperation(operator, operand.constant, unsignedBits));
    checkOverflow(checker, unary, operationNames[operator] ?? "");
  }
}

function checkDereference(checker: Checker, unary: Unary): void {
  const { operand } = unary;
  checkAny(checker, operand);
  rejectGenericType(checker, operand);
  if (operand.mode === Mode.Type) {
    rejectConstraint(checker, operand);
    setResult(unary, Mode.Type, new Pointer(operand.type));
    return;
  }
  invalidate(unary);
  if (!requireValue(checker, operand) || isBroken(operand.type)) return;
  const pointer = commonUnderlying(operand.type);
  if (pointer.kind === TypeKind.Pointer) setResult(unary, Mode.Variable, pointer.element);
  else checker.error(operand, `invalid operation: cannot indirect ${describe(checker, operand)}`);
}

/** The element type of a channel that is used in one direction, or the invalid type after an error. */
export function channelElement(
  checker: Checker,
  operand: Expression,
  direction: ChannelDirection,
  at: Position | Expression = operand,
): Type {
  const channel = commonUnderlying(operand.type);
  if (channel.kind === TypeKind.Channel && (channel.direction & direction) !== 0) return channel.element;
  if (isBroken(operand.type)) return invalidType;
  const [action, other] = direction === ChannelDirection.Send ? ["send to", "receive"] : ["receive from", "send"];
  const what = channel.kind === TypeKind.Channel ? `${other}-only channel` : "non-channel";
  checker.error(at, `invalid operation: cannot ${action} ${what} ${describe(checker, operand)}`);
  return invalidType;
}

/** Below the longest string that V8 can hold. */
const longestString = 500_000_000;

export function checkBinary(checker: Checker, binary: Binary): void {
  checkValue(checker, binary.left);
  checkValue(checker, binary.right);
  applyBinary(checker, binary, false);
}

/** Gives a result to an operation whose operands are checked. `assigns` says that it stands for `left op= right`. */
export function applyBinary(checker: Checker, binary: Binary, assigns: boolean): void {
  const { operator, left, right } = binary;
  invalidate(binary);
  if (isInvalid(left) || isInvalid(right)) return;
  if (isShift(operator)) {
    applyShift(checker, binary);
    return;
  }
  if (left.type !== right.type && !matchOperands(checker, operator, left, right)) return;
  if (isComparison(operator)) {
    const problem = comparisonProblem(checker, operator, left, right);
    if (problem !== null)
      checker.error(problem.at, `invalid operation: ${expressionString(binary)} (${problem.cause})`);
    else finishComparison(checker, binary);
    return;
  }
  if (!identical(left.type, right.type)) {
    if (isBroken(left.type) || isBroken(right.type)) return;
    const text = assigns
      ? `${expressionString(left)} ${operatorText(operator)}= ${expressionString(right)}`
      : expressionString(binary);
    checker.error(binary, `invalid operation: ${text} (${mismatch(checker, left, right)})`);
    return;
  }
  if (!acceptsOperand(checker, operator, left)) return;
  const divides = operator === Operator.Divide || operator === Operator.Remainder;
  if (
    divides &&
    right.constant !== null &&
    isZeroConstant(right.constant) &&
    (left.constant !== null || hasTrait(left.type, Trait.Integer))
  ) {
    checker.error(right, "invalid operation: division by zero");
  } else if (
    typeof left.constant === "string" &&
    left.constant.length + String(right.constant).length > longestString
  ) {
    checker.error(binary.position, `string constant too long (over ${longestString} bytes)`);
  } else if (left.constant !== null && right.constant !== null) {
    setConstant(binary, left.type, binaryOperation(operator, left.constant, right.constant));
    checkOverflow(checker, binary, operationNames[operator] ?? "");
  } else {
    setResult(binary, Mode.Value, left.type);
  }
}

function mismatch(checker: Checker, left: Expression, right: Expression): string {
  return `mismatched types ${showTypeOf(checker, left)} and ${showTypeOf(checker, right)}`;
}

/**
 * Converts an untyped operand to the other's type, where the two are of one class. Operands that are not are left
 * for the caller to report as mismatched. Returns false after an error.
 */
export function matchOperands(checker: Checker, operator: Operator, left: Expression, right: Expression): boolean {
  // The untyped kinds are in the order in which they absorb each other.
  const leftGivesWay = isUntyped(left.type) && (!isUntyped(right.type) || left.type.kind < right.type.kind);
  const operand = leftGivesWay ? left : right;
  const target = leftGivesWay ? right.type : left.type;
  if (!isUntyped(operand.type) || operand.type.kind === TypeKind.UntypedNil) return true;
  if (isBroken(target)) return false;
  const isCompatible = isInterface(target)
    ? isComparison(operator) && isAssignable(checker, defaultType(operand.type), target)
    : hasTrait(target, classOf(operand.type));
  return !isCompatible || requireConversion(checker, operand, target);
}

interface ComparisonProblem {
  readonly at: Expression;
  readonly cause: string;
}

function whyIncomparable(checker: Checker, type: Type): string {
  const structure = underlying(type);
  if (structure.kind === TypeKind.Struct) {
    const field = structure.fields.find((candidate) => !isComparable(candidate.type)) as Field;
    return `struct containing ${checker.show(field.type)} cannot be compared`;
  }
  if (structure.kind === TypeKind.TypeParameter)
    return hasEmptyTypeSet(type) ? "empty type set" : "incomparable types in type set";
  return structure.kind === TypeKind.Array
    ? `${checker.show(type)} cannot be compared`
    : `${kindName(type)} can only be compared to nil`;
}

/** Why two matched operands cannot be compared, or null when they can. */
export function comparisonProblem(
  checker: Checker,
  operator: Operator,
  left: Expression,
  right: Expression,
): ComparisonProblem | null {
  const leftIsNil = left.type.kind === TypeKind.UntypedNil;
  const hasNilOperand = leftIsNil || right.type.kind === TypeKind.UntypedNil;
  if (left.type !== right.type) {
    const matches = hasNilOperand
      ? hasNil((leftIsNil ? right : left).type)
      : isAssignable(checker, left.type, right.type) || isAssignable(checker, right.type, left.type);
    if (!matches)
      return isBroken(left.type) || isBroken(right.type) ? null : { at: right, cause: mismatch(checker, left, right) };
  }
  const isEquality = operator === Operator.Equal || operator === Operator.NotEqual;
  if (isEquality && hasNilOperand && left.type !== right.type) return null;
  const accepts = isEquality ? hasEquality : isOrdered;
  const culprit = !accepts(left.type) ? left : right.type !== left.type && !accepts(right.type) ? right : null;
  if (culprit === null || isBroken(culprit.type)) return null;
  if (isEquality && !hasNilOperand) return { at: culprit, cause: whyIncomparable(checker, culprit.type) };
  const text = operatorText(operator);
  if (culprit.type.kind === TypeKind.TypeParameter)
    return { at: culprit, cause: `type parameter ${culprit.type.name} cannot use operator ${text}` };
  return { at: culprit, cause: `operator ${text} not defined on ${kindName(culprit.type)}` };
}

function hasEmptyTypeSet(type: Type): boolean {
  return (
    type.kind === TypeKind.TypeParameter && constraintTypeSet(type).terms !== null && specificTerms(type).length === 0
  );
}

function hasEquality(type: Type): boolean {
  return isComparable(type) && !hasEmptyTypeSet(type);
}

function isOrdered(type: Type): boolean {
  return hasTrait(type, Trait.Ordered);
}

function finishComparison(checker: Checker, binary: Binary): void {
  const { operator, left, right } = binary;
  if (left.constant !== null && right.constant !== null && identical(left.type, right.type)) {
    setConstant(binary, untypedBool, compareConstants(operator, left.constant, right.constant));
    return;
  }
  // The result's type says nothing about the operands, so theirs are final now.
  requireConversion(checker, left, defaultType(left.type));
  requireConversion(checker, right, defaultType(right.type));
  setResult(binary, Mode.Value, untypedBool);
}

/** The largest count of a constant shift: enough to reach the smallest float64. */
const largestShift = 1023 - 1 + 52;

function checkShiftCount(checker: Checker, count: Expression): boolean {
  const value = count.constant === null ? null : toInteger(count.constant);
  if (value !== null && value < 0) {
    checker.error(count, `invalid operation: negative shift count ${describe(checker, count)}`);
    return false;
  }
  if (isUntyped(count.type)) return requireConversion(checker, count, uintType);
  // gc takes a whole constant of any numeric type as a count.
  if (value !== null && !hasTrait(count.type, Trait.Integer)) setConstant(count, uintType, value);
  if (!hasTrait(count.type, Trait.Integer)) {
    checker.error(count, `invalid operation: shift count ${describe(checker, count)} must be integer`);
    return false;
  }
  if (checker.allows(13) || hasTrait(count.type, Trait.Unsigned)) return true;
  return checker.requireVersion(count, 13, `invalid operation: signed shift count ${describe(checker, count)}`);
}

function applyShift(checker: Checker, binary: Binary): void {
  const { operator, left, right } = binary;
  const whole = left.constant === null ? null : toInteger(left.constant);
  if (!hasTrait(left.type, Trait.Integer) && !(isUntyped(left.type) && whole !== null)) {
    checker.error(left, `invalid operation: shifted operand ${describe(checker, left)} must be integer`);
    return;
  }
  if (!checkShiftCount(checker, right)) return;
  if (whole === null || right.constant === null) {
    // An untyped left operand waits for the type that the whole shift is given.
    setResult(binary, Mode.Value, left.type);
  } else if ((right.constant as Integer) > largestShift) {
    checker.error(right, `invalid operation: invalid shift count ${describe(checker, right)}`);
  } else {
    setConstant(
      binary,
      hasTrait(left.type, Trait.Integer) ? left.type : untypedInt,
      binaryOperation(operator, whole, right.constant),
    );
    checkOverflow(checker, binary, operationNames[operator] ?? "");
  }
}
