// UTF-8 over byte strings (one char per byte), and the classes of characters that Go's spec names.

export const replacementCharacter = 0xfffd;
export const maximumRune = 0x10ffff;

/** The UTF-8 bytes of a code point. One that is not a valid rune becomes U+FFFD. */
export function encodeRune(rune: number): string {
  if (rune < 0 || rune > maximumRune || (rune >= 0xd800 && rune < 0xe000)) return "\xef\xbf\xbd";
  if (rune < 0x80) return String.fromCharCode(rune);
  const last = 0x80 | (rune & 63);
  if (rune < 0x800) return String.fromCharCode(0xc0 | (rune >> 6), last);
  const middle = 0x80 | ((rune >> 6) & 63);
  if (rune < 0x10000) return String.fromCharCode(0xe0 | (rune >> 12), middle, last);
  return String.fromCharCode(0xf0 | (rune >> 18), 0x80 | ((rune >> 12) & 63), middle, last);
}

/** The code point that starts at `offset`, or -1 where the bytes are not UTF-8. */
export function decodeRune(text: string, offset: number): number {
  const first = text.charCodeAt(offset);
  if (first < 0x80) return first;
  if (!(first >= 0xc2 && first <= 0xf4)) return -1;
  const width = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  let rune = first & (0xff >> (width + 1));
  for (let index = 1; index < width; index++) {
    const byte = text.charCodeAt(offset + index);
    if ((byte & 0xc0) !== 0x80) return -1;
    rune = (rune << 6) | (byte & 63);
  }
  return runeWidth(rune) !== width || rune > maximumRune || (rune >= 0xd800 && rune < 0xe000) ? -1 : rune;
}

/** How many bytes a result of `decodeRune` took. */
export function runeWidth(rune: number): number {
  return rune < 0x80 ? 1 : rune < 0x800 ? 2 : rune < 0x10000 ? 3 : 4;
}

export function isUnicodeLetter(rune: number): boolean {
  return /\p{L}/u.test(String.fromCodePoint(rune));
}

export function isUnicodeDigit(rune: number): boolean {
  return /\p{Nd}/u.test(String.fromCodePoint(rune));
}

export function isPrintable(rune: number): boolean {
  if (rune < 0x80) return rune >= 0x20 && rune < 0x7f;
  return /[\p{L}\p{M}\p{N}\p{P}\p{S}]/u.test(String.fromCodePoint(rune));
}

export function isExported(name: string): boolean {
  const first = name.charCodeAt(0);
  if (!(first >= 0x80)) return first >= 65 && first <= 90;
  const rune = decodeRune(name, 0);
  return rune > 0 && /\p{Lu}/u.test(String.fromCodePoint(rune));
}

const shortEscapes = new Map([...'\x07\b\f\n\r\t\v\\"'].map((raw, index) => [raw, `\\${'abfnrtv\\"'[index]}`]));

/** A Go string literal for the text, exactly as `strconv.Quote` writes it. */
export function quote(text: string): string {
  let quoted = '"';
  for (let offset = 0; offset < text.length; ) {
    const rune = decodeRune(text, offset);
    const width = runeWidth(rune);
    const raw = text.slice(offset, offset + width);
    const short = shortEscapes.get(raw);
    if (short !== undefined) quoted += short;
    else if (isPrintable(rune)) quoted += raw;
    else if (rune < 0x80) quoted += `\\x${raw.charCodeAt(0).toString(16).padStart(2, "0")}`;
    else if (rune < 0x10000) quoted += `\\u${rune.toString(16).padStart(4, "0")}`;
    else quoted += `\\U${rune.toString(16).padStart(8, "0")}`;
    offset += width;
  }
  return `${quoted}"`;
}

const escapedBytes = new Map(Array.from(shortEscapes, ([raw, escaped]) => [escaped[1], raw]));

/** The value of a string literal in double quotes. An escape that Go lacks gives the character after the backslash. */
export function unquote(literal: string): string {
  const escapes = /\\(?:x([\da-fA-F]{2})|([0-7]{3})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/g;
  return literal.replace(/^"|"$/g, "").replace(escapes, (_, hex, octal, short, long, other) => {
    if (other) return escapedBytes.get(other) ?? other;
    if (hex || octal) return String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8) & 0xff);
    return encodeRune(Number.parseInt(short ?? long, 16));
  });
}
