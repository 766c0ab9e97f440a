// Index and slice expressions.

import type { Integer } from "../constant/value.ts";
import { type Expression, type Index, Mode, NodeKind, type SliceExpression } from "../syntax/ast.ts";
import { identical } from "../types/identity.ts";
import { hasTrait, Trait, traitOf } from "../types/predicates.ts";
import { arrayBehind, commonUnderlying, isBytesOrString, underlyingTypes } from "../types/structure.ts";
import { invalidType, Slice, type Type, TypeKind, underlying } from "../types/types.ts";
import { byteType, intType, stringType } from "../types/universe.ts";
import { checkAssigned } from "./assignments.ts";
import { type Checker, invalidate, isBroken, setResult } from "./checker.ts";
import { describe } from "./describe.ts";
import { checkAny, checkValue, requireOperand, requireValue, useExpressions } from "./expressions.ts";
import { applyTypeArguments, isGenericFunction } from "./instantiation.ts";
import { instantiateType } from "./type-expressions.ts";
import { represent, requireConversion } from "./untyped.ts";

export function checkIndex(checker: Checker, expression: Index): void {
  const { operand, index, moreIndices } = expression;
  checkAny(checker, operand);
  if (operand.mode === Mode.Type) {
    instantiateType(checker, expression);
    return;
  }
  invalidate(expression);
  if (requireOperand(checker, operand) && isGenericFunction(operand) && operand.kind !== NodeKind.Index) {
    applyTypeArguments(checker, expression);
    return;
  }
  const access = requireValue(checker, operand) ? accessOf(operand.type, operand) : null;
  if (access === null) {
    if (!isBroken(operand.type)) checker.error(expression.position, `cannot index ${describe(checker, operand)}`);
    useExpressions(checker, [index, ...moreIndices]);
    return;
  }
  if (moreIndices.length > 0) checker.error(moreIndices[0], "invalid operation: more than one index");
  if (access.key !== null) checkAssigned(checker, index, access.key, "map index");
  else checkIndexValue(checker, index, access.length);
  requireConversion(checker, operand, stringType);
  setResult(expression, access.mode, access.element);
}

interface Access {
  readonly mode: Mode;
  readonly element: Type;
  /** For a map. */
  readonly key: Type | null;
  /** Infinity unless it is a constant. */
  readonly length: number;
}

function stringLength(operand: Expression): number {
  return typeof operand.constant === "string" ? operand.constant.length : Infinity;
}

/** What indexing an operand of this type gives, or null when it cannot be indexed. */
function accessOf(type: Type, operand: Expression): Access | null {
  const structure = underlying(type);
  switch (structure.kind) {
    case TypeKind.Slice:
      return { mode: Mode.Variable, element: structure.element, key: null, length: Infinity };
    case TypeKind.Map:
      return { mode: Mode.MapIndex, element: structure.element, key: structure.key, length: Infinity };
    case TypeKind.String:
    case TypeKind.UntypedString:
      return { mode: Mode.Value, element: byteType, key: null, length: stringLength(operand) };
    case TypeKind.TypeParameter: {
      const [first = null, ...rest] = underlyingTypes(structure).map((term) => accessOf(term, operand));
      return rest.reduce(mergeAccesses, first);
    }
    default: {
      const array = arrayBehind(structure);
      if (array === null) return null;
      const mode = array !== structure || operand.mode === Mode.Variable ? Mode.Variable : Mode.Value;
      return { mode, element: array.element, key: null, length: array.length };
    }
  }
}

function mergeAccesses(left: Access | null, right: Access | null): Access | null {
  if (left === null || right === null || !identical(left.element, right.element)) return null;
  if (left.key === null || right.key === null ? left.key !== right.key : !identical(left.key, right.key)) return null;
  return {
    ...left,
    mode: left.mode === right.mode ? left.mode : Mode.Value,
    length: Math.min(left.length, right.length),
  };
}

/** Checks an index or a size, which as a constant must be below `limit`. Returns that constant, or -1. */
export function checkIndexValue(checker: Checker, index: Expression, limit: number): number {
  if (!checkValue(checker, index) || !requireInteger(checker, index, "index", false) || index.constant === null)
    return -1;
  const value = Number(index.constant);
  if (value < limit) return value;
  checker.reject(index, `invalid argument: index ${index.constant} out of bounds [0:${limit}]`);
  return -1;
}

/** Requires a checked value to be an integer. As a constant, it must fit an `int`. */
export function requireInteger(checker: Checker, operand: Expression, what: string, allowsNegative: boolean): boolean {
  if (!requireConversion(checker, operand, intType) || isBroken(operand.type)) return false;
  const value = operand.constant;
  let problem: string;
  if (!hasTrait(operand.type, Trait.Integer)) problem = "must be integer";
  else if (value !== null && !allowsNegative && (value as Integer) < 0) problem = "must not be negative";
  else if (typeof value === "bigint" && represent(value, intType) === null) problem = "overflows int";
  else return true;
  checker.reject(operand, `invalid argument: ${what} ${describe(checker, operand)} ${problem}`);
  return false;
}

export function checkSlice(checker: Checker, expression: SliceExpression): void {
  const { operand, low, high, max } = expression;
  invalidate(expression);
  if (!checkValue(checker, operand) || isBroken(operand.type)) {
    useExpressions(checker, [low, high, max]);
    return;
  }
  let structure = commonUnderlying(operand.type);
  if (structure === invalidType && isBytesOrString(operand.type)) structure = stringType;
  const array = arrayBehind(structure);
  if (traitOf(structure) === Trait.String) {
    if (max !== null) checker.error(max, "invalid operation: 3-index slice of string");
    requireConversion(checker, operand, stringType);
    setResult(expression, Mode.Value, operand.type);
  } else if (structure.kind === TypeKind.Slice) {
    setResult(expression, Mode.Value, operand.type);
  } else if (array === null) {
    checker.error(operand, `cannot slice ${describe(checker, operand)}`);
  } else if (array === structure && operand.mode !== Mode.Variable) {
    checker.error(operand, `cannot slice unaddressable value ${describe(checker, operand)}`);
  } else {
    setResult(expression, Mode.Value, new Slice(array.element));
  }
  const limit = (array === null ? stringLength(operand) : array.length) + 1;
  let floor = 0;
  for (const bound of [low, high, max]) {
    const value = bound === null ? -1 : checkIndexValue(checker, bound, limit);
    if (value >= 0 && value < floor) {
      checker.error(bound as Expression, `invalid slice indices: ${value} < ${floor}`);
      floor = 0;
    } else {
      floor = Math.max(floor, value);
    }
  }
}
