// Exact arithmetic on constants. Both operands of an operation have the same form, and a divisor is not zero.

import { Operator } from "../base/operators.ts";
import { Complex, type Constant, type Integer, imaginaryPart, makeInteger, makeReal, Real, realPart } from "./value.ts";

/** Past this gap in scale, the smaller of two reals is lost in their sum. */
const widestSum = 16384;

function negateReal(value: Real): Real {
  return new Real(-value.numerator, value.denominator, value.exponent);
}

function addReals(left: Real, right: Real): Real {
  if (left.numerator === 0n) return right;
  if (right.numerator === 0n) return left;
  const gap = left.exponent - right.exponent;
  if (gap < 0) return addReals(right, left);
  if (gap > widestSum) return left;
  const numerator = ((left.numerator * right.denominator) << BigInt(gap)) + right.numerator * left.denominator;
  return makeReal(numerator, left.denominator * right.denominator, right.exponent);
}

function realOperation(operator: Operator, left: Real, right: Real): Real {
  switch (operator) {
    case Operator.Add:
      return addReals(left, right);
    case Operator.Subtract:
      return addReals(left, negateReal(right));
    case Operator.Multiply:
      return makeReal(
        left.numerator * right.numerator,
        left.denominator * right.denominator,
        left.exponent + right.exponent,
      );
    default:
      return makeReal(
        left.numerator * right.denominator,
        left.denominator * right.numerator,
        left.exponent - right.exponent,
      );
  }
}

function complexOperation(operator: Operator, left: Complex, right: Complex): Complex {
  const times = (a: Real, b: Real): Real => realOperation(Operator.Multiply, a, b);
  if (operator === Operator.Multiply) {
    return new Complex(
      addReals(times(left.real, right.real), negateReal(times(left.imaginary, right.imaginary))),
      addReals(times(left.real, right.imaginary), times(left.imaginary, right.real)),
    );
  }
  if (operator === Operator.Divide) {
    const product = complexOperation(Operator.Multiply, left, new Complex(right.real, negateReal(right.imaginary)));
    const norm = addReals(times(right.real, right.real), times(right.imaginary, right.imaginary));
    return new Complex(realOperation(operator, product.real, norm), realOperation(operator, product.imaginary, norm));
  }
  return new Complex(
    realOperation(operator, left.real, right.real),
    realOperation(operator, left.imaginary, right.imaginary),
  );
}

/** NaN where doubles cannot be trusted with the operation. */
function smallOperation(operator: Operator, left: number, right: number): number {
  switch (operator) {
    case Operator.Add:
      return left + right;
    case Operator.Subtract:
      return left - right;
    case Operator.Multiply:
      return left * right;
    case Operator.Or:
      return (left | 0) === left && (right | 0) === right ? left | right : Number.NaN;
    default:
      return Number.NaN;
  }
}

function bigOperation(operator: Operator, left: bigint, right: bigint): bigint {
  switch (operator) {
    case Operator.Add:
      return left + right;
    case Operator.Subtract:
      return left - right;
    case Operator.Multiply:
      return left * right;
    case Operator.Divide:
      return left / right;
    case Operator.Remainder:
      return left % right;
    case Operator.And:
      return left & right;
    case Operator.Or:
      return left | right;
    case Operator.Xor:
      return left ^ right;
    case Operator.AndNot:
      return left & ~right;
    case Operator.ShiftLeft:
      return left << right;
    default:
      return left >> right;
  }
}

/** Any binary operator but a comparison. Dividing two Integers truncates. */
export function binaryOperation(operator: Operator, left: Constant, right: Constant): Constant {
  if (typeof left === "number" && typeof right === "number") {
    const result = smallOperation(operator, left, right);
    // A product can be -0, which is no Go value.
    if (Number.isSafeInteger(result)) return result === 0 ? 0 : result;
  }
  if (typeof left === "string") return left + (right as string);
  if (typeof left === "boolean") return operator === Operator.LogicalAnd ? left && right : left || right;
  if (left instanceof Real) return realOperation(operator, left, right as Real);
  if (left instanceof Complex) return complexOperation(operator, left, right as Complex);
  return makeInteger(bigOperation(operator, BigInt(left), BigInt(right as Integer)));
}

/** `unsignedBits` is the width of the operand's type when that is unsigned, and otherwise 0. */
export function unaryOperation(operator: Operator, value: Constant, unsignedBits: number): Constant {
  if (operator === Operator.Plus) return value;
  if (operator === Operator.Not) return !value;
  if (operator === Operator.Complement) {
    return makeInteger(
      unsignedBits === 0 ? ~BigInt(value as Integer) : BigInt.asUintN(unsignedBits, ~BigInt(value as Integer)),
    );
  }
  if (value instanceof Real) return negateReal(value);
  if (value instanceof Complex) return new Complex(negateReal(value.real), negateReal(value.imaginary));
  return value === 0 ? 0 : -(value as Integer);
}

export function isZeroConstant(value: Constant): boolean {
  return typeof value === "object"
    ? realPart(value).numerator === 0n && imaginaryPart(value).numerator === 0n
    : value === 0;
}

function order(left: Constant, right: Constant): number {
  if (left instanceof Complex) return isZeroConstant(binaryOperation(Operator.Subtract, left, right)) ? 0 : 1;
  if (left instanceof Real) return order(addReals(left, negateReal(right as Real)).numerator, 0n);
  return left === right ? 0 : left < right ? -1 : 1;
}

export function compareConstants(operator: Operator, left: Constant, right: Constant): boolean {
  const sign = order(left, right);
  switch (operator) {
    case Operator.Equal:
      return sign === 0;
    case Operator.NotEqual:
      return sign !== 0;
    case Operator.Less:
      return sign < 0;
    case Operator.LessOrEqual:
      return sign <= 0;
    case Operator.Greater:
      return sign > 0;
    default:
      return sign >= 0;
  }
}
