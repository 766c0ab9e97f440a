// Turns bytes into tokens, one at a time. The current token lives in the scanner's fields, so none is allocated.
// The source must have passed `encodingErrors`: it is UTF-8 without NUL, and a NUL marks its end.

import type { Diagnostic, Position, SourceFile } from "../base/positions.ts";
import { decodeRune, encodeRune, isPrintable, isUnicodeDigit, isUnicodeLetter, runeWidth } from "../base/text.ts";
import type { Constant } from "../constant/value.ts";
import { type Directive, LiteralKind, Operator } from "./ast.ts";
import { applyLineDirective } from "./comments.ts";
import { byteOrderMark } from "./encoding.ts";
import { codePointName, isDigit, scanNumber, scanRawString, scanRune, scanString } from "./scan-literals.ts";
import { Char, cachedTokens, cachedWords, internWord, Token } from "./tokens.ts";

/** 1 for the ASCII bytes that can continue a name. */
export const wordBytes = Uint8Array.from({ length: 256 }, (_, byte) => (/\w/.test(String.fromCharCode(byte)) ? 1 : 0));

/** Room after the source for looking ahead. */
const padding = 16;

export const enum Precedence {
  None,
  LogicalOr,
  LogicalAnd,
  Comparison,
  Additive,
  Multiplicative,
}

export class Scanner {
  readonly bytes: Buffer;
  readonly length: number;
  readonly errors: Diagnostic[] = [];
  /** The `//go:` comments that the parser has not taken yet. */
  directives: Directive[] = [];

  token: Token = Token.EndOfFile;
  position: Position = 0;
  /** A name, the spelling of a literal (see `Literal.text`), or what a semicolon stands for. */
  text = "";
  operator: Operator = Operator.None;
  /** None unless the token is a binary operator. */
  precedence: Precedence = Precedence.None;
  literalKind: LiteralKind = LiteralKind.Integer;
  value: Constant | null = null;

  /** Just past the current token. */
  protected offset = 0;
  private newlineEndsStatement = false;
  private readonly base: Position;
  private readonly sourceText: string;

  constructor(readonly source: SourceFile) {
    this.base = source.base;
    this.length = source.bytes.length;
    this.bytes = Buffer.allocUnsafe(this.length + padding).fill(0, this.length);
    this.bytes.set(source.bytes);
    this.sourceText = this.bytes.toString("latin1");
    if (byteOrderMark.every((byte, index) => this.bytes[index] === byte)) this.offset = byteOrderMark.length;
  }

  errorAtOffset(offset: number, message: string): void {
    this.errors.push({ position: this.base + offset, message });
  }

  slice(start: number, end: number): string {
    return this.sourceText.slice(start, end);
  }

  /** Goes back, or ahead, to the token that starts here. */
  seek(position: Position): void {
    this.offset = position - this.base;
    this.next();
  }

  runeAt(offset: number): number {
    return decodeRune(this.sourceText, offset);
  }

  next(): void {
    const bytes = this.bytes;
    const endsStatement = this.newlineEndsStatement;
    this.newlineEndsStatement = false;
    this.precedence = Precedence.None;
    let offset = this.offset;
    for (;;) {
      let byte = bytes[offset];
      while (
        byte === Char.Space ||
        byte === Char.Tab ||
        byte === Char.Return ||
        (byte === Char.Newline && !endsStatement)
      ) {
        byte = bytes[++offset];
      }
      this.position = this.base + offset;
      if (byte === Char.Slash && (bytes[offset + 1] === Char.Slash || bytes[offset + 1] === Char.Star)) {
        const start = offset;
        const isLineComment = bytes[offset + 1] === Char.Slash;
        offset = isLineComment ? this.skipLineComment(start) : this.skipGeneralComment(start);
        if (!endsStatement || !(isLineComment || this.slice(start, offset).includes("\n"))) continue;
        this.offset = offset;
        this.semicolon("newline");
      } else if (isDigit(byte) || (byte === Char.Dot && isDigit(bytes[offset + 1]))) {
        this.literal(scanNumber(this, offset));
      } else if (wordBytes[byte] === 1 || byte >= Char.FirstNonAscii) {
        this.scanWord(offset);
      } else if (byte === Char.Null) {
        this.offset = offset;
        if (endsStatement) this.semicolon("EOF");
        else this.token = Token.EndOfFile;
      } else if (!this.scanPunctuation(byte, offset)) {
        this.invalidCharacter(offset++, "");
        continue;
      }
      return;
    }
  }

  private semicolon(text: string): void {
    this.token = Token.Semicolon;
    this.text = text;
  }

  private literal(end: number): void {
    this.token = Token.Literal;
    this.offset = end;
    this.newlineEndsStatement = true;
  }

  private closer(token: Token): void {
    this.token = token;
    this.newlineEndsStatement = true;
  }

  private invalidCharacter(offset: number, where: string): void {
    const rune = this.runeAt(offset);
    const shown = isPrintable(rune) ? ` '${encodeRune(rune)}'` : "";
    this.errorAtOffset(offset, `invalid character ${codePointName(rune)}${shown}${where}`);
  }

  private scanWord(start: number): void {
    const bytes = this.bytes;
    let offset = start;
    let hash = 0;
    let byte = bytes[offset];
    while (wordBytes[byte] === 1) {
      hash = (Math.imul(hash, 31) + byte) | 0;
      byte = bytes[++offset];
    }
    if (byte >= Char.FirstNonAscii) offset = this.skipUnicodeWord(start, offset);
    const slot = internWord(bytes, start, offset, hash);
    const token: Token = cachedTokens[slot];
    this.text = cachedWords[slot];
    this.token = token;
    this.offset = offset;
    this.newlineEndsStatement =
      token === Token.Name ||
      token === Token.Return ||
      token === Token.Break ||
      token === Token.Continue ||
      token === Token.Fallthrough;
  }

  private skipUnicodeWord(start: number, from: number): number {
    let offset = from;
    while (wordBytes[this.bytes[offset]] === 1 || this.bytes[offset] >= Char.FirstNonAscii) {
      const rune = this.runeAt(offset);
      if (rune >= Char.FirstNonAscii && !isUnicodeLetter(rune)) {
        if (!isUnicodeDigit(rune)) this.invalidCharacter(offset, " in identifier");
        else if (offset === start)
          this.errorAtOffset(offset, `identifier cannot begin with digit ${codePointName(rune)} '${encodeRune(rune)}'`);
      }
      offset += runeWidth(rune);
    }
    return offset;
  }

  private accept(byte: Char): boolean {
    if (this.bytes[this.offset] !== byte) return false;
    this.offset++;
    return true;
  }

  private plainOperator(operator: Operator, precedence: Precedence): void {
    this.token = operator === Operator.Multiply ? Token.Star : Token.Operator;
    this.operator = operator;
    this.precedence = precedence;
  }

  /** An operator that may be followed by `=`. */
  private arithmetic(operator: Operator, precedence: Precedence): void {
    if (this.accept(Char.Equals)) {
      this.token = Token.AssignOperator;
      this.operator = operator;
    } else {
      this.plainOperator(operator, precedence);
    }
  }

  /** Returns false for a byte that starts no token. */
  private scanPunctuation(byte: number, start: number): boolean {
    this.offset = start + 1;
    switch (byte) {
      case Char.Newline:
        this.semicolon("newline");
        break;
      case Char.Semicolon:
        this.semicolon("semicolon");
        break;
      case Char.Quote:
        this.literal(scanString(this, start));
        break;
      case Char.Backquote:
        this.literal(scanRawString(this, start));
        break;
      case Char.Apostrophe:
        this.literal(scanRune(this, start));
        break;
      case Char.LeftParenthesis:
        this.token = Token.LeftParenthesis;
        break;
      case Char.LeftBracket:
        this.token = Token.LeftBracket;
        break;
      case Char.LeftBrace:
        this.token = Token.LeftBrace;
        break;
      case Char.RightParenthesis:
        this.closer(Token.RightParenthesis);
        break;
      case Char.RightBracket:
        this.closer(Token.RightBracket);
        break;
      case Char.RightBrace:
        this.closer(Token.RightBrace);
        break;
      case Char.Comma:
        this.token = Token.Comma;
        break;
      case Char.Colon:
        this.token = this.accept(Char.Equals) ? Token.Define : Token.Colon;
        break;
      case Char.Dot:
        this.token =
          this.bytes[start + 1] === Char.Dot && this.bytes[start + 2] === Char.Dot ? Token.Ellipsis : Token.Dot;
        if (this.token === Token.Ellipsis) this.offset += 2;
        break;
      case Char.Plus:
      case Char.Minus:
        this.operator = byte === Char.Plus ? Operator.Add : Operator.Subtract;
        if (this.accept(byte)) this.closer(Token.Increment);
        else this.arithmetic(this.operator, Precedence.Additive);
        break;
      case Char.Star:
        this.arithmetic(Operator.Multiply, Precedence.Multiplicative);
        break;
      case Char.Slash:
        this.arithmetic(Operator.Divide, Precedence.Multiplicative);
        break;
      case Char.Percent:
        this.arithmetic(Operator.Remainder, Precedence.Multiplicative);
        break;
      case Char.Caret:
        this.arithmetic(Operator.Xor, Precedence.Additive);
        break;
      case Char.Ampersand:
        if (this.accept(Char.Ampersand)) this.plainOperator(Operator.LogicalAnd, Precedence.LogicalAnd);
        else this.arithmetic(this.accept(Char.Caret) ? Operator.AndNot : Operator.And, Precedence.Multiplicative);
        break;
      case Char.Bar:
        if (this.accept(Char.Bar)) this.plainOperator(Operator.LogicalOr, Precedence.LogicalOr);
        else this.arithmetic(Operator.Or, Precedence.Additive);
        break;
      case Char.Less:
        if (this.accept(Char.Minus)) this.token = Token.Arrow;
        else if (this.accept(Char.Less)) this.arithmetic(Operator.ShiftLeft, Precedence.Multiplicative);
        else this.plainOperator(this.accept(Char.Equals) ? Operator.LessOrEqual : Operator.Less, Precedence.Comparison);
        break;
      case Char.Greater:
        if (this.accept(Char.Greater)) this.arithmetic(Operator.ShiftRight, Precedence.Multiplicative);
        else
          this.plainOperator(
            this.accept(Char.Equals) ? Operator.GreaterOrEqual : Operator.Greater,
            Precedence.Comparison,
          );
        break;
      case Char.Equals:
        if (this.accept(Char.Equals)) this.plainOperator(Operator.Equal, Precedence.Comparison);
        else this.token = Token.Assign;
        break;
      case Char.Bang:
        if (this.accept(Char.Equals)) this.plainOperator(Operator.NotEqual, Precedence.Comparison);
        else this.plainOperator(Operator.Not, Precedence.None);
        break;
      case Char.Tilde:
        this.plainOperator(Operator.Tilde, Precedence.None);
        break;
      default:
        return false;
    }
    return true;
  }

  private lineEnd(offset: number): number {
    const end = this.sourceText.indexOf("\n", offset);
    return end < 0 ? this.length : end;
  }

  private skipLineComment(start: number): number {
    const end = this.lineEnd(start);
    const first = this.bytes[start + 2];
    if (first !== Char.LowerG && first !== Char.LowerL) return end;
    const text = this.slice(start + 2, this.bytes[end - 1] === Char.Return ? end - 1 : end);
    const before = this.slice(this.sourceText.lastIndexOf("\n", start) + 1, start).replace("\xef\xbb\xbf", "");
    if (text.startsWith("go:")) {
      this.directives.push({ position: this.base + start + 2, text, startsLine: /^[ \t\r]*$/.test(before) });
    } else if (text.startsWith("line ") && before === "") {
      applyLineDirective(this, text.slice("line ".length), start + "//line ".length, end + 1);
    }
    return end;
  }

  private skipGeneralComment(start: number): number {
    const end = this.sourceText.indexOf("*/", start + 2);
    if (end < 0) {
      this.errorAtOffset(start, "comment not terminated");
      return this.length;
    }
    const textStart = start + "/*line ".length;
    if (this.sourceText.startsWith("/*line ", start))
      applyLineDirective(this, this.slice(textStart, end), textStart, end + 2);
    return end + 2;
  }

  /** From an opening brace, moves to the one that closes it, without making tokens. */
  skipBraces(): void {
    const bytes = this.bytes;
    let offset = this.offset;
    for (let depth = 1; offset < this.length; offset++) {
      const byte = bytes[offset];
      if (byte === Char.LeftBrace) {
        depth++;
      } else if (byte === Char.RightBrace) {
        if (--depth === 0) break;
      } else if (byte === Char.Quote || byte === Char.Apostrophe || byte === Char.Backquote) {
        for (offset++; bytes[offset] !== byte && offset < this.length; offset++) {
          if (bytes[offset] === Char.Backslash && byte !== Char.Backquote) offset++;
        }
      } else if (byte === Char.Slash) {
        if (bytes[offset + 1] === Char.Slash) offset = this.lineEnd(offset);
        else if (bytes[offset + 1] === Char.Star) offset = this.skipGeneralComment(offset) - 1;
      }
    }
    this.offset = Math.min(offset, this.length);
    this.next();
  }
}
