// Parses expressions. A type is an expression too, wherever the grammar cannot tell them apart.

import type { Position } from "../base/positions.ts";
import { ChannelDirection } from "../types/types.ts";
import {
  BadExpression,
  Binary,
  Call,
  ChannelType,
  CompositeLiteral,
  type Expression,
  FunctionLiteral,
  Index,
  NodeKind,
  Operator,
  Selector,
  SliceExpression,
  TypeAssertion,
  Unary,
} from "./ast.ts";
import { parseSignature } from "./parse-parameters.ts";
import { parseFunctionBody } from "./parse-statements.ts";
import { parseMoreTypeArguments, parseType } from "./parse-types.ts";
import { type Parser, takeList } from "./parser.ts";
import { expressionString } from "./print.ts";
import { Precedence } from "./scanner.ts";
import { Token } from "./tokens.ts";

export function parseExpression(parser: Parser): Expression {
  return parseBinary(parser, parseUnary(parser), Precedence.None);
}

/** Parses an expression inside brackets, where a composite literal is never ambiguous. */
export function parseNestedExpression(parser: Parser): Expression {
  parser.bracketLevel++;
  const expression = parseExpression(parser);
  parser.bracketLevel--;
  return expression;
}

export function parseExpressionList(parser: Parser): Expression[] {
  const first = parseExpression(parser);
  if (parser.token !== Token.Comma) return [first];
  const start = parser.expressions.push(first) - 1;
  while (parser.got(Token.Comma)) parser.expressions.push(parseExpression(parser));
  return parser.expressions.splice(start);
}

/** Continues from `first` with the operators that bind tighter than `floor`. */
export function parseBinary(parser: Parser, first: Expression, floor: Precedence): Expression {
  const depth = parser.depth;
  let left = first;
  while (parser.precedence > floor) {
    const { position, operator, precedence } = parser;
    parser.descend();
    parser.next();
    left = new Binary(position, operator, left, parseBinary(parser, parseUnary(parser), precedence));
  }
  parser.depth = depth;
  return left;
}

function unaryOperator(parser: Parser): Operator {
  if (parser.token === Token.Star) return Operator.Dereference;
  if (parser.token === Token.Arrow) return Operator.Receive;
  if (parser.token !== Token.Operator) return Operator.None;
  switch (parser.operator) {
    case Operator.Add:
      return Operator.Plus;
    case Operator.Subtract:
      return Operator.Negate;
    case Operator.Xor:
      return Operator.Complement;
    case Operator.And:
      return Operator.Address;
    case Operator.Not:
    case Operator.Tilde:
      return parser.operator;
    default:
      return Operator.None;
  }
}

function parseUnary(parser: Parser): Expression {
  if (parser.token === Token.Name) return parseSuffixes(parser, parser.name());
  const position = parser.position;
  const operator = unaryOperator(parser);
  let expression: Expression;
  parser.descend();
  if (operator === Operator.None) {
    expression = parseSuffixes(parser, parseOperand(parser));
  } else {
    parser.next();
    const operand = parseUnary(parser);
    const isChannelType =
      operator === Operator.Receive && operand.kind === NodeKind.ChannelType && operand.parenthesis === 0;
    expression = isChannelType ? receiveOnly(parser, position, operand) : new Unary(position, operator, operand);
  }
  parser.depth--;
  return expression;
}

/** Regroups `<-(chan<- chan T)` as `<-chan (<-chan T)`: each arrow belongs to the `chan` on its right. */
function receiveOnly(parser: Parser, position: Position, channel: ChannelType): Expression {
  let element = channel.element;
  if (channel.direction === ChannelDirection.Receive) {
    parser.syntaxError("unexpected <-, expected chan");
  } else if (channel.direction === ChannelDirection.Send) {
    if (element.kind === NodeKind.ChannelType) element = receiveOnly(parser, element.position, element);
    else parser.syntaxError(`unexpected ${expressionString(element)}, expected chan`);
  }
  return new ChannelType(position, ChannelDirection.Receive, element);
}

function parseOperand(parser: Parser): Expression {
  const position = parser.position;
  switch (parser.token) {
    case Token.Literal:
      return parser.takeLiteral();
    case Token.LeftParenthesis: {
      parser.next();
      const inner = parseNestedExpression(parser);
      parser.want(Token.RightParenthesis);
      inner.parenthesis = position;
      return inner;
    }
    case Token.Func: {
      parser.next();
      const signature = parseSignature(parser, position, "function type");
      if (!parser.at(Token.LeftBrace)) return signature;
      const ordinal = parser.functionDepth > 0 ? ++parser.literalCount : 0;
      parser.bracketLevel++;
      const body = parseFunctionBody(parser);
      parser.bracketLevel--;
      return new FunctionLiteral(position, signature, body, ordinal);
    }
    case Token.LeftBracket:
    case Token.Chan:
    case Token.Map:
    case Token.Struct:
    case Token.Interface:
      return parseType(parser);
    default:
      parser.unexpected(", expected expression");
      parser.skipTo(Token.RightParenthesis, Token.RightBracket, Token.RightBrace);
      return new BadExpression(position);
  }
}

/** Continues from an operand with its selectors, indices, calls and literal values. */
export function parseSuffixes(parser: Parser, operand: Expression): Expression {
  const depth = parser.depth;
  let expression = operand;
  for (;;) {
    const token = parser.token;
    if (token === Token.Dot) {
      expression = parseAfterDot(parser, expression);
    } else if (token === Token.LeftParenthesis) {
      parser.descend();
      expression = parseCall(parser, expression);
    } else if (token === Token.LeftBracket) {
      parser.descend();
      expression = parseIndexOrSlice(parser, expression);
    } else if (token === Token.LeftBrace && startsLiteral(parser, expression)) {
      if (expression.parenthesis !== 0) parser.syntaxError("cannot parenthesize type in composite literal");
      expression = parseCompositeLiteral(parser, expression);
    } else {
      parser.depth = depth;
      return expression;
    }
  }
}

function startsLiteral(parser: Parser, type: Expression): boolean {
  switch (type.kind) {
    case NodeKind.Name:
    case NodeKind.Selector:
      return parser.bracketLevel >= 0;
    case NodeKind.Index:
      return parser.bracketLevel >= 0 && !isSurelyValue(type);
    case NodeKind.ArrayType:
    case NodeKind.SliceType:
    case NodeKind.StructType:
    case NodeKind.MapType:
      return true;
    default:
      return false;
  }
}

function isSurelyValue(expression: Expression): boolean {
  switch (expression.kind) {
    case NodeKind.Literal:
    case NodeKind.CompositeLiteral:
    case NodeKind.FunctionLiteral:
    case NodeKind.SliceExpression:
    case NodeKind.TypeAssertion:
    case NodeKind.Call:
    case NodeKind.Binary:
      return true;
    case NodeKind.Unary:
      return expression.operator !== Operator.Dereference || isSurelyValue(expression.operand);
    case NodeKind.Index:
      return isSurelyValue(expression.operand) || isSurelyValue(expression.index);
    default:
      return false;
  }
}

function parseAfterDot(parser: Parser, operand: Expression): Expression {
  const position = parser.position;
  parser.descend();
  parser.next();
  if (parser.token === Token.Name) {
    const selector = new Selector(position, operand, parser.text, parser.position);
    parser.next();
    return selector;
  }
  if (parser.got(Token.LeftParenthesis)) {
    const type = parser.got(Token.Type) ? null : parseType(parser);
    parser.want(Token.RightParenthesis);
    return new TypeAssertion(position, operand, type);
  }
  parser.unexpected(", expected name or (");
  parser.skipTo(Token.Semicolon, Token.RightParenthesis);
  return operand;
}

function parseCall(parser: Parser, callee: Expression): Expression {
  const position = parser.position;
  const start = parser.expressions.length;
  let spread = 0;
  parser.next();
  parser.bracketLevel++;
  while (spread === 0 && parser.continuesList(Token.RightParenthesis)) {
    parser.expressions.push(parseExpression(parser));
    if (parser.token === Token.Ellipsis) {
      spread = parser.position;
      parser.next();
    }
    if (!parser.separates(Token.Comma, Token.RightParenthesis, "argument list")) break;
    if (spread !== 0 && !parser.at(Token.RightParenthesis)) parser.want(Token.RightParenthesis);
  }
  parser.bracketLevel--;
  return new Call(
    position,
    callee,
    takeList(parser.expressions, start),
    spread,
    parser.closeList(Token.RightParenthesis),
  );
}

function parseIndexOrSlice(parser: Parser, operand: Expression): Expression {
  const position = parser.position;
  parser.next();
  let low: Expression | null = null;
  if (parser.at(Token.RightBracket)) {
    parser.unexpected(", expected operand");
    low = parser.bad();
  } else if (!parser.at(Token.Colon)) {
    low = parseNestedExpression(parser);
  }
  if (low !== null && (parser.at(Token.RightBracket) || parser.at(Token.Comma))) {
    const more = parseMoreTypeArguments(parser);
    parser.want(Token.RightBracket);
    return new Index(position, operand, low, more);
  }
  if (!parser.got(Token.Colon)) {
    parser.unexpected(", expected comma, : or ]");
    parser.skipTo(Token.Comma, Token.Colon, Token.RightBracket);
  }
  const high = parser.at(Token.Colon) || parser.at(Token.RightBracket) ? null : parseNestedExpression(parser);
  let max: Expression | null = null;
  if (parser.at(Token.Colon)) {
    if (high === null) parser.mildErrorAt(parser.position, "middle index required in 3-index slice");
    parser.next();
    if (parser.at(Token.RightBracket)) parser.mildErrorAt(parser.position, "final index required in 3-index slice");
    max = parser.at(Token.RightBracket) ? parser.bad() : parseNestedExpression(parser);
  }
  parser.want(Token.RightBracket);
  return new SliceExpression(position, operand, low, high, max);
}

function parseElement(parser: Parser): Expression {
  return parser.token === Token.LeftBrace ? parseCompositeLiteral(parser, null) : parseExpression(parser);
}

function parseCompositeLiteral(parser: Parser, type: Expression | null): Expression {
  const position = parser.position;
  const { expressions } = parser;
  const start = expressions.length;
  let keys: (Expression | null)[] | null = null;
  parser.descend();
  parser.next();
  parser.bracketLevel++;
  while (parser.continuesList(Token.RightBrace)) {
    const first = parseElement(parser);
    if (parser.got(Token.Colon)) {
      keys ??= new Array(expressions.length - start).fill(null);
      keys.push(first);
      expressions.push(parseElement(parser));
    } else {
      keys?.push(null);
      expressions.push(first);
    }
    if (!parser.separates(Token.Comma, Token.RightBrace, "composite literal")) break;
  }
  parser.bracketLevel--;
  parser.depth--;
  return new CompositeLiteral(
    position,
    type,
    keys?.slice() ?? null,
    takeList(expressions, start),
    parser.closeList(Token.RightBrace),
  );
}
