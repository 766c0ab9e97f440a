// The protocol's default encoding: protobuf messages, each with its length in front.

import protobuf from "protobufjs/minimal.js";
import { WorkRequest, WorkResponse } from "../generated/protocol.js";
import { readFrames } from "./frames.ts";
import type { Protocol } from "./messages.ts";

/** Field 3 of a WorkRequest, as a varint. */
const requestIdTag = 3 << 3;

/** The id of a damaged request, if it lies before the damage, or the damage is inside another field. */
function salvageId(frame: Uint8Array): number | null {
  const reader = new protobuf.Reader(frame);
  try {
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag === requestIdTag) return reader.int32();
      reader.skipType(tag & 7);
    }
    return 0;
  } catch {
    return null;
  }
}

export const protobufProtocol: Protocol = {
  frames: readFrames,
  decode(frame) {
    try {
      const { requestId, arguments: words, inputs, cancel, verbosity, sandboxDir } = WorkRequest.decode(frame);
      const digests = new Map<string, string>();
      for (const { path, digest } of inputs)
        if (path && digest?.length) digests.set(path, Buffer.from(digest).toString("base64"));
      return { requestId, arguments: words, digests, cancel, verbosity, sandboxDir };
    } catch (error) {
      return { requestId: salvageId(frame), problem: (error as Error).message };
    }
  },
  encode: (response) => WorkResponse.encodeDelimited(response).finish(),
};
