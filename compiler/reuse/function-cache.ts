// Lets an edited package keep the checking, the escape notes and the code of its unchanged functions.
// The outputs are the same bytes as without it.
//
// A function is unchanged when its outline is, and every name that it takes from outside has the fingerprint that it
// had. Its code also depends on the escape notes of the package's own functions, and on the bodies that it inlines.

import type { Instance } from "../analysis/instance.ts";
import { type Bodies, type BodySummary, declarationName } from "../check/bodies.ts";
import { list } from "../export/encoding.ts";
import { counted, digest, type Fingerprints } from "../export/fingerprints.ts";
import { type Unit, whileCompiling } from "../lower/unit.ts";
import type { Renumbering } from "../object/function-tables.ts";
import { Restorer } from "../object/restorer.ts";
import { Abi, type LinkSymbol } from "../object/symbol.ts";
import type { FunctionDeclaration } from "../syntax/ast.ts";
import { declarationOf } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Func } from "../types/entities.ts";
import type { Named } from "../types/types.ts";
import { unsafePackage } from "../types/universe.ts";
import type { Settings } from "./cache-file.ts";
import { type Entry, type Index, readCacheFile, writeCacheFile } from "./cache-file.ts";
import { type Analyses, findChanged, type History } from "./invalidation.ts";
import { type Outline, outlineOf } from "./outline.ts";

/** What an object's code depends on, beyond what is known of each function. */
export interface CodeDependencies {
  readonly bodyRequests: readonly string[];
  readonly calledByGenerics: readonly string[];
  readonly copiedFrom: Index["copiedFrom"];
}

export interface Surroundings {
  readonly settings: Settings;
  readonly recordedFileName: (fileName: string) => string;
  readonly bodySourcesOf: (path: string) => string;
}

/** The functions other than specialised ones that the instances call, directly or through specialised ones. */
function plainCallees(callers: Iterable<Instance>): Instance[] {
  const reached = new Set<Instance>();
  for (const caller of callers) for (const callee of caller.callees) reached.add(callee);
  for (const instance of reached)
    if (instance.typeArguments.length > 0) for (const callee of instance.callees) reached.add(callee);
  return [...reached].filter(({ typeArguments, func }) => typeArguments.length === 0 && declarationOf(func)?.hasBody);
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
    const file = stored && readCacheFile(stored);
    if (file === null || JSON.stringify(file.index.settings) !== JSON.stringify(surroundings.settings)) return;
    const { index } = file;
    this.bodySources = new Map(index.bodySources);
    this.copiedFrom = new Map(index.copiedFrom);
    this.previous = new Map(index.entries);
    this.types = new Map(index.types);
    this.calledByGenerics = index.calledByGenerics;
    this.object = file.object;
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
  analyse(functions: readonly Instance[], analyses: Analyses): void {
    if (this.haveBodySourcesChanged()) this.forgetAll();
    const history: History = {
      idOf: ({ func }) => this.idOf(func as Func),
      previousEntry: ({ func }) => this.previous.get(this.idOf(func as Func)),
      validEntry: ({ func }) => this.unchanged.get(func as Func),
    };
    for (const instance of functions) instance.isSmall = history.validEntry(instance)?.isSmall ?? null;
    const changed = findChanged(functions, history, analyses);
    const isAnyChanged = (ids: readonly string[]): boolean => ids.some((id) => changed.has(id));
    // Any function or descriptor may lead to the specialised function that is out of date.
    if (isAnyChanged(this.calledByGenerics)) {
      this.types.clear();
      return;
    }
    for (const instance of functions) {
      const entry = history.validEntry(instance);
      if (entry !== undefined && !isAnyChanged(entry.callees)) this.reused.add(instance);
    }
  }

  /** A new or dropped import can change which bodies there are to inline, also for functions that do not name it. */
  private haveBodySourcesChanged(): boolean {
    return [...this.bodySources].some(([path, sources]) => sources !== this.surroundings.bodySourcesOf(path));
  }

  private forgetAll(): void {
    for (const map of [this.bodySources, this.previous, this.unchanged, this.types]) map.clear();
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
    const entries = functions
      .filter(({ func }) => isCacheable(func as Func))
      .map((instance) => [this.idOf(instance.func as Func), this.entryFor(unit, instance)] as const);
    const inherited = this.reused.size + this.keptDescriptors.length > 0 ? this.calledByGenerics : [];
    const { bodyRequests, copiedFrom, calledByGenerics } = this.dependenciesOf(unit);
    const index: Index = {
      settings: this.surroundings.settings,
      bodySources: bodyRequests.map((path) => [path, this.bodySources.get(path) as string]),
      copiedFrom,
      entries,
      types: declaredTypes.map(({ entity }) => [entity.name, this.fingerprints.of(entity)]),
      calledByGenerics: [...new Set([...inherited, ...this.calledByHelpersGenerics, ...calledByGenerics])],
    };
    return writeCacheFile(index, object);
  }

  private entryFor(unit: Unit, instance: Instance): Entry {
    const func = instance.func as Func;
    const { bodies } = unit.checked;
    // What follows from the text holds while the key does. What analysis found holds only while the code does:
    // an edit to a function that this one inlines can devirtualise a call to another method.
    const sameText = this.unchanged.get(func);
    const sameCode = this.reused.has(instance) ? sameText : undefined;
    const { names, dependencies } = sameText ?? bodies.summaryOf(func);
    // This measures the function, which sets `isSmall` and can add callees.
    const affectsInlining = sameCode?.affectsInlining ?? unit.inliner.affectsInlining(instance);
    // A function that kept its code gains callees where a new caller has inlined it and seen more.
    const found = plainCallees([instance]).map((callee) => this.idOf(callee.func as Func));
    return {
      key: sameText?.key ?? this.keyOf(func, names, bodies),
      names,
      dependencies,
      lines: this.outlineOf(func).lines,
      notes: instance.notes as string[],
      isSmall: instance.isSmall as boolean,
      affectsInlining,
      callees: [...new Set([...(sameCode?.callees ?? []), ...found])],
    };
  }

  private idOf(func: Func): string {
    if (func.name !== "init" || func.receiver !== null) return declarationName(func);
    if (!this.initIds.has(func)) this.initIds.set(func, `init ${this.initIds.size}`);
    return this.initIds.get(func) as string;
  }

  private outlineOf(func: Func): Outline {
    let outline = this.outlines.get(func);
    if (outline === undefined) {
      outline = outlineOf(declarationOf(func) as FunctionDeclaration);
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
    const { file, firstTypeOrdinal, declaresTypes } = declarationOf(func) as FunctionDeclaration;
    const setting = `${file.languageVersion} ${declaresTypes ? firstTypeOrdinal : 0} ${this.surroundings.recordedFileName(file.source.name)}`;
    const meanings = list(names, (name) => counted(this.meaningOf(bodies.resolve(func, name))));
    return Buffer.from(
      digest(this.outlineOf(func).digest + this.fingerprints.of(func) + counted(setting) + meanings),
      "latin1",
    ).toString("base64");
  }
}

/** In a file with line directives, lines do not simply follow the text. */
function isCacheable(func: Func): boolean {
  const declaration = declarationOf(func);
  return func.name !== "_" && declaration?.hasBody === true && declaration.file.source.lineDirectives.length === 0;
}
