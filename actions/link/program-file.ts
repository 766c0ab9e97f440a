// The private file that a link writes. It may start as a copy of the program's last link, which is then only patched.

import { closeSync, ftruncateSync, openSync, rmSync, writeSync } from "node:fs";
import { BlockDigest } from "../../host/block-digest.ts";
import { optionally } from "../../host/user-error.ts";
import type { Output } from "../../linker/layout/output.ts";

export class ProgramFile implements Output {
  readonly holdsLastLink: boolean;
  private descriptor: number | undefined;

  /** `blocks` is given if the file exists, and is that of its content. */
  constructor(
    private readonly name: string,
    public blocks?: BlockDigest,
  ) {
    // The kernel refuses this if the program is running.
    this.descriptor = blocks && optionally(() => openSync(name, "r+"));
    this.holdsLastLink = this.descriptor !== undefined;
  }

  begin(size: number, isWhole: boolean): void {
    if (!isWhole) return;
    this.close();
    rmSync(this.name, { force: true });
    this.descriptor = openSync(this.name, "wx+", 0o777);
    ftruncateSync(this.descriptor, size);
    this.blocks = new BlockDigest(size);
  }

  write(offset: number, bytes: Uint8Array): void {
    this.blocks?.noteChange(offset, bytes.length);
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.descriptor as number, bytes, done, bytes.length - done, offset + done);
    }
  }

  digest(): string {
    return (this.blocks as BlockDigest).of(this.descriptor as number);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
