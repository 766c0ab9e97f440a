// A package's variables, and the task by which the runtime initialises it.

import { emptyCallLayout } from "../abi/call-layout.ts";
import { DataWriter, isDefined } from "../abi/data.ts";
import { layoutOf } from "../abi/layout.ts";
import { symbolPrefix } from "../abi/names.ts";
import { Instance } from "../analysis/instance.ts";
import type { Initializer } from "../check/api.ts";
import type { ValueId } from "../ir/model.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind } from "../object/symbol.ts";
import { declarationOf } from "../syntax/ast.ts";
import { Package, type Variable } from "../types/entities.ts";
import { wordSize } from "../types/sizes.ts";
import { none, TypeKind } from "../types/types.ts";
import { fill, isBuiltInPlace } from "./composites.ts";
import { withCoverageSteps } from "./coverage.ts";
import { writeEmbedded } from "./embed.ts";
import { type Context, Frame, InnerNames } from "./frame.ts";
import { evaluateList } from "./order.ts";
import { addStaticLiterals } from "./order-rules.ts";
import { Place } from "./place.ts";
import { defineData, StaticData } from "./static-data.ts";
import { type Unit, whileCompiling } from "./unit.ts";

export class Initialization {
  readonly instance: Instance;
  /** The `init` functions. */
  readonly functions: readonly Instance[];
  private readonly prefix: string;
  private readonly context: Context;
  private readonly staticData: StaticData;
  private readonly statics: Initializer[] = [];
  private readonly dynamics: Initializer[] = [];

  constructor(private readonly unit: Unit) {
    const { pkg, initializers, initFunctions } = unit.checked;
    this.prefix = symbolPrefix(pkg);
    this.instance = new Instance(null, none, `${this.prefix}.init`, true);
    this.context = { unit, instance: this.instance, names: new InnerNames(this.instance.name, false) };
    this.staticData = new StaticData(this.context, true);
    for (const initializer of initializers) {
      const { variables, value } = initializer;
      const isStatic = variables.length === 1 && this.staticData.isStatic(value, variables[0].type);
      if (!isStatic) this.dynamics.push(initializer);
      else if (variables[0].name !== "_") this.statics.push(initializer);
    }
    this.functions = initFunctions.map((func, index) => new Instance(func, none, `${this.prefix}.init.${index}`, true));
  }

  /** As with gc, a package with nothing to do has no task, and so does not hold back those that import it. */
  get hasTask(): boolean {
    const { checked, options } = this.unit;
    return (
      checked.pkg.path === "main" ||
      options.coverage !== undefined ||
      this.dynamics.length > 0 ||
      this.functions.some(hasStatements) ||
      options.imports.some(({ hasInitTask }) => hasInitTask)
    );
  }

  generate(): void {
    const { unit } = this;
    let steps: LinkSymbol[] = [];
    whileCompiling(this.instance.name, () => {
      unit.escapeAnalysis.analyseInitializers(
        this.instance,
        unit.checked.initializers,
        unit.checked.initializerVariableCount,
      );
      for (const { variables, value } of this.statics)
        this.staticData.write(this.defineWithData(variables[0]), 0, value, variables[0].type);
      for (const variable of unit.checked.variables) this.defineVariable(variable);
      if (this.dynamics.length > 0) steps.push(this.lowerInitializers());
      if (unit.options.coverage) steps = withCoverageSteps(unit, unit.options.coverage, steps);
    });
    for (const instance of this.functions.filter(hasStatements)) steps.push(unit.functionSymbol(instance));
    if (this.hasTask) this.writeTask(steps);
  }

  private defineWithData(variable: Variable): DataWriter {
    return defineData(this.unit, this.unit.variableSymbol(variable), variable.type, true);
  }

  private defineVariable(variable: Variable): void {
    const { unit } = this;
    const symbol = unit.variableSymbol(variable);
    unit.roots.push(symbol);
    if (variable.embedPatterns !== null) writeEmbedded(unit, this.defineWithData(variable), variable);
    else if (!isDefined(symbol)) {
      const { size, alignment, hasPointers } = layoutOf(variable.type);
      symbol.kind = hasPointers ? SymbolKind.Zeroed : SymbolKind.ZeroedWithoutPointers;
      symbol.size = size;
      symbol.alignment = alignment;
      if (hasPointers) symbol.goType = unit.descriptors.forMemory(variable.type);
    }
    // The linker's -X sets only variables that it can see are strings.
    if (variable.type.kind === TypeKind.String) symbol.goType = unit.descriptors.of(variable.type);
    if (variable.linkName !== null) symbol.flags |= SymbolFlag.LinkName;
  }

  private lowerInitializers(): LinkSymbol {
    const { unit } = this;
    const symbol = unit.symbols.named(this.instance.name, Abi.Internal);
    const frame = new Frame(this.context, symbol, emptyCallLayout, { position: 0 });
    frame.runsOnce = true;
    for (const { variables, value } of this.dynamics) {
      frame.hoisted.clear();
      frame.temporaries.close(0);
      frame.at(value.position);
      const addressOf = (variable: Variable): ValueId => frame.pointerTo(unit.variableSymbol(variable));
      const [first] = variables;
      frame.staticLiterals = addStaticLiterals(value, new Set());
      if (first.name !== "_" && isBuiltInPlace(value, first.type)) {
        fill(frame, addressOf(first), value, first.type);
        continue;
      }
      const values = evaluateList(
        frame,
        [value],
        variables.map(({ type }) => type),
      );
      variables.forEach((variable, index) => {
        if (variable.name !== "_") Place.inMemory(variable.type, addressOf(variable)).write(frame, values[index]);
      });
    }
    frame.return([]);
    frame.finish();
    return symbol;
  }

  /** A state word, a count, and the functions. Relocations tell the linker which tasks come first. */
  private writeTask(steps: readonly LinkSymbol[]): void {
    const { initTask } = this.unit.release.runtime;
    const taskOf = (prefix: string): LinkSymbol => this.unit.symbols.named(`${prefix}..inittask`, Abi.Zero);
    const data = new DataWriter(
      taskOf(this.prefix),
      SymbolKind.DataWithoutPointers,
      initTask.size + steps.length * wordSize,
    );
    this.unit.roots.push(data.symbol);
    data.integer(initTask.nfns, 4, steps.length);
    steps.forEach((step, index) => {
      data.address(initTask.size + index * wordSize, step);
    });
    for (const { path, hasInitTask } of this.unit.options.imports) {
      if (hasInitTask) data.symbol.addRelocation(0, Relocation.InitOrder, taskOf(symbolPrefix(new Package(path, ""))));
    }
  }
}

function hasStatements({ func }: Instance): boolean {
  return (declarationOf(func)?.body?.statements.length ?? 0) > 0;
}
