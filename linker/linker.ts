// Simmer's linker for Linux executables: archives in, the bytes of a program out.
//
// It keeps each archive loaded, and each recent program as it was last linked. A program's bytes depend only on its
// inputs, never on what is kept. docs/internals/linker.md describes the design.

import { experimentsOf } from "../compiler/object/archive-header.ts";
import { DamagedObject } from "../compiler/object/reader.ts";
import type { Processor } from "../compiler/sdk/platform.ts";
import type { Release } from "../compiler/sdk/release.ts";
import { importsObject, type Linkage, linkageOf } from "./elf/dynamic.ts";
import type { Image } from "./footprint/image.ts";
import { ArchiveCache, type ArchiveSources, type PackageArchive } from "./input/archives.ts";
import { LinkError, Unsupported } from "./input/errors.ts";
import { Origin, Unit, Universe } from "./input/unit.ts";
import type { Output } from "./layout/output.ts";
import { Trampolines } from "./layout/trampolines.ts";
import { formatOf, goVersionOf, type LinkOptions } from "./options.ts";
import { type LinkSummary, Program } from "./program.ts";
import { linkerObject } from "./runtime/linker-symbols.ts";
import { buildVersion } from "./runtime/module-data.ts";
import { amd64 } from "./targets/amd64.ts";
import { arm64 } from "./targets/arm64.ts";
import type { Target } from "./targets/target.ts";

export const targets: Readonly<Record<Processor, Target>> = { amd64, arm64 };

interface KeptProgram {
  readonly program: Program;
  readonly archives: readonly PackageArchive[];
  /** The two that the linker makes. */
  readonly ownUnits: readonly Unit[];
}

export class Linker {
  private readonly universe: Universe;
  private readonly archives: ArchiveCache;
  private readonly programs = new Map<string, KeptProgram>();
  private readonly preloaded = new Map<string, readonly PackageArchive[]>();

  constructor(
    readonly release: Release,
    readonly processor: Processor,
  ) {
    this.universe = new Universe(release, targets[processor]);
    this.archives = new ArchiveCache(this.universe);
  }

  /** In bytes, roughly. */
  get memory(): number {
    let sum = this.universe.ids.memory + this.archives.memory;
    for (const { program } of this.programs.values()) sum += program.memory;
    return sum;
  }

  /**
   * `key` names the program, so that its next link can start from this one. Throws a `LinkError` or `Unsupported`,
   * and then the next link of the program is whole.
   */
  link(key: string, sources: ArchiveSources, given: LinkOptions, output: Output): LinkSummary {
    const kept = this.programs.get(key);
    let archives: readonly PackageArchive[] = [];
    try {
      const options = this.withVersion(given);
      archives = this.archives.acquire(sources, options.objectHeader, options.detectsRaces);
      const linkage = linkageOf(archives);
      const ownUnits = this.makeOwnUnits(linkage, options, kept?.ownUnits ?? []);
      const unitsOf = (isStandard: boolean): Unit[] =>
        archives.flatMap((archive) => (archive.isStandard === isStandard ? archive.units : []));
      const units = [...unitsOf(true), ...ownUnits, ...unitsOf(false)];
      const format = formatOf(options, linkage.isDynamic);
      const isWarm = kept?.program.canRelink(units, format, options);
      let program = kept && isWarm ? kept.program : new Program(this.universe, format, options);
      let summary = program.link(units, linkage, options, output);
      while (summary instanceof Trampolines) {
        program = new Program(this.universe, format, options, summary);
        summary = program.link(summary.units, linkage, options, output);
      }
      this.forget(key);
      this.programs.set(key, { program, archives, ownUnits });
      return summary;
    } catch (error) {
      this.archives.release(archives);
      this.forget(key);
      const isDamage = error instanceof DamagedObject || error instanceof RangeError;
      throw isDamage ? new LinkError(`an archive is damaged: ${error.message}`) : error;
    }
  }

  /** Null if the program is not kept. It holds until the program's next link. */
  imageOf(key: string): Image | null {
    return this.programs.get(key)?.program.image ?? null;
  }

  /** Loads some of a program's archives ahead of its link. */
  preload(key: string, paths: readonly string[], sources: ArchiveSources, objectHeader: string): void {
    const archives = this.archives.acquireSome(paths, sources, objectHeader);
    this.forget(key);
    this.preloaded.set(key, archives);
  }

  /** Also drops the archives that only this program held. */
  forget(key: string): void {
    this.archives.release(this.preloaded.get(key) ?? []);
    this.preloaded.delete(key);
    this.archives.release(this.programs.get(key)?.archives ?? []);
    this.programs.delete(key);
  }

  private withVersion(options: LinkOptions): LinkOptions {
    const experiments = experimentsOf(options.objectHeader);
    if (experiments.includes("fieldtrack")) throw new Unsupported("GOEXPERIMENT has fieldtrack");
    const version = buildVersion(this.release, goVersionOf(options), experiments);
    return { ...options, strings: new Map([["runtime.buildVersion", version], ...options.strings]) };
  }

  /** They have no private symbols, so there is nothing of theirs to release. */
  private makeOwnUnits(linkage: Linkage, { strings }: LinkOptions, old: readonly Unit[]): Unit[] {
    const objects = [
      { origin: Origin.Imports, bytes: importsObject(this.universe, linkage) },
      { origin: Origin.Linker, bytes: linkerObject(this.release, strings) },
    ];
    return objects.map(({ origin, bytes }, index) => {
      const isSame = old[index]?.object.bytes.equals(bytes);
      return isSame ? old[index] : Unit.fromBytes(this.universe, bytes, { path: "", origin, isStandard: false });
    });
  }
}
