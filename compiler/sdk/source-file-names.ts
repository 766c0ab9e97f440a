// Changes the source file names in a finished archive, so that one compilation serves programs in any folder.
// An object refers to each string by its length and offset, so a new name can simply go at the object's end.

import { asBuffer } from "../export/encoding.ts";
import { readArchive, writeArchive } from "../object/archive.ts";
import { objectStart } from "./archive-header.ts";

const magic = "\0go120ld";
/** After the magic come a fingerprint, flags, and the blocks' offsets. The file table is the third block. */
const fileBlockField = magic.length + 8 + 4 + 2 * 4;
const stringReferenceSize = 8;

function renameInObject(member: Buffer, rename: (name: string) => string): Uint8Array {
  const start = member.indexOf(objectStart + magic, 0, "latin1") + objectStart.length;
  const copy = Buffer.from(member);
  const object = copy.subarray(start);
  let added = "";
  const end = object.readUInt32LE(fileBlockField + 4);
  for (let entry = object.readUInt32LE(fileBlockField); entry < end; entry += stringReferenceSize) {
    const offset = object.readUInt32LE(entry + 4);
    const name = rename(object.toString("latin1", offset, offset + object.readUInt32LE(entry)));
    object.writeUInt32LE(name.length, entry);
    object.writeUInt32LE(object.length + added.length, entry + 4);
    added += name;
  }
  return Buffer.concat([copy, Buffer.from(added, "latin1")]);
}

export function renameSourceFiles(archive: Uint8Array, rename: (name: string) => string): Uint8Array {
  return writeArchive(
    readArchive(archive).map(({ name, data }) => ({
      name,
      data: name.endsWith(".o") ? renameInObject(asBuffer(data), rename) : data,
    })),
  );
}
