// How a record of the local cache lies in a Bazel HTTP cache.
// `ac/KEY` is an ActionResult. Its output files, under `cas/`, are the record as `record.json`, and each of its blobs.
// The record repeats its key, so that an answer that belongs to another action is noticed.

import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { DamagedEntry } from "./connection.ts";
import { ActionResult } from "./generated/action-result.js";

export interface RemoteFile {
  readonly hash: string;
  readonly size: number;
}

const formatVersion = 1;
const recordName = "record.json";
const largestFile = 1 << 30;

const resultSchema = z.object({
  exitCode: z.literal(0),
  outputFiles: z.array(
    z.object({
      path: z.string(),
      digest: z.object({
        hash: z.string().check(z.regex(/^[0-9a-f]{64}$/)),
        sizeBytes: z.coerce.number().check(z.gte(0), z.lte(largestFile)),
      }),
    }),
  ),
});

/** Entries of another format lie under other keys. */
export function actionPath(key: string): string {
  return `ac/${digestOf(`simmer ${formatVersion} ${key}`)}`;
}

export function encodeResult(record: RemoteFile, blobs: readonly RemoteFile[]): Uint8Array {
  const outputFiles = [record, ...blobs].map(({ hash, size }, index) => ({
    path: index === 0 ? recordName : `blobs/${hash}`,
    digest: { hash, sizeBytes: size },
  }));
  return ActionResult.encode({ outputFiles }).finish();
}

export function decodeResult(bytes: Uint8Array): { record: RemoteFile; blobs: RemoteFile[] } {
  try {
    const { outputFiles } = resultSchema.parse(ActionResult.decode(bytes));
    const files = new Map(outputFiles.map(({ path, digest }) => [path, { hash: digest.hash, size: digest.sizeBytes }]));
    const record = files.get(recordName);
    files.delete(recordName);
    if (record) return { record, blobs: [...files.values()] };
  } catch {
    // It is described below.
  }
  throw new DamagedEntry("sent something other than one of Simmer's action results");
}

function isBlob(value: unknown): value is { digest: string } {
  return typeof value === "object" && value !== null && "digest" in value && "stamp" in value;
}

/** Also gives the digests of the record's blobs. Their stamps mean nothing on another machine. */
export function encodeRecord(key: string, record: unknown): { content: Buffer; digests: Set<string> } {
  const digests = new Set<string>();
  const json = JSON.stringify({ key, record }, (_, value: unknown) => {
    if (!isBlob(value)) return value;
    digests.add(value.digest);
    return { digest: value.digest, stamp: "" };
  });
  return { content: Buffer.from(json), digests };
}

/** `stamps` has those of the blobs that came with the record, by digest. */
export function decodeRecord<Value>(
  key: string,
  content: Buffer,
  stamps: ReadonlyMap<string, string>,
  schema: z.ZodMiniType<Value>,
): Value {
  try {
    const parsed: unknown = JSON.parse(content.toString(), (_, value: unknown) =>
      isBlob(value) ? { digest: value.digest, stamp: stamps.get(value.digest) } : value,
    );
    return schema.parse(z.object({ key: z.literal(key), record: z.unknown() }).parse(parsed).record);
  } catch {
    throw new DamagedEntry("sent a result that belongs to another action");
  }
}
