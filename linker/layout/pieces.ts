// The pieces of a program's file, and the ELF sections that hold them, in order.

import type { DwarfVersion } from "../../compiler/sdk/dwarf-format.ts";
import { relocationSize, SectionFlag, SectionType, symbolSize } from "../input/elf-format.ts";
import { Part } from "../input/kinds.ts";

/** The pieces that belong to the program and not to a unit. They are numbered after the parts. */
export const enum Table {
  Headers = 32,
  GoBuildId,
  GnuBuildId,
  Interpreter,
  Startup,
  DataMask,
  ZeroedMask,
  InitTasks,
  RuntimeInitTasks,
  TextSections,
  SortedTypes,
  Itabs,
  TypeLinks,
  ItabLinks,
  PcHeader,
  FileNames,
  FunctionIndex,
  FunctionBuckets,
  DynamicRelocations,
  VersionNeeds,
  Versions,
  SymbolHash,
  DynamicStrings,
  DynamicSymbols,
  BuildInfo,
  FipsInfo,
  Dynamic,
  Module,
  Variables,
  Hits,
  DebugAbbreviations,
  DebuggerScripts,
  SectionNames,
  SectionHeaders,
  Count,
}

export type Piece = Part | Table;

/** Offsets of types and names count from its start. */
export const firstReadOnly = Table.SortedTypes;

export const enum Segment {
  Code,
  ReadOnly,
  Writable,
  /** Not loaded. */
  None,
}

/** What decides which sections a program has. */
export interface Format {
  readonly dwarf: DwarfVersion | null;
  readonly hasSymbols: boolean;
  readonly isDynamic: boolean;
  /** Whether types and itabs are gathered, and not listed. */
  readonly gathersTypes: boolean;
  readonly hasGoBuildId: boolean;
  readonly hasGnuBuildId: boolean;
  readonly hasProbes: boolean;
}

export interface Section {
  /** Empty for bytes that are in no section. */
  readonly name: string;
  readonly segment: Segment;
  readonly pieces: readonly Piece[];
  readonly type: SectionType;
  readonly flags: number;
  readonly entrySize?: number;
  /** The section that this one's entries refer into. */
  readonly link?: string;
}

const segmentFlags = [SectionFlag.Allocated, SectionFlag.Allocated, SectionFlag.Allocated | SectionFlag.Writable, 0];

function section(segment: Segment, name: string, pieces: Piece[], more: Partial<Section> = {}): Section {
  return { name, segment, pieces, type: SectionType.Data, flags: segmentFlags[segment], ...more };
}

const executable = { flags: SectionFlag.Allocated | SectionFlag.Executable };

const dynamicSections = [
  section(Segment.ReadOnly, ".rela", [Table.DynamicRelocations], {
    type: SectionType.Relocations,
    entrySize: relocationSize,
    link: ".dynsym",
  }),
  section(Segment.ReadOnly, ".gnu.version_r", [Table.VersionNeeds], {
    type: SectionType.VersionNeeds,
    link: ".dynstr",
  }),
  section(Segment.ReadOnly, ".gnu.version", [Table.Versions], {
    type: SectionType.Versions,
    entrySize: 2,
    link: ".dynsym",
  }),
  section(Segment.ReadOnly, ".hash", [Table.SymbolHash], { type: SectionType.Hash, entrySize: 4, link: ".dynsym" }),
  section(Segment.ReadOnly, ".dynstr", [Table.DynamicStrings], { type: SectionType.Strings }),
  section(Segment.ReadOnly, ".dynsym", [Table.DynamicSymbols], {
    type: SectionType.DynamicSymbols,
    entrySize: symbolSize,
    link: ".dynstr",
  }),
  section(Segment.Writable, ".dynamic", [Table.Dynamic], { type: SectionType.Dynamic, entrySize: 16, link: ".dynstr" }),
];

function debugSections(version: DwarfVersion): Section[] {
  return [
    section(Segment.None, ".debug_abbrev", [Table.DebugAbbreviations]),
    section(Segment.None, ".debug_gdb_scripts", [Table.DebuggerScripts]),
    section(Segment.None, ".debug_info", [Part.DebugEntries]),
    section(Segment.None, ".debug_line", [Part.DebugLines]),
    section(Segment.None, ".debug_frame", [Part.DebugFrames]),
    section(Segment.None, version === 5 ? ".debug_loclists" : ".debug_loc", [Part.DebugLocations]),
    section(Segment.None, version === 5 ? ".debug_rnglists" : ".debug_ranges", [Part.DebugRanges]),
    ...(version === 5 ? [section(Segment.None, ".debug_addr", [Part.DebugAddresses])] : []),
  ];
}

export function sectionsOf(format: Format): Section[] {
  const when = (condition: boolean, ...sections: Section[]): Section[] => (condition ? sections : []);
  return [
    section(Segment.Code, "", [Table.Headers]),
    ...when(
      format.hasGoBuildId,
      section(Segment.Code, ".note.go.buildid", [Table.GoBuildId], { type: SectionType.Note }),
    ),
    ...when(
      format.hasGnuBuildId,
      section(Segment.Code, ".note.gnu.build-id", [Table.GnuBuildId], { type: SectionType.Note }),
    ),
    ...when(format.isDynamic, section(Segment.Code, ".interp", [Table.Interpreter])),
    ...when(format.hasProbes, section(Segment.Code, ".go.startup", [Table.Startup], executable)),
    section(Segment.Code, ".text", [Part.FipsText, Part.Text], executable),
    section(Segment.ReadOnly, ".rodata", [
      Table.SortedTypes,
      Table.Itabs,
      Part.Types,
      Part.FipsReadOnly,
      Part.ReadOnly,
      Table.DataMask,
      Table.ZeroedMask,
      Table.InitTasks,
      Table.RuntimeInitTasks,
      Table.TextSections,
    ]),
    section(Segment.ReadOnly, ".gopclntab", [
      Table.PcHeader,
      Part.FunctionNames,
      Part.UnitFiles,
      Table.FileNames,
      Part.PcTables,
      Table.FunctionIndex,
      Part.FunctionRecords,
      Part.FunctionData,
      Table.FunctionBuckets,
    ]),
    ...when(
      !format.gathersTypes,
      section(Segment.ReadOnly, ".typelink", [Table.TypeLinks]),
      section(Segment.ReadOnly, ".itablink", [Table.ItabLinks]),
    ),
    ...when(format.isDynamic, ...dynamicSections),
    section(Segment.Writable, ".go.buildinfo", [Table.BuildInfo]),
    section(Segment.Writable, ".go.fipsinfo", [Table.FipsInfo]),
    section(Segment.Writable, ".go.module", [Table.Module]),
    section(Segment.Writable, ".noptrdata", [Table.Variables, Part.FipsPlainData, Part.PlainData]),
    section(Segment.Writable, ".data", [Part.FipsData, Part.Data]),
    section(Segment.Writable, ".bss", [Part.Zeroed], { type: SectionType.Zeroed }),
    section(Segment.Writable, ".noptrbss", [Part.PlainZeroed, Part.Counters], { type: SectionType.Zeroed }),
    ...when(format.hasProbes, section(Segment.Writable, ".go.hits", [Table.Hits], { type: SectionType.Zeroed })),
    ...(format.dwarf === null ? [] : debugSections(format.dwarf)),
    ...when(
      format.hasSymbols,
      section(Segment.None, ".symtab", [Part.Symbols], {
        type: SectionType.Symbols,
        entrySize: symbolSize,
        link: ".strtab",
      }),
      section(Segment.None, ".strtab", [Part.SymbolNames], { type: SectionType.Strings }),
    ),
    section(Segment.None, ".shstrtab", [Table.SectionNames], { type: SectionType.Strings }),
    section(Segment.None, "", [Table.SectionHeaders]),
  ];
}
