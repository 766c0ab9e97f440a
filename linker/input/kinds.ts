// The linker's own kinds of symbols and relocations, and the release's numbers for them.

import type { Release } from "../../compiler/sdk/release.ts";

/**
 * The parts of a program in which each unit has a run. Those before `FunctionNames` hold the objects' own symbols.
 * The FIPS module's symbols are apart, because the program hashes them as it starts.
 */
export const enum Part {
  FipsText,
  Text,
  Types,
  FipsReadOnly,
  ReadOnly,
  FipsPlainData,
  /** Without pointers into the heap. */
  PlainData,
  FipsData,
  Data,
  Zeroed,
  PlainZeroed,
  Counters,

  FunctionNames,
  UnitFiles,
  PcTables,
  FunctionRecords,
  FunctionData,

  DebugEntries,
  DebugLines,
  DebugFrames,
  DebugLocations,
  DebugRanges,
  DebugAddresses,

  Symbols,
  SymbolNames,
  Count,
}

/** The kinds of symbols that are not simply copied into a part. */
export const enum Special {
  /** A part of another symbol's DWARF, or a fact about its unit. */
  Debug = 64,
  /** The entry of an inlined function, or those of a package's constants. */
  SharedEntries,
  ThreadLocal,
  Unknown,
}

export type Kind = Part | Special;

export function isText(kind: Kind): boolean {
  return kind <= Part.Text;
}

export function isWritable(kind: Kind): boolean {
  return kind >= Part.FipsPlainData && kind <= Part.Counters;
}

export const enum Use {
  Unknown,
  // These make their target reachable.
  Address,
  SectionOffset,
  Call,
  PcRelative,
  /** One or two instructions, each with its share of an address. */
  AddressParts,
  Keep,
  // These give way if nothing else does.
  WeakAddress,
  WeakSectionOffset,
  WeakCall,
  MethodOffset,

  ThreadLocal,
  IndirectCall,
  Interface,
  InterfaceMethod,
  NamedMethod,
  InitOrder,
  /** A type that the debugger should know. */
  DebugType,
  DebugOffset,
  AddressIndex,
  UnitOffset,
  None,
}

export function isStrong(use: Use): boolean {
  return use <= Use.Keep;
}

export function needsAddress(use: Use): boolean {
  return use <= Use.MethodOffset && use !== Use.Keep;
}

export class Numbering {
  readonly kinds = new Uint8Array(1 << 8).fill(Special.Unknown);
  readonly uses = new Uint8Array(1 << 16);

  constructor({ symbolKinds: kind, relocations: type }: Release) {
    const kinds: [Kind, ...number[]][] = [
      [Part.FipsText, kind.STEXTFIPS],
      [Part.Text, kind.STEXT],
      [Part.FipsReadOnly, kind.SRODATAFIPS],
      [Part.ReadOnly, kind.SRODATA],
      [Part.FipsPlainData, kind.SNOPTRDATAFIPS],
      [Part.PlainData, kind.SNOPTRDATA],
      [Part.FipsData, kind.SDATAFIPS],
      [Part.Data, kind.SDATA],
      [Part.Zeroed, kind.SBSS],
      [Part.PlainZeroed, kind.SNOPTRBSS],
      [Part.Counters, kind.SCOVERAGE_COUNTER],
      [Special.Debug, kind.SDWARFCUINFO, kind.SDWARFFCN, kind.SDWARFVAR],
      [Special.Debug, kind.SDWARFRANGE, kind.SDWARFLOC, kind.SDWARFLINES],
      [Special.SharedEntries, kind.SDWARFABSFCN, kind.SDWARFCONST],
      [Special.ThreadLocal, kind.STLSBSS],
    ];
    for (const [own, ...numbers] of kinds) for (const number of numbers) this.kinds[number] = own;

    const uses: [Use, ...number[]][] = [
      [Use.Address, type.R_ADDR],
      [Use.SectionOffset, type.R_ADDROFF],
      [Use.Call, type.R_CALL, type.R_CALLARM64],
      [Use.AddressParts, type.R_ADDRARM64, type.R_ARM64_PCREL, type.R_ARM64_PCREL_LDST8, type.R_ARM64_PCREL_LDST16],
      [Use.AddressParts, type.R_ARM64_PCREL_LDST32, type.R_ARM64_PCREL_LDST64],
      [Use.PcRelative, type.R_PCREL],
      [Use.Keep, type.R_KEEP],
      [Use.WeakAddress, type.R_WEAK | type.R_ADDR],
      [Use.WeakSectionOffset, type.R_WEAK | type.R_ADDROFF],
      [Use.WeakCall, type.R_WEAK | type.R_CALL, type.R_WEAK | type.R_CALLARM64],
      [Use.MethodOffset, type.R_METHODOFF],
      [Use.ThreadLocal, type.R_TLS_LE, type.R_ARM64_TLS_LE],
      [Use.IndirectCall, type.R_CALLIND],
      [Use.Interface, type.R_USEIFACE],
      [Use.InterfaceMethod, type.R_USEIFACEMETHOD],
      [Use.NamedMethod, type.R_USENAMEDMETHOD],
      [Use.InitOrder, type.R_INITORDER],
      [Use.DebugType, type.R_USETYPE, type.R_WEAK | type.R_DWARFSECREF],
      [Use.DebugOffset, type.R_DWARFSECREF],
      [Use.AddressIndex, type.R_DWTXTADDR_U1, type.R_DWTXTADDR_U2, type.R_DWTXTADDR_U3, type.R_DWTXTADDR_U4],
      [Use.UnitOffset, type.R_ADDRCUOFF],
      [Use.None, type.R_USEFIELD],
    ];
    for (const [own, ...numbers] of uses) for (const number of numbers) this.uses[number & 0xffff] = own;
  }
}
