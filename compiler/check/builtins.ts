// Calls of the built-in functions.

import { compareConstants } from "../constant/arithmetic.ts";
import { Complex, type Constant, imaginaryPart, realPart } from "../constant/value.ts";
import { type Call, CallKind, type Expression, Mode, Operator } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { Builtin } from "../types/entities.ts";
import { identical } from "../types/identity.ts";
import { defaultType, everyTerm, hasTrait, isUntyped, Trait, traitOf } from "../types/predicates.ts";
import { arrayBehind, commonUnderlying, isBytesOrString, isSliceOf, underlyingTypes } from "../types/structure.ts";
import { type Channel, ChannelDirection, Pointer, type Type, TypeKind, underlying } from "../types/types.ts";
import {
  anyType,
  byteType,
  complex64Type,
  complex128Type,
  emptyTuple,
  float32Type,
  float64Type,
  intType,
  stringType,
  untypedComplex,
  untypedFloat,
  untypedNil,
} from "../types/universe.ts";
import { assign } from "./assignments.ts";
import { type Checker, isBroken, setConstant, setResult } from "./checker.ts";
import { describe } from "./describe.ts";
import { checkAny, checkOperands, requireValue, useExpressions } from "./expressions.ts";
import { checkIndexValue } from "./indexing.ts";
import { checkVariableType, rejectConstraint, rejectGenericType } from "./type-expressions.ts";
import { checkUnsafeCall } from "./unsafe.ts";
import { classOf, convertUntyped, requireConversion } from "./untyped.ts";

/** The fewest and the most arguments. */
function arityOf(builtin: Builtin): readonly [number, number] {
  switch (builtin) {
    case Builtin.Recover:
      return [0, 0];
    case Builtin.Print:
    case Builtin.Println:
      return [0, Infinity];
    case Builtin.Append:
    case Builtin.Make:
    case Builtin.Max:
    case Builtin.Min:
      return [1, Infinity];
    case Builtin.Complex:
    case Builtin.Copy:
    case Builtin.Delete:
    case Builtin.Add:
    case Builtin.Slice:
    case Builtin.String:
      return [2, 2];
    default:
      return [1, 1];
  }
}

const introducedIn: Partial<Record<Builtin, number>> = {
  [Builtin.Add]: 17,
  [Builtin.Slice]: 17,
  [Builtin.SliceData]: 20,
  [Builtin.String]: 20,
  [Builtin.StringData]: 20,
  [Builtin.Clear]: 21,
  [Builtin.Max]: 21,
  [Builtin.Min]: 21,
};

const allowedAsStatements = new Set([
  Builtin.Clear,
  Builtin.Close,
  Builtin.Copy,
  Builtin.Delete,
  Builtin.Panic,
  Builtin.Print,
  Builtin.Println,
  Builtin.Recover,
]);

/** Whether a call's result may be dropped. */
export function mayStandAlone(call: Call): boolean {
  return (
    call.callKind === CallKind.Ordinary || (call.callKind === CallKind.Builtin && allowedAsStatements.has(call.builtin))
  );
}

export function checkBuiltinCall(checker: Checker, call: Call, builtin: Builtin): void {
  call.callKind = CallKind.Builtin;
  call.builtin = builtin;
  if (call.spread !== 0 && builtin !== Builtin.Append) {
    checker.error(call, `invalid operation: invalid use of ... with built-in ${expressionString(call.callee)}`);
    useExpressions(checker, call.args);
    return;
  }
  const effects = checker.context.effects;
  const checksOwnArguments = builtin === Builtin.Make || builtin === Builtin.New;
  const operands = checksOwnArguments ? call.args : checkOperands(checker, call.args);
  if (!checksOwnArguments) {
    for (let index = 0; index < operands.length; index++) {
      if (!requireValue(checker, operands[index]) || isBroken(operands[index].type)) return;
    }
  }
  const [fewest, most] = arityOf(builtin);
  if (operands.length < fewest || operands.length > most) {
    const problem = operands.length < fewest ? "not enough" : "too many";
    checker.error(
      call,
      `invalid operation: ${problem} arguments for ${expressionString(call)} (expected ${fewest}, found ${operands.length})`,
    );
    return;
  }
  const version = introducedIn[builtin];
  if (version !== undefined && !checker.allows(version))
    checker.requireVersion(
      call.callee,
      version,
      `${builtin >= Builtin.Add ? "" : "built-in "}${expressionString(call.callee)}`,
    );
  if (builtin === Builtin.Len || builtin === Builtin.Cap)
    checkLength(checker, call, operands[0], checker.context.effects !== effects);
  else if (builtin >= Builtin.Add) checkUnsafeCall(checker, call, operands);
  else applyBuiltin(checker, call, operands);
}

function applyBuiltin(checker: Checker, call: Call, operands: readonly Expression[]): void {
  const first = operands[0];
  switch (call.builtin) {
    case Builtin.Append:
      checkAppend(checker, call, operands);
      return;
    case Builtin.Copy:
      checkCopy(checker, call, first, operands[1]);
      return;
    case Builtin.Make:
      checkMake(checker, call);
      return;
    case Builtin.New:
      checkNew(checker, call, first);
      return;
    case Builtin.Complex:
      checkComplex(checker, call, first, operands[1]);
      return;
    case Builtin.Real:
    case Builtin.Imag:
      checkComplexPart(checker, call, first);
      return;
    case Builtin.Max:
    case Builtin.Min:
      checkExtremum(checker, call, operands);
      return;
    case Builtin.Recover:
      setResult(call, Mode.Value, anyType);
      return;
    case Builtin.Clear:
      if (
        !everyTerm(
          first.type,
          (term) => underlying(term).kind === TypeKind.Map || underlying(term).kind === TypeKind.Slice,
        )
      ) {
        checker.error(
          first,
          `invalid argument: cannot clear ${describe(checker, first)}: argument must be (or constrained by) map or slice`,
        );
      }
      break;
    case Builtin.Close:
      checkClose(checker, first);
      break;
    case Builtin.Delete:
      checkDelete(checker, first, operands[1]);
      break;
    case Builtin.Panic:
      assign(checker, first, anyType, call);
      break;
    default:
      for (const operand of operands) checkPrinted(checker, call, operand);
  }
  setResult(call, Mode.NoValue, emptyTuple);
}

function checkPrinted(checker: Checker, call: Call, operand: Expression): void {
  if (!assign(checker, operand, null, `argument to built-in ${expressionString(call.callee)}`)) return;
  const { kind } = underlying(operand.type);
  // gc finds this only while it generates code, so not in a generic or blank function that it never compiles.
  const { func, typeParameters } = checker.context;
  if ((kind === TypeKind.Struct || kind === TypeKind.Array) && typeParameters.length === 0 && func?.name.name !== "_") {
    checker.error(call.position, `illegal types for operand: print\n\t${checker.show(operand.type)}`);
  }
}

function checkLength(checker: Checker, call: Call, operand: Expression, hasEffects: boolean): void {
  const isLength = call.builtin === Builtin.Len;
  const accepts = (type: Type): boolean => {
    const structure = underlying(type);
    if (structure.kind === TypeKind.Slice || structure.kind === TypeKind.Channel || arrayBehind(structure) !== null)
      return true;
    return isLength && (structure.kind === TypeKind.Map || traitOf(structure) === Trait.String);
  };
  const array = arrayBehind(underlying(operand.type));
  if (!everyTerm(operand.type, accepts))
    checker.error(operand, `invalid argument: ${describe(checker, operand)} for built-in ${isLength ? "len" : "cap"}`);
  else if (typeof operand.constant === "string") setConstant(call, intType, operand.constant.length);
  else if (array !== null && !hasEffects) setConstant(call, intType, array.exactLength);
  else setResult(call, Mode.Value, intType);
}

function checkAppend(checker: Checker, call: Call, operands: readonly Expression[]): void {
  const first = operands[0];
  const slice = commonUnderlying(first.type);
  if (slice.kind !== TypeKind.Slice) {
    checker.error(
      first,
      `invalid append: argument must be a slice; have ${first.type === untypedNil ? "untyped nil" : describe(checker, first)}`,
    );
    return;
  }
  setResult(call, Mode.Value, first.type);
  if (call.spread === 0) {
    for (let index = 1; index < operands.length; index++) assign(checker, operands[index], slice.element, call);
  } else if (call.args.length !== 2) {
    checker.error(
      call.args[2] ?? first,
      `${call.args.length < 2 ? "not enough" : "too many"} arguments in call to append`,
    );
  } else if (slice.element.kind === TypeKind.Uint8 && isBytesOrString(operands[1].type)) {
    requireConversion(checker, operands[1], stringType);
  } else {
    assign(checker, operands[1], slice, call);
  }
}

function checkCopy(checker: Checker, call: Call, destination: Expression, source: Expression): void {
  const to = commonUnderlying(destination.type);
  const from = commonUnderlying(source.type);
  setResult(call, Mode.Value, intType);
  if (isSliceOf(to, TypeKind.Uint8) && isBytesOrString(source.type)) {
    requireConversion(checker, source, stringType);
    return;
  }
  const element = from.kind === TypeKind.Slice ? from.element : traitOf(from) === Trait.String ? byteType : null;
  if (to.kind !== TypeKind.Slice || element === null) {
    const culprit = to.kind === TypeKind.Slice ? source : destination;
    checker.error(
      culprit,
      `invalid copy: argument must be a slice; have ${culprit.type === untypedNil ? "untyped nil" : describe(checker, culprit)}`,
    );
  } else if (!identical(to.element, element)) {
    const types = `${checker.show(to.element)} and ${checker.show(element)}`;
    checker.error(
      destination,
      `invalid copy: arguments ${describe(checker, destination)} and ${describe(checker, source)} have different element types ${types}`,
    );
  }
}

function checkClose(checker: Checker, operand: Expression): void {
  const types = underlyingTypes(operand.type);
  if (types.length === 0 || types.some((type) => type.kind !== TypeKind.Channel)) {
    checker.error(operand, `invalid operation: cannot close non-channel ${describe(checker, operand)}`);
  } else if (types.some((type) => (type as Channel).direction === ChannelDirection.Receive)) {
    checker.error(operand, `invalid operation: cannot close receive-only channel ${describe(checker, operand)}`);
  }
}

function checkDelete(checker: Checker, map: Expression, key: Expression): void {
  const types = underlyingTypes(map.type);
  const keyTypes = types.flatMap((type) => (type.kind === TypeKind.Map ? [type.key] : []));
  if (types.length === 0 || keyTypes.length < types.length)
    checker.error(map, `invalid argument: ${describe(checker, map)} is not a map`);
  else if (keyTypes.some((type) => !identical(type, keyTypes[0])))
    checker.error(map, `invalid argument: maps of ${describe(checker, map)} must have identical key types`);
  else assign(checker, key, keyTypes[0], "argument to delete");
}

function checkMake(checker: Checker, call: Call): void {
  const [typeExpression, ...sizes] = call.args;
  const type = checkVariableType(checker, typeExpression);
  const { kind } = commonUnderlying(type);
  const values = sizes.map((size) => checkIndexValue(checker, size, Infinity));
  const fewest = kind === TypeKind.Slice ? 2 : 1;
  if (isBroken(type)) return;
  if (kind !== TypeKind.Slice && kind !== TypeKind.Map && kind !== TypeKind.Channel) {
    const cause = kind === TypeKind.Invalid ? "no common underlying type" : "type must be slice, map, or channel";
    checker.error(typeExpression, `invalid argument: cannot make ${expressionString(typeExpression)}: ${cause}`);
    return;
  }
  if (call.args.length < fewest || call.args.length > fewest + 1) {
    checker.error(
      call,
      `invalid operation: ${expressionString(call)} expects ${fewest} or ${fewest + 1} arguments; found ${call.args.length}`,
    );
  } else if (values[1] >= 0 && values[0] > values[1]) {
    checker.error(sizes[0], "invalid argument: length and capacity swapped");
  }
  setResult(call, Mode.Value, type);
}

function checkNew(checker: Checker, call: Call, argument: Expression): void {
  checkAny(checker, argument);
  rejectGenericType(checker, argument);
  if (argument.mode === Mode.Type) {
    rejectConstraint(checker, argument);
  } else {
    if (!requireValue(checker, argument) || !assign(checker, argument, null, "argument to new")) return;
    if (!checker.allows(26)) checker.requireVersion(call.callee, 26, `new(${expressionString(argument)})`);
  }
  setResult(call, Mode.Value, new Pointer(argument.type));
}

function checkComplex(checker: Checker, call: Call, real: Expression, imaginary: Expression): void {
  if (!isUntyped(real.type) || !isUntyped(imaginary.type)) {
    if (!requireConversion(checker, real, imaginary.type) || !requireConversion(checker, imaginary, real.type)) return;
  } else {
    const type = real.constant !== null && imaginary.constant !== null ? untypedFloat : float64Type;
    convertUntyped(checker, real, type);
    convertUntyped(checker, imaginary, type);
  }
  if (!identical(real.type, imaginary.type)) {
    checker.error(
      real,
      `invalid operation: ${expressionString(call)} (mismatched types ${checker.show(real.type)} and ${checker.show(imaginary.type)})`,
    );
  } else if (traitOf(real.type) !== Trait.Float) {
    checker.error(real, `invalid argument: arguments have type ${checker.show(real.type)}, expected floating-point`);
  } else {
    const kind = underlying(real.type).kind;
    const type =
      kind === TypeKind.Float32 ? complex64Type : kind === TypeKind.Float64 ? complex128Type : untypedComplex;
    if (real.constant === null || imaginary.constant === null) setResult(call, Mode.Value, type);
    else setConstant(call, type, new Complex(realPart(real.constant), realPart(imaginary.constant)));
  }
}

function checkComplexPart(checker: Checker, call: Call, operand: Expression): void {
  if (isUntyped(operand.type))
    convertUntyped(checker, operand, operand.constant === null ? complex128Type : untypedComplex);
  if (traitOf(operand.type) !== Trait.Complex) {
    checker.error(operand, `invalid argument: argument has type ${checker.show(operand.type)}, expected complex type`);
    return;
  }
  const kind = underlying(operand.type).kind;
  const type = kind === TypeKind.Complex64 ? float32Type : kind === TypeKind.Complex128 ? float64Type : untypedFloat;
  if (operand.constant === null) setResult(call, Mode.Value, type);
  else setConstant(call, type, (call.builtin === Builtin.Real ? realPart : imaginaryPart)(operand.constant));
}

function checkExtremum(checker: Checker, call: Call, operands: readonly Expression[]): void {
  const unordered = operands.find((operand) => !hasTrait(operand.type, Trait.Ordered));
  if (unordered !== undefined) {
    checker.error(unordered, `invalid argument: ${describe(checker, unordered)} cannot be ordered`);
    return;
  }
  const isConstant = operands.every((operand) => operand.constant !== null);
  const typed = operands.find((operand) => !isUntyped(operand.type));
  const widest =
    typed?.type ??
    operands.map((operand) => operand.type).reduce((best, type) => (type.kind > best.kind ? type : best));
  const type = isConstant ? widest : defaultType(widest);
  for (const operand of operands) {
    if (isUntyped(operand.type) && hasTrait(type, classOf(operand.type)) && !requireConversion(checker, operand, type))
      return;
    if (identical(operand.type, type)) continue;
    checker.error(
      operand,
      `invalid argument: mismatched types ${checker.show(type)} (previous argument) and ${checker.show(operand.type)} (type of ${expressionString(operand)})`,
    );
    return;
  }
  if (!isConstant) {
    setResult(call, Mode.Value, type);
    return;
  }
  const better = call.builtin === Builtin.Min ? Operator.Less : Operator.Greater;
  const values = operands.map((operand) => operand.constant as Constant);
  setConstant(
    call,
    type,
    values.reduce((best, value) => (compareConstants(better, value, best) ? value : best)),
  );
}
