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
function memberHeader(member: ArchiveMember): string {
  const name = member.name.slice(0, nameWidth).padEnd(nameWidth);
  const dateOwnerGroupAndMode = "0".padEnd(12) + "0".padEnd(6) + "0".padEnd(6) + "644".padEnd(8);
  return name + dateOwnerGroupAndMode + String(member.data.length).padEnd(sizeWidth) + headerEnd;
}

export function writeArchive(members: readonly ArchiveMember[]): Uint8Array {
  const size = members.reduce((sum, member) => sum + headerSize + paddedLength(member.data.length), magic.length);
  const bytes = new Uint8Array(size);
  putText(bytes, 0, magic);
  let offset = magic.length;
  for (const member of members) {
    putText(bytes, offset, memberHeader(member));
    bytes.set(member.data, offset + headerSize);
    offset += headerSize + paddedLength(member.data.length);
  }
  return bytes;
}

export function isArchive(bytes: Uint8Array): boolean {
  return textAt(bytes, 0, magic.length) === magic;
}

/** The members' data are views of `bytes`. Throws if the archive is damaged. */
export function readArchive(bytes: Uint8Array): ArchiveMember[] {
  if (!isArchive(bytes)) throw new Error("not an archive");
  const members: ArchiveMember[] = [];
  for (let offset = magic.length; offset < bytes.length; ) {
    const header = textAt(bytes, offset, headerSize);
    const sizeText = header.slice(sizeOffset, sizeOffset + sizeWidth).trimEnd();
    if (header.length < headerSize || !header.endsWith(headerEnd) || !/^\d+$/.test(sizeText)) {
      throw new Error(`damaged archive: bad member header at offset ${offset}`);
    }
    const name = header.slice(0, nameWidth).trimEnd();
    const start = offset + headerSize;
    const size = Number(sizeText);
    if (start + size > bytes.length) throw new Error(`damaged archive: member ${name} is cut short`);
    members.push({ name, data: bytes.subarray(start, start + size) });
    offset = start + paddedLength(size);
  }
  return members;
}
