// The symbols of one object file, defined or only referred to.

import type { DwarfVersion } from "../sdk/dwarf-format.ts";

export const enum SymbolKind {
  /** Referred to, and defined by another object. */
  Undefined = 0,
  Text = 1,
  ReadOnlyData = 3,
  DataWithoutPointers = 5,
  Data = 7,
  Zeroed = 9,
  ZeroedWithoutPointers = 10,
  DebugUnit = 12,
  DebugConstants = 13,
  DebugFunction = 14,
  DebugAbstractFunction = 15,
  DebugVariable = 17,
  DebugRanges = 18,
  DebugLocations = 19,
  DebugLines = 20,
  CoverageCounter = 23,
}

/** The object format's two flag bytes, the second shifted up by 8. */
export const enum SymbolFlag {
  DuplicateOk = 1 << 0,
  Local = 1 << 1,
  TypeLink = 1 << 2,
  NoSplit = 1 << 4,
  ReflectMethod = 1 << 5,
  GoType = 1 << 6,
  Itab = 1 << 9,
  LinkName = 1 << 12,
  AbiWrapper = 1 << 13,
}

export const enum Abi {
  /** Assembly functions, and all data. */
  Zero = 0,
  Internal = 1,
  /** Visible in this object only. */
  Static = 0xffff,
}

export const enum Relocation {
  Address = 1,
  AddressOffset = 5,
  Call = 7,
  CallIndirect = 10,
  PcRelative = 14,
  ThreadLocal = 15,
  UseType = 22,
  UseInterface = 23,
  UseInterfaceMethod = 24,
  UseNamedMethod = 25,
  MethodOffset = 26,
  Keep = 27,
  /** An offset in a DWARF section. */
  DebugOffset = 31,
  InitOrder = 99,
  /** The index of a function in its unit's DWARF table of addresses. */
  AddressIndex = 102,
  WeakAddress = 0x8001,
  WeakAddressOffset = 0x8005,
  /** A `DebugOffset` that fills no bytes. */
  DebugMention = 0x801f,
}

export interface RelocationRecord {
  readonly offset: number;
  readonly type: Relocation;
  /** Null for `CallIndirect` and `ThreadLocal`. */
  readonly target: LinkSymbol | null;
  readonly addend: number;
}

/** What the linker and the runtime read about a function, in the order of `FunctionMetadata.tableEnds`. */
export const enum FunctionTable {
  Info,
  StackPointer,
  File,
  Line,
  UnsafePoint,
  StackMapIndex,
  /** An index in `inlinedCalls`, or -1. The table is empty if there are none. */
  InlinedCall,
  ArgumentMaps,
  LocalMaps,
  /** Where the frame holds the calls that were deferred without the runtime. Empty if there are none. */
  OpenDefers,
}

/** A call whose callee's code is a part of the function's. */
export interface InlinedCall {
  /** The earlier call in whose callee this one is written, or -1. */
  readonly parent: number;
  /** Where the call is written. */
  readonly file: number;
  readonly line: number;
  /** The linker takes the name from it, so some object must define it. */
  readonly callee: LinkSymbol;
  /** An address that the tables attribute to the call itself. */
  readonly parentAddress: number;
}

export interface FunctionMetadata {
  /** Every `FunctionTable`, back to back. */
  readonly tables: Uint8Array;
  readonly tableEnds: readonly number[];
  readonly stackObjects: LinkSymbol | null;
  /** The object holds these at the end of the `Info` table. */
  readonly inlinedCalls: readonly InlinedCall[];
}

export class LinkSymbol {
  readonly name: string;
  readonly abi: Abi;
  kind: SymbolKind = SymbolKind.Undefined;
  flags = 0;
  /** At least the length of `data`; the rest is zero. */
  size = 0;
  alignment = 0;
  data: Uint8Array | null = null;
  /** The descriptor from which the linker takes a variable's pointer map. */
  goType: LinkSymbol | null = null;
  relocations: RelocationRecord[] | null = null;
  metadata: FunctionMetadata | null = null;
  /** The DWARF of a function or a variable. */
  debug: LinkSymbol[] | null = null;
  isContentAddressed = false;
  /** The symbol's place in `SymbolTable.all`. */
  readonly index: number;

  constructor(name: string, abi: Abi, index: number) {
    this.name = name;
    this.abi = abi;
    this.index = index;
  }

  /** The type implies the width; markers have none. They may be added in any order, also before a function's code. */
  addRelocation(offset: number, type: Relocation, target: LinkSymbol | null, addend = 0): void {
    const record = { offset, type, target, addend };
    if (this.relocations === null) this.relocations = [record];
    else this.relocations.push(record);
  }
}

export class SymbolTable {
  readonly packagePath: string;
  readonly all: LinkSymbol[] = [];
  /** The source files that line tables refer to, with their indexes. */
  readonly files = new Map<string, number>();
  readonly fixedFileCount: number;
  dwarfVersion: DwarfVersion = 5;
  private readonly abiZero = new Map<string, LinkSymbol>();
  private readonly abiInternal = new Map<string, LinkSymbol>();
  private readonly constants = new Map<string, LinkSymbol>();

  /** `files` keep their numbers in the object, which spares renumbering the tables that name only them. */
  constructor(packagePath: string, files: readonly string[] = []) {
    this.packagePath = packagePath;
    for (const file of files) this.fileIndex(file);
    this.fixedFileCount = this.files.size;
  }

  /** The one symbol of this name and ABI, undefined until its `kind` is set. Other objects find it by name. */
  named(name: string, abi: Abi): LinkSymbol {
    const byName = abi === Abi.Internal ? this.abiInternal : this.abiZero;
    let symbol = byName.get(name);
    if (symbol === undefined) {
      symbol = this.add(name, abi);
      byName.set(name, symbol);
    }
    return symbol;
  }

  /** A new symbol that only this object can refer to. It costs the linker no lookup by name. */
  private(name: string): LinkSymbol {
    // The linker gives no address to a symbol without a name.
    return this.add(name === "" ? "unnamed" : name, Abi.Static);
  }

  /** A new symbol that is a part of another, and has no address. */
  auxiliary(): LinkSymbol {
    return this.add("", Abi.Static);
  }

  /** Read-only bytes without relocations, which the linker merges by content. One symbol for each `name`. */
  constant(name: string, data: Uint8Array, alignment: number): LinkSymbol {
    let symbol = this.constants.get(name);
    if (symbol === undefined) {
      symbol = this.add(name, Abi.Zero);
      symbol.kind = SymbolKind.ReadOnlyData;
      symbol.flags = SymbolFlag.DuplicateOk | SymbolFlag.Local;
      symbol.data = data;
      symbol.size = data.length;
      symbol.isContentAddressed = true;
      this.constants.set(name, symbol);
    }
    symbol.alignment = Math.max(symbol.alignment, alignment);
    return symbol;
  }

  fileIndex(file: string): number {
    let index = this.files.get(file);
    if (index === undefined) {
      index = this.files.size;
      this.files.set(file, index);
    }
    return index;
  }

  private add(name: string, abi: Abi): LinkSymbol {
    const symbol = new LinkSymbol(name, abi, this.all.length);
    this.all.push(symbol);
    return symbol;
  }
}
