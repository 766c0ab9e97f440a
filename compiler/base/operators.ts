// Go's operators, shared by the syntax tree and by constant arithmetic.

export const enum Operator {
  /** The operator of a plain `=` assignment. */
  None,
  LogicalOr,
  LogicalAnd,
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,
  Add,
  Subtract,
  Or,
  Xor,
  Multiply,
  Divide,
  Remainder,
  And,
  AndNot,
  ShiftLeft,
  ShiftRight,
  // Unary from here on.
  Plus,
  Negate,
  Complement,
  Not,
  Address,
  /** `*x`, or a pointer type when the expression's mode is Type. */
  Dereference,
  Receive,
  Tilde,
}

const spellings = "= || && == != < <= > >= + - | ^ * / % & &^ << >> + - ^ ! & * <- ~".split(" ");

export function operatorText(operator: Operator): string {
  return spellings[operator];
}

export function isComparison(operator: Operator): boolean {
  return operator >= Operator.Equal && operator <= Operator.GreaterOrEqual;
}

export function isShift(operator: Operator): boolean {
  return operator === Operator.ShiftLeft || operator === Operator.ShiftRight;
}
