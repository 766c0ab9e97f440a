// Gives each unit's runs, and each table, a place in the program.
//
// The layout follows from the sizes alone, so a warm link equals a cold one. It still stays put, because sizes are
// rounded up at three levels: a run, a group of neighbouring runs, and a whole piece. An edit that outgrows its run
// moves only the rest of its group, and so on.

import { SectionType } from "../input/elf-format.ts";
import { Unsupported } from "../input/errors.ts";
import { Part } from "../input/kinds.ts";
import { firstAddress, lastAddress, type Target } from "../targets/target.ts";
import { type Piece, type Section, Segment, Table } from "./pieces.ts";

export interface RunSizes {
  /** By part. */
  readonly sizes: Float64Array;
  readonly alignments: Uint32Array;
  /** The standard library is never edited, so it needs no room to grow. */
  readonly mayGrow: boolean;
}

const unitsInGroup = 16;
/** The least step at each level. */
const steps = { run: 32, group: 256, piece: 512 };
/** DWARF is slow to make again, and its size matters little. */
const debugSteps = { run: 1024, group: 8192, piece: 32768 };
/** Beyond the least, a step is at most this share of the size. */
const stepShift = 6;

const growingTables: ReadonlySet<Piece> = new Set([
  Table.DataMask,
  Table.ZeroedMask,
  Table.InitTasks,
  Table.SortedTypes,
  Table.Itabs,
  Table.TypeLinks,
  Table.ItabLinks,
  Table.FileNames,
  Table.FunctionIndex,
  Table.FunctionBuckets,
  Table.BuildInfo,
]);

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

function sizeClass(size: number, leastStep: number, shift = stepShift): number {
  return alignUp(size, Math.max(leastStep, 2 ** (31 - Math.clz32(size) - shift)));
}

function stepsOf(piece: Piece): typeof steps {
  return piece >= Part.DebugEntries && piece <= Part.DebugAddresses ? debugSteps : steps;
}

export class Layout {
  /** By piece. An address is zero where the piece is not loaded. */
  readonly sizes = new Float64Array(Table.Count);
  readonly addresses = new Float64Array(Table.Count);
  readonly offsets = new Float64Array(Table.Count);
  readonly alignments = new Uint32Array(Table.Count).fill(8);
  /** By piece: its index in `sections`. */
  readonly sectionIndexes = new Uint8Array(Table.Count);
  fileSize = 0;
  /** By unit and part: a run's distance from the start of its part, and its size with its padding. */
  private readonly starts: Uint32Array;
  private readonly extents: Uint32Array;

  /** Arranges the runs within their parts. Each part starts with a header of the size given. */
  constructor(
    readonly target: Target,
    readonly sections: readonly Section[],
    units: readonly RunSizes[],
    headerSizes: readonly number[],
  ) {
    this.starts = new Uint32Array(units.length * Part.Count);
    this.extents = new Uint32Array(units.length * Part.Count);
    for (let part = 0; part < Part.Count; part++) this.arrange(part, units, headerSizes[part] ?? 0);
  }

  start(place: number, part: Part): number {
    return this.starts[place * Part.Count + part];
  }

  extent(place: number, part: Part): number {
    return this.extents[place * Part.Count + part];
  }

  end(piece: Piece): number {
    return this.addresses[piece] + this.sizes[piece];
  }

  /** With the room that follows it. */
  capacity(piece: Piece): number {
    const mayGrow = piece < Part.Count || growingTables.has(piece);
    return mayGrow ? sizeClass(this.sizes[piece], stepsOf(piece).piece, stepShift + 1) : this.sizes[piece];
  }

  /** Call it once the tables have their sizes. */
  placePieces(): void {
    let segment = Segment.Code;
    let offset = 0;
    let address = firstAddress;
    this.sections.forEach((section, index) => {
      if (section.segment !== segment && section.segment !== Segment.None) {
        offset = alignUp(offset, this.target.pageSize);
        address = firstAddress + offset;
      }
      segment = section.segment;
      let gap = Math.max(...section.pieces.map((piece) => this.alignments[piece]));
      for (const piece of section.pieces) {
        const isInFile = section.type !== SectionType.Zeroed;
        gap = Math.max(gap, this.alignments[piece]);
        if (segment === Segment.None) offset = alignUp(offset, gap);
        else address = alignUp(address, gap);
        if (segment !== Segment.None && isInFile) offset = address - firstAddress;
        this.sectionIndexes[piece] = index;
        this.addresses[piece] = segment === Segment.None ? 0 : address;
        this.offsets[piece] = offset;
        if (segment !== Segment.None) address += this.capacity(piece);
        if (isInFile) offset += this.capacity(piece);
        gap = 1;
      }
    });
    if (address >= lastAddress) throw new Unsupported("the program is larger than 2 GB");
    this.fileSize = offset;
  }

  /** Whether every piece starts where it did. */
  matches(other: Layout): boolean {
    const isSame = (offset: number, piece: number): boolean =>
      offset === other.offsets[piece] && this.addresses[piece] === other.addresses[piece];
    return this.fileSize === other.fileSize && this.offsets.every(isSame);
  }

  /** Whether any of a unit's runs in a range of parts has moved or has another extent. */
  differs(other: Layout, place: number, first: Part, end: Part): boolean {
    for (let at = place * Part.Count + first; at < place * Part.Count + end; at++) {
      if (this.starts[at] !== other.starts[at] || this.extents[at] !== other.extents[at]) return true;
    }
    return false;
  }

  /** All padding belongs to the run before it, which must make it fit its section's format. */
  private arrange(part: Part, units: readonly RunSizes[], headerSize: number): void {
    const { starts, extents } = this;
    // Tools would list an empty entry as a symbol.
    const isPacked = part === Part.Symbols;
    let end = headerSize;
    let groupStart = end;
    let groupMayGrow = false;
    let last = -1;
    for (let place = 0; place < units.length; place++) {
      const { sizes, alignments, mayGrow } = units[place];
      if (sizes[part] > 0) {
        end = alignUp(end, alignments[part]);
        if (last >= 0) extents[last] = end - starts[last];
        last = place * Part.Count + part;
        starts[last] = end;
        end += mayGrow && !isPacked ? sizeClass(sizes[part], stepsOf(part).run) : sizes[part];
        groupMayGrow ||= mayGrow && !isPacked;
        this.alignments[part] = Math.max(this.alignments[part], alignments[part]);
      }
      if ((place + 1) % unitsInGroup !== 0) continue;
      if (groupMayGrow) end = groupStart + sizeClass(end - groupStart, stepsOf(part).group);
      groupStart = end;
      groupMayGrow = false;
    }
    if (end >= lastAddress) throw new Unsupported("a section is larger than 2 GB");
    if (last >= 0) extents[last] = end - starts[last];
    this.sizes[part] = end;
  }
}
