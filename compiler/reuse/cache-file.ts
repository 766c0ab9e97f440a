// What a function cache keeps between compilations, and its bytes:
//
//   "simmer functions 2\n"  crc32:u32  indexSize:u32  index (JSON)  object

import { crc32 } from "node:zlib";
import type { BodySummary } from "../check/bodies.ts";
import { fixed32 } from "../export/encoding.ts";

/** What is known of one function. Functions are named by `FunctionCache.idOf`. */
/** All that changes the code of a function from outside its source. Nothing is reused across a change of them. */
export type Settings = Readonly<Record<string, string | boolean | null>>;

export interface Entry extends BodySummary {
  readonly key: string;
  readonly lines: readonly number[];
  readonly notes: readonly string[];
  readonly isSmall: boolean;
  readonly affectsInlining: boolean;
  /** The package's own functions that it calls: by name, through generic ones, or after devirtualisation. */
  readonly callees: readonly string[];
}

export interface Index {
  readonly settings: Settings;
  /** For each package that was asked for a body to inline: where such bodies could come from. */
  readonly bodySources: readonly (readonly [path: string, sources: string])[];
  /** See `Unit.copiedFrom`. */
  readonly copiedFrom: readonly (readonly [copy: string, original: string])[];
  readonly entries: readonly (readonly [id: string, entry: Entry])[];
  /** The declared types, with their fingerprints. */
  readonly types: readonly (readonly [name: string, fingerprint: string])[];
  /** The package's own functions that any specialised function in the object calls. */
  readonly calledByGenerics: readonly string[];
}

const magic = "simmer functions 2\n";
const checkedStart = magic.length + 4;
const indexStart = checkedStart + 4;

export function writeCacheFile(index: Index, object: Uint8Array): Uint8Array {
  const json = JSON.stringify(index);
  const bytes = Buffer.concat([Buffer.from(magic + fixed32(0) + fixed32(json.length) + json, "latin1"), object]);
  bytes.writeUInt32LE(crc32(bytes.subarray(checkedStart)), magic.length);
  return bytes;
}

/** Null for anything that `writeCacheFile` did not write. */
export function readCacheFile(stored: Uint8Array): { index: Index; object: Buffer } | null {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  const isWhole =
    bytes.length >= indexStart &&
    bytes.toString("latin1", 0, magic.length) === magic &&
    bytes.readUInt32LE(magic.length) === crc32(bytes.subarray(checkedStart));
  if (!isWhole) return null;
  const indexEnd = indexStart + bytes.readUInt32LE(checkedStart);
  return { index: JSON.parse(bytes.toString("latin1", indexStart, indexEnd)), object: bytes.subarray(indexEnd) };
}
