// The files that changed while a package's tests last ran. A run that reads such a file leaves no pass, unless the file
// ends as it began. To know that, its state is taken before the run, which would cost too much for all files.

import { isDeepStrictEqual } from "node:util";
import * as z from "zod/mini";
import { cacheKey, type Store } from "../../store/store.ts";
import type { Aspect, FileStateCache } from "../inputs/file-state-cache.ts";

/** With the time, so that an edit which is undone during a run still shows. */
const aspects: readonly Aspect[] = ["status", "mode", "time", "content"];
const mostFiles = 100;
const recordSchema = z.object({ unsettled: z.array(z.string()), restored: z.array(z.string()) });

export class ChangedFiles {
  private readonly last: z.infer<typeof recordSchema>;
  private readonly key: string;
  private readonly before = new Map<string, string>();
  private readonly restored = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly files: FileStateCache,
    folder: string,
  ) {
    this.key = cacheKey("files changed during tests", folder);
    this.last = store.readRecord(this.key, recordSchema) ?? { unsettled: [], restored: [] };
  }

  /** A file that kept the last run from leaving a pass. */
  get culprit(): string | undefined {
    return this.last.unsettled[0];
  }

  /** Call it just before a run. */
  capture(): void {
    for (const path of [...this.last.unsettled, ...this.last.restored]) this.before.set(path, this.stateOf(path));
  }

  /** For a file that has changed since the run began. */
  isRestored(path: string): boolean {
    if (!this.before.has(path) || this.before.get(path) !== this.stateOf(path)) return false;
    this.restored.add(path);
    return true;
  }

  /** `unsettled` is what kept this run from leaving a pass. */
  save(unsettled: readonly string[]): void {
    const record = { unsettled: [...new Set(unsettled)].slice(0, mostFiles), restored: [...this.restored] };
    if (!isDeepStrictEqual(record, this.last)) this.store.writeRecord(this.key, record);
  }

  private stateOf(path: string): string {
    return JSON.stringify(aspects.map((aspect) => this.files.look(path, aspect).value));
  }
}
