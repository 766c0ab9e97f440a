// The header of a unit's line program, with its list of files.

import { type DwarfVersion, LineOperation, leastLineStep, lineStepCount } from "../../compiler/sdk/dwarf-format.ts";
import type { Fragment } from "../layout/fragment.ts";
import { wordSize } from "../targets/target.ts";

/** For each standard operation. */
const operandCounts = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0];
/** Pairs of a field and its form: the path as a string, and the folder's index as a number. */
const pathField = [1, 0x08];
const folderField = [2, 0x0f];

/** The unit's length, which comes first, is left for the caller to set. */
export function putLineHeader(output: Fragment, version: DwarfVersion, names: readonly string[]): void {
  const put = (...bytes: number[]): void => {
    for (const byte of bytes) output.uint8(byte);
  };
  output.int32(0);
  output.uint16(version === 5 ? 5 : 2);
  if (version === 5) put(wordSize, 0);
  const headerLength = output.length;
  output.int32(0);
  // The least length of an instruction, in version 5 its most operations, and that rows start as statements.
  put(...(version === 5 ? [1, 1, 1] : [1, 1]));
  put(leastLineStep, lineStepCount, LineOperation.FirstSpecial, ...operandCounts);

  const folders = new Map([[".", 0]]);
  const files = names.map((name, index) => {
    const slash = name.lastIndexOf("/");
    const folder = slash < 0 ? "." : name.slice(0, slash) || "/";
    if (!folders.has(folder)) folders.set(folder, folders.size);
    // An empty name would end the list.
    return { base: name.slice(slash + 1) || `<missing>_${index}`, folder: folders.get(folder) as number };
  });

  if (version === 5) {
    put(1, ...pathField);
    output.varint(folders.size);
    // Line programs count files from one.
    files.unshift({ base: "?", folder: 0 });
  }
  for (const folder of [...folders.keys()].slice(version === 5 ? 0 : 1)) output.string(folder);
  if (version === 5) {
    put(2, ...pathField, ...folderField);
    output.varint(files.length);
  } else put(0);
  for (const { base, folder } of files) {
    output.string(base);
    output.varint(folder);
    if (version === 4) put(0, 0);
  }
  if (version === 4) put(0);
  output.closeLength(headerLength);
}
