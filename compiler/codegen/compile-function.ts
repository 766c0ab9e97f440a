// The code generator: from a finished builder to a defined symbol. docs/internals/backend.md describes the steps.

import type { Builder } from "../ir/builder.ts";
import { releaseFunction } from "../ir/function.ts";
import { printFunction } from "../ir/printer.ts";
import { verifyFunction } from "../ir/verifier.ts";
import type { SymbolTable } from "../object/symbol.ts";
import { removeDeadCode } from "../opt/dead-code.ts";
import { fuseMultiplyAdd } from "../opt/multiply-add.ts";
import { passes } from "../opt/passes.ts";
import { defineFunction } from "./define.ts";
import { emitBody } from "./emit-body.ts";
import type { CodeObserver, Machine } from "./machine.ts";

const firstStage = "lower";
/** It leaves the IR as it is emitted. */
export const lastStage = "dead-code";
export const stages: readonly string[] = [firstStage, ...passes.map(({ name }) => name), "select", lastStage];

export interface CompileFunctionOptions {
  /** Runs the IR verifier and the register checker. */
  readonly verify: boolean;
  /** Runs no optional pass. */
  readonly isUnoptimized: boolean;
  /** One of `stages`. */
  readonly printedStage: string | null;
  /** Receives the IR as that stage leaves it. */
  readonly onFunctionIr: ((name: string, text: string) => void) | null;
}

/**
 * Finishes the IR and defines the builder's symbol. The builder must not be used again. Every step sets up what it
 * uses of the machine, so neither an earlier function nor a failure leaves a trace.
 */
export function compileFunction(
  machine: Machine,
  dwarfWriter: CodeObserver | null,
  builder: Builder,
  symbols: SymbolTable,
  options: CompileFunctionOptions,
): void {
  const { symbol, signature, attributes } = builder;
  const ir = builder.finish();
  const { flow, schedule, frame, layout } = machine;
  machine.ir = ir;
  machine.symbols = symbols;
  machine.symbol = symbol;
  machine.signature = signature;
  machine.debug = ir.source === null ? null : dwarfWriter;

  const dump = (stage: string): void => {
    if (stage === options.printedStage) options.onFunctionIr?.(symbol.name, printFunction(ir, flow));
  };

  flow.compute(ir);
  dump(firstStage);
  if (options.verify) verifyFunction(ir, flow, signature);
  for (const pass of passes) {
    if (!pass.isOptional || !options.isUnoptimized) pass.run(ir, flow);
    dump(pass.name);
  }
  if (options.verify) verifyFunction(ir, flow, signature);
  if (symbols.fusesMultiplyAdd) fuseMultiplyAdd(ir, flow, machine.fusionRule);
  machine.selectInstructions();
  dump("select");
  ir.source?.resolveValues();
  removeDeadCode(ir, flow);
  dump(lastStage);

  schedule.compute(ir, flow, symbols.release.runtime.minLegalPointer);
  machine.liveness.compute(ir, flow, schedule, signature);
  machine.webs.compute(ir, flow);
  machine.slots.compute(ir, flow, schedule);
  frame.layOut(ir, schedule, machine.slots.use, machine.signature.argumentAreaSize);
  emitBody(machine, options.verify);
  if (frame.isFrameless && frame.spillCount > 0) {
    frame.isFrameless = false;
    emitBody(machine, options.verify);
  }
  while (frame.size > Math.max(machine.largestPatchedFrame, frame.promisedSize)) {
    frame.promisedSize = frame.size;
    emitBody(machine, options.verify);
  }

  layout.order.length = 0;
  machine.emitPrologue(attributes);
  layout.arrange(machine);
  defineFunction(machine, layout, attributes);
  machine.debug?.write(layout, attributes);
  releaseFunction(ir);
}
