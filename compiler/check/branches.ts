// Labels, and the statements that jump: break, continue and goto.

import type { Position } from "../base/positions.ts";
import {
  type Break,
  type Continue,
  type For,
  type Goto,
  type Labeled,
  type Name,
  NodeKind,
  type Range,
  type Select,
  type Statement,
  type Switch,
  type TypeSwitch,
} from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { none } from "../types/types.ts";
import type { Checker } from "./checker.ts";
import type { FunctionState } from "./functions.ts";

export type Breakable = For | Range | Switch | TypeSwitch | Select;

export interface LabelRecord {
  readonly statement: Labeled;
  readonly blockStart: Position;
  readonly blockEnd: Position;
  /** The last variable that the label's block declares before it. */
  readonly variable: Variable | null;
  used: boolean;
}

export function declareLabel(checker: Checker, statement: Labeled): void {
  const state = checker.context.body as FunctionState;
  const { label, position } = statement;
  if (label === "_") return;
  state.labels ??= new Map();
  const other = state.labels.get(label);
  if (other !== undefined) {
    checker.error(position, `label ${label} already defined at ${checker.fileSet.describe(other.statement.position)}`);
    return;
  }
  const { blockStart, blockEnd } = state;
  state.labels.set(label, { statement, blockStart, blockEnd, variable: checker.context.lastVariable(), used: false });
}

function isLoop(statement: Statement): statement is For | Range {
  return statement.kind === NodeKind.For || statement.kind === NodeKind.Range;
}

export function checkBranch(checker: Checker, branch: Break | Continue | Goto): void {
  const state = checker.context.body as FunctionState;
  if (branch.kind === NodeKind.Goto) {
    state.jumps.push(branch);
    return;
  }
  const record = branch.label === null ? undefined : state.labels?.get(branch.label.name);
  const target = state.breakables.findLast(
    (statement) =>
      (branch.kind === NodeKind.Break || isLoop(statement)) &&
      (branch.label === null || statement === record?.statement.statement),
  );
  if (target !== undefined) {
    branch.target = target;
    if (branch.kind === NodeKind.Break) target.hasBreak = true;
    if (record !== undefined) record.used = true;
  } else if (branch.label !== null) {
    state.jumps.push(branch);
  } else {
    checker.error(
      branch.position,
      branch.kind === NodeKind.Break ? "break is not in a loop, switch, or select" : "continue is not in a loop",
    );
  }
}

/** Resolves a function's gotos, once all its labels are known. */
export function checkJumps(checker: Checker, state: FunctionState): void {
  for (const jump of state.jumps) {
    const label = jump.label as Name;
    const record = state.labels?.get(label.name);
    if (record !== undefined) record.used = true;
    if (jump.kind !== NodeKind.Goto) {
      const keyword = jump.kind === NodeKind.Break ? "break" : "continue";
      checker.error(
        label,
        record === undefined ? `${keyword} label not defined: ${label.name}` : `invalid ${keyword} label ${label.name}`,
      );
    } else if (record === undefined) {
      checker.error(label, `label ${label.name} not defined`);
    } else if (jump.position < record.blockStart || jump.position >= record.blockEnd) {
      checker.error(
        label,
        `goto ${label.name} jumps into block starting at ${checker.fileSet.describe(record.blockStart)}`,
      );
    } else if (record.variable !== null && record.variable.position > jump.position) {
      checker.error(
        label,
        `goto ${label.name} jumps over declaration of ${record.variable.name} at ${checker.fileSet.describe(record.variable.position)}`,
      );
    } else {
      jump.target = record.statement;
      record.statement.isGotoTarget = true;
    }
  }
  for (const [label, { used, statement }] of state.labels ?? none) {
    if (!used) checker.error(statement.position, `label ${label} defined and not used`);
  }
}
