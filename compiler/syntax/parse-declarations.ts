// Parses declarations.

import type { Diagnostic, Position } from "../base/positions.ts";
import { none } from "../types/types.ts";
import {
  Binary,
  type Block,
  ConstantDeclaration,
  type Declaration,
  type Expression,
  FieldSyntax,
  FunctionDeclaration,
  Import,
  LiteralKind,
  Name,
  NodeKind,
  Operator,
  SliceType,
  TypeDeclaration,
  Unary,
  VariableDeclaration,
} from "./ast.ts";
import { parseBinary, parseExpressionList, parseNestedExpression, parseSuffixes } from "./parse-expressions.ts";
import {
  type ParameterEntry,
  parseParameterEntry,
  parseParameters,
  parseSignature,
  parseTypeParameters,
} from "./parse-parameters.ts";
import { parseFunctionBody } from "./parse-statements.ts";
import { parseArrayRest, parseNames, parseOptionalType, parseType } from "./parse-types.ts";
import { BodyParsing, type Parser, ParsingAbandoned } from "./parser.ts";
import { Precedence } from "./scanner.ts";
import { Token } from "./tokens.ts";

/** Calls `parseLine` for the one line after a keyword, or for each line of its parenthesised group. */
function parseLines(parser: Parser, parseLine: () => void): void {
  parser.next();
  if (parser.token !== Token.LeftParenthesis) {
    parseLine();
    return;
  }
  parser.releaseDirectives();
  parser.next();
  while (parser.continuesList(Token.RightParenthesis)) {
    parseLine();
    parser.releaseDirectives();
    if (!parser.separates(Token.Semicolon, Token.RightParenthesis, "grouped declaration")) break;
  }
  parser.closeList(Token.RightParenthesis);
}

export function parseImports(parser: Parser): void {
  parseLines(parser, () => {
    const position = parser.position;
    const localName = parser.token === Token.Name ? parser.name().name : parser.got(Token.Dot) ? "." : null;
    if (parser.token !== Token.Literal) {
      parser.errorAt(parser.position, "missing import path; require quoted string");
      parser.skipTo(Token.Semicolon, Token.RightParenthesis);
      return;
    }
    const path = parser.takeLiteral();
    if (path.literalKind !== LiteralKind.String) parser.errorAt(path.position, "import path must be a string");
    else parser.file.imports.push(new Import(position, localName, String(path.value), path.position));
  });
}

/** Parses from `const`, `var` or `type`. */
export function parseDeclarationGroup(parser: Parser, declarations: Declaration[]): void {
  const keyword = parser.token;
  let previous: ConstantDeclaration | null = null;
  parseLines(parser, () => {
    if (keyword === Token.Const) {
      previous = parseConstantLine(parser, previous);
      declarations.push(previous);
    } else {
      declarations.push(keyword === Token.Var ? parseVariableLine(parser) : parseTypeLine(parser));
    }
  });
}

function gotAssign(parser: Parser): boolean {
  if (parser.token !== Token.Define) return parser.got(Token.Assign);
  parser.unexpected(", expected =");
  parser.next();
  return true;
}

function parseConstantLine(parser: Parser, previous: ConstantDeclaration | null): ConstantDeclaration {
  const position = parser.position;
  const names = parseNames(parser, parser.name());
  const type = parseOptionalType(parser);
  const values = gotAssign(parser) ? parseExpressionList(parser) : none;
  const iota = previous === null ? 0 : previous.iota + 1;
  if (previous === null || type !== null || values.length > 0)
    return new ConstantDeclaration(position, names, type, values, iota, false);
  return new ConstantDeclaration(position, names, previous.typeExpression, previous.values, iota, true);
}

function parseVariableLine(parser: Parser): Declaration {
  const position = parser.position;
  const directives = parser.functionDepth === 0 ? parser.takeDirectives() : none;
  const names = parseNames(parser, parser.name());
  const type = parser.token === Token.Assign || parser.token === Token.Define ? null : parseType(parser);
  return new VariableDeclaration(
    position,
    names,
    type,
    gotAssign(parser) ? parseExpressionList(parser) : none,
    directives,
  );
}

function parseTypeLine(parser: Parser): Declaration {
  const name = parser.name();
  const bracket = parser.position;
  let typeParameters: readonly FieldSyntax[] = none;
  let type: Expression | null = null;
  if (parser.got(Token.LeftBracket)) {
    if (parser.token === Token.Name) {
      const first = parseLengthOrTypeParameter(parser);
      if ("kind" in first) type = parseArrayRest(parser, bracket, first);
      else typeParameters = parseParameters(parser, Token.RightBracket, first, true);
    } else if (parser.got(Token.RightBracket)) {
      type = new SliceType(bracket, parseType(parser));
    } else {
      type = parseArrayRest(parser, bracket, parser.got(Token.Ellipsis) ? null : parseNestedExpression(parser));
    }
  }
  const isAlias = type === null && gotAssign(parser);
  const ordinal = parser.functionDepth > 0 && !isAlias ? parser.nextTypeOrdinal++ : 0;
  type ??= parseOptionalType(parser);
  if (type === null) {
    type = parser.bad();
    parser.unexpected(" in type declaration");
    parser.skipTo(Token.Semicolon, Token.RightParenthesis);
  }
  return new TypeDeclaration(name.position, name, typeParameters, isAlias, type, ordinal);
}

/** After `type T[`, at a name. The spec reads `[P *C]` as a length, unless a comma follows or `C` can only be a type. */
function parseLengthOrTypeParameter(parser: Parser): Expression | ParameterEntry {
  const name = parser.name();
  parser.bracketLevel++;
  const length =
    parser.token === Token.LeftBracket ? name : parseBinary(parser, parseSuffixes(parser, name), Precedence.None);
  parser.bracketLevel--;
  if (length === name) {
    return parser.token === Token.RightBracket ? name : (parseParameterEntry(parser, Token.RightBracket, name) ?? name);
  }
  const constraint = withoutLeadingName(length, name);
  const isTypeParameter = constraint !== null && (parser.token === Token.Comma || isSurelyConstraint(constraint));
  return isTypeParameter ? { name, type: constraint } : length;
}

/** Turns `P * C | D` into `*C | D`, and `P(C)` into `(C)`. */
function withoutLeadingName(expression: Expression, name: Name): Expression | null {
  if (expression.kind === NodeKind.Call) {
    return expression.callee === name && expression.args.length === 1 && expression.spread === 0
      ? expression.args[0]
      : null;
  }
  if (expression.kind !== NodeKind.Binary) return null;
  const { position, operator, left, right } = expression;
  if (operator === Operator.Multiply && left === name) return new Unary(position, Operator.Dereference, right);
  const rest = operator === Operator.Or ? withoutLeadingName(left, name) : null;
  return rest === null ? null : new Binary(position, operator, rest, right);
}

function isSurelyConstraint(expression: Expression): boolean {
  if (expression.kind === NodeKind.Unary)
    return expression.operator === Operator.Tilde || isSurelyConstraint(expression.operand);
  if (expression.kind === NodeKind.Binary)
    return isSurelyConstraint(expression.left) || isSurelyConstraint(expression.right);
  return expression.kind >= NodeKind.ArrayType && expression.kind <= NodeKind.FunctionType;
}

/** A receiver's type without its `*`. */
export function receiverBase(receiver: FieldSyntax): Expression {
  const type = receiver.typeExpression;
  return type.kind === NodeKind.Unary && type.operator === Operator.Dereference ? type.operand : type;
}

/** Parses from `func`. */
export function parseFunctionDeclaration(parser: Parser): FunctionDeclaration {
  const start = parser.position;
  const firstTypeOrdinal = parser.nextTypeOrdinal;
  parser.next();
  const position = parser.position;
  const directives = parser.takeDirectives();
  const isMethod = parser.got(Token.LeftParenthesis);
  const receivers = isMethod ? parseParameters(parser, Token.RightParenthesis, null, false) : none;
  if (isMethod && receivers.length !== 1) {
    parser.mildErrorAt(
      parser.position,
      receivers.length === 0 ? "method has no receiver" : "method has multiple receivers",
    );
  }
  let name = new Name(parser.position, "_");
  if (parser.token === Token.Name) {
    name = parser.name();
  } else {
    parser.unexpected(isMethod ? ", expected name" : ", expected name or (");
    parser.skipTo(Token.LeftBrace, Token.Semicolon);
  }
  const receiver = receivers.at(0) ?? (isMethod ? new FieldSyntax(null, parser.bad(), null) : null);
  const mayBeGeneric = !isMethod || parser.source.sdkVersion >= 27;
  const typeParameters = mayBeGeneric && parser.token === Token.LeftBracket ? parseTypeParameters(parser) : none;
  const signature = parseSignature(parser, parser.position, "method");
  const isGeneric = typeParameters.length > 0 || (receiver !== null && receiverBase(receiver).kind === NodeKind.Index);
  let body: Block | null = null;
  let skippedBody = 0;
  let end = parser.position;
  if (parser.token === Token.LeftBrace && parser.bodies !== BodyParsing.Now && !isGeneric) {
    const brace = parser.position;
    parser.skipBraces();
    if (parser.bodies === BodyParsing.OnDemand && !canWait(parser, name.name, brace)) parser.seek(brace);
    else {
      skippedBody = brace;
      end = parser.position + 1;
      parser.want(Token.RightBrace);
    }
  }
  if (skippedBody === 0 && parser.token === Token.LeftBrace) {
    body = parseFunctionBody(parser);
    end = body.end + 1;
  }
  const declaration = new FunctionDeclaration(
    position,
    name,
    receiver,
    typeParameters,
    signature,
    body,
    skippedBody,
    directives,
    parser.file,
    start,
    end,
  );
  declaration.firstTypeOrdinal = firstTypeOrdinal;
  declaration.declaresTypes = parser.nextTypeOrdinal > firstTypeOrdinal;
  if (isGeneric) declaration.mentions = new Set();
  if (skippedBody !== 0 && parser.bodies === BodyParsing.OnDemand)
    declaration.parseDeferredBody = parseDeferred.bind(null, parser, declaration);
  return declaration;
}

/** Local types are numbered through the package, directives can apply to the file, and an empty `init` is dropped. */
function canWait(parser: Parser, name: string, brace: Position): boolean {
  const { base } = parser.source;
  return name !== "init" && !/\btype\b(?!\))|\/\/go:/.test(parser.slice(brace - base, parser.position - base));
}

function parseDeferred(parser: Parser, declaration: FunctionDeclaration): Diagnostic[] {
  const known = parser.errors.length;
  try {
    parser.seek(declaration.skippedBody);
    declaration.body = parseFunctionBody(parser);
  } catch (error) {
    if (!(error instanceof ParsingAbandoned)) throw error;
  }
  return parser.errors.slice(known);
}
