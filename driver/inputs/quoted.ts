// Names as go.mod and Go's assembler quote them.

import { unquote } from "../../compiler/base/text.ts";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";

/** A word without quotes stays as it is. */
export function unquoted(word: string): string {
  if (!word.startsWith('"')) return word.replace(/^`|`$/g, "");
  return fromByteString(unquote(toByteString(word))).replaceAll("\0", "");
}
