// Type descriptors, as the runtime, reflect and the linker read them.
// Each is written once, when first referred to, unless it belongs to a defined type of another package.

import { hash } from "node:crypto";
import { isExported } from "../base/text.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind, type SymbolTable } from "../object/symbol.ts";
import { NameFlag, variadicFlag } from "../sdk/name-format.ts";
import type { Release } from "../sdk/release.ts";
import { type Func, Package } from "../types/entities.ts";
import { methodSet, type Selection } from "../types/lookup.ts";
import { isComparable } from "../types/predicates.ts";
import { alignmentOf, alignUp, sizeOf, wordSize } from "../types/sizes.ts";
import { interfaceMethods } from "../types/type-set.ts";
import {
  ArrayOf,
  Field,
  isBasic,
  type MapOf,
  type Named,
  none,
  Pointer,
  Slice,
  Struct,
  type Type,
  TypeKind,
  underlying,
} from "../types/types.ts";
import { uint64Type } from "../types/universe.ts";
import { holdsKind, isPlainMemory } from "./comparison.ts";
import { bytesOf, type DataWriter, defineShared, isDefined } from "./data.ts";
import { descriptorHeadSize, runtimeKind } from "./kinds.ts";
import { fieldOffset, type Layout, layoutOf } from "./layout.ts";
import { linkString, reflectString } from "./names.ts";
import { encodedName, exportFlag, methodName, packagePathName } from "./reflect-names.ts";

/** The code that descriptors point at. */
export interface DescriptorFunctions {
  /** The function that is this method on a receiver of exactly this type. */
  method(receiver: Type, selection: Selection): LinkSymbol;
  /** Closures. */
  equality(type: Type): LinkSymbol;
  hasher(type: Type): LinkSymbol;
}

/** How one of the three types inside a map's group is named. They have no equality, and reflect cannot find them. */
interface GroupPart {
  readonly link: string;
  readonly shown: string;
}

/** The package of the field names in a map's group. */
const nameless = new Package("", "");

const keyUpdateKinds = [
  ...[TypeKind.Float32, TypeKind.Float64, TypeKind.Complex64, TypeKind.Complex128],
  ...[TypeKind.Interface, TypeKind.String],
];

/** The first bytes of the hash that the SDK uses for type names and embedded files. */
function sdkHash(bytes: Uint8Array): Uint8Array {
  const digest = hash("sha256", bytes, "buffer");
  digest[0] ^= 0xff;
  return digest;
}

/** The first four bytes of `sdkHash`. Text is cheaper than buffers, but is hashed as UTF-8. */
function typeHash(name: string): number {
  const digest = hash("sha256", /[\x80-\xff]/.test(name) ? bytesOf(name) : name, "binary");
  const low = (digest.charCodeAt(0) ^ 0xff) | (digest.charCodeAt(1) << 8);
  return (low | (digest.charCodeAt(2) << 16) | (digest.charCodeAt(3) << 24)) >>> 0;
}

/** The receiver that an interface passes: its data word. */
export function interfaceReceiver(type: Type): Type {
  return layoutOf(type).isDirect ? type : new Pointer(type);
}

/** Whether a type is declared at package level by a package other than `pkg`, whose object has all its symbols. */
export function isForeign(type: Type, pkg: Package): boolean {
  const base = type.kind === TypeKind.Pointer ? type.element : type;
  if (base.kind !== TypeKind.Named) return isBasic(base);
  return base.entity.pkg !== pkg && base.typeArguments.length === 0 && base.ordinal === 0;
}

export class Descriptors {
  private readonly abi: Release["abi"];
  private readonly known = new Map<Type, LinkSymbol>();
  private readonly hashes = new Map<LinkSymbol, number>();
  private readonly byLayout = new Map<Layout, LinkSymbol>();
  private readonly masks = new Map<Layout, LinkSymbol>();
  private readonly groups = new Map<string, Struct>();
  private readonly groupParts = new Map<Type, GroupPart>();
  private readonly requested = new Set<LinkSymbol>();
  private readonly unwritten: { type: Type; symbol: LinkSymbol }[] = [];

  constructor(
    private readonly symbols: SymbolTable,
    private readonly pkg: Package,
    private readonly functions: DescriptorFunctions,
  ) {
    this.abi = symbols.release.abi;
  }

  of(type: Type): LinkSymbol {
    let symbol = this.known.get(type);
    if (symbol !== undefined) return symbol;
    const part = this.groupParts.get(type);
    symbol = this.symbols.named(part === undefined ? `type:${linkString(type)}` : `type:noalg.${part.link}`, Abi.Zero);
    this.known.set(type, symbol);
    if (!isForeign(type, this.pkg) && !this.requested.has(symbol)) {
      this.requested.add(symbol);
      this.unwritten.push({ type, symbol });
    }
    return symbol;
  }

  /** The descriptors of a declared type and of its pointer type, which the caller will define. */
  reserve(type: Named): LinkSymbol[] {
    const symbols = [type, new Pointer(type)].map((each) => this.symbols.named(`type:${linkString(each)}`, Abi.Zero));
    for (const symbol of symbols) this.requested.add(symbol);
    return symbols;
  }

  /** As an unsigned number. */
  hashOf(type: Type): number {
    const symbol = this.of(type);
    let known = this.hashes.get(symbol);
    if (known === undefined) {
      known = typeHash(this.groupParts.get(type)?.link ?? symbol.name.slice("type:".length));
      this.hashes.set(symbol, known);
    }
    return known;
  }

  /**
   * A descriptor that tells only a size and where the pointers are, which is all that the allocator and the collector
   * ask. It spares the object a full descriptor, and all those that it refers to, for each type that is allocated.
   */
  forLayout(layout: Layout): LinkSymbol {
    let symbol = this.byLayout.get(layout);
    if (symbol !== undefined) return symbol;
    const mask = this.maskOf(layout);
    const name = `shape.${layout.size}.${layout.alignment}.${mask.name.slice(mask.name.lastIndexOf(".") + 1)}`;
    symbol = this.symbols.named(`type:noalg.${name}`, Abi.Zero);
    this.byLayout.set(layout, symbol);
    if (!isDefined(symbol)) {
      const data = defineShared(symbol, this.abi.Type.size);
      symbol.flags |= SymbolFlag.GoType;
      // The linker finds the pointers of a struct or an array from its members, and those of other kinds in the mask.
      this.writeLayout(data, layout, layout.alignment, TypeKind.UnsafePointer);
      data.address(this.abi.Type.GCData, mask);
      data.sectionOffset(this.abi.Type.Str, encodedName(this.symbols, "shape", 0));
    }
    return symbol;
  }

  /** The cheapest descriptor that serves to allocate, copy or scan the type. */
  forMemory(type: Type): LinkSymbol {
    const layout = layoutOf(type);
    return this.isMaskOnDemand(layout) || isBasic(type) ? this.of(type) : this.forLayout(layout);
  }

  /** Writes the descriptors that were referred to so far. Returns whether there were any. */
  writePending(): boolean {
    const pending = this.unwritten;
    if (pending.length === 0) return false;
    for (let index = 0; index < pending.length; index++) this.write(pending[index].type, pending[index].symbol);
    pending.length = 0;
    return true;
  }

  /** The struct that holds eight of a map's entries. */
  groupOf(type: MapOf): Struct {
    const link = linkString(type).slice("map".length);
    let group = this.groups.get(link);
    if (group !== undefined) return group;
    const held = (value: Type, most: number): Type => (sizeOf(value) > most ? new Pointer(value) : value);
    const field = (name: string, fieldType: Type): Field => new Field(name, nameless, fieldType, false, "", 0);
    const [key, element] = [held(type.key, this.abi.MapMaxKeyBytes), held(type.element, this.abi.MapMaxElemBytes)];
    const slot = new Struct([field("key", key), field("elem", element)]);
    const slots = new ArrayOf(slot, this.abi.MapGroupSlots);
    group = new Struct([field("ctrl", uint64Type), field("slots", slots)]);
    const slotLink = `struct { key ${linkString(key)}; elem ${linkString(element)} }`;
    this.groupParts.set(slot, { link: slotLink, shown: reflectString(slot) });
    this.groupParts.set(slots, { link: `[${this.abi.MapGroupSlots}]${slotLink}`, shown: reflectString(slots) });
    this.groupParts.set(group, {
      link: `map.group${link}`,
      shown: `map.group${reflectString(type).slice("map".length)}`,
    });
    this.groups.set(link, group);
    return group;
  }

  private isMaskOnDemand(layout: Layout): boolean {
    return layout.pointerBytes / wordSize > 8 * this.abi.MaxPtrmaskBytes;
  }

  private maskOf(layout: Layout): LinkSymbol {
    let symbol = this.masks.get(layout);
    if (symbol !== undefined) return symbol;
    const bits = layout.pointerMask ?? new Uint8Array(0);
    const padded = new Uint8Array(alignUp(bits.length, wordSize));
    padded.set(bits);
    let digits = "";
    for (const byte of bits.length > 32 ? sdkHash(bits) : bits) digits += byte.toString(16).padStart(2, "0");
    symbol = this.symbols.constant(`runtime.gcbits.${digits}`, padded, wordSize);
    this.masks.set(layout, symbol);
    return symbol;
  }

  private write(type: Type, symbol: LinkSymbol): void {
    const structure = underlying(type);
    const methods = concreteMethods(type);
    const isUncommon = type.kind === TypeKind.Named || methods.length > 0;
    const headSize = descriptorHeadSize(this.symbols.release, structure.kind);
    const membersOffset = headSize + (isUncommon ? this.abi.UncommonType.size : 0);
    const methodsOffset = membersOffset + membersSize(this.abi, structure);
    const data = defineShared(symbol, methodsOffset + methods.length * this.abi.Method.size);
    symbol.flags |= SymbolFlag.GoType;
    // These are the types that reflect can build, and so must be able to find.
    if (type.kind !== TypeKind.Named && type.kind !== TypeKind.Interface && !this.groupParts.has(type)) {
      symbol.flags |= SymbolFlag.TypeLink;
    }
    this.writeCommon(data, type, isUncommon);
    this.writeStructure(data, type, membersOffset);
    if (isUncommon) this.writeMethods(data, type, methods, headSize, methodsOffset);
  }

  private writeLayout(data: DataWriter, layout: Layout, alignment: number, kind: TypeKind): void {
    data.word(this.abi.Type.Size_, layout.size);
    data.word(this.abi.Type.PtrBytes, layout.pointerBytes);
    data.integer(this.abi.Type.Align_, 1, alignment);
    data.integer(this.abi.Type.FieldAlign_, 1, alignment);
    data.integer(this.abi.Type.Kind_, 1, runtimeKind(this.symbols.release, kind));
  }

  private writeCommon(data: DataWriter, type: Type, isUncommon: boolean): void {
    const layout = layoutOf(type);
    const part = this.groupParts.get(type);
    const shown = part?.shown ?? reflectString(type);
    const hasStar = shown.startsWith("*");
    const isMaskOnDemand = this.isMaskOnDemand(layout);
    this.writeLayout(data, layout, alignmentOf(type), underlying(type).kind);
    data.integer(this.abi.Type.Hash, 4, this.hashOf(type));
    const flags =
      (isUncommon ? this.abi.TFlagUncommon : 0) |
      (hasStar ? 0 : this.abi.TFlagExtraStar) |
      (type.kind === TypeKind.Named ? this.abi.TFlagNamed : 0) |
      (part === undefined && isPlainMemory(type) ? this.abi.TFlagRegularMemory : 0) |
      (isMaskOnDemand ? this.abi.TFlagGCMaskOnDemand : 0) |
      (layout.isDirect ? this.abi.TFlagDirectIface : 0);
    data.integer(this.abi.Type.TFlag, 1, flags);
    if (part === undefined && isComparable(type)) data.address(this.abi.Type.Equal, this.functions.equality(type));
    data.address(this.abi.Type.GCData, isMaskOnDemand ? this.maskCell(data.symbol) : this.maskOf(layout));
    const base = type.kind === TypeKind.Pointer ? type.element : type;
    const nameFlags = base.kind === TypeKind.Named ? exportFlag(base.entity.name) : 0;
    data.sectionOffset(this.abi.Type.Str, encodedName(this.symbols, hasStar ? shown : `*${shown}`, nameFlags));
    // Without this link, reflect searches for the pointer type by name or builds one, which has no methods.
    const pointer = new Pointer(type);
    if (type.kind === TypeKind.Named || concreteMethods(pointer).length > 0) {
      data.sectionOffset(this.abi.Type.PtrToThis, this.of(pointer));
    }
  }

  /** The word in which the runtime keeps a mask that it has built. */
  private maskCell(descriptor: LinkSymbol): LinkSymbol {
    const cell = this.symbols.private(`gcmask.${descriptor.name}`);
    cell.kind = SymbolKind.ZeroedWithoutPointers;
    cell.size = cell.alignment = wordSize;
    return cell;
  }

  private writeStructure(data: DataWriter, type: Type, membersOffset: number): void {
    const structure = underlying(type);
    const { abi } = this;
    switch (structure.kind) {
      case TypeKind.Pointer:
        data.address(abi.PtrType.Elem, this.of(structure.element));
        break;
      case TypeKind.Slice:
        data.address(abi.SliceType.Elem, this.of(structure.element));
        break;
      case TypeKind.Channel:
        data.address(abi.ChanType.Elem, this.of(structure.element));
        data.word(abi.ChanType.Dir, structure.direction);
        break;
      case TypeKind.Array:
        data.address(abi.ArrayType.Elem, this.of(structure.element));
        // Nothing slices the array in a map's group.
        if (!this.groupParts.has(structure)) data.address(abi.ArrayType.Slice, this.of(new Slice(structure.element)));
        data.word(abi.ArrayType.Len, structure.exactLength);
        break;
      case TypeKind.Signature:
        data.integer(abi.FuncType.InCount, 2, structure.parameters.length);
        data.integer(abi.FuncType.OutCount, 2, structure.results.length | (structure.variadic ? variadicFlag : 0));
        [...structure.parameters, ...structure.results].forEach((member, index) => {
          data.address(membersOffset + index * wordSize, this.of(member));
        });
        break;
      case TypeKind.Interface: {
        const pkg = type.kind === TypeKind.Named ? type.entity.pkg : null;
        const methods = interfaceMethods(structure);
        if (pkg !== null) data.address(abi.InterfaceType.PkgPath, packagePathName(this.symbols, pkg));
        data.slice(abi.InterfaceType.Methods, data.symbol, membersOffset, methods.length);
        methods.forEach((method, index) => {
          const offset = membersOffset + index * abi.Imethod.size;
          data.sectionOffset(offset + abi.Imethod.Name, methodName(this.symbols, method, pkg));
          data.sectionOffset(offset + abi.Imethod.Typ, this.of(method.type));
        });
        break;
      }
      case TypeKind.Struct:
        this.writeFields(data, structure, membersOffset);
        break;
      case TypeKind.Map:
        this.writeMap(data, structure);
        // A defined map type converts to its structure through reflect, and both must then be one map type.
        if (structure !== type) data.symbol.addRelocation(0, Relocation.Keep, this.of(structure));
        break;
    }
  }

  private writeFields(data: DataWriter, type: Struct, membersOffset: number): void {
    const { StructType, StructField } = this.abi;
    const pkg = type.fields.find((field) => !isExported(field.name))?.pkg ?? null;
    if (pkg !== null) data.address(StructType.PkgPath, packagePathName(this.symbols, pkg));
    data.slice(StructType.Fields, data.symbol, membersOffset, type.fields.length);
    type.fields.forEach((field, index) => {
      const offset = membersOffset + index * StructField.size;
      const flags = exportFlag(field.name) | (field.embedded ? NameFlag.Embedded : 0);
      data.address(offset + StructField.Name, encodedName(this.symbols, field.name, flags, field.tag));
      data.address(offset + StructField.Typ, this.of(field.type));
      data.word(offset + StructField.Offset, fieldOffset(type, index));
    });
  }

  private writeMap(data: DataWriter, type: MapOf): void {
    const group = this.groupOf(type);
    const slot = (group.fields[1].type as ArrayOf).element as Struct;
    const { MapType } = this.abi;
    data.address(MapType.Key, this.of(type.key));
    data.address(MapType.Elem, this.of(type.element));
    data.address(MapType.Group, this.of(group));
    data.address(MapType.Hasher, this.functions.hasher(type.key));
    data.word(MapType.GroupSize, sizeOf(group));
    if ("SlotSize" in MapType) data.word(MapType.SlotSize, sizeOf(slot));
    else {
      data.word(MapType.KeysOff, fieldOffset(group, 1));
      data.word(MapType.ElemsOff, fieldOffset(group, 1) + fieldOffset(slot, 1));
      for (const stride of [MapType.KeyStride, MapType.ElemStride]) data.word(stride, sizeOf(slot));
    }
    data.word(MapType.ElemOff, fieldOffset(slot, 1));
    const flags =
      (holdsKind(type.key, keyUpdateKinds) ? this.abi.MapNeedKeyUpdate : 0) |
      (holdsKind(type.key, [TypeKind.Interface]) ? this.abi.MapHashMightPanic : 0) |
      (sizeOf(type.key) > this.abi.MapMaxKeyBytes ? this.abi.MapIndirectKey : 0) |
      (sizeOf(type.element) > this.abi.MapMaxElemBytes ? this.abi.MapIndirectElem : 0);
    data.integer(MapType.Flags, 4, flags);
  }

  private writeMethods(data: DataWriter, type: Type, methods: readonly Selection[], at: number, start: number): void {
    const { UncommonType, Method } = this.abi;
    const pkg = ((type.kind === TypeKind.Pointer ? type.element : type) as Named).entity?.pkg ?? null;
    if (pkg !== null) data.sectionOffset(at + UncommonType.PkgPath, packagePathName(this.symbols, pkg));
    data.integer(at + UncommonType.Mcount, 2, methods.length);
    data.integer(at + UncommonType.Xcount, 2, methods.filter(({ method }) => isExported((method as Func).name)).length);
    data.integer(at + UncommonType.Moff, 4, start - at);
    if (methods.length === 0) return;
    const boxed = interfaceReceiver(type);
    methods.forEach((selection, index) => {
      const method = selection.method as Func;
      const offset = start + index * Method.size;
      data.sectionOffset(offset + Method.Name, methodName(this.symbols, method, pkg));
      data.symbol.addRelocation(offset + Method.Mtyp, Relocation.MethodOffset, this.of(method.type));
      data.symbol.addRelocation(offset + Method.Ifn, Relocation.MethodOffset, this.functions.method(boxed, selection));
      data.symbol.addRelocation(offset + Method.Tfn, Relocation.MethodOffset, this.functions.method(type, selection));
    });
  }
}

function membersSize(abi: Release["abi"], structure: Type): number {
  switch (structure.kind) {
    case TypeKind.Signature:
      return (structure.parameters.length + structure.results.length) * wordSize;
    case TypeKind.Interface:
      return interfaceMethods(structure).length * abi.Imethod.size;
    case TypeKind.Struct:
      return structure.fields.length * abi.StructField.size;
    default:
      return 0;
  }
}

function concreteMethods(type: Type): readonly Selection[] {
  const base = type.kind === TypeKind.Pointer ? type.element : type;
  if (base.kind !== TypeKind.Named && base.kind !== TypeKind.Struct) return none;
  return underlying(base).kind === TypeKind.Interface ? none : methodSet(type);
}
