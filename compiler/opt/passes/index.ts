// The passes that do not depend on the processor, in their order.

import type { Flow } from "../../ir/flow.ts";
import type { FunctionIr } from "../../ir/function.ts";
import { markColdBlocks } from "./cold-blocks.ts";
import { mergeStores } from "./merge-stores.ts";
import { reflow, removeTrivialPhis } from "./phis.ts";
import { removeRedundancy } from "./redundancy.ts";
import { constructSsa } from "./ssa.ts";

/** Takes the builder's IR to optimised SSA, and keeps `flow` up to date. Dead code and aliases remain. */
export function optimize(ir: FunctionIr, flow: Flow, isUnoptimized = false): void {
  constructSsa(ir, flow);
  if (!isUnoptimized && removeRedundancy(ir, flow)) reflow(ir, flow);
  removeTrivialPhis(ir, flow);
  if (!isUnoptimized) mergeStores(ir, flow);
  markColdBlocks(ir, flow);
}
