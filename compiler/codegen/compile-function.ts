// The code generator: from a finished builder to a defined symbol. docs/internals/backend.md describes the steps.

import type { Builder } from "../ir/builder.ts";
import { releaseFunction } from "../ir/function.ts";
import { printFunction } from "../ir/printer.ts";
import { verifyFunction } from "../ir/verifier.ts";
import type { SymbolTable } from "../object/symbol.ts";
import { removeDeadCode } from "../opt/passes/dead-code.ts";
import { optimize } from "../opt/passes/index.ts";
import { defineFunction } from "./define.ts";
import { emitBody } from "./emit-body.ts";
import type { CodeObserver, Machine } from "./machine.ts";

export interface CompileFunctionOptions {
  /** Runs the IR verifier and the register checker. */
  readonly verify: boolean;
  /** Runs no optional pass. */
  readonly isUnoptimized?: boolean;
  /** Receives the IR as it is emitted: optimised, and with addressing modes. */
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

  flow.compute(ir);
  if (options.verify) verifyFunction(ir, flow, signature);
  optimize(ir, flow, options.isUnoptimized);
  if (options.verify) verifyFunction(ir, flow, signature);
  machine.selectInstructions();
  ir.source?.resolveValues();
  removeDeadCode(ir, flow);
  options.onFunctionIr?.(symbol.name, printFunction(ir, flow));

  schedule.compute(ir, flow);
  machine.liveness.compute(ir, flow, schedule, signature);
  machine.webs.compute(ir, flow);
  machine.slots.compute(ir, flow, schedule);
  frame.layOut(ir, schedule, machine.slots.use, machine.signature.argumentAreaSize);
  emitBody(machine, options.verify);
  if (frame.isFrameless && frame.spillCount > 0) {
    frame.isFrameless = false;
    emitBody(machine, options.verify);
  }

  layout.order.length = 0;
  machine.emitPrologue(attributes);
  layout.arrange(machine);
  defineFunction(machine, layout, attributes);
  machine.debug?.write(layout, attributes);
  releaseFunction(ir);
}
