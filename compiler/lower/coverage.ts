// Finishes what `go tool cover` began: puts the counters where the runtime finds them, and registers the package.

import { emptyCallLayout } from "../abi/call-layout.ts";
import { byteLayout, pointerLayout, repeatedLayout, scalarsLayout, stringLayout, wordLayout } from "../abi/layout.ts";
import { symbolPrefix } from "../abi/names.ts";
import { ValueType } from "../ir/model.ts";
import { Abi, type LinkSymbol, SymbolKind } from "../object/symbol.ts";
import { counterModes, granularities } from "../sdk/coverage-format.ts";
import { EntityKind, type Variable } from "../types/entities.ts";
import { direct, Emitter } from "./emitter.ts";
import type { CoverageConfig } from "./options.ts";
import type { Unit } from "./unit.ts";

/** Has the runtime choose the package's number. */
const anyPackageId = -1;

const int32Layout = scalarsLayout(ValueType.I32);
const hashLayout = repeatedLayout(byteLayout, 16);
const addCovMetaParameters = [pointerLayout, int32Layout, hashLayout, stringLayout, wordLayout, byteLayout, byteLayout];

function initStep(unit: Unit, name: string, write: (emitter: Emitter) => void): LinkSymbol {
  const symbol = unit.symbols.named(`${symbolPrefix(unit.checked.pkg)}.init.${name}`, Abi.Internal);
  const emitter = new Emitter(unit, symbol, emptyCallLayout, { position: 0 });
  write(emitter);
  emitter.return([]);
  emitter.finish();
  return symbol;
}

function register(emitter: Emitter, config: CoverageConfig, metaData: Variable, packageId: Variable): void {
  const { unit, builder } = emitter;
  const hash = unit.stringData(Buffer.from(config.MetaHash, "hex").toString("latin1"));
  const [[id]] = emitter.call(
    direct(unit.runtimeSymbol("addCovMeta", Abi.Internal)),
    unit.callLayouts.forValues(addCovMetaParameters, [int32Layout]),
    [
      [emitter.pointerTo(unit.variableSymbol(metaData))],
      [builder.integer(ValueType.I32, config.MetaLen)],
      [emitter.pointerTo(hash)],
      emitter.string(unit.checked.pkg.path),
      [emitter.word(anyPackageId)],
      [builder.integer(ValueType.I8, counterModes.indexOf(config.CounterMode))],
      [builder.integer(ValueType.I8, granularities.indexOf(config.CounterGranularity))],
    ],
  );
  builder.store(emitter.pointerTo(unit.variableSymbol(packageId)), 0, id);
}

/** Call it once the variables are defined. Gives the steps of initialisation that stand around `initializers`. */
export function withCoverageSteps(unit: Unit, config: CoverageConfig, initializers: LinkSymbol[]): LinkSymbol[] {
  const { pkg, variables } = unit.checked;
  const isTestMain = config.CounterMode === "testmain";
  const steps = [...initializers];
  if (!isTestMain) {
    const [metaData, packageId] = [config.MetaVar, config.PkgIdVar].map((name) => pkg.scope.get(name));
    if (metaData?.kind !== EntityKind.Variable || packageId?.kind !== EntityKind.Variable) {
      unit.diagnostics.push({ position: 0, message: "the variables that -coveragecfg names are not declared" });
      return steps;
    }
    for (const variable of variables) {
      if (variable.name.startsWith(config.CounterPrefix) && variable !== metaData && variable !== packageId)
        unit.variableSymbol(variable).kind = SymbolKind.CoverageCounter;
    }
    steps.unshift(initStep(unit, "coverage", (emitter) => register(emitter, config, metaData, packageId)));
  }
  if (pkg.path !== "main") return steps;
  const hook = direct(unit.symbols.named("runtime/coverage.initHook", Abi.Internal));
  const callHook = (emitter: Emitter): unknown =>
    emitter.call(hook, unit.callLayouts.forValues([byteLayout], []), [[emitter.bool(isTestMain)]]);
  return [...steps, initStep(unit, "coverageHook", callHook)];
}
