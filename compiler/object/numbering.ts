// Translates between Simmer's kinds of symbols and relocations, and the numbers that one release of Go gives them.

import type { Release } from "../sdk/release.ts";
import { Relocation, SymbolKind } from "./symbol.ts";

function kindNumbers({ symbolKinds: sdk }: Release): Record<SymbolKind, number> {
  return {
    [SymbolKind.Undefined]: sdk.Sxxx,
    [SymbolKind.Text]: sdk.STEXT,
    [SymbolKind.ReadOnlyData]: sdk.SRODATA,
    [SymbolKind.DataWithoutPointers]: sdk.SNOPTRDATA,
    [SymbolKind.Data]: sdk.SDATA,
    [SymbolKind.Zeroed]: sdk.SBSS,
    [SymbolKind.ZeroedWithoutPointers]: sdk.SNOPTRBSS,
    [SymbolKind.DebugUnit]: sdk.SDWARFCUINFO,
    [SymbolKind.DebugConstants]: sdk.SDWARFCONST,
    [SymbolKind.DebugFunction]: sdk.SDWARFFCN,
    [SymbolKind.DebugAbstractFunction]: sdk.SDWARFABSFCN,
    [SymbolKind.DebugVariable]: sdk.SDWARFVAR,
    [SymbolKind.DebugRanges]: sdk.SDWARFRANGE,
    [SymbolKind.DebugLocations]: sdk.SDWARFLOC,
    [SymbolKind.DebugLines]: sdk.SDWARFLINES,
    [SymbolKind.CoverageCounter]: sdk.SCOVERAGE_COUNTER,
    [SymbolKind.FuzzCounter]: sdk.SLIBFUZZER_8BIT_COUNTER,
  };
}

function relocationNumbers({ relocations: sdk }: Release): Record<Relocation, number> {
  return {
    [Relocation.Address]: sdk.R_ADDR,
    [Relocation.AddressOffset]: sdk.R_ADDROFF,
    [Relocation.Call]: sdk.R_CALL,
    [Relocation.CallIndirect]: sdk.R_CALLIND,
    [Relocation.PcRelative]: sdk.R_PCREL,
    [Relocation.ThreadLocal]: sdk.R_TLS_LE,
    [Relocation.UseType]: sdk.R_USETYPE,
    [Relocation.UseInterface]: sdk.R_USEIFACE,
    [Relocation.UseInterfaceMethod]: sdk.R_USEIFACEMETHOD,
    [Relocation.UseNamedMethod]: sdk.R_USENAMEDMETHOD,
    [Relocation.MethodOffset]: sdk.R_METHODOFF,
    [Relocation.Keep]: sdk.R_KEEP,
    [Relocation.DebugOffset]: sdk.R_DWARFSECREF,
    [Relocation.InitOrder]: sdk.R_INITORDER,
    [Relocation.AddressIndex]: sdk.R_DWTXTADDR_U3,
    [Relocation.WeakAddress]: sdk.R_WEAK | sdk.R_ADDR,
    [Relocation.WeakAddressOffset]: sdk.R_WEAK | sdk.R_ADDROFF,
    [Relocation.DebugMention]: sdk.R_WEAK | sdk.R_DWARFSECREF,
    [Relocation.ThreadLocalSlot]: sdk.R_TLS_IE,
    [Relocation.Branch]: sdk.R_CALLARM64,
    [Relocation.PageAndAdd]: sdk.R_ADDRARM64,
    [Relocation.PageAndAccess8]: sdk.R_ARM64_PCREL_LDST8,
    [Relocation.PageAndAccess32]: sdk.R_ARM64_PCREL_LDST32,
    [Relocation.PageAndAccess64]: sdk.R_ARM64_PCREL_LDST64,
    [Relocation.PageOrOffset]: sdk.R_ARM64_PCREL,
  };
}

export class Numbering {
  /** The release's numbers, by Simmer's. */
  readonly kinds: readonly number[];
  readonly relocations: readonly number[];

  constructor(release: Release) {
    this.kinds = Object.values(kindNumbers(release));
    // The SDK has them as signed 16-bit numbers.
    this.relocations = Object.values(relocationNumbers(release)).map((number) => number & 0xffff);
  }

  kindOf(number: number): SymbolKind {
    return indexIn(this.kinds, number);
  }

  relocationOf(number: number): Relocation {
    return indexIn(this.relocations, number);
  }
}

function indexIn(numbers: readonly number[], number: number): number {
  const index = numbers.indexOf(number);
  if (index < 0) throw new Error(`an object has a kind of symbol or relocation, ${number}, that Simmer never writes`);
  return index;
}
