// Interface values: putting a value in, testing its type, and taking it out.

import { comparedAs } from "../abi/comparison.ts";
import { DataWriter } from "../abi/data.ts";
import { isEmptyInterface } from "../abi/itabs.ts";
import { layoutOf, pointerLayout, recordLayout, wordLayout } from "../abi/layout.ts";
import {
  AtomicOperator,
  BinaryOperator,
  type BlockId,
  Comparison,
  Conversion,
  type ValueId,
  ValueType,
} from "../ir/model.ts";
import { Abi, SymbolKind } from "../object/symbol.ts";
import type { TypeAssertion } from "../syntax/ast.ts";
import { identical } from "../types/identity.ts";
import { isInterface } from "../types/predicates.ts";
import { wordSize } from "../types/sizes.ts";
import { type Type, TypeKind } from "../types/types.ts";
import type { Emitter, Value } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { truthOf } from "./operators.ts";
import { scalarsAsData } from "./static-data.ts";

/** `abi.TypeAssert`: a cache, the interface, and whether failure is allowed. */
const assertionSite = recordLayout([pointerLayout, wordLayout, wordLayout]);

/** Reads a word that another thread may have just set, together with what it points to. */
function loadPublished({ builder, unit }: Emitter, type: ValueType, address: ValueId): ValueId {
  return unit.architecture.isWeaklyOrdered
    ? builder.atomic(AtomicOperator.Load, type, address)
    : builder.load(type, address, 0);
}

/** The first word of a `target` that holds a `concrete`. */
export function interfaceWord(emitter: Emitter, concrete: Type, target: Type): ValueId {
  const { builder, unit } = emitter;
  emitter.markConverted(concrete);
  const known = unit.itabs.staticWord(concrete, target);
  if (known !== null) return emitter.wordOf(known);
  const cell = emitter.wordOf(unit.itabs.cell(concrete, target));
  const cached = loadPublished(emitter, ValueType.I64, cell);
  const ask = (): Value => {
    const itab = emitter.runtime("assertE2I", emitter.descriptor(target), emitter.descriptor(concrete));
    if (unit.architecture.isWeaklyOrdered) builder.atomic(AtomicOperator.Store, ValueType.I64, cell, itab[0]);
    else builder.store(cell, 0, itab[0]);
    return itab;
  };
  return emitter.replaceIf([cached], emitter.isZero(cached), ask, true)[0];
}

/** The runtime's helper that takes a value of the type and gives a pointer to a copy, often without allocating. */
export function boxingFunction(type: Type): "convT16" | "convT32" | "convT64" | "convTstring" | "convTslice" | null {
  const { size, alignment, hasPointers } = layoutOf(type);
  if (!hasPointers) return size > 1 && size === alignment ? (`convT${size * 8}` as "convT64") : null;
  const sole = comparedAs(type).kind;
  return sole === TypeKind.String ? "convTstring" : sole === TypeKind.Slice ? "convTslice" : null;
}

/** The second word of an interface that holds the value. */
export function box(emitter: Emitter, type: Type, value: Value, isInFrame: boolean): ValueId {
  const { builder } = emitter;
  const layout = layoutOf(type);
  // Reads the bytes as one integer or pointer, whatever fields they are.
  const whole = (valueType: ValueType): ValueId =>
    layout.isScalars && value.length === 1 && builder.typeOf(value[0]) === valueType
      ? value[0]
      : builder.load(valueType, emitter.addressOf(layout, value), 0);
  if (layout.isDirect) return whole(ValueType.Pointer);
  if (layout.size === 0) return emitter.runtimeVariable("zerobase");
  if (layout.size === 1) {
    const index = builder.convert(Conversion.ZeroExtend, ValueType.I64, whole(ValueType.I8));
    return builder.element(emitter.runtimeVariable("staticuint64s"), index, wordSize);
  }
  const data = layout.isScalars ? scalarsAsData(emitter, type, value) : null;
  if (data !== null) return emitter.pointerTo(data);
  if (isInFrame) return emitter.reserveCopy(layout, value);
  const helper = boxingFunction(type);
  if (helper !== null) {
    return emitter.runtime(
      helper,
      ...(layout.hasPointers ? emitter.scalarsOf(layout, value) : [whole(Math.log2(layout.size))]),
    )[0];
  }
  const copy = emitter.allocate(type, false);
  emitter.store(layout, copy, 0, value);
  return copy;
}

/** The value behind an interface's second word. What that points at never changes. */
export function unbox(emitter: Emitter, type: Type, data: ValueId): Value {
  const layout = layoutOf(type);
  if (!layout.isDirect) return emitter.load(layout, data);
  return layout.isScalars ? [data] : [emitter.copyToTemporary(pointerLayout, [data])];
}

/** The descriptor of the dynamic type, or zero, from an interface's first word. */
export function typeWordOf(emitter: Emitter, type: Type, word: ValueId): ValueId {
  if (isEmptyInterface(type)) return word;
  return emitter.replaceIf([word], emitter.isNotZero(word), () => [typeInItab(emitter, type, word)])[0];
}

/** As `typeWordOf`, for an interface that is not nil. */
export function typeInItab(emitter: Emitter, type: Type, word: ValueId): ValueId {
  return isEmptyInterface(type) ? word : emitter.builder.load(ValueType.I64, word, emitter.unit.release.abi.ITab.Type);
}

export function requireDynamicType(
  emitter: Emitter,
  type: Type,
  word: ValueId,
  concrete: Type,
  otherwise: BlockId,
): void {
  if (!isEmptyInterface(type)) emitter.require(emitter.isNotZero(word), otherwise);
  emitter.require(
    emitter.builder.compare(Comparison.Equal, typeInItab(emitter, type, word), emitter.descriptor(concrete)),
    otherwise,
  );
}

/**
 * The first word of a `target` for a dynamic type. Where the type lacks a method it is zero, or a panic.
 * The runtime fills a cache for each site; one probe of it here spares nearly every call.
 */
export function findInterfaceWord(emitter: Emitter, dynamicType: ValueId, target: Type, mayFail: boolean): ValueId {
  if (isEmptyInterface(target)) return dynamicType;
  const { builder, unit } = emitter;
  const symbol = unit.symbols.private(`${emitter.symbol.name}..typeAssert`);
  const data = new DataWriter(symbol, SymbolKind.Data, assertionSite.layout.size);
  symbol.goType = unit.descriptors.forLayout(assertionSite.layout);
  data.address(assertionSite.offsets[0], unit.runtimeSymbol("emptyTypeAssertCache", Abi.Zero));
  data.address(assertionSite.offsets[1], unit.descriptors.of(target));
  data.word(assertionSite.offsets[2], mayFail ? 1 : 0);
  const site = emitter.pointerTo(symbol);
  // The cache is a mask, then pairs of a type and its itab.
  const cache = loadPublished(emitter, ValueType.Pointer, site);
  const hash = builder.convert(
    Conversion.ZeroExtend,
    ValueType.I64,
    builder.load(ValueType.I32, dynamicType, emitter.unit.release.abi.Type.Hash),
  );
  const entry = builder.element(
    cache,
    builder.binary(BinaryOperator.And, hash, builder.load(ValueType.I64, cache, 0)),
    2 * wordSize,
  );
  const isMiss = builder.compare(Comparison.NotEqual, builder.load(ValueType.I64, entry, wordSize), dynamicType);
  const cached = builder.load(ValueType.I64, entry, 2 * wordSize);
  return emitter.replaceIf([cached], isMiss, () => emitter.runtime("typeAssert", site, dynamicType), true)[0];
}

/** Between interface types, where it cannot fail. */
export function convertInterface(emitter: Emitter, value: Value, from: Type, to: Type): Value {
  const [word, data] = value;
  if (isEmptyInterface(to)) return [typeWordOf(emitter, from, word), data];
  if (identical(from, to)) return value;
  const find = (): Value => [findInterfaceWord(emitter, typeInItab(emitter, from, word), to, false)];
  return [emitter.replaceIf([word], emitter.isNotZero(word), find)[0], data];
}

/** Goes on with the value as a `target` if it is one, and otherwise at `otherwise`. */
export function requireAssertion(
  emitter: Emitter,
  [word, data]: Value,
  from: Type,
  target: Type,
  otherwise: BlockId,
): Value {
  if (!isInterface(target)) {
    requireDynamicType(emitter, from, word, target, otherwise);
    return unbox(emitter, target, data);
  }
  emitter.require(emitter.isNotZero(word), otherwise);
  const found = findInterfaceWord(emitter, typeInItab(emitter, from, word), target, true);
  emitter.require(emitter.isNotZero(found), otherwise);
  return [found, data];
}

export function lowerAssertion(frame: Frame, node: TypeAssertion): Value {
  const { builder } = frame;
  const [from, target] = [frame.typeOf(node.operand), frame.typeOf(node)];
  const [word, data] = evaluate(frame, node.operand);
  frame.at(node.position);
  if (isInterface(target)) {
    frame.guard(frame.isNotZero(word), "panicnildottype", frame.descriptor(target));
    return [findInterfaceWord(frame, typeInItab(frame, from, word), target, false), data];
  }
  const [failed, done] = [builder.newBlock(true), builder.newBlock()];
  requireDynamicType(frame, from, word, target, failed);
  builder.jump(done);
  builder.startBlock(failed);
  frame.runtime(
    isEmptyInterface(from) ? "panicdottypeE" : "panicdottypeI",
    word,
    frame.descriptor(target),
    frame.descriptor(from),
  );
  builder.unreachable();
  builder.startBlock(done);
  return unbox(frame, target, data);
}

export function assertWithResult(frame: Frame, node: TypeAssertion): Value[] {
  const { builder } = frame;
  const target = frame.typeOf(node);
  const layout = layoutOf(target);
  const operand = evaluate(frame, node.operand);
  frame.at(node.position);
  const variables = frame.zeroValue(layout).map((scalar) => {
    const variable = builder.newVariable(builder.typeOf(scalar));
    builder.write(variable, scalar);
    return variable;
  });
  const succeeded = truthOf(frame, (whenTrue, whenFalse) => {
    const value = requireAssertion(frame, operand, frame.typeOf(node.operand), target, whenFalse);
    for (let index = 0; index < variables.length; index++) builder.write(variables[index], value[index]);
    builder.jump(whenTrue);
  });
  return [variables.map((variable) => builder.read(variable)), [succeeded]];
}
