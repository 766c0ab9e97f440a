// Walks two links of the same archives side by side, from the entry point along every relocation. Each symbol must
// hold its object's bytes in both, and each relocation must lead to the same symbol, or be dropped in both.

import { readFileSync } from "node:fs";
import { readArchive } from "../../compiler/object/archive.ts";
import { readArchiveHeader } from "../../compiler/object/archive-header.ts";
import { notHere } from "../../compiler/object/reader.ts";
import { Abi, Auxiliary, FunctionInfoField } from "../../compiler/sdk/object-format.ts";
import { ArchiveCache, type PackageArchive } from "../../linker/input/archives.ts";
import { isText, isWritable, needsAddress, Part, Use } from "../../linker/input/kinds.ts";
import { type Definition, Origin, Unit, Universe } from "../../linker/input/unit.ts";
import { standIns } from "../../linker/layout/relocator.ts";
import { targets } from "../../linker/linker.ts";
import { linkerObject } from "../../linker/runtime/linker-symbols.ts";
import { Resolution } from "../../linker/symbols/resolution.ts";
import { release } from "../support/sdk.ts";
import { processor } from "../support/target.ts";
import type { Executable } from "./executable.ts";
import { clearField, readField } from "./fields.ts";

const { _func, inlinedCall } = release.runtime;
const mostDifferences = 20;
/** The variables that both links give values. */
const setStrings = ["runtime.modinfo", "runtime.buildVersion"];

/** One for each program: ours, and then the SDK's. */
type Pair<Item = number> = readonly Item[];

/** The SDK's linker loads archives breadth first, and so may take another of a symbol's equally large copies. */
function inSdkOrder(archives: readonly PackageArchive[]): PackageArchive[] {
  const byPath = new Map(archives.map((archive) => [archive.path, archive]));
  const paths = new Set<string>();
  for (const root of ["main", "runtime"]) {
    for (const path of paths.add(root)) for (const imported of byPath.get(path).imports.keys()) paths.add(imported);
  }
  return Array.from(paths, (path) => byPath.get(path));
}

function resolve(files: ReadonlyMap<string, string>): Pair<Resolution> {
  const universe = new Universe(release, targets[processor]);
  const { objectHeader } = readArchiveHeader(readFileSync(files.get("main")));
  const sources = (path: string) => ({
    name: path,
    identity: path,
    members: () => readArchive(readFileSync(files.get(path))).slice(1),
  });
  const own = linkerObject(release, new Map(setStrings.map((name) => [name, ""])));
  const ownUnit = Unit.fromBytes(universe, own, { path: "", origin: Origin.Linker, isStandard: false });
  const archives = new ArchiveCache(universe).acquire(sources, objectHeader);
  return [archives, inSdkOrder(archives)].map((ordered) => {
    const resolution = new Resolution(universe);
    resolution.update([...ordered.flatMap(({ units }) => units), ownUnit]);
    return resolution;
  });
}

function relocationsOf({ unit: { object }, symbol }: Definition): number[] {
  const first = object.firstRelocation(symbol);
  const all = Array.from({ length: object.firstRelocation(symbol + 1) - first }, (_, index) => first + index);
  return all
    .filter((at) => object.relocationWidth(at) > 0)
    .sort((left, right) => object.relocationOffset(left) - object.relocationOffset(right));
}

class Walk {
  readonly differences: string[] = [];
  /** The functions of which the linkers took different copies, their callees, and a stand-in that ours always has. */
  readonly uncertain = new Set<string>([standIns.mapInitializer]);
  readonly visited = new Map<string, { ids: Pair; addresses: Pair }>();
  private readonly addresses = [new Map<number, number>(), new Map<number, number>()];
  private readonly calledByOneCopy = new Set<number>();
  private readonly resolution: Resolution;
  private readonly pointerWords: Set<number>[];
  private readonly standIns: Pair[];

  constructor(
    private readonly programs: Pair<Executable>,
    private readonly resolutions: Pair<Resolution>,
  ) {
    [this.resolution] = resolutions;
    this.pointerWords = programs.map((program) => program.pointerWords());
    this.standIns = [standIns.method, standIns.mapInitializer].map((name) =>
      programs.map((program) => [...program.records].find(([, at]) => this.nameIn(program, at) === name)?.[0]),
    );
  }

  run(): void {
    const { programs, resolution, visited } = this;
    const entries = programs.map(({ entry }) => entry);
    this.reachNamed(targets[processor].entryPoint, Abi.Zero, entries);
    this.reachNamed(standIns.method, Abi.Internal, this.standIns[0]);
    this.reachInitTasks();
    for (const { ids, addresses } of visited.values()) {
      // After a wrong turn, the two sides would only read rubbish.
      if (this.differences.length > mostDifferences) return;
      this.compareSymbol(this.definitionsOf(ids), addresses);
    }

    for (const id of this.calledByOneCopy) if (!this.addresses[0].has(id)) this.uncertain.add(resolution.nameOf(id));

    const idsByAddress = this.addresses.map((byId) => new Map(Array.from(byId, ([id, address]) => [address, id])));
    const named = (addresses: number[], side: number) =>
      addresses.map((address) => resolution.nameOf(idsByAddress[side].get(address) ?? 0)).sort();
    this.agree("the itab links", (program, side) => named(program.itabs(), side));
    this.agree("the type links", (program, side) => this.typeLinkNames(program, idsByAddress[side]));
    const names = this.typeLinkNames(programs[0]);
    if (names.some((name, index) => index > 0 && names[index - 1] > name)) this.differences.push("unsorted type links");
    const inC = this.functionsOfC();
    this.agree("the functions", (program) =>
      Array.from(program.records.values(), (record) => this.nameIn(program, record))
        .filter((name) => !inC(name) && !this.uncertain.has(name))
        .sort(),
    );
  }

  /** The SDK's linker lists C by section, and has a function at each end of the FIPS module. */
  private functionsOfC(): (name: string) => boolean {
    const { units } = this.resolution;
    const inGo = new Set(
      units
        .filter(({ origin }) => origin <= Origin.Assembly)
        .flatMap(({ defined, kinds, object }) =>
          [...defined].filter((at) => isText(kinds[at])).map((at) => object.name(at)),
        ),
    );
    return (name) => !inGo.has(name) && !name.includes("[");
  }

  private nameIn(program: Executable, record: number): string {
    return program.functionName(program.int32(record + _func.nameOff));
  }

  /** In their order, which reflection searches. */
  private typeLinkNames(program: Executable, among?: Map<number, number>): string[] {
    const types = program.module("types");
    return program
      .linkedTypes()
      .filter((type) => !among || among.has(type))
      .map((type) => {
        const name = types + program.int32(type + release.abi.Type.Str);
        const [, low, high] = program.read(name, 3);
        const text = low < 0x80 ? program.read(name + 2, low) : program.read(name + 3, (low & 0x7f) + 128 * high);
        const hasStar = program.read(type + release.abi.Type.TFlag, 1)[0] & release.abi.TFlagExtraStar;
        return text.toString("latin1", hasStar ? 1 : 0);
      });
  }

  /** A task is known by the name of its first function. */
  private reachInitTasks(): void {
    const lists = this.programs.map((program) => program.list("inittasks", 8));
    const firstOf = (program: Executable, task: number) =>
      this.nameIn(program, program.records.get(program.int32(task + 8)));
    if (
      !this.agree("the order of initialisation", (program, side) => lists[side].map((task) => firstOf(program, task)))
    )
      return;
    lists[0].forEach((task, index) => {
      const path = firstOf(this.programs[0], task).replace(/\.init(\.\d+)?$/, "");
      this.reachNamed(`${path}..inittask`, Abi.Zero, [task, lists[1][index]]);
    });
  }

  private agree(what: string, describe: (program: Executable, side: number) => unknown): boolean {
    const values = this.programs.map(describe);
    const [ours, theirs] = values.map((value) => JSON.stringify(value));
    if (ours === theirs) return true;
    const [left, right] = values;
    if (Array.isArray(left) && Array.isArray(right) && typeof left[0] === "string") {
      const only = (some: unknown[], others: Set<unknown>) => some.filter((item) => !others.has(item)).slice(0, 20);
      this.differences.push(
        `${what}: only ours ${only(left, new Set(right))}; only the SDK's ${only(right, new Set(left))}`,
      );
    } else this.differences.push(`${what}: ours ${ours?.slice(0, 200)}, the SDK's ${theirs?.slice(0, 200)}`);
    return false;
  }

  private definitionsOf(ids: Pair): Pair<Definition> {
    return ids.map((id, side) => this.resolutions[side].definitionOf(id));
  }

  private reachNamed(name: string, abi: Abi, addresses: Pair): void {
    const id = this.resolution.universe.ids.of(name, abi);
    this.reach([id, id], addresses);
  }

  private reach(ids: Pair, addresses: Pair): void {
    const isCompared = (found: Definition) =>
      found && found.unit.origin <= Origin.Assembly && found.unit.object.size(found.symbol) > 0;
    if (!this.definitionsOf(ids).every(isCompared)) return;
    // The two copies of a descriptor may each have a function of their own for the same job.
    if (ids[0] !== ids[1]) for (const id of ids) this.uncertain.add(this.resolution.nameOf(id));
    ids.forEach((id, side) => {
      const known = this.addresses[side].get(id) ?? addresses[side];
      this.addresses[side].set(id, known);
      if (known !== addresses[side]) this.differences.push(`${this.resolution.nameOf(id)} has two addresses`);
    });
    if (!this.visited.has(ids.join())) this.visited.set(ids.join(), { ids, addresses });
  }

  private compareSymbol(definitions: Pair<Definition>, pair: Pair): void {
    const [{ unit, symbol }] = definitions;
    const { object, kinds } = unit;
    const name = object.name(symbol);
    const isSameCopy = this.compareBytes(definitions, pair);
    const asked = object.alignment(symbol);
    if (asked > 0 && pair[0] % asked !== 0) this.differences.push(`${name} is not aligned to ${asked}`);
    if (isText(kinds[symbol]) && isSameCopy) this.compareTables(definitions, pair);
    if (!isWritable(kinds[symbol])) return;
    const words = Array.from({ length: object.size(symbol) >> 3 }, (_, index) => 8 * index);
    this.agree(`the pointers of ${name}`, (_, side) =>
      words.filter((at) => this.pointerWords[side].has(pair[side] + at)),
    );
  }

  /** Gives whether the two linkers took the same copy. */
  private compareBytes(definitions: Pair<Definition>, pair: Pair): boolean {
    const [{ unit, symbol }] = definitions;
    if (unit.kinds[symbol] >= Part.Zeroed) return true;
    const name = unit.object.name(symbol);
    const relocations = definitions.map(relocationsOf);
    const shapes = definitions.map(({ unit: { object, uses }, symbol }, side) => {
      const linked = Buffer.from(this.programs[side].read(pair[side], object.size(symbol)));
      const expected = Buffer.concat([object.data(symbol)], object.size(symbol));
      const offsets = relocations[side].map((at) => object.relocationOffset(at));
      for (const at of relocations[side])
        for (const bytes of [linked, expected]) clearField(bytes, object.relocationOffset(at), uses[at]);
      if (!linked.equals(expected)) this.differences.push(`${name} has other bytes in ${side ? "the SDK's" : "ours"}`);
      return expected.toString("latin1") + offsets.join();
    });
    const isSameCopy = definitions[0].unit === definitions[1].unit;
    if (!isSameCopy && isText(unit.kinds[symbol])) this.uncertain.add(name);
    if (shapes[0] !== shapes[1] && isText(unit.kinds[symbol])) {
      definitions.forEach(({ unit: { targets } }, side) => {
        for (const at of relocations[side]) this.calledByOneCopy.add(targets[at]);
      });
      return false;
    }
    const theirs = definitions[1].unit;
    const byOffset = new Map(relocations[1].map((at) => [theirs.object.relocationOffset(at), at]));
    for (const at of relocations[0]) {
      const offset = unit.object.relocationOffset(at);
      const other = byOffset.get(offset);
      // gc's copy of a descriptor may name a pointer type where Simmer's does not.
      if (theirs.uses[other] !== unit.uses[at]) continue;
      const places = pair.map((start) => start + offset);
      const values = this.programs.map((program, side) => readField(program, places[side], unit.uses[at]));
      const targets = [unit.targets[at], theirs.targets[other]];
      const what = `${name}+${offset}`;
      if (!needsAddress(unit.uses[at]) || targets[0] === 0) this.agree(what, (_, side) => values[side]);
      else this.follow(what, unit.uses[at], targets, unit.object.relocationAddend(at), values, places);
    }
    return isSameCopy;
  }

  private follow(what: string, use: Use, targets: Pair, addend: number, values: Pair, places: Pair): void {
    const found = this.resolution.definitionOf(targets[0]);
    const kind = found?.unit.kinds[found.symbol];
    const isOffset = [Use.SectionOffset, Use.WeakSectionOffset, Use.MethodOffset].includes(use);
    if (isOffset && isWritable(kind)) return;
    const isOfType = found?.unit.object.name(found.symbol).startsWith("type:");
    const section = isText(kind) ? "text" : isOfType ? "types" : "rodata";
    const addresses = this.programs.map((program, side) => {
      const isRelative = [Use.Call, Use.WeakCall, Use.PcRelative].includes(use);
      const base = isOffset ? program.module(section) : isRelative ? places[side] + 4 : 0;
      return base + values[side] - addend;
    });
    const isDropped = (_: Executable, side: number) =>
      (use === Use.MethodOffset && values[side] === -1) ||
      (use === Use.WeakSectionOffset && values[side] === 0) ||
      (use === Use.WeakAddress && addresses[side] === this.standIns[0][side]) ||
      (use === Use.WeakCall && addresses[side] === this.standIns[1][side]);
    const question = `whether ${what} drops ${this.resolution.nameOf(targets[0])}`;
    if (use >= Use.WeakAddress && !this.agree(question, isDropped)) return;
    if (!isDropped(this.programs[0], 0)) this.reach(targets, addresses);
  }

  private compareTables(definitions: Pair<Definition>, pair: Pair): void {
    const [{ unit, symbol }] = definitions;
    const name = unit.object.name(symbol);
    const records = this.programs.map((program, side) => program.records.get(pair[side]));
    if (records.includes(undefined)) {
      this.differences.push(`${name} has no record`);
      return;
    }
    const last = Math.max(unit.object.size(symbol) - 1, 0);
    if ([0, last].some((offset) => this.programs[0].findRecord(pair[0] + offset) !== records[0]))
      this.differences.push(`the buckets do not lead to ${name}`);
    this.agree(`the record of ${name}`, (program, side) => this.describeRecord(program, records[side]));

    const [first] = this.programs;
    const slots = (program: Executable, record: number) =>
      record + _func.size + 4 * program.int32(record + _func.npcdata);
    const attached = definitions.map((definition) => this.functionData(definition));
    for (let index = 0; index < first.read(records[0] + _func.nfuncdata, 1)[0]; index++) {
      const offsets = this.programs.map((program, side) => program.int32(slots(program, records[side]) + 4 * index));
      if (!this.agree(`whether ${name} has data ${index}`, (_, side) => offsets[side] !== -1) || offsets[0] === -1)
        continue;
      const addresses = this.programs.map((program, side) => program.module("gofunc") + offsets[side]);
      if (index !== release.abi.FUNCDATA_InlTree)
        this.compareBytes(
          attached.map((list) => list[index]),
          addresses,
        );
      else
        this.agree(`the inlined calls of ${name}`, (program, side) =>
          this.inlinedCalls(definitions[side], program, addresses[side]),
        );
    }
  }

  private describeRecord(program: Executable, record: number): unknown {
    const field = (name: keyof typeof _func) => program.int32(record + _func[name]);
    const file = (index: number) =>
      program.string(
        program.module("filetab") + program.int32(program.module("cutab") + 4 * (field("cuOffset") + index)),
      );
    const tables = Array.from({ length: field("npcdata") }, (_, index) =>
      program.int32(record + _func.size + 4 * index),
    );
    return {
      name: this.nameIn(program, record),
      // The word at funcID also holds the flags and the count of function data.
      numbers: (["args", "deferreturn", "startLine", "funcID"] as const).map(field),
      files: program.pcTable(field("pcfile")).map(([index, end]) => [index < 0 ? "" : file(index), end]),
      tables: [field("pcsp"), field("pcln"), ...tables].map((offset) => program.pcTable(offset)),
    };
  }

  private functionData({ unit, symbol }: Definition): Definition[] {
    const { object } = unit;
    const attached: Definition[] = [];
    for (let at = object.firstAuxiliary(symbol); at < object.firstAuxiliary(symbol + 1); at++) {
      if (object.auxiliaryType(at) !== Auxiliary.FunctionData) continue;
      const own = object.symbolOf(object.auxiliaryTarget(at));
      const isOwn = own !== notHere && own < object.definedCount;
      attached.push(
        isOwn ? { unit, symbol: own } : this.resolution.definitionOf(unit.idOf(object.auxiliaryTarget(at))),
      );
    }
    return attached;
  }

  private inlinedCalls({ unit, symbol }: Definition, program: Executable, address: number): unknown {
    const { view } = unit.object;
    const files =
      unit.object.dataStart(unit.ownAuxiliary(symbol, Auxiliary.FunctionInfo)) + FunctionInfoField.FileCount;
    const length = view.getUint32(files + 4 + 4 * view.getUint32(files, true), true);
    return Array.from({ length }, (_, index) => {
      const field = (name: keyof typeof inlinedCall) =>
        program.int32(address + index * inlinedCall.size + inlinedCall[name]);
      return [field("funcID"), program.functionName(field("nameOff")), field("parentPc"), field("startLine")];
    });
  }
}

/** `archives` are by import path. */
export function compareContents(
  ours: Executable,
  theirs: Executable,
  archives: ReadonlyMap<string, string>,
): { symbols: number; differences: string[]; uncertain: ReadonlySet<string> } {
  const walk = new Walk([ours, theirs], resolve(archives));
  walk.run();
  return { symbols: walk.visited.size, differences: walk.differences, uncertain: walk.uncertain };
}
