// The parser's state, and what all its parts share: expecting tokens, reporting errors and recovering from them.

import type { Position, SourceFile } from "../base/positions.ts";
import { none } from "../types/types.ts";
import { BadExpression, type Directive, type Expression, File, Literal, Name, type Statement } from "./ast.ts";
import { Scanner } from "./scanner.ts";
import { Token, tokenText } from "./tokens.ts";

/** The deepest tree that the parser builds. Each operator of a chain such as `a + b + c` is one level. */
export const nestingLimit = 50_000;

/** Thrown to give up on a file. The reason is already among the parser's errors. */
export class ParsingAbandoned extends Error {}

/** Past this, further syntax errors in a file are noise. */
const mostErrors = 200;

const statementKeywords: readonly Token[] = [
  Token.Break,
  Token.Const,
  Token.Continue,
  Token.Defer,
  Token.Fallthrough,
  Token.For,
  Token.Go,
  Token.Goto,
  Token.If,
  Token.Return,
  Token.Select,
  Token.Switch,
  Token.Type,
  Token.Var,
];

/** What to do with the bodies of functions that are not generic. */
export const enum BodyParsing {
  Now,
  Never,
  OnDemand,
}

export class Parser extends Scanner {
  readonly file: File;
  /** How many of the errors have left the tree whole. */
  mildErrorCount = 0;
  /** -1 in the header of a control statement, where `T {` opens the block; higher inside brackets. */
  bracketLevel = 0;
  functionDepth = 0;
  /** How many function literals the innermost function has had. */
  literalCount = 0;
  depth = 0;
  /**
   * The elements of the lists under construction, innermost last. A finished list is spliced off, which gives an array
   * of its exact size: one that grows by `push` holds 17 slots at least, and most lists have one or two elements.
   */
  readonly expressions: Expression[] = [];
  readonly statements: Statement[] = [];
  private lastErrorLine = 0;

  constructor(
    source: SourceFile,
    readonly bodies: BodyParsing,
    /** The ordinal of the next defined type inside a function. */
    public nextTypeOrdinal: number,
  ) {
    super(source);
    this.file = new File(source);
  }

  /** Unlike a comparison with `token`, this is not narrowed by TypeScript across calls that move on. */
  at(token: Token): boolean {
    return this.token === token;
  }

  got(token: Token): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  want(token: Token): void {
    if (this.got(token)) return;
    this.unexpected(`, expected ${token === Token.Comma ? "comma" : tokenText(token)}`);
    this.skipTo();
  }

  /** Goes one level deeper. The caller restores `depth`. */
  descend(): void {
    if (++this.depth <= nestingLimit) return;
    this.errorAt(this.position, `the code is nested more than ${nestingLimit} levels deep`);
    throw new ParsingAbandoned();
  }

  errorAt(position: Position, message: string): void {
    this.errors.push({ position, message });
    if (this.errors.length > mostErrors) throw new ParsingAbandoned();
  }

  /** Reports a broken rule that leaves the tree fit for checking. */
  mildErrorAt(position: Position, message: string): void {
    this.errorAt(position, message);
    this.mildErrorCount++;
  }

  /** Only a line's first syntax error is reported, and none that an earlier error left for the end of the file. */
  syntaxErrorAt(position: Position, message: string): void {
    const { line } = this.source.unadjustedPlace(position);
    if (line === this.lastErrorLine || (this.token === Token.EndOfFile && this.errors.length > 0)) return;
    this.lastErrorLine = line;
    this.errorAt(position, `syntax error: ${message}`);
  }

  syntaxError(message: string): void {
    this.syntaxErrorAt(this.position, message);
  }

  /** Complains about the current token. */
  unexpected(suffix: string): void {
    this.syntaxError(`unexpected ${this.describeToken()}${suffix}`);
  }

  private describeToken(): string {
    switch (this.token) {
      case Token.Name:
        return `name ${this.text}`;
      case Token.Semicolon:
        return this.text;
      case Token.Comma:
        return "comma";
      case Token.Literal:
        return `literal ${this.slice(this.position - this.source.base, this.offset)}`;
      default:
        return (
          (this.token >= Token.Break ? "keyword " : "") +
          (this.slice(this.position - this.source.base, this.offset) || "EOF")
        );
    }
  }

  /** Skips to one of the tokens or, in a function, to a statement. With no tokens, skips just one. */
  skipTo(...tokens: Token[]): void {
    if (tokens.length === 0) {
      this.next();
      return;
    }
    while (this.token !== Token.EndOfFile && !tokens.includes(this.token)) {
      if (this.functionDepth > 0 && statementKeywords.includes(this.token)) return;
      this.next();
    }
  }

  /** Whether a list that ends with `close` has another element. */
  continuesList(close: Token): boolean {
    return this.token !== close && this.token !== Token.EndOfFile;
  }

  /** Takes the separator after a list's element. Returns false when the list cannot go on. */
  separates(separator: Token, close: Token, context: string): boolean {
    if (this.got(separator) || this.token === close) return true;
    const missing = separator === Token.Comma ? "comma" : "semicolon or newline";
    this.unexpected(` in ${context}; possibly missing ${missing} or ${tokenText(close)}`);
    this.skipTo(Token.RightParenthesis, Token.RightBracket, Token.RightBrace);
    return this.at(close);
  }

  /** Takes a list's closing token, and returns its position. After an error, the token may be missing. */
  closeList(close: Token): Position {
    const position = this.position;
    if (this.token === Token.EndOfFile) this.want(close);
    else this.got(close);
    return position;
  }

  name(): Name {
    if (this.token === Token.Name) {
      const name = new Name(this.position, this.text);
      this.next();
      return name;
    }
    const blank = new Name(this.position, "_");
    this.unexpected(", expected name");
    this.skipTo();
    return blank;
  }

  takeLiteral(): Literal {
    const literal = new Literal(this.position, this.literalKind, this.value, this.text);
    this.next();
    return literal;
  }

  bad(): Expression {
    return new BadExpression(this.position);
  }

  /** The directives since the last declaration, for the one that starts here. */
  takeDirectives(): readonly Directive[] {
    const taken = this.directives;
    if (taken.length === 0) return none;
    this.directives = [];
    return taken;
  }

  /** Leaves the pending directives to the file: no declaration takes them. */
  releaseDirectives(): void {
    for (const directive of this.takeDirectives()) this.file.directives.push(directive);
  }
}

/** Removes the finished list that begins at `start` from one of the parser's stacks. */
export function takeList<Node>(stack: Node[], start: number): readonly Node[] {
  const length = stack.length - start;
  if (length === 0) return none;
  return length === 1 ? [stack.pop() as Node] : stack.splice(start);
}
