// The built-in functions, and those of package unsafe.

import { isEmptyInterface } from "../abi/itabs.ts";
import { elementOf, fieldOffset, layoutOf, pointerLayout } from "../abi/layout.ts";
import { BinaryOperator, Comparison, Conversion, type ValueId, ValueType } from "../ir/model.ts";
import type { RuntimeFunction } from "../sdk/runtime.ts";
import { type Call, Mode, type Selector } from "../syntax/ast.ts";
import { Builtin } from "../types/entities.ts";
import type { Selection } from "../types/lookup.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { typeString } from "../types/print.ts";
import { alignmentOf, sizeOf } from "../types/sizes.ts";
import { type MapOf, Pointer, type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { anyType } from "../types/universe.ts";
import { addressAs } from "./cgo.ts";
import { evaluateAs } from "./conversions.ts";
import type { Emitter, Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { appendOfMake, lengthOfConversion } from "./idioms.ts";
import { borrowKey, deleteEntry, makeMap, mapLength } from "./maps.ts";
import { widen } from "./numbers.ts";
import { isLess } from "./operators.ts";
import { evaluateAlone, evaluateAloneAs, prepareList } from "./order.ts";
import { isOrdered } from "./order-rules.ts";
import { Place } from "./place.ts";
import { checkArithmetic } from "./pointer-checks.ts";
import {
  appendSlice,
  appendValues,
  clearSlice,
  copySlice,
  type Growth,
  growthOf,
  makeSlice,
  sequenceOf,
} from "./slices.ts";

export function lowerBuiltin(frame: Frame, call: Call): Value[] {
  switch (call.builtin) {
    case Builtin.New:
      return [[lowerNew(frame, call)]];
    case Builtin.Make:
      return [lowerMake(frame, call)];
    case Builtin.Alignof:
      return [[frame.word(alignmentOf(frame.typeOf(call.args[0])))]];
    case Builtin.Sizeof:
      return [[frame.word(sizeOf(frame.typeOf(call.args[0])))]];
    case Builtin.Offsetof:
      return [[frame.word(offsetOf(frame, call.args[0] as Selector))]];
    default: {
      const shortcut =
        call.builtin === Builtin.Append
          ? appendOfMake(frame, call)
          : call.builtin === Builtin.Len
            ? lengthOfConversion(frame, call)
            : null;
      if (shortcut !== null) return [shortcut];
      const types = operandTypes(frame, call);
      const finish = isOrdered(frame, call)
        ? prepareList(frame, call.args, types)
        : (index: number) => evaluateAs(frame, call.args[index], types[index]);
      if (call.builtin === Builtin.Delete && call.args.length === 2) borrowKey(frame, call.args[1], types[1]);
      const operands = types.map((_, index) => finish(index));
      frame.at(call.position);
      return [applyBuiltin(frame, call, types, operands, growthOf(frame, call))];
    }
  }
}

/** The types that a built-in function's operands are assigned to. */
export function operandTypes(frame: Frame, call: Call): readonly Type[] {
  const types = frame.instance.typesOf(call.args);
  switch (call.builtin) {
    case Builtin.Append: {
      const slice = frame.typeOf(call);
      if (call.spread !== 0) return [slice, types[1].kind === TypeKind.UntypedNil ? slice : types[1]];
      return types.map((_, index) => (index === 0 ? slice : elementOf(slice)));
    }
    case Builtin.Delete:
      return [types[0], (underlying(types[0]) as MapOf).key];
    case Builtin.Panic:
      return [anyType];
    default:
      return types;
  }
}

/** A built-in function whose operands are all values. */
export function applyBuiltin(
  emitter: Emitter,
  call: Call,
  types: readonly Type[],
  operands: readonly Value[],
  growth: Growth = {},
): Value {
  const { builder } = emitter;
  const [first, second] = operands;
  const [type] = types;
  switch (call.builtin) {
    case Builtin.Len:
    case Builtin.Cap:
      return [measure(emitter, type, first, call.builtin === Builtin.Cap)];
    case Builtin.Append:
      if (call.spread !== 0) return appendSlice(emitter, elementOf(type), first, second);
      return appendValues(emitter, elementOf(type), first, operands.slice(1), growth);
    case Builtin.Copy:
      return [copySlice(emitter, elementOf(type), first, second)];
    case Builtin.Clear:
      if (underlying(type).kind === TypeKind.Map)
        emitter.runtime("mapclear", emitter.descriptor(underlying(type)), first[0]);
      else clearSlice(emitter, elementOf(type), first);
      return [];
    case Builtin.Close:
      return emitter.runtime("closechan", first[0]);
    case Builtin.Delete:
      deleteEntry(emitter, underlying(type) as MapOf, first[0], second);
      return [];
    case Builtin.Complex:
      return [first[0], second[0]];
    case Builtin.SliceData:
      return [addressAs(emitter, layoutOf(new Pointer(elementOf(type))), first[0])];
    case Builtin.Real:
    case Builtin.StringData:
      return [first[0]];
    case Builtin.Imag:
      return [first[1]];
    case Builtin.Min:
    case Builtin.Max:
      return operands.reduce((best, next) => extreme(emitter, type, best, next, call.builtin === Builtin.Min));
    case Builtin.Panic:
      emitter.runtime("gopanic", ...first);
      builder.unreachable();
      return [];
    case Builtin.Recover:
      return emitter.runtime("gorecover");
    case Builtin.Print:
    case Builtin.Println:
      // The checker refuses these, except where they come from a type parameter.
      for (const printed of types.filter((each) => [TypeKind.Struct, TypeKind.Array].includes(underlying(each).kind))) {
        emitter.unit.diagnostics.push({
          position: call.position,
          message: `illegal types for operand: print\n\t${typeString(printed)}`,
        });
      }
      print(emitter, types, operands, call.builtin === Builtin.Println);
      return [];
    case Builtin.Add: {
      const sum = builder.binary(BinaryOperator.Add, first[0], widen(emitter, second[0], types[1]));
      if (emitter.checksPointers) checkArithmetic(emitter, sum, first);
      return [sum];
    }
    case Builtin.Slice: {
      const length = checkedLength(
        emitter,
        "slice",
        first[0],
        widen(emitter, second[0], types[1]),
        sizeOf(elementOf(type)),
      );
      if (emitter.checksPointers)
        emitter.runtime("unsafeslicecheckptr", emitter.memoryDescriptor(elementOf(type)), first[0], length);
      return [addressAs(emitter, pointerLayout, first[0]), length, length];
    }
    case Builtin.String: {
      const length = checkedLength(emitter, "string", first[0], widen(emitter, second[0], types[1]), 1);
      if (emitter.checksPointers) emitter.runtime("unsafestringcheckptr", first[0], length);
      return [first[0], length];
    }
    default:
      throw new Error("an unknown built-in function was called");
  }
}

function lowerNew(frame: Frame, call: Call): ValueId {
  const type = elementOf(frame.typeOf(call));
  const [operand] = call.args;
  const value = operand.mode === Mode.Type ? null : evaluateAloneAs(frame, operand, type);
  frame.at(call.position);
  return frame.newCell(type, value, frame.isInFrame(call));
}

function lowerMake(frame: Frame, call: Call): Value {
  const type = underlying(frame.typeOf(call));
  if (type.kind === TypeKind.Slice) return makeSlice(frame, call);
  const node = call.args[1];
  const size = node === undefined ? frame.word(0) : widen(frame, evaluateAlone(frame, node)[0], frame.typeOf(node));
  frame.at(call.position);
  if (type.kind === TypeKind.Map) return [makeMap(frame, type, size, frame.isInFrame(call))];
  return frame.runtime("makechan", frame.descriptor(type), size);
}

function offsetOf(frame: Frame, node: Selector): number {
  let type = underlying(frame.typeOf(node.operand));
  if (type.kind === TypeKind.Pointer) type = underlying(type.element);
  let offset = 0;
  for (const index of (node.selection as Selection).path) {
    offset += fieldOffset(type as Struct, index);
    type = underlying((type as Struct).fields[index].type);
  }
  return offset;
}

function measure(emitter: Emitter, type: Type, value: Value, isCapacity: boolean): ValueId {
  const { kind } = underlying(type);
  if (kind === TypeKind.Map) return mapLength(emitter, value[0]);
  if (kind === TypeKind.Channel) return emitter.runtime(isCapacity ? "chancap" : "chanlen", value[0])[0];
  const { length, capacity } = sequenceOf(emitter, Place.holding(type, value));
  return isCapacity ? (capacity ?? length) : length;
}

function extreme(emitter: Emitter, type: Type, left: Value, right: Value, isLeast: boolean): Value {
  const trait = traitOf(type);
  const which = isLeast ? "min" : "max";
  if (trait === Trait.String) return emitter.runtime(`str${which}`, ...left, ...right);
  const isBetter = (one: Value, other: Value): ValueId =>
    isLeast ? isLess(emitter, type, one, other, false) : isLess(emitter, type, other, one, false);
  if (trait !== Trait.Float) return [emitter.builder.select(isBetter(right, left), right[0], left[0])];
  // The runtime decides between equal operands, which may be two kinds of zero, and where one is a NaN.
  const exact = (): Value => emitter.runtime(`f${which}${sizeOf(type) === 4 ? 32 : 64}`, left[0], right[0]);
  const unlessLeft = (): Value => emitter.replaceIf(left, emitter.isZero(isBetter(left, right)), exact, true);
  return emitter.choose(isBetter(right, left), () => right, unlessLeft);
}

/** The length for `unsafe.Slice` or `unsafe.String`, once it is known that the elements fit the address space. */
function checkedLength(
  emitter: Emitter,
  what: "slice" | "string",
  start: ValueId,
  length: ValueId,
  size: number,
): ValueId {
  const { builder } = emitter;
  const tooLong = `panicunsafe${what}len` as const;
  emitter.guard(builder.compare(Comparison.LessOrEqual, emitter.word(0), length), tooLong);
  emitter.guard(
    builder.binary(BinaryOperator.Or, emitter.isNotZero(start), emitter.isZero(length)),
    `panicunsafe${what}nilptr`,
  );
  if (size > 1)
    emitter.guard(
      emitter.isZero(builder.binary(BinaryOperator.MultiplyHighUnsigned, length, emitter.word(size))),
      tooLong,
    );
  const room = builder.binary(
    BinaryOperator.Subtract,
    emitter.word(0),
    builder.convert(Conversion.PointerToInteger, ValueType.I64, start),
  );
  const bytes = builder.binary(BinaryOperator.Multiply, length, emitter.word(size));
  emitter.guard(builder.compare(Comparison.LessOrEqualUnsigned, bytes, room), tooLong);
  return length;
}

const printers: Partial<Record<TypeKind, RuntimeFunction>> = {
  [TypeKind.Bool]: "printbool",
  [TypeKind.Float32]: "printfloat32",
  [TypeKind.Float64]: "printfloat64",
  [TypeKind.Complex64]: "printcomplex64",
  [TypeKind.Complex128]: "printcomplex128",
  [TypeKind.String]: "printstring",
  [TypeKind.Slice]: "printslice",
};

function print(emitter: Emitter, types: readonly Type[], operands: readonly Value[], isLine: boolean): void {
  emitter.runtime("printlock");
  operands.forEach((value, index) => {
    const type = underlying(types[index]);
    const trait = traitOf(type);
    if (isLine && index > 0) emitter.runtime("printsp");
    if ((trait & Trait.Integer) !== 0)
      emitter.runtime(trait === Trait.Signed ? "printint" : "printuint", widen(emitter, value[0], type));
    else if (type.kind === TypeKind.Interface)
      emitter.runtime(isEmptyInterface(type) ? "printeface" : "printiface", ...value);
    else emitter.runtime(printers[type.kind] ?? "printpointer", ...value);
  });
  if (isLine) emitter.runtime("printnl");
  emitter.runtime("printunlock");
}
