// File access for actions and caches. Every write is atomic, so a reader sees the old file or the new one.

import { createHash, randomUUID } from "node:crypto";
import {
  closeSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { UserError } from "./user-error.ts";

export function digestOf(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** A fresh name in the same folder as `file`, from which a rename is atomic. */
export function temporaryNameBeside(file: string): string {
  return join(dirname(file), `.simmer-${randomUUID()}`);
}

/** Moves a finished file into place, from any file system. */
export function moveIntoPlace(finished: string, file: string): void {
  try {
    if (!isDevice(file)) {
      renameSync(finished, file);
      return;
    }
  } catch {
    // Copying crosses file systems and makes the folder, or else says what is wrong.
  }
  writeAtomically(file, readFileSync(finished), statSync(finished).mode);
}

/** Whether a name leads to an open descriptor, as /dev/stdout does, which may be redirected to an ordinary file. */
function namesDescriptor(file: string): boolean {
  if (!lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  const folder = realpathSync(dirname(file));
  return /^\/proc\/.*\/fd$/.test(folder) || namesDescriptor(resolve(folder, readlinkSync(file)));
}

export function isDevice(file: string): boolean {
  const status = statSync(file, { throwIfNoEntry: false });
  return status !== undefined && !status.isDirectory() && (!status.isFile() || namesDescriptor(file));
}

/** A device such as /dev/null is written to, never replaced. */
export function writeAtomically(file: string, content: Uint8Array | string, mode?: number): void {
  if (isDevice(file)) {
    writeFileSync(file, content, { flag: "a" });
    return;
  }
  mkdirSync(dirname(file), { recursive: true });
  const temporary = temporaryNameBeside(file);
  try {
    writeFileSync(temporary, content, { mode });
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw Object.assign(error as Error, { path: file });
  }
}

export async function withScratchFolder<Result>(
  work: (folder: string) => Promise<Result>,
  parent: string = tmpdir(),
): Promise<Result> {
  const folder = mkdtempSync(join(parent, "simmer-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Files that are handed to an action in memory, by the names that its arguments use. */
export type FileContents = ReadonlyMap<string, Uint8Array>;

/** The files of one action. Relative names are resolved against its folder, since threads share one working folder. */
export class ActionFiles {
  readonly folder: string;
  private readonly contents: FileContents;

  constructor(folder: string, contents: FileContents = new Map()) {
    this.folder = folder;
    this.contents = contents;
  }

  resolve(name: string): string {
    return resolve(this.folder, name);
  }

  read(name: string): Buffer {
    const given = this.contents.get(name);
    if (given) return Buffer.from(given.buffer, given.byteOffset, given.length);
    try {
      return readFileSync(this.resolve(name));
    } catch (error) {
      throw Object.assign(error as Error, { path: name });
    }
  }

  /** Enough of an archive to hold its header lines. */
  readStart(name: string): Buffer {
    const start = Buffer.alloc(1024);
    const descriptor = openSync(this.resolve(name), "r");
    try {
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  }

  readText(name: string): string {
    const content = this.read(name);
    if (content.includes(0)) throw new UserError(`${name} is UTF-16 or binary: save it as UTF-8`);
    return content.toString().replace(/^\uFEFF/, "");
  }

  readJson(name: string): unknown {
    const text = this.readText(name);
    try {
      return JSON.parse(text);
    } catch (error) {
      throw new UserError(`${name}: ${(error as Error).message}`);
    }
  }

  write(name: string, content: Uint8Array | string): void {
    writeAtomically(this.resolve(name), content);
  }
}
