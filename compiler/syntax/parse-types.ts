// Parses types, with the fields of structs and the elements of interfaces.

import type { Position } from "../base/positions.ts";
import { ChannelDirection, none } from "../types/types.ts";
import {
  ArrayType,
  BadExpression,
  Binary,
  ChannelType,
  type Expression,
  FieldSyntax,
  Index,
  InterfaceType,
  type Literal,
  LiteralKind,
  MapType,
  type Name,
  NodeKind,
  Operator,
  Selector,
  SliceType,
  StructType,
  Unary,
} from "./ast.ts";
import { parseNestedExpression } from "./parse-expressions.ts";
import { parseParameters, parseSignature } from "./parse-parameters.ts";
import type { Parser } from "./parser.ts";
import { Token } from "./tokens.ts";

export function parseType(parser: Parser): Expression {
  const type = parseOptionalType(parser);
  if (type !== null) return type;
  const bad = parser.bad();
  parser.unexpected(", expected type");
  parser.skipTo(
    Token.Comma,
    Token.Colon,
    Token.Semicolon,
    Token.RightParenthesis,
    Token.RightBracket,
    Token.RightBrace,
  );
  return bad;
}

export function parseOptionalType(parser: Parser): Expression | null {
  if (parser.token === Token.Name) return parseTypeName(parser, parser.name());
  parser.descend();
  const type = parseTypeLiteral(parser);
  parser.depth--;
  return type;
}

function parseTypeLiteral(parser: Parser): Expression | null {
  const position = parser.position;
  switch (parser.token) {
    case Token.Star:
      parser.next();
      return new Unary(position, Operator.Dereference, parseType(parser));
    case Token.Arrow:
      parser.next();
      parser.want(Token.Chan);
      return new ChannelType(position, ChannelDirection.Receive, parseChannelElement(parser));
    case Token.Chan: {
      parser.next();
      const direction = parser.got(Token.Arrow) ? ChannelDirection.Send : ChannelDirection.Both;
      return new ChannelType(position, direction, parseChannelElement(parser));
    }
    case Token.Func:
      parser.next();
      return parseSignature(parser, position, "function type");
    case Token.LeftBracket:
      parser.next();
      if (parser.got(Token.RightBracket)) return new SliceType(position, parseType(parser));
      return parseArrayRest(parser, position, parser.got(Token.Ellipsis) ? null : parseNestedExpression(parser));
    case Token.Map: {
      parser.next();
      parser.want(Token.LeftBracket);
      const key = parseType(parser);
      parser.want(Token.RightBracket);
      return new MapType(position, key, parseType(parser));
    }
    case Token.Struct:
      return new StructType(position, parseMembers(parser, "struct type", parseField));
    case Token.Interface:
      return new InterfaceType(position, parseMembers(parser, "interface type", parseInterfaceElement));
    case Token.LeftParenthesis: {
      parser.next();
      const inner = parseType(parser);
      parser.want(Token.RightParenthesis);
      inner.parenthesis = position;
      return inner;
    }
    default:
      return null;
  }
}

function parseChannelElement(parser: Parser): Expression {
  const element = parseOptionalType(parser);
  if (element === null) parser.syntaxError("missing channel element type");
  return element ?? parser.bad();
}

/** Continues an array type after its length. */
export function parseArrayRest(parser: Parser, position: Position, length: Expression | null): Expression {
  if (parser.token === Token.Comma) {
    parser.syntaxError("unexpected comma; expected ]");
    parser.next();
  }
  parser.want(Token.RightBracket);
  return new ArrayType(position, length, parseType(parser));
}

/** Continues from a name with its qualified part and type arguments. */
export function parseTypeName(parser: Parser, name: Name): Expression {
  let type: Expression = name;
  if (parser.token === Token.Dot) {
    const position = parser.position;
    parser.next();
    const member = parser.name();
    type = new Selector(position, name, member.name, member.position);
  }
  if (parser.token !== Token.LeftBracket) return type;
  const position = parser.position;
  parser.descend();
  parser.next();
  if (parser.at(Token.RightBracket)) parser.unexpected(", expected type argument list");
  parser.bracketLevel++;
  const instance = new Index(position, type, parseType(parser), parseMoreTypeArguments(parser));
  parser.bracketLevel--;
  parser.depth--;
  parser.want(Token.RightBracket);
  return instance;
}

/** The type arguments after the first, up to the closing bracket. */
export function parseMoreTypeArguments(parser: Parser): readonly Expression[] {
  if (parser.token !== Token.Comma) return none;
  const types: Expression[] = [];
  parser.bracketLevel++;
  while (parser.got(Token.Comma)) {
    const type = parseOptionalType(parser);
    if (type === null) break;
    types.push(type);
  }
  parser.bracketLevel--;
  return types;
}

/** After `name`, at `[`: either the array or slice type of `name`, or an Index that instantiates `name`. */
export function parseArrayOrInstance(parser: Parser, name: Name): Expression {
  const position = parser.position;
  parser.next();
  if (parser.got(Token.RightBracket)) return new SliceType(position, parseType(parser));
  if (parser.got(Token.Ellipsis)) return parseArrayRest(parser, position, null);
  const first = parseNestedExpression(parser);
  const comma = parser.at(Token.Comma) ? parser.position : 0;
  const more = parseMoreTypeArguments(parser);
  parser.want(Token.RightBracket);
  const element = more.length === 0 ? parseOptionalType(parser) : null;
  if (element === null) return new Index(position, name, first, more);
  if (comma !== 0) parser.syntaxErrorAt(comma, "unexpected comma; expected ]");
  return new ArrayType(position, first, element);
}

function parseMembers(
  parser: Parser,
  context: string,
  parseMember: (parser: Parser, members: FieldSyntax[]) => void,
): FieldSyntax[] {
  const members: FieldSyntax[] = [];
  parser.next();
  parser.want(Token.LeftBrace);
  while (parser.continuesList(Token.RightBrace)) {
    parseMember(parser, members);
    if (!parser.separates(Token.Semicolon, Token.RightBrace, context)) break;
  }
  parser.closeList(Token.RightBrace);
  return members;
}

function parseTag(parser: Parser): Literal | null {
  if (parser.token !== Token.Literal) return null;
  if (parser.literalKind !== LiteralKind.String) parser.syntaxError("struct field tag must be a string");
  return parser.takeLiteral();
}

function parseField(parser: Parser, fields: FieldSyntax[]): void {
  if (parser.token === Token.Star || parser.token === Token.LeftParenthesis) {
    fields.push(new FieldSyntax(null, parseEmbeddedField(parser), parseTag(parser)));
    return;
  }
  if (parser.token !== Token.Name) {
    parser.unexpected(", expected field name or embedded type");
    parser.skipTo(Token.Semicolon, Token.RightBrace);
    return;
  }
  const first = parser.name();
  if (parser.at(Token.Dot) || parser.at(Token.Literal) || parser.at(Token.Semicolon) || parser.at(Token.RightBrace)) {
    fields.push(new FieldSyntax(null, parseTypeName(parser, first), parseTag(parser)));
  } else if (parser.at(Token.LeftBracket)) {
    const type = parseArrayOrInstance(parser, first);
    fields.push(new FieldSyntax(type.kind === NodeKind.Index ? null : first, type, parseTag(parser)));
  } else {
    const names = parseNames(parser, first);
    const type = parseType(parser);
    const tag = parseTag(parser);
    for (const name of names) fields.push(new FieldSyntax(name, type, tag));
  }
}

function parseEmbeddedField(parser: Parser): Expression {
  const position = parser.position;
  if (parser.at(Token.LeftParenthesis)) {
    parser.syntaxError("cannot parenthesize embedded type");
    return parseType(parser);
  }
  parser.next();
  if (parser.at(Token.LeftParenthesis)) return parseEmbeddedField(parser);
  return new Unary(position, Operator.Dereference, parseTypeName(parser, parser.name()));
}

export function parseNames(parser: Parser, first: Name): Name[] {
  const names = [first];
  while (parser.got(Token.Comma)) names.push(parser.name());
  return names;
}

function parseInterfaceElement(parser: Parser, elements: FieldSyntax[]): void {
  if (parser.token !== Token.Name) {
    elements.push(new FieldSyntax(null, parseUnion(parser, parseTerm(parser)), null));
    return;
  }
  const name = parser.name();
  if (parser.at(Token.LeftParenthesis)) {
    elements.push(new FieldSyntax(name, parseSignature(parser, parser.position, "interface method"), null));
    return;
  }
  if (!parser.at(Token.LeftBracket)) {
    elements.push(new FieldSyntax(null, parseUnion(parser, parseTypeName(parser, name)), null));
    return;
  }
  // The brackets hold type arguments, unless they are a mistaken list of type parameters.
  const position = parser.position;
  parser.next();
  if (parser.at(Token.RightBracket)) parser.errorAt(parser.position, "empty type argument list");
  const list = parseParameters(parser, Token.RightBracket, null, false);
  if (list.length > 0 && list[0].name === null) {
    const [first, ...more] = list.map((entry) => entry.typeExpression);
    elements.push(new FieldSyntax(null, parseUnion(parser, new Index(position, name, first, more)), null));
  } else if (list.length > 0 || parser.at(Token.LeftParenthesis)) {
    parser.errorAt(position, "interface method must have no type parameters");
    parseSignature(parser, position, "interface method");
  }
}

export function atOperator(parser: Parser, operator: Operator): boolean {
  return parser.token === Token.Operator && parser.operator === operator;
}

export function parseTerm(parser: Parser): Expression {
  const position = parser.position;
  if (atOperator(parser, Operator.Tilde)) {
    parser.next();
    return new Unary(position, Operator.Tilde, parseType(parser));
  }
  const type = parseOptionalType(parser);
  if (type !== null) return type;
  parser.unexpected(", expected ~ term or type");
  parser.skipTo(Token.Operator, Token.Semicolon, Token.RightParenthesis, Token.RightBracket, Token.RightBrace);
  return new BadExpression(position);
}

/** Continues from a term with any `| term`. */
export function parseUnion(parser: Parser, first: Expression): Expression {
  const depth = parser.depth;
  let union = first;
  while (atOperator(parser, Operator.Or)) {
    const position = parser.position;
    parser.descend();
    parser.next();
    union = new Binary(position, Operator.Or, union, parseTerm(parser));
  }
  parser.depth = depth;
  return union;
}
