// Tells a failure that a deleted cache has caused from one in the user's code, which it would otherwise blame.

import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { escapeForRegExp } from "../../host/regexp.ts";
import { optionally } from "../../host/user-error.ts";

export class CacheLoss {
  private readonly sentinel: string | undefined;

  /** `folders` are Simmer's cache and the go command's. */
  constructor(
    scratch: string,
    private readonly folders: readonly string[],
  ) {
    // The scratch folder itself is made again by whatever writes to it.
    const sentinel = join(scratch, "sentinel");
    this.sentinel = optionally(() => writeFileSync(sentinel, "") ?? sentinel);
  }

  /** The message to show in place of a failure's own, if the cache is the cause. */
  explain(failure: string): string | undefined {
    const isMissed = (folder: string): boolean =>
      new RegExp(`${escapeForRegExp(folder)}/[^\\s:]*: no such file`, "i").test(failure);
    const isGone = this.sentinel !== undefined && !existsSync(this.sentinel);
    const folder = isGone ? this.folders[0] : this.folders.filter(Boolean).find(isMissed);
    return folder && `files of the cache ${folder} were deleted during the build: run the command again`;
  }
}
