// Looks at files and folders, and reads one again only if it may have changed.
// That is judged by inode and change time, which no editor can keep or set, unlike size and modification time.

import {
  type Dirent,
  lstatSync,
  type PathLike,
  readdirSync,
  readFileSync,
  readlinkSync,
  type Stats,
  statSync,
} from "node:fs";
import { fromByteString, systemPath } from "../../host/byte-strings.ts";
import { digestOf, digestOfFile } from "../../host/files.ts";
import { isSystemError } from "../../host/user-error.ts";
import { globExpression } from "../../toolchain/sources/embed-patterns.ts";
import { inclusionsIn } from "./included-files.ts";
import { summaryOf } from "./source-summary.ts";

/**
 * What is of interest about a path. Of a folder: `sources` is the names that the go command might build from,
 * `folders` those that `...` enters, and `entries:GLOB` all that match. `kind` tells files, folders and links apart,
 * `status` adds the size and the owner's permissions, `mode` is all the permissions, `time` the modification time, and
 * `stamp` changes whenever anything does. `inclusions` is the names that a file includes. `summary` is what
 * `go list` reads of a source file, and `test summary` what `go list -test` does.
 */
export type Aspect =
  | ("content" | "summary" | "test summary" | "inclusions")
  | ("sources" | "folders" | `entries:${string}`)
  | ("kind" | "status" | "mode" | "time" | "stamp");

export interface FileState {
  /** Empty for what is not there, and a list joined by slashes for a folder. */
  readonly value: string;
  readonly status: Stats | undefined;
}

const sourceName = /^[^._].*\.(go|s|S|sx|c|cc|cpp|cxx|h|hh|hpp|hxx|m|f|F|for|f90|swig|swigcxx|syso)$|^go\.mod$/s;
/** A longer file that assembly includes is data. */
const longestSource = 64 << 20;
const mostCached = 400_000;

/** File times advance in ticks, so a second change within the tick of the first may leave no trace. */
export function clockTick({ ctimeMs }: Stats): number {
  return ctimeMs % 1000 === 0 ? 2000 : 20;
}

export function namesIn(value: string): string[] {
  return value === "" ? [] : value.split("/");
}

/** Their names need not be UTF-8. */
export function entriesOf(folder: string): Dirent[] {
  const entries = readdirSync(systemPath(folder), { withFileTypes: true, encoding: "latin1" });
  for (const entry of entries) entry.name = fromByteString(entry.name);
  return entries;
}

function listed(folder: string, wanted: (entry: Dirent) => boolean): string {
  return entriesOf(folder)
    .filter(wanted)
    .map((entry) => entry.name)
    .sort()
    .join("/");
}

function describeStatus(path: PathLike, withSize: boolean): string {
  const own = lstatSync(path, { throwIfNoEntry: false });
  if (own === undefined) return "";
  const status = own.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : own;
  const kind = status?.isFile()
    ? `file ${withSize ? [status.size, status.mode & 0o700] : ""}`
    : status?.isDirectory()
      ? "folder"
      : "other";
  return own.isSymbolicLink() ? `link ${readlinkSync(path)} ${kind}` : kind;
}

/** Of a link itself too, which `os.Lstat` shows. */
function describeField(path: PathLike, field: "mode" | "mtimeNs"): string {
  return [lstatSync, statSync].map((ask) => ask(path, { bigint: true, throwIfNoEntry: false })?.[field] ?? "").join("");
}

function read(path: string, aspect: Aspect, status: Stats): string {
  if (aspect === "stamp") return `${status.ino}:${status.ctimeMs}`;
  if (aspect === "inclusions")
    return status.isFile() && status.size <= longestSource ? inclusionsIn(readFileSync(systemPath(path), "utf8")) : "";
  if (aspect === "content" || aspect === "summary" || aspect === "test summary") {
    if (!status.isFile()) return "no file";
    if (aspect === "content") return digestOfFile(systemPath(path));
    return digestOf(summaryOf(path, readFileSync(systemPath(path), "latin1"), aspect === "test summary"));
  }
  if (!status.isDirectory()) return "";
  if (aspect === "sources") return listed(path, ({ name }) => sourceName.test(name));
  if (aspect === "folders") return listed(path, (entry) => entry.isDirectory() && !/^[._]|^testdata$/.test(entry.name));
  const glob = globExpression(aspect.slice("entries:".length));
  return listed(path, ({ name }) => glob.test(name));
}

interface CachedState {
  readonly value: string;
  readonly inode: number;
  readonly size: number;
  readonly changedAt: number;
}

export class FileStateCache {
  private readonly aspects = new Map<Aspect, Map<string, CachedState>>();

  look(path: string, aspect: Aspect): FileState {
    try {
      const name = systemPath(path);
      const status = statSync(name, { throwIfNoEntry: false });
      if (aspect === "status" || aspect === "kind") return { value: describeStatus(name, aspect === "status"), status };
      if (aspect === "mode" || aspect === "time")
        return { value: describeField(name, aspect === "mode" ? "mode" : "mtimeNs"), status };
      return { value: status === undefined ? "" : this.valueOf(path, aspect, status), status };
    } catch (error) {
      if (!isSystemError(error)) throw error;
      // No name starts with a dot and a null, so this cannot pass for a list.
      return { value: error.code === "ENOTDIR" ? "" : `.\0${error.code}`, status: undefined };
    }
  }

  private valueOf(path: string, aspect: Aspect, status: Stats): string {
    const known = this.aspects.get(aspect) ?? new Map<string, CachedState>();
    const last = known.get(path);
    if (last?.changedAt === status.ctimeMs && last.inode === status.ino && last.size === status.size) return last.value;
    const isSettled = status.ctimeMs < Date.now() - clockTick(status);
    const value = read(path, aspect, status);
    if (known.size >= mostCached) known.clear();
    if (isSettled) known.set(path, { value, inode: status.ino, size: status.size, changedAt: status.ctimeMs });
    this.aspects.set(aspect, known);
    return value;
  }
}
