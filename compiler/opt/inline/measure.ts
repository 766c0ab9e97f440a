// Measures a function's body for inlining. The units are close to gc's, and never more, so that a function which gc
// inlines is inlined here too, and allocates no more.

import { layoutOf } from "../../abi/layout.ts";
import type { Instance, Instances } from "../../lower/instance.ts";
import { intrinsicFor } from "../../lower/intrinsics.ts";
import { needsOwnFrame } from "../../sdk/inlining.ts";
import {
  type Call,
  CallKind,
  type Expression,
  type FunctionDeclaration,
  Mode,
  NodeKind,
  Operator,
  type Statement,
} from "../../syntax/ast.ts";
import { Builtin, EntityKind } from "../../types/entities.ts";
import { isInterface } from "../../types/predicates.ts";
import { TypeKind, underlying } from "../../types/types.ts";
import { updatesCounter } from "./counters.ts";

export const budget = 80;
/** What a call that stays a call adds. */
export const callCost = 57;
/** A caller's frame would grow by a variable's size even where the call is not made. */
const largestVariable = 1024;

export class Measure {
  /** Without `callees`. Past the budget, it is not exact. */
  cost = 0;
  /** One for each call of a known function. */
  readonly callees: Instance[] = [];
  /** Whether it makes anything that a result could point at. */
  allocates = false;

  constructor(
    private readonly instance: Instance,
    private readonly instances: Instances,
    { body, results }: FunctionDeclaration,
  ) {
    this.allocates = results.some((result) => isInterface(instance.typeOf(result)));
    this.statement(body);
  }

  private refuse(): void {
    this.cost = budget + 1;
  }

  private statements(nodes: readonly Statement[]): void {
    for (let index = 0; index < nodes.length && this.cost <= budget; index++) this.statement(nodes[index]);
  }

  private statement(node: Statement | null): void {
    if (node === null || updatesCounter(node) || ++this.cost > budget) return;
    switch (node.kind) {
      case NodeKind.Block:
        this.cost--;
        this.statements(node.statements);
        return;
      case NodeKind.ExpressionStatement:
        this.cost--;
        this.expression(node.expression);
        return;
      case NodeKind.Assignment:
        this.expressions(node.targets);
        this.expressions(node.values);
        return;
      case NodeKind.Increment:
        this.expression(node.target);
        return;
      case NodeKind.Send:
        this.expressions([node.channel, node.value]);
        return;
      case NodeKind.Return:
        this.expressions(node.values);
        return;
      case NodeKind.Labeled:
        this.statement(node.statement);
        return;
      case NodeKind.DeclarationStatement:
        for (const declaration of node.declarations) {
          if (declaration.kind === NodeKind.TypeDeclaration) this.refuse();
          else if (declaration.kind === NodeKind.ConstantDeclaration) this.cost--;
          else if (declaration.kind === NodeKind.VariableDeclaration)
            this.expressions([...declaration.names, ...declaration.values]);
        }
        return;
      case NodeKind.If:
        this.statement(node.init);
        if (node.condition.constant !== null) this.cost--;
        else this.expression(node.condition);
        if (node.condition.constant !== false) this.statement(node.consequent);
        if (node.condition.constant !== true) this.statement(node.alternative);
        return;
      case NodeKind.For:
        this.statement(node.init);
        this.expression(node.condition);
        this.statement(node.post);
        this.statement(node.body);
        return;
      case NodeKind.Range:
        if (underlying(this.instance.typeOf(node.operand)).kind === TypeKind.Signature) this.refuse();
        this.expressions(node.targets);
        this.expression(node.operand);
        this.statement(node.body);
        return;
      case NodeKind.Switch:
      case NodeKind.TypeSwitch:
        this.statement(node.init);
        this.expression(node.kind === NodeKind.Switch ? node.tag : node.operand);
        for (const { cases, statements } of node.clauses) {
          this.expressions(cases ?? []);
          this.statements(statements);
        }
        return;
      case NodeKind.Go:
      case NodeKind.Defer:
      case NodeKind.Select:
        this.refuse();
    }
  }

  private expressions(nodes: readonly (Expression | null)[]): void {
    for (let index = 0; index < nodes.length && this.cost <= budget; index++) this.expression(nodes[index]);
  }

  private expression(node: Expression | null): void {
    if (node === null || ++this.cost > budget || node.constant !== null || node.mode === Mode.Type) return;
    switch (node.kind) {
      case NodeKind.Name:
        if (node.defines && node.entity?.kind === EntityKind.Variable)
          this.limitSize(layoutOf(this.instance.typeOf(node.entity)).size);
        return;
      case NodeKind.Selector:
        if (node.selection !== null) this.expression(node.operand);
        return;
      case NodeKind.Index:
        if (node.instantiates) return;
        this.expression(node.operand);
        this.expression(node.index);
        return;
      case NodeKind.SliceExpression:
        this.allocates ||= underlying(this.instance.typeOf(node.operand)).kind === TypeKind.Array;
        this.expressions([node.operand, node.low, node.high, node.max]);
        return;
      case NodeKind.TypeAssertion:
        this.expression(node.operand);
        return;
      case NodeKind.Unary:
        this.allocates ||= node.operator === Operator.Address;
        this.expression(node.operand);
        return;
      case NodeKind.Binary:
        this.allocates ||= node.operator === Operator.Add && layoutOf(this.instance.typeOf(node)).hasPointers;
        this.expression(node.left);
        this.expression(node.right);
        return;
      case NodeKind.CompositeLiteral: {
        const { hasPointers, size } = layoutOf(this.instance.typeOf(node));
        this.allocates ||= hasPointers;
        this.limitSize(size);
        if (underlying(this.instance.typeOf(node)).kind === TypeKind.Map) this.expressions(node.keys ?? []);
        this.expressions(node.values);
        return;
      }
      case NodeKind.Call:
        this.call(node);
        return;
      case NodeKind.FunctionLiteral:
        this.refuse();
    }
  }

  private limitSize(size: number): void {
    if (size > largestVariable) this.refuse();
  }

  private call(node: Call): void {
    this.expressions(node.args);
    if (node.callKind === CallKind.Conversion) {
      const kindOf = (operand: Expression): TypeKind => underlying(this.instance.typeOf(operand)).kind;
      const kind = kindOf(node);
      if (kind !== kindOf(node.args[0]) && (kind === TypeKind.String || kind === TypeKind.Slice)) this.allocates = true;
      else this.cost--;
    } else if (node.callKind === CallKind.Builtin) {
      if (node.builtin === Builtin.Recover) this.refuse();
      this.allocates ||= [Builtin.New, Builtin.Make, Builtin.Append].includes(node.builtin);
    } else {
      this.expression(node.callee);
      const callee = this.cost > budget ? null : this.instances.calledBy(node, this.instance);
      if (callee === null) this.cost += callCost;
      else if (needsOwnFrame(callee.name)) this.refuse();
      else if (intrinsicFor(callee.name) === undefined) this.callees.push(callee);
    }
  }
}
