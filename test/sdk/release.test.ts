// The numbers in compiler/sdk, against the source of the SDK that is installed.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { layoutOf } from "../../compiler/abi/layout.ts";
import { ValueType } from "../../compiler/base/value-type.ts";
import { counterModes, granularities } from "../../compiler/sdk/coverage-format.ts";
import { abbreviations } from "../../compiler/sdk/dwarf-abbreviations.ts";
import { Abbreviation } from "../../compiler/sdk/dwarf-format.ts";
import * as limits from "../../compiler/sdk/gc-limits.ts";
import * as format from "../../compiler/sdk/object-format.ts";
import { ObjectKind, Section } from "../../compiler/sdk/pkgbits-format.ts";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { runtimeResults } from "../../compiler/sdk/runtime.ts";
import { sizeOf, layoutOf as structLayout } from "../../compiler/types/sizes.ts";
import { underlying } from "../../compiler/types/types.ts";
import { reservedLinkNames } from "../../linker/symbols/link-names.ts";
import { listPackages, SourceImporter } from "../front/source-importer.ts";
import { goRoot, goVersion } from "../support/sdk.ts";

const release = releaseOf(`go object linux amd64 ${goVersion}`);
const sdk = new SourceImporter(
  listPackages([
    "cmd/internal/goobj",
    "cmd/internal/objabi",
    "internal/goversion",
    "cmd/internal/dwarf",
    "embed",
    "internal/coverage",
    "internal/pkgbits",
  ]),
);

function entity(path: string, name: string) {
  const found = sdk.load(path).pkg.scope.get(name);
  if (found === undefined) throw new Error(`${path} has no ${name}`);
  return found;
}

/** What the package's source says for each member of a table. */
function fromSource(path: string, table: object) {
  const members = Object.entries(table).map(([name, member]) => {
    const { value, type } = entity(path, name);
    if (typeof member !== "object") return [name, value];
    const structure = underlying(type);
    const offsetOf = (field: string) =>
      structLayout(structure).offsets[
        structure.fields.findIndex((each) => each.name === field.replace("size_", "size"))
      ];
    return [
      name,
      Object.fromEntries(Object.keys(member).map((key) => [key, key === "size" ? sizeOf(type) : offsetOf(key)])),
    ];
  });
  return Object.fromEntries(members);
}

const agrees = test.macro((t, path: string, table: object) => t.deepEqual(table, fromSource(path, table)));

test("relocations", agrees, "cmd/internal/objabi", release.relocations);
test("kinds of symbols", agrees, "cmd/internal/objabi", release.symbolKinds);
test("descriptors and the constants beside them", agrees, "internal/abi", release.abi);
test("kinds of types", agrees, "internal/abi", release.kinds);
test("the runtime's records", agrees, "runtime", release.runtime);
test("maps", agrees, "internal/runtime/maps", release.maps);
test("embedded files", agrees, "embed", release.embed);
test("the language version", agrees, "internal/goversion", { Version: release.minorVersion });

test("gc's export data", agrees, "internal/pkgbits", {
  numVersions: release.exportVersion + 1,
  SectionName: Section.Name,
  SectionObj: Section.Object,
  SectionObjExt: Section.ObjectExtension,
  SectionObjDict: Section.ObjectDictionary,
  numRelocs: Section.Count,
  ObjType: ObjectKind.Type,
  ObjFunc: ObjectKind.Func,
});

test("the object format", agrees, "cmd/internal/goobj", {
  Magic: format.magic,
  SymSize: format.symbolSize,
  RelocSize: format.relocationSize,
  AuxSize: format.auxiliarySize,
  RefNameSize: format.referenceNameSize,
  importedPkgSize: format.importSize,
  BlkSymdef: format.Block.Private,
  BlkNonpkgref: format.Block.References,
  BlkRelocIdx: format.Block.RelocationIndex,
  BlkData: format.Block.Data,
  NBlk: format.Block.Count,
  PkgIdxNone: format.Group.Named,
  PkgIdxHashed64: format.Group.ShortHashed,
  PkgIdxHashed: format.Group.Hashed,
  PkgIdxBuiltin: format.Group.Builtin,
  PkgIdxSelf: format.Group.Private,
  AuxFuncdata: format.Auxiliary.FunctionData,
  AuxDwarfLines: format.Auxiliary.DebugLines,
  AuxPcdata: format.Auxiliary.PcData,
  SymABIstatic: format.Abi.Static,
  SymFlagTypelink: format.SymbolFlag.TypeLink,
  SymFlagNoSplit: format.SymbolFlag.NoSplit,
  SymFlagReflectMethod: format.SymbolFlag.ReflectMethod,
  SymFlagGoType: format.SymbolFlag.GoType,
  SymFlagItab: format.SymbolFlag.Itab >> 8,
  SymFlagLinkname: format.SymbolFlag.LinkName >> 8,
  ...Object.fromEntries(
    Object.entries(release.symbolFlags).flatMap(([name, flag]) => (flag ? [[name, flag >> 8]] : [])),
  ),
});

test("coverage counters", agrees, "internal/coverage", {
  CtrModeSet: counterModes.indexOf("set"),
  CtrModeCount: counterModes.indexOf("count"),
  CtrModeAtomic: counterModes.indexOf("atomic"),
  CtrModeRegOnly: counterModes.indexOf("regonly"),
  CtrModeTestMain: counterModes.indexOf("testmain"),
  CtrGranularityPerBlock: granularities.indexOf("perblock"),
  CtrGranularityPerFunc: granularities.indexOf("perfunc"),
});

test("DWARF's abbreviations", agrees, "cmd/internal/dwarf", {
  DW_ABRV_FUNCTION: Abbreviation.Function,
  DW_ABRV_WRAPPER: Abbreviation.Wrapper,
  DW_ABRV_FUNCTION_ABSTRACT: Abbreviation.AbstractFunction,
  DW_ABRV_INLINED_SUBROUTINE_RANGES: Abbreviation.InlinedCall,
  DW_ABRV_VARIABLE: Abbreviation.PackageVariable,
  DW_ABRV_INT_CONSTANT: Abbreviation.Constant,
  DW_ABRV_LEXICAL_BLOCK_RANGES: Abbreviation.Block,
});

/** The groups of each match in a file of the SDK's. */
function matchesIn(file: string, pattern: RegExp): string[][] {
  return Array.from(readFileSync(join(goRoot, "src", file), "utf8").matchAll(pattern), (match) => match.slice(1));
}

test("the tags and attributes of every abbreviation", (t) => {
  const rows = ["dwarf.go", "putvarabbrevgen.go"].flatMap((file) =>
    matchesIn(`cmd/internal/dwarf/${file}`, /DW_TAG_(\w+),\s+DW_CHILDREN_(\w+),.*?\[\]dwAttrForm\{(.*?)\},\n\t\}/gs),
  );
  t.deepEqual(
    abbreviations.map((row) => row.replace(/:\w+| addr_base/g, "")),
    rows.map(([tag, children, attributes]) =>
      [tag + (children === "yes" ? "+" : ""), ...(attributes.match(/(?<=\{DW_AT_)\w+/g) ?? [])].join(" "),
    ),
  );
});

test("the symbols that gc refers to by number", (t) => {
  t.deepEqual(
    release.names.builtins.map(({ name, abi }) => [name, String(abi)]),
    matchesIn("cmd/internal/goobj/builtinlist.go", /^\t\{"(.*)", (\d)\},$/gm),
  );
});

test("the symbols that //go:linkname may not reach", (t) => {
  const blocked = matchesIn("cmd/link/internal/loader/loader.go", /^\t"(.*)": +\{"?(.*?)"?\},/gm);
  t.deepEqual(Object.fromEntries(reservedLinkNames(release)), Object.fromEntries(blocked));
});

test("the experiments, and those that are on by default", (t) => {
  const names = (file: string, pattern: RegExp) => matchesIn(file, pattern).map(([name]) => name.toLowerCase());
  t.deepEqual(release.names.experiments, names("internal/goexperiment/flags.go", /^\t(\w+) +bool$/gm));
  t.deepEqual(
    release.names.defaultExperiments.toSorted(),
    names("internal/buildcfg/exp.go", /^\t\t(\w+): +(?:true|\w+Supported),$/gm).sort(),
  );
});

test("the pointers in a map's header and iterator", (t) => {
  const wordsOf = (name: string) => {
    const layout = layoutOf(entity("internal/runtime/maps", name).type);
    const words = Array.from({ length: layout.size / 8 }, () => ValueType.I64);
    layout.eachPointer(0, (offset) => words.fill(ValueType.Pointer, offset / 8, offset / 8 + 1));
    return words;
  };
  t.deepEqual([release.mapWords, release.mapIteratorWords], [wordsOf("Map"), wordsOf("Iter")]);
});

test("the runtime's entry points give as many scalars as is assumed", (t) => {
  // It is written in assembly, and declared in another package.
  const resultsOf = (name: string) =>
    (name === "cmpstring" ? entity("internal/bytealg", "abigen_runtime_cmpstring") : entity("runtime", name)).type
      .results;
  // These are declared only in builds for the race detector, but also in gc's list of what it calls.
  const builtins = readFileSync(join(goRoot, "src/cmd/compile/internal/typecheck/_builtin/runtime.go"), "utf8");
  const ofRace = Object.keys(runtimeResults).filter((name) => name.startsWith("race"));
  for (const name of ofRace) t.regex(builtins, new RegExp(`^func ${name}\\([^)]*\\)$`, "m"));
  const others = Object.keys(runtimeResults).filter((name) => !ofRace.includes(name));
  const counts = (count: (name: string) => number) => others.map((name) => [name, count(name)]);
  t.deepEqual(
    counts((name) => runtimeResults[name].length),
    counts((name) => resultsOf(name).flatMap((type) => layoutOf(type).components).length),
  );
});

test("gc's limits", (t) => {
  /** The product of the numbers that the pattern finds in a file of gc's. */
  const found = (file: string, pattern: RegExp) => {
    const [, ...factors] = pattern.exec(readFileSync(join(goRoot, "src/cmd/compile/internal", file), "utf8")) ?? [];
    return factors.reduce((product, factor) => product * Number(factor), 1);
  };
  const budget = found("inline/inl.go", /inlineMaxBudget += (\d+)/);
  t.like(
    { ...limits },
    {
      largestFrameVariable: found("ir/cfg.go", /MaxStackVarSize = int64\((\d+) \* (\d+)\)/),
      largestFrameAllocation: found("ir/cfg.go", /MaxImplicitStackVarSize = int64\((\d+) \* (\d+)\)/),
      largestCopiedCapture: found("escape/escape.go", /SetByval\(.*Size\(\) <= (\d+)\)/),
      smallSliceBytes: found("base/flag.go", /VariableMakeThreshold = (\d+)/),
      notedResults: found("escape/leaks.go", /type leaks \[(\d+)\]uint8/) - 3,
      mostFieldsInRegisters: found("ssa/decompose.go", /const MaxStruct = (\d+)/),
      closureBudget: budget * found("inline/inl.go", /maxCost \*= (\d+)/),
      closureBudgetWhenCalledOnce: budget * found("inline/inl.go", /CalledOnceCost = (\d+) \* inlineMaxBudget/),
      mostOpenDefers: found("walk/walk.go", /maxOpenDefers = (\d+)/),
    },
  );
});
