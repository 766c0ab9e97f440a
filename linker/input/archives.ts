// Finds a program's packages, and keeps each archive loaded for as long as some program holds it.

import { asBuffer } from "../../compiler/base/byte-buffer.ts";
import type { ArchiveMember } from "../../compiler/object/archive.ts";
import { objectIn } from "../../compiler/object/archive-header.ts";
import { DamagedObject, ObjectReader } from "../../compiler/object/reader.ts";
import { ObjectFlag } from "../../compiler/sdk/object-format.ts";
import { convertCObject, isCObject } from "./c-object.ts";
import { LinkError, Unsupported } from "./errors.ts";
import { Origin, Unit, type Universe } from "./unit.ts";

export interface ArchiveSource {
  /** For messages. */
  readonly name: string;
  /** Changes whenever the content does. Without one, the archive is read again for every link. */
  readonly identity: string | undefined;
  /** All but the export data. */
  members(): readonly ArchiveMember[];
}

/** By import path, where the main package's is `main`. */
export type ArchiveSources = (path: string) => ArchiveSource | undefined;

/** One `//go:cgo_…` line, in words. */
export type Directive = readonly string[];

/** Their C needs nothing but libc. */
const packagesWithKnownC = /^(runtime\/cgo|net|os\/user|runtime\/race(\/internal\/\w+)?)$/;
const marksOfExternalLinking = new Set(["dynimportfail", "preferlinkext"]);

export class PackageArchive {
  readonly units: Unit[] = [];
  readonly directives: Directive[] = [];
  readonly imports = new Map<string, bigint>();
  /** The archives whose symbols this one names by index. It is valid only with these very ones. */
  readonly indexed: PackageArchive[] = [];
  objectHeader = "";
  fingerprint = 0n;
  isMain = false;
  isStandard = false;
  holders = 0;

  constructor(
    readonly path: string,
    readonly name: string,
    readonly identity: string | undefined,
  ) {}
}

function unescapedPath(prefix: string): string {
  return prefix.replace(/%([0-9a-f]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The order in the program. It does not follow imports, so that a new import moves nothing. */
function byPlace(left: PackageArchive, right: PackageArchive): number {
  const rank = ({ path, isStandard }: PackageArchive): number =>
    path === "runtime" ? 0 : isStandard ? 1 : path === "main" ? 3 : 2;
  return rank(left) - rank(right) || (left.path < right.path ? -1 : 1);
}

export class ArchiveCache {
  memory = 0;
  private readonly byPath = new Map<string, PackageArchive[]>();

  constructor(private readonly universe: Universe) {}

  /** The main package and all that it needs, in their order in the program. The caller must `release` them. */
  acquire(sources: ArchiveSources, objectHeader: string, detectsRaces = false): PackageArchive[] {
    const archives = this.collect(sources, objectHeader, (find, found) => {
      const main = find("main");
      if (!main.isMain) throw new LinkError(`${main.name}: not package main`);
      find("runtime");
      if (detectsRaces) find("runtime/race");
      for (const archive of found) if (archive) checkImports(archive, objectHeader, find);
    });
    return archives.sort(byPlace);
  }

  /** As `acquire`, for these packages and without their imports. */
  acquireSome(paths: readonly string[], sources: ArchiveSources, objectHeader: string): PackageArchive[] {
    return this.collect(sources, objectHeader, (find) => paths.forEach(find));
  }

  /** Holds all that `search` finds. Its second argument also gives what is found while it is read. */
  private collect(
    sources: ArchiveSources,
    objectHeader: string,
    search: (find: Finder, found: Iterable<PackageArchive | null>) => void,
  ): PackageArchive[] {
    const found = new Map<string, PackageArchive | null>();
    const find = (path: string): PackageArchive => {
      const known = found.get(path);
      if (known) return known;
      if (known === null) throw new LinkError(`the archive of ${path} depends on itself`);
      const source = sources(path);
      if (!source) throw new LinkError(`cannot find package ${path} (using -importcfg)`);
      found.set(path, null);
      const isCurrent = ({ identity, indexed }: PackageArchive): boolean =>
        identity !== undefined && identity === source.identity && indexed.every((each) => find(each.path) === each);
      const archive = this.byPath.get(path)?.find(isCurrent) ?? this.load(path, source, objectHeader, find);
      archive.holders++;
      found.set(path, archive);
      return archive;
    };
    try {
      search(find, found.values());
    } catch (error) {
      this.release([...found.values()].filter((archive) => archive !== null));
      throw error;
    }
    return [...found.values()] as PackageArchive[];
  }

  release(archives: readonly PackageArchive[]): void {
    for (const archive of archives) {
      if (--archive.holders > 0) continue;
      const others = this.byPath.get(archive.path)?.filter((other) => other !== archive) ?? [];
      if (others.length > 0) this.byPath.set(archive.path, others);
      else this.byPath.delete(archive.path);
      for (const unit of archive.units) {
        unit.release();
        this.memory -= unit.memory;
      }
    }
  }

  private load(path: string, source: ArchiveSource, objectHeader: string, find: Finder): PackageArchive {
    const archive = new PackageArchive(path, source.name, source.identity);
    try {
      for (const member of source.members()) this.loadMember(archive, member, objectHeader, find);
      if (archive.objectHeader === "") throw new DamagedObject("it holds no Go object");
    } catch (error) {
      for (const unit of archive.units) unit.release();
      const isDamage = error instanceof DamagedObject || error instanceof RangeError || error instanceof SyntaxError;
      if (!isDamage) throw error;
      const cause = error instanceof DamagedObject ? error.message : "it cannot be decoded";
      throw new LinkError(`${source.name}: the archive of ${path} is damaged: ${cause}`);
    }
    for (const unit of archive.units) this.memory += unit.memory;
    this.byPath.set(path, [...(this.byPath.get(path) ?? []), archive]);
    return archive;
  }

  private loadMember(archive: PackageArchive, { name, data }: ArchiveMember, objectHeader: string, find: Finder): void {
    const { path, isStandard } = archive;
    if (marksOfExternalLinking.has(name)) throw new Unsupported(`${path} needs the C compiler's linker`);
    // A name is cut at 16 bytes, and may lose its suffix.
    if (name.length < 16 && !/\.(o|syso)$/.test(name)) return;
    if (isCObject(data)) {
      if (!isStandard || !packagesWithKnownC.test(path)) throw new Unsupported(`${path} has C code`);
      const converted = convertCObject(this.universe.release, this.universe.target, path, data);
      archive.units.push(Unit.fromBytes(this.universe, converted, { path, origin: Origin.C, isStandard }));
      return;
    }
    const bytes = objectIn(data);
    const text = asBuffer(data).toString("latin1", 0, Math.min(data.length - bytes.length, 1 << 24));
    if (!text.startsWith("go object ")) {
      if (archive.objectHeader === "") throw new DamagedObject(`${name} is not a Go object`);
      throw new Unsupported(`${path} has an object of an unknown format`);
    }
    archive.objectHeader = text.slice(0, text.indexOf("\n"));
    checkHeader(archive, objectHeader);
    archive.isMain ||= text.includes("\nmain\n");
    const directives = /\n\$\$ {2}\/\/ cgo\n(.*)/.exec(text)?.[1];
    if (directives) archive.directives.push(...(JSON.parse(directives) as Directive[]));
    this.loadGoObject(archive, new ObjectReader(bytes), find);
  }

  private loadGoObject(archive: PackageArchive, object: ObjectReader, find: Finder): void {
    const flags = object.objectFlags();
    if ((flags & ObjectFlag.Unlinkable) !== 0) {
      throw new LinkError(`unlinkable object (from package ${archive.path}) - compiler requires -p flag`);
    }
    archive.isStandard ||= (flags & ObjectFlag.Standard) !== 0;
    archive.fingerprint ||= object.fingerprint();
    const fingerprints = object.importFingerprints();
    object.imports().forEach((path, index) => void archive.imports.set(path, fingerprints[index]));
    const indexed = object.packages().slice(1).map(unescapedPath).map(find);
    archive.indexed.push(...indexed);
    archive.units.push(
      new Unit(this.universe, object, {
        path: archive.path,
        origin: (flags & ObjectFlag.FromAssembly) !== 0 ? Origin.Assembly : Origin.Go,
        isStandard: archive.isStandard,
        packages: [null, ...indexed.map(({ units }) => units[0])],
      }),
    );
  }
}

type Finder = (path: string) => PackageArchive;

function checkHeader({ name, objectHeader }: PackageArchive, wanted: string): void {
  if (objectHeader === wanted) return;
  throw new LinkError(`${name}: linked object header mismatch:\nhave "${objectHeader}"\nwant "${wanted}"`);
}

function checkImports(archive: PackageArchive, objectHeader: string, find: Finder): void {
  checkHeader(archive, objectHeader);
  for (const [path, expected] of archive.imports) {
    const { fingerprint } = find(path);
    if (expected === fingerprint || expected === 0n || fingerprint === 0n) continue;
    throw new LinkError(`fingerprint mismatch: ${archive.path} was compiled against another build of ${path}`);
  }
}
