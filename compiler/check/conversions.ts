// Conversions.

import { encodeRune } from "../base/text.ts";
import { type Constant, isInteger } from "../constant/value.ts";
import { type Call, CallKind, type Expression, Mode } from "../syntax/ast.ts";
import { identical, identicalIgnoringTags } from "../types/identity.ts";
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
import { arrayBehind } from "../types/structure.ts";
import { typeSetOf } from "../types/type-set.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { isAssignable, whyNotAssignable } from "./assignability.ts";
import { type Checker, setConstant, setResult } from "./checker.ts";
import { because, describe } from "./describe.ts";
import { checkPlacedValue, useExpressions } from "./expressions.ts";
import { instantiateFunction, isGenericFunction } from "./instantiation.ts";
import { rejectGenericType } from "./type-expressions.ts";
import { classOf, Fit, misfit, represent, requireConversion, settle } from "./untyped.ts";

export function checkConversion(checker: Checker, call: Call): void {
  const { callee, args } = call;
  call.callKind = CallKind.Conversion;
  rejectGenericType(checker, callee);
  const target = callee.type;
  const structure = underlying(target);
  if (structure.kind === TypeKind.Invalid || args.length !== 1) {
    const problem = args.length === 0 ? "missing argument" : "too many arguments";
    if (structure.kind !== TypeKind.Invalid)
      checker.error(args.at(-1) ?? call, `${problem} in conversion to ${checker.show(target)}`);
    useExpressions(checker, args);
    return;
  }
  const operand = args[0];
  if (!checkPlacedValue(checker, operand)) return;
  if (isGenericFunction(operand) && !instantiateFunction(checker, operand, target)) return;
  if (
    structure.kind === TypeKind.Interface &&
    (typeSetOf(structure).terms !== null || typeSetOf(structure).comparable)
  ) {
    checker.error(
      call,
      `cannot use interface ${checker.show(target)} in conversion (contains specific type constraints or is comparable)`,
    );
  } else if (call.spread !== 0) {
    checker.error(operand, `invalid use of ... in conversion to ${checker.show(target)}`);
  } else if (operand.constant !== null && (traitOf(target) & Trait.Constant) !== 0) {
    convertConstant(checker, call, operand, operand.constant, target);
  } else if (acceptsConversion(checker, operand, target)) {
    setResult(call, Mode.Value, target);
  } else {
    const cause =
      isInterface(target) || isInterface(operand.type)
        ? whyNotAssignable(checker, defaultType(operand.type), target)
        : "";
    checker.error(
      operand,
      `cannot convert ${describe(checker, operand)} to type ${checker.show(target)}${because(cause)}`,
    );
  }
}

/** The constant that a conversion to a basic type gives, or null when there is none. */
function convertedValue(operand: Expression, target: Type): Constant | null {
  const value = operand.constant as Constant;
  if (traitOf(target) === Trait.String && isInteger(value)) return encodeRune(Number(value));
  return represent(value, target);
}

function convertConstant(checker: Checker, call: Call, operand: Expression, value: Constant, target: Type): void {
  const converted = convertedValue(operand, target);
  if (converted !== null) setConstant(call, target, converted);
  else if (isInteger(value) && hasTrait(target, Trait.Integer))
    checker.error(operand, `constant ${value} overflows ${checker.show(target)}`);
  else
    checker.error(
      operand,
      `cannot convert ${describe(checker, operand)} to type ${checker.show(target)}${misfit(value, target) === Fit.Truncated ? " (truncated)" : ""}`,
    );
}

/** For a conversion whose result is not constant. An untyped operand gets its final type. */
function acceptsConversion(checker: Checker, operand: Expression, target: Type): boolean {
  const source = operand.type;
  if (source.kind === TypeKind.UntypedNil) return hasNil(target);
  if (operand.constant !== null && target.kind === TypeKind.TypeParameter) {
    const accepts = (term: Type): boolean =>
      traitOf(term) === 0
        ? isConvertible(checker, operand, defaultType(source), term)
        : convertedValue(operand, term) !== null;
    if (!everyTerm(target, accepts)) return false;
  } else if (!isConvertible(checker, operand, defaultType(source), target)) {
    return false;
  }
  if (!isUntyped(source)) return true;
  if (operand.constant === null && (traitOf(target) & Trait.Constant) !== 0) settle(checker, operand, target);
  else requireConversion(checker, operand, hasTrait(target, classOf(source)) ? target : defaultType(source));
  return true;
}

function isBytesOrRunes(type: Type): boolean {
  if (type.kind !== TypeKind.Slice) return false;
  const kind = underlying(type.element).kind;
  return kind === TypeKind.Uint8 || kind === TypeKind.Int32;
}

function isConvertible(checker: Checker, at: Expression, source: Type, target: Type): boolean {
  const from = underlying(source);
  const to = underlying(target);
  const fromTrait = traitOf(from);
  const toTrait = traitOf(to);
  const real = Trait.Integer | Trait.Float;
  if (((fromTrait & real) !== 0 && (toTrait & real) !== 0) || (fromTrait !== 0 && fromTrait === toTrait)) return true;
  if (isAssignable(checker, source, target)) return true;
  if (from.kind === TypeKind.TypeParameter) return everyTerm(from, (term) => isConvertible(checker, at, term, target));
  if (to.kind === TypeKind.TypeParameter) return everyTerm(to, (term) => isConvertible(checker, at, source, term));
  if (identicalIgnoringTags(from, to)) return true;
  if (source.kind === TypeKind.Pointer && target.kind === TypeKind.Pointer) {
    return identicalIgnoringTags(underlying(source.element), underlying(target.element));
  }
  if (toTrait === Trait.String) return (fromTrait & Trait.Integer) !== 0 || isBytesOrRunes(from);
  if (fromTrait === Trait.String) return isBytesOrRunes(to);
  if (to.kind === TypeKind.UnsafePointer) return from.kind === TypeKind.Pointer || from.kind === TypeKind.Uintptr;
  if (from.kind === TypeKind.UnsafePointer) return to.kind === TypeKind.Pointer || to.kind === TypeKind.Uintptr;
  const array = arrayBehind(to);
  if (from.kind !== TypeKind.Slice || array === null || !identical(from.element, array.element)) return false;
  const what = `cannot convert ${describe(checker, at)} to type ${checker.show(target)}: conversion of slice to array`;
  checker.requireVersion(at, array === to ? 20 : 17, array === to ? what : `${what} pointer`);
  return true;
}
