// Gives a program's symbols their addresses, and writes what differs from its last link: the runs that are new or have
// moved, and the references to what has moved.

import { Part } from "./input/kinds.ts";
import { Addresses } from "./layout/addresses.ts";
import type { Layout } from "./layout/layout.ts";
import { type Output, OutputBuffer } from "./layout/output.ts";
import { type Piece, Table } from "./layout/pieces.ts";
import { atPartStart, symbolParts } from "./layout/placement.ts";
import type { Probes } from "./layout/probes.ts";
import { Relocator } from "./layout/relocator.ts";
import type { Trampolines } from "./layout/trampolines.ts";
import type { ProgramTables } from "./program-tables.ts";
import { FipsModule } from "./runtime/fips.ts";
import { markers } from "./runtime/linker-symbols.ts";
import type { Resolution } from "./symbols/resolution.ts";
import { firstParts, RunGroup, type UnitPlan } from "./unit-plan.ts";

export class ProgramWriter {
  private readonly addresses = new Addresses();
  /** In `.debug_info`. */
  private readonly debugOffsets = new Addresses();
  private readonly fips = new FipsModule();
  private last: { readonly plans: readonly UnitPlan[]; readonly layout: Layout } | null = null;
  private lastTables: ReadonlyMap<Piece, Uint8Array> = new Map();

  constructor(
    private readonly resolution: Resolution,
    private readonly probes: Probes | null,
    private readonly trampolines: Trampolines | null,
  ) {}

  get memory(): number {
    const tables = [...this.lastTables.values()].reduce((sum, bytes) => sum + bytes.length, 0);
    return this.addresses.memory + this.debugOffsets.memory + tables;
  }

  /** Gives the number of bytes written. */
  write(plans: readonly UnitPlan[], layout: Layout, tables: ProgramTables, output: Output): number {
    const { addresses, debugOffsets } = this;
    const oldPlans = this.last?.plans ?? [];
    const old = this.last?.layout.matches(layout) ? this.last.layout : null;
    const hasMoved = (place: number, group: RunGroup): boolean =>
      !old || plans[place] !== oldPlans[place] || layout.differs(old, place, firstParts[group], firstParts[group + 1]);
    this.assignAddresses(plans, oldPlans, layout, tables, hasMoved);

    const isWhole = old === null || !output.holdsLastLink;
    output.begin(layout.fileSize, isWhole);
    const buffer = new OutputBuffer(output);
    const relocator = new Relocator(
      this.resolution,
      layout,
      addresses,
      debugOffsets,
      buffer,
      this.probes,
      this.trampolines,
    );
    for (let group: RunGroup = 0; group < RunGroup.Count; group++) {
      plans.forEach((plan, place) => {
        const isInPlace = !isWhole && !hasMoved(place, group);
        if (isInPlace && this.patchGroup(plan, place, group, relocator)) return;
        this.writeGroup(plan, place, group, layout, relocator);
        plan.dependencies[group] = relocator.takeDependencies();
      });
      relocator.throwErrors();
    }
    for (const table of tables.gathered) table.write(relocator, (place) => isWhole || plans[place] !== oldPlans[place]);
    relocator.throwErrors();
    const contents = tables.contents(addresses.values, this.fips);
    for (const [piece, bytes] of contents) {
      const written = isWhole ? undefined : this.lastTables.get(piece);
      if (written) buffer.putChanges(layout.offsets[piece], bytes, written);
      else buffer.put(layout.offsets[piece], bytes);
    }
    this.lastTables = contents;
    if (!isWhole) clearTails(old, layout, buffer);
    buffer.flush();
    this.last = { plans, layout };
    return buffer.written;
  }

  /** For runs that are where they were. Gives false if they must be written whole. */
  private patchGroup(plan: UnitPlan, place: number, group: RunGroup, relocator: Relocator): boolean {
    const { addresses, debugOffsets, words } = plan.dependencies[group];
    if (this.debugOffsets.anyMoved(debugOffsets)) return false;
    if (this.addresses.anyMoved(addresses)) {
      // The FIPS module is hashed from whole runs.
      if (group !== RunGroup.Symbols || plan.placement.unit.isStandard) return false;
      for (let part: Part = 0; part < Part.Zeroed; part++) relocator.patchSymbols(place, plan.placement, part);
      // They are among those that the plan has.
      relocator.takeDependencies();
    }
    relocator.patchWords(place, words);
    return true;
  }

  private writeGroup(plan: UnitPlan, place: number, group: RunGroup, layout: Layout, relocator: Relocator): void {
    if (group !== RunGroup.Symbols) {
      for (const [part, run] of plan.takeRuns(group)) if (run.bytes.length > 0) relocator.writeRun(place, part, run);
      return;
    }
    for (let part: Part = 0; part < Part.Zeroed; part++) {
      if (layout.extent(place, part) > 0)
        this.fips.note(layout, place, part, relocator.writeSymbols(place, plan.placement, part));
    }
  }

  private assignAddresses(
    plans: readonly UnitPlan[],
    oldPlans: readonly UnitPlan[],
    layout: Layout,
    { gathered }: ProgramTables,
    hasMoved: (place: number, group: RunGroup) => boolean,
  ): void {
    const { addresses, debugOffsets, resolution } = this;
    const { ids } = resolution.universe;
    const markerIds = markers.map(({ name }) => ids.of(name));
    addresses.begin(ids.count);
    debugOffsets.begin(layout.sizes[Part.DebugEntries] > 0 ? ids.count : 0);
    markers.forEach((marker, index) => void addresses.assign(markerIds[index], marker.address(layout)));
    for (const table of gathered) table.assign(addresses, layout);
    plans.forEach((plan, place) => {
      if (hasMoved(place, RunGroup.Symbols)) this.assignSymbols(plan, place, layout);
      if (!hasMoved(place, RunGroup.Debug)) return;
      const { sharedEntries } = plan;
      const start = layout.start(place, Part.DebugEntries);
      for (let at = 0; at < sharedEntries.length; at += 2)
        debugOffsets.assign(sharedEntries[at], start + sharedEntries[at + 1]);
    });

    oldPlans.forEach(({ placement, sharedEntries }, place) => {
      if (placement === plans[place].placement) return;
      for (const symbols of [placement.symbols, placement.gathered])
        for (const symbol of symbols) addresses.retract(placement.unit.ids[symbol]);
      for (let at = 0; at < sharedEntries.length; at += 2) debugOffsets.retract(sharedEntries[at]);
    });
    // Even a weak reference to a symbol that is no longer defined is an error.
    for (const id of resolution.replaced.keys()) if (resolution.unitOf(id) === null) addresses.retract(id);
  }

  private assignSymbols({ placement }: UnitPlan, place: number, layout: Layout): void {
    const { unit, symbols, offsets, firsts } = placement;
    for (let part: Part = 0; part < symbolParts; part++) {
      const partStart = layout.addresses[part];
      const start = partStart + layout.start(place, part);
      for (let index = firsts[part]; index < firsts[part + 1]; index++) {
        this.addresses.assign(
          unit.ids[symbols[index]],
          offsets[index] === atPartStart ? partStart : start + offsets[index],
        );
      }
    }
  }
}

/** Where a piece has shrunk, a cold link would have zeros. */
function clearTails(old: Layout, layout: Layout, buffer: OutputBuffer): void {
  for (let piece = 0; piece < Table.Count; piece++) {
    const excess = old.sizes[piece] - layout.sizes[piece];
    const isInFile = piece < Part.Zeroed || (piece >= symbolParts && piece !== Table.Hits);
    if (excess > 0 && isInFile) buffer.put(layout.offsets[piece] + layout.sizes[piece], new Uint8Array(excess));
  }
}
