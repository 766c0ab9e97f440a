// Names as go.mod and Go's assembler quote them.

import { fromByteString, toByteString } from "../../host/byte-strings.ts";

/** A word without quotes stays as it is. */
export function unquoted(word: string): string {
  if (!word.startsWith('"')) return word.replace(/^`|`$/g, "");
  const escapes = /\\(?:x(\w\w)|([0-7]{3})|u(\w{4})|U(00(?:0\w|10)\w{4})|(.))/g;
  const bytes = toByteString(word.replace(/^"|"$/g, "")).replace(escapes, (_, hex, octal, short, long, other) => {
    if (other) return other === "t" ? "\t" : other;
    if (hex || octal) return String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8));
    return toByteString(String.fromCodePoint(Number.parseInt(short ?? long, 16) || 0));
  });
  return fromByteString(bytes).replaceAll("\0", "");
}
