// Archives name their sources by package path. For a program without -trimpath, the SDK's linker gets copies with
// the real names. The copies are cached, since most of a program's archives are the same from one link to the next.

import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { asBuffer } from "../../compiler/base/byte-buffer.ts";
import { type ArchiveMember, offsetOfMember, readArchive, writeArchive } from "../../compiler/object/archive.ts";
import { embeddedMember } from "../../compiler/object/embedded-data.ts";
import { renameSourceFiles } from "../../compiler/object/source-file-names.ts";
import { toByteString } from "../../host/byte-strings.ts";
import { concatenated, piecesOf, readPart, writeAtomically } from "../../host/files.ts";
import { realFileName } from "../../linker/runtime/source-files.ts";
import { blobSchema, cacheKey } from "../../store/store.ts";
import type { Archive } from "../compile/package-builder.ts";
import { closureOf, type PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";

type Rename = (name: string) => string;

/** gc's archives also hold the C compiler's objects, and cut the names of Go's short of their `.o`. */
function renamedMember({ name, data }: ArchiveMember, rename: Rename): ArchiveMember {
  if (name === "__.PKGDEF" || asBuffer(data).toString("latin1", 0, 10) !== "go object ") return { name, data };
  return { name, data: renameSourceFiles(data, rename) };
}

const folderKeys = new WeakMap<PackageNode, string>();

/** Names the folders of a package and of all that it imports, whose generic code it may hold. */
function folderKeyOf(node: PackageNode): string {
  const key = folderKeys.get(node) ?? cacheKey(node.recordedFolder, node.listed.Dir, node.imports.map(folderKeyOf));
  folderKeys.set(node, key);
  return key;
}

/** The file to link in place of a package's archive. */
export function withRealNames({ store, toolchain, scratch }: Session, node: PackageNode, archive: Archive): string {
  const key = cacheKey("real names", archive.identity, folderKeyOf(node));
  const known = store.readRecord(key, blobSchema);
  if (known && store.has(known)) return store.pathOf(known);
  const pairs = closureOf([node]).map(({ recordedFolder, listed }) => [recordedFolder, listed.Dir].map(toByteString));
  const folders = { goRoot: toByteString(toolchain.GOROOT), byRecordedName: new Map(pairs as [string, string][]) };
  const rename: Rename = (name) => realFileName(name, node.listed.Standard, folders);
  // Embedded files name no source, and may be too large to hold.
  const end = offsetOfMember(embeddedMember, (offset, length) => readPart(archive.file, offset, length));
  const members = readArchive(readPart(archive.file, 0, end)).map((member) => renamedMember(member, rename));
  const copy = join(scratch, randomUUID());
  writeAtomically(copy, concatenated([writeArchive(members)], piecesOf(archive.file, end)));
  const blob = store.adopt(copy);
  store.writeRecord(key, blob);
  return store.pathOf(blob);
}
