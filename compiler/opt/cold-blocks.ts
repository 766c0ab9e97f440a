// Marks as cold the blocks that end in a panic, and those that only cold blocks lead to.

import type { Flow } from "../ir/flow.ts";
import type { FunctionIr } from "../ir/function.ts";
import { Op } from "../ir/op.ts";

export function markColdBlocks(ir: FunctionIr, flow: Flow): void {
  const { isCold } = ir;
  const { predecessorStart, predecessors, rank } = flow;
  for (let index = 1; index < flow.count; index++) {
    const block = flow.order[index];
    let isOnlyReachedCold = true;
    for (let entry = predecessorStart[block]; entry < predecessorStart[block + 1]; entry++) {
      if (rank[predecessors[entry]] < index && isCold[predecessors[entry]] === 0) isOnlyReachedCold = false;
    }
    if (isOnlyReachedCold || ir.op[ir.terminator[block]] === Op.Unreachable) isCold[block] = 1;
  }
}
