// Calls of package unsafe's functions, and the limits on the sizes of types.

import { makeInteger } from "../constant/value.ts";
import { largestSymbol, oversizedChannelElement, oversizedType } from "../sdk/gc-limits.ts";
import { type Call, type Expression, Mode, NodeKind } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { Builtin, EntityKind } from "../types/entities.ts";
import { alignmentOf, layoutOf, sizeOf } from "../types/sizes.ts";
import { commonUnderlying, componentTypes } from "../types/structure.ts";
import { Pointer, Slice, type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { byteType, stringType, uintptrType, unsafePointerType } from "../types/universe.ts";
import { assign } from "./assignments.ts";
import { type Checker, setConstant, setResult } from "./checker.ts";
import { checkContainment } from "./cycles.ts";
import { describe } from "./describe.ts";
import { requireInteger } from "./indexing.ts";

export function checkUnsafeCall(checker: Checker, call: Call, [first, second]: readonly Expression[]): void {
  const structure = commonUnderlying(first.type);
  const hasLength = (): boolean => requireInteger(checker, second, "length", call.builtin === Builtin.Add);
  switch (call.builtin) {
    case Builtin.Add:
      if (assign(checker, first, unsafePointerType, call) && hasLength())
        setResult(call, Mode.Value, unsafePointerType);
      break;
    case Builtin.Slice:
      if (structure.kind !== TypeKind.Pointer)
        checker.error(first, `invalid argument: ${describe(checker, first)} is not a pointer`);
      else if (hasLength()) setResult(call, Mode.Value, new Slice(structure.element));
      break;
    case Builtin.SliceData:
      if (structure.kind !== TypeKind.Slice)
        checker.error(first, `invalid argument: ${describe(checker, first)} is not a slice`);
      else setResult(call, Mode.Value, new Pointer(structure.element));
      break;
    case Builtin.String:
      if (assign(checker, first, new Pointer(byteType), call) && hasLength()) setResult(call, Mode.Value, stringType);
      break;
    case Builtin.StringData:
      if (assign(checker, first, stringType, call)) setResult(call, Mode.Value, new Pointer(byteType));
      break;
    case Builtin.Offsetof:
      checkOffsetof(checker, call, first);
      break;
    default:
      if (assign(checker, first, null, call))
        measure(checker, call, first.type, call.builtin === Builtin.Sizeof ? sizeOf : alignmentOf);
  }
}

function hasVariableSize(type: Type): boolean {
  if (!type.parameterized) return false;
  const structure = underlying(type);
  if (structure.kind === TypeKind.Array || structure.kind === TypeKind.Struct)
    return componentTypes(structure).some(hasVariableSize);
  return structure.kind === TypeKind.TypeParameter;
}

/** The result is a constant, unless the layout depends on a type argument. */
function measure(checker: Checker, call: Call, type: Type, measurement: (type: Type) => number): void {
  checkContainment(checker, type);
  if (hasVariableSize(type)) {
    setResult(call, Mode.Value, uintptrType);
    return;
  }
  const value = measurement(type);
  if (value < 2 ** 63) setConstant(call, uintptrType, makeInteger(BigInt(value)));
  else checker.error(call.args[0], `${describe(checker, call.args[0])} is too large`);
}

function checkOffsetof(checker: Checker, call: Call, argument: Expression): void {
  if (argument.kind !== NodeKind.Selector || argument.selection === null) {
    checker.error(argument, `invalid argument: ${expressionString(argument)} is not a selector expression`);
    return;
  }
  const { selection, operand } = argument;
  if (selection.field === null) {
    checker.error(argument, `invalid argument: ${expressionString(argument)} is a method value`);
    return;
  }
  const outer = underlying(operand.type);
  const base = outer.kind === TypeKind.Pointer ? outer.element : operand.type;
  const holders: Struct[] = [];
  let type = underlying(base);
  for (const index of selection.path) {
    if (type.kind !== TypeKind.Struct) {
      checker.error(
        operand,
        `invalid argument: field ${argument.name} is embedded via a pointer in ${checker.show(base)}`,
      );
      return;
    }
    holders.push(type);
    type = underlying(type.fields[index].type);
  }
  measure(checker, call, base, () =>
    holders.reduce((offset, holder, step) => offset + layoutOf(holder).offsets[selection.path[step]], 0),
  );
}

function isTooLarge(type: Type): boolean {
  return sizeOf(type) >= oversizedType;
}

/** Why gc cannot lay the type out, unless one of its components is to blame. */
function sizeProblem(type: Type, show: (type: Type) => string): string | null {
  if (type.kind === TypeKind.Channel)
    return sizeOf(type.element) >= oversizedChannelElement ? "channel element type too large (>64kB)" : null;
  if (type.kind !== TypeKind.Array && type.kind !== TypeKind.Struct) return null;
  if (!isTooLarge(type) || componentTypes(type).some(isTooLarge)) return null;
  return `type ${show(type)} ${type.kind === TypeKind.Array ? "larger than address space" : "too large"}`;
}

/** The same for a type that substitution has made, whose parts are written nowhere. */
export function instanceSizeProblem(type: Type, show: (type: Type) => string, seen: Set<Type>): string | null {
  if (type.kind < TypeKind.Pointer || type.parameterized || seen.has(type)) return null;
  seen.add(type);
  // What an instance only points to is not followed, since there may be no end to that.
  const isInstance = type.kind === TypeKind.Named && type.origin !== type;
  let problem = sizeProblem(isInstance ? type.underlying : type, show);
  for (const part of componentTypes(type)) problem ??= instanceSizeProblem(part, show, seen);
  return problem;
}

/** Reports the written types and the variables that are too large. All types must be valid by now. */
export function checkTypeSizes(checker: Checker): void {
  const show = (type: Type): string => checker.show(type);
  for (const expression of checker.typeLiterals) {
    const problem = expression.type.parameterized ? null : sizeProblem(expression.type, show);
    if (problem !== null) checker.error(expression, problem);
  }
  const seen = new Set<Type>();
  for (const entity of checker.diagnostics.length > 0 ? [] : checker.declared.keys()) {
    if (entity.kind !== EntityKind.Variable || entity.name === "_") continue;
    const { name, position, type } = entity;
    const tooLarge = `${checker.pkg.path}.${name}: symbol too large (${sizeOf(type)} bytes > ${largestSymbol} bytes)`;
    const problem = instanceSizeProblem(type, show, seen) ?? (sizeOf(type) > largestSymbol ? tooLarge : null);
    if (problem !== null) checker.error(position, problem);
  }
}
