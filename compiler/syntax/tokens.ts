// The tokens of Go, and a cache that turns a word's bytes into its string and its token.

export const enum Token {
  EndOfFile,
  Name,
  Literal,
  /** Any operator but `*` and `<-`. */
  Operator,
  AssignOperator,
  Increment,
  Assign,
  Define,
  Arrow,
  Star,
  LeftParenthesis,
  LeftBracket,
  LeftBrace,
  RightParenthesis,
  RightBracket,
  RightBrace,
  Comma,
  Semicolon,
  Colon,
  Dot,
  Ellipsis,
  Break,
  Case,
  Chan,
  Const,
  Continue,
  Default,
  Defer,
  Else,
  Fallthrough,
  For,
  Func,
  Go,
  Goto,
  If,
  Import,
  Interface,
  Map,
  Package,
  Range,
  Return,
  Select,
  Struct,
  Switch,
  Type,
  Var,
}

const spellings = (
  "EOF name literal op op= opop = := <- * ( [ { ) ] } , ; : . ... break case chan const continue default defer else " +
  "fallthrough for func go goto if import interface map package range return select struct switch type var"
).split(" ");

const keywords = new Map<string, Token>(spellings.slice(Token.Break).map((word, index) => [word, Token.Break + index]));

export function tokenText(token: Token): string {
  return spellings[token];
}

const slotCount = 1 << 15;

/**
 * The last word seen with each hash. Reusing its string saves an allocation and lets V8 reuse its hash code.
 * A collision only costs a new string, so the cache is bounded and cannot affect any result.
 */
export const cachedWords: string[] = new Array(slotCount).fill("");
export const cachedTokens = new Uint8Array(slotCount);

/** Puts the word in the cache, and returns its slot. */
export function internWord(bytes: Buffer, start: number, end: number, hash: number): number {
  const slot = (hash ^ (hash >>> 15)) & (slotCount - 1);
  const known = cachedWords[slot];
  if (known.length === end - start) {
    let offset = start;
    while (offset < end && known.charCodeAt(offset - start) === bytes[offset]) offset++;
    if (offset === end) return slot;
  }
  const word = bytes.toString("latin1", start, end);
  cachedWords[slot] = word;
  cachedTokens[slot] = keywords.get(word) ?? Token.Name;
  return slot;
}

/** The bytes that the scanner looks for. */
export const enum Char {
  Null = 0,
  Tab = 9,
  Newline = 10,
  Return = 13,
  Space = 32,
  Bang = 33,
  Quote = 34,
  Percent = 37,
  Ampersand = 38,
  Apostrophe = 39,
  LeftParenthesis = 40,
  RightParenthesis = 41,
  Star = 42,
  Plus = 43,
  Comma = 44,
  Minus = 45,
  Dot = 46,
  Slash = 47,
  Zero = 48,
  Nine = 57,
  Colon = 58,
  Semicolon = 59,
  Less = 60,
  Equals = 61,
  Greater = 62,
  LeftBracket = 91,
  Backslash = 92,
  RightBracket = 93,
  Caret = 94,
  Underscore = 95,
  Backquote = 96,
  LowerA = 97,
  LowerB = 98,
  LowerE = 101,
  LowerF = 102,
  LowerG = 103,
  LowerI = 105,
  LowerL = 108,
  LowerO = 111,
  LowerP = 112,
  LowerX = 120,
  LeftBrace = 123,
  Bar = 124,
  RightBrace = 125,
  Tilde = 126,
  FirstNonAscii = 128,
}
