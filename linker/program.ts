// One program, as it was last linked. A link brings it up to date with new units, and writes only what that changes.
// The first link is the same work with everything new, so there is one way to make each byte.

import { constantsPrefix } from "../compiler/sdk/dwarf-format.ts";
import { Abi } from "../compiler/sdk/object-format.ts";
import { typesAlwaysDescribed } from "./dwarf/types.ts";
import type { Linkage } from "./elf/dynamic.ts";
import { ElfHeaders } from "./elf/headers.ts";
import type { Image } from "./footprint/image.ts";
import { LinkError } from "./input/errors.ts";
import { Part } from "./input/kinds.ts";
import type { SymbolId } from "./input/symbol-ids.ts";
import type { Unit, Universe } from "./input/unit.ts";
import { Layout } from "./layout/layout.ts";
import type { Output } from "./layout/output.ts";
import { type Format, type Section, sectionsOf } from "./layout/pieces.ts";
import { Probes } from "./layout/probes.ts";
import { standIns } from "./layout/relocator.ts";
import { Trampolines } from "./layout/trampolines.ts";
import { goVersionOf, type LinkOptions } from "./options.ts";
import { headerSizesOf, ProgramTables } from "./program-tables.ts";
import { ProgramWriter } from "./program-writer.ts";
import { FileTable } from "./runtime/source-files.ts";
import { type InitOrder, orderInitialization } from "./symbols/init-order.ts";
import { checkLinkNames } from "./symbols/link-names.ts";
import { Fact, Reachability, type Roots } from "./symbols/reachability.ts";
import { Resolution } from "./symbols/resolution.ts";
import { type PlanContext, UnitPlan } from "./unit-plan.ts";

export interface LinkSummary {
  readonly size: number;
  readonly bytesWritten: number;
  /** Whether the last link's reachable symbols were carried over. */
  readonly keptMarks: boolean;
}

function isSameList<Item>(left: readonly Item[], right: readonly Item[], isSame = Object.is): boolean {
  return left.length === right.length && left.every((item, index) => isSame(item, right[index]));
}

export class Program {
  /** As it was last linked. */
  image: Image | null = null;
  private readonly resolution: Resolution;
  private readonly marks: Reachability;
  private readonly writer: ProgramWriter;
  private readonly sections: readonly Section[];
  private readonly elf: ElfHeaders;
  private readonly context: PlanContext;
  private plans: readonly UnitPlan[] = [];
  private initOrder: InitOrder | null = null;
  private files: FileTable | null = null;
  private typeLinks: SymbolId[] = [];
  private describedRoots: SymbolId[] | null = null;

  constructor(
    private readonly universe: Universe,
    private readonly format: Format,
    private readonly first: LinkOptions,
    private readonly trampolines: Trampolines | null = null,
  ) {
    this.resolution = new Resolution(universe);
    this.marks = new Reachability(this.resolution);
    const probes = format.hasProbes ? new Probes(universe) : null;
    this.writer = new ProgramWriter(this.resolution, probes, trampolines);
    this.sections = sectionsOf(format);
    const elf = new ElfHeaders(this.sections, universe.target);
    this.elf = elf;
    const numbers = Array.from({ length: Part.Count }, (_, part) => elf.sectionOf(part));
    this.context = {
      resolution: this.resolution,
      marks: this.marks,
      probes,
      folders: first.folders,
      debug: format.dwarf && { version: format.dwarf, goVersion: goVersionOf(first) },
      sectionOf: format.hasSymbols ? (piece) => numbers[piece] : null,
    };
  }

  get memory(): number {
    const { resolution, marks, writer, plans, files } = this;
    const tables = resolution.owners.byteLength + resolution.symbols.byteLength + (files?.names.length ?? 0);
    return plans.reduce((sum, plan) => sum + plan.memory, tables + marks.memory + writer.memory);
  }

  /** Whether a link can start from the last one. The same packages must stand in the same places. */
  canRelink(units: readonly Unit[], format: Format, options: LinkOptions): boolean {
    const { first } = this;
    return (
      JSON.stringify(format) === JSON.stringify(this.format) &&
      options.objectHeader === first.objectHeader &&
      options.folders === first.folders &&
      options.checksLinkNames === first.checksLinkNames &&
      options.detectsRaces === first.detectsRaces &&
      isSameList(units, this.resolution.units, (unit, old) => unit.path === old.path && unit.origin === old.origin)
    );
  }

  /** If it throws, the program is of no more use. Nor is it if it gives the trampolines that a new one needs. */
  link(units: readonly Unit[], linkage: Linkage, options: LinkOptions, output: Output): LinkSummary | Trampolines {
    const { resolution, marks, format, elf } = this;
    const { ids, target } = this.universe;
    const replaced = units.filter((unit, place) => unit !== resolution.units[place]);
    resolution.update(units);
    if (options.checksLinkNames)
      checkLinkNames(resolution, replaced.some((unit) => unit.isStandard) ? units : replaced);
    if (!this.initOrder || resolution.anyRedefined(this.initOrder.reads))
      this.initOrder = orderInitialization(resolution);
    const { initOrder } = this;

    const oldFacts = marks.facts;
    const keptMarks = marks.update(this.roots(initOrder, linkage));
    const oldPlans = this.plans;
    const isStale = this.stalePlans(oldFacts);
    const plans = units.map((_, place) => (isStale[place] ? new UnitPlan(place, this.context) : oldPlans[place]));
    this.plans = plans;
    for (const plan of plans) plan.checkStack(options.detectsRaces);

    const anyDiffers = (isSame: (plan: UnitPlan, old: UnitPlan) => boolean): boolean =>
      plans.some((plan, place) => plan !== oldPlans[place] && !(oldPlans[place] && isSame(plan, oldPlans[place])));
    if (!this.files || anyDiffers((plan, old) => isSameList(plan.files, old.files))) {
      this.files = new FileTable(plans.map((plan) => plan.files));
    }
    if (
      anyDiffers((plan, old) => isSameList(plan.typeLinks, old.typeLinks, (a, b) => a.id === b.id && a.key === b.key))
    ) {
      const links = plans.flatMap((plan) => plan.typeLinks);
      this.typeLinks = links.sort((left, right) => (left.key < right.key ? -1 : 1)).map(({ id }) => id);
    }

    const placements = plans.map((plan) => plan.placement);
    const layout = new Layout(target, this.sections, placements, headerSizesOf(format, target));
    const { files, typeLinks } = this;
    const tables = new ProgramTables(
      { options, format, linkage, elf, resolution, marks, plans, initOrder, files, typeLinks },
      layout,
    );
    layout.placePieces();
    if (layout.end(Part.Text) - layout.addresses[Part.FipsText] >= target.callReach && this.trampolines === null)
      return new Trampolines(resolution, marks, placements, ids.of(standIns.mapInitializer, Abi.Internal));
    const bytesWritten = this.writer.write(plans, layout, tables, output);
    resolution.forgetChanges();
    this.image = { resolution, marks, placements, layout, initOrder, linkage };
    return { size: layout.fileSize, bytesWritten, keptMarks };
  }

  private roots({ main, runtime }: InitOrder, { exports }: Linkage): Roots {
    const { ids, target } = this.universe;
    const needed = [ids.of(target.entryPoint), ...Object.values(standIns).map((name) => ids.of(name, Abi.Internal))];
    const missing = needed.find((id) => this.resolution.unitOf(id) === null);
    if (missing) throw new LinkError(`the runtime does not define ${ids.nameOf(missing)}`);
    if (this.format.dwarf !== null) {
      const constants = this.resolution.units.map(({ path }) => constantsPrefix + path);
      this.describedRoots ??= [...typesAlwaysDescribed, ...constants].map((name) => ids.of(name));
    }
    const exported = exports.map(({ local, abi }) => ids.of(local, abi));
    return {
      reachable: [...needed, ...exported, ...runtime, ...main, ...(this.trampolines?.symbols ?? [])],
      described: this.describedRoots,
    };
  }

  /** By place: 1 if the unit needs a new plan. */
  private stalePlans(oldFacts: Uint8Array): Uint8Array {
    const { resolution, plans } = this;
    const { units, owners, overridden } = resolution;
    const isStale = Uint8Array.from(units, (unit, place) =>
      Number(plans[place]?.placement.unit !== unit || resolution.anyRedefined(plans[place].reads)),
    );
    if (plans.length === 0) return isStale;
    const markOwner = (id: SymbolId): void => {
      if (id < owners.length && owners[id] !== 0) isStale[owners[id] - 1] = 1;
      const original = overridden.get(id);
      if (original) isStale[original.place] = 1;
    };
    const { facts } = this.marks;
    const placed = Fact.Reachable | Fact.Described;
    for (const [id, old] of resolution.replaced) {
      if (old && (oldFacts[id] & placed) !== 0) isStale[old.place] = 1;
      if ((facts[id] & placed) !== 0) markOwner(id);
    }
    // Four symbols at a time.
    const [before, after] = [oldFacts, facts].map(({ buffer }) => new Int32Array(buffer));
    for (let word = 0; word < Math.max(before.length, after.length); word++) {
      if (word < before.length && word < after.length && before[word] === after[word]) continue;
      for (let id = 4 * word; id < 4 * word + 4; id++) {
        const difference = (id < oldFacts.length ? oldFacts[id] : 0) ^ (id < facts.length ? facts[id] : 0);
        if ((difference & placed) !== 0) markOwner(id);
      }
    }
    return isStale;
  }
}
