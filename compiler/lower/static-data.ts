// Writes expressions as data, where their value is known before the program starts.

import { bytesOf, DataWriter, staticClosure } from "../abi/data.ts";
import { componentsOf, elementOf, fieldOffset, isFloatType, layoutOf, valueTypeSizes } from "../abi/layout.ts";
import { entityOf, withoutInstantiation } from "../analysis/instance.ts";
import type { Constant } from "../constant/value.ts";
import { Abi, type LinkSymbol, Relocation, SymbolKind } from "../object/symbol.ts";
import { CallKind, type CompositeLiteral, type Expression, NodeKind, Operator } from "../syntax/ast.ts";
import { EntityKind, type Variable } from "../types/entities.ts";
import { isInterface, Trait, traitOf } from "../types/predicates.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { ArrayOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { eachElement } from "./composites.ts";
import type { Emitter, Value } from "./emitter.ts";
import { constantScalars, constantText, functionOf } from "./expressions.ts";
import type { Context } from "./frame.ts";
import { staticLiteral } from "./functions.ts";
import type { Unit } from "./unit.ts";

export function writeString(unit: Unit, data: DataWriter, offset: number, text: string): void {
  if (text !== "") data.address(offset, unit.stringData(text));
  data.word(offset + wordSize, text.length);
}

function writeConstant(unit: Unit, data: DataWriter, offset: number, constant: Constant, type: Type): void {
  if (traitOf(type) === Trait.String) {
    writeString(unit, data, offset, constantText(constant));
    return;
  }
  const components = componentsOf(layoutOf(type));
  constantScalars(constant, type).forEach((scalar, index) => {
    const { type: valueType, offset: within } = components[index];
    if (isFloatType(valueType)) data.float(offset + within, valueTypeSizes[valueType], scalar as number);
    else data.integer(offset + within, valueTypeSizes[valueType], scalar);
  });
}

/** A read-only copy of a constant, for an interface to point at. */
export function constantBox(unit: Unit, constant: Constant, type: Type): LinkSymbol {
  const data = newStatic(unit, type, false);
  writeConstant(unit, data, 0, constant, type);
  return shared(unit, data.symbol);
}

/**
 * The same for a value that turns out to be constant. Null if it is not, or is zero: gc gives an interface its own copy
 * of `var zero T`, and some decoders write to that.
 */
export function scalarsAsData({ builder, unit }: Emitter, type: Type, value: Value): LinkSymbol | null {
  if (builder.staticValueOf(value[0]) === null) return null;
  const scalars = value.map((scalar) => builder.staticValueOf(scalar));
  if (scalars.includes(null) || scalars.every((scalar) => scalar === 0n)) return null;
  const data = newStatic(unit, type, false);
  componentsOf(layoutOf(type)).forEach(({ type: valueType, offset }, index) => {
    const scalar = scalars[index];
    if (typeof scalar === "bigint") data.integer(offset, valueTypeSizes[valueType], scalar);
    else if (scalar !== null) data.address(offset, scalar.symbol, scalar.offset);
  });
  return shared(unit, data.symbol);
}

/** The linker merges bytes by content, but only those without relocations. */
function shared(unit: Unit, symbol: LinkSymbol): LinkSymbol {
  if (symbol.relocations !== null) return symbol;
  return unit.symbols.constant(
    `go:box.${symbol.data?.join(".")}.${symbol.alignment}`,
    symbol.data as Uint8Array,
    symbol.alignment,
  );
}

/** Gives a symbol room for a value of the type, in the section that suits it. */
export function defineData(unit: Unit, symbol: LinkSymbol, type: Type, isWritable: boolean): DataWriter {
  const { size, alignment, hasPointers } = layoutOf(type);
  if (!isWritable) return new DataWriter(symbol, SymbolKind.ReadOnlyData, size, alignment);
  if (hasPointers) symbol.goType = unit.descriptors.forMemory(type);
  return new DataWriter(symbol, hasPointers ? SymbolKind.Data : SymbolKind.DataWithoutPointers, size, alignment);
}

function newStatic(unit: Unit, type: Type, isWritable: boolean): DataWriter {
  return defineData(unit, unit.symbols.private(""), type, isWritable);
}

/** A larger literal is mostly zeros, which code leaves alone and data would spell out. */
function isSparse(node: CompositeLiteral, size: number): boolean {
  return size > 65536 + 1024 * node.values.length;
}

export class StaticData {
  constructor(
    private readonly context: Context,
    /** Whether the expression is evaluated only once, so that what it allocates can be data too. */
    private readonly isEvaluatedOnce: boolean,
  ) {}

  isStatic(node: Expression, target: Type): boolean {
    const { instance, unit } = this.context;
    const type = instance.typeOf(node);
    if (type.kind === TypeKind.UntypedNil) return true;
    if (isInterface(target) && !isInterface(type) && !unit.itabs.hasStaticWord(type, target)) return false;
    if (node.constant !== null) return true;
    if (isInterface(type) && (node.kind !== NodeKind.Call || type !== target)) return false;
    switch (node.kind) {
      case NodeKind.CompositeLiteral: {
        const { kind } = underlying(type);
        if (kind === TypeKind.Struct || kind === TypeKind.Array) return this.hasStaticElements(node, type);
        return kind !== TypeKind.Map && this.isStaticAllocation(node, kind === TypeKind.Slice ? type : elementOf(type));
      }
      case NodeKind.Unary:
        if (node.operator !== Operator.Address) return false;
        if (node.operand.kind !== NodeKind.CompositeLiteral) return globalPart(node.operand) !== null;
        return this.isStaticAllocation(node.operand, elementOf(type));
      case NodeKind.FunctionLiteral:
        return this.isEvaluatedOnce;
      case NodeKind.Call: {
        if (node.callKind !== CallKind.Conversion) return false;
        const [operand] = node.args;
        if (isBytesOfConstant(operand, type)) return this.isEvaluatedOnce;
        const from = underlying(instance.typeOf(operand)).kind;
        const to = underlying(type).kind;
        const keepsBytes = from === to || (addressKinds.includes(from) && addressKinds.includes(to));
        return (
          (keepsBytes || to === TypeKind.Interface || from === TypeKind.UntypedNil) && this.isStatic(operand, type)
        );
      }
      default:
        return entityOf(withoutInstantiation(node))?.kind === EntityKind.Func;
    }
  }

  private isStaticAllocation(node: CompositeLiteral, type: Type): boolean {
    const isHeader =
      underlying(type).kind === TypeKind.Slice &&
      underlying(this.context.instance.typeOf(node)).kind !== TypeKind.Slice;
    return (
      this.isEvaluatedOnce && !isHeader && underlying(type).kind !== TypeKind.Map && this.hasStaticElements(node, type)
    );
  }

  hasStaticElements(node: CompositeLiteral, type: Type): boolean {
    let isStatic = !isSparse(node, sizeOf(backingType(node, type)));
    eachElement(node, type, (value, element) => {
      isStatic &&= this.isStatic(value, element);
    });
    return isStatic;
  }

  /** A new symbol that holds a literal's elements. */
  elements(node: CompositeLiteral, type: Type, isWritable: boolean): LinkSymbol {
    const data = newStatic(this.context.unit, backingType(node, type), isWritable);
    this.writeElements(data, 0, node, type);
    return data.symbol;
  }

  /** A new read-only symbol that holds the values side by side. */
  array(values: readonly Expression[], element: Type): LinkSymbol {
    const data = newStatic(this.context.unit, new ArrayOf(element, values.length), false);
    const size = sizeOf(element);
    values.forEach((value, index) => {
      this.write(data, index * size, value, element);
    });
    return data.symbol;
  }

  write(data: DataWriter, offset: number, node: Expression, target: Type): void {
    const { instance, unit } = this.context;
    const type = instance.typeOf(node);
    if (type.kind === TypeKind.UntypedNil) return;
    if (isInterface(target) && !isInterface(type)) this.writeInterface(data, offset, node, type, target);
    else if (node.constant !== null) writeConstant(unit, data, offset, node.constant, type);
    else if (node.kind === NodeKind.CompositeLiteral) {
      const { kind } = underlying(type);
      if (kind === TypeKind.Slice) data.slice(offset, this.allocation(node, type), 0, node.length);
      else if (kind === TypeKind.Pointer) data.address(offset, this.allocation(node, elementOf(type)));
      else this.writeElements(data, offset, node, type);
    } else if (node.kind === NodeKind.Unary) this.writeAddress(data, offset, node.operand);
    else if (node.kind === NodeKind.FunctionLiteral) data.address(offset, staticLiteral(this.context, node));
    else if (node.kind !== NodeKind.Call)
      data.address(offset, staticClosure(unit.symbols, functionOf(this.context, node) as LinkSymbol));
    else if (isBytesOfConstant(node.args[0], type))
      writeBytes(unit, data, offset, bytesOf(node.args[0].constant as string));
    else this.write(data, offset, node.args[0], type);
  }

  private writeAddress(data: DataWriter, offset: number, node: Expression): void {
    const part = globalPart(node);
    if (part === null) data.address(offset, this.pointee(node as CompositeLiteral));
    else data.address(offset, this.context.unit.variableSymbol(part.variable), part.offset);
  }

  private pointee(node: CompositeLiteral): LinkSymbol {
    const { instance, unit } = this.context;
    const type = instance.typeOf(node);
    if (underlying(type).kind !== TypeKind.Slice) return this.allocation(node, type);
    const header = newStatic(unit, type, true);
    this.write(header, 0, node, type);
    return header.symbol;
  }

  private allocation(node: CompositeLiteral, type: Type): LinkSymbol {
    if (sizeOf(backingType(node, type)) === 0) return this.context.unit.runtimeSymbol("zerobase", Abi.Zero);
    return this.elements(node, type, true);
  }

  private writeElements(data: DataWriter, start: number, node: CompositeLiteral, type: Type): void {
    eachElement(node, type, (value, element, offset) => {
      if (offset >= 0) this.write(data, start + offset, value, element);
    });
  }

  private writeInterface(data: DataWriter, offset: number, node: Expression, type: Type, target: Type): void {
    const { unit } = this.context;
    data.address(offset, unit.itabs.staticWord(type, target) as LinkSymbol);
    data.symbol.addRelocation(0, Relocation.UseInterface, unit.descriptors.of(type));
    if (layoutOf(type).isDirect) this.write(data, offset + wordSize, node, type);
    else if (node.constant !== null) data.address(offset + wordSize, constantBox(unit, node.constant, type));
    else if (sizeOf(type) === 0) data.address(offset + wordSize, unit.runtimeSymbol("zerobase", Abi.Zero));
    else data.address(offset + wordSize, this.array([node], type));
  }
}

/** A slice over a writable copy of the bytes. */
export function writeBytes(unit: Unit, data: DataWriter, offset: number, bytes: Uint8Array): void {
  const copy = new DataWriter(unit.symbols.private(""), SymbolKind.DataWithoutPointers, Math.max(bytes.length, 1));
  copy.raw(0, bytes);
  data.slice(offset, copy.symbol, 0, bytes.length);
}

function isBytesOfConstant(operand: Expression, target: Type): boolean {
  const structure = underlying(target);
  return typeof operand.constant === "string" && structure.kind === TypeKind.Slice && sizeOf(structure.element) === 1;
}

/** What holds a literal's elements. */
function backingType(node: CompositeLiteral, type: Type): Type {
  const structure = underlying(type);
  return structure.kind === TypeKind.Slice ? new ArrayOf(structure.element, node.length) : type;
}

/** The kinds between which a conversion keeps an address as it is. */
const addressKinds = [TypeKind.Pointer, TypeKind.UnsafePointer, TypeKind.Uintptr];

/** A package-level variable, or a field or element at a fixed offset in one. */
function globalPart(node: Expression): { variable: Variable; offset: number } | null {
  const entity = entityOf(node);
  if (entity !== null)
    return entity.kind === EntityKind.Variable && entity.index < 0 ? { variable: entity, offset: 0 } : null;
  if (node.kind !== NodeKind.Selector && node.kind !== NodeKind.Index) return null;
  const whole = globalPart(node.operand);
  if (whole === null) return null;
  let type = underlying(node.operand.type);
  if (node.kind === NodeKind.Index) {
    const index = node.index.constant;
    return type.kind === TypeKind.Array && typeof index === "number"
      ? { ...whole, offset: whole.offset + index * sizeOf(type.element) }
      : null;
  }
  for (const index of node.selection?.path ?? []) {
    if (type.kind !== TypeKind.Struct) return null;
    whole.offset += fieldOffset(type, index);
    type = underlying(type.fields[index].type);
  }
  return whole;
}
