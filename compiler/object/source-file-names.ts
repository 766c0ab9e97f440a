// Changes the source file names in a finished archive's member, so that one compilation serves programs in any folder.
// An object refers to each string by its length and offset, so a new name can simply go at the object's end.

import { objectIn } from "./archive-header.ts";
import { ObjectReader } from "./reader.ts";

export function renameSourceFiles(member: Uint8Array, rename: (name: string) => string): Uint8Array {
  const copy = Buffer.from(member);
  const object = new ObjectReader(objectIn(copy));
  let added = "";
  object.fileEntries().forEach((entry, index) => {
    const name = rename(object.file(index));
    object.bytes.writeUInt32LE(name.length, entry);
    object.bytes.writeUInt32LE(object.bytes.length + added.length, entry + 4);
    added += name;
  });
  return Buffer.concat([copy, Buffer.from(added, "latin1")]);
}
