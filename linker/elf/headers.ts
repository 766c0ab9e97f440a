// ELF's file header, program headers, section headers and notes.

import {
  headerSize,
  type NoteType,
  SectionFlag,
  SectionType,
  SegmentFlag,
  SegmentType,
  sectionHeaderSize,
  segmentHeaderSize,
} from "../input/elf-format.ts";
import { bytesOf, type Fragment } from "../layout/fragment.ts";
import type { Layout } from "../layout/layout.ts";
import { type Section, Segment, Table } from "../layout/pieces.ts";
import { firstAddress, type Target, wordSize } from "../targets/target.ts";

interface Range {
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

const nowhere: Range = { offset: 0, address: 0, fileSize: 0, memorySize: 0 };

function rangeOf(sections: readonly Section[], { offsets, addresses, sizes }: Layout): Range {
  const first = sections[0].pieces[0];
  const lastOf = (some: readonly Section[]): number => some.at(-1)?.pieces.at(-1) ?? first;
  const last = lastOf(sections);
  const lastInFile = lastOf(sections.filter(({ type }) => type !== SectionType.Zeroed));
  const fileSize = offsets[lastInFile] + sizes[lastInFile] - offsets[first];
  const memorySize = addresses[first] === 0 ? fileSize : addresses[last] + sizes[last] - addresses[first];
  return { offset: offsets[first], address: addresses[first], fileSize, memorySize };
}

/** Each is a type, flags, an alignment, and a range once the layout is known. */
type SegmentPlan = readonly [SegmentType, number, number, (layout: Layout) => Range];

function segmentsOf(sections: readonly Section[], pageSize: number): SegmentPlan[] {
  const [readable, writable] = [SegmentFlag.Readable, SegmentFlag.Readable | SegmentFlag.Writable];
  const covering = (type: SegmentType, flags: number, alignment: number, some: readonly Section[]): SegmentPlan[] =>
    some.length === 0 ? [] : [[type, flags, alignment, (layout) => rangeOf(some, layout)]];
  const named = (name: string): Section[] => sections.filter((section) => section.name === name);
  const loading = (segment: Segment, flags: number): SegmentPlan[] =>
    covering(
      SegmentType.Load,
      flags,
      pageSize,
      sections.filter((section) => section.segment === segment),
    );
  const ownRange = ({ sizes }: Layout): Range => {
    const size = sizes[Table.Headers] - headerSize;
    return { offset: headerSize, address: firstAddress + headerSize, fileSize: size, memorySize: size };
  };
  // With libc, the word that holds the current goroutine must be reserved in each thread's storage.
  const threadLocal: SegmentPlan = [
    SegmentType.ThreadLocal,
    readable,
    wordSize,
    () => ({ ...nowhere, memorySize: wordSize }),
  ];
  return [
    [SegmentType.Headers, readable, wordSize, ownRange],
    ...covering(SegmentType.Interpreter, readable, 1, named(".interp")),
    ...sections
      .filter(({ type }) => type === SectionType.Note)
      .flatMap((note) => covering(SegmentType.Note, readable, 4, [note])),
    ...loading(Segment.Code, readable | SegmentFlag.Executable),
    ...loading(Segment.ReadOnly, readable),
    ...loading(Segment.Writable, writable),
    ...covering(SegmentType.Dynamic, writable, wordSize, named(".dynamic")),
    ...(named(".dynamic").length > 0 ? [threadLocal] : []),
    [SegmentType.Stack, writable, wordSize, () => nowhere],
  ];
}

/** The section that only describes the thread-local word. `strip` rebuilds segments from sections. */
const threadLocalName = ".tbss";

export class ElfHeaders {
  readonly sectionNames: Uint8Array;
  /** A section's number is one more than its index here. */
  private readonly listed: readonly Section[];
  private readonly segments: readonly SegmentPlan[];
  private readonly hasThreadLocal: boolean;

  constructor(
    sections: readonly Section[],
    private readonly target: Target,
  ) {
    this.listed = sections.filter(({ name }) => name !== "");
    this.segments = segmentsOf(sections, target.pageSize);
    this.hasThreadLocal = this.numberOf(".dynamic") !== 0;
    this.sectionNames = Buffer.from(["", ...this.listed.map(({ name }) => name), threadLocalName, ""].join("\0"));
  }

  get headersSize(): number {
    return headerSize + segmentHeaderSize * this.segments.length;
  }

  get sectionHeadersSize(): number {
    return sectionHeaderSize * (this.listed.length + (this.hasThreadLocal ? 2 : 1));
  }

  sectionOf(piece: number): number {
    return this.listed.findIndex(({ pieces }) => pieces.includes(piece)) + 1;
  }

  headers(layout: Layout, entry: number): Uint8Array {
    return bytesOf((output) => {
      // 64 bits, little-endian, version 1.
      output.text("\x7fELF\x02\x01\x01");
      output.align(16);
      const executableFile = 2;
      for (const half of [executableFile, this.target.elfMachine, 1, 0]) output.uint16(half);
      for (const word of [entry, headerSize, layout.offsets[Table.SectionHeaders]]) output.int64(word);
      output.int32(0);
      const sectionCount = this.sectionHeadersSize / sectionHeaderSize;
      const counts = [segmentHeaderSize, this.segments.length, sectionHeaderSize, sectionCount];
      for (const half of [headerSize, ...counts, this.numberOf(".shstrtab")]) output.uint16(half);
      for (const [type, flags, alignment, range] of this.segments) {
        const { offset, address, fileSize, memorySize } = range(layout);
        output.int32(type);
        output.int32(flags);
        for (const word of [offset, address, address, fileSize, memorySize, alignment]) output.int64(word);
      }
    });
  }

  sectionHeaders(layout: Layout, versionNeedCount: number): Uint8Array {
    return bytesOf((output) => {
      output.zeros(sectionHeaderSize);
      let nameOffset = 1;
      for (const section of this.listed) {
        const { type } = section;
        const hasSymbols = type === SectionType.Symbols || type === SectionType.DynamicSymbols;
        const info = hasSymbols ? 1 : type === SectionType.VersionNeeds ? versionNeedCount : 0;
        const alignment = Math.max(...section.pieces.map((piece) => layout.alignments[piece]));
        this.putSection(
          output,
          nameOffset,
          section,
          rangeOf([section], layout),
          info,
          type === SectionType.Note ? 4 : alignment,
        );
        nameOffset += section.name.length + 1;
      }
      if (this.hasThreadLocal) {
        this.putSection(output, nameOffset, threadLocalSection, { ...nowhere, memorySize: wordSize }, 0, wordSize);
      }
    });
  }

  private putSection(
    output: Fragment,
    name: number,
    section: SectionFacts,
    range: Range,
    info: number,
    alignment: number,
  ): void {
    output.int32(name);
    output.int32(section.type);
    for (const word of [section.flags, range.address, range.offset, range.memorySize]) output.int64(word);
    output.int32(section.link ? this.numberOf(section.link) : 0);
    output.int32(info);
    output.int64(alignment);
    output.int64(section.entrySize ?? 0);
  }

  private numberOf(name: string): number {
    return this.listed.findIndex((section) => section.name === name) + 1;
  }
}

type SectionFacts = Pick<Section, "type" | "flags" | "link" | "entrySize">;

const threadLocalSection: SectionFacts = {
  type: SectionType.Zeroed,
  flags: SectionFlag.Writable | SectionFlag.Allocated | SectionFlag.ThreadLocal,
};

/** `owner` is padded to four bytes with zeros. */
export function note(owner: string, type: NoteType, content: string): Uint8Array {
  return bytesOf((output) => {
    for (const word of [4, content.length, type]) output.int32(word);
    output.text(owner.padEnd(4, "\0"));
    output.text(content);
    output.align(4);
  });
}
