// Turns a checked package into an object, in two steps. After `analyse` all that importers can observe is known.

import type { Instance } from "./analysis/instance.ts";
import { BackEnd } from "./back-end.ts";
import { enterPhase, Phase } from "./base/phases.ts";
import type { Diagnostic } from "./base/positions.ts";
import type { CheckedPackage } from "./check/api.ts";
import { instanceSizeProblem } from "./check/unsafe.ts";
import type { CompileFunctionOptions } from "./codegen/compile-function.ts";
import { describePackage } from "./codegen/dwarf/package.ts";
import { type AssemblySymbols, assemblyHeader, bridgeConventions, parseSymbolAbis } from "./lower/assembly.ts";
import { embeddedNames } from "./lower/embed.ts";
import { lowerFunction } from "./lower/functions.ts";
import { Initialization } from "./lower/initialization.ts";
import type { LoweringOptions } from "./lower/options.ts";
import { Unit, whileCompiling } from "./lower/unit.ts";
import type { EmbeddedObject } from "./object/embedded-data.ts";
import { SymbolFlag } from "./object/symbol.ts";
import { writeObject } from "./object/writer.ts";
import type { WrittenObject } from "./reuse/compare-objects.ts";
import type { FunctionCache } from "./reuse/function-cache.ts";
import { type Batches, compilePart, compileWithHelpers, type Helpers, type Part } from "./reuse/sharing.ts";
import { declarationOf } from "./syntax/ast.ts";
import type { Target } from "./target.ts";
import type { Func } from "./types/entities.ts";
import { typeString } from "./types/print.ts";
import type { Named, Type } from "./types/types.ts";

export interface GenerateOptions extends LoweringOptions, CompileFunctionOptions {
  readonly functionCache: FunctionCache | null;
}

export class PackageGenerator {
  readonly diagnostics: Diagnostic[];
  private readonly unit: Unit;
  private readonly assembly: AssemblySymbols;
  /** Those that are not generic. */
  private readonly functions: readonly Instance[];
  /** Those at package level that are not generic. */
  private readonly types: readonly Named[];
  private readonly initialization: Initialization;

  constructor(
    private readonly checked: CheckedPackage,
    private readonly options: GenerateOptions,
    { architecture, machine }: Target,
  ) {
    this.unit = new Unit(
      checked,
      options,
      architecture,
      ({ symbols, diagnostics }) => new BackEnd(machine, symbols, diagnostics, options),
    );
    this.diagnostics = this.unit.diagnostics;
    this.assembly = parseSymbolAbis(options.symbolAbis ?? "");
    this.types = checked.namedTypes.filter(
      ({ ordinal, typeParameters, entity }) => ordinal === 0 && typeParameters.length === 0 && entity.name !== "_",
    );
    this.initialization = new Initialization(this.unit);
    const declared = checked.functions.filter((func) => func.typeParameters.length === 0);
    this.functions = [...declared.map((func) => this.unit.instances.of(func)), ...this.initialization.functions];
  }

  /** Sets the escape notes of the package's functions. */
  analyse(): { hasInitTask: boolean } {
    enterPhase(Phase.Escape);
    const analyse = (instance: Instance): void =>
      whileCompiling(instance.name, () => this.unit.escapeAnalysis.analyse(instance));
    if (this.options.functionCache === null) this.functions.forEach(analyse);
    else {
      const affectsInlining = (instance: Instance): boolean => this.unit.inliner.affectsInlining(instance);
      this.options.functionCache.analyse(this.functions, { analyseEscapes: analyse, affectsInlining });
    }
    for (const instance of this.functions) {
      const func = instance.func as Func;
      func.escapeNotes = [...(instance.notes as string[])];
      if (declarationOf(func)?.hasBody && this.assembly.defined.has(instance.name)) {
        this.diagnostics.push({ position: func.position, message: `${func.name} defined in both Go and assembly` });
      }
    }
    for (const variable of this.checked.variables) {
      const names = variable.embedPatterns === null ? [] : embeddedNames(this.unit, variable);
      if (typeof names === "string") this.diagnostics.push({ position: variable.position, message: names });
    }
    return { hasInitTask: this.initialization.hasTask };
  }

  inlinableFunctions(): Func[] {
    return this.unit.inliner.inlinableAmong(this.checked.functions);
  }

  /** The object, from its magic number on. It is of no use if there are diagnostics afterwards. */
  generate(helpers: Helpers | null): WrittenObject {
    enterPhase(Phase.Lower);
    const { unit } = this;
    const { functionCache } = this.options;
    functionCache?.keepDescriptors(unit, this.types);
    this.initialization.generate();
    for (const instance of this.functions) {
      whileCompiling(instance.name, () => {
        const func = instance.func as Func;
        const symbol = unit.functionSymbol(instance);
        if (func.linkName !== null) symbol.flags |= SymbolFlag.LinkName;
        unit.roots.push(symbol);
        const needsCode = helpers === null && declarationOf(func)?.hasBody && !functionCache?.keepsCode(instance);
        if (needsCode) lowerFunction(unit, instance, symbol);
        bridgeConventions(unit, instance, this.assembly);
      });
    }
    // Importers refer to these descriptors, and through them to the wrappers, without defining them.
    for (const type of this.types) unit.roots.push(unit.descriptors.of(type));
    if (!this.options.isStripped) describePackage(unit);
    whileCompiling(`the types of ${this.checked.pkg.path}`, () =>
      helpers === null ? unit.drain() : compileWithHelpers(unit, this.functions, helpers, functionCache),
    );
    this.checkSpecialisedTypes();
    const { symbols, roots } = unit;
    if (this.diagnostics.length > 0) return { bytes: new Uint8Array(0), symbols, roots };
    enterPhase(Phase.FunctionCache);
    functionCache?.restoreCode(unit);
    enterPhase(Phase.Object);
    return { bytes: writeObject(symbols, this.options.imports, roots), symbols, roots };
  }

  embeddedObject(): EmbeddedObject | null {
    return this.unit.embedded.object();
  }

  /** The checker cannot tell whether a type is too large while it depends on type parameters. */
  private checkSpecialisedTypes(): void {
    const seen = new Set<Type>();
    for (const instance of this.unit.instances.specialisations()) {
      for (const type of instance.concreteTypes()) {
        const message = instanceSizeProblem(type, typeString, seen);
        if (message !== null) this.diagnostics.push({ position: declarationOf(instance.func)?.position ?? 0, message });
      }
    }
  }

  /** For a helper, in place of both steps. */
  generatePart(batches: Batches): Part | null {
    enterPhase(Phase.Lower);
    return compilePart(this.unit, this.functions, this.types, batches, this.options.functionCache);
  }

  /** The function cache for the package's next compilation. */
  storeFunctions(object: Uint8Array): Uint8Array | null {
    enterPhase(Phase.FunctionCache);
    return this.options.functionCache?.store(this.unit, this.functions, this.types, object) ?? null;
  }

  assemblyHeader(): string {
    return assemblyHeader(this.checked);
  }
}
