// Measures a function's body for inlining. The units are close to gc's, and never more, so that a function which gc
// inlines is inlined here too, and allocates no more.

import { layoutOf } from "../../abi/layout.ts";
import { needsOwnFrame } from "../../sdk/inlining.ts";
import {
  type Block,
  type Call,
  CallKind,
  type Expression,
  type FunctionLiteral,
  Mode,
  NodeKind,
  Operator,
  type Statement,
} from "../../syntax/ast.ts";
import { Builtin, EntityKind, type Variable } from "../../types/entities.ts";
import { TypeKind, underlying } from "../../types/types.ts";
import { type Instance, type Instances, isMethodValue, localVariableOf } from "../instance.ts";
import { updatesCounter } from "./counters.ts";

/** What a call that stays a call adds. */
export const callCost = 57;
/** A call of a parameter is cheaper, since the argument is often a literal that can be inlined in turn. */
const parameterCallCost = 17;
/** A caller's frame would grow by a variable's size even where the call is not made. */
const largestVariable = 1024;

export interface Rules {
  readonly budget: number;
  /** The body stays a function of its own, so it may defer, recover and so on. */
  readonly keepsFrame: boolean;
  readonly allowsLiterals: boolean;
}

export class Measure {
  /** Without `callees`, and without the bodies of `literals`. Past the budget, nothing here is exact. */
  cost = 0;
  /** One for each call of a known function. */
  readonly callees: Instance[] = [];
  readonly literals: FunctionLiteral[] = [];
  /** Whether it makes anything that a result could point at. */
  allocates = false;
  loops = false;
  callsParameter = false;
  /** Whether it calls a method of a parameter that is an interface. */
  callsInterface = false;
  private readonly budget: number;

  constructor(
    private readonly instance: Instance,
    private readonly instances: Instances,
    private readonly rules: Rules,
    body: Block,
    private readonly parameters: readonly Variable[],
  ) {
    this.budget = rules.budget;
    this.statement(body);
  }

  get fits(): boolean {
    return this.cost <= this.budget;
  }

  private refuse(): void {
    this.cost = Number.POSITIVE_INFINITY;
  }

  private needFrame(): void {
    if (!this.rules.keepsFrame) this.refuse();
  }

  private statements(nodes: readonly Statement[]): void {
    for (let index = 0; index < nodes.length && this.cost <= this.budget; index++) this.statement(nodes[index]);
  }

  private statement(node: Statement | null): void {
    if (node === null || updatesCounter(node) || ++this.cost > this.budget) return;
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
        this.loops = true;
        this.statement(node.init);
        this.expression(node.condition);
        this.statement(node.post);
        this.statement(node.body);
        return;
      case NodeKind.Range:
        this.loops = true;
        if (underlying(this.instance.typeOf(node.operand)).kind === TypeKind.Signature) this.needFrame();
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
        this.needFrame();
        this.expression(node.call);
        return;
      case NodeKind.Select:
        this.needFrame();
        for (const { communication, statements } of node.clauses) {
          this.statement(communication);
          this.statements(statements);
        }
    }
  }

  private expressions(nodes: readonly (Expression | null)[]): void {
    for (let index = 0; index < nodes.length && this.cost <= this.budget; index++) this.expression(nodes[index]);
  }

  private expression(node: Expression | null): void {
    if (node === null || ++this.cost > this.budget || node.constant !== null || node.mode === Mode.Type) return;
    switch (node.kind) {
      case NodeKind.Name:
        if (node.defines && node.entity?.kind === EntityKind.Variable)
          this.limitSize(layoutOf(this.instance.typeOf(node.entity)).size);
        return;
      case NodeKind.Selector:
        if (node.selection !== null) this.expression(node.operand);
        return;
      case NodeKind.Index:
        if (!node.instantiates) this.expressions([node.operand, node.index]);
        else if (isMethodValue(node.operand)) this.expression(node.operand);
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
        if (this.rules.keepsFrame) this.statement(node.body);
        else if (this.rules.allowsLiterals) this.literals.push(node);
        else this.refuse();
        this.allocates = true;
    }
  }

  private limitSize(size: number): void {
    if (size > largestVariable) this.refuse();
  }

  private call(node: Call): void {
    if (node.callKind === CallKind.Conversion) {
      const kindOf = (operand: Expression): TypeKind => underlying(this.instance.typeOf(operand)).kind;
      const kind = kindOf(node);
      if (kind !== kindOf(node.args[0]) && (kind === TypeKind.String || kind === TypeKind.Slice)) this.allocates = true;
      else this.cost--;
    } else if (node.callKind === CallKind.Builtin) {
      if (node.builtin === Builtin.Recover) this.needFrame();
      this.allocates ||= [Builtin.New, Builtin.Make, Builtin.Append].includes(node.builtin);
    } else {
      this.expression(node.callee);
      const callee = this.cost > this.budget ? null : this.instances.calledBy(node, this.instance);
      if (callee === null) this.cost += this.costOfUnknownCall(node);
      else if (needsOwnFrame(callee.name)) this.refuse();
      else if (!this.instances.isIntrinsic(callee.name)) this.callees.push(callee);
    }
    this.expressions(node.args);
  }

  private costOfUnknownCall({ callee }: Call): number {
    if (this.rules.keepsFrame) return 0;
    if (callee.kind === NodeKind.Selector && isMethodValue(callee))
      this.callsInterface ||= this.parameters.includes(localVariableOf(callee.operand) as Variable);
    if (!this.parameters.includes(localVariableOf(callee) as Variable)) return callCost;
    this.callsParameter = true;
    return parameterCallCost;
  }
}
