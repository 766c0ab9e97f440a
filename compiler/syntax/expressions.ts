// The expression and type nodes of the syntax tree.
// Each class repeats the common fields: a shared base constructor would see every shape and run slowly.

import type { Operator } from "../base/operators.ts";
import type { Position } from "../base/positions.ts";
import type { Constant } from "../constant/value.ts";
import { Builtin, type Entity, type Variable } from "../types/entities.ts";
import type { Selection } from "../types/lookup.ts";
import { type ChannelDirection, invalidType, none, type Type } from "../types/types.ts";
import { NodeKind } from "./node-kind.ts";
import type { Block } from "./statements.ts";

/** What an expression denotes. The modes from Constant on are values. */
export const enum Mode {
  Invalid,
  NoValue,
  Builtin,
  Type,
  Constant,
  /** Addressable. */
  Variable,
  MapIndex,
  /** A receive or a type assertion, which may yield a second result. */
  CommaOk,
  Value,
}

export const enum CallKind {
  Ordinary,
  Conversion,
  Builtin,
}

export const enum LiteralKind {
  Integer,
  Float,
  Imaginary,
  Rune,
  String,
}

/** What the checker writes into every expression. */
export interface ExpressionFacts {
  /**
   * The final type. Only `nil` and the parts of a constant expression stay untyped. A value that is assigned to an
   * interface keeps its own type. A constant whose context is a type parameter has that type, and keeps its exact value.
   */
  type: Type;
  mode: Mode;
  /** The value, in the form that `type` calls for. The operands of a constant expression are not to be evaluated. */
  constant: Constant | null;
  /** The tree has no node for parentheses: this is the outermost `(` around the expression, or 0. */
  parenthesis: Position;
}

/** One field, parameter, type parameter or interface element. The names in `a, b T` share one type node. */
export class FieldSyntax {
  constructor(
    readonly name: Name | null,
    readonly typeExpression: Expression,
    readonly tag: Literal | null,
  ) {}
}

/** An identifier. The blank identifier has no entity, except where it names a function. */
export class Name implements ExpressionFacts {
  readonly kind = NodeKind.Name;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  entity: Entity | null = null;
  /** True where this name declares its entity, as the new names of a `:=` do. */
  defines = false;
  /** For a generic function: all its arguments, written or inferred. `type` is then the instantiated signature. */
  typeArguments: readonly Type[] | null = null;
  constructor(
    readonly position: Position,
    readonly name: string,
  ) {}
}

/** A number, rune or string. `value` is null when it is malformed or too large. */
export class Literal implements ExpressionFacts {
  readonly kind = NodeKind.Literal;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly literalKind: LiteralKind,
    readonly value: Constant | null,
    /** The spelling of a number or rune; empty for a string or a plain decimal integer. */
    readonly text: string,
  ) {}
}

/** At `{`. Where `&T` is elided, `type` is the pointer type. */
export class CompositeLiteral implements ExpressionFacts {
  readonly kind = NodeKind.CompositeLiteral;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  /** For a struct, array or slice with keys: each value's field or element index. Else value i has index i. */
  indices: number[] | null = null;
  /** For a struct in which a key names a promoted field: the way to each value's field, in place of `indices`. */
  paths: (readonly number[])[] | null = null;
  /** For an array or slice: the highest index plus one. */
  length = 0;
  constructor(
    readonly position: Position,
    readonly typeExpression: Expression | null,
    /** Null when no element has a key. */
    readonly keys: readonly (Expression | null)[] | null,
    readonly values: readonly Expression[],
    /** The closing brace. */
    readonly end: Position,
  ) {}
}

/** At `func`. */
export class FunctionLiteral implements ExpressionFacts {
  readonly kind = NodeKind.FunctionLiteral;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  /** One for each parameter, unnamed and blank ones too. */
  parameters: readonly Variable[] = none;
  results: readonly Variable[] = none;
  constructor(
    readonly position: Position,
    readonly signature: FunctionType,
    readonly body: Block,
    /** Its place among the literals of the function around it, from 1. Zero at package level. */
    readonly ordinal: number,
  ) {}
}

/** At the dot. It has `entity` when it is a qualified name, and `selection` otherwise. */
export class Selector implements ExpressionFacts {
  readonly kind = NodeKind.Selector;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  entity: Entity | null = null;
  selection: Selection | null = null;
  /** As for a Name. */
  typeArguments: readonly Type[] | null = null;
  constructor(
    readonly position: Position,
    readonly operand: Expression,
    readonly name: string,
    readonly namePosition: Position,
  ) {}
}

/** At `[`. When `instantiates` is set, the indices are type arguments: for a function, look only at `operand`. */
export class Index implements ExpressionFacts {
  readonly kind = NodeKind.Index;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  instantiates = false;
  constructor(
    readonly position: Position,
    readonly operand: Expression,
    readonly index: Expression,
    readonly moreIndices: readonly Expression[],
  ) {}
}

/** At `[`. */
export class SliceExpression implements ExpressionFacts {
  readonly kind = NodeKind.SliceExpression;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly operand: Expression,
    readonly low: Expression | null,
    readonly high: Expression | null,
    readonly max: Expression | null,
  ) {}
}

/** At the dot. `typeExpression` is null for `.(type)`, which a checked tree never holds. */
export class TypeAssertion implements ExpressionFacts {
  readonly kind = NodeKind.TypeAssertion;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly operand: Expression,
    readonly typeExpression: Expression | null,
  ) {}
}

/** At `(`. A sole argument may have a tuple type. With no result, `mode` is NoValue and `type` the empty tuple. */
export class Call implements ExpressionFacts {
  readonly kind = NodeKind.Call;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  callKind: CallKind = CallKind.Ordinary;
  builtin: Builtin = Builtin.None;
  constructor(
    readonly position: Position,
    readonly callee: Expression,
    readonly args: readonly Expression[],
    /** The position of `...`, or 0. */
    readonly spread: Position,
    /** The closing parenthesis. */
    readonly end: Position,
  ) {}
}

/** At the operator. */
export class Unary implements ExpressionFacts {
  readonly kind = NodeKind.Unary;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly operator: Operator,
    readonly operand: Expression,
  ) {}
}

/** At the operator. The operands of a comparison keep their own types, such as an interface and a concrete one. */
export class Binary implements ExpressionFacts {
  readonly kind = NodeKind.Binary;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly operator: Operator,
    readonly left: Expression,
    readonly right: Expression,
  ) {}
}

/** `length` is null for `[...]T`. */
export class ArrayType implements ExpressionFacts {
  readonly kind = NodeKind.ArrayType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly length: Expression | null,
    readonly element: Expression,
  ) {}
}

export class SliceType implements ExpressionFacts {
  readonly kind = NodeKind.SliceType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly element: Expression,
  ) {}
}

/** The `...T` of a parameter. */
export class VariadicType implements ExpressionFacts {
  readonly kind = NodeKind.VariadicType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly element: Expression,
  ) {}
}

export class MapType implements ExpressionFacts {
  readonly kind = NodeKind.MapType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly key: Expression,
    readonly element: Expression,
  ) {}
}

export class ChannelType implements ExpressionFacts {
  readonly kind = NodeKind.ChannelType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    public direction: ChannelDirection,
    readonly element: Expression,
  ) {}
}

export class StructType implements ExpressionFacts {
  readonly kind = NodeKind.StructType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly fields: readonly FieldSyntax[],
  ) {}
}

/** A method has a name and a FunctionType; an embedded element has no name. */
export class InterfaceType implements ExpressionFacts {
  readonly kind = NodeKind.InterfaceType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly elements: readonly FieldSyntax[],
  ) {}
}

export class FunctionType implements ExpressionFacts {
  readonly kind = NodeKind.FunctionType;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(
    readonly position: Position,
    readonly parameters: readonly FieldSyntax[],
    readonly results: readonly FieldSyntax[],
  ) {}
}

/** Stands where the parser reported an error. */
export class BadExpression implements ExpressionFacts {
  readonly kind = NodeKind.BadExpression;
  type: Type = invalidType;
  mode: Mode = Mode.Invalid;
  constant: Constant | null = null;
  parenthesis: Position = 0;
  constructor(readonly position: Position) {}
}

export type Expression =
  | Name
  | Literal
  | CompositeLiteral
  | FunctionLiteral
  | Selector
  | Index
  | SliceExpression
  | TypeAssertion
  | Call
  | Unary
  | Binary
  | ArrayType
  | SliceType
  | VariadicType
  | MapType
  | ChannelType
  | StructType
  | InterfaceType
  | FunctionType
  | BadExpression;
