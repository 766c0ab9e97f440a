// Parses blocks and statements.

import type { Position } from "../base/positions.ts";
import { none } from "../types/types.ts";
import {
  Assignment,
  Block,
  Break,
  CaseClause,
  Continue,
  type Declaration,
  DeclarationStatement,
  Defer,
  EmptyStatement,
  type Expression,
  ExpressionStatement,
  Fallthrough,
  For,
  Go,
  Goto,
  If,
  Increment,
  Labeled,
  type Name,
  NodeKind,
  Operator,
  Range,
  Return,
  Select,
  SelectClause,
  Send,
  type Statement,
  Switch,
  TypeSwitch,
} from "./ast.ts";
import { parseDeclarationGroup } from "./parse-declarations.ts";
import { parseExpression, parseExpressionList } from "./parse-expressions.ts";
import { type Parser, takeList } from "./parser.ts";
import { expressionString } from "./print.ts";
import { Token, tokenText } from "./tokens.ts";

export function parseFunctionBody(parser: Parser): Block {
  const outerCount = parser.literalCount;
  parser.literalCount = 0;
  parser.functionDepth++;
  const body = parseBlock(parser, "function declaration");
  parser.functionDepth--;
  parser.literalCount = outerCount;
  return body;
}

function parseBlock(parser: Parser, context: string): Block {
  const position = parser.position;
  if (!parser.got(Token.LeftBrace)) {
    parser.unexpected(`, expected { after ${context}`);
    parser.skipTo(Token.Name, Token.RightBrace);
    if (parser.got(Token.RightBrace)) return new Block(position, none, position);
  }
  const statements = parseStatements(parser);
  const end = parser.position;
  parser.want(Token.RightBrace);
  return new Block(position, statements, end);
}

function endsStatements(token: Token): boolean {
  return token === Token.RightBrace || token === Token.Case || token === Token.Default || token === Token.EndOfFile;
}

function parseStatements(parser: Parser): readonly Statement[] {
  const { statements } = parser;
  const start = statements.length;
  parser.descend();
  while (!endsStatements(parser.token)) {
    const statement = parseStatement(parser);
    if (statement === null) break;
    if (statement.kind !== NodeKind.EmptyStatement) statements.push(statement);
    if (!parser.got(Token.Semicolon) && parser.token !== Token.RightBrace) {
      parser.unexpected(" at end of statement");
      parser.skipTo(Token.Semicolon, Token.RightBrace, Token.Case, Token.Default);
      parser.got(Token.Semicolon);
    }
  }
  parser.depth--;
  return takeList(statements, start);
}

/** Null at a token that starts no statement. */
function parseStatement(parser: Parser): Statement | null {
  const { position, token } = parser;
  switch (token) {
    case Token.Name: {
      const list = parseExpressionList(parser);
      const first = list[0];
      if (parser.token === Token.Colon && list.length === 1 && first.kind === NodeKind.Name)
        return parseLabeled(parser, first);
      return parseSimpleStatement(parser, list);
    }
    case Token.Operator:
    case Token.Star:
    case Token.Arrow:
    case Token.Literal:
    case Token.Func:
    case Token.LeftParenthesis:
    case Token.LeftBracket:
    case Token.Struct:
    case Token.Map:
    case Token.Chan:
    case Token.Interface:
      return parseSimpleStatement(parser, parseExpressionList(parser));
    case Token.Var:
    case Token.Const:
    case Token.Type: {
      const declarations: Declaration[] = [];
      parseDeclarationGroup(parser, declarations);
      return new DeclarationStatement(position, declarations);
    }
    case Token.LeftBrace:
      return parseBlock(parser, "");
    case Token.If:
      return parseIf(parser);
    case Token.For:
      return parseFor(parser);
    case Token.Switch:
      return parseSwitch(parser);
    case Token.Select:
      return parseSelect(parser);
    case Token.Fallthrough:
      parser.next();
      return new Fallthrough(position);
    case Token.Break:
    case Token.Continue: {
      parser.next();
      const label = parser.at(Token.Name) ? parser.name() : null;
      return token === Token.Break ? new Break(position, label) : new Continue(position, label);
    }
    case Token.Goto:
      parser.next();
      return new Goto(position, parser.name());
    case Token.Go:
    case Token.Defer: {
      parser.next();
      const call = parseExpression(parser);
      if (call.parenthesis !== 0)
        parser.mildErrorAt(call.parenthesis, `expression in ${tokenText(token)} must not be parenthesized`);
      return token === Token.Go ? new Go(position, call) : new Defer(position, call);
    }
    case Token.Return:
      parser.next();
      return new Return(
        position,
        parser.at(Token.Semicolon) || parser.at(Token.RightBrace) ? none : parseExpressionList(parser),
      );
    case Token.Semicolon:
      return new EmptyStatement(position);
    default:
      return null;
  }
}

function parseLabeled(parser: Parser, label: Name): Statement | null {
  parser.next();
  parser.descend();
  const statement = parser.token === Token.RightBrace ? new EmptyStatement(parser.position) : parseStatement(parser);
  parser.depth--;
  if (statement !== null) return new Labeled(label.position, label.name, statement);
  parser.syntaxErrorAt(label.position, "missing statement after label");
  return null;
}

/** Continues a simple statement after its first expressions. */
function parseSimpleStatement(parser: Parser, left: readonly Expression[]): Statement {
  const { position, token, operator } = parser;
  if (token === Token.Assign || token === Token.Define) {
    parser.next();
    return new Assignment(position, Operator.None, token === Token.Define, left, parseExpressionList(parser));
  }
  if (left.length > 1) {
    parser.unexpected(", expected := or = or comma");
    parser.skipTo(Token.Semicolon, Token.RightBrace);
  } else if (parser.got(Token.AssignOperator)) {
    return new Assignment(position, operator, false, left, [parseExpression(parser)]);
  } else if (parser.got(Token.Increment)) {
    return new Increment(position, operator, left[0]);
  } else if (parser.got(Token.Arrow)) {
    return new Send(position, left[0], parseExpression(parser));
  }
  return new ExpressionStatement(left[0].position, left[0]);
}

function parseClause(parser: Parser): Statement {
  return parseSimpleStatement(parser, parseExpressionList(parser));
}

/** The clauses between the keyword of an `if`, `for` or `switch` and its block. */
interface Header {
  init: Statement | null;
  condition: Statement | null;
  post: Statement | null;
  /** Nonzero for a range clause, which `condition` then holds as an assignment from the operand. */
  rangePosition: Position;
}

/** Parses a `for` statement's first clause. */
function parseRangeOrClause(parser: Parser, header: Header): Statement {
  const left = parser.at(Token.Range) ? none : parseExpressionList(parser);
  const { position, token } = parser;
  if (token !== Token.Assign && token !== Token.Define && left.length > 0) return parseSimpleStatement(parser, left);
  if (left.length > 0) parser.next();
  const rangePosition = parser.position;
  if (parser.got(Token.Range)) header.rangePosition = rangePosition;
  const values = header.rangePosition === 0 ? parseExpressionList(parser) : [parseExpression(parser)];
  return new Assignment(position, Operator.None, token === Token.Define, left, values);
}

function parseHeader(parser: Parser): Header {
  const keyword = parser.token;
  const header: Header = { init: null, condition: null, post: null, rangePosition: 0 };
  const outerLevel = parser.bracketLevel;
  parser.next();
  parser.bracketLevel = -1;
  if (!parser.at(Token.LeftBrace) && !parser.at(Token.Semicolon)) {
    if (parser.got(Token.Var)) parser.syntaxError(`var declaration not allowed in ${tokenText(keyword)} initializer`);
    header.condition = keyword === Token.For ? parseRangeOrClause(parser, header) : parseClause(parser);
  }
  const separator = parser.position;
  const separatorText = parser.at(Token.Semicolon) ? parser.text : "semicolon";
  if (!parser.at(Token.LeftBrace) && header.rangePosition === 0) {
    header.init = header.condition;
    header.condition = null;
    if (!parser.got(Token.Semicolon)) {
      parser.unexpected(", expected {");
      parser.skipTo(Token.LeftBrace, Token.RightBrace);
    } else if (keyword === Token.For) parseForClauses(parser, header);
    else if (!parser.at(Token.LeftBrace)) header.condition = parseClause(parser);
  }
  parser.bracketLevel = outerLevel;
  if (keyword === Token.If && header.condition === null) {
    const isImplicit = separatorText !== "semicolon";
    parser.syntaxErrorAt(
      separator,
      isImplicit ? `unexpected ${separatorText}, expected { after if clause` : "missing condition in if statement",
    );
  }
  return header;
}

function parseForClauses(parser: Parser, header: Header): void {
  if (parser.at(Token.LeftBrace)) {
    parser.unexpected(", expected for loop condition");
    return;
  }
  if (!parser.at(Token.Semicolon)) header.condition = parseClause(parser);
  parser.want(Token.Semicolon);
  if (parser.at(Token.LeftBrace)) return;
  header.post = parseClause(parser);
  if (header.post.kind === NodeKind.Assignment && header.post.defines) {
    parser.syntaxErrorAt(header.post.position, "cannot declare in post statement of for loop");
  }
}

function conditionOf(parser: Parser, statement: Statement | null): Expression | null {
  if (statement === null) return null;
  if (statement.kind === NodeKind.ExpressionStatement) return statement.expression;
  let text =
    statement.kind === NodeKind.Send
      ? `${expressionString(statement.channel)} <- ${expressionString(statement.value)}`
      : "statement";
  if (statement.kind === NodeKind.Assignment && statement.operator === Operator.None) {
    // Parentheses show which part of `a || b = c` was taken as the target.
    const side = (list: readonly Expression[]): string =>
      list
        .map((part) => (part.kind === NodeKind.Binary ? `(${expressionString(part)})` : expressionString(part)))
        .join(", ");
    text = `${statement.defines ? "" : "assignment "}${side(statement.targets)} ${statement.defines ? ":=" : "="} ${side(statement.values)}`;
  }
  parser.syntaxErrorAt(statement.position, `cannot use ${text} as value`);
  return null;
}

function parseIf(parser: Parser): If {
  const position = parser.position;
  const header = parseHeader(parser);
  const condition = conditionOf(parser, header.condition) ?? parser.bad();
  const consequent = parseBlock(parser, "if clause");
  let alternative: If | Block | null = null;
  if (parser.got(Token.Else)) {
    parser.descend();
    if (parser.at(Token.If)) {
      alternative = parseIf(parser);
    } else if (parser.at(Token.LeftBrace)) {
      alternative = parseBlock(parser, "else");
    } else {
      parser.syntaxError("else must be followed by if or statement block");
      parser.skipTo(Token.Name, Token.RightBrace);
    }
    parser.depth--;
  }
  return new If(position, header.init, condition, consequent, alternative);
}

function parseFor(parser: Parser): Statement {
  const position = parser.position;
  const { init, condition, post, rangePosition } = parseHeader(parser);
  if (rangePosition === 0)
    return new For(position, init, conditionOf(parser, condition), post, parseBlock(parser, "for clause"));
  const { targets, defines, values } = condition as Assignment;
  return new Range(position, rangePosition, targets, defines, values[0], parseBlock(parser, "for clause"));
}

/** Parses the braces of a `switch` or `select`. `parseOne` starts at `case` or `default`. */
function parseClauses<Clause>(parser: Parser, context: string, parseOne: (parser: Parser) => Clause): Clause[] {
  if (!parser.got(Token.LeftBrace)) {
    parser.syntaxError(`missing { after ${context} clause`);
    parser.skipTo(Token.Case, Token.Default, Token.RightBrace);
  }
  const clauses: Clause[] = [];
  while (parser.continuesList(Token.RightBrace)) {
    if (!parser.at(Token.Case) && !parser.at(Token.Default)) {
      parser.unexpected(", expected case or default or }");
      parser.skipTo(Token.Colon, Token.Case, Token.Default, Token.RightBrace);
      parser.want(Token.Colon);
      parseStatements(parser);
    } else {
      clauses.push(parseOne(parser));
    }
  }
  return clauses;
}

/** Takes `case` or `default`, and tells whether it was `case`. */
function takeCase(parser: Parser): boolean {
  const isCase = parser.token === Token.Case;
  parser.next();
  return isCase;
}

function takeColon(parser: Parser): Position {
  const position = parser.position;
  parser.want(Token.Colon);
  return position;
}

function parseCaseClause(parser: Parser): CaseClause {
  return new CaseClause(
    parser.position,
    takeCase(parser) ? parseExpressionList(parser) : null,
    takeColon(parser),
    parseStatements(parser),
  );
}

function parseSelectClause(parser: Parser): SelectClause {
  return new SelectClause(
    parser.position,
    takeCase(parser) ? parseClause(parser) : null,
    takeColon(parser),
    parseStatements(parser),
  );
}

/** The `x` of `x.(type)`, or null. */
function guardOperand(expression: Expression): Expression | null {
  const isGuard =
    expression.kind === NodeKind.TypeAssertion && expression.typeExpression === null && expression.parenthesis === 0;
  return isGuard ? expression.operand : null;
}

function parseSwitch(parser: Parser): Statement {
  const position = parser.position;
  const { init, condition } = parseHeader(parser);
  let binding: Name | null = null;
  let operand = condition?.kind === NodeKind.ExpressionStatement ? guardOperand(condition.expression) : null;
  if (
    condition?.kind === NodeKind.Assignment &&
    condition.defines &&
    condition.values.length === 1 &&
    condition.targets.length === 1
  ) {
    const target = condition.targets[0];
    if (target.kind === NodeKind.Name && target.parenthesis === 0) {
      binding = target;
      operand = guardOperand(condition.values[0]);
    }
  }
  const tag = operand === null ? conditionOf(parser, condition) : null;
  const clauses = parseClauses(parser, "switch", parseCaseClause);
  const end = parser.closeList(Token.RightBrace);
  if (operand === null) return new Switch(position, init, tag, clauses, end);
  return new TypeSwitch(position, init, binding, operand, clauses, end);
}

function parseSelect(parser: Parser): Statement {
  const position = parser.position;
  parser.next();
  return new Select(position, parseClauses(parser, "select", parseSelectClause), parser.closeList(Token.RightBrace));
}
