// Turns a checked package into an object, in two steps. After `analyse` all that importers can observe is known.

import type { CheckedPackage } from "./check/api.ts";
import type { GenerateOptions } from "./generate-options.ts";
import { type AssemblySymbols, assemblyHeader, bridgeConventions, parseSymbolAbis } from "./lower/assembly.ts";
import { embeddedNames } from "./lower/embed.ts";
import { lowerFunction } from "./lower/functions.ts";
import { Initialization } from "./lower/initialization.ts";
import type { Instance } from "./lower/instance.ts";
import { Unit, whileCompiling } from "./lower/unit.ts";
import { SymbolFlag } from "./object/symbol.ts";
import { writeObject } from "./object/writer.ts";
import type { Diagnostic } from "./syntax/positions.ts";
import type { Func } from "./types/entities.ts";

export class PackageGenerator {
  readonly diagnostics: Diagnostic[] = [];
  private readonly unit: Unit;
  private readonly assembly: AssemblySymbols;
  /** Those that are not generic. */
  private readonly functions: readonly Instance[];
  private readonly initialization: Initialization;

  constructor(
    private readonly checked: CheckedPackage,
    private readonly options: GenerateOptions,
  ) {
    this.unit = new Unit(checked, options);
    this.assembly = parseSymbolAbis(options.symbolAbis ?? "");
    this.functions = checked.functions
      .filter((func) => func.typeParameters.length === 0)
      .map((func) => this.unit.instances.of(func));
    this.initialization = new Initialization(this.unit);
  }

  /** Sets the escape notes of the package's functions. */
  analyse(): { hasInitTask: boolean } {
    for (const instance of this.functions) {
      const func = instance.func as Func;
      whileCompiling(instance.name, () => this.unit.escapeAnalysis.analyse(instance));
      func.escapeNotes = [...(instance.notes as string[])];
      if (func.declaration?.body != null && this.assembly.defined.has(instance.name)) {
        this.diagnostics.push({ position: func.position, message: `${func.name} defined in both Go and assembly` });
      }
    }
    for (const variable of this.checked.variables) {
      const names = variable.embedPatterns === null ? [] : embeddedNames(this.unit, variable);
      if (typeof names === "string") this.diagnostics.push({ position: variable.position, message: names });
    }
    return { hasInitTask: this.initialization.hasTask };
  }

  /** The object, from its magic number on. There must be no diagnostics. */
  generate(): Uint8Array {
    const { unit } = this;
    this.initialization.generate();
    for (const instance of this.functions) {
      whileCompiling(instance.name, () => {
        const func = instance.func as Func;
        const symbol = unit.functionSymbol(instance);
        if (func.linkName !== null) symbol.flags |= SymbolFlag.LinkName;
        if (func.declaration?.body != null) lowerFunction(unit, instance, symbol);
        bridgeConventions(unit, instance, this.assembly);
      });
    }
    // Importers refer to these descriptors, and through them to the wrappers, without defining them.
    for (const type of this.checked.namedTypes) {
      if (type.ordinal === 0 && type.typeParameters.length === 0 && type.entity.name !== "_") unit.descriptors.of(type);
    }
    whileCompiling(`the types of ${this.checked.pkg.path}`, () => unit.drain());
    return writeObject(unit.symbols, this.options.imports);
  }

  assemblyHeader(): string {
    return assemblyHeader(this.checked);
  }
}
