// Parses signatures, and lists of parameters or type parameters.

import type { Position } from "../base/positions.ts";
import { none } from "../types/types.ts";
import { type Expression, FieldSyntax, FunctionType, type Name, NodeKind, Operator, VariadicType } from "./ast.ts";
import {
  atOperator,
  parseArrayOrInstance,
  parseOptionalType,
  parseTerm,
  parseTypeName,
  parseUnion,
} from "./parse-types.ts";
import type { Parser } from "./parser.ts";
import { startOf } from "./print.ts";
import { Token, tokenText } from "./tokens.ts";

/** One entry between commas. Whether a lone name is a parameter or a type shows only at the end of the list. */
export interface ParameterEntry {
  readonly name: Name | null;
  readonly type: Expression | null;
}

/** Parses from the opening parenthesis. `context` names the construct, which may not have type parameters here. */
export function parseSignature(parser: Parser, position: Position, context: string): FunctionType {
  if (parser.token === Token.LeftBracket) {
    parser.syntaxError(`${context} must have no type parameters`);
    parseTypeParameters(parser);
  }
  parser.want(Token.LeftParenthesis);
  const parameters = parseParameters(parser, Token.RightParenthesis, null, false);
  if (parser.got(Token.LeftParenthesis)) {
    return new FunctionType(position, parameters, parseParameters(parser, Token.RightParenthesis, null, false));
  }
  const result = parseOptionalType(parser);
  return new FunctionType(position, parameters, result === null ? none : [new FieldSyntax(null, result, null)]);
}

/** Parses from the opening bracket. */
export function parseTypeParameters(parser: Parser): readonly FieldSyntax[] {
  parser.next();
  if (parser.token === Token.RightBracket) parser.syntaxError("empty type parameter list");
  return parseParameters(parser, Token.RightBracket, null, true);
}

/** Parses from after the opening token, or from after `first`, through the closing token. */
export function parseParameters(
  parser: Parser,
  close: Token,
  first: ParameterEntry | null,
  needsNames: boolean,
): readonly FieldSyntax[] {
  if (first === null && parser.got(close)) return none;
  const entries: ParameterEntry[] = [];
  parser.descend();
  parser.bracketLevel++;
  for (let given = first; given !== null || parser.continuesList(close); given = null) {
    const entry = given ?? parseParameterEntry(parser, close, parser.token === Token.Name ? parser.name() : null);
    if (entry !== null) entries.push(entry);
    if (!parser.separates(Token.Comma, close, "parameter list")) break;
  }
  parser.bracketLevel--;
  parser.depth--;
  const end = parser.closeList(close);
  if (needsNames || entries.some((entry) => entry.name !== null && entry.type !== null)) {
    return distributeTypes(parser, entries, end, needsNames);
  }
  return entries.map((entry) => new FieldSyntax(null, entry.type ?? (entry.name as Name), null));
}

/** Parses the rest of an entry, whose leading name (if it has one) is already taken. */
export function parseParameterEntry(parser: Parser, close: Token, leading: Name | null): ParameterEntry | null {
  const allowsUnions = close === Token.RightBracket;
  const position = parser.position;
  let name = leading;
  let type: Expression | null;
  if (name !== null && parser.token === Token.LeftBracket) {
    type = parseArrayOrInstance(parser, name);
    if (type.kind === NodeKind.Index) name = null;
  } else if (name !== null && (parser.token === Token.Dot || (allowsUnions && atOperator(parser, Operator.Or)))) {
    type = parseTypeName(parser, name);
    name = null;
  } else if (parser.got(Token.Ellipsis)) {
    const element = parseOptionalType(parser);
    if (element === null) parser.syntaxError("... is missing type");
    type = new VariadicType(position, element ?? parser.bad());
  } else {
    type = allowsUnions && atOperator(parser, Operator.Tilde) ? parseTerm(parser) : parseOptionalType(parser);
  }
  if (name === null && type === null) {
    parser.unexpected(`, expected ${tokenText(close)}`);
    parser.skipTo(Token.Comma, close);
    return null;
  }
  return { name, type: allowsUnions && type !== null ? parseUnion(parser, type) : type };
}

/** Gives each lone name the type of the next entry that has one. */
function distributeTypes(
  parser: Parser,
  entries: readonly ParameterEntry[],
  end: Position,
  areTypeParameters: boolean,
): FieldSyntax[] {
  const fields = new Array<FieldSyntax>(entries.length);
  let waiting = 0;
  let firstUnnamed: Expression | null = null;
  for (let index = 0; index < entries.length; index++) {
    const { name, type } = entries[index];
    if (type === null) continue;
    if (name === null) firstUnnamed ??= type;
    for (; waiting <= index; waiting++) fields[waiting] = new FieldSyntax(entries[waiting].name, type, null);
  }
  if (firstUnnamed !== null) {
    const anyNamed = entries.some((entry) => entry.name !== null && entry.type !== null);
    const hint = !anyNamed && entries.length === 1 ? " or invalid array length" : "";
    parser.syntaxErrorAt(
      startOf(firstUnnamed),
      areTypeParameters ? `missing type parameter name${hint}` : "missing parameter name",
    );
  } else if (waiting < entries.length) {
    if (areTypeParameters) parser.syntaxErrorAt(end, "missing type constraint");
    else parser.syntaxErrorAt((entries[entries.length - 1].name as Name).position, "missing parameter type");
  }
  return waiting === entries.length ? fields : fields.slice(0, waiting);
}
