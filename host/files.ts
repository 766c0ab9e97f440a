// File access for actions and caches. Every write is atomic, so a reader sees the old file or the new one.

import { createHash, hash, randomUUID } from "node:crypto";
import {
  closeSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  type PathLike,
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
  return hash("sha256", content);
}

const pieceSize = 1 << 20;

/** Reads a file of any size in little memory. Each piece is overwritten by the next. */
export function* piecesOf(file: PathLike, start = 0): Iterable<Uint8Array> {
  const descriptor = openSync(file, "r");
  try {
    const buffer = Buffer.allocUnsafe(Math.min(Math.max(fstatSync(descriptor).size, 1024), pieceSize));
    for (let position = start; ; ) {
      const length = readSync(descriptor, buffer, 0, buffer.length, position);
      if (length === 0) return;
      position += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function* concatenated(...sequences: Iterable<Uint8Array>[]): Iterable<Uint8Array> {
  for (const pieces of sequences) yield* pieces;
}

/** Shorter where the file ends. */
export function readPart(file: string, start: number, length: number): Buffer {
  const part = Buffer.allocUnsafe(length);
  const descriptor = openSync(file, "r");
  try {
    return part.subarray(0, readSync(descriptor, part, 0, length, start));
  } finally {
    closeSync(descriptor);
  }
}

export function digestOfFile(file: PathLike): string {
  const hasher = createHash("sha256");
  for (const piece of piecesOf(file)) hasher.update(piece);
  return hasher.digest("hex");
}

/** Whole, or in pieces. */
type Content = Uint8Array | string | Iterable<Uint8Array>;

function writeContent(file: string, content: Content, flag: string, mode?: number): void {
  const descriptor = openSync(file, flag, mode);
  try {
    const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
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
  writeAtomically(file, piecesOf(finished), statSync(finished).mode);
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
export function writeAtomically(file: string, content: Content, mode?: number): void {
  if (isDevice(file)) {
    writeContent(file, content, "a");
    return;
  }
  mkdirSync(dirname(file), { recursive: true });
  const temporary = temporaryNameBeside(file);
  try {
    writeContent(temporary, content, "w", mode);
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    // One from reading the pieces names its own file.
    const { path = temporary } = error as NodeJS.ErrnoException;
    throw path === temporary ? Object.assign(error as Error, { path: file }) : error;
  }
}

export async function withScratchFolder<Result>(
  work: (folder: string) => Promise<Result>,
  // A thread's variables are its command's, and `tmpdir` reads those of the process.
  parent: string = process.env.TMPDIR || tmpdir(),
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
    return readPart(this.resolve(name), 0, 1024);
  }

  sizeOf(name: string): number {
    try {
      const status = statSync(this.resolve(name));
      if (!status.isFile()) throw new UserError(`${name} is not a regular file`);
      return status.size;
    } catch (error) {
      throw Object.assign(error as Error, { path: name });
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

  write(name: string, content: Content): void {
    writeAtomically(this.resolve(name), content);
  }
}
