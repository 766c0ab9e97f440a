// What the functions of one package's object share: its symbols, and the code that has been asked for but not made.

import type { CallLayout } from "../abi/call-layout.ts";
import { bytesOf } from "../abi/data.ts";
import { Descriptors } from "../abi/descriptors.ts";
import { Itabs } from "../abi/itabs.ts";
import { variableSymbolName } from "../abi/names.ts";
import { compileFunction } from "../amd64/index.ts";
import type { CheckedPackage } from "../check/api.ts";
import type { GenerateOptions } from "../generate-options.ts";
import { Builder } from "../ir/builder.ts";
import { Abi, type LinkSymbol, SymbolFlag, SymbolTable } from "../object/symbol.ts";
import { EscapeAnalysis } from "../opt/escape/analysis.ts";
import { reportDecisions } from "../opt/escape/report.ts";
import type { Position } from "../syntax/positions.ts";
import type { Variable } from "../types/entities.ts";
import { equalityClosure, hashClosure } from "./algorithms.ts";
import { Emitter } from "./emitter.ts";
import { lowerFunction } from "./functions.ts";
import { type Instance, Instances } from "./instance.ts";
import { methodFunction } from "./wrappers.ts";

export interface FunctionOptions {
  /** Zero for code that has no source. */
  readonly position: Position;
  readonly needsContext?: boolean;
  readonly isWrapper?: boolean;
  readonly noSplit?: boolean;
}

/** A fault in the compiler, with the function that it was compiling. */
export class CompilerFault extends Error {}

export function whileCompiling(name: string, work: () => void): void {
  try {
    work();
  } catch (cause) {
    if (cause instanceof CompilerFault) throw cause;
    throw new CompilerFault(`while compiling ${name}: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}

export class Unit {
  readonly symbols: SymbolTable;
  readonly descriptors: Descriptors;
  readonly itabs: Itabs;
  readonly instances: Instances;
  readonly escapeAnalysis: EscapeAnalysis;
  /** The read-only copies of constants that interfaces point at. */
  readonly boxes = new Map<string, LinkSymbol>();
  private readonly strings = new Map<string, LinkSymbol>();
  private readonly runtimeSymbols = new Map<string, LinkSymbol>();
  private readonly globals = new Map<Variable, LinkSymbol>();
  private readonly recordedNames = new Map<string, string>();
  private readonly requested = new Set<LinkSymbol>();
  private readonly pending: (() => void)[] = [];

  constructor(
    readonly checked: CheckedPackage,
    readonly options: GenerateOptions,
  ) {
    this.symbols = new SymbolTable(options.packagePath);
    const functions: ConstructorParameters<typeof Descriptors>[2] = {
      method: (receiver, selection) => methodFunction(this, receiver, selection),
      equality: (type) => equalityClosure(this, type),
      hasher: (type) => hashClosure(this, type),
    };
    this.descriptors = new Descriptors(this.symbols, checked.pkg, functions);
    this.itabs = new Itabs(this.symbols, checked.pkg, this.descriptors, functions);
    this.instances = new Instances(checked, options.loadBody);
    const report = options.onEscapeDecision;
    this.escapeAnalysis = new EscapeAnalysis(this.instances, report && ((body) => reportDecisions(body, report)));
  }

  runtimeSymbol(name: string, abi: Abi): LinkSymbol {
    let symbol = this.runtimeSymbols.get(name);
    if (symbol === undefined) {
      symbol = this.symbols.named(`runtime.${name}`, abi);
      this.runtimeSymbols.set(name, symbol);
    }
    return symbol;
  }

  stringData(text: string): LinkSymbol {
    let symbol = this.strings.get(text);
    if (symbol === undefined) {
      symbol = this.symbols.constant(`go:string.${this.strings.size}`, bytesOf(text), 1);
      this.strings.set(text, symbol);
    }
    return symbol;
  }

  variableSymbol(variable: Variable): LinkSymbol {
    let symbol = this.globals.get(variable);
    if (symbol === undefined) {
      symbol = this.symbols.named(variableSymbolName(variable), Abi.Zero);
      this.globals.set(variable, symbol);
    }
    return symbol;
  }

  /** Every object that uses a specialised function holds a copy of it. */
  functionSymbol(instance: Instance): LinkSymbol {
    const symbol = this.symbols.named(instance.name, Abi.Internal);
    if (instance.typeArguments.length > 0) this.share(symbol, () => lowerFunction(this, instance, symbol));
    return symbol;
  }

  /** Has `define` make the function later, once. Other objects may define it too. */
  share(symbol: LinkSymbol, define: () => void): void {
    if (this.requested.has(symbol)) return;
    this.requested.add(symbol);
    symbol.flags |= SymbolFlag.DuplicateOk;
    this.pending.push(() => whileCompiling(symbol.name, define));
  }

  /** A shared function that no source stands for. */
  glue(name: string, layout: () => CallLayout, needsContext: boolean, write: (emitter: Emitter) => void): LinkSymbol {
    const symbol = this.symbols.named(name, Abi.Internal);
    this.share(symbol, () => {
      const emitter = new Emitter(this, symbol, layout(), { position: 0, needsContext, isWrapper: true });
      write(emitter);
      emitter.finish();
    });
    return symbol;
  }

  /** Makes all that was asked for, and all that this asks for in turn. */
  drain(): void {
    do {
      for (let index = 0; index < this.pending.length; index++) this.pending[index]();
      this.pending.length = 0;
    } while (this.descriptors.writePending());
  }

  recordedFileName(name: string): string {
    let recorded = this.recordedNames.get(name);
    if (recorded === undefined) {
      recorded = name === "" ? "??" : this.options.recordedFileName(name);
      this.recordedNames.set(name, recorded);
    }
    return recorded;
  }

  newBuilder(symbol: LinkSymbol, layout: CallLayout, options: FunctionOptions): Builder {
    const place = options.position === 0 ? null : this.checked.fileSet.place(options.position);
    const file = place === null ? "<autogenerated>" : this.recordedFileName(place.file);
    const startLine = place?.line ?? 1;
    const { needsContext = false, isWrapper = false, noSplit = false } = options;
    const builder = new Builder(symbol, layout, { needsContext, isWrapper, noSplit, file, startLine });
    builder.setLocation(file, startLine);
    return builder;
  }

  compile(builder: Builder): void {
    compileFunction(builder, this.symbols, this.options);
  }
}
