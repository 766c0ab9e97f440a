// The back end for amd64: from a finished builder to a defined symbol. docs/backend.md describes the steps.

import { FunctionWriter } from "../debug/function-writer.ts";
import type { Builder } from "../ir/builder.ts";
import { releaseFunction } from "../ir/function.ts";
import { printFunction } from "../ir/printer.ts";
import { verifyFunction } from "../ir/verifier.ts";
import type { SymbolTable } from "../object/symbol.ts";
import { removeDeadCode } from "../opt/passes/dead-code.ts";
import { optimize } from "../opt/passes/index.ts";
import { defineFunction } from "./define.ts";
import { emitBody } from "./emit.ts";
import { Layout } from "./layout.ts";
import { Machine } from "./machine.ts";
import { emitPrologue } from "./prologue.ts";
import { selectInstructions } from "./select.ts";

export interface CompileFunctionOptions {
  /** Runs the IR verifier and the register checker. */
  readonly verify: boolean;
  /** Runs no optional pass. */
  readonly isUnoptimized?: boolean;
  /** Receives the IR as it is emitted: optimised, and with addressing modes. */
  readonly onFunctionIr: ((name: string, text: string) => void) | null;
}

// Every step sets up what it uses of these, so neither an earlier function nor a failure leaves a trace.
const machine = new Machine();
const layout = new Layout();
let debugWriter: FunctionWriter | null = null;

/** Finishes the IR and defines the builder's symbol. The builder must not be used again. */
export function compileFunction(builder: Builder, symbols: SymbolTable, options: CompileFunctionOptions): void {
  const { symbol, shape, attributes } = builder;
  const ir = builder.finish();
  const { flow, schedule, frame } = machine;
  machine.ir = ir;
  machine.symbols = symbols;
  machine.symbol = symbol;
  machine.shape = shape;
  if (ir.source !== null) debugWriter ??= new FunctionWriter();
  machine.debug = ir.source === null ? null : debugWriter;

  flow.compute(ir);
  if (options.verify) verifyFunction(ir, flow, shape);
  optimize(ir, flow, options.isUnoptimized);
  if (options.verify) verifyFunction(ir, flow, shape);
  selectInstructions(ir, flow);
  ir.source?.resolveValues();
  removeDeadCode(ir, flow);
  options.onFunctionIr?.(symbol.name, printFunction(ir, flow));

  schedule.compute(ir, flow);
  machine.liveness.compute(ir, flow, schedule, shape);
  machine.webs.compute(ir, flow);
  machine.slots.compute(ir, flow, schedule);
  frame.layOut(ir, schedule, machine.slots.use, machine.shape.argumentAreaSize);
  emitBody(machine, options.verify);
  if (frame.isFrameless && frame.spillCount > 0) {
    frame.isFrameless = false;
    emitBody(machine, options.verify);
  }

  layout.order.length = 0;
  emitPrologue(machine, attributes, layout.order);
  layout.arrange(machine);
  defineFunction(machine, layout, attributes);
  machine.debug?.write(layout, attributes);
  releaseFunction(ir);
}
