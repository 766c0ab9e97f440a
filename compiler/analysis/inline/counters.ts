// Recognises the statements that `go tool cover` adds. As for gc they cost nothing, so that a function is inlined, and
// a test counts the same allocations, with coverage and without.

import { type Expression, NodeKind, type Statement } from "../../syntax/ast.ts";

function isCounter(node: Expression | undefined): boolean {
  if (node?.kind === NodeKind.Unary) return isCounter(node.operand);
  return (
    node?.kind === NodeKind.Index && node.operand.kind === NodeKind.Name && node.operand.name.startsWith("goCover_")
  );
}

export function updatesCounter(node: Statement): boolean {
  if (node.kind === NodeKind.Assignment) return isCounter(node.targets[0]);
  if (node.kind === NodeKind.Increment) return isCounter(node.target);
  // In the atomic mode, a counter's address goes to sync/atomic.
  return (
    node.kind === NodeKind.ExpressionStatement &&
    node.expression.kind === NodeKind.Call &&
    isCounter(node.expression.args[0])
  );
}
