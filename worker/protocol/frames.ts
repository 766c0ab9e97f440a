// Cuts a byte stream into protobuf messages, each of which has its length in front as a varint.

import { UserError } from "../../host/user-error.ts";

export const largestFrame: number = 256 << 20;
const longestPrefix = 5;

/** The size of the length prefix and of the message, or null if the prefix is not all there yet. */
function readPrefix(bytes: Uint8Array): { prefix: number; length: number } | null {
  let length = 0;
  for (const [index, byte] of bytes.subarray(0, longestPrefix).entries()) {
    length += (byte & 0x7f) * 128 ** index;
    if (length > largestFrame) break;
    if (byte < 0x80) return { prefix: index + 1, length };
  }
  if (length <= largestFrame && bytes.length < longestPrefix) return null;
  throw new UserError(`the input is not a WorkRequest: its length is over ${largestFrame >> 20} MB`);
}

export async function* readFrames(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let chunks: Buffer[] = [];
  let available = 0;
  let needed = 1;
  for await (const chunk of input) {
    chunks.push(chunk);
    available += chunk.length;
    while (available >= needed) {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      const header = readPrefix(bytes);
      needed = header ? header.prefix + header.length : available + 1;
      chunks = [bytes];
      if (!header || available < needed) break;
      yield bytes.subarray(header.prefix, needed);
      chunks = [bytes.subarray(needed)];
      available -= needed;
      needed = 1;
    }
  }
  if (available > 0) throw new UserError("the input ended in the middle of a WorkRequest");
}
