// The statement nodes of the syntax tree. A statement is at its first token unless its class says otherwise.

import type { Operator } from "../base/operators.ts";
import type { Position } from "../base/positions.ts";
import type { Variable } from "../types/entities.ts";
import type { Declaration } from "./declarations.ts";
import type { Expression, Name } from "./expressions.ts";
import { NodeKind } from "./node-kind.ts";

export class EmptyStatement {
  readonly kind = NodeKind.EmptyStatement;
  constructor(readonly position: Position) {}
}

export class ExpressionStatement {
  readonly kind = NodeKind.ExpressionStatement;
  constructor(
    readonly position: Position,
    readonly expression: Expression,
  ) {}
}

/** At the arrow. */
export class Send {
  readonly kind = NodeKind.Send;
  constructor(
    readonly position: Position,
    readonly channel: Expression,
    readonly value: Expression,
  ) {}
}

/** At the operator: `=`, `:=` (`defines`) or `op=`. One value for several targets is a call or a comma-ok form. */
export class Assignment {
  readonly kind = NodeKind.Assignment;
  constructor(
    readonly position: Position,
    readonly operator: Operator,
    readonly defines: boolean,
    readonly targets: readonly Expression[],
    readonly values: readonly Expression[],
  ) {}
}

/** At `++` (Add) or `--` (Subtract). */
export class Increment {
  readonly kind = NodeKind.Increment;
  constructor(
    readonly position: Position,
    readonly operator: Operator,
    readonly target: Expression,
  ) {}
}

/** `call` is a Call in a checked tree. */
export class Go {
  readonly kind = NodeKind.Go;
  constructor(
    readonly position: Position,
    readonly call: Expression,
  ) {}
}

/** `call` is a Call in a checked tree. */
export class Defer {
  readonly kind = NodeKind.Defer;
  constructor(
    readonly position: Position,
    readonly call: Expression,
  ) {}
}

export class Return {
  readonly kind = NodeKind.Return;
  constructor(
    readonly position: Position,
    readonly values: readonly Expression[],
  ) {}
}

export class Break {
  readonly kind = NodeKind.Break;
  target: For | Range | Switch | TypeSwitch | Select | null = null;
  constructor(
    readonly position: Position,
    readonly label: Name | null,
  ) {}
}

export class Continue {
  readonly kind = NodeKind.Continue;
  target: For | Range | null = null;
  constructor(
    readonly position: Position,
    readonly label: Name | null,
  ) {}
}

export class Goto {
  readonly kind = NodeKind.Goto;
  target: Labeled | null = null;
  constructor(
    readonly position: Position,
    readonly label: Name,
  ) {}
}

export class Fallthrough {
  readonly kind = NodeKind.Fallthrough;
  constructor(readonly position: Position) {}
}

/** At the label. */
export class Labeled {
  readonly kind = NodeKind.Labeled;
  isGotoTarget = false;
  constructor(
    readonly position: Position,
    readonly label: string,
    readonly statement: Statement,
  ) {}
}

/** At `{`. */
export class Block {
  readonly kind = NodeKind.Block;
  constructor(
    readonly position: Position,
    readonly statements: readonly Statement[],
    /** The closing brace. */
    readonly end: Position,
  ) {}
}

export class If {
  readonly kind = NodeKind.If;
  constructor(
    readonly position: Position,
    readonly init: Statement | null,
    readonly condition: Expression,
    readonly consequent: Block,
    readonly alternative: If | Block | null,
  ) {}
}

export class For {
  readonly kind = NodeKind.For;
  hasBreak = false;
  constructor(
    readonly position: Position,
    readonly init: Statement | null,
    readonly condition: Expression | null,
    readonly post: Statement | null,
    readonly body: Block,
  ) {}
}

/** At `for`. */
export class Range {
  readonly kind = NodeKind.Range;
  hasBreak = false;
  constructor(
    readonly position: Position,
    readonly rangePosition: Position,
    /** The key and the value, as far as they are written. */
    readonly targets: readonly Expression[],
    readonly defines: boolean,
    readonly operand: Expression,
    readonly body: Block,
  ) {}
}

export class Switch {
  readonly kind = NodeKind.Switch;
  hasBreak = false;
  constructor(
    readonly position: Position,
    readonly init: Statement | null,
    readonly tag: Expression | null,
    readonly clauses: readonly CaseClause[],
    readonly end: Position,
  ) {}
}

/** Each case is a type, or `nil` with the type untyped nil. */
export class TypeSwitch {
  readonly kind = NodeKind.TypeSwitch;
  hasBreak = false;
  constructor(
    readonly position: Position,
    readonly init: Statement | null,
    readonly binding: Name | null,
    readonly operand: Expression,
    readonly clauses: readonly CaseClause[],
    readonly end: Position,
  ) {}
}

export class Select {
  readonly kind = NodeKind.Select;
  hasBreak = false;
  constructor(
    readonly position: Position,
    readonly clauses: readonly SelectClause[],
    readonly end: Position,
  ) {}
}

export class DeclarationStatement {
  readonly kind = NodeKind.DeclarationStatement;
  constructor(
    readonly position: Position,
    readonly declarations: readonly Declaration[],
  ) {}
}

export class CaseClause {
  /** In a type switch with a binding: this clause's own variable. */
  variable: Variable | null = null;
  constructor(
    readonly position: Position,
    /** Null for `default`. */
    readonly cases: readonly Expression[] | null,
    readonly colon: Position,
    readonly statements: readonly Statement[],
  ) {}
}

export class SelectClause {
  constructor(
    readonly position: Position,
    /** A Send, or a receive in an ExpressionStatement or an Assignment. Null for `default`. */
    readonly communication: Statement | null,
    readonly colon: Position,
    readonly statements: readonly Statement[],
  ) {}
}

export type Statement =
  | EmptyStatement
  | ExpressionStatement
  | Send
  | Assignment
  | Increment
  | Go
  | Defer
  | Return
  | Break
  | Continue
  | Goto
  | Fallthrough
  | Labeled
  | Block
  | If
  | For
  | Range
  | Switch
  | TypeSwitch
  | Select
  | DeclarationStatement;
