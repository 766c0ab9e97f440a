// Tells an idle server that Go files were saved in a folder that it has compiled. File events can be lost, so they are
// only ever a reason to start work early.

import { type FSWatcher, watch } from "node:fs";
import { LRUCache } from "lru-cache";
import { optionally } from "../../host/user-error.ts";

/** Never rejects. `isIdle` says whether there is still no command. */
export type SaveListener = (folder: string, isIdle: () => boolean) => Promise<void>;

/** The user's editor draws on the same quota of watches. */
const mostWatched = 200;
/** More at once is a switch of branches, after which the last command's imports are no guide. */
const mostSaved = 4;
/** In milliseconds. A save is often several writes. */
const quietTime = 3;

export class SaveWatcher {
  private readonly watchers = new LRUCache<string, FSWatcher>({ max: mostWatched, dispose: (old) => old.close() });
  private readonly saved = new Set<string>();
  private readonly timer = setTimeout(() => this.tell(), quietTime).unref();
  private listener: SaveListener | null = null;
  private commands = 0;
  private isTelling = false;

  commandStarted(): void {
    this.commands++;
    this.saved.clear();
  }

  /** The last command's listener replaces all others. */
  commandEnded(folders: Iterable<string>, listener: SaveListener | null): void {
    this.commands--;
    this.listener = listener;
    for (const folder of [...folders].slice(-mostWatched)) this.watch(folder);
    this.timer.refresh();
  }

  /** A folder that is watched already may have been replaced since. */
  private watch(folder: string): void {
    const onEvent = (_: string, name: string | null): void => {
      if (!name?.endsWith(".go")) return;
      this.saved.add(folder);
      this.timer.refresh();
    };
    this.watchers.delete(folder);
    optionally(() =>
      this.watchers.set(
        folder,
        watch(folder, { persistent: false }, onEvent).on("error", () => {}),
      ),
    );
  }

  private async tell(): Promise<void> {
    if (this.isTelling) return;
    const isIdle = (): boolean => this.commands === 0;
    this.isTelling = true;
    for (const folder of this.saved) {
      if (!isIdle()) break;
      if (this.saved.size > mostSaved) this.saved.clear();
      if (this.saved.delete(folder)) await this.listener?.(folder, isIdle);
    }
    this.isTelling = false;
  }
}
