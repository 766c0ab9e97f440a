// Takes lowered functions through the code generator.
// They go in batches, since its code and that of lowering do not fit the processor's caches together.

import { enterPhase, Phase } from "./base/phases.ts";
import type { Diagnostic, Position } from "./base/positions.ts";
import { type CompileFunctionOptions, compileFunction } from "./codegen/compile-function.ts";
import { FunctionWriter } from "./codegen/dwarf/function-writer.ts";
import type { Machine } from "./codegen/machine.ts";
import { FrameTooLarge } from "./codegen/stack-frame.ts";
import type { Builder } from "./ir/builder.ts";
import { type FunctionSink, whileCompiling } from "./lower/unit.ts";
import type { SymbolTable } from "./object/symbol.ts";

const mostFunctions = 64;
const mostValues = 20_000;

export class BackEnd implements FunctionSink {
  private readonly batch: { builder: Builder; position: Position }[] = [];
  private valueCount = 0;
  private dwarfWriter: FunctionWriter | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly symbols: SymbolTable,
    private readonly diagnostics: Diagnostic[],
    private readonly options: CompileFunctionOptions,
  ) {}

  add(builder: Builder, position: Position): void {
    this.batch.push({ builder, position });
    this.valueCount += builder.finish().valueCount;
    if (this.batch.length >= mostFunctions || this.valueCount >= mostValues) this.flush();
  }

  flush(): void {
    enterPhase(Phase.BackEnd);
    for (const { builder, position } of this.batch) {
      whileCompiling(builder.symbol.name, () => this.compile(builder, position));
    }
    this.batch.length = this.valueCount = 0;
    enterPhase(Phase.Lower);
  }

  private compile(builder: Builder, position: Position): void {
    if (builder.source !== null) this.dwarfWriter ??= new FunctionWriter();
    try {
      compileFunction(this.machine, this.dwarfWriter, builder, this.symbols, this.options);
    } catch (error) {
      if (!(error instanceof FrameTooLarge)) throw error;
      this.diagnostics.push({ position, message: error.message });
    }
  }
}
