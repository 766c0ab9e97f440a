// The symbols of one object file, defined or only referred to.

import type { DwarfVersion } from "../sdk/dwarf-format.ts";
import { Abi, SymbolFlag } from "../sdk/object-format.ts";
import type { Release } from "../sdk/release.ts";

export { Abi, SymbolFlag };

/** numbering.ts gives the numbers that objects hold. */
export const enum SymbolKind {
  /** Referred to, and defined by another object. */
  Undefined,
  Text,
  ReadOnlyData,
  DataWithoutPointers,
  Data,
  Zeroed,
  ZeroedWithoutPointers,
  DebugUnit,
  DebugConstants,
  DebugFunction,
  DebugAbstractFunction,
  DebugVariable,
  DebugRanges,
  DebugLocations,
  DebugLines,
  CoverageCounter,
  FuzzCounter,
}

/** numbering.ts gives the numbers that objects hold. */
export const enum Relocation {
  Address,
  AddressOffset,
  Call,
  CallIndirect,
  PcRelative,
  ThreadLocal,
  UseType,
  UseInterface,
  UseInterfaceMethod,
  UseNamedMethod,
  MethodOffset,
  Keep,
  /** An offset in a DWARF section. */
  DebugOffset,
  InitOrder,
  /** The index of a function in its unit's DWARF table of addresses. */
  AddressIndex,
  WeakAddress,
  WeakAddressOffset,
  /** A `DebugOffset` that fills no bytes. */
  DebugMention,
  /** For a library: the word that the dynamic loader fills with the offset of `ThreadLocal`. */
  ThreadLocalSlot,
  /** These are arm64's. The first fills one branch, and the last one instruction of those that the others fill in pairs. */
  Branch,
  PageAndAdd,
  PageAndAccess8,
  PageAndAccess32,
  PageAndAccess64,
  PageOrOffset,
}

export interface RelocationRecord {
  readonly offset: number;
  readonly type: Relocation;
  /** Null for `CallIndirect` and the two that are thread-local. */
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
  /** How a traceback prints the arguments. Empty if it prints none. */
  Arguments,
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
  /** The tables count addresses in steps of this many bytes. */
  readonly addressStep: number;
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
  /** The object may become a part of a shared library. */
  isPositionIndependent = false;
  fusesMultiplyAdd = false;
  /** The least size of an instruction. */
  addressStep = 1;
  private readonly abiZero = new Map<string, LinkSymbol>();
  private readonly abiInternal = new Map<string, LinkSymbol>();
  private readonly constants = new Map<string, LinkSymbol>();

  /** `files` keep their numbers in the object, which spares renumbering the tables that name only them. */
  constructor(
    readonly release: Release,
    packagePath: string,
    files: readonly string[] = [],
  ) {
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
