// The passes that do not depend on the processor, in their order. test/passes has examples of what each does.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { markColdBlocks } from "./cold-blocks.ts";
import { mergeStores } from "./merge-stores.ts";
import { reflow, removeTrivialPhis } from "./phis.ts";
import { removeRedundancy } from "./redundancy.ts";
import { constructSsa } from "./ssa.ts";

export interface Pass {
  readonly name: string;
  /** It is left out under -N. */
  readonly isOptional: boolean;
  /** It keeps `flow` up to date. Dead code and aliases may remain. */
  run(ir: FunctionIr, flow: Flow): void;
}

export const passes: readonly Pass[] = [
  { name: "ssa", isOptional: false, run: constructSsa },
  {
    name: "redundancy",
    isOptional: true,
    run(ir, flow) {
      if (removeRedundancy(ir, flow)) reflow(ir, flow);
    },
  },
  { name: "phis", isOptional: false, run: removeTrivialPhis },
  { name: "merge-stores", isOptional: true, run: mergeStores },
  { name: "cold-blocks", isOptional: false, run: markColdBlocks },
];
