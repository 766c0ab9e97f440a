// Statements, and the jumps between them.

import { isBlank, localVariableOf } from "../analysis/instance.ts";
import type { BlockId } from "../ir/model.ts";
import {
  type Break,
  type Continue,
  type Goto,
  type If,
  type Labeled,
  NodeKind,
  Operator,
  type Statement,
} from "../syntax/ast.ts";
import { none } from "../types/types.ts";
import { lowerAssignment, lowerUpdate } from "./assignments.ts";
import { lowerSelect, lowerSend } from "./channels.ts";
import { lowerAsConditionalMove } from "./conditional-moves.ts";
import { isImplicitBlock, isStoppedAtFirst } from "./debugging.ts";
import { lowerDefer, lowerGo } from "./defer.ts";
import type { Frame } from "./frame.ts";
import { lowerReturn } from "./functions.ts";
import { lowerFor, lowerRange } from "./loops.ts";
import { branchOn } from "./operators.ts";
import { evaluateAlone } from "./order.ts";
import { isInsideLoopBody, leaveLoopBody } from "./range-function.ts";
import { SliceBuffer } from "./slice-buffers.ts";
import { lowerSwitch, lowerTypeSwitch } from "./switches.ts";

/** A block of its own. */
export function lowerStatements(frame: Frame, statements: readonly Statement[]): void {
  const outer = frame.openScope();
  lowerInScope(frame, statements);
  frame.closeScope(outer);
}

export function lowerInScope(frame: Frame, statements: readonly Statement[]): void {
  frame.edges?.count(frame);
  for (let index = 0; index < statements.length; index++) lowerStatement(frame, statements[index]);
}

export function lowerStatement(frame: Frame, node: Statement | null): void {
  if (node === null) return;
  if (frame.hoisted.size > 0) frame.hoisted.clear();
  frame.at(node.position);
  const scope = frame.temporaries.open();
  for (const slice of frame.escapes.movedSlices?.get(node) ?? none) SliceBuffer.of(frame, slice).moveToHeap();
  if (frame.debugging === null) lowerByKind(frame, node);
  else lowerForDebugger(frame, node);
  if (frame.keepsValues) keepAssigned(frame, node);
  frame.temporaries.close(scope);
}

/** Stores to memory are never dropped, so only the variables in registers need this. */
function keepAssigned(frame: Frame, node: Statement): void {
  const targets =
    node.kind === NodeKind.Assignment ? node.targets : node.kind === NodeKind.Increment ? [node.target] : none;
  const declarations = node.kind === NodeKind.DeclarationStatement ? node.declarations : none;
  const declared = declarations.flatMap((each) => (each.kind === NodeKind.VariableDeclaration ? each.names : none));
  for (let target of [...targets, ...declared]) {
    while (target.kind === NodeKind.Selector && target.selection !== null) target = target.operand;
    const variable = isBlank(target) ? null : localVariableOf(target);
    if (variable !== null && frame.isInRegisters(variable)) frame.keepAlive([frame.placeOf(variable).read(frame)]);
  }
}

function lowerForDebugger(frame: Frame, node: Statement): void {
  if (isStoppedAtFirst(node)) frame.allowStop();
  const outer = isImplicitBlock(node) ? frame.openScope() : null;
  lowerByKind(frame, node);
  if (outer !== null) frame.closeScope(outer);
}

function lowerByKind(frame: Frame, node: Statement): void {
  switch (node.kind) {
    case NodeKind.ExpressionStatement:
      evaluateAlone(frame, node.expression);
      return;
    case NodeKind.Send:
      lowerSend(frame, node);
      return;
    case NodeKind.Assignment:
      if (node.operator === Operator.None) lowerAssignment(frame, node.targets, node.values, node.position);
      else lowerUpdate(frame, node.targets[0], node.operator, node.values[0], node.position);
      return;
    case NodeKind.Increment:
      lowerUpdate(frame, node.target, node.operator, null, node.position);
      return;
    case NodeKind.DeclarationStatement:
      for (const declaration of node.declarations) {
        if (declaration.kind !== NodeKind.VariableDeclaration) continue;
        frame.at(declaration.position);
        lowerAssignment(frame, declaration.names, declaration.values, declaration.position);
      }
      return;
    case NodeKind.Go:
      lowerGo(frame, node);
      return;
    case NodeKind.Defer:
      lowerDefer(frame, node);
      return;
    case NodeKind.Return:
      lowerReturn(frame, node);
      return;
    case NodeKind.Break:
    case NodeKind.Continue:
    case NodeKind.Goto:
      lowerJump(frame, node);
      return;
    case NodeKind.Labeled:
      if (node.isGotoTarget) frame.builder.startBlock(labelBlock(frame, node));
      lowerStatement(frame, node.statement);
      return;
    case NodeKind.Block:
      lowerStatements(frame, node.statements);
      return;
    case NodeKind.If:
      lowerIf(frame, node);
      return;
    case NodeKind.For:
      lowerFor(frame, node);
      return;
    case NodeKind.Range:
      lowerRange(frame, node);
      return;
    case NodeKind.Switch:
      lowerSwitch(frame, node);
      return;
    case NodeKind.TypeSwitch:
      lowerTypeSwitch(frame, node);
      return;
    case NodeKind.Select:
      lowerSelect(frame, node);
      return;
  }
}

function labelBlock(frame: Frame, label: Labeled): BlockId {
  let block = frame.jumpTargets.get(label);
  if (block === undefined) {
    block = frame.builder.newBlock();
    frame.jumpTargets.set(label, block);
  }
  return block;
}

export function lowerJump(frame: Frame, node: Break | Continue | Goto): void {
  const target = node.target as Statement;
  if (frame.loopBody !== null && !isInsideLoopBody(frame.loopBody, target)) leaveLoopBody(frame, node);
  else if (node.kind === NodeKind.Goto) frame.builder.jump(labelBlock(frame, target as Labeled));
  else
    frame.builder.jump((node.kind === NodeKind.Break ? frame.breakTargets : frame.jumpTargets).get(target) as BlockId);
}

function lowerIf(frame: Frame, node: If): void {
  const { builder } = frame;
  lowerStatement(frame, node.init);
  const { constant } = node.condition;
  // What a constant condition rules out may name symbols that exist only on other platforms.
  if (constant !== null) {
    lowerStatement(frame, constant ? node.consequent : node.alternative);
    return;
  }
  frame.at(node.condition.position);
  if (lowerAsConditionalMove(frame, node)) return;
  const [consequent, done] = [builder.newBlock(), builder.newBlock()];
  const alternative = node.alternative === null ? done : builder.newBlock();
  branchOn(frame, node.condition, consequent, alternative);
  builder.startBlock(consequent);
  lowerStatements(frame, node.consequent.statements);
  if (node.alternative !== null) {
    builder.jump(done);
    builder.startBlock(alternative);
    lowerStatement(frame, node.alternative);
  }
  builder.startBlock(done);
  frame.edges?.count(frame);
}
