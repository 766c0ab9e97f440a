// Scans numbers, strings and runes. Each function starts at `start`, sets the scanner's literal, and returns its end.

import { encodeRune, maximumRune, quote, runeWidth } from "../base/text.ts";
import { parseFloatLiteral, parseIntegerLiteral } from "../constant/literals.ts";
import { Complex, type Constant, realZero } from "../constant/value.ts";
import { LiteralKind } from "./ast.ts";
import { type Scanner, wordBytes } from "./scanner.ts";
import { Char } from "./tokens.ts";

/** gc refuses longer number literals, whose arithmetic would be slow. */
const longestNumber = 10000;
const baseNames: Record<number, string> = { 2: "binary", 8: "octal", 10: "decimal", 16: "hexadecimal" };
const lowerCaseBit = 0x20;

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Nine;
}

/** 16 for a byte that is no digit. */
function digitValue(byte: number): number {
  if (isDigit(byte)) return byte - Char.Zero;
  const lower = byte | lowerCaseBit;
  return lower >= Char.LowerA && lower <= Char.LowerF ? lower - Char.LowerA + 10 : 16;
}

export function scanNumber(scanner: Scanner, start: number): number {
  const bytes = scanner.bytes;
  const hexadecimal = bytes[start] === Char.Zero && (bytes[start + 1] | lowerCaseBit) === Char.LowerX;
  const base = hexadecimal ? 16 : 10;
  const first = hexadecimal ? start + 2 : start;
  let offset = first;
  let value = 0;
  for (let digit = digitValue(bytes[offset]); digit < base; digit = digitValue(bytes[++offset]))
    value = value * base + digit;
  const isOctal = !hexadecimal && bytes[start] === Char.Zero && offset > start + 1;
  const continues = bytes[offset] === Char.Dot || wordBytes[bytes[offset]] === 1;
  if (continues || isOctal || offset === first || value > Number.MAX_SAFE_INTEGER)
    return scanUnusualNumber(scanner, start);
  scanner.literalKind = LiteralKind.Integer;
  scanner.value = value;
  // A plain decimal is spelled as its value prints, so it needs no text.
  scanner.text = hexadecimal ? bytes.toString("latin1", start, offset) : "";
  return offset;
}

function scanUnusualNumber(scanner: Scanner, start: number): number {
  const bytes = scanner.bytes;
  const marker = bytes[start] === Char.Zero ? bytes[start + 1] | lowerCaseBit : 0;
  const base = marker === Char.LowerX ? 16 : marker === Char.LowerO ? 8 : marker === Char.LowerB ? 2 : 10;
  let offset = base === 10 ? start : start + 2;
  let problem: [offset: number, message: string] | null = null;
  const skipDigits = (limit: number): number => {
    let count = 0;
    for (; digitValue(bytes[offset]) < limit || bytes[offset] === Char.Underscore; offset++) {
      if (bytes[offset] !== Char.Underscore) count++;
    }
    return count;
  };
  let digits = skipDigits(Math.max(base, 10));
  let isFloat = bytes[offset] === Char.Dot;
  if (isFloat) {
    if (base < 10) problem = [start, `invalid radix point in ${baseNames[base]} literal`];
    offset++;
    digits += skipDigits(Math.max(base, 10));
  }
  if (digits === 0) problem ??= [start, `${baseNames[base]} literal has no digits`];
  const exponent = bytes[offset] | lowerCaseBit;
  if (exponent === Char.LowerE || exponent === Char.LowerP) {
    const needed = exponent === Char.LowerE ? 10 : 16;
    const letter = String.fromCharCode(bytes[offset++]);
    if (base !== needed) problem ??= [start, `'${letter}' exponent requires ${baseNames[needed]} mantissa`];
    if (bytes[offset] === Char.Plus || bytes[offset] === Char.Minus) offset++;
    if (skipDigits(10) === 0) problem ??= [start, "exponent has no digits"];
    isFloat = true;
  } else if (isFloat && base === 16) {
    problem ??= [start, "hexadecimal mantissa requires a 'p' exponent"];
  }
  const number = bytes.toString("latin1", start, offset);
  const isImaginary = bytes[offset] === Char.LowerI;
  const digitBase = base === 10 && number[0] === "0" && !isFloat && !isImaginary ? 8 : base;
  const badDigit = digitBase < 10 ? number.search(digitBase === 2 ? /[2-9]/ : /[89]/) : -1;
  if (badDigit >= 0)
    problem ??= [start + badDigit, `invalid digit '${number[badDigit]}' in ${baseNames[digitBase]} literal`];
  const badSeparator = number.search(base === 16 ? /(?<![\da-fx])_|_(?![\da-f_])/i : /(?<![\dbo])_|_(?![\d_])/i);
  if (badSeparator >= 0) problem ??= [start + badSeparator, "'_' must separate successive digits"];

  scanner.literalKind = isImaginary ? LiteralKind.Imaginary : isFloat ? LiteralKind.Float : LiteralKind.Integer;
  scanner.text = isImaginary ? `${number}i` : number;
  scanner.value = null;
  if (problem !== null) scanner.errorAtOffset(...problem);
  else if (number.length <= longestNumber) scanner.value = numberValue(scanner.literalKind, number);
  return start + scanner.text.length;
}

function numberValue(kind: LiteralKind, number: string): Constant | null {
  if (kind === LiteralKind.Integer) return parseIntegerLiteral(number);
  const real = parseFloatLiteral(number);
  return real !== null && kind === LiteralKind.Imaginary ? new Complex(realZero, real) : real;
}

const simpleEscapes = new Map([..."abfnrtv\\"].map((letter, index) => [letter, "\x07\b\f\n\r\t\v\\"[index]]));
const hexEscapeLengths = new Map([
  ["x", 2],
  ["u", 4],
  ["U", 8],
]);

interface Escape {
  /** -1 after an error. */
  readonly value: number;
  /** Otherwise it is one byte. */
  readonly isRune: boolean;
  readonly end: number;
}

/** `start` is just past the backslash. */
function scanEscape(scanner: Scanner, start: number, delimiter: Char): Escape {
  const bytes = scanner.bytes;
  const letter = String.fromCharCode(bytes[start]);
  const simple = bytes[start] === delimiter ? letter : simpleEscapes.get(letter);
  if (simple !== undefined) return { value: simple.charCodeAt(0), isRune: false, end: start + 1 };
  const fail = (end: number, message: string): Escape => {
    if (bytes[end] !== Char.Null) scanner.errorAtOffset(end, message);
    return { value: -1, isRune: false, end };
  };
  const hexLength = hexEscapeLengths.get(letter);
  if (hexLength === undefined && digitValue(bytes[start]) >= 8) return fail(start, "unknown escape");
  const base = hexLength === undefined ? 8 : 16;
  const end = hexLength === undefined ? start + 3 : start + 1 + hexLength;
  let value = 0;
  for (let offset = base === 8 ? start : start + 1; offset < end; offset++) {
    const digit = digitValue(bytes[offset]);
    if (digit >= base) {
      const shown = quote(String.fromCharCode(bytes[offset])).slice(1, -1).replace('\\"', '"').replace("'", "\\'");
      return fail(offset, `invalid character '${shown}' in ${baseNames[base]} escape`);
    }
    value = value * base + digit;
  }
  if (base === 8 && value > 255) return fail(end, `octal escape value ${value} > 255`);
  if (value > maximumRune || (value >= 0xd800 && value < 0xe000)) {
    return fail(end, `escape is invalid Unicode code point ${codePointName(value)}`);
  }
  return { value, isRune: letter === "u" || letter === "U", end };
}

export function codePointName(rune: number): string {
  return `U+${rune.toString(16).toUpperCase().padStart(4, "0")}`;
}

export function scanString(scanner: Scanner, start: number): number {
  const bytes = scanner.bytes;
  let value = "";
  let offset = start + 1;
  let plainStart = offset;
  scanner.literalKind = LiteralKind.String;
  scanner.text = "";
  for (let byte = bytes[offset]; byte !== Char.Quote; byte = bytes[offset]) {
    if (byte === Char.Backslash) {
      const escaped = scanEscape(scanner, offset + 1, Char.Quote);
      value += scanner.slice(plainStart, offset);
      value += escaped.isRune ? encodeRune(escaped.value) : String.fromCharCode(escaped.value & 0xff);
      offset = plainStart = escaped.end;
    } else if (byte === Char.Newline || byte === Char.Null) {
      if (byte === Char.Newline) scanner.errorAtOffset(offset, "newline in string");
      else scanner.errorAtOffset(start, "string not terminated");
      scanner.value = null;
      return offset;
    } else {
      offset++;
    }
  }
  scanner.value = value + scanner.slice(plainStart, offset);
  return offset + 1;
}

export function scanRawString(scanner: Scanner, start: number): number {
  const end = scanner.bytes.indexOf(Char.Backquote, start + 1);
  scanner.literalKind = LiteralKind.String;
  scanner.text = "";
  scanner.value = end < 0 ? null : scanner.slice(start + 1, end).replaceAll("\r", "");
  if (end >= 0) return end + 1;
  scanner.errorAtOffset(start, "string not terminated");
  return scanner.length;
}

export function scanRune(scanner: Scanner, start: number): number {
  const bytes = scanner.bytes;
  const errorCount = scanner.errors.length;
  let offset = start + 1;
  let count = 0;
  let value = 0;
  for (; bytes[offset] !== Char.Apostrophe && bytes[offset] !== Char.Newline && bytes[offset] !== Char.Null; count++) {
    if (bytes[offset] === Char.Backslash) {
      ({ value, end: offset } = scanEscape(scanner, offset + 1, Char.Apostrophe));
    } else {
      value = scanner.runeAt(offset);
      offset += runeWidth(value);
    }
  }
  if (scanner.errors.length === errorCount) {
    if (bytes[offset] === Char.Newline) scanner.errorAtOffset(offset, "newline in rune literal");
    else if (bytes[offset] === Char.Null) scanner.errorAtOffset(start, "rune literal not terminated");
    else if (count === 0) scanner.errorAtOffset(offset, "empty rune literal or unescaped ' in rune literal");
    else if (count > 1) scanner.errorAtOffset(start, "more than one character in rune literal");
  }
  if (bytes[offset] === Char.Apostrophe) offset++;
  scanner.literalKind = LiteralKind.Rune;
  scanner.text = scanner.slice(start, offset);
  scanner.value = value;
  return offset;
}
