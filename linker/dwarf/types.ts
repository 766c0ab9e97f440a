// Makes the DWARF entry of a type from its descriptor.
//
// Debuggers know strings, slices, maps and channels by the runtime's structs, with the element types filled in. Those
// structs, and the pointers between them, are written beside the type that needs them and are not shared.

import { Abbreviation } from "../../compiler/sdk/dwarf-format.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import { LinkError } from "../input/errors.ts";
import { Part } from "../input/kinds.ts";
import { type SymbolIds, typePrefix } from "../input/symbol-ids.ts";
import type { Unit } from "../input/unit.ts";
import { Fixup, type Fragment } from "../layout/fragment.ts";
import { Descriptor, type StructField } from "../symbols/descriptors.ts";
import type { Lookup } from "../symbols/resolution.ts";

const models = {
  string: "runtime.stringStructDWARF",
  slice: "runtime.slice",
  waiter: "runtime.sudog",
  queue: "runtime.waitq",
  channel: "runtime.hchan",
  map: "internal/runtime/maps.Map",
  table: "internal/runtime/maps.table",
  groups: "internal/runtime/maps.groupsReference",
};

const descriptorStructs =
  "Type ArrayType ChanType FuncType MapType PtrType SliceType StructType InterfaceType ITab Imethod";

/** The types that entries made here refer to, and those that debuggers look for by name. */
export const typesAlwaysDescribed = [
  ...Object.values(models),
  ...["runtime.eface", "runtime.iface", "uintptr", "unsafe.Pointer"],
  ...descriptorStructs.split(" ").map((name) => `internal/abi.${name}`),
].map((name) => typePrefix + name);

const enum Encoding {
  Boolean = 2,
  Complex = 3,
  Float = 4,
  Signed = 5,
  Unsigned = 7,
}

/** A shared type's `SymbolId`, or `~offset` for an entry in this unit's run. */
type TypeReference = number;

interface Model {
  readonly size: number;
  readonly fields: readonly StructField[];
}

const unnamedTypes = /^(map\[|(noalg\.)?struct \{|chan |[[*])/;

export class TypeWriter {
  private readonly kinds: Release["kinds"];
  private readonly ids: SymbolIds;
  private readonly models = new Map<string, Model>();

  constructor(
    private readonly unit: Unit,
    private readonly lookup: Lookup,
    private readonly output: Fragment,
  ) {
    this.kinds = unit.universe.release.kinds;
    this.ids = unit.universe.ids;
  }

  /** Gives the offset of the entry that stands for the type. */
  write(symbol: number): number {
    const { kinds, output } = this;
    const type = new Descriptor({ unit: this.unit, symbol });
    const name = this.unit.object.name(symbol).slice(typePrefix.length);
    const { kind } = type;
    if (kind <= kinds.Complex128) return this.basic(type, name);
    if (kind === kinds.String) return this.string(type, name);
    if (kind === kinds.Chan) return this.channel(type, name);
    if (kind === kinds.Map) return this.map(type, name);
    if (kind === kinds.UnsafePointer) {
      const start = this.begin(Abbreviation.UnsafePointerType, name);
      output.fixed64(Fixup.TypeOffset64, this.unit.ids[symbol]);
      return start;
    }
    const definition = this.composite(type, name);
    if (unnamedTypes.test(name)) return definition;
    const start = this.begin(Abbreviation.TypeName, name);
    this.refer(~definition);
    return start;
  }

  private composite(type: Descriptor, name: string): number {
    const { kinds } = this;
    if (type.kind === kinds.Array) return this.array(type, name);
    if (type.kind === kinds.Func) return this.function(type, name);
    if (type.kind === kinds.Interface) return this.interface(type, name);
    if (type.kind === kinds.Slice) return this.slice(type, name);
    if (type.kind === kinds.Pointer) {
      const start = this.begin(Abbreviation.PointerType, name);
      this.refer(type.target(type.abi.PtrType.Elem));
      this.putKind(type);
      return start;
    }
    if (type.kind !== kinds.Struct) throw new LinkError(`the descriptor of ${name} is of an unknown kind`);
    const start = this.beginSized(Abbreviation.StructType, name, type);
    this.putFields(type.fields(this.lookup), {});
    return start;
  }

  private basic(type: Descriptor, name: string): number {
    const { kinds, output } = this;
    const start = this.begin(Abbreviation.BasicType, name);
    const lastKinds = [
      [kinds.Bool, Encoding.Boolean],
      [kinds.Int64, Encoding.Signed],
      [kinds.Uintptr, Encoding.Unsigned],
      [kinds.Float64, Encoding.Float],
    ];
    output.uint8(lastKinds.find(([last]) => type.kind <= last)?.[1] ?? Encoding.Complex);
    output.uint8(type.size);
    this.putKind(type);
    return start;
  }

  private array(type: Descriptor, name: string): number {
    const { output } = this;
    const start = this.begin(Abbreviation.ArrayType, name);
    this.refer(type.target(type.abi.ArrayType.Elem));
    output.longVarint(type.size);
    this.putKind(type);
    output.uint8(Abbreviation.ArrayRange);
    this.refer(this.ids.of("type:uintptr"));
    output.longVarint(type.word(type.abi.ArrayType.Len));
    output.uint8(Abbreviation.End);
    return start;
  }

  private function(type: Descriptor, name: string): number {
    const { output } = this;
    const start = this.beginSized(Abbreviation.FunctionType, name, type);
    const { parameters, results, isVariadic } = type.signature();
    for (const parameter of parameters) {
      output.uint8(Abbreviation.ParameterType);
      this.refer(parameter);
    }
    if (isVariadic) output.uint8(Abbreviation.Variadic);
    for (const result of results) {
      output.uint8(Abbreviation.ResultType);
      output.uint8(1);
      this.refer(result);
    }
    output.uint8(Abbreviation.End);
    return start;
  }

  private interface(type: Descriptor, name: string): number {
    const start = this.begin(Abbreviation.InterfaceType, name);
    const hasMethods = type.word(type.abi.InterfaceType.Methods + 8) > 0;
    this.refer(this.ids.of(hasMethods ? "type:runtime.iface" : "type:runtime.eface"));
    this.putKind(type);
    this.output.uint8(Abbreviation.End);
    return start;
  }

  private string(type: Descriptor, name: string): number {
    const start = this.beginSized(Abbreviation.StringType, name, type);
    this.putFields(this.model(models.string).fields, {});
    return start;
  }

  private slice(type: Descriptor, name: string): number {
    const element = type.target(type.abi.SliceType.Elem);
    const array = this.pointerTo(element, this.ids.keyOf(element));
    const start = this.beginSized(Abbreviation.SliceType, name, type);
    this.refer(element);
    this.putFields(this.model(models.slice).fields, { array });
    return start;
  }

  private channel(type: Descriptor, name: string): number {
    const element = type.target(type.abi.ChanType.Elem);
    const of = this.ids.keyOf(element);
    const waiter = this.instance(models.waiter, `sudog<${of}>`, 0, { elem: this.pointerTo(element, of) });
    const toWaiter = this.pointerTo(waiter, `sudog<${of}>`);
    const queue = this.instance(models.queue, `waitq<${of}>`, 0, { first: toWaiter, last: toWaiter });
    const channel = this.instance(models.channel, `hchan<${of}>`, 0, { recvq: queue, sendq: queue });
    const toChannel = this.pointerTo(channel, `hchan<${of}>`);
    const start = this.begin(Abbreviation.ChannelType, name);
    this.refer(toChannel);
    this.putKind(type);
    this.refer(element);
    return start;
  }

  private map(type: Descriptor, name: string): number {
    const { MapType } = type.abi;
    const [key, element, group] = [MapType.Key, MapType.Elem, MapType.Group].map((offset) => type.target(offset));
    const of = `<${this.ids.keyOf(key)},${this.ids.keyOf(element)}>`;
    const { Struct } = this.kinds;
    const data = this.pointerTo(group, this.ids.keyOf(group));
    const groups = this.instance(models.groups, `groupReference${of}`, Struct, { data });
    const table = this.instance(models.table, `table${of}`, Struct, { groups });
    const dirPtr = this.pointerTo(this.pointerTo(table, `table${of}`), `*table${of}`);
    const toMap = this.pointerTo(this.instance(models.map, `map${of}`, Struct, { dirPtr }), `map${of}`);
    const start = this.begin(Abbreviation.MapType, name);
    this.refer(toMap);
    this.putKind(type);
    this.refer(key);
    this.refer(element);
    return start;
  }

  private model(name: string): Model {
    let model = this.models.get(name);
    if (!model) {
      const found = this.lookup.find(this.ids.of(typePrefix + name));
      if (!found) throw new LinkError(`the runtime lacks the type ${name}`);
      const type = new Descriptor(found);
      model = { size: type.size, fields: type.fields(this.lookup) };
      this.models.set(name, model);
    }
    return model;
  }

  /** One of the runtime's structs, with other types for some of its fields. */
  private instance(model: string, name: string, kind: number, types: Record<string, TypeReference>): TypeReference {
    const { size, fields } = this.model(model);
    const start = this.begin(Abbreviation.StructType, name);
    this.output.longVarint(size);
    this.output.uint8(kind);
    this.output.int64(0);
    this.putFields(fields, types);
    return ~start;
  }

  private pointerTo(element: TypeReference, elementName: string): TypeReference {
    const start = this.begin(Abbreviation.PointerType, `*${elementName}`);
    this.refer(element);
    this.output.uint8(0);
    this.output.int64(0);
    return ~start;
  }

  private putFields(fields: readonly StructField[], types: Record<string, TypeReference>): void {
    const { output } = this;
    for (const { name, type, offset, isEmbedded } of fields) {
      this.begin(Abbreviation.Field, name || this.ids.keyOf(type));
      output.longVarint(offset);
      this.refer(Object.hasOwn(types, name) ? types[name] : type);
      output.uint8(isEmbedded ? 1 : 0);
    }
    output.uint8(Abbreviation.End);
  }

  private begin(abbreviation: Abbreviation, name: string): number {
    const start = this.output.length;
    this.output.uint8(abbreviation);
    this.output.string(name);
    return start;
  }

  private beginSized(abbreviation: Abbreviation, name: string, type: Descriptor): number {
    const start = this.begin(abbreviation, name);
    this.output.longVarint(type.size);
    this.putKind(type);
    return start;
  }

  private putKind({ kind, symbol }: Descriptor): void {
    this.output.uint8(kind);
    this.output.fixed64(Fixup.TypeOffset64, this.unit.ids[symbol]);
  }

  private refer(type: TypeReference): void {
    if (type < 0) this.output.fixed32(Fixup.RunStart, Part.DebugEntries, ~type);
    else this.output.fixed32(Fixup.DebugOffset, type);
  }
}
