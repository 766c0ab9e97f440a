// Reads and writes `!<arch>` files. Each member has a 60-byte text header, and is padded to an even length.

export interface ArchiveMember {
  /** At most 16 bytes are kept, as in Go's own archives. */
  readonly name: string;
  readonly data: Uint8Array;
}

const magic = "!<arch>\n";
const headerSize = 60;
const nameWidth = 16;
const sizeOffset = 48;
const sizeWidth = 10;
const headerEnd = "`\n";

function putText(bytes: Uint8Array, offset: number, text: string): void {
  for (let index = 0; index < text.length; index++) bytes[offset + index] = text.charCodeAt(index);
}

function textAt(bytes: Uint8Array, offset: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(offset, offset + length));
}

function paddedLength(length: number): number {
  return length + (length % 2);
}

/** Dates and owners are zero, so that the bytes depend on the members alone. */
function memberHeader(fullName: string, size: number): string {
  const name = fullName.slice(0, nameWidth).padEnd(nameWidth);
  const dateOwnerGroupAndMode = "0".padEnd(12) + "0".padEnd(6) + "0".padEnd(6) + "644".padEnd(8);
  return name + dateOwnerGroupAndMode + String(size).padEnd(sizeWidth) + headerEnd;
}

export function writeArchive(members: readonly ArchiveMember[]): Uint8Array {
  const size = members.reduce((sum, member) => sum + headerSize + paddedLength(member.data.length), magic.length);
  const bytes = new Uint8Array(size);
  putText(bytes, 0, magic);
  let offset = magic.length;
  for (const member of members) {
    putText(bytes, offset, memberHeader(member.name, member.data.length));
    bytes.set(member.data, offset + headerSize);
    offset += headerSize + paddedLength(member.data.length);
  }
  return bytes;
}

/** A member that is too large to hold, for the end of an archive. */
export function* memberInPieces(name: string, size: number, pieces: Iterable<Uint8Array>): Iterable<Uint8Array> {
  yield Buffer.from(memberHeader(name, size), "latin1");
  yield* pieces;
  yield new Uint8Array(paddedLength(size) - size);
}

/** Where the header of a member is, in an archive that is read in parts. The end of the archive, if it has none. */
export function offsetOfMember(name: string, read: (offset: number, length: number) => Uint8Array): number {
  for (let offset = magic.length; ; ) {
    const bytes = read(offset, headerSize);
    if (bytes.length === 0) return offset;
    const header = parseHeader(textAt(bytes, 0, headerSize), offset);
    if (header.name === name) return offset;
    offset += headerSize + paddedLength(header.size);
  }
}

function parseHeader(header: string, offset: number): { name: string; size: number } {
  const sizeText = header.slice(sizeOffset, sizeOffset + sizeWidth).trimEnd();
  if (header.length < headerSize || !header.endsWith(headerEnd) || !/^\d+$/.test(sizeText)) {
    throw new Error(`damaged archive: bad member header at offset ${offset}`);
  }
  return { name: header.slice(0, nameWidth).trimEnd(), size: Number(sizeText) };
}

export function isArchive(bytes: Uint8Array): boolean {
  return textAt(bytes, 0, magic.length) === magic;
}

/** The members' data are views of `bytes`. Throws if the archive is damaged. */
export function readArchive(bytes: Uint8Array): ArchiveMember[] {
  if (!isArchive(bytes)) throw new Error("not an archive");
  return readMembers(bytes, magic.length);
}

/** As `readArchive`, from a member's header on. */
export function readMembers(bytes: Uint8Array, first = 0): ArchiveMember[] {
  const members: ArchiveMember[] = [];
  for (let offset = first; offset < bytes.length; ) {
    const { name, size } = parseHeader(textAt(bytes, offset, headerSize), offset);
    const start = offset + headerSize;
    if (start + size > bytes.length) throw new Error(`damaged archive: member ${name} is cut short`);
    members.push({ name, data: bytes.subarray(start, start + size) });
    offset = start + paddedLength(size);
  }
  return members;
}
