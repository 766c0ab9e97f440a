// Which functions of a test binary start with a probe, and the table of hits that the probes write.

import { ByteBuffer } from "../../compiler/base/byte-buffer.ts";
import { Abi } from "../../compiler/sdk/object-format.ts";
import { isText, Part } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { Origin, type Unit, type Universe } from "../input/unit.ts";
import { bytesOf } from "./fragment.ts";
import { alignUp, type Layout } from "./layout.ts";
import { Table } from "./pieces.ts";

export const enum Probe {
  None,
  Entry,
  /** Notes whose lines are looked up. */
  LineLookup,
  /** Counts the programs that are started. */
  Spawn,
  /** Counts the calls of `os.Executable`. */
  OwnName,
}

/** Offsets in the table. Each function has two bytes there. */
export const enum Hit {
  Starts = 0,
  Spawns = 4,
  OwnNames = 8,
  Entered = 12,
  LinesRead = 13,
}

/** The table is shared through the file that has the program's name and this. */
export const hitsSuffix = ".hit";

/** Functions of the standard library through which a program can learn about all of itself. */
export const watchedFunctions = {
  readsPrograms: "debug/elf.NewFile",
  buildInfo: "runtime/debug.ReadBuildInfo",
};

const standardProbes: readonly (readonly [string, Probe])[] = [
  // The only reader of the tables of files and lines.
  ["runtime.funcline1", Probe.LineLookup],
  ["syscall.forkExec", Probe.Spawn],
  ["syscall.Exec", Probe.Spawn],
  ["os.executable", Probe.OwnName],
  ...Object.values(watchedFunctions).map((name) => [name, Probe.Entry] as const),
];

function hitShift({ target }: Layout): number {
  return Math.log2(target.functionAlignment) - 1;
}

/** What to add to `Hit.Entered` and `Hit.LinesRead` for the function at an address. */
export function hitOffset(layout: Layout, address: number): number {
  return (address - layout.addresses[Part.FipsText]) >>> hitShift(layout);
}

export function hitsSize(layout: Layout): number {
  const codeSize = layout.capacity(Part.FipsText) + layout.capacity(Part.Text) + layout.alignments[Part.Text];
  return alignUp(Hit.LinesRead + 1 + (codeSize >>> hitShift(layout)), layout.target.pageSize);
}

export function startup(layout: Layout, entryPoint: number): Uint8Array {
  const [address, hits] = [layout.addresses[Table.Startup], layout.addresses[Table.Hits]];
  const places = { address, entryPoint, hits, hitsSize: layout.sizes[Table.Hits], starts: hits + Hit.Starts };
  return bytesOf((code) => layout.target.probes.startup(code, { ...places, suffix: hitsSuffix }));
}

export class Probes {
  private readonly standard: ReadonlyMap<SymbolId, Probe>;
  private readonly code = new ByteBuffer();
  /** By `Probe`. */
  private readonly sizes: readonly number[];

  constructor({ ids, target: { probes } }: Universe) {
    const writers = [probes.entry, probes.lineLookup, probes.counter, probes.counter];
    this.sizes = [0, ...writers.map((write) => bytesOf((code) => write(code, 0, 0, 0)).length)];
    this.standard = new Map(standardProbes.map(([name, probe]) => [ids.of(name, Abi.Internal), probe]));
  }

  /** Assembly gets none, since it may count on where its instructions are. */
  of(unit: Unit, symbol: number): Probe {
    if (unit.origin !== Origin.Go || !isText(unit.kinds[symbol])) return Probe.None;
    return unit.isStandard ? (this.standard.get(unit.ids[symbol]) ?? Probe.None) : Probe.Entry;
  }

  sizeOf(unit: Unit, symbol: number): number {
    return this.sizes[this.of(unit, symbol)];
  }

  /** The probe of the function at `address`, which lasts until the next call. */
  codeOf(unit: Unit, symbol: number, address: number, layout: Layout): ByteBuffer {
    const { code } = this;
    const { probes } = layout.target;
    const hits = layout.addresses[Table.Hits];
    const probe = this.of(unit, symbol);
    code.length = 0;
    if (probe === Probe.Entry) probes.entry(code, hits + Hit.Entered + hitOffset(layout, address));
    else if (probe === Probe.Spawn) probes.counter(code, hits + Hit.Spawns);
    else if (probe === Probe.OwnName) probes.counter(code, hits + Hit.OwnNames);
    else if (probe === Probe.LineLookup)
      probes.lineLookup(code, layout.addresses[Table.Module], hits + Hit.LinesRead, hitShift(layout));
    return code;
  }
}
