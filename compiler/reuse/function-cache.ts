// Lets an edited package keep the checking, the escape notes and the code of its unchanged functions.
// The outputs are the same bytes as without it.
//
// A function is unchanged when its outline is, and every name that it takes from outside has the fingerprint that it
// had. Its code also depends on the escape notes of the package's own functions, and on the bodies that it inlines.

import { crc32 } from "node:zlib";
import { type Bodies, type BodySummary, declarationName } from "../check/bodies.ts";
import { fixed32, list } from "../export/encoding.ts";
import { counted, digest, type Fingerprints } from "../export/fingerprints.ts";
import type { Instance } from "../lower/instance.ts";
import { type Unit, whileCompiling } from "../lower/unit.ts";
import type { Renumbering } from "../object/function-tables.ts";
import { Restorer } from "../object/restorer.ts";
import { Abi, type LinkSymbol } from "../object/symbol.ts";
import type { Inliner } from "../opt/inline/inliner.ts";
import type { FunctionDeclaration } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Func } from "../types/entities.ts";
import type { Named } from "../types/types.ts";
import { unsafePackage } from "../types/universe.ts";
import { type Outline, outlineOf } from "./outline.ts";

interface Entry extends BodySummary {
  readonly key: string;
  readonly lines: readonly number[];
  readonly notes: readonly string[];
  readonly isSmall: boolean;
  readonly shapesCallers: boolean;
  /** The package's own functions that it calls, also through generic ones. */
  readonly callees: readonly string[];
}

/** Stored as a magic line, a checksum and this index's length, then the index as JSON, then the object. */
interface Index {
  readonly settings: string;
  /** For each package that was asked for a body to inline: where such bodies could come from. */
  readonly bodySources: readonly (readonly [path: string, sources: string])[];
  /** See `Unit.copiedFrom`. */
  readonly copiedFrom: readonly (readonly [copy: string, original: string])[];
  readonly entries: readonly (readonly [id: string, entry: Entry])[];
  /** The declared types, with their fingerprints. */
  readonly types: readonly (readonly [name: string, fingerprint: string])[];
  /** The package's own functions that any specialised function in the object calls. */
  readonly calledByGenerics: readonly string[];
}

/** What an object's code depends on, beyond what is known of each function. */
export interface CodeDependencies {
  readonly bodyRequests: readonly string[];
  readonly calledByGenerics: readonly string[];
  readonly copiedFrom: Index["copiedFrom"];
}

export interface Surroundings {
  /** The options that affect the code. Nothing is kept across a change of them. */
  readonly settings: string;
  readonly recordedFileName: (fileName: string) => string;
  readonly bodySourcesOf: (path: string) => string;
}

const magic = "simmer functions 1\n";
const indexStart = magic.length + 8;

function sameNotes(left: readonly string[] | null, right: readonly string[]): boolean {
  return left !== null && left.length === right.length && left.every((note, index) => note === right[index]);
}

/** The functions other than specialised ones that the instances call, directly or through specialised ones. */
function plainCallees(callers: Iterable<Instance>): Instance[] {
  const reached = new Set<Instance>();
  for (const caller of callers) for (const callee of caller.callees) reached.add(callee);
  for (const instance of reached)
    if (instance.typeArguments.length > 0) for (const callee of instance.callees) reached.add(callee);
  return [...reached].filter(({ typeArguments, func }) => typeArguments.length === 0 && func?.declaration?.hasBody);
}

export class FunctionCache {
  private readonly previous = new Map<string, Entry>();
  private readonly calledByGenerics: readonly string[] = [];
  private readonly calledByHelpersGenerics = new Set<string>();
  private readonly types = new Map<string, string>();
  private readonly bodySources = new Map<string, string>();
  private readonly copiedFrom = new Map<string, string>();
  private readonly keptDescriptors: LinkSymbol[] = [];
  private readonly object: Buffer | null = null;
  private readonly outlines = new Map<Func, Outline>();
  private readonly renumberings = new Map<Func, Renumbering>();
  private readonly initIds = new Map<Func, string>();
  private readonly unchanged = new Map<Func, Entry>();
  private readonly reused = new Set<Instance>();

  /** `stored` is what `store` gave for an earlier state of the package. Anything else counts as empty. */
  constructor(
    stored: Uint8Array | null,
    private readonly fingerprints: Fingerprints,
    private readonly surroundings: Surroundings,
  ) {
    if (stored === null || stored.length < indexStart) return;
    const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
    const isWhole =
      bytes.toString("latin1", 0, magic.length) === magic &&
      bytes.readUInt32LE(magic.length) === crc32(bytes.subarray(magic.length + 4));
    if (!isWhole) return;
    const indexEnd = indexStart + bytes.readUInt32LE(magic.length + 4);
    const index: Index = JSON.parse(bytes.toString("latin1", indexStart, indexEnd));
    if (index.settings !== surroundings.settings) return;
    this.bodySources = new Map(index.bodySources);
    this.copiedFrom = new Map(index.copiedFrom);
    this.previous = new Map(index.entries);
    this.types = new Map(index.types);
    this.calledByGenerics = index.calledByGenerics;
    this.object = bytes.subarray(indexEnd);
  }

  get isEmpty(): boolean {
    return this.object === null;
  }

  get reusedCount(): number {
    return this.reused.size;
  }

  /** For the checker, which asks about each function in source order. */
  unchangedBody(func: Func, bodies: Bodies): BodySummary | null {
    const entry = this.previous.get(this.idOf(func));
    if (entry === undefined || !isCacheable(func) || entry.key !== this.keyOf(func, entry.names, bodies)) return null;
    this.unchanged.set(func, entry);
    return entry;
  }

  noteBodyRequest(path: string): void {
    if (!this.bodySources.has(path)) this.bodySources.set(path, this.surroundings.bodySourcesOf(path));
  }

  dependenciesOf(unit: Unit): CodeDependencies {
    const callees = plainCallees(unit.instances.specialisations());
    return {
      bodyRequests: [...this.bodySources.keys()],
      copiedFrom: [...unit.copiedFrom],
      calledByGenerics: callees.map(({ func }) => this.idOf(func as Func)),
    };
  }

  /** For code that a helper has compiled. */
  addDependencies(unit: Unit, { bodyRequests, calledByGenerics, copiedFrom }: CodeDependencies): void {
    for (const [copy, original] of copiedFrom) unit.copiedFrom.set(copy, original);
    for (const path of bodyRequests) this.noteBodyRequest(path);
    for (const id of calledByGenerics) this.calledByHelpersGenerics.add(id);
  }

  /** Gives every function its notes, analysing only those that could differ, and decides whose code to keep. */
  analyse(functions: readonly Instance[], analyse: (instance: Instance) => void, inliner: Inliner): void {
    if ([...this.bodySources].some(([path, sources]) => sources !== this.surroundings.bodySourcesOf(path))) {
      for (const map of [this.bodySources, this.previous, this.unchanged, this.types]) map.clear();
    }
    const entryOf = (instance: Instance): Entry | undefined => this.unchanged.get(instance.func as Func);
    const callers = new Map<string, Instance[]>();
    for (const instance of functions) {
      instance.isSmall = entryOf(instance)?.isSmall ?? null;
      for (const callee of entryOf(instance)?.callees ?? []) {
        if (callers.get(callee)?.push(instance) === undefined) callers.set(callee, [instance]);
      }
    }
    const callersOf = (instance: Instance): Instance[] => callers.get(this.idOf(instance.func as Func)) ?? [];
    const edited = functions.filter((instance) => entryOf(instance) === undefined);
    // A function that can reach an edited one may be in a cycle with it, so its old notes must not be assumed.
    const uncertain = new Set(edited);
    for (const instance of uncertain) for (const caller of callersOf(instance)) uncertain.add(caller);
    for (const instance of functions) if (!uncertain.has(instance)) instance.notes = (entryOf(instance) as Entry).notes;

    const changed = new Set<string>();
    let pending = edited;
    const change = (instance: Instance): void => {
      const id = this.idOf(instance.func as Func);
      // One without a body has no entry; the directive that decides its notes is in its fingerprint.
      if (changed.has(id) || !instance.func?.declaration?.hasBody) return;
      changed.add(id);
      for (const caller of callersOf(instance)) pending.push(caller);
    };
    const before = (instance: Instance): Entry | undefined => this.previous.get(this.idOf(instance.func as Func));
    while (pending.length > 0) {
      const affected = pending;
      pending = [];
      for (const instance of affected) {
        analyse(instance);
        if (before(instance)?.shapesCallers !== false || inliner.shapesCallers(instance)) change(instance);
      }
      for (const instance of uncertain) {
        if (instance.notes === null) continue;
        uncertain.delete(instance);
        if (!sameNotes(instance.notes, before(instance)?.notes ?? [])) change(instance);
      }
    }
    for (const instance of uncertain) instance.notes = (entryOf(instance) as Entry).notes;

    // A descriptor, too, can lead to a specialised function.
    if (this.calledByGenerics.some((id) => changed.has(id))) {
      this.types.clear();
      return;
    }
    for (const instance of functions) {
      if (entryOf(instance)?.callees.every((id) => !changed.has(id))) this.reused.add(instance);
    }
  }

  keepsCode(instance: Instance): boolean {
    return this.reused.has(instance);
  }

  /** Call it before any code is generated. An unchanged type keeps its descriptors, and the wrappers that they list. */
  keepDescriptors(unit: Unit, types: readonly Named[]): void {
    for (const type of types) {
      if (this.types.get(type.entity.name) === this.fingerprints.of(type.entity))
        this.keptDescriptors.push(...unit.descriptors.reserve(type));
    }
  }

  /** Call it once all new code exists, so that only what is still missing is copied. */
  restoreCode(unit: Unit): void {
    if (this.object === null) return;
    const instances = new Map([...this.unchanged.keys()].map((func) => [unit.instances.of(func).name, func]));
    const movedLines = ({ name, abi }: LinkSymbol): Renumbering | null => {
      const original = abi === Abi.Static ? this.copiedFrom.get(name) : name;
      if (original === undefined) return null;
      if (original !== name) unit.copiedFrom.set(name, original);
      const func = instances.get(original);
      return func === undefined ? (line) => line : this.movedLinesOf(func);
    };
    const restorer = new Restorer(this.object, unit.symbols, (text) => unit.stringData(text), movedLines);
    for (const symbol of this.keptDescriptors) restorer.restore(symbol);
    for (const instance of this.reused) {
      const lines = this.movedLinesOf(instance.func as Func);
      whileCompiling(instance.name, () => restorer.restore(unit.functionSymbol(instance), lines));
    }
  }

  private movedLinesOf(func: Func): Renumbering {
    let renumbering = this.renumberings.get(func);
    if (renumbering === undefined) {
      const { lines } = this.outlineOf(func);
      const moved = new Map((this.unchanged.get(func) as Entry).lines.map((old, index) => [old, lines[index]]));
      renumbering = (old) => {
        const line = moved.get(old);
        if (line === undefined)
          throw new Error(`the cached code of ${func.name} has line ${old}, where it had no token`);
        return line;
      };
      this.renumberings.set(func, renumbering);
    }
    return renumbering;
  }

  store(unit: Unit, functions: readonly Instance[], declaredTypes: readonly Named[], object: Uint8Array): Uint8Array {
    const { bodies } = unit.checked;
    const idsOf = (instances: readonly Instance[]): string[] => instances.map(({ func }) => this.idOf(func as Func));
    const entries = functions.flatMap((instance): Index["entries"] => {
      const func = instance.func as Func;
      if (!isCacheable(func)) return [];
      const known = this.unchanged.get(func);
      const { names, dependencies } = known ?? bodies.summaryOf(func);
      const key = known?.key ?? this.keyOf(func, names, bodies);
      const { lines } = this.outlineOf(func);
      const shapesCallers =
        known && this.reused.has(instance) ? known.shapesCallers : unit.inliner.shapesCallers(instance);
      const callees = known?.callees ?? idsOf(plainCallees([instance]));
      const facts = { notes: instance.notes as string[], isSmall: instance.isSmall as boolean, shapesCallers, callees };
      return [[this.idOf(func), { key, names, dependencies, lines, ...facts }]];
    });
    const inherited = this.reused.size + this.keptDescriptors.length > 0 ? this.calledByGenerics : [];
    const calledByGenerics = [
      ...new Set([...inherited, ...this.calledByHelpersGenerics, ...this.dependenciesOf(unit).calledByGenerics]),
    ];
    const types = declaredTypes.map(({ entity }) => [entity.name, this.fingerprints.of(entity)] as const);
    const { settings } = this.surroundings;
    const index = JSON.stringify({
      settings,
      bodySources: [...this.bodySources],
      copiedFrom: [...unit.copiedFrom],
      entries,
      types,
      calledByGenerics,
    } satisfies Index);
    const bytes = Buffer.concat([Buffer.from(magic + fixed32(0) + fixed32(index.length) + index, "latin1"), object]);
    bytes.writeUInt32LE(crc32(bytes.subarray(magic.length + 4)), magic.length);
    return bytes;
  }

  private idOf(func: Func): string {
    if (func.name !== "init" || func.receiver !== null) return declarationName(func);
    if (!this.initIds.has(func)) this.initIds.set(func, `init ${this.initIds.size}`);
    return this.initIds.get(func) as string;
  }

  private outlineOf(func: Func): Outline {
    let outline = this.outlines.get(func);
    if (outline === undefined) {
      outline = outlineOf(func.declaration as FunctionDeclaration);
      this.outlines.set(func, outline);
    }
    return outline;
  }

  private meaningOf(entity: Entity | null): string {
    if (entity === null) return "undefined";
    if (entity.kind === EntityKind.PackageName) return `import ${entity.imported?.path}`;
    return entity.pkg === null || entity.pkg === unsafePackage ? "predeclared" : this.fingerprints.of(entity);
  }

  private keyOf(func: Func, names: readonly string[], bodies: Bodies): string {
    const { file, firstTypeOrdinal, declaresTypes } = func.declaration as FunctionDeclaration;
    const setting = `${file.languageVersion} ${declaresTypes ? firstTypeOrdinal : 0} ${this.surroundings.recordedFileName(file.source.name)}`;
    const meanings = list(names, (name) => counted(this.meaningOf(bodies.resolve(func, name))));
    return Buffer.from(
      digest(this.outlineOf(func).digest + this.fingerprints.of(func) + counted(setting) + meanings),
      "latin1",
    ).toString("base64");
  }
}

/** In a file with line directives, lines do not simply follow the text. */
function isCacheable({ name, declaration }: Func): boolean {
  return (
    name !== "_" && declaration !== null && declaration.hasBody && declaration.file.source.lineDirectives.length === 0
  );
}
