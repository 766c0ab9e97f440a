// Untyped values: which types can represent them, and how they take the type that their context gives.

import {
  bitLength,
  Complex,
  type Constant,
  type Integer,
  imaginaryPart,
  isInteger,
  type Real,
  realPart,
  roundToFloat,
  toInteger,
} from "../constant/value.ts";
import { type Expression, isComparison, isShift, NodeKind, Operator } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { identical } from "../types/identity.ts";
import {
  defaultType,
  everyTerm,
  hasNil,
  hasTrait,
  isInterface,
  isUntyped,
  Trait,
  traitOf,
} from "../types/predicates.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import type { Checker } from "./checker.ts";
import { describe } from "./describe.ts";

/** The spec lets a compiler bound integer constants; this is gc's bound. */
const integerConstantBits = 512;

function integerFits(value: Integer, kind: TypeKind): boolean {
  switch (kind) {
    case TypeKind.Int8:
      return value >= -0x80 && value < 0x80;
    case TypeKind.Int16:
      return value >= -0x8000 && value < 0x8000;
    case TypeKind.Int32:
      return value >= -0x80000000 && value < 0x80000000;
    case TypeKind.Int:
    case TypeKind.Int64:
      return typeof value === "number" || BigInt.asIntN(64, value) === value;
    case TypeKind.Uint8:
      return value >= 0 && value < 0x100;
    case TypeKind.Uint16:
      return value >= 0 && value < 0x10000;
    case TypeKind.Uint32:
      return value >= 0 && value < 0x100000000;
    case TypeKind.Uint:
    case TypeKind.Uint64:
    case TypeKind.Uintptr:
      return typeof value === "number" ? value >= 0 : BigInt.asUintN(64, value) === value;
    default:
      return true;
  }
}

function representReal(value: Real, kind: TypeKind): Real | null {
  if (kind === TypeKind.UntypedFloat || kind === TypeKind.UntypedComplex) return value;
  return roundToFloat(value, kind === TypeKind.Float32 || kind === TypeKind.Complex64 ? 32 : 64);
}

/** The constant as a value of the type, rounded if that is a float; null when the type cannot represent it. */
export function represent(value: Constant, type: Type): Constant | null {
  const structure = underlying(type);
  const trait = traitOf(structure);
  if (typeof value === "string") return trait === Trait.String ? value : null;
  if (typeof value === "boolean") return trait === Trait.Boolean ? value : null;
  if ((trait & Trait.Integer) !== 0) {
    const integer = toInteger(value);
    return integer !== null && integerFits(integer, structure.kind) ? integer : null;
  }
  if (trait === Trait.Float)
    return imaginaryPart(value).numerator === 0n ? representReal(realPart(value), structure.kind) : null;
  if (trait !== Trait.Complex) return null;
  const real = representReal(realPart(value), structure.kind);
  const imaginary = representReal(imaginaryPart(value), structure.kind);
  return real === null || imaginary === null ? null : new Complex(real, imaginary);
}

export const enum Fit {
  Fits,
  Mismatch,
  Overflows,
  Truncated,
}

/** Why `represent` failed. */
export function misfit(value: Constant, type: Type): Fit {
  if (typeof value === "string" || typeof value === "boolean" || (traitOf(type) & Trait.Numeric) === 0)
    return Fit.Mismatch;
  return (traitOf(type) & Trait.Integer) !== 0 && !isInteger(value) ? Fit.Truncated : Fit.Overflows;
}

function reportMisfit(checker: Checker, operand: Expression, target: Type, fit: Fit): void {
  const [value, type] = [describe(checker, operand), checker.show(fit === Fit.Mismatch ? target : underlying(target))];
  if (fit === Fit.Mismatch) checker.reject(operand, `cannot convert ${value} to type ${type}`);
  else checker.reject(operand, `${value} ${fit === Fit.Overflows ? "overflows" : "truncated to"} ${type}`);
}

/** The class within which untyped values convert: numbers, booleans or strings. */
export function classOf(type: Type): number {
  const trait = traitOf(type);
  return (trait & Trait.Numeric) !== 0 ? Trait.Numeric : trait;
}

function fitsType(operand: Expression, type: Type): boolean {
  if (operand.constant !== null) return represent(operand.constant, type) !== null;
  return classOf(operand.type) === classOf(type);
}

/**
 * Gives an untyped operand the target type, or its default type where the target is an interface.
 * `nil` is only tested, and stays untyped. Nothing is reported, except about the inner parts of a shift.
 */
export function convertUntyped(checker: Checker, operand: Expression, target: Type): Fit {
  if (operand.type.kind === TypeKind.UntypedNil)
    return target === operand.type || hasNil(target) ? Fit.Fits : Fit.Mismatch;
  const kind = underlying(target).kind;
  const type = kind === TypeKind.Interface ? defaultType(operand.type) : target;
  if (kind === TypeKind.TypeParameter) {
    if (!everyTerm(type, (term) => isInterface(term) || fitsType(operand, term))) return Fit.Mismatch;
  } else if (operand.constant !== null) {
    const value = represent(operand.constant, type);
    if (value === null) return misfit(operand.constant, type);
    operand.constant = value;
  } else if (!fitsType(operand, type)) {
    return Fit.Mismatch;
  }
  if (operand.constant !== null || isUntyped(type)) operand.type = type;
  else settle(checker, operand, type);
  return Fit.Fits;
}

/** As `convertUntyped`, but it reports a failure, and lets a typed operand pass. */
export function requireConversion(checker: Checker, operand: Expression, target: Type): boolean {
  if (!isUntyped(operand.type)) return true;
  const fit = convertUntyped(checker, operand, target);
  if (fit !== Fit.Fits) reportMisfit(checker, operand, target, fit);
  return fit === Fit.Fits;
}

/** Hands the final type down an untyped expression that is not constant: a comparison, a shift, or one built on those. */
export function settle(checker: Checker, expression: Expression, type: Type): void {
  if (!isUntyped(expression.type)) return;
  if (expression.constant !== null) {
    requireConversion(checker, expression, type);
    return;
  }
  expression.type = type;
  if (expression.kind === NodeKind.Unary) {
    if (expression.operator !== Operator.None) settle(checker, expression.operand, type);
  } else if (expression.kind === NodeKind.Binary && !isComparison(expression.operator)) {
    const { left, right, operator } = expression;
    if (isShift(operator) && left.constant !== null && !hasTrait(type, Trait.Integer)) {
      checker.error(
        left,
        `invalid operation: shifted operand ${expressionString(left)} (type ${checker.show(type)}) must be integer`,
      );
      return;
    }
    settle(checker, left, type);
    if (!isShift(operator)) settle(checker, right, type);
  }
}

/** gc's constants keep their exponent in 32 bits. */
function hasHugeExponent(value: Constant): boolean {
  return typeof value === "object" && Math.max(realPart(value).exponent, imaginaryPart(value).exponent) >= 2 ** 31;
}

/** After a constant operation: a typed result must fit its type, and an untyped one must stay within bounds. */
export function checkOverflow(checker: Checker, expression: Expression, operation: string): void {
  const value = expression.constant as Constant;
  if (!isUntyped(expression.type)) {
    const rounded = represent(value, expression.type);
    if (rounded !== null) expression.constant = rounded;
    else reportMisfit(checker, expression, expression.type, misfit(value, expression.type));
  } else if ((typeof value === "bigint" && bitLength(value) > integerConstantBits) || hasHugeExponent(value)) {
    checker.reject(expression, `constant ${operation}${operation === "" ? "" : " "}overflow`, expression.position);
  }
}

/** Finds equal constants among map keys or switch cases. Values of different types are not equal. */
export class ConstantSet {
  private readonly byValue = new Map<Constant, Expression[]>();

  /** Returns the earlier operand that equals this one, if there is one. */
  add(operand: Expression): Expression | null {
    const value = operand.constant as Constant;
    const parts = typeof value === "object" ? [realPart(value), imaginaryPart(value)] : null;
    const key = parts?.map((part) => `${part.numerator}/${part.denominator}p${part.exponent}`).join() ?? value;
    const known = this.byValue.get(key);
    const equal = known?.find((other) => identical(other.type, operand.type));
    if (known === undefined) this.byValue.set(key, [operand]);
    else if (equal === undefined) known.push(operand);
    return equal ?? null;
  }
}
