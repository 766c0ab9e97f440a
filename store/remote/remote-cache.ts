// Shares the local cache's records, and their blobs, through a Bazel HTTP cache.
// Whatever the server does, a look-up gives a checked record or a miss, and a command prints at most one warning.

import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { describeFailure } from "../../host/user-error.ts";
import { type Blob, cacheKey, type Store } from "../store.ts";
import {
  type Body,
  Connection,
  DamagedEntry,
  describeStatus,
  EntryError,
  Forbidden,
  RemoteError,
} from "./connection.ts";
import { actionPath, decodeRecord, decodeResult, encodeRecord, encodeResult, type RemoteFile } from "./entries.ts";
import type { RemoteSettings } from "./settings.ts";

const largestActionResult = 1 << 20;
/** Fewer than the connection's sockets, so that a look-up never waits behind uploads. */
const uploadLanes = 6;
/** A larger blob, such as an archive with embedded files, goes between the disk and the network in pieces. */
const largestHeld = 4 << 20;
/** After so many refusals and no success, the client is taken to lack the right to write. */
const mostRefusals = 12;

export class RemoteCache {
  private readonly connection: Connection;
  private readonly lanes = Array.from({ length: uploadLanes }, () => Promise.resolve());
  /** The files that the server has sent, or is being sent, by digest. */
  private readonly present = new Map<string, Promise<void>>();
  private uploads = 0;
  private refusals = 0;
  private hasUploaded = false;
  private reads = true;
  writes: boolean;
  private hasWarned = false;

  constructor(
    private readonly settings: RemoteSettings,
    private readonly store: Store,
    private readonly interruption: AbortSignal,
    private readonly warn: (text: string) => void,
  ) {
    this.connection = new Connection(settings);
    this.writes = !settings.isReadOnly;
    interruption.addEventListener("abort", this.close);
    if (interruption.aborted) this.close();
  }

  /** The record under `key`. Its blobs are then in the store, and the record is the caller's to keep. */
  async fetch<Value>(key: string, schema: z.ZodMiniType<Value>): Promise<Value | undefined> {
    if (!this.reads) return undefined;
    try {
      const result = await this.connection.get(actionPath(key), largestActionResult);
      if (result === null) return undefined;
      const { record, blobs } = decodeResult(result);
      const [content, ...added] = await Promise.all([
        this.download(record),
        ...blobs.map((file) => this.downloadBlob(file)),
      ]);
      // A server may drop a blob and keep the result that names it.
      if (content === null || added.includes(null)) return undefined;
      const value = decodeRecord(
        key,
        content,
        new Map((added as Blob[]).map(({ digest, stamp }) => [digest, stamp])),
        schema,
      );
      this.store.writeRecord(this.receiptKey(key), true);
      return value;
    } catch (error) {
      const isOneEntry = error instanceof EntryError;
      this.report(error, isOneEntry ? "doing that work here" : "going on without it");
      if (!isOneEntry) this.close();
      return undefined;
    }
  }

  /** Uploads in the background. That also repairs an entry that was damaged. */
  share(key: string, record: unknown): void {
    if (!this.writes) return;
    const lane = this.uploads++ % uploadLanes;
    this.lanes[lane] = this.lanes[lane]
      .then(() => (this.writes ? this.upload(key, record) : undefined))
      .catch((error: unknown) => {
        const isShutOut = error instanceof Forbidden && ++this.refusals >= mostRefusals && !this.hasUploaded;
        if (isShutOut || !(error instanceof EntryError)) this.writes = false;
        this.report(error, this.writes ? "that result is not shared" : "uploading no more");
      });
  }

  /** Whether to share a result from the local cache, which may be older than the setting, or have missed its upload. */
  mayLack(key: string): boolean {
    return this.writes && !this.store.readRecord(this.receiptKey(key), z.boolean());
  }

  /** Waits for the uploads. */
  async finish(): Promise<void> {
    await Promise.all(this.lanes);
    if (this.connection.isShutOut) this.report(new RemoteError(describeStatus("GET", 403)), "nothing was downloaded");
    this.close();
  }

  /** Drops what is under way, without a word. */
  private readonly close = (): void => {
    this.interruption.removeEventListener("abort", this.close);
    this.reads = false;
    this.writes = false;
    this.hasWarned = true;
    this.connection.close();
  };

  /** Names the local note that this server has had an entry. */
  private receiptKey(key: string): string {
    const { origin, pathname } = this.settings.url;
    return cacheKey("shared", origin + pathname, key);
  }

  private async download({ hash, size }: RemoteFile): Promise<Buffer | null> {
    const known = this.store.readBlob({ digest: hash, stamp: "" });
    const content = known ?? (size === 0 ? Buffer.alloc(0) : await this.connection.get(`cas/${hash}`, size));
    if (content === null || known) return content;
    if (digestOf(content) !== hash) throw new DamagedEntry("sent a file that does not match its digest");
    this.present.set(hash, Promise.resolve());
    return content;
  }

  private async downloadBlob(file: RemoteFile): Promise<Blob | null> {
    const { store } = this;
    if (file.size <= largestHeld) {
      const content = await this.download(file);
      return content && store.addBlob(content);
    }
    const known = { digest: file.hash, stamp: "" };
    if (store.has(known)) return known;
    const folder = store.makeScratchFolder();
    try {
      const into = join(folder, "blob");
      if ((await this.connection.get(`cas/${file.hash}`, file.size, into)) === null) return null;
      const blob = store.adopt(into);
      if (blob.digest !== file.hash) throw new DamagedEntry("sent a file that does not match its digest");
      this.present.set(file.hash, Promise.resolve());
      return blob;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Undefined if it is damaged or gone. */
  private bodyOf(digest: string): Body | undefined {
    const blob = { digest, stamp: "" };
    const file = this.store.pathOf(blob);
    const length = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (length <= largestHeld) return this.store.readBlob(blob);
    return this.store.has(blob) ? { file, length } : undefined;
  }

  /** A server that never replaces an object refuses one that it has. */
  private async put(path: string, body: Body): Promise<void> {
    try {
      await this.connection.put(path, body);
      this.hasUploaded = true;
    } catch (error) {
      if (!(error instanceof Forbidden && (await this.connection.has(path)))) throw error;
    }
  }

  /** The result goes last, so that nobody finds it before its files. */
  private async upload(key: string, record: unknown): Promise<void> {
    const { content, digests } = encodeRecord(key, record);
    const hashes = [digestOf(content), ...digests];
    const bodies = [content, ...Array.from(digests, (digest) => this.bodyOf(digest))];
    if (bodies.includes(undefined)) return;
    const files: RemoteFile[] = [];
    for (const [index, body] of (bodies as Body[]).entries()) {
      const hash = hashes[index];
      if (!this.present.has(hash)) this.present.set(hash, this.put(`cas/${hash}`, body));
      await this.present.get(hash);
      files.push({ hash, size: body.length });
    }
    await this.put(actionPath(key), encodeResult(files[0], files.slice(1)));
    this.store.writeRecord(this.receiptKey(key), true);
  }

  private report(error: unknown, consequence: string): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    const problem = error instanceof RemoteError ? error.message : `cannot be used (${describeFailure(error)})`;
    this.warn(`simmer: warning: the remote cache at ${this.settings.url.host} ${problem}; ${consequence}\n`);
  }
}
