// A type never holds an alias, but a message should name one as it was written. So the few type expressions that
// mention an alias are kept, and a message traces its operand back to one.

import type { Position } from "../base/positions.ts";
import { CallKind, type Expression, type FunctionType, NodeKind } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { EntityKind } from "../types/entities.ts";
import { type Signature, type Type, TypeKind, underlying } from "../types/types.ts";

/** Whether the expression is an alias's name, perhaps with type arguments. */
export function isAliasName(node: Expression): boolean {
  if (node.kind === NodeKind.Index) return isAliasName(node.operand);
  const entity = node.kind === NodeKind.Name || node.kind === NodeKind.Selector ? node.entity : null;
  return entity?.kind === EntityKind.TypeName && entity.isAlias && entity.pkg !== null;
}

function mentionsAlias(node: Expression): boolean {
  if (node.kind === NodeKind.Unary) return mentionsAlias(node.operand);
  if (node.kind === NodeKind.MapType && mentionsAlias(node.key)) return true;
  const hasElement =
    node.kind === NodeKind.SliceType || node.kind === NodeKind.MapType || node.kind === NodeKind.ChannelType;
  return hasElement ? mentionsAlias(node.element) : isAliasName(node);
}

export class WrittenTypes {
  /** By the position of the name that was declared with it. */
  private readonly ofNames = new Map<Position, Expression>();
  private readonly ofSignatures = new Map<Signature, FunctionType>();

  note(declared: Position, written: Expression | undefined): void {
    if (written && mentionsAlias(written)) this.ofNames.set(declared, written);
  }

  noteSignature(signature: Signature, syntax: FunctionType): void {
    for (const list of [syntax.parameters, syntax.results]) {
      for (const { name, typeExpression } of list) {
        if (!mentionsAlias(typeExpression)) continue;
        this.ofSignatures.set(signature, syntax);
        if (name !== null) this.ofNames.set(name.position, typeExpression);
      }
    }
  }

  ofDeclared(position: Position): Expression | undefined {
    return this.ofNames.get(position);
  }

  inSignature(signature: Signature, part: "parameters" | "results", index: number): Expression | undefined {
    return this.ofSignatures.get(signature)?.[part][index]?.typeExpression;
  }

  ofOperand(node: Expression): Expression | undefined {
    switch (node.kind) {
      case NodeKind.Name:
        return node.entity?.kind === EntityKind.Variable || node.entity?.kind === EntityKind.Constant
          ? this.ofNames.get(node.entity.position)
          : undefined;
      case NodeKind.Selector: {
        const outer = node.selection === null || this.ofNames.size === 0 ? null : underlying(node.operand.type);
        const structure = outer?.kind === TypeKind.Pointer ? underlying(outer.element) : outer;
        const field = structure?.kind === TypeKind.Struct && structure.fields.find(({ name }) => name === node.name);
        return field ? this.ofNames.get(field.position) : undefined;
      }
      case NodeKind.Index: {
        const whole = this.ofOperand(node.operand);
        return whole?.kind === NodeKind.SliceType || whole?.kind === NodeKind.MapType ? whole.element : undefined;
      }
      case NodeKind.CompositeLiteral:
        return node.typeExpression ?? undefined;
      case NodeKind.Call:
        if (node.callKind === CallKind.Conversion) return node.callee;
        return node.callee.type.kind === TypeKind.Signature
          ? this.inSignature(node.callee.type, "results", 0)
          : undefined;
      default:
        return undefined;
    }
  }
}

/** Undefined unless the expression stands for this very type, and mentions an alias. */
export function aliasedText(type: Type, written: Expression | undefined): string | undefined {
  return written?.type === type && mentionsAlias(written) ? expressionString(written) : undefined;
}
